"""The columns that only a simulation needs. A fault in one of them stops that, and not the balancing of the line."""

import re
from copy import copy
from dataclasses import replace
from fractions import Fraction
from itertools import product

from alb_ext.base.errors import InputError
from alb_ext.formats.advice import as_flags
from alb_ext.formats.durations import rough_value
from alb_ext.formats.line_table import TAKE_RATE
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.table import ignoring
from alb_ext.formats.tables.times import TaskRows
from alb_ext.formats.tables.vocabulary import MTBF, MTTR, Role, words_of

_BY_ROLE = {Role.DEVIATION: "standard deviation", Role.VARIANCE: "variance"}
_BY_OPTION = {"deviation_column": "standard deviation", "variance_column": "variance"}

UNMODELLED = "unmodelled"  # among the faults
# Headers that say something of how the line runs. Each has the columns that make it needless, and what to do.
_OTHER_WORDS: tuple[tuple[str, list[str], str], ...] = (
    (r"(machine )?(availability|up ?time|down ?time|failure rate|breakdowns?)", ["MTBF"], "give MTBF and MTTR instead"),
    (r"c ?o?v|coefficient of variation", list(_BY_ROLE.values()), "give a standard deviation instead"),
    (r"(scrap|rework|reject|defect)s?( rate)?|(first pass )?yield", [], "alb cannot simulate lost or reworked units"),
    (r"buffers?( size| places| capacity| after)?", [], "give the places with --buffer instead"),
)


def keep_for_running(layout: Layout, tasks: TaskRows, unused: list[int]) -> None:
    """Reads them into `Origin.running`, and their faults into `Origin.running_faults`."""
    kept, table = tasks.draft.kept, layout.table
    values, faults, found = dict(kept.get("running", {})), dict[str, str](), _columns(layout, unused)
    for name, columns in found.items():
        try:
            if len(columns) > 1:
                raise InputError(f"{tasks.draft.at('')}the {name} may be {' or '.join(map(table.name, columns))}")
            values[name] = _read(tasks, columns[0], name)
        except InputError as error:
            faults[name] = str(error)
    tasks.draft.account.tables[0].simulated.update(column for columns in found.values() for column in columns)
    if unmodelled := _unmodelled(layout, unused, found):
        faults[UNMODELLED] = "\n".join(f"{tasks.draft.at('')}{each}" for each in unmodelled)
    kept |= {"running": values, "running_faults": faults}
    if layout.options.confidence is None and layout.rules.by_option.keys() & _BY_OPTION.keys():
        tasks.draft.reading.append(
            "The deviations count in a simulation. For a balance to allow for them, give --confidence."
        )


def _columns(layout: Layout, unused: list[int]) -> dict[str, list[int]]:
    table, found = layout.table, dict[str, list[int]]()
    named = {name: list(own) for option, name in _BY_OPTION.items() if (own := layout.rules.by_option.get(option))}
    is_turned_off = "none" in (layout.options.deviation_column, layout.options.variance_column)
    for column in unused:
        words, role = words_of(table.headers[column]), table.roles[column]
        names = [name for name, pattern in (("MTBF", MTBF), ("MTTR", MTTR)) if re.search(pattern, words)]
        if table.headers[column] == TAKE_RATE:
            names.append("take rate")
        if role in _BY_ROLE and not (named or is_turned_off):
            names.append(_BY_ROLE[role])
        for name in names[:1]:
            found.setdefault(name, []).append(column)
    return found | named


def _unmodelled(layout: Layout, unused: list[int], found: dict[str, list[int]]) -> list[str]:
    table, faults = layout.table, []
    for column, (pattern, needless_with, advice) in product(unused, _OTHER_WORDS):
        is_headed = re.fullmatch(f"({pattern})( pct| percent| s| min| h)?", words_of(table.headers[column]))
        if is_headed and found.keys().isdisjoint(needless_with) and any(map(_is_above_zero, table.cells(column))):
            leave_out = as_flags(ignoring(table, layout.options, column))
            faults.append(f"{table.name(column)} would change the output; {advice}, and leave it out with {leave_out}")
    return faults


def _is_above_zero(cell: str) -> bool:
    return bool(rough_value(cell.removesuffix("%")))


def _read(tasks: TaskRows, column: int, name: str) -> dict[str, Fraction]:
    """Into a draft of its own, so that the line's gets neither its faults nor its unit."""
    draft = copy(tasks.draft)
    draft.problems, draft.time_unit = [], (unit := draft.time_unit or tasks.options.time_unit or "")
    own = replace(tasks, draft=draft)
    if name in ("variance", "take rate"):
        values = [value for value, _ in own.numbers(column, f"the {name}", blank_is_zero=True)]
    else:
        values = own.times(column, f"the {name}", blank_is_zero=True)
    if draft.time_unit != unit:
        draft.problems.append(
            f"{draft.at('')}{tasks.table.name(column)} has a unit, and the times none; give --time-unit"
        )
    if draft.problems:
        raise InputError(draft.problems)
    return {task: value for task, value in zip(tasks.ids, values, strict=True) if value}
