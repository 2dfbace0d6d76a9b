"""Stations with a schedule: the published two-sided and set-up cases, and generated lines beside CP-SAT.

Each schedule is checked here, apart from alb's own checker.
"""

from collections import Counter
from functools import partial
from itertools import pairwise, product

from common import best_known, header, published, row, run_parts, side_by_side
from lines import report
from schedules_peer import cp_sat

import alb_ext


def setup_time(line, done, after, is_return=False):
    """`done` lists the operator's last whole cycle of tasks. A tool stays in hand until another is needed."""
    time = 0
    for rule in line.rules:
        if isinstance(rule, alb_ext.Setups):
            table = rule.returns if is_return and rule.returns is not None else rule.times
            time += table.get(done[-1], {}).get(after, 0)
        if isinstance(rule, alb_ext.Setup) and after in rule.values:
            in_hand = next(rule.values[task] for task in reversed(done) if task in rule.values)
            time += rule.time if in_hand != rule.values[after] else 0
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
        tasks = [each["task"] for each in lane]
        for at, (one, other) in enumerate(pairwise(lane), 1):
            setup = setup_time(line, tasks[at:] + tasks[:at], other["task"])
            assert one["start"] + times[one["task"]] + setup <= other["start"]
        back = setup_time(line, tasks, tasks[0], is_return=True)
        assert lane[-1]["start"] + times[tasks[-1]] + back <= cycle + lane[0]["start"]
    return len(lanes), len({station for station, _ in lanes})


def solve_published(seconds, known):
    line = alb_ext.read(
        published(f"{known['source']}/{known['name']}.{'alb' if known['source'] == 'setups' else 'txt'}")
    )
    result = alb_ext.solve(line, time_limit=seconds)
    assert result.lower_bound <= int(known["upper"])
    return check(line, result.balance.schedule)[0], result.optimal


def sets(arguments):
    header("Set", "Cases", "Proven", "Operators", "The table's", "Better", "Worse")
    setups = best_known("setups")
    for name, cases in (
        ("Two-sided", best_known("two-sided")),
        *(
            (f"Set-ups, {part}", [case for case in setups if case["name"].startswith(part)])
            for part in ("SBF1", "SBF2")
        ),
    ):
        counts, proofs = zip(*side_by_side(partial(solve_published, arguments.seconds), cases), strict=True)
        known = [int(case["upper"]) for case in cases]
        better, worse = (sum(sign * (a - b) > 0 for a, b in zip(counts, known, strict=True)) for sign in (-1, 1))
        row(name, len(cases), sum(proofs), f"{sum(counts):,}", f"{sum(known):,}", better, worse)


def against_peer(seconds, case):
    """CP-SAT starts from a quick balance of alb's."""
    family, tasks = case
    line = alb_ext.generate(tasks, rules=family, seed=tasks)
    result = alb_ext.solve(line, time_limit=seconds)
    ours = check(line, result.balance.schedule)[0]
    counts = Counter(lines=1, operators=ours, bound=result.lower_bound, proven=result.optimal)
    if tasks <= 100:
        schedule = cp_sat(line, manning(line), alb_ext.solve(line, "rpw").balance, seconds)
        theirs = check(line, schedule)[0] if schedule else ours + 1
        counts["level" if theirs == ours else "ahead" if theirs > ours else "behind"] += 1
    return counts


def families(arguments):
    cases = list(product(("sides", "crews", "tools", "sides-tools", "crews-tools"), (50, 100, 1000)))
    report([f"`{family}`" for family, _ in cases], side_by_side(partial(against_peer, arguments.seconds), cases))


if __name__ == "__main__":
    run_parts(__doc__, {"sets": sets, "families": families}, seconds=10.0)
