"""The options that several commands share."""

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from alb_ext import InputError, Line
from alb_ext.toolkit import EXAMPLES, ReadOptions, Time, load_file, project, quote, read_draft, set_cycle_time


def settings(pairs: Iterable[str]) -> dict[str, Any]:
    """From NAME=VALUE. A value is a number, true or false where it reads as one, and text otherwise."""
    found = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, not {quote(pair)}")
        try:
            value = json.loads(text)
        except (ValueError, RecursionError):
            value = text
        found[name.strip().replace("-", "_")] = value
    return found


def bar_blocks() -> str:
    return "█░" if (sys.stdout.encoding or "").lower().startswith("utf") else "#."


_COLUMN = "A header, a letter or a number."
_READING = {
    "--cycle-time": "Such as 90, 1.5min or 1:30. Overrides the file's.",
    "--demand": "Units to make in the time available.",
    "--available": "The time available, such as 7.5h or 450min.",
    "--efficiency": "The share of standard pace that the line reaches, such as 60%. Times are divided by it.",
    "--time-unit": "Of the task times, if the file does not say: ms, s, min or h.",
    "--sheet": "The sheet with the tasks.",
    "--rows": "The rows that are tasks, such as 2..40.",
    "--id-column": f"{_COLUMN} Or none, to number the rows.",
    "--description-column": _COLUMN,
    "--time-column": f"{_COLUMN} C+D adds columns.",
    "--predecessor-column": f"{_COLUMN} Or none, for no precedence.",
    "--successor-column": _COLUMN,
    "--station-column": f"{_COLUMN} It says where each task is done today.",
    "--arcs": "A second file, with the precedence.",
    "--matrix": "For a precedence matrix: row-first or column-first.",
    "--observations": "Columns of repeated timings, such as D..H. Their mean is the time.",
    "--station-times": "Columns such as D..H, where each time stands under its station.",
    "--rating-column": "Multiplies the time: 110%, 110 or 1.1.",
    "--allowance-column": "Adds a share to the time: 15%, 15 or 0.15.",
    "--allowance": "The same share for every task, such as 15%.",
    "--frequency-column": "How often a task is done for each unit.",
    "--decimal": "The decimal mark: point or comma.",
    "--encoding": "Of a text file, such as cp1254.",
}


_RULES: dict[str, dict[str, Any]] = {
    "--in-order": {"is_flag": True, "default": None, "help": "The rows are in working order, which is the precedence."},
    "--colour-by --color-by": {"metavar": "COLUMN", "help": "Colour the chart by this column."},
    "--max-operators": {"metavar": "K", "help": "Let up to K operators share a station, taking units in turn."},
    "--max-kinds": {"metavar": "COLUMN=N", "multiple": True, "help": "At most N different values at a station."},
    "--max-total": {"metavar": "COLUMN=N", "multiple": True, "help": "The column's sum at a station is at most N."},
    "--model": {"metavar": "COLUMN=SHARE", "multiple": True, "help": "A model's times, and its share of the mix."},
    "--peak": {"metavar": "FACTOR", "help": "Each model's own load is at most this times the capacity."},
    "--confidence": {"metavar": "P", "help": "Such as 0.95: keep a margin for the tasks' standard deviations."},
    "--layout": {"metavar": "straight|u", "help": "On a U-line, a station may serve both legs."},
    "--rebalance": {"is_flag": True, "default": None, "help": "Keep today's stations, and move few tasks."},
    "--max-moves": {"metavar": "N", "help": "Rebalance, and move at most N tasks."},
    "--allowed-column": {"help": "Of allowed stations, under another header. Or none."},
    "--together-column": {"help": "Of tasks that must share the station. Or none."},
    "--apart-column": {"help": "Of tasks that must not share the station. Or none."},
    "--deviation-column": {"help": "Of standard deviations, for --confidence."},
    "--variance-column": {"help": "Of variances, for --confidence."},
}


def reading(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that say how to read a line, and those that give it rules."""
    for flag, details in reversed(({flag: {"help": text} for flag, text in _READING.items()} | _RULES).items()):
        command = click.option(*flag.split(), **details)(command)
    return command


def project_in(file: Path) -> Any:
    """The scenario that the editor had open, if the file is a project."""
    text = load_file(file).text if file.suffix.lower() == ".json" and file.is_file() else ""
    return project.active_scenario(text, str(file)) if project.recognises(text) else None


def read_line(
    file: Path, given: dict[str, Any], keep_cycle_time: bool, saved: ReadOptions | None = None
) -> tuple[Line, Time | None]:
    """The line, and the cycle time if the options set one. `given` holds a command's arguments, by name."""
    options = ReadOptions(**{field.name: given[field.name] for field in fields(ReadOptions)})
    draft = read_draft(file if file.exists() else EXAMPLES.get(str(file), file), options, saved)
    is_set = given["cycle_time"] is not None or options.demand is not None
    if not keep_cycle_time:
        draft.stated_cycle_time = None
    set_cycle_time(draft, given["cycle_time"], options)
    cycle_time = draft.cycle_time if is_set else None
    if not keep_cycle_time:
        draft.cycle_time = None
    return draft.build(), cycle_time
