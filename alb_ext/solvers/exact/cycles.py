"""The search for short cycles, at one station count or over a range of them."""

from functools import partial
from random import Random

from alb_ext.kernel import assignments
from alb_ext.kernel._graph import Graph
from alb_ext.kernel.assignments import Assignment
from alb_ext.solvers.bisection import CycleBisection
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.exact._model import End, both_ends
from alb_ext.solvers.exact._smooth import Annealer
from alb_ext.solvers.exact.repacking import new_repacker
from alb_ext.solvers.exact.stations import StationSearch
from alb_ext.solvers.exact.tuning import TUNING
from alb_ext.solvers.simple_bounds import shortest_cycles


class CycleSearch(CycleBisection[Assignment, StationSearch]):
    """Cycles are in ticks. Every count has a balance from the start."""

    def __init__(self, graph: Graph, counts: range, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        lower = shortest_cycles(graph.time_array().tolist(), counts)
        super().__init__(counts, lower, TUNING.bisecting_passes, TUNING.kept_searches)
        self._graph, self._clock, self._random, self._uses_heuristics = graph, clock, random, uses_heuristics
        self._ends: tuple[End, End] | None = None
        for stations in counts[:: 1 + len(counts) * graph.size // TUNING.first_cut_tasks]:
            self.offer(assignments.cut(graph, graph.order_array(), stations))

    @property
    def capacity(self) -> int:
        return self.winner * self.upper[self.winner]

    @property
    def capacity_bound(self) -> int:
        return min(stations * lower for stations, lower in self.lower.items())

    def offer(self, found: Assignment) -> None:
        cycle, used = int(assignments.loads(self._graph, found).max()), assignments.count(found)
        self._keep(found, {stations: cycle for stations in self.counts if stations >= used})
        self.on_change()

    def run(self) -> None:
        effort = 0
        while self.capacity_bound < self.capacity:
            effort += 1
            for stations in sorted(self.counts, key=lambda stations: stations * self.lower[stations]):
                self._improve(stations, effort, to_win=True)
            if 0 < (lagging := effort - TUNING.bisecting_passes) <= TUNING.table_effort:
                self._fill_table(lagging)
        for effort in range(1, TUNING.table_effort + 1):
            self._fill_table(effort)

    def _fill_table(self, effort: int) -> None:
        for stations in self.counts:
            if stations * self.lower[stations] >= self.capacity:
                self._improve(stations, effort, to_win=False)

    def _improve(self, stations: int, effort: int, to_win: bool) -> None:
        self._bisect(stations, effort, to_win)
        if 0 < effort - TUNING.bisecting_passes <= TUNING.table_effort:
            self._raise_bound(stations, self._longest_useful(stations, to_win), effort - 1)

    def _raise_bound(self, stations: int, high: int, effort: int) -> None:
        """Probe upwards from the bound, in growing steps, for as long as that proves something."""
        step = 0
        while (cycle := self.lower[stations] + step) < min(high, self.upper[stations] - 1):
            self._probe(stations, cycle, effort)
            if self.lower[stations] <= cycle:
                return
            step = 2 * step + 1

    def _new_search(self, count: int, cycle: int) -> StationSearch:
        self._ends = self._ends or both_ends(self._graph)
        return StationSearch(
            self._ends,
            cycle,
            count,
            self._clock,
            self._random,
            enough=count,
            uses_heuristics=self._uses_heuristics,
            memory=self._clock.memory // (TUNING.kept_searches + 1),
        )

    def _prepare(self, search: StationSearch, count: int, cycle: int, effort: int) -> None:
        if self._uses_heuristics and effort > TUNING.bisecting_passes:
            search.offer(self._squeeze(count, cycle, effort, search.has_long_tasks))

    def _learn_from(self, search: StationSearch, cycle: int) -> None:
        if search.best is not None:
            self.offer(search.best)
        self._rule_out(self.lower, cycle, search.lower)

    def _squeeze(self, stations: int, cycle: int, effort: int, has_long_tasks: bool) -> Assignment | None:
        """Repack or anneal the incumbent until it fits a shorter cycle."""
        start = assignments.spread(self._graph, self.best[stations], stations)
        if has_long_tasks:
            work = TUNING.squeeze_work_a_task * self._graph.size << min(effort, 30)
            return self._clock.one(partial(new_repacker(self._graph, start, cycle, self._random).run, stations, work))
        annealer = Annealer(self._graph, start, cycle, int(self._random.random() * 2**53))
        return self._clock.one(
            partial(annealer.run, TUNING.squeeze_moves << min(effort, 40), TUNING.squeeze_heat, True)
        )
