"""The default solver against another installation of alb, such as the last release, by their commands."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor

from common import header, parser, row
from released import run
from solver import cases


def command(python, file, *options):
    return json.loads(run(python, ["-m", "alb_ray", "solve", str(file.resolve()), "--json", *map(str, options)]))


def open_lines(arguments):
    """On the 1,000-task lines that the other does not prove in 10 s."""
    files = [case[0] for case in cases("otto-1000", arguments.data, arguments.best_known)]

    def solve_all(python, seconds):
        with ThreadPoolExecutor(arguments.jobs) as pool:
            return list(pool.map(lambda file: command(python, file, "--time-limit", seconds, "--threads", 1), files))

    first = dict(zip(files, solve_all(arguments.python, 10), strict=True))
    files = [file for file in files if not first[file]["optimal"]]
    results = {
        "The other, 10 s": [first[file] for file in files],
        "The other, 60 s": solve_all(arguments.python, 60),
        "This one, 10 s": solve_all(sys.executable, 10),
    }
    header(f"{len(files)} open lines", "Stations", "Bounds", "Proven", "Each line: stations/bound")
    for name, found in results.items():
        totals = (sum(result[key] for result in found) for key in ("station_count", "lower_bound", "optimal"))
        row(name, *totals, " ".join(f"{result['station_count']}/{result['lower_bound']}" for result in found))


def exact(arguments):
    """Scholl's 269, a command each. The two take turns."""
    found = {arguments.python: [], sys.executable: []}
    for file, given, _, optimum in cases("scholl-1", arguments.data, arguments.best_known):
        for python, results in found.items():
            results.append(command(python, file, "--method", "exact", "--cycle-time", given["cycle_time"]))
            assert results[-1]["station_count"] == optimum
    header("--method exact", "Proven", "Seconds of solving")
    for name, results in zip(("The other", "This one"), found.values(), strict=True):
        row(name, sum(result["optimal"] for result in results), f"{sum(result['seconds'] for result in results):.1f}")


if __name__ == "__main__":
    parts = {"open-lines": open_lines, "exact": exact}
    options = parser(__doc__, with_tables=True)
    options.add_argument("python", help="the Python of the other installation")
    options.add_argument("--only", choices=parts)
    options.add_argument("--jobs", type=int, default=1, help="open lines to solve side by side")
    arguments = options.parse_args()
    for name in [arguments.only] if arguments.only else parts:
        parts[name](arguments)
