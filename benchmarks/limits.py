"""How far past its time limit, or past Ctrl-C, a solve of the longest line goes, for each question."""

import argparse
import re
import signal
import threading
import time
from itertools import pairwise, product

from common import header, row

import alb_ext
from alb_ext import AllowedStations, Apart, Line, Rebalance

TASKS, TASKS_WITH_PEOPLE = 20_000, 3000


def chain(times, cycle_time, rules, **more):
    return Line(times, pairwise(range(1, len(times) + 1)), cycle_time, rules=rules, **more)


def large_team(rules):
    base = alb_ext.generate(TASKS_WITH_PEOPLE)
    skills = alb_ext.Skills({task: f"m{int(task) % 8}" for task in base.tasks})
    people = [
        alb_ext.Person(f"P{number}", efficiencies={f"m{skill}": (16 + number * skill % 9) / 20 for skill in range(8)})
        for number in range(1000)
    ]
    return Line(base.times, base.precedence, rules=[skills, *rules], people=people)


def lines():
    """Each is made only when it is asked for."""
    yield "simple", lambda: alb_ext.generate(TASKS)
    for family in ("rebalance", "all"):
        yield f"the family `{family}`", lambda family=family: alb_ext.generate(TASKS, rules=family)
    for family in ("sides-tools", "tools"):
        yield f"the family `{family}`", lambda family=family: alb_ext.generate(TASKS, rules=family)
    for family in ("team-sharing",):
        yield f"the family `{family}`", lambda family=family: alb_ext.generate(TASKS_WITH_PEOPLE, rules=family)
    yield "1,000 people", lambda: large_team([])
    yield "1,000 people, on a U", lambda: large_team([alb_ext.ULine()])
    yield "a chain with one pair apart", lambda: chain([5] * TASKS, 25, [Apart(1, 2)])
    yield "a chain with fine times", lambda: chain([5 + task**0.5 / 100 for task in range(TASKS)], 25, [Apart(1, 2)])
    today = {task: task for task in range(1, TASKS + 1)}
    yield (
        "a station for each task",
        lambda: chain([4, 4] + [9] * (TASKS - 2), 10, [Rebalance()], current_stations=today),
    )
    yield "a conflict of four tasks", lambda: chain([6] * TASKS, 10, [AllowedStations(TASKS, 3)])
    yield "a conflict of every task", lambda: chain([6] * TASKS, 10, [AllowedStations(1, 9), AllowedStations(TASKS, 8)])


def questions(line):
    if line.people:
        count = len(line.people)
        yield {"cycle_time": 2 * line.total_time / count}
        yield {"operators": count, "cycle_time": 2 * line.total_time / count}
        yield {}
        yield {"operators": (max(count - 499, 1), count)}
        return
    count = int(1.25 * line.total_time / line.cycle_time)
    count = min(count, TASKS - 499)
    yield {}
    yield {"operators": count, "cycle_time": line.cycle_time}
    yield {"operators": count}
    yield {"operators": (count, count + 499)}


def seconds_over(line, question, method, seconds):
    started = time.perf_counter()
    alb_ext.solve(line, method, time_limit=seconds, **question)
    return time.perf_counter() - started - seconds


def seconds_after_ctrl_c(line, question, seconds):
    timer = threading.Timer(seconds, signal.raise_signal, [signal.SIGINT])
    started = time.perf_counter()
    timer.start()
    try:
        alb_ext.solve(line, time_limit=100, **question)
        timer.cancel()
    except KeyboardInterrupt:  # it came before the search began, or after it ended
        pass
    return time.perf_counter() - started - seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a pattern for the lines' names")
    parser.add_argument("--limits", type=float, nargs="+", default=[0.5])
    parser.add_argument("--method", default="auto")
    arguments = parser.parse_args()
    header("Line", "The most seconds past a time limit", "The most seconds after Ctrl-C")
    for name, make in lines():
        if not re.search(arguments.only, name):
            continue
        line = make()
        cases = product(questions(line), arguments.limits)
        over = max(seconds_over(line, question, arguments.method, seconds) for question, seconds in cases)
        after = max(seconds_after_ctrl_c(line, question, 0.7) for question in questions(line))
        row(name, f"{max(over, 0):.1f}", f"{max(after, 0):.1f}")


if __name__ == "__main__":
    main()
