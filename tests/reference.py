"""Plain Python versions of what the compiled code does, written from the definitions and with no regard for speed."""

import math
from fractions import Fraction
from functools import cache

from alb_ext.model.line import view


def times_of(line):
    return dict(zip(line.tasks, view(line).times, strict=True))


def predecessors(line):
    return {task: {a for a, b in line.precedence if b == task} for task in line.tasks}


def sequence_of(line, keys):
    by_key = sorted(range(len(keys)), key=lambda position: (keys[position], -position))
    array = [line.tasks[by_key.index(position)] for position in range(len(keys))]
    before, taken = predecessors(line), {}
    while len(taken) < len(array):
        for task in array:
            if task not in taken and before[task] <= taken.keys():
                taken[task] = None
    return list(taken)


def pack(line, sequence, strict=False):
    times, stations, load = times_of(line), [], None
    for task in sequence:
        if (
            load is None
            or load + times[task] > view(line).cycle_time
            or (strict and load + times[task] == view(line).cycle_time)
        ):
            stations.append([])
            load = 0
        stations[-1].append(task)
        load += times[task]
    return stations


def equation_7(line, stations):
    times = times_of(line)
    return len(stations) * math.sqrt(
        sum((view(line).cycle_time - sum(times[t] for t in tasks)) ** 2 for tasks in stations)
    )


def assert_feasible(line, stations, cycle):
    times = times_of(line)
    station_of = {task: number for number, tasks in enumerate(stations) for task in tasks}
    assert sorted(task for tasks in stations for task in tasks) == sorted(line.tasks)
    assert all(station_of[a] <= station_of[b] for a, b in line.precedence)
    assert all(sum(times[task] for task in tasks) <= cycle for tasks in stations)


def closed_sets(line):
    """Every set of tasks that can be done first, with its time."""
    times, before = times_of(line), predecessors(line)
    found, stack = {frozenset(): Fraction(0)}, [frozenset()]
    while stack:
        done = stack.pop()
        for task in line.tasks:
            if task not in done and before[task] <= done and done | {task} not in found:
                found[done | {task}] = found[done] + times[task]
                stack.append(done | {task})
    return found


def stations_to_finish(line, cycle):
    """A function from a set of done tasks to the fewest further stations, by trying every load."""
    sets = closed_sets(line)

    @cache
    def fewest(done):
        loads = (more for more, time in sets.items() if more > done and time - sets[done] <= cycle)
        return 0 if len(done) == len(line) else 1 + min(map(fewest, loads), default=math.inf)

    return fewest


def fewest_stations(line, cycle):
    return stations_to_finish(line, cycle)(frozenset())


def shortest_cycle(line, stations):
    sets = closed_sets(line)

    @cache
    def shortest(done, left):
        if left == 1:
            return max(sets.values()) - sets[done]
        return min(max(time - sets[done], shortest(more, left - 1)) for more, time in sets.items() if more >= done)

    return shortest(frozenset(), stations)
