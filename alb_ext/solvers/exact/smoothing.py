"""Spreading the load, once the station count and the cycle time are settled."""

from collections.abc import Iterator
from functools import partial
from random import Random

from alb_ext.kernel import assignments
from alb_ext.kernel._graph import Graph
from alb_ext.kernel.assignments import Assignment
from alb_ext.solvers.clock import Clock, Job
from alb_ext.solvers.exact._smooth import Annealer
from alb_ext.solvers.exact.tuning import SMOOTHING


def brief_moves(task_count: int) -> int:
    return min(12_000 * task_count, max(800_000, 200 * task_count))


def smoother(
    graph: Graph, cycle: int, start: Assignment, moves: int, clock: Clock, random: Random
) -> Iterator[Assignment]:
    """Ever smoother assignments with the same number of stations."""
    best, stations, stalled = start, assignments.count(start), 0
    runs = max(1, min(moves // (2000 * graph.size), max(8, moves // (200_000 * graph.size))))
    is_tight = graph.total > 0.97 * stations * cycle and graph.size < 6 * stations
    patience = SMOOTHING.patience_if_tight if is_tight else SMOOTHING.patience
    heats = SMOOTHING.heats if runs > 1 else (SMOOTHING.lone_heat,)

    def squares(assignment: Assignment) -> int:
        return sum((load - graph.total // stations) ** 2 for load in assignments.loads(graph, assignment).tolist())

    def jobs() -> Iterator[Job[Assignment | None]]:
        for number in range(runs):
            is_even = stations in (1, graph.size) or squares(best) == graph.total % stations
            if is_even or (stalled >= patience and moves <= brief_moves(graph.size)):
                return
            annealer = Annealer(graph, best, cycle, int(random.random() * 2**53))
            yield partial(annealer.run, moves // runs, heats[number % len(heats)], False)

    for found in clock.run(jobs()):
        stalled += 1
        if found is not None and squares(found) < squares(best):
            best, stalled = found, 0
            yield best
