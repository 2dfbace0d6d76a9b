"""alb solve"""

import shutil
import sys
from pathlib import Path
from typing import Any, NoReturn

import click

import alb_ext
from alb_app.cli import options
from alb_app.cli.progress import ProgressLine
from alb_ext.toolkit import (
    METHODS,
    balance_of,
    check_target,
    configure,
    describe,
    moves_record,
    printable,
    real,
    show,
    to_json,
    view,
)

_SHORTCUTS = ("profile", "iterations", "evaluations", "work_limit", "memory_limit", "smooth")


@click.command()
@click.argument("file", type=Path)
@click.option(
    "--stations",
    metavar="M|LOW..HIGH",
    help="M: the shortest cycle. A range: the most efficient line. M with a cycle time: is that feasible?",
)
@click.option("--operators", metavar="N|LOW..HIGH", help="As --stations, counting operators.")
@click.option(
    "--out", type=Path, multiple=True, help="Write .html, .xlsx, .csv, .json, .svg, .png or .pdf; repeatable."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--repair", is_flag=True, help="Make the fewest moves that mend today's line, or a project's.")
@click.option("--method", default="auto", help=f"One of {', '.join(METHODS)}.")
@click.option("--time-limit", type=float, help="In seconds; by default 10 for auto and exact.")
@click.option("--threads", default=1, help="For auto and exact.")
@click.option("--seed", default=0, help="Of the random numbers.")
@click.option("--smooth", type=float, help="Seconds to spend on evening out the loads.")
@click.option("--work-limit", type=float, help="Millions of steps: a limit that repeats exactly.")
@click.option("--memory-limit", type=float, help="In MB; by default 2048.")
@click.option("--profile", help="For the metaheuristics: printed or authors.")
@click.option("--iterations", type=int, help="For the metaheuristics; by default 500.")
@click.option("--evaluations", type=int, help="For the metaheuristics.")
@click.option("--set", "parameters", multiple=True, metavar="NAME=VALUE", help="Any parameter of the method.")
@options.reading
def solve(file: Path, stations: str | None, out: tuple[Path, ...], as_json: bool, method: str, **given: Any) -> None:
    """Balance a line.

    FILE is a spreadsheet, a CSV, text, JSON, .alb or .IN2 file, or an example: "example", "example-sewing",
    "example-u", "example-team" or "example-two-sided".
    """
    chosen = {name: given[name] for name in _SHORTCUTS if given[name] is not None}
    chosen |= options.settings(given["parameters"])
    configure(method, chosen)
    asks_nothing = stations is None and all(given[name] is None for name in ("operators", "cycle_time", "demand"))
    scenario = options.project_in(file)
    if asks_nothing and scenario:
        given["operators"] = scenario.head_count()
    has_count = stations is not None or given["operators"] is not None
    line, cycle = options.read_line(file, given, keep_cycle_time=not has_count)
    for path in out:
        check_target(path, line)
    print(*map(printable, [f"Read {file}.", *line.notes]), "", sep="\n", file=sys.stderr if as_json else sys.stdout)
    if not has_count and line.cycle_time is None and not line.people and not view(line).origin.station_count:
        raise alb_ext.InputError(
            f"{file}: the cycle time is missing. Give --cycle-time (at least {show(max(line.times.values()))}, the "
            "longest task); or --demand with --available; or --stations M, or LOW..HIGH, to find the shortest cycle"
        )
    if given["repair"]:
        _repair(file, line, scenario, out, as_json, given | {"stations": stations})
    if scenario:
        from alb_app.cli import projects  # pydantic is slow to import
    with ProgressLine() as progress:
        result = alb_ext.solve(
            projects.pinned_line(line, scenario) if scenario else line,
            method,
            cycle_time=cycle if has_count else None,
            stations=stations,
            operators=given["operators"],
            seed=given["seed"],
            time_limit=given["time_limit"],
            threads=given["threads"],
            progress=progress,
            **chosen,
        )
    if scenario:
        result = projects.in_own_names(result, line, scenario)
    try:
        if as_json:
            print(to_json(result.balance.line if scenario and balance_of(result) else line, balance_of(result), result))
        else:
            print(describe(result, shutil.get_terminal_size((100, 24)).columns, options.bar_blocks()))
    finally:  # also when the reader of our output, such as `head`, has gone
        options.save_all(result, out if balance_of(result) else ())
    if result.stopped_by == "interrupt":
        raise SystemExit(130)
    raise SystemExit(0 if balance_of(result) else 1)


def _repair(
    file: Path, line: alb_ext.Line, scenario: Any, out: tuple[Path, ...], as_json: bool, given: dict[str, Any]
) -> NoReturn:
    from alb_app.cli import projects
    from alb_app.scenarios.posing import Posed

    count = str(given["operators"] or given["stations"] or "")
    if count and (not count.isdecimal() or given["cycle_time"] or given["demand"]):
        raise alb_ext.InputError("--repair keeps one pace: give a cycle time, a demand, or one number of operators")
    seconds = real("time_limit", 10 if given["time_limit"] is None else given["time_limit"], 0, 1e9)
    found = projects.repair(file, Posed(line, int(count) if count else None), scenario, seconds)
    if isinstance(found, alb_ext.Result):
        print(to_json(line, None, found) if as_json else describe(found))
        raise SystemExit(1)
    balance, repaired, text = found
    if as_json:
        text = to_json(balance.line, balance, None, **moves_record(repaired.moves), moves_optimal=repaired.is_fewest)
    print(text)
    options.save_all(balance, out)
    raise SystemExit(0)
