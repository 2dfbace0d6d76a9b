"""Telling tasks from totals, headings and notes."""

import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from alb_ext.base.errors import InputError, quote
from alb_ext.formats import durations
from alb_ext.formats.account import name_rows, runs
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.links import ROW_ORDER, Ambiguous
from alb_ext.formats.tables.vocabulary import Role, is_total, role_of

_FEW_DOUBTFUL = 3  # such as a takt time, a head count and an efficiency under a table


def _shape(task: str) -> str:
    """ "9" for 17, "a9" for OP10, "a" for B or AB, and "words" for any longer text."""
    return "words" if re.search(r"[^\W\d]{3}(?!.*\d)|\s", task) else re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", task))


def task_rows(layout: Layout) -> list[int]:
    """A row in doubt counts as a task, so that its fault is shown. To pass over many that have times takes --rows."""
    table = layout.table
    if layout.options.rows is not None:
        return _chosen_rows(layout)
    if _are_plainly_tasks(layout):
        return table.rows
    sorter = _Sorter(layout)
    for row in table.rows:
        sorter.take(row)
    if len(sorter.doubtful) > max(_FEW_DOUBTFUL, 0.3 * len(sorter.tasks)):
        sheet, timed = table.sheet, sorted(sorter.tasks + sorter.doubtful)
        own, every = (
            ",".join(f"{sheet.row_name(run[0])}..{sheet.row_name(run[-1])}" for run in runs(rows)[:20])
            for rows in (sorter.tasks or timed, timed)
        )
        raise Ambiguous(
            f"{len(sorter.doubtful)} rows have times but do not look like the {len(sorter.tasks)} tasks before them: "
            f"{name_rows(sheet, sorter.doubtful)}. Say which rows are tasks, with --rows {own} or --rows {every}"
        )
    return sorter.tasks


def _chosen_rows(layout: Layout) -> list[int]:
    given, sheet = layout.options.rows, layout.table.sheet
    text = f"{given.start}..{given.stop - 1}" if isinstance(given, range) else str(given)
    spans = [re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:\.\.|-)\s*(\d{1,9})\s*)?", part) for part in text.split(",")]
    if not all(spans) or sheet.is_turned:
        raise InputError(f"--rows takes row numbers, such as 2..40 or 2..9,12..20, not {quote(given)}")
    ranges = [range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans if span]
    below = range((-1 if layout.table.header_row is None else layout.table.header_row) + 1, len(sheet.rows))
    return [row for row in below if any(sheet.rows[row]) and any(int(sheet.row_name(row)) in span for span in ranges)]


def _are_plainly_tasks(layout: Layout) -> bool:
    """Every row has a number for its id and a time, and no word for a total. Most long tables are so."""
    table = layout.table
    if layout.ids.column == ROW_ORDER or not all(map(str.isdecimal, layout.ids.of_row.values())):
        return False
    last = table.sheet.rows[table.rows[-1]]
    return all(durations.is_time(layout.time_cell(row)) for row in table.rows) and not any(map(is_total, last))


class _Row(NamedTuple):
    task: str  # empty where the order of the rows gives the ids
    time: str
    words: list[str]  # its cells that are not times
    fits: bool  # its id has the usual shape
    is_late: bool  # below the last row that has a part in the precedence
    after_gap: bool  # late, and under an empty row
    adds_up: bool  # its time is the total of the tasks above
    is_full: bool  # it fills the columns that most timed rows fill
    is_last: bool  # no full row with a time follows


class _Sorter:
    """Goes down the rows once."""

    def __init__(self, layout: Layout) -> None:
        table, ids = layout.table, layout.ids
        self.tasks: list[int] = []
        self.doubtful: list[int] = []  # passed over, although they have a time and are no totals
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

        counts = Counter(column for row in timed[:1000] for column, cell in enumerate(table.sheet.rows[row]) if cell)
        self._usual_columns = [
            column for column, count in counts.items() if count > 0.6 * len(timed[:1000]) and column not in layout.links
        ]
        self._last_full = max(filter(self._is_full, timed), default=-1)

    def _is_full(self, number: int) -> bool:
        return all(self._layout.table.cell(number, column) for column in self._usual_columns)

    def take(self, number: int) -> None:
        table = self._layout.table
        task, time = self._layout.ids.of_row[number] if self._has_ids else "", self._layout.time_cell(number)
        value, is_late = durations.rough_value(time), number > self._last_sure
        row = _Row(
            task=task,
            time=time,
            words=[cell for cell in table.sheet.rows[number] if cell and not durations.is_time(cell)],
            fits=bool(task) and _shape(task[:100]) == self._usual_shape,
            is_late=is_late,
            after_gap=is_late and bool(self.tasks) and not any(table.sheet.rows[number - 1]),
            adds_up=self._is_total(value),
            is_full=self._is_full(number),
            is_last=number >= self._last_full,
        )
        if self._is_task(number, row):
            self.tasks.append(number)
            self._total += value or 0
        elif value and not self._is_row_of_totals(row) and not any(map(is_total, row.words)):
            self.doubtful.append(number)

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
        is_after_a_subtotal = row.is_full and len(self._usual_columns) > 2 and (row.fits or not self._has_ids)
        return (not self._ended or is_after_a_subtotal) and not self._is_beside_the_table(row)

    def _lacks_only_its_time(self, number: int, row: _Row) -> bool:
        """Among ids that are words, a lone word may be a heading or a task without its time."""
        is_note = len(row.task.split()) > 4 or row.task.endswith((":", ".")) or is_total(row.task)
        if not self.tasks or is_note or row.after_gap or self._ended:
            return False
        return row.fits if self._has_ids else number < self._last_sure and bool(row.time)

    def _is_row_of_totals(self, row: _Row) -> bool:
        # A task's time may equal the sum of those above by chance, so a total must also stand out, or stand last.
        stands_out = not row.is_full or (row.is_last and len(self.tasks) >= 5) or (self._has_ids and not row.fits)
        if row.adds_up and row.is_late and stands_out and (row.words or not row.task):
            return True
        return any(is_total(word) and (not row.fits or row.is_late or len(word.split()) == 1) for word in row.words[:2])

    def _is_beside_the_table(self, row: _Row) -> bool:
        """A stated cycle time, or an odd row above or below the tasks."""
        if row.words and role_of(row.words[0]) is Role.CYCLE_TIME and (not row.fits or row.after_gap):
            return True
        is_above = not self.tasks and self._layout.table.header_row is None
        return self._has_ids and not row.fits and (is_above or row.after_gap)
