"""A line as a table that `read` takes back whole, rules included."""

import csv
import io
import math
import shlex
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from alb_ext.base.text import guard_formula
from alb_ext.base.times import exact, exact_text, plain
from alb_ext.model.line import Line, view
from alb_ext.model.rules.people import TODAY_HEADER

OPTIONS_HEADER = "alb options"
NOTES_HEADER = "alb notes"
SOURCE_HEADER = "alb source"
TAKE_RATE = "Take rate, in the time already"
COPIES = "station operators"
# Of a saved balance: who has the station, its units of a shared task, and a task's operators, start and leg.
PERSON, UNITS, CREW, START, LEG = "person", "units", "by operators", "start at", "leg"
TODAYS_STATION = "Current station"
Columns = dict[str, dict[str, Any]]  # by header, and then by task


def is_a_plan(headers: Sequence[str]) -> bool:
    """Whether a table is a balance that alb saved with its rules, and holds no other stations than that one's."""
    return OPTIONS_HEADER in headers and "format version" in headers and TODAYS_STATION not in headers


def options_text(line: Line) -> str:
    words = [word for model in line.models for word in ("--model", f"{model.name}={exact_text(model.share)}")]
    return shlex.join([*words, *(word for rule in line.rules for word in rule._option())])


def unit_suffix(line: Line) -> str:
    return f" ({line.time_unit})" if line.time_unit else ""


def not_below(cycle: Fraction) -> int | float:
    """As a number to write: one that is read back as no shorter, so that a saved balance still fits it."""
    number = plain(cycle)
    in_a_workbook = float(f"{number:.16g}") if isinstance(number, float) else number  # it keeps 16 digits
    return (
        number if min(exact(number), exact(in_a_workbook)) >= cycle else math.nextafter(number * (1 + 2e-14), math.inf)
    )


def task_columns(line: Line) -> Columns:
    before: dict[str, list[str]] = {task: [] for task in line.tasks}
    for first, second in line.precedence:
        before[second].append(first)
    return {
        "task": {task: task for task in line.tasks},
        "description": dict(line.descriptions),
        f"time{unit_suffix(line)}": dict(line.times),
        "predecessors": {task: "; ".join(tasks) for task, tasks in before.items()},
    }


def rule_columns(line: Line) -> Columns:
    columns: Columns = {model.name: {task: plain(time) for task, time in model.times.items()} for model in line.models}
    lists: dict[str, dict[str, list[Any]]] = {}
    for rule in line.rules:
        for header, task, value in rule._cells_on(view(line)):
            lists.setdefault(header, {}).setdefault(task, []).append(value)
    for header, cells in lists.items():
        joint = {"Together with": "; ", "Apart from": "; ", TODAY_HEADER: " + "}.get(header)
        columns[header] = {task: joint.join(values) if joint else values[0] for task, values in cells.items()}
    for rule in line.rules:  # an option must find its column, even an empty one
        if hasattr(rule, "name"):
            columns.setdefault(rule.name, {})
    if view(line).counts_moves and line.current_stations:
        columns[TODAYS_STATION] = dict(line.current_stations)
    if options := options_text(line):
        columns[OPTIONS_HEADER] = dict.fromkeys(line.tasks, options)
    return columns


def as_rows(columns: Columns, tasks: Iterable[str]) -> list[list[Any]]:
    return [[cells.get(task, "") for cells in columns.values()] for task in tasks]


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    buffer = io.StringIO()
    guarded = ([guard_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in [header, *rows])
    csv.writer(buffer).writerows(guarded)
    return buffer.getvalue()


def line_columns(line: Line, note: str = "") -> Columns:
    columns = task_columns(line)
    if (cycle := view(line).cycle_time) is not None:
        columns[f"cycle time{unit_suffix(line)}"] = dict.fromkeys(line.tasks, not_below(cycle))
    columns |= rule_columns(line)
    if note:
        columns[NOTES_HEADER] = {line.tasks[0]: note}
    return columns


def to_csv(line: Line, note: str = "") -> str:
    columns = line_columns(line, note)
    return csv_text(list(columns), as_rows(columns, line.tasks))
