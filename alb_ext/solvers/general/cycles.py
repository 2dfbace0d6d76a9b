"""The search for short cycles of a line with rules, at one number of operators or over a range of them."""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction
from random import Random

from alb_ext.solvers.bisection import CycleBisection
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.general.operators import OperatorSearch
from alb_ext.solvers.general.subproblem import Formulations, Solution, Subproblem
from alb_ext.solvers.general.tuning import TUNING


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


class CycleSearch(CycleBisection[Solution, OperatorSearch]):
    """Cycles are whole numbers of the line's cycle step."""

    def __init__(self, formulations: Formulations, counts: range, clock: Clock, random: Random, anneals: bool) -> None:
        self._formulations, self._clock, self._random, self._anneals = formulations, clock, random, anneals
        line = formulations.line
        self.step, everything = line.cycle_step, line.need(range(len(line.tasks)))
        longest = line.largest_need / line.most_operators
        # The search's own `lower` passes these only where rounding hid the answer to a probe.
        self._proven = {count: math.ceil(max(everything / count, longest) / self.step) for count in counts}
        super().__init__(counts, dict(self._proven), TUNING.bisecting_passes, TUNING.kept_searches)
        self._loosest = 2 * math.ceil(everything / self.step)  # at which time is no limit, even if it is rounded
        self._blur: dict[int, int] = {}  # by how much rounding may understate the cycle of each best balance

    @property
    def cycles(self) -> dict[int, Fraction]:
        return {count: steps * self.step for count, steps in self.upper.items()}

    @property
    def bounds(self) -> dict[int, Fraction]:
        """For the counts that the rules have not been shown to rule out at every cycle time."""
        return {count: steps * self.step for count, steps in self._proven.items() if steps <= self._loosest}

    def offer(self, found: Solution) -> None:
        line, stations = self._formulations.line, found.stations()
        needs = [math.ceil(line.need(tasks) / self.step) for tasks in stations]
        improved = self._keep(found, dict(shortest_cycles(needs, self.counts, line.most_operators)))
        blur = 2 * max(map(len, stations)) * self._formulations.amounts.time_lost_by_a_task
        self._blur |= dict.fromkeys(improved, math.floor(blur / self.step))
        self.on_change()

    def run(self) -> None:
        effort = 0
        while contenders := [count for count in self.counts if self.lower[count] <= self._longest_useful(count, True)]:
            effort += 1
            for count in sorted(contenders, key=lambda count: count * self.lower[count]):
                self._improve(count, effort, to_win=True)
            if effort == 1:
                self._fill_table(effort)
        for effort in range(2, TUNING.row_rounds + 1):
            self._fill_table(effort)

    def _fill_table(self, effort: int) -> None:
        if len(self.counts) > 1:
            for count in self.counts:
                self._improve(count, effort, to_win=False)

    def _improve(self, count: int, effort: int, to_win: bool) -> None:
        """Rules may leave a count no balance at all, so it needs a first one before there is anything to bisect."""
        for cycle in (min(self.lower[count] * 3 // 2, self._loosest), self._loosest):
            if count not in self.upper and self.lower[count] <= cycle:
                self._probe(count, cycle, effort)
        if count in self.upper:
            self._bisect(count, effort, to_win)

    def _longest_useful(self, count: int, to_win: bool) -> int:
        if to_win and self.upper:
            blur = math.ceil(self._blur[self.winner] * self.winner / count)
            return min(super()._longest_useful(count, to_win) - blur, self._loosest)
        if count in self.upper:
            return super()._longest_useful(count, to_win) - self._blur[count]
        return self._loosest

    def _least_stride(self, high: int) -> int:
        return max(high // TUNING.finest_bisection, 1)

    def _is_worth_going_on(self, count: int, cycle: int, high: int, effort: int) -> bool:
        is_left_open = self.lower[count] <= cycle < high
        return effort <= TUNING.bisecting_passes or not is_left_open

    def _new_search(self, count: int, cycle: int) -> OperatorSearch:
        self._clock.check()
        problem = Subproblem(self._formulations, self._formulations.whole, cycle * self.step)
        return OperatorSearch(problem, self._clock, self._random, wanted=count, anneals=self._anneals)

    def _prepare(self, search: OperatorSearch, count: int, cycle: int, effort: int) -> None:
        if known := self.best.get(count):
            search.hint = search.problem.rated(known.station_of, known.places)
            search.offer(search.hint)

    def _learn_from(self, search: OperatorSearch, cycle: int) -> None:
        if search.best is not None and search.best is not search.hint:
            self.offer(search.best)
        self._rule_out(self.lower, cycle, search.lower)
        self._rule_out(self._proven, cycle, search.proven)
