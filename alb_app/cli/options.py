"""The options that several commands share."""

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from alb_ext import InputError, Line
from alb_ext.toolkit import EXAMPLE, ReadOptions, Time, quote, read_draft, set_cycle_time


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
    "--time-unit": "Of the task times, if the file does not say: ms, s, min or h.",
    "--sheet": "The sheet with the tasks.",
    "--id-column": _COLUMN,
    "--time-column": _COLUMN,
    "--predecessor-column": f"{_COLUMN} Or none, for no precedence.",
    "--successor-column": _COLUMN,
    "--station-column": f"{_COLUMN} It says where each task is done today.",
    "--arcs": "A second file, with the precedence.",
    "--decimal": "The decimal mark: point or comma.",
    "--encoding": "Of a text file, such as cp1254.",
}


def reading(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that say how to read a line."""
    for flag, text in reversed(_READING.items()):
        command = click.option(flag, help=text)(command)
    return command


def read_line(file: Path, given: dict[str, Any], keep_cycle_time: bool) -> tuple[Line, Time | None]:
    """The line, and the cycle time if the options set one. `given` holds a command's arguments, by name."""
    options = ReadOptions(**{field.name: given[field.name] for field in fields(ReadOptions)})
    draft = read_draft(EXAMPLE if str(file) == "example" and not file.exists() else file, options)
    is_set = given["cycle_time"] is not None or options.demand is not None
    if not keep_cycle_time:
        draft.stated_cycle_time = None
    set_cycle_time(draft, given["cycle_time"], options)
    cycle_time = draft.cycle_time if is_set else None
    if not keep_cycle_time:
        draft.cycle_time = None
    return draft.build(), cycle_time
