"""Prices for the tasks, at which no station of one operator is worth more than a known amount.

They bound the number of stations, and tell the exact search which loads are too poor. Each is checked in whole numbers,
so rounding can weaken a bound but never make it wrong.
"""

from functools import cache

import numpy as np

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.schedules import tuning
from alb_ext.solvers.schedules._searches import AllLoads
from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.schedules.least_setups import Times, possible_setups
from alb_ext.solvers.schedules.setting import Prices
from alb_ext.solvers.simplex import CoveringLP

_ONE = 1 << 30  # a station, in the LP's prices
_LONGEST_CYCLE = 1 << 40  # in ticks; beyond it, floats would not hold the sums of an assignment


def by_assignment(data: ScheduleData, cycle: int, budget: Budget) -> Prices | None:
    """Each task is followed by one other, and preceded by one. The cheapest such assignment bounds all the set-ups.

    Each station also has exactly one return. So a rebate may be taken off every return set-up, and off the cycle too
    (a Lagrangian relaxation). The best rebate is the one at which the assignment has as many returns as stations.
    """
    if not 1 < cycle < _LONGEST_CYCLE:
        return None
    forward, back = _setups_that_fit(data, cycle)

    @cache
    def at_rebate(rebate: int) -> Prices:
        budget.charge(50_000 + len(forward) ** 3 // 8)
        return Prices(data.times + _assignment_duals(np.minimum(forward, back - rebate)), cycle - rebate)

    # The bound rises to one peak, and falls.
    rebates = range(-min(int(data.forward.max()), cycle), cycle, max(cycle // tuning.REBATES, 1))
    low, high = 0, len(rebates) - 1
    while low < high and not budget.exhausted:
        middle = (low + high) // 2
        if at_rebate(rebates[middle + 1]).stations > at_rebate(rebates[middle]).stations:
            low = middle + 1
        else:
            high = middle
    return at_rebate(rebates[low])


def _setups_that_fit(data: ScheduleData, cycle: int) -> tuple[Times, Times]:
    """A pair that cannot share a station costs too much to be chosen. A lone task takes up its whole station."""
    forward, back = possible_setups(data)
    room = cycle - data.times[:, None] - data.times
    too_much = 4 * cycle
    forward, back = np.where(forward > room, too_much, forward), np.where(back > room, too_much, back)
    np.fill_diagonal(back, cycle - data.times)
    return forward, back


def _assignment_duals(costs: Times) -> Times:
    """For each task, an amount on leaving plus one on entering, such that no pair's two are more than its cost.

    They are shortest paths, and so do not depend on which of several cheapest assignments was given.
    """
    from scipy.optimize import linear_sum_assignment

    following = linear_sum_assignment(costs)[1]
    chosen = costs[np.arange(len(costs)), following]
    entering = np.zeros_like(chosen)
    for _ in costs:
        leaving = chosen - entering[following]
        lowered = np.minimum(entering, (costs - leaving[:, None]).min(axis=0))
        if (lowered == entering).all():
            break
        entering = lowered
    duals: Times = (costs - entering).min(axis=1) + entering
    return duals


class Covering:
    """Column generation over a list of all the loads, where they are few enough to list. It can be resumed."""

    def __init__(self, data: ScheduleData, cycle: int, least_times: Times, memory: int) -> None:
        self._data, self._cycle, self._least_times, self._memory = data, cycle, least_times, memory
        self._loads: AllLoads | None = None
        self._lp = CoveringLP(np.ones(data.graph.size), _ONE)
        self.prices: Prices | None = None
        self._has_ended, self._work_in_vain = False, 0

    def run(self, target: int, work: int, budget: Budget) -> None:
        """Until the prices are the best, or show that `target` stations are too few, or `work` is spent."""
        self._loads = self._loads or self._list_loads(min(work, tuning.MOST_LISTING_WORK), budget)
        stop = budget.work + work
        while self._loads and not self._has_ended and budget.work < stop and self._lp.solve(budget):
            self._add_loads(self._loads, budget)
            if self.prices is not None and self.prices.stations > target:
                return
        self._has_ended |= self._lp.is_stuck

    def _list_loads(self, work: int, budget: Budget) -> AllLoads | None:
        if work <= self._work_in_vain:
            return None
        self._work_in_vain = work
        loads = AllLoads(self._data, self._cycle, self._least_times, work, self._memory)
        return loads if loads.list_them(budget) else None

    def _add_loads(self, all_loads: AllLoads, budget: Budget) -> None:
        of_task = self._lp.prices
        worths, loads = all_loads.dearest(of_task, budget)
        prices = Prices(of_task, max(int(worths.max()), 1))
        if self.prices is None or prices.stations > self.prices.stations:
            self.prices = prices
        dearest = np.argsort(-worths, kind="stable")[: tuning.LOADS_A_ROUND]
        entering = dearest[worths[dearest] > _ONE + self._lp.tolerance]
        self._lp.add(loads[entering], np.full(len(entering), _ONE))
        self._has_ended = not len(entering)
