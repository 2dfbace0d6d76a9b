"""Stations with a schedule: the published two-sided and set-up cases, and lines with sides, crews and tools.

Each schedule is checked here, apart from alb's own checker. The engine was tuned on every second case of each set.
"""

import csv
import json
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path

from common import header, parser, row
from schedules_peer import cp_sat

import alb_ext


def setup_time(line, before, after, is_return=False):
    time = 0
    for rule in line.rules:
        if isinstance(rule, alb_ext.Setups):
            time += (
                (rule.returns if is_return and rule.returns is not None else rule.times).get(before, {}).get(after, 0)
            )
        if isinstance(rule, alb_ext.Setup) and len({rule.values.get(before), rule.values.get(after)} - {None}) == 2:
            time += rule.time
    return time


def manning(line):
    """The operators that a station may have, and for each task its crew and its side."""
    for rule in line.rules:
        if isinstance(rule, alb_ext.TwoSided):
            return {"L", "R"}, {task: 2 for task, side in rule.sides.items() if side == "B"}, rule.sides
        if isinstance(rule, alb_ext.MultiManned):
            return set(range(1, rule.limit + 1)), rule.crews, {}
    return {1}, {}, {}


def check(line, schedule):
    """Returns the numbers of operators and of stations."""
    (operators, crews, sides), times, cycle = manning(line), line.times, line.cycle_time
    rows, lanes = {}, {}
    for each in schedule:
        rows.setdefault(each["task"], []).append(each)
        lanes.setdefault((each["station"], each["operator"]), []).append(each)
        assert each["operator"] in operators
        assert sides.get(each["task"], "B") in ("B", each["operator"])
        assert 0 <= each["start"] <= cycle - times[each["task"]]
    for task in line.tasks:
        assert len({each["operator"] for each in rows[task]}) == len(rows[task]) == crews.get(task, 1)
        assert len({(each["station"], each["start"]) for each in rows[task]}) == 1
    for before, after in line.precedence:
        one, other = rows[before][0], rows[after][0]
        assert (one["station"], one["start"] + times[before]) <= (other["station"], other["start"])
    for lane in lanes.values():
        lane.sort(key=lambda each: each["start"])
        for one, other in pairwise(lane):
            assert one["start"] + times[one["task"]] + setup_time(line, one["task"], other["task"]) <= other["start"]
        first, last = lane[0], lane[-1]
        back = setup_time(line, last["task"], first["task"], is_return=True)
        assert last["start"] + times[last["task"]] + back <= cycle + first["start"]
    return len(lanes), len({station for station, _ in lanes})


def read_case(path, words):
    options = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    return alb_ext.read(path, **options)


def solve_case(case, seconds):
    line, first = read_case(case["path"], case.get("options", [])), []
    started = time.perf_counter()
    result = alb_ext.solve(line, time_limit=seconds, progress=lambda _: first.append(time.perf_counter() - started))
    operators, stations = check(line, result.balance.schedule)
    assert result.lower_bound <= int(case["upper"])
    return operators, stations, result.optimal, first[0], result.lower_bound


def report(name, cases, arguments):
    for half in arguments.half or ("tuning", "other"):
        own = cases[half == "other" :: 2]
        with ProcessPoolExecutor(arguments.processes) as pool:
            found = list(pool.map(solve_case, own, [arguments.seconds] * len(own)))
        operators, stations, proven, first, _ = zip(*found, strict=True)
        known = [int(case.get("pereira_ritt") or case["upper"]) for case in own]
        above = sum(ours > theirs for ours, theirs in zip(operators, known, strict=True))
        row(name, half, len(own), sum(operators), sum(known), above, sum(proven), sum(stations), f"{max(first):.2f}")
        if arguments.list:
            pairs = zip(own, found, known, strict=True)
            print(*(f"{case['path'].stem}:{ours[0]}/{theirs}/{ours[4]}" for case, ours, theirs in pairs if not ours[2]))


def against_peer(case, seconds):
    """Our operators, and those of CP-SAT or None. It starts from a quick balance of ours."""
    line = read_case(case["path"], case["options"])
    if len(line) > 100:
        return None
    start = alb_ext.solve(line, "rpw").balance
    theirs = cp_sat(line, manning(line), start, seconds)
    return solve_case(case, seconds)[0], theirs and check(line, theirs)[0]


def report_peer(arguments):
    cases = cases_of("generated", arguments)
    with ProcessPoolExecutor(arguments.processes) as pool:
        pairs = list(filter(None, pool.map(against_peer, cases, [arguments.seconds] * len(cases))))
    signs = Counter(
        "no balance" if not peer else "worse" if peer > own else "better" if peer < own else "equal"
        for own, peer in pairs
    )
    print(f"\nCP-SAT on {len(pairs)} lines: {dict(signs)}")


def cases_of(name, arguments):
    if name == "generated":
        cases = json.loads((arguments.cases / "cases.json").read_text())
        return [case | {"path": arguments.cases / case["file"]} for case in cases]
    table, suffix = ("two-sided", ".txt") if name == "two-sided" else ("setups", ".alb")
    cases = [
        {"path": arguments.data / table / (known["instance"] + suffix), "upper": known.get("operators")} | known
        for known in csv.DictReader((arguments.best_known / f"{table}.csv").open())
        if name == "two-sided" or known["instance"].startswith(name)
    ]
    return [case for case in cases if case["path"].exists()]


def main():
    options = parser(__doc__, with_tables=True)
    options.add_argument(
        "sets", nargs="*", default=["two-sided", "SBF1", "SBF2", "generated"], help="or peer, for CP-SAT"
    )
    options.add_argument("--cases", type=Path, help="the folder with cases.json, for the generated lines")
    options.add_argument("--seconds", type=float, default=10)
    options.add_argument("--processes", type=int, default=1, help="cases at once, each on one thread")
    options.add_argument("--half", action="append", choices=["tuning", "other"])
    options.add_argument("--list", action="store_true", help="each case that is not proven: ours, theirs, our bound")
    arguments = options.parse_args()
    header(
        "Set", "Half", "Cases", "Operators", "The table's", "Above it", "Proven", "Stations", "Latest first balance (s)"
    )
    for name in arguments.sets:
        if name == "peer":
            report_peer(arguments)
        else:
            report(name, cases_of(name, arguments), arguments)


if __name__ == "__main__":
    main()
