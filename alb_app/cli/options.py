"""The options that several commands share."""

import json
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from alb_ext import Balance, InputError, Line, Result
from alb_ext.toolkit import (
    EXAMPLES,
    ReadOptions,
    Takes,
    Time,
    at_any_cycle_time,
    declared_options,
    flag,
    load_file,
    printable,
    project,
    quote,
    read_draft,
    set_cycle_time,
)


def settings(pairs: Iterable[str]) -> dict[str, Any]:
    """The parameters that were given as NAME=VALUE.

    A value is a number, true or false where it reads as one, and text otherwise.
    """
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


def reading(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that say how to read a line, and those that give it rules."""
    for option in reversed(declared_options().values()):
        flags = map(flag, (option.name, *option.aliases))
        details: dict[str, Any] = {"multiple": option.is_repeatable, "metavar": option.metavar}
        if option.takes is Takes.SWITCH:
            details = {"is_flag": True, "default": None}
        command = click.option(*flags, help=option.help, **details)(command)
    return click.option("--cycle-time", help="Such as 90, 1.5min or 1:30. Overrides the file's.")(command)


def read_options(given: dict[str, Any]) -> ReadOptions:
    """From a command's arguments, by name."""
    return ReadOptions(**{name: given[name] for name in declared_options()})


def project_in(file: Path) -> Any:
    """The scenario that the editor had open, if the file is a project."""
    text = load_file(file).text if file.suffix.lower() == ".json" and file.is_file() else ""
    return project.active_scenario(text, str(file)) if project.recognises(text) else None


def read_line(
    file: Path,
    given: dict[str, Any],
    keep_cycle_time: bool,
    saved: ReadOptions | None = None,
    may_be_overloaded: bool = False,
) -> tuple[Line, Time | None]:
    """The line, and the cycle time if the options set one. `given` holds a command's arguments, by name."""
    options = read_options(given)
    draft = read_draft(file if file.exists() else EXAMPLES.get(str(file), file), options, saved)
    is_set = given["cycle_time"] is not None or options.demand is not None
    set_cycle_time(draft, given["cycle_time"], options, keeps_own=keep_cycle_time)
    cycle_time = draft.cycle_time if is_set else None
    if not keep_cycle_time:
        draft.cycle_time = None
    if may_be_overloaded and (own := draft.cycle_time) is not None:  # even by one task alone
        draft.cycle_time = None
        return at_any_cycle_time(draft.build(), own), cycle_time
    return draft.build(), cycle_time


def save_all(result: Result | Balance, paths: tuple[Path, ...]) -> None:
    """One file that cannot be written does not cost the others."""
    problems: list[str] = []
    for path in paths:
        try:
            result.save(path)
            print(f"Wrote {printable(str(path))}.", file=sys.stderr)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
