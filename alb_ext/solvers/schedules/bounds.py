"""Lower bounds for a line with schedules."""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from random import Random

import numpy as np

from alb_ext.kernel._graph import Graph
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.exact._model import both_ends
from alb_ext.solvers.exact.stations import StationSearch
from alb_ext.solvers.schedules import tuning
from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.schedules.least_setups import Times, has_tours, least_setups, stations_for_long_tasks
from alb_ext.solvers.schedules.prices import Covering, by_assignment
from alb_ext.solvers.schedules.setting import Prices

_MOST_ITEMS = 3000


class Bounds:
    """Lower bounds on the operators at one cycle time. They grow with the effort that they are given."""

    def __init__(self, data: ScheduleData, cycle: int, clock: Clock) -> None:
        self._data, self._cycle, self._clock = data, cycle, clock
        self.lower = data.least_operators(cycle)
        self.prices: list[Prices] = []

    @cached_property
    def least_stations(self) -> int:
        return least_stations(self._data, self._cycle, self.lower)

    @cached_property
    def least_setups(self) -> tuple[Times, Times]:
        return least_setups(self._data, self._cycle)

    @cached_property
    def _least_times(self) -> Times:
        before, after = self.least_setups
        return self._data.times + before + after

    @cached_property
    def _simple_line(self) -> "_SimpleLine":
        return _SimpleLine(self._data, self._cycle, self._least_times, self._clock)

    @cached_property
    def _for_long_tasks(self) -> int:
        return stations_for_long_tasks(self._data, self._cycle)

    @cached_property
    def _assignment_prices(self) -> Prices | None:
        return self._clock.one(partial(by_assignment, self._data, self._cycle))

    @cached_property
    def _covering(self) -> Covering:
        return Covering(self._data, self._cycle, self._least_times, self._clock.memory)

    def tighten(self, operators: int, effort: int) -> None:
        """It stops once so many `operators` are too few."""
        self.lower = max(self.lower, self._simple_line.lower, self._for_long_tasks)
        has_prices = has_tours(self._data) and self._data.graph.size <= tuning.MOST_EXACT_TASKS
        if self.lower <= operators and has_prices and effort >= tuning.EFFORT_FOR_PRICES:
            self._raise_by_prices(operators, tuning.EXACT_WORK << min(effort, 40))
        if self.lower <= operators and effort > 1:
            work = int(tuning.BOUND_WORK * 1e6) << effort
            if self._data.line.cycle_time:
                work = max(work, int(tuning.BOUND_SHARE * self._clock.work))
            self._simple_line.tighten(operators, work)
            self.lower = max(self.lower, self._simple_line.lower)

    def _raise_by_prices(self, operators: int, work: int) -> None:
        found = [self._assignment_prices]
        if self._data.suits_tours and self._data.graph.size <= tuning.MOST_LP_TASKS:
            self._clock.one(partial(self._covering.run, operators, work))
            found.append(self._covering.prices)
        self.prices = [prices for prices in found if prices is not None]
        self.lower = max([self.lower, *(math.ceil(prices.stations) for prices in self.prices)])


class _SimpleLine:
    """With one operator a station, the line with its least set-ups in its times is a simple line.

    With several, each operator is a bin, and a crew's task is an item for each of them. Precedence is left out, since
    operators at one station work side by side.
    """

    def __init__(self, data: ScheduleData, cycle: int, times: Times, clock: Clock) -> None:
        self._search: StationSearch | None = None
        self.lower, self._clock, self.work = -(-int(times.sum()) // max(cycle, 1)), clock, 0
        arcs = list(data.line.arcs)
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
    if data.is_two_sided:
        for side in (0b01, 0b10):
            yield -(-int(data.times[(data.able == side) | (data.crews == 2)].sum()) // max(cycle, 1))


def _by_chains(data: ScheduleData, cycle: int) -> int:
    """However many operators there are, a task starts after its predecessors, and lies within one station."""
    times, ends = data.times.tolist(), dict[int, tuple[int, int]]()  # each task's earliest station, and its end there
    for task in data.line.working_order:
        station, start = max((ends[before] for before in data.line.predecessors[task]), default=(1, 0))
        ends[task] = (station, start + times[task]) if start + times[task] <= cycle else (station + 1, times[task])
    return max(ends.values())[0]
