"""Rows, columns and tables that a reading might wrongly leave out, or wrongly take in. Each stops the reading."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import groupby, product

from alb_ext.base.errors import quote
from alb_ext.base.faults import Fault, Remedy
from alb_ext.formats import durations
from alb_ext.formats.account import Account, name_rows
from alb_ext.formats.advice import Ambiguous, doubt
from alb_ext.formats.cells import Sheet
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.links import ROW_ORDER
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.table import filled, ignoring
from alb_ext.formats.tables.vocabulary import fold, is_fact, is_total

_FEW_ROWS = 3  # of any sort may be left out, such as a takt time, a head count and an efficiency under a table
_FEW_SHARE = 0.3  # or this share of the tasks, if that is more
_PRODUCT = r"(style|model|product|variant|article|garment)( no| name| code| id)?"
_RELATION = r"\b(with|as|from|than|linked|related|paired|excludes?|tasks?|mit)\b"
_MOST_RUNS = 20  # in a suggestion for --rows
_LONGEST_LIKELY = 3  # times the longest task. A larger number beside a table is a shift's length, or the like


class OwnSyntax(Ambiguous):
    """Much of a text file is not in the table that was found."""


def refuse_rows_like_tasks(layout: Layout, tasks: Sequence[int], passed_over: Sequence[int]) -> None:
    """`passed_over` are the table's rows that have a time, and are neither tasks nor totals."""
    table = layout.table
    looks = _Looks(layout, tasks)
    above = [] if table.header_row is None else _rows_above(layout, looks)
    below = list(passed_over) if _are_many(passed_over, tasks) else list(filter(looks.like_a_task, passed_over))
    if not (left_out := above + below):
        return
    subject = "1 row has a time, but does" if len(left_out) == 1 else f"{len(left_out)} rows have times but do"
    cause = f"{subject} not stand with the {len(tasks)} tasks: {name_rows(table.sheet, left_out)}"
    choices = {"Leave them out": rows_option(table.sheet, tasks)}
    if not above:  # rows above the header cannot be chosen
        choices["Read them as tasks"] = rows_option(table.sheet, sorted([*tasks, *below]))
    remedies = tuple(Remedy(label, {"rows": rows}) for label, rows in choices.items() if rows)
    advice = "Move them into the table, or off the sheet"
    if remedies:
        advice = "Say which rows are tasks, with " + " or ".join(f"--rows {each.options['rows']}" for each in remedies)
    if above:
        advice += "; or put one header over them all"
    raise Ambiguous(Fault(f"{cause}. {advice}", cause=cause, remedies=remedies))


def refuse_odd_tasks(layout: Layout, rows: list[int]) -> None:
    """Rows that look like tasks of this line, and may well be something else."""
    table, sheet = layout.table, layout.table.sheet
    if hidden := [row for row in rows if row in sheet.hidden_rows]:
        seen = [row for row in rows if row not in sheet.hidden_rows]
        _stop(
            sheet,
            f"there are hidden tasks: {name_rows(sheet, hidden)}",
            {"Leave them out": seen, "Read them too": rows},
        )
    if _is_the_total_of(layout, rows[0], rows[1:]):
        cause = f"the first row's time is the sum of all the others: {name_rows(sheet, rows[:1])}"
        _stop(sheet, cause, {"It is their total": rows[1:], "It is a task": rows})
    for column, header in enumerate(table.headers):
        if re.fullmatch(_PRODUCT, fold(header)) and (blocks := _separate_blocks(layout, rows, column)):
            cause = f"{table.name(column)} shows several products: {', '.join(map(quote, list(blocks)[:_MOST_RUNS]))}"
            readings = {f"Only {quote(name)}": own for name, own in list(blocks.items())[:_MOST_RUNS]}
            _stop(sheet, cause, readings | {"They are all one line": rows})


def _stop(sheet: Sheet, cause: str, readings: dict[str, list[int]]) -> None:
    options = {words: {"rows": rows_option(sheet, rows)} for words, rows in readings.items()}
    if all(each["rows"] for each in options.values()):
        raise doubt(cause, options)
    raise Ambiguous(f"{cause}; keep only the line's tasks in the table, all of them in view")


def _is_the_total_of(layout: Layout, first: int, others: list[int]) -> bool:
    stated, total = durations.rough_value(layout.time_cell(first)), Fraction(0)
    if not stated or len(others) < 4 or _is_linked(layout, [first], others[:100]):
        return False
    for row in others:
        total += durations.rough_value(layout.time_cell(row)) or 0
        if total > 2 * stated:
            return False
    return abs(total - stated) <= stated / 500


def _is_linked(layout: Layout, some: list[int], others: list[int]) -> bool:
    """Whether the precedence joins any of some rows to any of the others."""
    for own, far in ((some, others), (others, some)):
        names = {layout.ids.of_row.get(row) for row in far} - {layout.ids.of_row.get(row) for row in own}
        for row, column in product(own, layout.links):
            with suppress(ValueError):
                if not names.isdisjoint(layout.ids.index.read(layout.table.cell(row, column))):
                    return True
    return False


