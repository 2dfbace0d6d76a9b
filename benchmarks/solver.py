"""The default solver on the published simple lines, and beside two peers. Every balance is checked here."""

from functools import partial

from common import alone, best_known, header, peak_megabytes, published, row, run_parts, side_by_side
from solver_peers import cp_sat, didp

import alb_ext
from alb_ray.data.find import find_files


def otto(tasks):
    """Of the longest lines, those whose numbers end in 1. A case is (file, question, row of the table)."""
    files = {path.stem: path for path in find_files(f"instance_n={tasks}_*.alb", None, None)}
    entries = (each for each in best_known("otto") if each["name"].startswith(f"instance_n={tasks}_"))
    return [(files[each["name"]], {}, each) for each in entries if tasks < 1000 or each["name"].endswith("1")]


def scholl(kind):
    files, cases = {path.stem.upper(): path for path in find_files("*.IN2", None, None)}, []
    for entry in best_known("scholl"):
        graph, is_a_u, _ = entry["name"].partition(" as a U")
        if entry["cycle_time"]:
            own, question = "u" if is_a_u else "fewest", {"cycle_time": int(entry["cycle_time"])}
        else:
            own, question = "range" if ".." in entry["stations"] else "shortest", {"stations": entry["stations"]}
        if own == kind:
            cases.append((files[graph], question, entry))
    return cases


SETS = {
    "Scholl, fewest stations": partial(scholl, "fewest"),
    **{f"Otto, {tasks:,} tasks": partial(otto, tasks) for tasks in (20, 50, 100, 1000)},
    "Scholl, shortest cycle": partial(scholl, "shortest"),
    "Scholl, most efficient": partial(scholl, "range"),
    "Scholl, as U-lines": partial(scholl, "u"),
}


def checked_loads(line, stations, return_leg=()):
    position = {task: number for number, tasks in enumerate(stations) for task in tasks}
    position |= {task: 2 * len(stations) - 1 - position[task] for task in return_leg}
    assert sorted(task for tasks in stations for task in tasks) == sorted(line.tasks)
    assert all(position[before] <= position[after] for before, after in line.precedence)
    return [sum(line.times[task] for task in tasks) for tasks in stations]


def measure(seconds, case):
    """The value of what the question minimises, whether it is proven, and the seconds."""
    file, question, known = case
    is_a_u = known["name"].endswith(" as a U")
    line = alb_ext.read(file, layout="u" if is_a_u else None)
    result = alb_ext.solve(line, **question, time_limit=seconds)
    loads = checked_loads(line, result.stations, result.balance.return_leg if is_a_u else ())
    least, is_a_range, most = question.get("stations", "").rpartition("..")
    if not most:
        assert max(loads) <= question.get("cycle_time", line.cycle_time)
        value = len(loads)
    else:
        assert int(least or 1) <= len(loads) <= int(most)
        value = max(loads) * (len(loads) if is_a_range else 1)
    assert float(known["lower"]) <= value and result.lower_bound <= float(known["upper"]), f"{known} is contradicted"
    assert result.optimal == (result.lower_bound == value)
    return value, result.optimal, result.seconds


def sets(arguments):
    header("Set", "Cases", "Proven", "Total", "The table's total", "Better", "Worse", "Seconds in all")
    for name, make in SETS.items():
        cases = make()[:: arguments.every]
        values, proofs, seconds = zip(*side_by_side(partial(measure, arguments.seconds), cases), strict=True)
        known = [int(entry["upper"]) for *_, entry in cases]
        better, worse = (sum(sign * (a - b) > 0 for a, b in zip(values, known, strict=True)) for sign in (-1, 1))
        row(name, len(cases), sum(proofs), f"{sum(values):,}", f"{sum(known):,}", better, worse, f"{sum(seconds):.0f}")


def solve_long_line(rules, seconds):
    line, seen = alb_ext.generate(500 if rules == "team-sharing" else 10_000, rules=rules, seed=1), []
    result = alb_ext.solve(
        line.with_cycle_time(None) if line.people else line, time_limit=seconds, progress=seen.append
    )
    gap = (result.cycle_time if line.people else result.operator_count) / result.lower_bound - 1
    return f"{seen[0].seconds:.2f}", f"{gap:.2%}", f"{peak_megabytes():.0f}"


def long_lines(arguments):
    header("Line", "Seconds to a first balance", "Above its bound at the end", "Peak memory (MB)")
    for name, rules in (
        ("10,000 tasks", None),
        ("10,000 tasks, with most of the rules", "all"),
        ("500 tasks, with people and sharing", "team-sharing"),
    ):
        row(name, *alone(solve_long_line, rules, arguments.seconds))


def ours(line, seconds):
    result = alb_ext.solve(line, time_limit=seconds)
    return result.stations, result.optimal


def measure_peer(solver, seconds, file):
    line = alb_ext.read(file)
    stations, is_proven = solver(line, seconds)
    assert stations is None or max(checked_loads(line, stations)) <= line.cycle_time
    return len(stations or ()), is_proven


def peers(arguments):
    header("Sample", "Solver", "Found a balance", "Proven", "Stations")
    for tasks, numbers in ((100, range(4, 526, 55)), (1000, range(31, 526, 140))):
        files = [published(f"instance_n={tasks}_{number}.alb") for number in numbers]
        for name, solver in (("alb", ours), ("CP-SAT", cp_sat), ("didppy", didp)):
            counts, proofs = zip(*side_by_side(partial(measure_peer, solver, arguments.seconds), files), strict=True)
            total = sum(counts) if all(counts) else ""
            row(f"{len(files)} lines of {tasks:,} tasks", name, sum(map(bool, counts)), sum(proofs), total)


if __name__ == "__main__":
    run_parts(__doc__, {"sets": sets, "long": long_lines, "peers": peers}, seconds=10.0, every=1)
