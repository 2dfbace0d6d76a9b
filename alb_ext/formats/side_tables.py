"""The second tables that options name: a skill table, and set-up times. Each is a file, or a sheet of the workbook."""

import os
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import Code, Fault, Place, Remedy, fault_at, reworded
from alb_ext.base.options import flag
from alb_ext.formats import source
from alb_ext.formats.cells import Sheet
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.tables.table import filled
from alb_ext.formats.tables.vocabulary import fold

# Each option, with the names of sheets that are likely meant for it.
SIDE_OPTIONS = {
    "staff": r"people|staff|team|operators|workers|skills?( matrix| table)?",
    "setups": r"set ?ups?( times)?|change ?overs?",
    "return_setups": r"return set ?ups?( times)?",
}


@dataclass(frozen=True)
class SideTable:
    file: str  # for messages
    sheet: Sheet

    @property
    def rows(self) -> list[int]:
        """From the first with several cells, which any title stands above."""
        used = [row for row, cells in enumerate(self.sheet.rows) if any(cells)]
        first = next((row for row in used if filled(self.sheet.rows[row]) > 1), used[0] if used else 0)
        return [row for row in used if row >= first]

    @property
    def width(self) -> int:
        return max(map(len, self.sheet.rows), default=0)

    def cell(self, row: int, column: int) -> str:
        cells = self.sheet.rows[row]
        return cells[column] if column < len(cells) else ""

    def fault(self, problem: object, row: int | None = None, column: int | None = None) -> Fault:
        """Its place is told in words alone, since a cell of the task table is not meant."""
        where = self.file if row is None else f"{self.file}, {self.sheet.place(row, column)}"
        fault = fault_at(reworded(Place(where), f"{where}: "), problem)
        fault.cause = str(fault)
        return fault


def with_side_tables(
    options: ReadOptions, readings: Iterable[source.Reading], file: source.Source | None, may_open_files: bool = True
) -> tuple[ReadOptions, Iterable[source.Reading], list[Fault]]:
    """The options with a SideTable for each that names one, the readings without those sheets, and any hints."""
    own: list[Sheet] = []
    if file is not None and file.workbook:
        readings = list(readings)
        own = [sheet for _, sheets in readings if not isinstance(sheets, InputError) for sheet in sheets]
    tables = {}
    for name in (name for name in SIDE_OPTIONS if name in options.given):
        given = options.given[name]
        named = [sheet for sheet in own if isinstance(given, str) and fold(sheet.name) == fold(given)]
        if named and file is not None:
            tables[name] = SideTable(file.name, named[0])
        elif isinstance(given, str | os.PathLike) and not may_open_files:
            raise InputError(f"{flag(name)}: the workbook has no sheet {quote(given)}")
        else:
            tables[name] = _loaded(name, given, options)
    if own:
        own = [sheet for sheet in own if all(table.sheet is not sheet for table in tables.values())]
        readings = [("a workbook", own)]
    hints = [hint for name in SIDE_OPTIONS if name not in tables for hint in _hints(name, own)]
    return options.changed(**tables), readings, hints


def _hints(option: str, sheets: list[Sheet]) -> Iterable[Fault]:
    for sheet in sheets[1:]:
        if re.fullmatch(SIDE_OPTIONS[option], fold(sheet.name)) and sum(map(any, sheet.rows[:100])) > 1:
            cause = f"Sheet {quote(sheet.name)} is not used"
            text = f"{cause}; {shlex.join([flag(option), sheet.name])} would use it."
            yield Fault(text, Code.UNUSED_COLUMN, cause=f"{cause}.", remedies=(Remedy("Use it", {option: sheet.name}),))


def _loaded(option: str, given: Any, options: ReadOptions) -> SideTable:
    if isinstance(given, SideTable):
        return given
    if not isinstance(given, source.Source | str | os.PathLike):
        return SideTable(option, source.frame_sheet(given, option))
    file = given if isinstance(given, source.Source) else source.load(given, options.encoding)
    readings = [sheets for _, sheets in source.readings(file)]
    if isinstance(readings[0], InputError):
        raise readings[0]
    sheets = [sheet for sheet in readings[0] if not sheet.hidden and any(map(any, sheet.rows))]
    sheets = [sheet for sheet in sheets if re.fullmatch(SIDE_OPTIONS[option], fold(sheet.name))] or sheets
    if len(sheets) != 1:
        found = " and ".join(quote(sheet.name) for sheet in sheets[:20]) or "none"
        raise InputError(f"{file.name}: {flag(option)} needs a file with one table, and this has {found}")
    return SideTable(file.name, sheets[0])
