"""alb check"""

import shutil
from pathlib import Path
from typing import Any

import click

from alb_app.cli import options
from alb_ext import InputError, Line
from alb_ext.toolkit import (
    TIME_OPTIONS,
    SavedBalance,
    broken_rules,
    from_plan,
    measures,
    printable,
    provisos,
    read_saved,
    saved_with,
    settled_today,
    show,
    station_lines,
    view,
)


@click.command()
@click.argument("file", type=Path)
@click.argument("balance", type=Path, required=False)
@options.reading
def check(file: Path, balance: Path | None, **given: Any) -> None:
    """Verify a balance against a line, and list every rule that it breaks.

    BALANCE is a JSON, CSV or XLSX file that `alb solve` wrote, edited or not. Without it, the current stations in FILE,
    or a project's, are checked. The rules that BALANCE was saved with hold, unless an option overrides them.
    """
    scenario = options.project_in(balance or file)
    if scenario:
        balance = balance or file
    if balance is None:
        line, given_cycle = options.read_line(file, given, keep_cycle_time=True)
        plan, notes = settled_today(view(line)), list[str]()
        if not plan:
            raise InputError(f"{file}: it has no station column, so name a saved balance to check")
    else:
        line, given_cycle, notes = _line_for(file, balance, given)
        plan = read_saved(balance, line).plan
    if line.cycle_time is None:
        notes.append("No cycle time is given, so the fullest station sets it.")
    width = shutil.get_terminal_size((100, 24)).columns
    notes = [f"Read {file}.", *line.notes, *notes]
    print(*map(printable, notes), "", *station_lines(line, plan, width, options.bar_blocks()), "", sep="\n")
    problems = broken_rules(view(line), plan)
    if scenario:
        from alb_app.cli import projects  # pydantic is slow to import

        line, problems = projects.checked(line, scenario, has_own_pace=given_cycle is None)
    if problems:
        print("Infeasible. The balance breaks these rules:", *(f"  {printable(rule)}" for rule in problems), sep="\n")
    else:
        checked = projects.own_balance(line, scenario) if scenario else from_plan(line, plan)
        print(*(f"{label}: {value}" for label, value in measures(checked)), sep="\n")
        print(f"\n{provisos(line)}Feasible: the balance keeps every rule.")
    for caution in view(line).origin.cautions:
        print(printable(f"Note: {caution}"))
    if problems:
        raise SystemExit(1)


def _line_for(file: Path, balance: Path, given: dict[str, Any]) -> tuple[Line, Any, list[str]]:
    """As it was read when the balance was saved; the cycle time, if the options set one; and what to say of that."""
    saved, notes = saved_with(balance), []
    if not (file.is_file() and saved_with(file).is_by_alb):  # whose times are final
        names_times = any(given[name] for name in TIME_OPTIONS if name != "model")
        own = {name: value for name, value in saved.time_options.items() if not (names_times and name in TIME_OPTIONS)}
        given = given | {name: value for name, value in own.items() if not given.get(name)}
    line, given_cycle = options.read_line(file, given, keep_cycle_time=True, saved=saved.options)
    found = read_saved(balance, line)
    if found.implied_efficiency and not given["efficiency"] and view(line).origin.efficiency == 1:
        notes.append(
            f"The balance was saved with times that are the line's at {show(100 * found.implied_efficiency)}%."
        )
        given = given | {"efficiency": str(float(found.implied_efficiency))}
        line, given_cycle = options.read_line(file, given, keep_cycle_time=True, saved=saved.options)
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
