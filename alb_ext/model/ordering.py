"""The order of the work within a station."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import pairwise

from alb_ext.model.plan import RETURN, Plan, Station, Work
from alb_ext.model.view import LineView


def in_working_order(line: LineView, plan: Plan) -> Plan:
    """With each station's work in an order that keeps precedence, as near to its own as can be."""
    plan = tuple([station_in_order(line, station) for station in plan])
    return _in_cut_order(plan) if line.shares_with_neighbours else plan


def station_in_order(line: LineView, station: Station) -> Station:
    """Starts, if every task has one, give the order. A task that is unknown or listed twice leaves it as it is."""
    work, index = station.work, line.index
    position = {index.get(each.task, -1): at for at, each in enumerate(work)}
    if -1 in position or len(position) < len(work):
        return station
    if line.timing and all(each.start is not None for each in work):
        by_start = sorted(work, key=lambda each: (each.start, line.times[index[each.task]] > 0))
        return station._replace(work=tuple(by_start))
    predecessors = line.predecessors
    arcs = [
        (position[before], at) for task, at in position.items() for before in predecessors[task] if before in position
    ]
    if line.is_u and line.timing:  # an operator with set-ups may go to and fro between the legs
        arcs = [(before, after) for before, after in arcs if work[before].leg == work[after].leg]
    elif line.is_u:
        arcs += _round_the_u(line, work)
    if all(before < after for before, after in arcs):
        return station
    return station._replace(work=tuple(work[at] for at in _sorted(len(work), arcs)))


def _round_the_u(line: LineView, work: Sequence[Work]) -> Iterator[tuple[int, int]]:
    """Pairs of an outward task and a returning one that follows it, perhaps by way of other stations."""
    if all(one.leg != RETURN or other.leg == RETURN for one, other in pairwise(work)):
        return  # the outward leg is listed first
    tasks = [line.index[each.task] for each in work]
    returning = [at for at, each in enumerate(work) if each.leg == RETURN]
    for before in (at for at, each in enumerate(work) if each.leg != RETURN):
        yield from ((before, after) for after in returning if line.must_precede(tasks[before], tasks[after]))


def _sorted(count: int, arcs: list[tuple[int, int]]) -> list[int]:
    """Of the positions that are ready, the first goes next."""
    successors: list[list[int]] = [[] for _ in range(count)]
    waiting = [0] * count
    for before, after in arcs:
        successors[before].append(after)
        waiting[after] += 1
    ready, order = [at for at in range(count) if not waiting[at]], []
    while ready:
        order.append(heapq.heappop(ready))
        for after in successors[order[-1]]:
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(ready, after)
    return order


def _in_cut_order(plan: Plan) -> Plan:
    """A task that is shared with the station before comes first, and one that goes on to the next comes last."""
    seen, ordered = set[str](), []
    last_station = {task: at for at, station in enumerate(plan) for task in station.tasks}
    for at, station in enumerate(plan):
        rank = {task: -1 if task in seen else int(last_station[task] > at) for task in station.tasks}
        ranked = sorted((rank[work.task], number, work) for number, work in enumerate(station.work))
        ordered.append(station._replace(work=tuple(work for *_, work in ranked)))
        seen.update(rank)
    return tuple(ordered)
