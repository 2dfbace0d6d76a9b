"""Spreading the load, once the station count and the cycle time are settled."""

from collections.abc import Iterator
from functools import partial
from random import Random

from alb_ext._graph import Graph
from alb_ext.exact import assignments
from alb_ext.exact._smooth import Annealer
from alb_ext.exact.assignments import Assignment
from alb_ext.exact.clock import Clock, Job

MOVES_A_SECOND = 15_000_000  # turns a request in seconds into work, so that the result repeats
_HEATS = (0.3, 0.1, 1.0, 0.03)


def brief_moves(task_count: int) -> int:
    return min(20_000 * task_count, 1_200_000)


def smoother(
    graph: Graph, cycle: int, start: Assignment, moves: int, clock: Clock, random: Random
) -> Iterator[Assignment]:
    """Ever smoother assignments with the same number of stations."""
    best, stations = start, assignments.count(start)
    coolings = max(1, min(moves // (2000 * graph.size), max(8, moves // (200_000 * graph.size))))

    def squares(assignment: Assignment) -> int:
        return sum((load - graph.total // stations) ** 2 for load in assignments.loads(graph, assignment).tolist())

    def jobs() -> Iterator[Job[Assignment | None]]:
        for number in range(coolings):
            if 1 < stations < graph.size and squares(best) > graph.total % stations:  # else nothing can be smoother
                annealer = Annealer(graph, best, cycle, int(random.random() * 2**53))
                yield partial(annealer.run, moves // coolings, _HEATS[number % 4] if coolings > 1 else 0.05, False)
            else:
                return

    for found in clock.run(jobs()):
        if found is not None and squares(found) < squares(best):
            best = found
            yield best
