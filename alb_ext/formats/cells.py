"""Tables as every source gives them: rows of text. Subclasses of str keep what the source knew about a cell."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import zip_longest
from numbers import Real

from alb_ext.base.faults import Place


class Number(str):
    """Stored as a number, so its point is a decimal point."""


class Duration(str):
    """A time cell, as h:mm:ss."""


class Unreadable(str):
    """An error value, or a formula with no stored result."""


class Date(str):
    pass


class Items(str):
    """A list that needs no splitting."""

    items: tuple[str, ...]

    @classmethod
    def of(cls, values: Iterable[str]) -> "Items":
        items = tuple(values)
        cell = cls("; ".join(items))
        cell.items = items
        return cell


@dataclass(eq=False)
class Sheet:
    name: str
    rows: list[list[str]]
    kind: str = "text"  # or "workbook", "json", "frame", or "facts" for the lone values of a JSON object
    has_header: bool | None = None  # in its first row; None where that must be found out
    hidden: bool = False
    separator: str = ""
    numbers: list[int] | None = None  # of the rows in the file, where they are not 1, 2, 3, ...

    is_turned: bool = False  # the file has the tasks across, and `rows` holds its columns

    def turned(self) -> "Sheet":
        columns = [list(column) for column in zip_longest(*self.rows, fillvalue="")]
        return replace(self, rows=columns, is_turned=True)

    def row_name(self, row: int) -> str:
        if self.is_turned:
            return letter(row)
        return str(row if self.kind in ("json", "frame") else self._number_of(row))

    def _number_of(self, row: int) -> int:
        return self.numbers[row] if self.numbers else row + 1

    def column_name(self, column: int) -> str:
        return f"row {self._number_of(column)}" if self.is_turned else letter(column)

    def place(self, row: int, column: int | None = None) -> Place:
        return Place(self._words_for(row, column), sheet=self.name, row=row, column=column)

    def _words_for(self, row: int, column: int | None) -> str:
        if self.is_turned:
            cell = f"column {letter(row)}" if column is None else f"cell {letter(row)}{self._number_of(column)}"
            return f"sheet {self.name!r}, {cell}" if self.kind == "workbook" else cell
        if self.kind == "facts":
            return repr(self.rows[row][0][:60])
        number = self._number_of(row)
        if self.kind in ("json", "frame"):
            where = f"entry {row} of {self.name!r}" if self.kind == "json" else f"row {row}"
            return where if column is None or not self.has_header else f"{where}, {self.rows[0][column][:60]!r}"
        where = f"row {number}" if column is None else f"row {number} (cell {letter(column)}{number})"
        return f"sheet {self.name!r}, {where}" if self.kind == "workbook" else where


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def to_cell(value: object) -> str:
    if isinstance(value, str):
        return value.strip() if type(value) is str else value
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value)
    if isinstance(value, Real | Decimal):
        return "" if value != value else Number(str(value).removesuffix(".0"))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(Decimal(round(abs(value).total_seconds() * 1000)) / 1000, 60)
        sign = "-" if value.total_seconds() < 0 else ""
        return Duration(f"{sign}{minutes // 60}:{int(minutes % 60):02}:{'0' if seconds < 10 else ''}{seconds:f}")
    if isinstance(value, datetime.date):
        return Date(value.isoformat())
    if isinstance(value, Iterable) and not isinstance(value, bytes | dict):
        return Items.of(Unreadable("[...]") if isinstance(item, list | dict) else to_cell(item) for item in value)
    return Unreadable("{...}") if isinstance(value, dict) else str(value)
