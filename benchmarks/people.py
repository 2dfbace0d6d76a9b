"""Lines with people: the published worker-assignment cases, and the garment chains.

Each balance is checked here, from the file's own numbers. garment-bundles.csv has the size of each chain's bundle, from
Pereira and Ritt's results (jordipereiragude/workload_allocation_chains on GitHub).
"""

import csv
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path

from common import best_known, header, published, row, run_parts, side_by_side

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


def assignment_case(seconds, known):
    path = published(f"alwabp/{known['name']}")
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


def garment_case(seconds, known):
    path = published(f"garment/{known['name']}.txt")
    with Path(__file__).with_name("garment-bundles.csv").open() as file:
        bundle = int(dict(csv.reader(file))[known["name"]])
    words = [word for word in path.read_text().split() if word[0].isdigit()]
    count = int(words[0])
    tasks = [str(task + 1) for task in range(count)]
    standard, *rows = (dict(zip(tasks, map(Fraction, words[at:]), strict=False)) for at in range(2, len(words), count))
    times = {f"P{number}": own for number, own in enumerate(rows)}
    people = [alb_ext.Person(name, own) for name, own in times.items()]
    line = alb_ext.Line(standard, list(pairwise(tasks)), people=people, rules=[alb_ext.Share(bundle)])
    result = alb_ext.solve(line, time_limit=seconds)
    return check(result, times, line.precedence, bundle), result.optimal, result.seconds


def sets(arguments):
    assignments = best_known("alwabp")
    small = [case for case in assignments if case["name"].startswith(("heskia", "roszieg"))]
    large = [case for case in assignments if case not in small][1 :: arguments.every]
    header("Set", "Cases", "Reach the best known", "Proven", "Mean gap to it", "Seconds in all")
    for name, solve_case, cases in (
        ("Worker assignment, 25 and 28 tasks", assignment_case, small),
        ("Worker assignment, 70 and 75 tasks", assignment_case, large),
        ("Garment chains", garment_case, best_known("garment")),
    ):
        values, proofs, seconds = zip(*side_by_side(partial(solve_case, arguments.seconds), cases), strict=True)
        assert all(value >= float(known["lower"]) for value, known in zip(values, cases, strict=True))
        gaps = [float(value) / float(known["upper"]) - 1 for value, known in zip(values, cases, strict=True)]
        assert not any(is_proven and gap > 1e-9 for is_proven, gap in zip(proofs, gaps, strict=True))
        reached, mean = sum(gap < 1e-9 for gap in gaps), round(sum(gaps) / len(gaps), 4) + 0
        row(name, len(cases), reached, sum(proofs), f"{mean:.2%}", f"{sum(seconds):.0f}")


if __name__ == "__main__":
    run_parts(__doc__, {"sets": sets}, seconds=10.0, every=4)
