"""Finding the tables on a sheet: where each header is, and which rows lie under it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from alb_ext.errors import InputError, quote
from alb_ext.formats.cells import Sheet, letter
from alb_ext.formats.durations import is_time
from alb_ext.formats.options import flag
from alb_ext.formats.tables.vocabulary import Role, fold, role_of

SAMPLE = 300  # rows on which a column's content is judged
_HEADER_DEPTH = 2000
_ARC_ENDS = ("from before source first i u von de desde da önce от", "to after target second j v nach zu bis a до")
ARC_ENDS = [frozenset(fold(words).split()) for words in _ARC_ENDS]


@dataclass
class Table:
    sheet: Sheet
    header_row: int | None
    rows: list[int]  # those with anything in them

    @cached_property
    def width(self) -> int:
        return max(len(self.sheet.rows[row]) for row in [*self.rows, self.header_row or 0])

    @cached_property
    def headers(self) -> list[str]:
        return [
            self.cell(self.header_row, column) if self.header_row is not None else "" for column in range(self.width)
        ]

    @cached_property
    def roles(self) -> list[Role | None]:
        return [role_of(header) for header in self.headers]

    @cached_property
    def sample(self) -> list[int]:
        """The first rows, and some from all over. Rows of one cell are notes or headings."""
        rows = self.rows[: SAMPLE // 2] + self.rows[SAMPLE // 2 :: 1 + len(self.rows) // (SAMPLE // 2)]
        return [row for row in rows if _filled(self.sheet.rows[row]) > 1] or rows

    def cell(self, row: int, column: int) -> str:
        cells = self.sheet.rows[row]
        return cells[column] if column < len(cells) else ""

    def cells(self, column: int, rows: list[int] | None = None) -> list[str]:
        return [self.cell(row, column) for row in (self.rows if rows is None else rows)]

    def name(self, column: int) -> str:
        header = self.headers[column]
        if header and self.sheet.kind in ("json", "frame"):
            return quote(header)
        return f"{quote(header)} ({letter(column)})" if header else f"column {letter(column)}"

    def named(self, option: str, given: str | int) -> int:
        """The column that an option names: by header, by letter or by number."""
        text, columns = str(given).strip(), range(self.width)
        for matches in (
            [column for column in columns if self.headers[column] == text and not isinstance(given, int)],
            [
                column
                for column in columns
                if fold(self.headers[column]) == fold(text) != "" and not isinstance(given, int)
            ],
            [column for column in columns if text.upper() in (letter(column), str(column + 1))],
        ):
            if len(matches) == 1:
                return matches[0]
        known = ", ".join(self.name(column) for column in columns[:30])
        raise InputError(f"{flag(option)} {quote(given)} does not name one of the columns, which are {known}")


def _median(values: list[int]) -> int:
    return sorted(values)[(len(values) - 1) // 2]


def _filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def find_tables(sheet: Sheet) -> list[Table]:
    used = [row for row, cells in enumerate(sheet.rows) if any(cells)]
    if sheet.has_header or not used:
        return [Table(sheet, 0, used[1:])] if len(used) > 1 else []
    header = _find_header(sheet, used)
    tables = [Table(sheet, header, [])]
    for previous, row in zip([0, *used], used, strict=False):
        if header is not None and row <= header:
            continue
        cells = sheet.rows[row]
        if tables[-1].header_row is not None and cells == sheet.rows[tables[-1].header_row]:
            continue  # repeated at a page break
        if row > previous + 1 and _known_words(cells) >= 2 and not any(map(is_time, cells)) and tables[-1].rows:
            tables.append(Table(sheet, row, []))
        else:
            tables[-1].rows.append(row)
    return [table for table in tables if table.rows]


def _known_words(cells: list[str]) -> int:
    """How many different kinds of header a row has. A description names no time, so data rows seldom get to 2."""
    short = [cell for cell in cells if cell and len(cell) < 60]
    ends = sum(any(fold(cell) in words for cell in short if len(cell) > 1) for words in ARC_ENDS)
    roles = {role_of(cell) for cell in short} - {None}
    return (
        2
        if ends == 2
        else len(roles)
        if roles & {Role.TIME, Role.CYCLE_TIME, Role.PREDECESSORS, Role.SUCCESSORS}
        else 0
    )


def _find_header(sheet: Sheet, used: list[int]) -> int | None:
    """A row of words that is as wide as the rows below it, and stands over their numbers."""
    rows = [row for row in used[:_HEADER_DEPTH] if _filled(sheet.rows[row]) > 1]
    numbers = [{column for column, cell in enumerate(sheet.rows[row][:100]) if is_time(cell)} for row in rows]
    widths = [_filled(sheet.rows[row]) for row in rows]
    best: tuple[tuple[int, ...], int] | None = None
    for at, row in enumerate(rows[:-1]):
        cells = sheet.rows[row]
        if 2 * len(numbers[at]) >= widths[at] or (numbers[at] and at and numbers[at] & numbers[at - 1]):
            continue
        known = _known_words(cells)
        if known >= 2 and not numbers[at] and widths[at] >= _median(widths[at + 1 : at + 20]) - 1 and numbers[at + 1]:
            return row
        below = Counter(column for found in numbers[at + 1 : at + 20] for column in found)
        numeric = {column for column, count in below.items() if 2 * count >= len(numbers[at + 1 : at + 20])}
        over = {column for column in numeric if column < len(cells) and cells[column] and column not in numbers[at]}
        like_data = sum(
            bool(numbers[above] & over) and widths[above] >= widths[at] - 1 for above in range(max(at - 3, 0), at)
        )
        stands_out = (
            over
            and len(over) >= len(numeric & numbers[at]) + 1
            and like_data < 2
            and not (numbers[at] & numeric and known < 2)
        )
        if (known >= 2 and (over or not numbers[at])) or (
            stands_out and widths[at] >= _median(widths[at + 1 : at + 20]) - 1
        ):
            score = (known >= 2, widths[at], len(over), bool(numbers[at + 1]), -at)
            best = max(best or (score, row), (score, row))
    return best[1] if best else None
