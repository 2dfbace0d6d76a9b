"""The search for short cycles of a line with rules, at one number of operators or over a range of them."""

import heapq
import math
from collections.abc import Callable
from fractions import Fraction
from random import Random

from alb_ext.solvers.clock import Clock
from alb_ext.solvers.general.nodes import NEVER
from alb_ext.solvers.general.operators import OperatorSearch
from alb_ext.solvers.general.shop import Forms, Shop, Solution
from alb_ext.solvers.general.tuning import TUNING

_KEPT_SEARCHES = 2
_FINE = 2000  # a gap under one part in this many is not bisected: the cycle just below the best is tried


def staffed(needs: list[Fraction], operators: int, most: int) -> list[int]:
    """Each operator beyond the first goes to the station that then sets the cycle."""
    staff = [1] * len(needs)
    heap = [(-need, at) for at, need in enumerate(needs)]
    heapq.heapify(heap)
    for _ in range(operators - len(needs)):
        at = heap[0][1]
        if staff[at] == most:
            break
        staff[at] += 1
        heapq.heapreplace(heap, (-needs[at] / staff[at], at))
    return staff


class CycleSearch:
    """Holds, for each count, the best balance and a lower bound. Cycles are whole numbers of the line's cycle step."""

    def __init__(self, forms: Forms, counts: range, clock: Clock, random: Random, anneals: bool) -> None:
        self._forms, self._counts, self._clock, self._random, self._anneals = forms, counts, clock, random, anneals
        line = forms.line
        self.step, everything = line.cycle_step, line.need(range(len(line.tasks)))
        longest = max(line.need([task]) for task in range(len(line.tasks))) / line.most_operators
        self.lower = {count: math.ceil(max(everything / count, longest) / self.step) for count in counts}
        self.upper: dict[int, int] = {}
        self.best: dict[int, Solution] = {}
        self.on_change: Callable[[], None] = lambda: None
        self._loosest = 2 * math.ceil(everything / self.step)  # at which time is no limit, even if it is rounded
        self._searches: dict[tuple[int, int], OperatorSearch] = {}

    @property
    def possible(self) -> list[int]:
        """The counts that the rules have not been shown to rule out at every cycle time."""
        return [count for count in self._counts if self.lower[count] <= self._loosest]

    @property
    def winner(self) -> int:
        return min(self.upper, key=lambda count: (count * self.upper[count], count))

    def offer(self, found: Solution) -> None:
        line = self._forms.line
        needs = [line.need(tasks) for tasks in found.stations()]
        for count in self._counts[max(len(needs) - self._counts[0], 0) :]:
            staff = staffed(needs, count, line.most_operators)
            cycle = math.ceil(max(need / k for need, k in zip(needs, staff, strict=True)) / self.step)
            if cycle < self.upper.get(count, cycle + 1):
                self.best[count], self.upper[count] = found, cycle
        self.on_change()

    def run(self) -> None:
        effort = 0
        while contenders := [count for count in self.possible if self.lower[count] <= self._longest(count, True)]:
            effort += 1
            for count in sorted(contenders, key=lambda count: count * self.lower[count]):
                self._bisect(count, effort, to_win=True)
            if effort == 1:
                self._fill_table(effort)
        for effort in range(2, TUNING.row_rounds + 1):
            self._fill_table(effort)

    def _fill_table(self, effort: int) -> None:
        for count in self.possible if len(self._counts) > 1 else ():
            self._bisect(count, effort, to_win=False)

    def _longest(self, count: int, to_win: bool) -> int:
        """The longest cycle that would improve this count's row or, `to_win`, beat every row."""
        if to_win and self.upper:
            return min((self.winner * self.upper[self.winner] - 1) // count, self._loosest)
        return self.upper.get(count, self._loosest + 1) - 1

    def _bisect(self, count: int, effort: int, to_win: bool) -> None:
        low, stride = self.lower[count], 0
        if count not in self.upper:
            for cycle in (min(low + low // 2, self._loosest), self._loosest):
                if count not in self.upper and self.lower[count] <= cycle:
                    self._probe(count, cycle, effort)
        while count in self.upper and (low := max(low, self.lower[count])) <= (high := self._longest(count, to_win)):
            # After the first passes, the incumbent is near the best, so probes start beside it and move out on success.
            is_near = effort > 3 or (high - low) * _FINE < high
            cycle = max(high - stride, (low + high) // 2) if is_near else (low + high) // 2
            stride = max(2 * stride, high // _FINE, 1)
            self._probe(count, cycle, effort)
            if self.upper[count] > cycle:
                low = cycle + 1
                if effort > 3 and cycle < high and self.lower[count] <= cycle:
                    break

    def _probe(self, count: int, cycle: int, effort: int) -> None:
        shop = Shop(self._forms, self._forms.whole, cycle * self.step)
        search = self._searches.pop((count, cycle), None) or OperatorSearch(
            shop, self._clock, self._random, wanted=count, anneals=self._anneals
        )
        if (known := self.best.get(count)) and not search.settled:
            search.hint = search.shop.rated(known.station_of, known.places)
            search.offer(search.hint)
        try:
            while not search.settled and search.rounds < effort:
                search.advance()
        finally:
            if search.best is not None:
                self.offer(search.best)
            if not self._forms.amounts.rounded or shop.nodes.is_impossible:
                is_impossible = search.best is None and search.lower > shop.nodes.size * self._forms.line.most_operators
                for fewer in self._counts:
                    if fewer < (NEVER if is_impossible else search.lower):
                        self.lower[fewer] = max(self.lower[fewer], cycle + 1)
        self.on_change()
        self._clock.check()
        if not search.settled:
            self._searches = dict([*self._searches.items(), ((count, cycle), search)][-_KEPT_SEARCHES:])
