"""Set-up times by pair: a matrix, rows of from, to and time, or the columns in which alb saves them."""

import json
import re
from collections.abc import Iterator
from fractions import Fraction

from alb_ext.base.errors import InputError, quote
from alb_ext.formats import durations
from alb_ext.formats.side_tables import SideTable
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.times import BLANKS, TaskRows
from alb_ext.formats.tables.vocabulary import fold, unit_of
from alb_ext.model.rules import Rule
from alb_ext.model.rules.schedule import SETUP_HEADERS, Setups

Matrix = dict[str, dict[str, Fraction]]
Cell = tuple[int, int]
_TIME_HEADER = r"\b(time|set ?up|change ?over|duration)\b"


def setups_of(tasks: TaskRows, index: Index) -> list[Rule]:
    found: list[Matrix | None] = []
    for table, header in zip((tasks.options.setups, tasks.options.return_setups), SETUP_HEADERS, strict=True):
        if table is not None:
            found.append(_from_table(table, tasks, index))
        else:
            found.append(_as_saved(tasks, tasks.table.headers.index(header)) if header in tasks.table.headers else None)
    forward, back = found
    return [] if forward is None and back is None else [Setups(forward or {}, back)]


def _as_saved(tasks: TaskRows, column: int) -> Matrix:
    matrix = {}
    for at, (task, cell) in enumerate(zip(tasks.ids, tasks.cells(column), strict=True)):
        try:
            row = json.loads(cell or "{}")
            matrix[task] = {other: durations.parse(str(time), ".")[0] for other, time in row.items()}
        except (ValueError, AttributeError, RecursionError):
            tasks.complain(at, column, 'the set-ups must be written like {"7": 4, "9": 2.5}')
    return matrix


def _from_table(table: SideTable, tasks: TaskRows, index: Index) -> Matrix:
    if not table.rows:
        raise InputError(table.fault("the table of set-up times is empty"))
    is_a_matrix = _is_a_matrix(table, index)
    if is_a_matrix:
        entries, heading = list(_matrix_cells(table)), table.cell(table.rows[0], 0)
    else:
        columns = _listed_columns(table)
        entries, heading = list(_listed_cells(table, columns, index)), table.cell(table.rows[0], columns[2])
    mark = {"point": ".", "comma": ","}.get(tasks.options.decimal)
    mark = mark or durations.decimal_mark([table.cell(*cell) for _, _, cell in entries], table.sheet.separator)
    header_unit = unit_of(heading)
    matrix: Matrix = {}
    problems = {}
    for first_cell, second_cell, cell in entries:
        first, second = (index.find(table.cell(*each)) for each in (first_cell, second_cell))
        for place in (place for place, task in ((first_cell, first), (second_cell, second)) if task is None):
            problems[place] = table.fault(f"{quote(table.cell(*place))} matches no task of the line", *place)
        if first is None or second is None or (is_a_matrix and table.cell(*cell) in BLANKS):
            continue
        try:
            value, unit = durations.parse(table.cell(*cell), mark)
        except ValueError as error:
            problems[cell] = table.fault(f"the set-up time {error}", *cell)
            continue
        time = tasks.in_line_unit(value, unit or header_unit, "the set-up times")
        if matrix.setdefault(str(first), {}).setdefault(str(second), time) != time:
            problems[cell] = table.fault(f"{quote(first)} to {quote(second)} has another time above", *cell)
    tasks.draft.problems += problems.values()
    shape = "a matrix, from the row's task to the column's" if is_a_matrix else "rows of from, to and time"
    tasks.draft.notes.append(f"Set-up times: {shape}.")
    return matrix


def _is_a_matrix(table: SideTable, index: Index) -> bool:
    """Three columns are a matrix of two tasks only if their corner is no task, and the rest of that row are."""
    corner, *others = (table.cell(table.rows[0], column) for column in range(table.width))
    named = sum(index.find(cell) is not None for cell in others)
    if table.width == 3:
        return index.find(corner) is None and named == 2
    return named > 0 or table.width < 3


def _matrix_cells(table: SideTable) -> Iterator[tuple[Cell, Cell, Cell]]:
    header, *rows = table.rows
    for row in rows:
        for column in range(1, table.width):
            if table.cell(header, column) or table.cell(row, column):
                yield (row, 0), (header, column), (row, column)


def _listed_columns(table: SideTable) -> tuple[int, int, int]:
    """Those of from, to and time."""
    headers = [table.cell(table.rows[0], column) for column in range(table.width)]
    first_words = [fold(header).split()[:1] for header in headers]
    used = [column for column in range(table.width) if any(table.cell(row, column) for row in table.rows)]
    ends = used[:2]
    if ["from"] in first_words and ["to"] in first_words:
        ends = [first_words.index(["from"]), first_words.index(["to"])]
    others = [column for column in used if column not in ends]
    headed = [column for column in others if unit_of(headers[column]) or re.search(_TIME_HEADER, fold(headers[column]))]
    times = headed or others
    if len(times) != 1:
        problem = "a list of set-ups needs the columns From, To and Time, and one column of times only"
        raise InputError(table.fault(problem, table.rows[0]))
    return ends[0], ends[1], times[0]


def _listed_cells(table: SideTable, columns: tuple[int, int, int], index: Index) -> Iterator[tuple[Cell, Cell, Cell]]:
    first, second, time = (table.cell(table.rows[0], column) for column in columns)
    has_header = not durations.is_time(time) and index.find(first) is None and index.find(second) is None
    for row in table.rows[has_header:]:
        yield (row, columns[0]), (row, columns[1]), (row, columns[2])
