"""The stations that a command looks at without solving: those of a saved balance, or today's."""

from pathlib import Path
from typing import Any, NamedTuple

from alb_app.cli import options
from alb_ext import InputError, Line
from alb_ext.toolkit import TIME_OPTIONS, Plan, SavedBalance, read_saved, saved_with, settled_today, show, view


class Standing(NamedTuple):
    line: Line
    plan: Plan
    notes: list[str]
    scenario: Any  # of a project, if it is one
    has_own_pace: bool  # no option sets the cycle time


def standing_line(file: Path, balance: Path | None, given: dict[str, Any]) -> Standing:
    scenario = options.project_in(balance or file)
    if scenario:
        balance = balance or file
    if balance is None:
        line, given_cycle = options.read_line(file, given, keep_cycle_time=True, may_be_overloaded=True)
        plan, notes = settled_today(view(line)), list[str]()
        if not plan:
            raise InputError(
                f"{file}: it has no station column, so name a saved balance after it; alb solve --out saves one"
            )
    else:
        line, given_cycle, notes = _line_for(file, balance, given)
        plan = read_saved(balance, line).plan
    return Standing(line, plan, notes, scenario, given_cycle is None)


def _line_for(file: Path, balance: Path, given: dict[str, Any]) -> tuple[Line, Any, list[str]]:
    """As it was read when the balance was saved; the cycle time, if the options set one; and what to say of that."""
    saved, notes = saved_with(balance), []
    if not (file.is_file() and saved_with(file).is_by_alb):  # whose times are final
        names_times = any(given[name] for name in TIME_OPTIONS if name != "model")
        own = {name: value for name, value in saved.time_options.items() if not (names_times and name in TIME_OPTIONS)}
        given = given | {name: value for name, value in own.items() if not given.get(name)}
    line, given_cycle = options.read_line(
        file, given, keep_cycle_time=True, may_be_overloaded=True, saved=saved.options
    )
    found = read_saved(balance, line)
    if found.implied_efficiency and not given["efficiency"] and view(line).origin.efficiency == 1:
        notes.append(
            f"The balance was saved with times that are the line's at {show(100 * found.implied_efficiency)}%."
        )
        given = given | {"efficiency": str(float(found.implied_efficiency))}
        line, given_cycle = options.read_line(
            file, given, keep_cycle_time=True, may_be_overloaded=True, saved=saved.options
        )
    if given_cycle is None and found.has_a_pace:
        line = _at_its_pace(line, found, saved.own_cycle_time, notes)
    return line, given_cycle, notes


def _at_its_pace(line: Line, saved: SavedBalance, earlier_cycle_time: str | None, notes: list[str]) -> Line:
    """The line's own cycle time holds, unless the balance was asked for at another while the file said the same."""
    fields, cycle = view(line), saved.cycle_time
    if cycle == fields.cycle_time:
        return line
    if fields.cycle_time is not None and earlier_cycle_time != fields.origin.own_cycle_time:
        earlier = "" if cycle is None else f"; the balance was saved at {show(cycle)}"
        notes.append(f"Cycle time: {show(fields.cycle_time)}, the line's own{earlier}.")
        return line
    if cycle is not None:
        own = "" if fields.cycle_time is None else f"; the line's own is {show(fields.cycle_time)}"
        notes.append(f"Cycle time: {show(cycle)}, as saved with the balance{own}.")
    try:
        return line.with_cycle_time(cycle)
    except InputError:
        print(f"Infeasible: the longest task does not fit the saved cycle time of {show(cycle or 0)}.")
        raise SystemExit(1) from None