def _separate_blocks(layout: Layout, rows: list[int], column: int) -> dict[str, list[int]]:
    """The rows under each name in a column, if each name has one run of them, and no arc leaves the first."""
    runs = [(name, list(run)) for name, run in groupby(rows, lambda row: layout.table.cell(row, column))]
    blocks = dict(runs)
    if len(runs) < 2 or len(blocks) < len(runs) or not all(name and len(run) > 1 for name, run in runs):
        return {}
    first = runs[0][1]
    return {} if _is_linked(layout, first, rows[len(first) :]) else blocks


def refuse_lists_of_tasks(layout: Layout, rows: list[int], index: Index) -> None:
    """An unused column that names other tasks states some rule, though its header does not say which."""
    table = layout.table
    for column in layout.unexplained:
        pairs = [(task, table.cell(row, column)) for task, row in zip(index.position, rows[:1000], strict=False)]
        try:
            lists = [(task, index.read(cell)) for task, cell in pairs if not index.is_none(cell)]
        except ValueError:
            continue
        named = [other for _, others in lists for other in others]
        if not named or any(task in others for task, others in lists) or not set(named) <= index.position.keys():
            continue
        is_chance = all(len(task) == 1 or task.isdecimal() for task in named) and len(named) == len(lists)
        if not is_chance or re.search(_RELATION, fold(table.headers[column])):
            name = table.option_name(column)
            readings = {
                "They share a station": {"together_column": name},
                "They must not": {"apart_column": name},
                "It is no rule": ignoring(table, layout.options, column),
            }
            raise doubt(f"{table.name(column)} names other tasks, and its header does not say why", readings)


def refuse_unread_text(layout: Layout, account: Account, task_count: int) -> None:
    """In a text file with no header, nothing vouches for the table if many lines of numbers are left beside it."""
    table = layout.table
    if table.sheet.kind != "text" or table.header_row is not None or layout.options.rows is not None:
        return
    if layout.options.predecessor_column == "none":  # then pairs of tasks are left out on purpose
        unread = [row for row in account.unused_rows(table.sheet) if len(_numbers_in(table.sheet, row)) not in (0, 2)]
    else:
        unread = [row for row in account.unused_rows(table.sheet) if _numbers_in(table.sheet, row)]
    if _are_many(unread, range(task_count)):
        raise OwnSyntax(f"{len(unread)} rows with numbers are not in the table: {name_rows(table.sheet, unread)}")


def _numbers_in(sheet: Sheet, row: int) -> list[str]:
    return re.findall(r"\d+(?:\.\d+)?", " ".join(sheet.rows[row])[:1000])


def _are_many(rows: Sequence[int], tasks: Sequence[int]) -> bool:
    return len(rows) > max(_FEW_ROWS, _FEW_SHARE * len(tasks))


class _Looks:
    """What the table's tasks look like."""

    def __init__(self, layout: Layout, tasks: Sequence[int]) -> None:
        self._layout, self._tasks = layout, tasks[:1000]

    def like_a_task(self, row: int) -> bool:
        """It has a likely time where they have theirs, and a name where they have theirs, which is not a fact's."""
        layout, table = self._layout, self._layout.table
        time = durations.rough_value(layout.time_cell(row))
        words = [cell for cell in table.sheet.rows[row] if cell and not durations.is_time(cell)]
        if not time or any(map(is_total, words)) or any(map(is_fact, words[:1])):
            return False
        naming = [column for column in (layout.ids.column, layout.description) if column not in (None, ROW_ORDER)]
        if naming and not any(table.cell(row, column) for column in naming if column is not None):
            return False
        longest = max((durations.rough_value(layout.time_cell(task)) or 0 for task in self._tasks), default=time)
        return time <= _LONGEST_LIKELY * longest

    def is_as_full(self, row: int) -> bool:
        rows = self._layout.table.sheet.rows
        return filled(rows[row]) >= min((filled(rows[task]) for task in self._tasks), default=1)


def _rows_above(layout: Layout, looks: _Looks) -> list[int]:
    """A title block has numbers too, so these count only where two neighbours are as full as a task's row."""
    above = range(layout.table.first_row, layout.table.header_row or 0)
    rows = {row for row in above if looks.is_as_full(row) and looks.like_a_task(row)}
    return sorted(row for row in rows if row - 1 in rows or row + 1 in rows)


def rows_option(sheet: Sheet, rows: Sequence[int]) -> str:
    """The value of --rows that chooses just these; "" if there is no short one."""
    spans: list[list[int]] = []
    for row in rows:
        if spans and not any(map(any, sheet.rows[spans[-1][1] + 1 : row])):
            spans[-1][1] = row
        else:
            spans.append([row, row])
    if sheet.is_turned or len(spans) > _MOST_RUNS:
        return ""
    return ",".join(f"{sheet.row_name(first)}..{sheet.row_name(last)}" for first, last in spans)
