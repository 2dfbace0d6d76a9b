"""The search for short cycles of a line with rules, at one number of operators or over a range of them."""

import heapq
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from random import Random

from alb_ext.solvers.clock import Clock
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


def shortest_cycles(needs: list[int], counts: range, most: int) -> Iterator[tuple[int, int]]:
    """(count, cycle) for each count that can staff these stations, as `staffed` would."""
    heap = [(-need, 1, need) for need in needs]
    heapq.heapify(heap)
    operators = len(needs)
    for count in counts[max(len(needs) - counts[0], 0) :]:
        while operators < count and heap[0][1] < most:
            _, staff, need = heap[0]
            heapq.heapreplace(heap, (-need // (staff + 1), staff + 1, need))
            operators += 1
        yield count, -heap[0][0]


class CycleSearch:
    """Holds, for each count, the best balance and a lower bound. Cycles are whole numbers of the line's cycle step."""

    def __init__(self, forms: Forms, counts: range, clock: Clock, random: Random, anneals: bool) -> None:
        self._forms, self._counts, self._clock, self._random, self._anneals = forms, counts, clock, random, anneals
        line = forms.line
        self.step, everything = line.cycle_step, line.need(range(len(line.tasks)))
        longest = line.largest_need / line.most_operators
        self._proven = {count: math.ceil(max(everything / count, longest) / self.step) for count in counts}
        self.lower = dict(self._proven)  # it passes what is proven only where rounding hid the answer to a probe
        self.upper: dict[int, int] = {}
        self.best: dict[int, Solution] = {}
        self.winner = counts[0]  # the count of the best row, once there is one
        self.on_change: Callable[[], None] = lambda: None
        self._loosest = 2 * math.ceil(everything / self.step)  # at which time is no limit, even if it is rounded
        self._blur: dict[int, int] = {}  # by how much rounding may understate the cycle of each best balance
        self._searches: dict[tuple[int, int], OperatorSearch] = {}

    @property
    def possible(self) -> list[int]:
        """The counts at which a balance may yet be found."""
        return [count for count in self._counts if self.lower[count] <= self._loosest]

    @property
    def cycles(self) -> dict[int, Fraction]:
        return {count: steps * self.step for count, steps in self.upper.items()}

    @property
    def bounds(self) -> dict[int, Fraction]:
        """For the counts that the rules have not been shown to rule out at every cycle time."""
        return {count: steps * self.step for count, steps in self._proven.items() if steps <= self._loosest}

    def offer(self, found: Solution) -> None:
        line, stations = self._forms.line, found.stations()
        needs = [math.ceil(line.need(tasks) / self.step) for tasks in stations]
        blur = math.floor(2 * max(map(len, stations)) * self._forms.amounts.time_lost_by_a_task / self.step)
        for count, cycle in shortest_cycles(needs, self._counts, line.most_operators):
            if cycle < self.upper.get(count, cycle + 1):
                self.best[count], self.upper[count], self._blur[count] = found, cycle, blur
        self.winner = min(self.upper, key=lambda count: (count * self.upper[count], count), default=self.winner)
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
            to_beat = self.upper[self.winner] - self._blur[self.winner]
            return min((self.winner * to_beat - 1) // count, self._loosest)
        if count in self.upper:
            return self.upper[count] - self._blur[count] - 1
        return self._loosest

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
        self._clock.check()
        shop = Shop(self._forms, self._forms.whole, cycle * self.step)
        search = self._searches.pop((count, cycle), None) or OperatorSearch(
            shop, self._clock, self._random, wanted=count, anneals=self._anneals
        )
        if (known := self.best.get(count)) and not search.settled:
            search.hint = shop.rated(known.station_of, known.places)
            search.offer(search.hint)
        try:
            while not search.settled and search.rounds < effort:
                search.advance()
        finally:
            if search.best is not None and search.best is not search.hint:
                self.offer(search.best)
            self._rule_out(self.lower, search.lower, cycle)
            self._rule_out(self._proven, search.proven, cycle)
        self.on_change()
        self._clock.check()
        if not search.settled:
            self._searches = dict([*self._searches.items(), ((count, cycle), search)][-_KEPT_SEARCHES:])

    def _rule_out(self, lowers: dict[int, int], operators: int, cycle: int) -> None:
        """Note that this cycle needs so many operators."""
        for count in self._counts:
            if count < operators:
                lowers[count] = max(lowers[count], cycle + 1)
