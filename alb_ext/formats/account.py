"""What became of each row and column of a file. The notes name whatever holds data and was not used."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from alb_ext.base.errors import quote
from alb_ext.formats.cells import Sheet
from alb_ext.formats.tables.table import Table

HEADER = "header"
_MOST_NAMED = 30


@dataclass
class TableAccount:
    table: Table
    rows: dict[int, str]  # what each used row is
    columns: dict[int, str]  # and each used column
    simulated: set[int] = field(default_factory=set)  # the unused columns that a simulation uses

    @property
    def unused_columns(self) -> list[int]:
        rows = [row for row, use in self.rows.items() if use != HEADER]
        return [
            column
            for column in range(self.table.width)
            if column not in self.columns and any(self.table.cells(column, rows))
        ]


@dataclass
class Account:
    sheets: list[Sheet] = field(default_factory=list)
    tables: list[TableAccount] = field(default_factory=list)
    facts: list[tuple[Sheet, int]] = field(default_factory=list)  # rows beside the tables that were used

    def use(self, table: Table, rows: Iterable[int], noun: str, columns: Mapping[int, str]) -> None:
        used = dict.fromkeys(rows, noun) | dict.fromkeys(table.header_rows, HEADER)
        self.tables.append(TableAccount(table, used, dict(columns)))
        if table.sheet not in self.sheets:
            self.sheets.append(table.sheet)

    def unused_rows(self, sheet: Sheet) -> list[int]:
        used = {row for each in self.tables if each.table.sheet is sheet for row in each.rows}
        used |= {row for own, row in self.facts if own is sheet}
        return [row for row, cells in enumerate(sheet.rows) if row not in used and any(cells)]

    def notes(self) -> Iterator[str]:
        for each in self.tables:
            where = f" of {quote(each.table.sheet.name)}" if len(self.sheets) > 1 and each.table.sheet.name else ""
            noun, unused = "Rows" if each.table.sheet.is_turned else "Columns", each.unused_columns
            if names := [each.table.name(column) for column in unused if column not in each.simulated]:
                yield f"{noun}{where} not used: {_listed(names)}."
            if names := [each.table.name(column) for column in unused if column in each.simulated]:
                yield f"{noun}{where} not used in balancing, but in a simulation: {_listed(names)}."
        for sheet in self.sheets:
            rows, is_read = self.unused_rows(sheet), any(each.table.sheet is sheet for each in self.tables)
            if rows and sheet.kind == "facts":
                yield f"Keys not used: {_listed([quote(sheet.rows[row][0]) for row in rows])}."
            elif rows and not is_read and all(own is not sheet for own, _ in self.facts):
                kind = "Sheet" if sheet.kind == "workbook" else "The table"
                if sheet.hidden:
                    kind = "The hidden sheet"
                yield f"{kind} {quote(sheet.name)} is not used ({len(rows):,} rows)."
            elif rows:
                where = f" of {quote(sheet.name)}" if len(self.sheets) > 1 and sheet.name else ""
                yield f"{'Columns' if sheet.is_turned else 'Rows'}{where} not used: {name_rows(sheet, rows)}."


def _listed(names: Sequence[str]) -> str:
    more = f", and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def runs(rows: Sequence[int]) -> list[list[int]]:
    return [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0])]


def name_rows(sheet: Sheet, rows: Sequence[int]) -> str:
    """Each run of rows, with its first words."""

    def name(run: list[int]) -> str:
        span = sheet.row_name(run[0]) + (f" to {sheet.row_name(run[-1])}" if len(run) > 1 else "")
        return f"{span} ({quote(next(filter(None, sheet.rows[run[0]])))}{' ...' if len(run) > 1 else ''})"

    return _listed(list(map(name, runs(rows))))
