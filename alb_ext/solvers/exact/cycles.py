"""The search for short cycles, at one station count or over a range of them."""

from collections.abc import Callable
from functools import partial
from random import Random

from alb_ext.kernel import assignments
from alb_ext.kernel._graph import Graph
from alb_ext.kernel.assignments import Assignment
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.exact._model import End, both_ends
from alb_ext.solvers.exact._smooth import Annealer
from alb_ext.solvers.exact.repacking import new_repacker
from alb_ext.solvers.exact.stations import StationSearch
from alb_ext.solvers.exact.tuning import TUNING
from alb_ext.solvers.simple_bounds import shortest_cycles


class CycleSearch:
    """Holds, for each station count, the best balance and a lower bound on its cycle time.

    Each pass bisects between the two with a given effort, and the next pass has twice the effort. What is found or
    proven for one count carries over to the others.
    """

    def __init__(self, graph: Graph, counts: range, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        self._graph, self._counts, self._clock, self._random = graph, counts, clock, random
        self._uses_heuristics = uses_heuristics
        self.on_change: Callable[[], None] = lambda: None
        self.lower = shortest_cycles(graph.time_array().tolist(), counts)
        self.upper = dict.fromkeys(counts, graph.total + 1)
        self.best: dict[int, Assignment] = {}
        self._searches: dict[tuple[int, int], StationSearch] = {}
        self._ends: tuple[End, End] | None = None
        for stations in counts[:: 1 + len(counts) * graph.size // 500_000]:
            self.offer(assignments.cut(graph, graph.order_array(), stations))

    @property
    def winner(self) -> int:
        return min(self._counts, key=lambda stations: stations * self.upper[stations])

    @property
    def capacity(self) -> int:
        return self.winner * self.upper[self.winner]

    @property
    def capacity_bound(self) -> int:
        return min(stations * lower for stations, lower in self.lower.items())

    def offer(self, found: Assignment) -> None:
        cycle, used = int(assignments.loads(self._graph, found).max()), assignments.count(found)
        for stations in self._counts:
            if stations >= used and cycle < self.upper[stations]:
                self.best[stations], self.upper[stations] = found, cycle
        self.on_change()

    def run(self) -> None:
        effort = 0
        while self.capacity_bound < self.capacity:
            effort += 1
            for stations in sorted(self._counts, key=lambda stations: stations * self.lower[stations]):
                self._bisect(stations, effort, to_win=True)
            lagging = effort - TUNING.bisecting_passes
            self._fill_table(lagging if lagging <= TUNING.table_effort else 0)
        for effort in range(1, TUNING.table_effort + 1):
            self._fill_table(effort)

    def _fill_table(self, effort: int) -> None:
        for stations in self._counts:
            if effort > 0 and stations * self.lower[stations] >= self.capacity:
                self._bisect(stations, effort, to_win=False)

    def _longest_useful(self, stations: int, to_win: bool) -> int:
        """The longest cycle that would improve this count's row or, `to_win`, beat every row."""
        return (self.capacity - 1) // stations if to_win else self.upper[stations] - 1

    def _bisect(self, stations: int, effort: int, to_win: bool) -> None:
        low, step = self.lower[stations], 0
        while (low := max(low, self.lower[stations])) <= (high := self._longest_useful(stations, to_win)):
            # After the first passes, the incumbent is near the best, so probes start beside it and move out on success.
            cycle = (low + high) // 2 if effort <= TUNING.bisecting_passes else max(high - step, (low + high) // 2)
            step = 2 * step + 1
            self._probe(stations, cycle, effort)
            if self.upper[stations] > cycle:
                low = cycle + 1
        if 0 < effort - TUNING.bisecting_passes <= TUNING.table_effort and self.lower[stations] < high:
            self._raise_bound(stations, high, effort - 1)

    def _raise_bound(self, stations: int, high: int, effort: int) -> None:
        step = 0
        while (cycle := self.lower[stations] + step) < min(high, self.upper[stations] - 1):
            self._probe(stations, cycle, effort)
            if self.lower[stations] <= cycle:
                return
            step = 2 * step + 1

    def _probe(self, stations: int, cycle: int, effort: int) -> None:
        self._ends = self._ends or both_ends(self._graph)
        search = self._searches.pop((stations, cycle), None) or StationSearch(
            self._ends,
            cycle,
            stations,
            self._clock,
            self._random,
            enough=stations,
            uses_heuristics=self._uses_heuristics,
            memory=self._clock.memory // (TUNING.kept_searches + 1),
        )
        try:
            if self._uses_heuristics and effort > TUNING.bisecting_passes and not search.settled:
                search.offer(self._squeeze(stations, cycle, effort, search.has_long_tasks))
            while not search.settled and search.rounds < effort:
                search.advance()
        finally:
            if search.best is not None:
                self.offer(search.best)
            for fewer in self._counts:
                if fewer < search.lower:
                    self.lower[fewer] = max(self.lower[fewer], cycle + 1)
        self.on_change()
        if not search.settled:
            self._searches[stations, cycle] = search
        useful = [key for key in self._searches if self.lower[key[0]] <= key[1] < self.upper[key[0]]]
        self._searches = {key: self._searches[key] for key in useful[-TUNING.kept_searches :]}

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
