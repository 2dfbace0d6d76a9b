"""The engine for the simple problem, which has no rule but precedence and the cycle time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from random import Random

import numpy as np

from alb_ext.base.times import Ticks, relaxed_ticks
from alb_ext.kernel import assignments
from alb_ext.kernel._graph import Graph
from alb_ext.kernel.assignments import Assignment
from alb_ext.model.plan import Plan, plan_in_order
from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.engine import Engine, KeptSearches, Pacing, Probe, advance_to
from alb_ext.solvers.exact import smoothing
from alb_ext.solvers.exact._model import End, both_ends
from alb_ext.solvers.exact._smooth import Annealer
from alb_ext.solvers.exact.repacking import new_repacker
from alb_ext.solvers.exact.stations import StationSearch
from alb_ext.solvers.exact.tuning import TUNING
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.simple_bounds import shortest_cycles, station_bound


@dataclass(frozen=True)
class _IntegerLine:
    """A line in multiples of its times' greatest common divisor, where bounds are sharper and tables smaller."""

    graph: Graph
    cycle: int
    unit: Fraction

    @classmethod
    def of(cls, line: LineView, ticks: Ticks) -> "_IntegerLine":
        divisor = math.gcd(*ticks.times) or 1
        graph = line.graph
        if divisor > 1 or ticks is not line.ticks:
            graph = Graph(np.array(ticks.times) // divisor, line.arcs)
        return cls(graph, max(min(ticks.cycle // divisor, graph.total), 1), ticks.unit * divisor)

    def fits(self, assignment: Assignment) -> bool:
        return bool(assignments.loads(self.graph, assignment).max() <= self.cycle)


class _OverloadedInTruth(Exception):
    """A balance fits the times that were rounded down, but not the exact ones."""


class SimpleEngine(Engine):
    """It holds a solution as the station of each task."""

    pacing = Pacing(bisecting_passes=2, finest_step=2**63, proving_efforts=range(2, 8), proof_lag=1, table_lag=2)

    def __init__(self, line: LineView, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        super().__init__(line, clock, random, uses_heuristics)
        self.is_rounded = line.ticks.rounded
        self._cautious = self._relaxed = _IntegerLine.of(line, line.ticks)
        if self.is_rounded:
            self._relaxed = _IntegerLine.of(line, relaxed_ticks(line.exact_ticks))
        self.unit, self.longest_cycle = self._relaxed.unit, max(self._relaxed.graph.total, 1)
        self._searched = self._relaxed  # until a balance of it is overloaded in truth
        self._fewest: Assignment | None = None  # at the line's own cycle time, even if it has too many stations
        self._own_search: StationSearch | None = None

    def least_operators(self, cycle: int) -> int:
        return station_bound(self.line) if self.line.cycle_time else 1

    def least_cycles(self, counts: range) -> dict[int, int]:
        return shortest_cycles(self._relaxed.graph.time_array().tolist(), counts)

    def begin(self) -> None:
        graph, counts = self._relaxed.graph, list(self.ledger.cycles)
        if self.line.cycle_time:
            self._keep(assignments.packed(self._cautious.graph, self._cautious.cycle))
            return
        for count in counts[:: 1 + len(counts) * graph.size // TUNING.first_cut_tasks]:
            self._keep(assignments.cut(graph, graph.order_array(), min(count, self.ledger.most_operators)))

    def solutions_of(self, plan: Plan) -> list[Solution]:
        assignment = np.zeros(len(self.line.tasks), np.intc)
        for number, station in enumerate(plan):
            assignment[[self.line.index[task] for task in station.tasks]] = number
        return [self._solution(assignment)]

    def plan_of(self, solution: Solution) -> Plan:
        return plan_in_order(list(self.line.plain_work.values()), self.line.working_order, solution.held.tolist())

    def _solution(self, found: Assignment) -> Solution:
        return Solution(found, assignments.count(found), int(assignments.loads(self._relaxed.graph, found).max()))

    def _keep(self, found: Assignment) -> None:
        if self._fewest is None or assignments.count(found) < assignments.count(self._fewest):
            self._fewest = found
        self.ledger.keep(self._solution(found))

    def probe(self, probe: Probe, best: Solution | None) -> None:
        if self.line.cycle_time is None:
            self._at_a_trial_cycle(probe, best)
        elif not probe.seeks_proof:  # the search raises its bound by itself
            try:
                self._own_search = self._own_search or self._new_own_search(probe, best)
                advance_to(self._own_search, probe.effort)
                self._own_search.on_change()
            except _OverloadedInTruth:  # times rounded up may still give a better balance, but no better bound
                self._searched, self._own_search = self._cautious, None

    # At the line's own cycle time

    def _new_own_search(self, probe: Probe, best: Solution | None) -> StationSearch:
        integers, start = self._searched, self._fewest if best is None else best.held
        wanted = probe.operators if probe.is_enough else None
        count = len(self.line.tasks) + 1 if start is None else assignments.count(start)
        search = StationSearch(
            both_ends(integers.graph),
            integers.cycle,
            wanted or (count if start is not None and integers.fits(start) else count - 1),
            self.clock,
            self.random,
            enough=wanted or 1,
            uses_heuristics=self.uses_heuristics,
        )

        def update() -> None:
            self.ledger.rule_out(probe.cycle, search.lower, is_proven=integers is self._relaxed)
            if search.best is not None and search.best is not self._fewest:
                if self.is_rounded and self._fullest_load(search.best) > self.line.exact_ticks.cycle:
                    raise _OverloadedInTruth
                self._keep(search.best)
            if search.settled and not wanted:
                self.ledger.rule_out(probe.cycle, search.target + 1, is_proven=False)

        search.on_change = update
        search.offer(start)
        update()
        return search

    def _fullest_load(self, assignment: Assignment) -> int:
        """The largest load, in exact ticks."""
        loads = [0] * assignments.count(assignment)
        for station, time in zip(assignment.tolist(), self.line.exact_ticks.times, strict=True):
            loads[station] += time
        return max(loads)

    # At the cycles that the bisection tries

    @cached_property
    def _ends(self) -> tuple[End, End]:
        return both_ends(self._relaxed.graph)

    @cached_property
    def _searches(self) -> KeptSearches[StationSearch]:
        return KeptSearches(self.ledger, TUNING.kept_searches)

    def _at_a_trial_cycle(self, probe: Probe, best: Solution | None) -> None:
        search = self._searches.search_for(probe, self._new_trial_search)
        try:
            is_late = probe.effort >= self.pacing.bisecting_passes
            if best is not None and self.uses_heuristics and is_late and not search.settled:
                search.offer(self._squeeze(best.held, probe, search.has_long_tasks))
            advance_to(search, probe.effort)
        finally:
            if search.best is not None:
                self._keep(search.best)
            self.ledger.rule_out(probe.cycle, search.lower)

    def _new_trial_search(self, probe: Probe) -> StationSearch:
        return StationSearch(
            self._ends,
            probe.cycle,
            probe.operators,
            self.clock,
            self.random,
            enough=probe.operators,
            uses_heuristics=self.uses_heuristics,
            memory=self.clock.memory // (TUNING.kept_searches + 1),
        )

    def _squeeze(self, best: Assignment, probe: Probe, has_long_tasks: bool) -> Assignment | None:
        """Repack or anneal the incumbent until it fits a shorter cycle."""
        graph, doublings = self._relaxed.graph, probe.effort + 1
        start = assignments.spread(graph, best, probe.operators)
        if has_long_tasks:
            work = TUNING.squeeze_work_a_task * graph.size << min(doublings, 30)
            repacker = new_repacker(graph, start, probe.cycle, self.random)
            return self.clock.one(partial(repacker.run, probe.operators, work))
        annealer = Annealer(graph, start, probe.cycle, int(self.random.random() * 2**53))
        moves = TUNING.squeeze_moves << min(doublings, 40)
        return self.clock.one(partial(annealer.run, moves, TUNING.squeeze_heat, True))

    # Even loads

    def evened_out(self, best: Solution, operators: int, moves: int) -> Iterator[Solution]:
        graph, start = self._relaxed.graph, best.held
        cycle, exact_cycle = self._relaxed.cycle, self.line.exact_ticks.cycle
        if self.line.cycle_time is None:  # every station that was asked for gets some work
            start = assignments.spread(graph, start, operators)
            cycle, exact_cycle = best.cycle, self._fullest_load(start) if self.is_rounded else 0
            yield self._solution(start)
        for assignment in smoothing.smoother(graph, cycle, start, moves, self.clock, self.random):
            if not self.is_rounded or self._fullest_load(assignment) <= exact_cycle:
                yield self._solution(assignment)
