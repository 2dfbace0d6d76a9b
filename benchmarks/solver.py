"""The default solver on the published sets and beside two peers, with one thread. Every balance is checked here."""

import csv
import math
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from common import alone, header, paper_line, parser, peak_megabytes, row
from solver_peers import cp_sat, didp

import alb_ext

SETS = ("scholl-1", "otto-20", "otto-50", "otto-100", "otto-1000", "scholl-2", "scholl-e")


def cases(name, data, tables):
    """(file, arguments, lower, upper), where the bounds are on stations, cycle time, or idle time."""
    files = {path.stem.upper(): path for path in data.rglob("*.*")}
    with (tables / f"{'otto' if name.startswith('otto') else name}.csv").open() as table:
        for entry in csv.DictReader(table):
            bounds = [int(entry[("idle_" if name == "scholl-e" else "") + key]) for key in ("lower", "upper")]
            if name == "scholl-1":
                yield files[entry["graph"]], {"cycle_time": int(entry["cycle_time"])}, *bounds
            elif name == "scholl-2":
                yield files[entry["graph"]], {"stations": int(entry["stations"])}, *bounds
            elif name == "scholl-e":
                yield (
                    files[entry["graph"]],
                    {"stations": (int(entry["min_stations"]), int(entry["max_stations"]))},
                    *bounds,
                )
            elif name == f"otto-{entry['tasks']}" and (name != "otto-1000" or int(entry["number"]) % 10 == 1):
                yield files[f"INSTANCE_N={entry['tasks']}_{entry['number']}"], {}, *bounds


def checked_loads(line, stations):
    station_of = {task: number for number, tasks in enumerate(stations) for task in tasks}
    assert sorted(task for tasks in stations for task in tasks) == sorted(line.tasks)
    assert all(station_of[before] <= station_of[after] for before, after in line.precedence)
    return [sum(line.times[task] for task in tasks) for tasks in stations]


def measure(options, case):
    file, arguments, lower, upper = case
    line = alb_ext.read(file)
    started = time.perf_counter()
    result = alb_ext.solve(line, **arguments, **options)
    seconds = time.perf_counter() - started
    loads, stations, bound = checked_loads(line, result.stations), arguments.get("stations"), result.lower_bound
    if stations is None:
        assert max(loads) <= arguments.get("cycle_time", line.cycle_time)
        value = len(loads)
    elif isinstance(stations, int):
        assert len(loads) <= stations
        value = max(loads)
    else:
        assert stations[0] <= len(loads) <= stations[1]
        value, bound = len(loads) * max(loads) - line.total_time, bound - line.total_time
    assert bound <= value
    assert result.optimal == (bound == value)
    return {
        "case": f"{file.stem} {arguments or ''}", "value": value, "bound": bound, "lower": lower, "upper": upper,
        "seconds": seconds, "proven": result.optimal, "contradicts": value < lower or bound > upper,
    }  # fmt: skip


def run_set(name, arguments):
    chosen = list(cases(name, arguments.data, arguments.best_known))[:: arguments.every]
    options = {"method": arguments.method, "time_limit": arguments.time_limit}
    found = []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for result in pool.map(partial(measure, options), chosen):
            found.append(result)
            if result["contradicts"] or (arguments.verbose and result["seconds"] > 1):
                print(
                    "   ",
                    *(f"{key}={value:.1f}" if key == "seconds" else f"{key}={value}" for key, value in result.items()),
                    flush=True,
                )
    counts = [sum(result[key] for result in found) for key in ("proven", "value", "upper")]
    better, worse = (sum(sign * (result["value"] - result["upper"]) > 0 for result in found) for sign in (-1, 1))
    seconds = [result["seconds"] for result in found]
    contradictions = sum(result["contradicts"] for result in found)
    row(name, len(found), *counts, better, worse, contradictions, f"{sum(seconds):.0f}", f"{max(seconds):.2f}")


def paper(arguments):
    header("The paper's instance", "Stations", "Proven", "Smoothness", "Seconds")
    for tasks in (20, 50, 100):
        line = paper_line(arguments.data, tasks)
        result = alb_ext.solve(line, arguments.method, time_limit=arguments.time_limit)
        idle = [line.cycle_time - load for load in checked_loads(line, result.stations)]
        assert min(idle) >= 0
        row(line.name, len(idle), result.optimal, f"{math.hypot(*idle):.2f}", f"{result.seconds:.2f}")


def solve_long_line(method, seconds):
    line, seen = alb_ext.generate(10_000), []
    result = alb_ext.solve(line, method, time_limit=seconds, progress=seen.append)
    assert max(checked_loads(line, result.stations)) <= line.cycle_time
    return (
        f"{seen[0].best} after {seen[0].seconds:.2f} s", f"{result.station_count} after {result.seconds:.1f} s",
        result.lower_bound, f"{peak_megabytes():.0f}",
    )  # fmt: skip


def long_line(arguments):
    header("10,000 tasks: first stations", "Last", "Bound", "Peak memory (MB)")
    row(*alone(solve_long_line, arguments.method, arguments.time_limit))


def ours(line, seconds):
    result = alb_ext.solve(line, time_limit=seconds)
    return result.stations, result.optimal


def measure_peer(solver, seconds, file):
    line = alb_ext.read(file)
    stations, proven = solver(line, seconds)
    assert stations is None or max(checked_loads(line, stations)) <= line.cycle_time
    return stations and len(stations), proven


def peers(arguments):
    header("Sample", "Solver", "Solved", "Proven", "Stations on those solved", "Ours on the same")
    for name, every in (("otto-100", 55), ("otto-1000", 14)):
        files = [case[0] for case in cases(name, arguments.data, arguments.best_known)][3::every]
        own = []
        for solver in (ours, cp_sat, didp):
            with ProcessPoolExecutor(arguments.jobs, multiprocessing.get_context("spawn")) as pool:
                found = list(pool.map(partial(measure_peer, solver, arguments.time_limit), files))
            own = own or found
            solved = [at for at, (count, _) in enumerate(found) if count]
            totals = [sum(results[at][0] for at in solved) for results in (found, own)]
            proofs = sum(proven for _, proven in found)
            row(f"{name}, {len(files)} cases", solver.__name__, len(solved), proofs, *totals)


if __name__ == "__main__":
    others = {"paper": paper, "long-line": long_line, "peers": peers}
    options = parser(__doc__, with_tables=True)
    options.add_argument("parts", nargs="*", default=[*SETS, *others], help="by default, all of %(default)s")
    options.add_argument("--time-limit", type=float, default=10)
    options.add_argument("--method", default="auto")
    options.add_argument("--every", type=int, default=1, help="take every n-th case")
    options.add_argument("--jobs", type=int, default=1, help="cases to solve side by side")
    options.add_argument("--verbose", action="store_true", help="list the cases that take over a second")
    arguments = options.parse_args()
    if unknown := set(arguments.parts) - {*SETS, *others}:
        options.error(f"no such part: {', '.join(unknown)}")
    if sets := [name for name in arguments.parts if name in SETS]:
        header("Set", "Cases", "Proven", "Total", "Table's", "Better", "Worse", "Contradictions", "Seconds", "Longest")
    for name in sets:
        run_set(name, arguments)
    for name, part in others.items():
        if name in arguments.parts:
            part(arguments)
