"""Telling tasks from totals, headings and notes."""

import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from alb_ext.formats import durations
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.links import ROW_ORDER
from alb_ext.formats.tables.vocabulary import Role, is_total, role_of


def _shape(task: str) -> str:
    """ "9" for 17, "a9" for OP10, "a" for B or AB, and "words" for any longer text."""
    return "words" if re.search(r"[^\W\d]{3}(?!.*\d)|\s", task) else re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", task))


def task_rows(layout: Layout) -> tuple[list[int], list[int]]:
    """The rows that are tasks, and those passed over. A row in doubt counts as a task, so that its fault is shown."""
    sorter = _Sorter(layout)
    for row in layout.table.rows:
        sorter.take(row)
    return sorter.tasks, sorter.skipped


class _Row(NamedTuple):
    task: str  # empty where the order of the rows gives the ids
    time: str
    words: list[str]  # its cells that are not times
    fits: bool  # its id has the usual shape
    is_late: bool  # below the last row that has a part in the precedence
    after_gap: bool  # late, and under an empty row
    adds_up: bool  # its time is the total of the tasks above


class _Sorter:
    """Goes down the rows once."""

    def __init__(self, layout: Layout) -> None:
        table, ids = layout.table, layout.ids
        self.tasks: list[int] = []
        self.skipped: list[int] = []
        self._layout, self._has_ids = layout, ids.column != ROW_ORDER
        self._total = Fraction(0)
        self._ended = False  # by a late row of totals
        self._linking: set[int] = set()
        named: set[str] = set()
        for row, column in product(table.rows, layout.links):
            if not ids.index.is_none(cell := table.cell(row, column)):
                self._linking.add(row)
                with suppress(ValueError):
                    named.update(ids.index.read(cell))
        self._named = {row for row, task in ids.of_row.items() if task in named}
        timed = [row for row in table.rows if durations.is_time(layout.time_cell(row))]
        shapes = Counter(_shape(ids.of_row.get(row, "")[:100]) for row in timed[:1000])
        self._usual_shape = max(shapes, key=shapes.__getitem__, default=None)
        connected = [row for row in timed if row in self._linking or row in self._named]
        self._last_sure = connected[-1] if connected else timed[0] if timed else -1

    def take(self, number: int) -> None:
        table = self._layout.table
        task, time = self._layout.ids.of_row[number] if self._has_ids else "", self._layout.time_cell(number)
        value, is_late = _value(time), number > self._last_sure
        row = _Row(
            task=task,
            time=time,
            words=[cell for cell in table.sheet.rows[number] if cell and not durations.is_time(cell)],
            fits=bool(task) and _shape(task[:100]) == self._usual_shape,
            is_late=is_late,
            after_gap=is_late and bool(self.tasks) and not any(table.sheet.rows[number - 1]),
            adds_up=self._is_total(value),
        )
        if self._is_task(number, row):
            self.tasks.append(number)
            self._total += value or 0
        else:
            self.skipped.append(number)

    def _is_total(self, value: Fraction | None) -> bool:
        if value is None or len(self.tasks) < 2 or self._total <= 0:
            return False
        return abs(value - self._total) <= self._total / 200

    def _is_task(self, number: int, row: _Row) -> bool:
        if (number in self._linking and (row.time or row.fits)) or (number in self._named and (row.task or row.time)):
            return True
        if row.fits and self._usual_shape != "words" and not is_total(row.task):
            return not (row.adds_up and any(map(is_total, row.words)))
        if not durations.is_time(row.time):
            return self._lacks_only_its_time(number, row)
        if self._is_row_of_totals(row):
            self._ended = self._ended or row.is_late
            return False
        return not self._ended and not self._is_beside_the_table(row)

    def _lacks_only_its_time(self, number: int, row: _Row) -> bool:
        """Among ids that are words, a lone word may be a heading or a task without its time."""
        is_note = len(row.task.split()) > 4 or row.task.endswith((":", ".")) or is_total(row.task)
        if not self.tasks or is_note or row.after_gap or self._ended:
            return False
        return row.fits if self._has_ids else number < self._last_sure and bool(row.time)

    def _is_row_of_totals(self, row: _Row) -> bool:
        if row.adds_up and row.is_late and (not row.fits or len(self.tasks) >= 5) and (row.words or not row.task):
            return True
        return any(is_total(word) and (not row.fits or row.is_late or len(word.split()) == 1) for word in row.words[:2])

    def _is_beside_the_table(self, row: _Row) -> bool:
        """A stated cycle time, or an odd row above or below the tasks."""
        if row.words and role_of(row.words[0]) is Role.CYCLE_TIME and (not row.fits or row.after_gap):
            return True
        is_above = not self.tasks and self._layout.table.header_row is None
        return self._has_ids and not row.fits and (is_above or row.after_gap)


def _value(cell: str) -> Fraction | None:
    try:
        return durations.parse(cell, "," if "," in cell else ".")[0]
    except ValueError:
        return None
