"""The ways in which a rule can read a column of the task table."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import Place
from alb_ext.formats import durations
from alb_ext.formats.cells import Date, Duration, Items, Unreadable
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.skill_table import parts_of
from alb_ext.formats.tables.times import BLANKS, TaskRows
from alb_ext.formats.tables.vocabulary import NONE_WORDS, fold

_ANYWHERE = NONE_WORDS | {"", "any", "all", "free"}


def _is_yes(cell: str) -> bool:
    for answer, words in ((True, ("yes", "y", "true", "1")), (False, ("no", "n", "false", "0"))):
        if fold(cell) in words:
            return answer
    raise ValueError(f"{quote(cell)} is neither yes nor no")


class TableColumn:
    """The TaskColumn that model/rules/base.py describes."""

    def __init__(self, tasks: TaskRows, index: Index, column: int, number: Any = None) -> None:
        self.name, self.number = tasks.table.option_name(column), number
        self._tasks, self._index, self._column = tasks, index, column

    def labels(self) -> dict[str, str]:
        """Spellings that differ only in letter case, spacing or a full stop are one label."""
        spellings: dict[str, str] = {}
        found = {}
        for at, task, cell in self._cells():
            if isinstance(cell, Unreadable):
                self._tasks.complain(at, self._column, "the cell holds an error, or a formula with no stored value")
            elif cell not in BLANKS:
                plain = " ".join(unicodedata.normalize("NFKC", cell).casefold().split()).rstrip(".")
                found[task] = spellings.setdefault(plain, str(cell))
        return found

    def lists(self) -> dict[str, list[str]]:
        return {task: parts_of(label) for task, label in self.labels().items()}

    def numbers(self, noun: str) -> dict[str, Fraction]:
        values = self._tasks.numbers(self._column, noun, blank_is_zero=True)
        return {task: value for task, (value, _) in zip(self._tasks.ids, values, strict=True)}

    def times(self, noun: str) -> dict[str, Fraction]:
        return dict(zip(self._tasks.ids, self._tasks.times(self._column, noun, blank_is_zero=True), strict=True))

    def parsed(self, parse: Callable[[str], Any]) -> dict[str, Any]:
        found = {}
        for at, task, cell in self._cells():
            try:
                if cell not in BLANKS:
                    found[task] = parse(cell)
            except ValueError as error:
                self._tasks.complain(at, self._column, str(error))
        return found

    def yes_or_no(self) -> dict[str, bool]:
        return self.parsed(_is_yes)

    def duration(self, flag: str) -> Fraction:
        try:
            value, unit = durations.parse(str(self.number), "point only")
        except ValueError as error:
            raise InputError(f"{flag} {quote(self.name)}: the time {error}") from None
        return self._tasks.in_line_unit(value, unit, flag)

    def task_pairs(self) -> Iterator[tuple[str, str, str]]:
        self._index.learn_dashes(self._tasks.cells(self._column))
        for at, task, cell in self._cells():
            try:
                others = self._index.read(cell)
            except ValueError as error:
                self._tasks.complain(at, self._column, str(error))
                continue
            yield from ((task, other, self._source(at)) for other in others)

    def station_lists(self) -> Iterator[tuple[str, Any, str]]:
        todays = set(self._tasks.draft.current_stations.values())
        for at, task, cell in self._cells():
            if isinstance(cell, Date | Duration | Unreadable):
                problem = f"the allowed stations are a date or an error ({quote(cell)}); type 2..5 as text"
                self._tasks.complain(at, self._column, problem)
            elif isinstance(cell, Items) and (cell in todays or fold(cell) not in _ANYWHERE):
                yield task, cell.items, self._source(at)
            elif cell in todays:  # one label, whatever commas it has
                yield task, [cell], self._source(at)
            elif fold(cell) not in _ANYWHERE:
                yield task, re.sub(r"^(\d+)\.0$", r"\1", cell), self._source(at)

    def _cells(self) -> Iterator[tuple[int, str, str]]:
        return zip(range(len(self._tasks.ids)), self._tasks.ids, self._tasks.cells(self._column), strict=True)

    def _source(self, at: int) -> Place:
        return self._tasks.draft.cite(self._tasks.table.sheet.place(self._tasks.rows[at], self._column))
