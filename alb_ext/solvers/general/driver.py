"""`auto` and `exact` on a line with rules: from a request to the searches, and to their evidence."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from alb_ext.base.times import plain
from alb_ext.model.arrangement import must_return
from alb_ext.model.balance import Balance
from alb_ext.model.places import NEW, labels_of
from alb_ext.model.problem import Problem
from alb_ext.solvers.claims import CycleRow, Evidence, MoveRow, best_score
from alb_ext.solvers.exact.parameters import Exact
from alb_ext.solvers.exact.session import Session
from alb_ext.solvers.general import tuning
from alb_ext.solvers.general.annealing import AnnealingRun
from alb_ext.solvers.general.bounds import first_bounds, stronger_bounds
from alb_ext.solvers.general.conflict import explain
from alb_ext.solvers.general.cycles import CycleSearch
from alb_ext.solvers.general.moves import MoveSearch
from alb_ext.solvers.general.nodes import NEVER
from alb_ext.solvers.general.operators import OperatorSearch
from alb_ext.solvers.general.subproblem import Formulations, Solution, Subproblem
from alb_ext.solvers.general.tuning import ANNEALING, TUNING
from alb_ext.solvers.request import Request


def run(request: Request, parameters: Exact) -> Evidence:
    solve = _Solve(request, parameters)
    return solve.for_operators() if request.problem.has_cycle_time else solve.for_cycle_time()


class _Solve(Session):
    def __init__(self, request: Request, parameters: Exact) -> None:
        super().__init__(request, parameters, fixed_bytes=0)
        self.line, self.formulations = request.view, Formulations(request.view, is_relaxed=True)
        self.starts = [self.solution_of(balance) for balance in self.first_balances()]
        self.move_bound: int | None = None
        self.move_rows: list[MoveRow] = []

    def for_operators(self) -> Evidence:
        """The fewest operators, or whether so many will do."""
        assert self.line.cycle_time is not None
        wanted, most = self.request.stations[0] if self.request.stations else None, self.request.most_operators
        problem = Subproblem(self.formulations, self.formulations.whole, self.line.cycle_time)
        search = OperatorSearch(
            problem, self.clock, self.random, wanted=wanted, anneals=self.parameters.uses_heuristics
        )
        for start in self.starts:
            search.offer(problem.rated(start.station_of, start.places))

        def report() -> None:
            if search.best is not None:
                self.report(search.best.operators, search.proven)

        def has_answer() -> bool:
            return search.best is not None and search.best.operators <= most

        search.on_change = report
        self.until_stopped(report)
        self.first_phase(search.run, has_answer)
        if search.best is None or not has_answer():
            evidence = self.without_balance(search.proven > most, wanted)
            return replace(evidence, operator_bound=min(search.proven, most + 1))
        best = self.finish(problem, search.best, wanted or search.best.operators)
        return replace(self.with_balance(self.balance(best, problem.cycle_time)), operator_bound=search.proven)

    def for_cycle_time(self) -> Evidence:
        """The shortest cycle, at one count or at each of a range."""
        request = self.request
        search = CycleSearch(
            self.formulations, request.stations, self.clock, self.random, self.parameters.uses_heuristics
        )

        def report() -> None:
            if search.upper and request.progress is not None:
                self.report(plain(best_score(request, search.cycles)), plain(best_score(request, search.bounds)))

        for start in self.starts:
            search.offer(start)
        search.on_change = report
        self.until_stopped(report)
        self.first_phase(search.run, lambda: bool(search.upper))
        if not search.upper:
            return replace(self.without_balance(not search.bounds, request.stations[-1]), cycle_bounds=search.bounds)
        count = search.winner
        problem = Subproblem(self.formulations, self.formulations.whole, search.cycles[count])
        best = self.finish(problem, search.best[count], count)
        search.on_change = lambda: None
        search.offer(best)  # evening the loads out may have shortened the cycle
        cycles = search.cycles

        def row_balance(count: int) -> Balance:
            return self.balance(self.placed(problem, search.best[count]), cycles[count])

        rows = {count: CycleRow(cycle, partial(row_balance, count)) for count, cycle in cycles.items()}
        evidence = self.with_balance(self.balance(best, cycles[count]))
        return replace(evidence, cycle_bounds=search.bounds, cycle_rows=rows)

    def first_phase(self, search: Callable[[], None], has_balance: Callable[[], bool]) -> None:
        """A rebalancing keeps part of its time for the moves, once there is a balance to count them in."""
        with self.clock.share(TUNING.count_share if self.line.is_rebalancing else 1):
            self.until_stopped(search)
        if self.line.is_rebalancing and not has_balance() and self.stopped_by in ("time limit", "work limit"):
            self.stopped_by = "proof"
            self.until_stopped(search)

    def placed(self, problem: Subproblem, solution: Solution) -> Solution:
        """At its best places, today's among them, although the search that found it may have had no need of those."""
        if self.line.is_rebalancing and not problem.nodes.is_rebalancing:
            solution = solution._replace(places=np.full_like(solution.places, NEW))
        return problem.of(self.formulations.with_moves).placed(solution)

    def finish(self, problem: Subproblem, best: Solution, operators: int) -> Solution:
        """What breaks ties: the fewest moves, then the most stations, then even loads."""
        best = self.placed(problem, self.without_needless_gaps(problem, problem.exactly_rated(best)))
        problem = problem.of(self.formulations.with_moves)
        if self.line.is_rebalancing:
            best = self.fewest_moves(problem, best, operators)
        if self.request.problem is Problem.FEASIBILITY:
            operators = best.operators
        found = [best]

        def even_out() -> None:
            # Priced at the square of the mean load, one more operator gains nothing in evenness.
            even = replace(
                tuning.EVEN, operator_price=float(self.line.total_time / (operators * problem.cycle_time)) ** 2
            )
            work = self.smoothing_moves * ANNEALING.work_a_move // 2
            most_moves = best.moves if self.line.is_rebalancing else NEVER
            for schedule in (tuning.SPLIT if self.line.most_operators > 1 else even, even):
                run = AnnealingRun(problem, found[-1], schedule, work, self.random.random(), operators, most_moves)
                evened = self.clock.one(run).found
                if evened is None or problem.exactly_rated(evened).operators > operators:
                    continue
                if problem.empty_places(evened) <= problem.empty_places(best):
                    found.append(evened)

        if self.smoothing_moves:
            self.with_time_kept(even_out)
        return best if found[-1] is best else problem.placed(found[-1])

    def without_needless_gaps(self, problem: Subproblem, best: Solution) -> Solution:
        """The line that was given stays, if it is as good as the one found and skips fewer places."""
        if not problem.empty_places(best):
            return best
        as_good = [start for start in map(problem.exactly_rated, self.starts) if start.operators <= best.operators]
        return min([best, *as_good], key=problem.empty_places)

    def fewest_moves(self, problem: Subproblem, start: Solution, operators: int) -> Solution:
        """Also fills the table of how few moves each larger count needs."""
        known = [problem.exactly_rated(each) for each in self.starts]

        def new_search(best: Solution, most: int) -> MoveSearch:
            fitting = [best, *(each for each in known if each.operators <= most)]
            return MoveSearch(problem, min(fitting, key=lambda each: each.moves), most, self.clock, self.random)

        searches = [new_search(start, operators)]

        def answer() -> None:
            if not searches[0].settled:
                searches[0].bounds = self.clock.one(partial(stronger_bounds, problem, first_bounds(problem)))
            while not searches[0].settled:
                searches[0].advance()

        def table() -> None:
            fewest = self.line.homes.count(NEW)
            while len(searches) < TUNING.most_move_rows and searches[-1].best.moves > fewest:
                last = searches[-1]
                self.clock.check()
                searches.append(new_search(last.best, last.operators + 1))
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
        self.move_bound = searches[0].lower
        for search in searches[1:]:
            check = partial(self.balance, search.best, problem.cycle_time)
            self.move_rows.append(MoveRow(search.operators, search.best.moves, search.lower, check))
        return searches[0].best

    def solution_of(self, balance: Balance) -> Solution:
        station_of = np.zeros(len(self.line.tasks), np.intc)
        for station, tasks in enumerate(balance.stations):
            station_of[[self.line.index[task] for task in tasks]] = station
        places = list(range(balance.station_count))
        if self.line.has_numbered_places:
            places = [int(label) - 1 for label in balance.station_labels]
        if self.line.is_rebalancing:
            places = [self.line.today.get(label, NEW) for label in balance.station_labels]
        return Solution(station_of, np.array(places, np.intc), balance.operator_count, moves=0)

    def balance(self, solution: Solution, cycle_time: Fraction) -> Balance:
        """With the fewest operators that keep to the cycle time. The model checks it afresh."""
        line, station_of = self.line, solution.station_of.tolist()
        returning = must_return(line, station_of) if line.is_u else set()
        stations: list[list[int]] = [[] for _ in solution.places]
        for task in sorted(line.working_order, key=returning.__contains__):
            stations[station_of[task]].append(task)
        operators = None
        if line.most_operators > 1:
            operators = [max(math.ceil(line.need(tasks) / cycle_time), 1) for tasks in stations]
        ids = [[line.tasks[task] for task in tasks] for tasks in stations]
        labels = labels_of(line, solution.places.tolist())
        return Balance(self.request.line, ids, labels=labels, operators=operators)

    def with_balance(self, balance: Balance) -> Evidence:
        return Evidence(
            balance=balance, stopped_by=self.stopped_by, move_bound=self.move_bound, move_rows=self.move_rows
        )

    def without_balance(self, is_proven: bool, operators: int | None) -> Evidence:
        conflict: tuple[str, ...] = ()
        if is_proven:
            self.allow_a_little_more(TUNING.conflict_seconds, TUNING.conflict_work)
            conflict = explain(self.formulations, operators, self.clock)
        return Evidence(balance=None, stopped_by=self.clock.reason or self.stopped_by, conflict=conflict)
