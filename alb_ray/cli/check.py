"""alb check"""

import shutil
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit

from alb_ext import Balance, InputError
from alb_ext._times import show
from alb_ext.formats.balances import read_arrangement
from alb_ext.output.current import Arrangement
from alb_ext.output.facts import measures
from alb_ext.output.safe import printable
from alb_ext.output.terminal import station_lines
from alb_ray.cli import options


def check(
    context: Context,
    file: Annotated[Path, Argument(help="The line.")],
    balance: Annotated[
        Path | None, Argument(help="A saved balance: JSON, CSV or XLSX.  [default: the line's current stations]")
    ] = None,
    cycle_time: options.CycleTime = None,
    demand: options.Demand = None,
    available: options.Available = None,
    sheet: options.Sheet = None,
    id_column: options.Column = None,
    time_column: options.Column = None,
    predecessor_column: options.Column = None,
    successor_column: options.Column = None,
    station_column: options.Column = None,
    arcs: options.Arcs = None,
    time_unit: options.TimeUnit = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
) -> None:
    """Verify a balance against a line, and list every rule that it breaks."""
    line, given_cycle = options.read_line(file, context.params, keep_cycle_time=True)
    arrangement, saved_cycle = (Arrangement.current(line), None) if balance is None else read_arrangement(balance, line)
    if arrangement is None:
        raise InputError(f"{file}: it has no station column, so name a saved balance to check")
    notes = [f"Read {file}.", *line.notes]
    if given_cycle is None and saved_cycle is not None and float(saved_cycle) != line.cycle_time:
        own = "" if line.cycle_time is None else f"; the line's own is {show(line.cycle_time)}"
        notes.append(f"Cycle time: {show(saved_cycle)}, as saved with the balance{own}.")
        if saved_cycle < max(line._times):
            print(f"Infeasible: the longest task does not fit the saved cycle time of {show(saved_cycle)}.")
            raise Exit(1)
        line = line.with_cycle_time(saved_cycle)
    if line.cycle_time is None:
        notes.append("No cycle time is given, so the fullest station sets it.")
    width = shutil.get_terminal_size((100, 24)).columns
    print(*map(printable, notes), "", *station_lines(line, arrangement, width, options.bar_blocks()), "", sep="\n")
    if problems := arrangement.broken_rules(line):
        print("Infeasible. The balance breaks these rules:", *(f"  {printable(rule)}" for rule in problems), sep="\n")
        raise Exit(1)
    print(*(f"{label}: {value}" for label, value in measures(Balance(line, arrangement.stations))), sep="\n")
    print("\nFeasible: the balance keeps every rule.")
