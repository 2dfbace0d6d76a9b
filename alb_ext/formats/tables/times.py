"""From a column's cells to exact numbers."""

import re
from dataclasses import dataclass
from fractions import Fraction

from alb_ext.base.errors import quote
from alb_ext.base.faults import fault_at
from alb_ext.formats import durations
from alb_ext.formats.advice import TIME_UNITS, doubt
from alb_ext.formats.cells import HoursAndMinutes
from alb_ext.formats.draft import Draft
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.vocabulary import RATE, UNITS, fold, unit_of, words_of

BLANKS = ("", "-", "–", "—")


@dataclass(frozen=True)
class TaskRows:
    """The rows of a table that are tasks, and what is needed to read their cells."""

    table: Table
    rows: list[int]
    ids: list[str]
    draft: Draft
    options: ReadOptions
    blank_words: tuple[str, ...] = ()  # in lower case; such a cell is read as an empty one
    header_unit: str | None = None  # in place of the one that a column's header seems to name

    def cells(self, column: int) -> list[str]:
        cells = self.table.cells(column, self.rows)
        return ["" if cell.lower() in self.blank_words else cell for cell in cells] if self.blank_words else cells

    def complain(self, at: int, column: int, problem: str) -> None:
        fault = fault_at("", problem, lead=f"task {quote(self.ids[at])}: ")
        self.draft.complain(self.table.sheet.place(self.rows[at], column), fault)

    def numbers(
        self, column: int, noun: str, blank_is_zero: bool = False, suffix: str = ""
    ) -> list[tuple[Fraction, str]]:
        """Each cell's value, and its own unit or ""."""
        cells, decimal = self.cells(column), self.options.decimal
        cells = [cell[: -len(suffix)].strip() if suffix and cell.endswith(suffix) else cell for cell in cells]
        mark = {"point": ".", "comma": ","}.get(decimal)
        mark = mark or durations.decimal_mark(cells, self.table.sheet.separator)
        clock_unit = self._last_unit_of_clocks(column, cells)
        parsed = []
        for at, cell in enumerate(cells):
            try:
                is_zero = blank_is_zero and cell in BLANKS
                parsed.append((Fraction(0), "") if is_zero else durations.parse(cell, mark, clock_unit))
            except ValueError as error:
                self.complain(at, column, fault_at("", error, lead=f"{noun} "))
                parsed.append((Fraction(0), ""))
        return parsed

    def _last_unit_of_clocks(self, column: int, cells: list[str]) -> str:
        """1:30 is minutes and seconds, unless the header or the options say that the times are in hours."""
        header = self.table.headers[column].lower()
        unit = unit_of(header) or self.options.time_unit
        if re.search(r"\bm+:ss?\b", header):
            return "s"
        if re.search(r"\bh+:mm?\b(?!:)", header) or unit == "h":
            return "min"
        if not unit and any(isinstance(cell, HoursAndMinutes) for cell in cells):
            cause = f"{self.table.name(column)} may hold minutes and seconds, or hours and minutes"
            readings = {"Minutes and seconds": {"time_unit": "min"}, "Hours and minutes": {"time_unit": "h"}}
            raise doubt(cause, readings)
        return "s"

    def times(self, column: int, noun: str = "the time", blank_is_zero: bool = False) -> list[Fraction]:
        """The column's times, in the line's unit. The first column that has a unit sets that."""
        values, unit = self._in_one_unit(column, noun, blank_is_zero)
        self.draft.time_unit = self.draft.time_unit or unit
        if unit in ("", self.draft.time_unit):
            return values
        return [value * durations.SECONDS[unit] / durations.SECONDS[self.draft.time_unit] for value in values]

    def in_line_unit(self, value: Fraction, unit: str, subject: str) -> Fraction:
        """Converts a time from outside the table to the line's unit."""
        if not unit:
            return value
        draft = self.draft
        if not (draft.time_unit or self.options.time_unit):
            raise doubt(f"the tasks' times have no unit, to compare with the {unit} of {subject}", TIME_UNITS)
        return value * durations.SECONDS[unit] / durations.SECONDS[draft.time_unit or self.options.time_unit]

    def _in_one_unit(self, column: int, noun: str, blank_is_zero: bool) -> tuple[list[Fraction], str]:
        cells, parsed = self.cells(column), self.numbers(column, noun, blank_is_zero)
        if (units := self.table.unit_column) is not None and not unit_of(self.table.headers[column]):
            stated = (UNITS.get(fold(cell), "") for cell in self.table.cells(units, self.rows))
            parsed = [(value, unit or beside) for (value, unit), beside in zip(parsed, stated, strict=True)]
        own_units = {unit for _, unit in parsed if unit}
        header_unit = unit_of(self.table.headers[column]) if self.header_unit is None else self.header_unit
        header_unit = header_unit or self.table.title_unit
        if not own_units and re.search(RATE, words_of(self.table.headers[column])):
            return [3600 / rate if rate else self._no_rate(at, column) for at, (rate, _) in enumerate(parsed)], "s"
        if not own_units:
            return [value for value, _ in parsed], header_unit
        common = next(iter(own_units)) if len(own_units) == 1 else "s"
        bare_unit = header_unit or (common if len(own_units) == 1 else "")
        common = self.options.time_unit or common
        has_clocks = any(":" in cell for cell in cells)
        for at, (value, unit) in enumerate(parsed):
            if value and not unit and (not bare_unit or (has_clocks and not header_unit and value < 1)):
                self.complain(at, column, f"{noun} {quote(cells[at])} has no unit, though others do")
        seconds = durations.SECONDS
        return [value * seconds[unit or bare_unit or "s"] / seconds[common] for value, unit in parsed], common

    def _no_rate(self, at: int, column: int) -> Fraction:
        self.complain(at, column, "a rate of 0 an hour gives no time")
        return Fraction(0)
