"""Repacking a long line on every thread, from one round of its search to the next."""

from collections.abc import Iterator
from functools import partial
from random import Random

from alb_ext.kernel import assignments
from alb_ext.kernel._graph import Graph
from alb_ext.kernel.assignments import Assignment
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.exact._repack import Repacker
from alb_ext.solvers.exact.tuning import TUNING


def new_repacker(graph: Graph, start: Assignment, cycle: int, random: Random) -> Repacker:
    return Repacker(graph, start, cycle, TUNING.repacking, int(random.random() * 2**53))


class Repacking:
    """`stations` is the fewest that it has reached."""

    def __init__(self, graph: Graph, start: Assignment, cycle: int, clock: Clock, random: Random) -> None:
        self._clock, self.stations = clock, assignments.count(start)
        self._repackers = [new_repacker(graph, start, cycle, random) for _ in range(clock.threads)]

    def improvements(self, enough: int, work: int) -> Iterator[Assignment]:
        stop = self._clock.work + work
        while self._clock.work < stop and self.stations > enough:
            share = min((stop - self._clock.work) // len(self._repackers) + 1, TUNING.repacking.work_between_meetings)
            jobs = [partial(repacker.run, self.stations - 1, share) for repacker in self._repackers]
            for found in self._clock.run(jobs, lambda found: found is not None):
                if found is not None and assignments.count(found) < self.stations:
                    self.stations = assignments.count(found)
                    yield found
