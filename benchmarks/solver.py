"""The default solver on the published sets, with one thread. Every balance and bound is checked here."""

import csv
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from common import header, parser, row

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


def arguments_of(description):
    options = parser(description)
    options.add_argument("--best-known", type=Path, required=True, help="the folder of otto.csv and scholl-*.csv")
    options.add_argument("--time-limit", type=float, default=10)
    return options


if __name__ == "__main__":
    options = arguments_of(__doc__)
    options.add_argument("sets", nargs="*", default=SETS)
    options.add_argument("--method", default="auto")
    options.add_argument("--every", type=int, default=1, help="take every n-th case")
    options.add_argument("--jobs", type=int, default=1, help="cases to solve side by side")
    options.add_argument("--verbose", action="store_true", help="list the cases that take over a second")
    arguments = options.parse_args()
    header(
        "Set", "Cases", "Proven", "Total", "Table's total", "Better", "Worse", "Contradictions", "Seconds", "Longest"
    )
    for name in arguments.sets:
        run_set(name, arguments)
