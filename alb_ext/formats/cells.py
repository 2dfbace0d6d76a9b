"""Tables as every source gives them: rows of text. Subclasses of str keep what the source knew about a cell."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain, pairwise, zip_longest
from numbers import Real

from alb_ext.base.faults import Place

DITTO = "〃"
_DITTO = frozenset({DITTO, '"', "”", "“", "''", '-"-', "-do-", "ditto", "Ditto"})


class Number(str):
    """Stored as a number, so its point is a decimal point."""


class Duration(str):
    """A time cell, as h:mm:ss."""


class HoursAndMinutes(Duration):
    """A time cell that shows h:mm. A spreadsheet makes one of 0:45, also where 45 seconds were meant."""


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
    is_settled: bool = False  # a project's table, whose options already say what each column is
    merged: Sequence[tuple[int, int, int]] = ()  # cells that span rows: the first row, the last, and the column
    hidden_rows: frozenset[int] = frozenset()  # by hand, and not by a filter or a folded group
    hidden_columns: frozenset[int] = frozenset()

    def turned(self) -> "Sheet":
        columns = [list(column) for column in zip_longest(*self.rows, fillvalue="")]
        hidden = {"hidden_rows": self.hidden_columns, "hidden_columns": self.hidden_rows}
        return replace(self, rows=columns, is_turned=True, merged=(), **hidden)  # type: ignore[arg-type]

    def fill_down(self, header_row: int, may_span: Callable[[int, str], bool]) -> None:
        """Write out what a ditto mark or a merged cell repeats. `may_span` is asked of a merged column and text."""
        for first, last, column in self.merged:
            if header_row < first < len(self.rows) and column < len(self.rows[first]):
                text = self.rows[first][column]
                if may_span(column, text):
                    for cells in self.rows[first + 1 : last + 1]:
                        if any(cells) and column < len(cells):
                            cells[column] = text
        if _DITTO.isdisjoint(chain.from_iterable(self.rows)):
            return
        for above, cells in pairwise(filter(any, self.rows[header_row + 1 :])):
            if not _DITTO.isdisjoint(cells):
                for column, (repeated, cell) in enumerate(zip(above, cells, strict=False)):
                    cells[column] = repeated if cell in _DITTO else cell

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


def unmistakable(number: str) -> str:
    """A workbook knows that its 1.234 is a decimal. As text, a further 0 shows that."""
    return f"{number}0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", number) else str(number)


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
