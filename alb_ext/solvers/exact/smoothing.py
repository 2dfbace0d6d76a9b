"""Spreading the load, once the station count and the cycle time are settled."""

from collections.abc import Iterator
from functools import partial
from random import Random

from alb_ext.kernel import assignments
from alb_ext.kernel._graph import Graph
from alb_ext.kernel.assignments import Assignment
from alb_ext.solvers.clock import Clock, Job
from alb_ext.solvers.exact._smooth import Annealer

MOVES_A_SECOND = 12_000_000  # turns a request in seconds into work, so that the result repeats
_HEATS = (0.3, 0.1, 1.0, 0.03)
# A brief smoothing ends after this many coolings without a gain. A tight line has few balances, and needs fewer.
_PATIENCE, _PATIENCE_IF_TIGHT = 4, 2


def brief_moves(task_count: int) -> int:
    return min(12_000 * task_count, max(800_000, 200 * task_count))


def smoother(
    graph: Graph, cycle: int, start: Assignment, moves: int, clock: Clock, random: Random
) -> Iterator[Assignment]:
    """Ever smoother assignments with the same number of stations."""
    best, stations, stalled = start, assignments.count(start), 0
    coolings = max(1, min(moves // (2000 * graph.size), max(8, moves // (200_000 * graph.size))))

    patience = _PATIENCE_IF_TIGHT if graph.total > 0.97 * stations * cycle and graph.size < 6 * stations else _PATIENCE

    def squares(assignment: Assignment) -> int:
        return sum((load - graph.total // stations) ** 2 for load in assignments.loads(graph, assignment).tolist())

    def jobs() -> Iterator[Job[Assignment | None]]:
        for number in range(coolings):
            is_even = stations in (1, graph.size) or squares(best) == graph.total % stations
            if is_even or (stalled >= patience and moves <= brief_moves(graph.size)):
                return
            annealer = Annealer(graph, best, cycle, int(random.random() * 2**53))
            yield partial(annealer.run, moves // coolings, _HEATS[number % 4] if coolings > 1 else 0.05, False)

    for found in clock.run(jobs()):
        stalled += 1
        if found is not None and squares(found) < squares(best):
            best, stalled = found, 0
            yield best
