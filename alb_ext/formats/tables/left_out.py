"""Rows and tables that a reading would leave out, although they look like tasks. Each stops the reading."""

import re
from collections.abc import Sequence

from alb_ext.base.faults import Fault, Remedy
from alb_ext.formats import durations
from alb_ext.formats.account import Account, name_rows
from alb_ext.formats.cells import Sheet
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.links import ROW_ORDER, Ambiguous
from alb_ext.formats.tables.table import filled
from alb_ext.formats.tables.vocabulary import is_fact, is_total

_FEW_ROWS = 3  # of any sort may be left out, such as a takt time, a head count and an efficiency under a table
_FEW_SHARE = 0.3  # or this share of the tasks, if that is more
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
    choices = {"Leave them out": _rows_option(table.sheet, tasks)}
    if not above:  # rows above the header cannot be chosen
        choices["Read them as tasks"] = _rows_option(table.sheet, sorted([*tasks, *below]))
    remedies = tuple(Remedy(label, {"rows": rows}) for label, rows in choices.items() if rows)
    advice = "Move them into the table, or off the sheet"
    if remedies:
        advice = "Say which rows are tasks, with " + " or ".join(f"--rows {each.options['rows']}" for each in remedies)
    if above:
        advice += "; or put one header over them all"
    raise Ambiguous(Fault(f"{cause}. {advice}", cause=cause, remedies=remedies))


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


def _rows_option(sheet: Sheet, rows: Sequence[int]) -> str:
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
