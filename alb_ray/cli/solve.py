"""alb solve"""

import shutil
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Exit, Option

import alb_ext
from alb_ext._times import show
from alb_ext.output import records, terminal
from alb_ext.output.safe import printable
from alb_ext.output.save import check_target
from alb_ext.solve import METHODS, method_parameters
from alb_ray.cli import options
from alb_ray.cli.progress import ProgressLine

_SHORTCUTS = ("profile", "iterations", "evaluations", "work_limit", "memory_limit", "smooth")


def solve(
    context: Context,
    file: Annotated[Path, Argument(help="A spreadsheet, CSV, JSON, .alb or .IN2 file; or the word 'example'.")],
    cycle_time: options.CycleTime = None,
    demand: options.Demand = None,
    available: options.Available = None,
    stations: Annotated[
        str | None,
        Option(help="M: the shortest cycle. LOW..HIGH: the most efficient line. M with a cycle time: is it feasible?"),
    ] = None,
    out: Annotated[
        list[Path] | None, Option(help="Write .html, .xlsx, .csv, .json, .svg, .png or .pdf. May be repeated.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    method: Annotated[str, Option(help=f"One of {', '.join(METHODS)}.")] = "auto",
    time_limit: Annotated[float | None, Option(help="In seconds.  [default for auto and exact: 10]")] = None,
    threads: Annotated[int, Option(help="For auto and exact.")] = 1,
    seed: Annotated[int, Option(help="Of the random numbers.")] = 0,
    smooth: Annotated[float | None, Option(help="Seconds to spend on evening out the loads.")] = None,
    work_limit: Annotated[float | None, Option(help="Millions of steps: a limit that repeats exactly.")] = None,
    memory_limit: Annotated[float | None, Option(help="In MB.  [default: 2048]")] = None,
    profile: Annotated[str | None, Option(help="For the metaheuristics: printed or authors.")] = None,
    iterations: Annotated[int | None, Option(help="For the metaheuristics.  [default: 500]")] = None,
    evaluations: Annotated[int | None, Option(help="For the metaheuristics.")] = None,
    parameters: Annotated[list[str] | None, Option("--set", help="A parameter of the method, as NAME=VALUE.")] = None,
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
    """Balance a line."""
    given: dict[str, Any] = context.params
    chosen = {name: given[name] for name in _SHORTCUTS if given[name] is not None} | options.settings(parameters or ())
    method_parameters(method, chosen)
    line, cycle = options.read_line(file, given, keep_cycle_time=stations is None)
    for path in out or ():
        check_target(path, line)
    print(*map(printable, [f"Read {file}.", *line.notes]), "", sep="\n", file=sys.stderr if as_json else sys.stdout)
    if stations is None and line.cycle_time is None:
        raise alb_ext.InputError(
            f"{file}: the cycle time is missing. Give --cycle-time (at least {show(max(line.times.values()))}, the "
            "longest task); or --demand with --available; or --stations M, or LOW..HIGH, to find the shortest cycle"
        )
    progress = ProgressLine()
    try:
        result = alb_ext.solve(
            line, method, cycle_time=None if stations is None else cycle, stations=stations, seed=seed,
            time_limit=time_limit, threads=threads, progress=progress, **chosen,
        )  # fmt: skip
    finally:
        progress.clear()
    if as_json:
        print(records.to_json(line, result._balance, result))
    else:
        print(terminal.describe(result, shutil.get_terminal_size((100, 24)).columns, options.bar_blocks()))
    for path in out or () if result._balance else ():
        result.save(path)
        print(f"Wrote {printable(str(path))}.", file=sys.stderr)
    raise Exit(130 if result.stopped_by == "interrupt" else 0 if result._balance else 1)
