"""Lower bounds for a line with schedules, by the simple solver on easier lines."""

import math
from collections.abc import Iterator
from random import Random

import numpy as np

from alb_ext.kernel._graph import Graph
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.exact._model import both_ends
from alb_ext.solvers.exact.stations import StationSearch
from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.schedules.least_setups import least_setups, stations_for_long_tasks

_MOST_ITEMS = 3000


class Relaxation:
    """With one operator a station, the line with its least set-ups in its times is a simple line.

    With several, each operator is a bin, and a crew's task is an item for each of them. Precedence is left out, since
    operators at one station work side by side.
    """

    def __init__(self, data: ScheduleData, cycle: int, clock: Clock) -> None:
        self._search: StationSearch | None = None
        self.lower, self._clock, self.work = data.least_operators(cycle), clock, 0
        self.least_setups = least_setups(data, cycle)
        times, arcs = data.times + sum(self.least_setups), list(data.line.arcs)
        self.lower = max(self.lower, -(-int(times.sum()) // max(cycle, 1)), stations_for_long_tasks(data, cycle))
        if data.operator_count > 1:
            times, arcs = np.repeat(data.times, data.crews), []
        self._is_useful = len(times) <= _MOST_ITEMS and 0 < times.max() <= cycle < times.sum()
        divisor = math.gcd(*times.tolist()) or 1
        self._times, self._arcs, self._cycle = times // divisor, arcs, cycle // divisor

    def tighten(self, upper: int, work: int) -> None:
        """Go on until it has had about so much work in all."""
        if not self._is_useful or self._times.sum() > 10**14:
            return
        if self._search is None:
            model = both_ends(Graph(self._times, self._arcs))
            self._search = StationSearch(
                model, self._cycle, len(self._times), self._clock, Random(0), enough=1, uses_heuristics=True
            )
        search = self._search
        self.lower = max(self.lower, search.lower)
        while not search.settled and self.work < work and self.lower <= upper:
            before = self._clock.work
            search.advance()
            self.lower, self.work = max(self.lower, search.lower), self.work + self._clock.work - before


def least_stations(data: ScheduleData, cycle: int, least_operators: int) -> int:
    return max(-(-least_operators // data.operator_count), *_by_sides(data, cycle), _by_chains(data, cycle))


def _by_sides(data: ScheduleData, cycle: int) -> Iterator[int]:
    for side in (0b01, 0b10) if data.is_two_sided else ():
        yield -(-int(data.times[(data.able == side) | (data.crews == 2)].sum()) // max(cycle, 1))


def _by_chains(data: ScheduleData, cycle: int) -> int:
    """However many operators there are, a task starts after its predecessors, and lies within one station."""
    times, ends = data.times.tolist(), dict[int, tuple[int, int]]()  # each task's earliest station, and its end there
    for task in data.line.working_order:
        station, start = max((ends[before] for before in data.line.predecessors[task]), default=(1, 0))
        ends[task] = (station, start + times[task]) if start + times[task] <= cycle else (station + 1, times[task])
    return max(ends.values())[0]
