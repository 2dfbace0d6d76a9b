"""alb check"""

import shutil
from pathlib import Path
from typing import Any

import click

from alb_app.cli import options
from alb_ext import InputError
from alb_ext.toolkit import (
    Arrangement,
    from_arrangement,
    holds_a_plan,
    measures,
    options_saved_with,
    printable,
    provisos,
    read_arrangement,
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
    is_own_balance = balance is None and file.is_file() and not given.get("station_column") and holds_a_plan(file)
    if scenario or is_own_balance:
        balance = balance or file
    line, given_cycle = options.read_line(
        file, given, keep_cycle_time=True, saved=options_saved_with(balance) if balance else None
    )
    arrangement, saved_cycle = Arrangement.current(line), None
    if balance is not None:
        arrangement, saved_cycle, _ = read_arrangement(balance, line)
    if arrangement is None:
        raise InputError(f"{file}: it has no station column, so name a saved balance to check")
    notes = [f"Read {file}.", *line.notes]
    if given_cycle is None and saved_cycle is not None and float(saved_cycle) != line.cycle_time:
        own = "" if line.cycle_time is None else f"; the line's own is {show(line.cycle_time)}"
        notes.append(f"Cycle time: {show(saved_cycle)}, as saved with the balance{own}.")
        if saved_cycle * view(line).most_operators < max(view(line).times) and not view(line).team:
            print(f"Infeasible: the longest task does not fit the saved cycle time of {show(saved_cycle)}.")
            raise SystemExit(1)
        line = line.with_cycle_time(saved_cycle)
    if line.cycle_time is None:
        notes.append("No cycle time is given, so the fullest station sets it.")
    if view(line).timing and not arrangement.crews:
        notes.append(
            "No schedule is given, so tasks are taken in the order of their rows. Another order may be quicker."
        )
    width = shutil.get_terminal_size((100, 24)).columns
    print(*map(printable, notes), "", *station_lines(line, arrangement, width, options.bar_blocks()), "", sep="\n")
    problems = arrangement.broken_rules(line)
    if scenario:
        from alb_app.cli import projects  # pydantic is slow to import

        line, problems = projects.checked(line, scenario, has_own_pace=given_cycle is None)
    if problems:
        print("Infeasible. The balance breaks these rules:", *(f"  {printable(rule)}" for rule in problems), sep="\n")
    else:
        checked = projects.own_balance(line, scenario) if scenario else from_arrangement(line, arrangement)
        print(*(f"{label}: {value}" for label, value in measures(checked)), sep="\n")
        print(f"\n{provisos(line)}Feasible: the balance keeps every rule.")
    for caution in view(line).origin.cautions:
        print(printable(f"Note: {caution}"))
    if problems:
        raise SystemExit(1)
