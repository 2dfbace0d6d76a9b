"""Bundle lines: alb beside HiGHS on the plain model, with one thread each. Every answer is checked here by itself.

python benchmarks/bundles.py [--cases FOLDER] [--seconds 10]

Without a folder the lines are generated. A folder has a `cases.json`, which names task tables and skill tables.
"""

import argparse
import json
import time
from collections import Counter
from fractions import Fraction
from pathlib import Path
from random import Random

import numpy as np
import psutil
from common import header, row
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import alb_ext

BUNDLE, MOST_TASKS, MOST_SHARERS, MOST_KINDS = 20, 3, 3, 2
SIZES = ((8, 5), (14, 9), (20, 12), (30, 22), (45, 40), (80, 60))  # tasks, and people
KINDS = ("lockstitch", "overlock", "twin needle", "bartack", "press", "coverstitch")


def generated(tasks, people, seed):
    random = Random(seed)
    machines = {str(task): random.choices(KINDS, (8, 5, 2, 1, 2, 2))[0] for task in range(1, tasks + 1)}
    team = []
    for number in range(people):
        skills = [KINDS[number % 2], KINDS[2 + number % 4], *random.sample(KINDS, 1)]
        paces = {skill: Fraction(random.randrange(60, 125, 5), 100) for skill in skills}
        team.append(alb_ext.Person(f"P{number + 1}", efficiencies=paces))
    rules = [alb_ext.Skills(machines), alb_ext.MaxKinds("Machine", machines, MOST_KINDS), alb_ext.Bundles()]
    rules += [alb_ext.Share(BUNDLE), alb_ext.MaxTasks(MOST_TASKS), alb_ext.MaxSharers(MOST_SHARERS)]
    times = {task: random.randint(12, 60) for task in machines}
    return alb_ext.Line(times, [], rules=rules, people=team, name=f"{tasks} tasks, {people} people")


def from_folder(folder):
    limits = {"max_tasks": MOST_TASKS, "max_sharers": MOST_SHARERS, "max_kinds": {"Machine": MOST_KINDS}}
    for case in json.loads((folder / "cases.json").read_text()):
        team = folder / case["options"][case["options"].index("--staff") + 1]
        options = {"staff": team, "skill_column": "Machine", "layout": "bundles", "share": BUNDLE, **limits}
        yield alb_ext.read(folder / case["file"], **options), case.get("annealed")


def unit_times(line):
    """Each task's machine, and the time of one unit for each (person, task) that is possible."""
    machines = next(rule.values for rule in line.rules if isinstance(rule, alb_ext.MaxKinds))
    return machines, {
        (person.name, task): time / float(person.efficiencies[machines[task]]) / BUNDLE
        for person in line.people
        for task, time in line.times.items()
        if machines[task] in person.efficiencies
    }


def checked_cycle(line, balance):
    machines, times = unit_times(line)
    assert len(set(balance.staff)) == len(balance.staff)
    assert sum(map(Counter, balance.shares), Counter()) == dict.fromkeys(line.tasks, BUNDLE)
    assert max(Counter(balance.sequence).values()) <= MOST_SHARERS
    assert all(len(own) <= MOST_TASKS and len({machines[task] for task in own}) <= MOST_KINDS for own in balance.shares)
    staffed = zip(balance.staff, balance.shares, strict=True)
    return max(sum(units * times[name, task] for task, units in own.items()) for name, own in staffed)


def by_highs(line, seconds):
    """The variables are the units and a flag for each pair, a flag for each person's machine, and the cycle time."""
    machines, times = unit_times(line)
    names = [("units", *pair) for pair in times] + [("has", *pair) for pair in times]
    names += [*{("uses", person, machines[task]): None for person, task in times}, "cycle"]
    column, rows = {name: at for at, name in enumerate(names)}, []
    for task in line.tasks:
        able = [person for person, own in times if own == task]
        rows.append(({("units", person, task): 1 for person in able}, BUNDLE, BUNDLE))
        rows.append(({("has", person, task): 1 for person in able}, 0, MOST_SHARERS))
    for person in (each.name for each in line.people):
        tasks = [task for own, task in times if own == person]
        rows.append(({("units", person, task): times[person, task] for task in tasks} | {"cycle": -1}, -np.inf, 0))
        rows.append(({("has", person, task): 1 for task in tasks}, 0, MOST_TASKS))
        rows.append(({("uses", person, machines[task]): 1 for task in tasks}, 0, MOST_KINDS))
        for task in tasks:
            rows.append(({("units", person, task): 1, ("has", person, task): -BUNDLE}, -np.inf, 0))
            rows.append(({("has", person, task): 1, ("uses", person, machines[task]): -1}, -np.inf, 0))
    matrix = sparse.lil_array((len(rows), len(names)))
    for at, (terms, _, _) in enumerate(rows):
        matrix[at, [column[name] for name in terms]] = list(terms.values())
    is_cycle = np.arange(len(names)) == column["cycle"]
    found = milp(
        is_cycle,
        constraints=LinearConstraint(matrix, [low for _, low, _ in rows], [high for *_, high in rows]),
        integrality=~is_cycle,
        bounds=Bounds(0, [np.inf if name == "cycle" else BUNDLE if name[0] == "units" else 1 for name in names]),
        options={"time_limit": seconds},
    )
    return found.fun or np.inf


def by_alb(line, seconds):
    """The result, and the seconds until its first balance."""
    moments, started = [], time.perf_counter()
    result = alb_ext.solve(line, time_limit=seconds, progress=lambda _: moments.append(time.perf_counter() - started))
    return result, moments[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    given = parser.parse_args()
    cases = from_folder(given.cases) if given.cases else [(generated(*size, at), None) for at, size in enumerate(SIZES)]
    header(
        "Line",
        "Cycle time",
        "Above its bound",
        "First balance",
        "Memory",
        "Against HiGHS",
        *(["Against a stated annealer"] if given.cases else []),
    )
    for line, annealed in cases:
        result, first = by_alb(line, given.seconds)
        cycle, memory = checked_cycle(line, result.balance), psutil.Process().memory_info().rss / 2**20
        peers = [f"{round(cycle / peer - 1, 4) + 0:+.2%}" for peer in (by_highs(line, given.seconds), annealed) if peer]
        peers = [text.replace("-100.00%", "it has no balance") for text in peers]
        row(
            line.name,
            f"{cycle:.2f}",
            f"{cycle / result.lower_bound - 1:.2%}",
            f"{first:.2f} s",
            f"{memory:.0f} MB",
            *peers,
        )


if __name__ == "__main__":
    main()
