"""Telling tasks from totals, headings and notes."""

import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction

from alb_ext.formats import durations
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.links import ROW_ORDER
from alb_ext.formats.tables.vocabulary import Role, is_total, role_of


def _shape(task: str) -> str:
    """ "9" for 17, "a9" for OP10, "a" for B or AB, and "words" for any longer text."""
    return "words" if re.search(r"[^\W\d]{3}(?!.*\d)|\s", task) else re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", task))


def task_rows(layout: Layout) -> tuple[list[int], list[int]]:
    """The rows that are tasks, and those passed over. A row in doubt counts as a task, so that its fault is shown."""
    table, ids = layout.table, layout.ids
    links = {
        row: [cell for column in layout.links if not ids.index.is_none(cell := table.cell(row, column))]
        for row in table.rows
    }
    named: set[str] = set()
    for cell in (cell for cells in links.values() for cell in cells):
        with suppress(ValueError):
            named.update(ids.index.read(cell))
    timed = [row for row in table.rows if durations.is_time(table.cell(row, layout.time))]
    usual = Counter(_shape(ids.of_row.get(row, "")[:100]) for row in timed[:1000]).most_common(1)
    connected = [row for row in timed if links[row] or ids.of_row.get(row) in named]
    last_sure = connected[-1] if connected else timed[0] if timed else -1
    tasks: list[int] = []
    skipped: list[int] = []
    total, ended = Fraction(0), False
    for row in table.rows:
        task, time = "" if ids.column == ROW_ORDER else ids.of_row[row], table.cell(row, layout.time)
        words = [cell for cell in table.sheet.rows[row] if cell and not durations.is_time(cell)]
        fits = bool(task and usual and _shape(task[:100]) == usual[0][0])
        is_code = fits and usual[0][0] != "words"
        after_gap = row > last_sure and bool(tasks) and not any(table.sheet.rows[row - 1])
        value = _value(time)
        if (
            (links[row] and (time or fits))
            or (ids.of_row.get(row) in named and (task or time))
            or (is_code and not any(map(is_total, [task])))
        ):
            is_task = not (
                is_code
                and not links[row]
                and task not in named
                and _is_sum(value, total, tasks)
                and any(map(is_total, words))
            )
        elif not durations.is_time(time):
            # Among ids that are words, a lone word may be a heading or a task without its time.
            is_note = len(task.split()) > 4 or task.endswith((":", ".")) or is_total(task) or after_gap or ended
            is_task = (
                bool(tasks) and not is_note and (fits or (ids.column == ROW_ORDER and row < last_sure and bool(time)))
            )
        else:
            is_sum = (
                _is_sum(value, total, tasks)
                and row > last_sure
                and (not fits or len(tasks) >= 5)
                and (bool(words) or not task)
            )
            is_label = any(
                is_total(word) and (not fits or len(word.split()) == 1 or row > last_sure) for word in words[:2]
            )
            is_fact = any(role_of(word) is Role.CYCLE_TIME for word in words[:1]) and (not fits or after_gap)
            is_above = not tasks and table.header_row is None and not fits and ids.column != ROW_ORDER
            is_task = not (
                is_sum
                or is_label
                or is_fact
                or is_above
                or ((ended or after_gap) and not fits and ids.column != ROW_ORDER)
                or ended
            )
            ended = ended or (row > last_sure and (is_sum or is_label) and not is_task)
        (tasks if is_task else skipped).append(row)
        total += value if is_task and value is not None else 0
    return tasks, skipped


def _value(cell: str) -> Fraction | None:
    try:
        return durations.parse(cell, "," if "," in cell else ".")[0]
    except ValueError:
        return None


def _is_sum(value: Fraction | None, total: Fraction, tasks: list[int]) -> bool:
    return value is not None and len(tasks) > 1 and total > 0 and abs(value - total) <= total / 200
