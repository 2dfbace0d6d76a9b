"""`auto` and `exact` on a line with rules: from a request to the searches, and from their outcome to a Result."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from alb_ext.base.times import plain
from alb_ext.model.arrangement import must_return
from alb_ext.model.balance import Balance
from alb_ext.model.places import NEW, labels_of
from alb_ext.model.problem import Problem
from alb_ext.model.result import MoveTradeOff, Result, make_result
from alb_ext.solvers.exact.parameters import Exact
from alb_ext.solvers.exact.session import Session
from alb_ext.solvers.general import tuning
from alb_ext.solvers.general.bounds import first_bounds, stronger_bounds
from alb_ext.solvers.general.conflict import explain
from alb_ext.solvers.general.coolings import WORK_A_MOVE, Cooling
from alb_ext.solvers.general.cycles import CycleSearch
from alb_ext.solvers.general.moves import MoveSearch
from alb_ext.solvers.general.nodes import NEVER
from alb_ext.solvers.general.operators import OperatorSearch
from alb_ext.solvers.general.shop import Forms, Shop, Solution
from alb_ext.solvers.general.tuning import TUNING
from alb_ext.solvers.request import Request
from alb_ext.solvers.trade_off import best_score, trade_off

_MOST_MOVE_ROWS = 8


def run(request: Request, parameters: Exact) -> Result:
    solve = _Solve(request, parameters)
    return solve.for_operators() if request.problem.has_cycle_time else solve.for_cycle_time()


class _Solve(Session):
    def __init__(self, request: Request, parameters: Exact) -> None:
        super().__init__(request, parameters, fixed_bytes=0)
        self.line, self.forms = request.view, Forms(request.view)
        self.outcome: dict[str, Any] = {}

    def for_operators(self) -> Result:
        """The fewest operators, or whether so many will do."""
        assert self.line.cycle_time is not None
        wanted = self.request.stations[0] if self.request.stations else None
        shop = Shop(self.forms, self.forms.whole, self.line.cycle_time)
        search = OperatorSearch(shop, self.clock, self.random, wanted=wanted, anneals=self.parameters.uses_heuristics)
        search.offer(self.warm_start(shop))

        def report() -> None:
            if search.best is not None:
                self.report(search.best.operators, min(search.lower, search.best.operators))

        def settle() -> None:
            while not search.settled:
                search.advance()

        search.on_change = report
        self.until_stopped(report)
        self.first_phase(settle, lambda: search.best is not None and (wanted is None or search.is_met))
        if search.best is None or (wanted and not search.is_met):
            is_proven = search.settled and (shop.nodes.is_impossible or not self.forms.amounts.rounded)
            return self.without_balance(
                is_proven, wanted, min(search.lower, search.target + 1) if is_proven or search.lower < NEVER else 1
            )
        best = self.finish(shop, search.best, wanted or search.best.operators)
        lower = min(search.lower, best.operators)
        return self.result(self.balance(best, shop), lower, best.operators == lower)

    def for_cycle_time(self) -> Result:
        """The shortest cycle, at one count or at each of a range."""
        request = self.request
        search = CycleSearch(self.forms, request.stations, self.clock, self.random, self.parameters.uses_heuristics)

        def cycles(steps: dict[int, int], counts: Any) -> dict[int, Fraction]:
            return {count: steps[count] * search.step for count in counts}

        def score(steps: dict[int, int], counts: Any) -> int | float:
            return plain(best_score(request, cycles(steps, counts)))

        def report() -> None:
            if search.upper:
                self.report(score(search.upper, search.upper), score(search.lower, search.possible))

        if start := self.warm_start(Shop(self.forms, self.forms.whole, self.line.total_time)):
            search.offer(start)
        search.on_change = report
        self.first_phase(search.run, lambda: bool(search.upper))
        if not search.upper:
            return self.without_balance(
                not search.possible, request.stations[-1], score(search.lower, request.stations)
            )
        count = search.winner
        shop = Shop(self.forms, self.forms.whole, search.upper[count] * search.step)
        best = self.finish(shop, shop.rated(*search.best[count][:2]), count)
        search.on_change = lambda: None
        search.offer(best)  # evening the loads out may have shortened the cycle
        upper, lower = cycles(search.upper, search.upper), cycles(search.lower, search.possible)
        self.outcome["trade_off"] = trade_off(request, upper, lower)
        bound, balance = best_score(request, lower), self.balance(best, replace(shop, cycle_time=upper[count]))
        return self.result(balance, plain(bound), bound == best_score(request, {count: upper[count]}))

    def first_phase(self, search: Any, has_balance: Any) -> None:
        """A rebalancing keeps part of its time for the moves, once there is a balance to count them in."""
        with self.clock.share(TUNING.count_share if self.line.is_rebalancing else 1):
            self.until_stopped(search)
        if self.line.is_rebalancing and not has_balance() and self.stopped_by in ("time limit", "work limit"):
            self.stopped_by = "proof"
            self.until_stopped(search)

    def warm_start(self, shop: Shop) -> Solution | None:
        start = self.request.warm_start
        if start is None or shop.nodes.is_impossible:
            return None
        station_of = np.zeros(len(self.line.tasks), np.intc)
        for station, tasks in enumerate(start.stations):
            station_of[[self.line.index[task] for task in tasks]] = station
        labels, today = start.station_labels, self.line.today
        places = [today.get(label, NEW) for label in labels] if shop.nodes.is_rebalancing else range(len(labels))
        return shop.placed(shop.rated(station_of, np.array(places, np.intc)))

    def finish(self, shop: Shop, best: Solution, operators: int) -> Solution:
        """What breaks ties: the fewest moves, then the most stations, then even loads."""
        shop = shop.of(self.forms.with_moves)
        best = shop.placed(best)
        if self.line.is_rebalancing:
            best = self.fewest_moves(shop, best, operators)
        if self.request.problem is Problem.FEASIBILITY:
            operators = best.operators
        polished = [best]

        def polish() -> None:
            # Priced at the square of the mean load, one more operator gains nothing in evenness.
            even = replace(tuning.EVEN, operator_price=float(self.line.total_time / (operators * shop.cycle_time)) ** 2)
            work = self.smoothing_moves * WORK_A_MOVE // 2
            most_moves = best.moves if self.line.is_rebalancing else NEVER
            for recipe in (tuning.SPLIT if self.line.most_operators > 1 else even, even) if work else ():
                cooling = Cooling(shop, polished[-1], recipe, work, self.random.random(), operators, most_moves)
                polished.append(self.clock.one(cooling).found or polished[-1])

        self.with_time_kept(polish)
        return shop.placed(polished[-1])

    def fewest_moves(self, shop: Shop, start: Solution, operators: int) -> Solution:
        """Also fills the table of how few moves each larger count needs."""
        searches = [MoveSearch(shop, first_bounds(shop), start, operators, self.clock, self.random)]

        def answer() -> None:
            bounds = self.clock.one(partial(stronger_bounds, shop, first_bounds(shop)))
            searches[0] = MoveSearch(shop, bounds, start, operators, self.clock, self.random)
            while not searches[0].settled:
                searches[0].advance()

        def table() -> None:
            fewest = self.line.homes.count(NEW)
            while len(searches) < _MOST_MOVE_ROWS and searches[-1].best.moves > fewest:
                last = searches[-1]
                searches.append(
                    MoveSearch(shop, first_bounds(shop), last.best, last.operators + 1, self.clock, self.random)
                )
                while not searches[-1].settled and searches[-1].rounds < TUNING.row_rounds:
                    searches[-1].advance()
                if searches[-1].best.moves == last.best.moves and last.operators > len(self.line.today):
                    return

        has_table = self.request.problem is Problem.FEWEST_STATIONS
        with self.clock.share(TUNING.moves_share if has_table else 1):
            self.until_stopped(answer)
        if has_table:
            self.as_an_extra(table)
        while len(searches) > 1 and searches[-1].best.moves == searches[-2].best.moves:
            searches.pop()
        rows = [
            MoveTradeOff(operators=each.operators, moves=each.best.moves, optimal=each.settled) for each in searches
        ]
        self.outcome |= {"moves_optimal": searches[0].settled, "move_trade_off": tuple(rows) if has_table else ()}
        return searches[0].best

    def balance(self, solution: Solution, shop: Shop) -> Balance:
        """The model checks it afresh."""
        line, station_of = self.line, solution.station_of.tolist()
        returning = must_return(line, station_of) if line.is_u else set()
        order = line.graph.order_array().tolist() if any(a > b for a, b in line.arcs) else range(len(line.tasks))
        stations: list[list[str]] = [[] for _ in solution.places]
        for task in sorted(order, key=returning.__contains__):
            stations[station_of[task]].append(line.tasks[task])
        operators = shop.plant.operators_for(shop.loads(solution.station_of)).tolist()
        labels = labels_of(line, solution.places.tolist())
        return Balance(self.request.line, stations, labels=labels, operators=operators if all(operators) else None)

    def result(self, balance: Balance, lower: float, optimal: bool) -> Result:
        if rows := self.outcome.get("move_trade_off"):  # evening the loads out may have saved a move
            self.outcome["move_trade_off"] = (replace(rows[0], moves=len(balance.moves)), *rows[1:])
        is_unproven = self.stopped_by == "proof" and self.forms.amounts.rounded and not optimal
        stopped_by = "rounding" if is_unproven else self.stopped_by
        return make_result(
            self.request.problem, balance, lower_bound=lower, optimal=optimal, stopped_by=stopped_by, **self.outcome
        )

    def without_balance(self, is_proven: bool, operators: int | None, lower: float) -> Result:
        conflict: list[str] = []
        if is_proven:
            self.with_time_kept(lambda: conflict.extend(explain(self.line, operators, self.clock)))
        stopped_by = "rounding" if self.stopped_by == "proof" and not is_proven else self.stopped_by
        return make_result(
            self.request.problem,
            None,
            infeasible=is_proven,
            lower_bound=lower,
            optimal=False,
            stopped_by=stopped_by,
            conflict=tuple(conflict),
        )
