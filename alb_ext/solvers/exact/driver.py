"""The methods `auto` and `exact`: from a request to the searches, and from their outcome to a Result."""

import math
from typing import Any

import numpy as np

from alb_ext.base.times import plain
from alb_ext.kernel import assignments
from alb_ext.kernel._graph import Graph
from alb_ext.kernel.assignments import Assignment
from alb_ext.model.balance import Balance, exact_cycle_time, from_sequence
from alb_ext.model.problem import Problem
from alb_ext.model.result import Result, make_result
from alb_ext.solvers.exact import smoothing
from alb_ext.solvers.exact._model import both_ends
from alb_ext.solvers.exact.cycles import CycleSearch
from alb_ext.solvers.exact.parameters import Exact, fixed_bytes
from alb_ext.solvers.exact.session import Session
from alb_ext.solvers.exact.stations import StationSearch
from alb_ext.solvers.request import Request
from alb_ext.solvers.simple_bounds import cycle_bounds, station_bound
from alb_ext.solvers.trade_off import best_score, trade_off


def run(request: Request, parameters: Exact) -> Result:
    parameters.check_size(len(request.line))
    solve = _Solve(request, parameters)
    return solve.for_cycle_time() if request.line.cycle_time is None else solve.for_stations()


class _Solve(Session):
    def __init__(self, request: Request, parameters: Exact) -> None:
        super().__init__(request, parameters, fixed_bytes(len(request.line)))
        self.line = request.view
        # In multiples of the times' greatest common divisor, the bounds are sharper and the tables smaller.
        ticks = self.line.ticks
        self.divisor = math.gcd(*ticks.times) or 1
        self.graph = (
            self.line.graph if self.divisor == 1 else Graph(np.array(ticks.times) // self.divisor, self.line.arcs)
        )
        self.cycle = max(min(ticks.cycle // self.divisor, self.graph.total), 1)

    def for_stations(self) -> Result:
        """The fewest stations, or whether so many will do."""
        wanted = self.request.stations[0] if self.request.stations else None
        best, start = assignments.packed(self.graph, self.cycle), self.warm_start()
        if start is not None and assignments.count(start) <= assignments.count(best):
            best = start
        lower = station_bound(self.line)

        def search_stations() -> None:
            nonlocal best, lower
            self.report(assignments.count(best), lower)
            if assignments.count(best) <= (wanted or lower) or lower > (wanted or lower):
                return
            self.clock.check()
            search = StationSearch(
                both_ends(self.graph), self.cycle, wanted or assignments.count(best), self.clock, self.random,
                enough=wanted or 1, uses_heuristics=self.parameters.uses_heuristics,
            )  # fmt: skip

            def update() -> None:
                nonlocal best, lower
                best = best if search.best is None else search.best
                if not self.line.ticks.rounded:  # what holds for rounded times is no proof for the real ones
                    lower = max(lower, search.lower)
                self.report(assignments.count(best), lower)

            search.on_change = update
            search.offer(best)
            update()
            while not search.settled:
                search.advance()
            update()

        self.until_stopped(search_stations)
        found = wanted is None or assignments.count(best) <= wanted
        balance = self.finish(best, self.cycle) if found else None
        optimal = balance is not None and balance.station_count == lower
        return self.result(balance, lower, optimal, infeasible=wanted is not None and lower > wanted)

    def for_cycle_time(self) -> Result:
        """The shortest cycle, at one station count or at each of a range."""
        request, counts, unit = self.request, self.request.stations, self.line.ticks.unit * self.divisor
        search = CycleSearch(self.graph, counts, self.clock, self.random, self.parameters.uses_heuristics)
        if (start := self.warm_start()) is not None:
            search.offer(start)

        def search_cycles() -> None:
            share = unit / (1 if request.problem is Problem.MOST_EFFICIENT else counts[0])

            def update() -> None:
                self.report(plain(search.capacity * share), plain(search.capacity_bound * share))

            if request.progress is not None:
                search.on_change = update
                update()
            search.run()

        self.until_stopped(search_cycles)
        winner = search.winner
        balance = self.finish(assignments.spread(self.graph, search.best[winner], winner), search.upper[winner])
        upper = {stations: search.upper[stations] * unit for stations in counts}
        upper[winner] = exact_cycle_time(balance)
        lower = {stations: search.lower[stations] * unit for stations in counts}
        if self.line.ticks.rounded:
            lower = cycle_bounds(self.line, counts)
        bound = best_score(request, lower)
        optimal = bound == best_score(request, {winner: upper[winner]})
        return self.result(balance, plain(bound), optimal, trade_off=trade_off(request, upper, lower))

    def warm_start(self) -> Assignment | None:
        if self.request.warm_start is None:
            return None
        assignment = np.zeros(len(self.line.tasks), np.intc)
        for number, station in enumerate(filter(None, self.request.warm_start.stations)):
            assignment[[self.line.index[task] for task in station]] = number
        fits = self.line.cycle_time is None or assignments.loads(self.graph, assignment).max() <= self.cycle
        return assignment if fits else None  # it may not, once times are rounded

    def finish(self, assignment: Assignment, cycle: int) -> Balance:
        """Smooth, with the time that was kept for it."""
        smoothest = [assignment]
        smoother = smoothing.smoother(self.graph, cycle, assignment, self.smoothing_moves, self.clock, self.random)
        self.with_time_kept(lambda: smoothest.extend(smoother))
        order = self.graph.order_array() if any(a > b for a, b in self.line.arcs) else np.arange(len(self.line.tasks))
        return from_sequence(self.request.line, order.tolist(), smoothest[-1].tolist())

    def result(self, balance: Balance | None, lower: float, optimal: bool, **more: Any) -> Result:
        unproven = self.stopped_by == "proof" and self.line.ticks.rounded and not optimal
        stopped_by = "rounding" if unproven else self.stopped_by
        return make_result(
            self.request.problem, balance, lower_bound=lower, optimal=optimal, stopped_by=stopped_by, **more
        )
