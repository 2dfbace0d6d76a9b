"""Lines with people: the published worker-assignment cases, the garment chains, and a long generated line.

Each balance is checked here, from the file's own numbers. The engine was tuned on every second case of each set.
"""

import csv
import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from itertools import pairwise

from common import alone, header, parser, peak_megabytes, row

import alb_ext


def check(result, times, arcs, bundle=1):
    """`times` goes by person, and then by task. Returns the cycle time."""
    balance = result.balance
    shares = balance.shares or [dict.fromkeys(tasks, 1) for tasks in balance.stations]
    order = [task for units in shares for task, count in units.items() for _ in range(count)]
    first, last = ({task: at for at, task in pairs} for pairs in (reversed(list(enumerate(order))), enumerate(order)))
    assert sorted(first) == sorted(balance.line.tasks)
    assert all(last[task] - first[task] + 1 == order.count(task) == bundle for task in first)
    assert all(last[before] < first[after] for before, after in arcs)
    assert len(set(balance.staff)) == len(shares)
    pairs = zip(balance.staff, shares, strict=True)
    return max(sum(times[name][task] * count for task, count in units.items()) for name, units in pairs) / bundle


def assignment_case(path, _, seconds):
    rows = [text.split() for text in path.read_text().splitlines() if text.strip()]
    count = int(rows[0][0])
    times = {
        f"P{person + 1:02}": {
            str(task): Fraction(rows[task][person]) for task in range(1, count + 1) if rows[task][person] != "Inf"
        }
        for person in range(len(rows[1]))
    }
    result = alb_ext.solve(alb_ext.read(path), time_limit=seconds)
    return check(result, times, [arc for arc in rows[count + 1 :] if arc[0] != "-1"]), result.optimal, result.seconds


def garment_case(path, known, seconds):
    words = [word for word in path.read_text().split() if word[0].isdigit()]
    count, bundle = int(words[0]), int(known["share"])
    tasks = [str(task + 1) for task in range(count)]
    standard, *rows = (dict(zip(tasks, map(Fraction, words[at:]), strict=False)) for at in range(2, len(words), count))
    times = {f"P{number}": own for number, own in enumerate(rows)}
    people = [alb_ext.Person(name, own) for name, own in times.items()]
    line = alb_ext.Line(standard, list(pairwise(tasks)), people=people, rules=[alb_ext.Share(bundle)])
    result = alb_ext.solve(line, time_limit=seconds)
    return bundle * check(result, times, line.precedence, bundle), result.optimal, result.seconds


def report(name, solve_case, cases, arguments):
    for half in arguments.half or ("tuning", "other"):
        own = cases[half == "other" :: 2]
        with ProcessPoolExecutor(arguments.processes) as pool:
            found = list(pool.map(solve_case, *zip(*own, strict=True), [arguments.seconds] * len(own)))
        gaps = [
            100 * (float(value) / float(known["upper"]) - 1)
            for (value, _, _), (_, known) in zip(found, own, strict=True)
        ]
        assert all(value >= float(known["lower"]) - 1e-4 for (value, _, _), (_, known) in zip(found, own, strict=True))
        assert not any(is_proven and gap > 1e-3 for (_, is_proven, _), gap in zip(found, gaps, strict=True))
        reached, proven = sum(gap < 1e-3 for gap in gaps), sum(each[1] for each in found)
        row(
            name,
            half,
            len(own),
            reached,
            proven,
            f"{sum(gaps) / len(gaps):.3f}",
            f"{sum(each[2] for each in found):.0f}",
        )
        if arguments.list:
            print(
                *(
                    f"{known['instance']}:{gap:.2f}"
                    for (_, known), gap in zip(own, gaps, strict=True)
                    if abs(gap) > 1e-3
                )
            )


def long_line():
    line = alb_ext.generate(500, 0.6, "short", rules="team-sharing", seed=1).with_cycle_time(None)
    first = []
    started = time.perf_counter()
    result = alb_ext.solve(line, time_limit=10, progress=lambda _: first.append(time.perf_counter() - started))
    gap = 100 * (result.cycle_time / result.lower_bound - 1)
    text = f"{len(line.people)} people: a first balance in {first[0]:.2f} s; {gap:.1f}% above its bound after 10 s"
    return f"{text}; {peak_megabytes():.0f} MB"


def main():
    options = parser(__doc__, with_tables=True)
    options.add_argument("sets", nargs="*", default=["small", "large", "garment", "long"])
    options.add_argument("--seconds", type=float, default=10)
    options.add_argument("--processes", type=int, default=1, help="cases at once, each on one thread")
    options.add_argument("--half", action="append", choices=["tuning", "other"])
    options.add_argument("--list", action="store_true", help="the cases that differ from the best known")
    arguments = options.parse_args()

    def cases(name, suffix=""):
        rows = csv.DictReader((arguments.best_known / f"{name}.csv").open())
        paths = ((arguments.data / name / (known["instance"] + suffix), known) for known in rows)
        return [(path, known) for path, known in paths if path.exists()]

    header("Set", "Half", "Cases", "Reach the best known", "Proven", "Mean gap (%)", "Seconds")
    for name in {"small", "large"}.intersection(arguments.sets):
        own = [case for case in cases("alwabp") if (int(case[1]["tasks"]) > 30) == (name == "large")]
        report(name, assignment_case, own, arguments)
    for name in ("Battarra,etal/", "setII/", "setIII/") if "garment" in arguments.sets else ():
        report(
            name, garment_case, [case for case in cases("garment", ".txt") if name in case[1]["instance"]], arguments
        )
    if "long" in arguments.sets:
        print(alone(long_line))


if __name__ == "__main__":
    main()
