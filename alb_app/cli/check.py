"""alb check"""

import shutil
from pathlib import Path
from typing import Any

import click

from alb_app.cli import options
from alb_ext import Balance, InputError
from alb_ext.toolkit import Arrangement, measures, printable, read_arrangement, show, station_lines, view


@click.command()
@click.argument("file", type=Path)
@click.argument("balance", type=Path, required=False)
@options.reading
def check(file: Path, balance: Path | None, **given: Any) -> None:
    """Verify a balance against a line, and list every rule that it breaks.

    BALANCE is a JSON, CSV or XLSX file that `alb solve` wrote, edited or not. Without it, the current stations in FILE
    are checked.
    """
    line, given_cycle = options.read_line(file, given, keep_cycle_time=True)
    arrangement, saved_cycle = (Arrangement.current(line), None) if balance is None else read_arrangement(balance, line)
    if arrangement is None:
        raise InputError(f"{file}: it has no station column, so name a saved balance to check")
    notes = [f"Read {file}.", *line.notes]
    if given_cycle is None and saved_cycle is not None and float(saved_cycle) != line.cycle_time:
        own = "" if line.cycle_time is None else f"; the line's own is {show(line.cycle_time)}"
        notes.append(f"Cycle time: {show(saved_cycle)}, as saved with the balance{own}.")
        if saved_cycle < max(view(line).times):
            print(f"Infeasible: the longest task does not fit the saved cycle time of {show(saved_cycle)}.")
            raise SystemExit(1)
        line = line.with_cycle_time(saved_cycle)
    if line.cycle_time is None:
        notes.append("No cycle time is given, so the fullest station sets it.")
    width = shutil.get_terminal_size((100, 24)).columns
    print(*map(printable, notes), "", *station_lines(line, arrangement, width, options.bar_blocks()), "", sep="\n")
    if problems := arrangement.broken_rules(line):
        print("Infeasible. The balance breaks these rules:", *(f"  {printable(rule)}" for rule in problems), sep="\n")
        raise SystemExit(1)
    print(*(f"{label}: {value}" for label, value in measures(Balance(line, arrangement.stations))), sep="\n")
    print("\nFeasible: the balance keeps every rule.")
