"""The order of the work within a station."""

import heapq
from collections.abc import Collection, Sequence
from itertools import pairwise

from alb_ext.model.view import LineView


def in_working_order(line: LineView, stations: list[list[int]], returning: Collection[int]) -> list[list[int]]:
    """Each station's tasks in an order that keeps precedence. A list that already does is returned as it is."""
    station_of, rank = [-1] * len(line.tasks), [0] * len(line.tasks)
    for station, tasks in enumerate(stations):
        for at, task in enumerate(tasks):
            station_of[task], rank[task] = station, at
    within = [arc for arc in line.arcs if station_of[arc[0]] == station_of[arc[1]] >= 0]
    if returning:
        within += [arc for tasks in stations for arc in _round_the_u(line, tasks, returning)]
    wrong = {station_of[before] for before, after in within if rank[before] > rank[after]}
    if not wrong:
        return stations
    successors: dict[int, list[int]] = {}
    for before, after in within:
        successors.setdefault(before, []).append(after)
    return [_sorted(tasks, successors) if station in wrong else tasks for station, tasks in enumerate(stations)]


def in_order_alone(line: LineView, tasks: list[int]) -> list[int]:
    """The same for one station, whatever the others hold."""
    successors: dict[int, list[int]] = {task: [] for task in tasks}
    for task in tasks:
        for before in line.predecessors[task]:
            if before in successors:
                successors[before].append(task)
    return _sorted(tasks, successors)


def _round_the_u(line: LineView, tasks: Sequence[int], returning: Collection[int]) -> list[tuple[int, int]]:
    """Pairs of an outward task and a returning one that follows it, perhaps by way of other stations."""
    if all(one not in returning or other in returning for one, other in pairwise(tasks)):
        return []  # the outward leg is listed first
    outward = [task for task in tasks if task not in returning]
    back = [task for task in tasks if task in returning]
    return [(before, after) for before in outward for after in back if line.must_precede(before, after)]


def _sorted(tasks: list[int], successors: dict[int, list[int]]) -> list[int]:
    """Of the tasks that are ready, the one that was listed first goes next."""
    position = {task: at for at, task in enumerate(tasks)}
    waiting = dict.fromkeys(tasks, 0)
    for task in tasks:
        for after in successors.get(task, ()):
            waiting[after] += 1
    ready, order = [position[task] for task in tasks if not waiting[task]], []
    while ready:
        order.append(tasks[heapq.heappop(ready)])
        for after in successors.get(order[-1], ()):
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(ready, position[after])
    return order
