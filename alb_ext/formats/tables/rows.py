"""Telling tasks from totals, headings and notes."""

import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple

from alb_ext.base.errors import InputError, quote
from alb_ext.formats import durations
from alb_ext.formats.advice import Ambiguous
from alb_ext.formats.line_table import NOTES_HEADER, OPTIONS_HEADER, PERSON, UNITS
from alb_ext.formats.tables.facts import is_cycle_label
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.left_out import refuse_rows_like_tasks
from alb_ext.formats.tables.links import ROW_ORDER
from alb_ext.formats.tables.table import filled
from alb_ext.formats.tables.vocabulary import Role, is_fact, is_total, role_of

_OF_THE_STATION = ("station", PERSON, UNITS, NOTES_HEADER)


def _shape(task: str) -> str:
    """ "9" for 17, "a9" for OP10, "a" for B or AB, and "words" for any longer text."""
    return "words" if re.search(r"[^\W\d]{3}(?!.*\d)|\s", task) else re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", task))


def task_rows(layout: Layout) -> list[int]:
    """A row in doubt counts as a task, so that its fault is shown. To pass over one like a task takes --rows."""
    table = layout.table
    if layout.options.rows is not None:
        return _chosen_rows(layout)
    if {UNITS, OPTIONS_HEADER} <= set(table.headers):
        return _first_row_of_each_task(layout)
    times = (layout.time_cell(row) for row in table.rows[1:] or table.rows)
    if not any(times) and not durations.is_time(layout.time_cell(table.rows[0])):
        raise Ambiguous(f"the table has no tasks yet: no row has a time in {table.name(layout.time)}")
    if _are_plainly_tasks(layout):
        refuse_rows_like_tasks(layout, table.rows, [])
        return table.rows
    sorter = _Sorter(layout)
    for row in table.rows:
        sorter.take(row)
    refuse_rows_like_tasks(layout, sorter.tasks, sorter.doubtful)
    return sorter.tasks


def _first_row_of_each_task(layout: Layout) -> list[int]:
    """In a balance that alb saved, a shared task has a row at each of its stations. One that differs is a fault."""
    table = layout.table
    own = [column for column, header in enumerate(table.headers) if header not in _OF_THE_STATION]
    first_rows: dict[tuple[str, ...], int] = {}
    for row in table.rows:
        first_rows.setdefault(tuple(table.cell(row, column) for column in own), row)
    return list(first_rows.values())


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
    name: str  # its id, or else its description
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
        self._last_sure = connected[-1] if connected else next(iter(timed), -1)

        counts = Counter(column for row in timed[:1000] for column, cell in enumerate(table.sheet.rows[row]) if cell)
        self._usual_columns = [
            column for column, count in counts.items() if count > 0.6 * len(timed[:1000]) and column not in layout.links
        ]
        self._names = [self._name_in(row) for row in timed[:200]]
        self._headings = self._section_headings(set(timed))
        likely = (row for row in reversed(timed) if not (is_fact(name := self._name_in(row)) or is_total(name)))
        self._last_likely = next(filter(self._is_full, likely), -1)
        self._last_full = max(filter(self._is_full, timed), default=-1)

    def _section_headings(self, timed: set[int]) -> set[int]:
        """The first rows of the blocks that empty rows part, where there are several and none starts with a time."""
        rows, last = self._layout.table.rows, max(timed, default=-1)
        starts = {rows[0], *(row for previous, row in pairwise(rows) if previous + 1 < row < last and row + 1 in timed)}
        are_lone = all(filled(self._layout.table.sheet.rows[row]) == 1 for row in starts)
        return starts if len(starts) > 1 and are_lone and starts.isdisjoint(timed) else set()

    def _is_full(self, number: int) -> bool:
        return all(self._layout.table.cell(number, column) for column in self._usual_columns)

    def take(self, number: int) -> None:
        table = self._layout.table
        task, time = self._layout.ids.of_row[number] if self._has_ids else "", self._layout.time_cell(number)
        value, is_late = durations.rough_value(time), number > self._last_sure
        row = _Row(
            task=task,
            name=self._name_in(number),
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
        """Where names stand for ids, a lone name is a task without its time, unless it is plainly a heading or note."""
        others = [column for column in self._usual_columns if column not in self._layout.times.columns]
        has_all_else = len(others) > 1 and all(self._layout.table.cell(number, column) for column in others)
        is_below = (row.after_gap or self._ended) and number > self._last_likely and not has_all_else
        if is_below or number in self._headings or self._is_a_note(row.name):
            return False
        if not self.tasks and (row.time or self._layout.table.header_row is None):  # part of the header, or a title
            return False
        if self._has_ids:
            return row.fits or (number in self._linking and bool(row.name))
        return bool(row.name) or (number < self._last_sure and bool(row.time))

    def _is_a_note(self, text: str) -> bool:
        names = self._names
        is_long = len(text.split()) > max([4, *(len(name.split()) + 2 for name in names)])
        ends_unlike_them = text.endswith((":", ".")) and not any(name.endswith(text[-1]) for name in names)
        is_in_capitals = text.isupper() and len(text) > 3 and not any(name.isupper() for name in names)
        starts_as_one = re.match(r"\W|(note|notes|nb|source|remarks?)\b", text, re.IGNORECASE) is not None
        return is_long or ends_unlike_them or is_in_capitals or starts_as_one or is_total(text) or is_fact(text)

    def _name_in(self, number: int) -> str:
        layout = self._layout
        task = layout.ids.of_row[number] if self._has_ids else ""
        return task or ("" if layout.description is None else layout.table.cell(number, layout.description))

    def _is_row_of_totals(self, row: _Row) -> bool:
        # A task's time may equal the sum of those above by chance, so a total must also stand out, or stand last.
        stands_out = not row.is_full or (row.is_last and len(self.tasks) >= 5) or (self._has_ids and not row.fits)
        if row.adds_up and row.is_late and stands_out and (row.words or not row.task):
            return True
        return any(is_total(word) and (not row.fits or row.is_late or len(word.split()) == 1) for word in row.words[:2])

    def _is_beside_the_table(self, row: _Row) -> bool:
        """A stated cycle time, or an odd row above or below the tasks."""
        if (
            row.words
            and role_of(row.words[0]) is Role.CYCLE_TIME
            and (not row.fits or row.after_gap or is_cycle_label(row.name))
        ):
            return True
        is_above = not self.tasks and self._layout.table.header_row is None
        return self._has_ids and not row.fits and (is_above or row.after_gap)
