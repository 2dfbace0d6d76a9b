"""Lines with rules: one thread and 10 s each, with every balance checked by line_check.py."""

import argparse
import csv
import json
import re
import time
from collections import Counter, defaultdict
from pathlib import Path
from random import Random

from common import alone, header, peak_megabytes, row
from line_check import Case

import alb_ext


def read(path, words):
    options = {}
    for flag, value in re.findall(r"--([\w-]+)(?:\n(?!--)(.*))?", "\n".join(words)):
        name = flag.replace("-", "_")
        options[name] = [*options.get(name, []), value] if "=" in value else value or True
    return alb_ext.read(path, **options)


def solve(folder, case, seconds):
    """The result, the checked count and moves, and when the first balance came, reading included."""
    started, first = time.perf_counter(), []
    line = read(folder / case["file"], case["options"])
    result = alb_ext.solve(line, time_limit=seconds, progress=lambda _: first.append(time.perf_counter() - started))
    if result.status in ("infeasible", "unknown"):
        return result, None, None, None
    balance = result.balance
    checked = Case(folder / case["file"], case["options"]).check(
        balance.stations, balance.station_labels, balance.operators, balance.return_leg
    )
    return result, *checked, first[0]


def cases(folder, pattern):
    return [case for case in json.loads((folder / "cases.json").read_text()) if re.search(pattern, case["file"])]


def small(arguments):
    right = 0
    for case in (listed := cases(arguments.lines / "small", arguments.only)):
        result, count, moves, _ = solve(arguments.lines / "small", case, arguments.seconds)
        is_proven = result.optimal if count else result.status == "infeasible" and bool(result.conflict)
        has_right_moves = case.get("moves") is None or (moves == case["moves"] and result.moves_optimal)
        right += count == case["operators"] and is_proven and has_right_moves
    print(f"\nSmall lines: {right} of {len(listed)} are right and proven.")


def families(arguments):
    totals = defaultdict(Counter)
    header(
        "Line",
        "Operators",
        "Bound",
        "The table's",
        "First balance (s)",
        "Seconds",
        "Moves",
        "The table's",
        "Plain solve's",
    )
    for case in cases(arguments.lines, arguments.only):
        result, count, moves, first = solve(arguments.lines, case, arguments.seconds)
        rebalancing = ["", "", ""]
        if "--rebalance" in case["options"]:
            line = result.balance.line
            plain = alb_ext.Balance(line, alb_ext.solve(line.with_rules([])).stations)
            rebalancing = [f"{moves}{' (proven)' * result.moves_optimal}", case["moves"] or "", len(plain.moves)]
        row(
            case["file"][:-4],
            count,
            result.lower_bound,
            case["upper"],
            f"{first:.2f}",
            f"{result.seconds:.1f}",
            *rebalancing,
        )
        for name in (case["file"].partition("-")[0], "In all"):
            totals[name].update(
                lines=1,
                count=count,
                table=case["upper"],
                proven=result.optimal,
                better=count < case["upper"],
                worse=count > case["upper"],
            )
    header("Family", "Lines", "Operators", "The table's", "Proven", "Better", "Worse")
    for name in sorted(totals, key=lambda name: name == "In all"):
        row(name, *(totals[name][key] for key in ("lines", "count", "table", "proven", "better", "worse")))


def u_lines(arguments):
    totals = Counter()
    with (arguments.best_known / "scholl-u.csv").open() as file:
        table = [entry for entry in csv.DictReader(file) if re.search(arguments.only, entry["graph"])]
    for entry in table:
        line = alb_ext.read(next(arguments.data.rglob(f"{entry['graph']}.IN2")), entry["cycle_time"], layout="u")
        result = alb_ext.solve(line, time_limit=arguments.seconds)
        position = {task: at for at, tasks in enumerate(result.stations) for task in tasks}
        position |= {task: 2 * result.station_count - 1 - position[task] for task in result.balance.return_leg}
        assert sorted(result.balance.sequence) == sorted(line.tasks)
        assert all(position[before] <= position[after] for before, after in line.precedence)
        assert all(sum(line.times[task] for task in tasks) <= line.cycle_time for tasks in result.stations)
        assert result.station_count >= int(entry["lower"]) and result.lower_bound <= int(entry["upper"])
        above = result.station_count - int(entry["upper"])
        totals.update(proven=result.optimal, better=above < 0, worse=above > 0, seconds=result.seconds)
        if not result.optimal:
            print(
                f"Open: {entry['graph']} at {entry['cycle_time']}: {result.lower_bound} to {result.station_count}",
                flush=True,
            )
    print(f"\nU-lines: {len(table)} cases;", ", ".join(f"{name} {value:.0f}" for name, value in totals.items()))


def _long_line(seconds, shuffled):
    line = alb_ext.generate(10_000, rules="all", seed=1)
    if shuffled:  # the generator draws its rules round the order of the rows, which the solver tries
        order = Random(0).sample(line.tasks, len(line))
        models = [
            alb_ext.Model(each.name, {task: each.times[task] for task in order}, each.share) for each in line.models
        ]
        line = alb_ext.Line(models, line.precedence, line.cycle_time, rules=line.rules)
    first = []
    result = alb_ext.solve(line, time_limit=seconds, progress=lambda progress: first.append(progress.seconds))
    return (
        f"{first[0]:.1f}",
        result.operator_count,
        result.lower_bound,
        f"{result.seconds:.1f}",
        round(peak_megabytes()),
    )


def long_line(arguments):
    header("10,000 tasks", "First balance (s)", "Operators", "Bound", "Seconds", "Peak (MB)")
    for shuffled in (False, True):
        row("Rows shuffled" if shuffled else "As generated", *alone(_long_line, arguments.seconds, shuffled))


def peer(arguments):
    """CP-SAT gets one worker, the same time, and our first balance as a hint."""
    from lines_peer import cp_sat

    totals = Counter()
    for case in cases(arguments.lines, arguments.only):
        path = arguments.lines / case["file"]
        start = alb_ext.solve(read(path, case["options"]), smooth=0, progress=lambda _: True).balance
        _, *ours, _ = solve(arguments.lines, case, arguments.seconds)
        theirs = cp_sat(Case(path, case["options"]), start, arguments.seconds)
        ours = tuple(ours[: 1 + ("--rebalance" in case["options"])])
        theirs = theirs and theirs[: len(ours)]
        print(case["file"], ours, theirs, flush=True)
        totals[
            "no balance" if theirs is None else "better" if theirs < ours else "equal" if theirs == ours else "worse"
        ] += 1
    print("CP-SAT against alb:", dict(totals))


PARTS = {"peer": peer, "small": small, "families": families, "u": u_lines, "long": long_line}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--lines", type=Path, help="the folder of cases.json")
    parser.add_argument("--data", type=Path, help="a folder that holds Scholl's graphs")
    parser.add_argument("--best-known", type=Path, help="the folder of scholl-u.csv")
    parser.add_argument("--only", default="", help="a pattern for the cases' names")
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    for part in arguments.parts:
        PARTS[part](arguments)


if __name__ == "__main__":
    main()
