"""From the columns that hold rules to the rules themselves."""

import re
import unicodedata
from fractions import Fraction

from alb_ext.base.errors import InputError, quote
from alb_ext.formats.cells import Date, Duration, Items, Unreadable
from alb_ext.formats.line_rules import whole_number
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.rule_columns import RuleColumns
from alb_ext.formats.tables.times import TaskRows
from alb_ext.formats.tables.vocabulary import NONE_WORDS, Role, fold
from alb_ext.model.rules import AllowedStations, Apart, MaxKinds, MaxTotal, Together, VaryingTimes

_ANYWHERE = NONE_WORDS | {"", "any", "all", "free"}
_NO_KIND = ("", "-", "–", "—")


def add_rules(tasks: TaskRows, columns: RuleColumns, index: Index) -> None:
    rules = tasks.draft.rules
    for column, role in columns.by_role.items():
        if role is Role.ALLOWED:
            _add_allowed(tasks, column)
        elif role in (Role.TOGETHER, Role.APART):
            _add_pairs(tasks, column, Together if role is Role.TOGETHER else Apart, index)
        elif role is Role.DEVIATION:
            deviations = tasks.times(column, "the standard deviation", blank_is_zero=True)
            rules.append(VaryingTimes(tasks.options.confidence, dict(zip(tasks.ids, deviations, strict=True))))
        else:
            rules.append(VaryingTimes(tasks.options.confidence, variances=_amounts(tasks, column, "the variance")))
    for column, limit in columns.kinds.items():
        rules.append(MaxKinds(tasks.table.option_name(column), kinds_in(tasks, column), whole_number(limit)))
    for column, limit in columns.totals.items():
        name = tasks.table.option_name(column)
        rules.append(MaxTotal(name, _amounts(tasks, column, f"the {quote(name)}"), limit))


def _amounts(tasks: TaskRows, column: int, noun: str) -> dict[str, Fraction]:
    values = tasks.numbers(column, noun, blank_is_zero=True)
    return {task: value for task, (value, _) in zip(tasks.ids, values, strict=True)}


def kinds_in(tasks: TaskRows, column: int) -> dict[str, str]:
    """Spellings that differ only in letter case, spacing or a full stop are one kind."""
    spellings: dict[str, str] = {}
    kinds = {}
    for at, (task, cell) in enumerate(zip(tasks.ids, tasks.cells(column), strict=True)):
        if isinstance(cell, Unreadable):
            tasks.complain(at, column, "the cell holds an error, or a formula with no stored value")
        elif cell not in _NO_KIND:
            kinds[task] = spellings.setdefault(
                " ".join(unicodedata.normalize("NFKC", cell).casefold().split()).rstrip("."), str(cell)
            )
    return kinds


def _source(tasks: TaskRows, at: int, column: int) -> str:
    return f"{tasks.draft.source}, {tasks.table.sheet.place(tasks.rows[at], column)}"


def _add_allowed(tasks: TaskRows, column: int) -> None:
    todays = set(tasks.draft.current_stations.values())
    for at, (task, cell) in enumerate(zip(tasks.ids, tasks.cells(column), strict=True)):
        if isinstance(cell, Date | Duration | Unreadable):
            tasks.complain(
                at, column, f"the allowed stations are a date or an error ({quote(cell)}); type 2..5 as text"
            )
        elif cell in todays or fold(cell) not in _ANYWHERE:
            stations = (
                cell.items
                if isinstance(cell, Items)
                else [cell]
                if cell in todays
                else re.sub(r"^(\d+)\.0$", r"\1", cell)
            )
            tasks.draft.rules.append(AllowedStations(task, stations, source=_source(tasks, at, column)))


def _add_pairs(tasks: TaskRows, column: int, kind: type[Together | Apart], index: Index) -> None:
    index.learn_dashes(tasks.cells(column))
    for at, (task, cell) in enumerate(zip(tasks.ids, tasks.cells(column), strict=True)):
        try:
            tasks.draft.rules += [kind(task, other, source=_source(tasks, at, column)) for other in index.read(cell)]
        except InputError:
            raise
        except ValueError as error:
            tasks.complain(at, column, str(error))
