"""The methods `auto` and `exact` on a line without rules: from a request to the searches, and to their evidence."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from alb_ext.base.times import Ticks, plain, relaxed_ticks
from alb_ext.kernel import assignments
from alb_ext.kernel._graph import Graph
from alb_ext.kernel.assignments import Assignment
from alb_ext.model.balance import Balance, from_sequence
from alb_ext.model.problem import Problem
from alb_ext.model.view import LineView
from alb_ext.solvers.claims import CycleRow, Evidence
from alb_ext.solvers.exact import smoothing
from alb_ext.solvers.exact._model import both_ends
from alb_ext.solvers.exact.cycles import CycleSearch
from alb_ext.solvers.exact.parameters import Exact, fixed_bytes
from alb_ext.solvers.exact.session import Session
from alb_ext.solvers.exact.stations import StationSearch
from alb_ext.solvers.request import Request
from alb_ext.solvers.simple_bounds import cycle_bounds, station_bound


def run(request: Request, parameters: Exact) -> Evidence:
    parameters.check_size(len(request.line))
    solve = _Solve(request, parameters)
    return solve.for_cycle_time() if request.line.cycle_time is None else solve.for_stations()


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


class _Solve(Session):
    """Times that are too fine for the searches are rounded down, so that a bound holds for the exact ones too."""

    def __init__(self, request: Request, parameters: Exact) -> None:
        super().__init__(request, parameters, fixed_bytes(len(request.line)))
        self.line = request.view
        self.is_rounded = self.line.ticks.rounded
        self.cautious = self.relaxed = _IntegerLine.of(self.line, self.line.ticks)
        if self.is_rounded:
            self.relaxed = _IntegerLine.of(self.line, relaxed_ticks(self.line.exact_ticks))

    # The fewest stations, or whether so many will do

    def for_stations(self) -> Evidence:
        self.wanted = self.request.stations[0] if self.request.stations else None
        packed = assignments.packed(self.cautious.graph, self.cautious.cycle)
        self.best = min([*self.starts(), packed], key=assignments.count)
        self.lower = station_bound(self.line)
        self.until_stopped(self.search_stations)
        balance = None
        if assignments.count(self.best) <= self.request.most_operators:
            balance = self.balance(self.smoothed(self.best, self.relaxed.cycle, self.line.exact_ticks.cycle))
        return Evidence(balance=balance, stopped_by=self.stopped_by, operator_bound=self.lower)

    def search_stations(self) -> None:
        self.report(assignments.count(self.best), self.lower)
        try:
            self.search_at(self.relaxed)
        except _OverloadedInTruth:  # times rounded up may still give a better balance, but no better bound
            self.search_at(self.cautious)

    def search_at(self, integers: _IntegerLine) -> None:
        count, enough = assignments.count(self.best), self.wanted or self.lower
        if count <= enough or self.lower > enough:
            return
        self.clock.check()
        search = StationSearch(
            both_ends(integers.graph),
            integers.cycle,
            self.wanted or (count if integers.fits(self.best) else count - 1),
            self.clock,
            self.random,
            enough=self.wanted or 1,
            uses_heuristics=self.parameters.uses_heuristics,
        )

        def update() -> None:
            if integers is self.relaxed:
                self.lower = max(self.lower, search.lower)
            if search.best is not None and search.best is not self.best:
                if self.is_rounded and self.fullest_load(search.best) > self.line.exact_ticks.cycle:
                    raise _OverloadedInTruth
                self.best = search.best
            self.report(assignments.count(self.best), self.lower)

        search.on_change = update
        search.offer(self.best)
        update()
        while not search.settled:
            search.advance()
        update()

    # The shortest cycle, at one station count or at each of a range

    def for_cycle_time(self) -> Evidence:
        request, counts, graph, unit = self.request, self.request.stations, self.relaxed.graph, self.relaxed.unit
        search = CycleSearch(graph, counts, self.clock, self.random, self.parameters.uses_heuristics)
        for start in self.starts():
            search.offer(start)
        score_unit = unit if request.problem is Problem.MOST_EFFICIENT else unit / counts[0]

        def update() -> None:
            self.report(plain(search.capacity * score_unit), plain(search.capacity_bound * score_unit))

        if request.progress is not None:
            search.on_change = update
            self.until_stopped(update)
        self.until_stopped(search.run)
        winner = search.winner
        best = assignments.spread(graph, search.best[winner], winner)
        best = self.smoothed(best, search.upper[winner], self.fullest_load(best) if self.is_rounded else 0)
        bounds = {count: search.lower[count] * unit for count in counts}
        if self.is_rounded:
            bounds = {count: max(bounds[count], bound) for count, bound in cycle_bounds(self.line, counts).items()}
        rows = {
            count: CycleRow(search.upper[count] * unit, partial(self.balance, search.best[count])) for count in counts
        }
        return Evidence(balance=self.balance(best), stopped_by=self.stopped_by, cycle_bounds=bounds, cycle_rows=rows)

    # For both

    def starts(self) -> list[Assignment]:
        found = []
        for balance in self.first_balances():
            assignment = np.zeros(len(self.line.tasks), np.intc)
            for number, station in enumerate(filter(None, balance.stations)):
                assignment[[self.line.index[task] for task in station]] = number
            found.append(assignment)
        return found

    def fullest_load(self, assignment: Assignment) -> int:
        """In exact ticks."""
        loads = [0] * assignments.count(assignment)
        for station, time in zip(assignment.tolist(), self.line.exact_ticks.times, strict=True):
            loads[station] += time
        return max(loads)

    def smoothed(self, start: Assignment, cycle: int, exact_cycle: int) -> Assignment:
        """In the time that was kept for it. `exact_cycle` is needed only where times are rounded."""
        found = [start]

        def smooth() -> None:
            graph = self.relaxed.graph
            for assignment in smoothing.smoother(graph, cycle, start, self.smoothing_moves, self.clock, self.random):
                if not self.is_rounded or self.fullest_load(assignment) <= exact_cycle:
                    found.append(assignment)

        self.with_time_kept(smooth)
        return found[-1]

    def balance(self, assignment: Assignment) -> Balance:
        return from_sequence(self.request.line, self.line.working_order, assignment.tolist())
