"""The engine for lines with rules, whose operators have no names, and whose stations need no schedule."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from random import Random
from typing import NamedTuple

import numpy as np

from alb_ext.model.checking import placement_of
from alb_ext.model.places import NEW, labels_of
from alb_ext.model.plan import Plan, Station, numbered_operators, operator_count
from alb_ext.model.settling import must_return
from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.engine import Engine, KeptSearches, Pacing, Probe, advance_to
from alb_ext.solvers.general import tuning
from alb_ext.solvers.general.annealing import AnnealingRun
from alb_ext.solvers.general.bounds import first_bounds, stronger_bounds
from alb_ext.solvers.general.moves import MoveSearch, unavoidable_moves
from alb_ext.solvers.general.nodes import NEVER
from alb_ext.solvers.general.operators import OperatorSearch
from alb_ext.solvers.general.staffing import shortest_cycles
from alb_ext.solvers.general.subproblem import Allocation, Formulations, Subproblem
from alb_ext.solvers.general.tuning import ANNEALING, TUNING
from alb_ext.solvers.ledger import Solution


class _Held(NamedTuple):
    allocation: Allocation
    cycle_time: Fraction  # which sets how many operators each station needs
    is_placed: bool  # at its best places, today's among them, although a search may have had no need of those


class RulesEngine(Engine):
    pacing = Pacing(
        bisecting_passes=3,
        narrows_after_failure=False,
        proving_efforts=range(0),
        table_efforts=5,
        share_before_ties=0.5,
        clash_efforts=7,
    )

    def __init__(self, line: LineView, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        super().__init__(line, clock, random, uses_heuristics)
        self._formulations = Formulations(line, is_relaxed=True)
        self.is_rounded = any(self._formulations.amounts.is_rounded[: len(self._formulations.amounts.factors)])
        self.unit, self._everything = line.cycle_step, line.need(range(len(line.tasks)))
        self.longest_cycle = max(2 * math.ceil(self._everything / self.unit), 1)  # no limit, even if it is rounded
        self._starts: list[Allocation] = []
        self._move_searches: dict[int, MoveSearch] = {}

    def _problem(self, cycle_time: Fraction) -> Subproblem:
        return Subproblem(self._formulations, self._formulations.whole, cycle_time)

    def _cycle_time(self, cycle: int) -> Fraction:
        return self.line.cycle_time or cycle * self.unit

    # Bounds

    def least_operators(self, cycle: int) -> int:
        problem = self._problem(self._cycle_time(cycle))
        return NEVER if problem.is_impossible else first_bounds(problem).lower

    def least_cycles(self, counts: range) -> dict[int, int]:
        longest = self.line.largest_need / self.line.most_operators
        return {count: math.ceil(max(self._everything / count, longest) / self.unit) for count in counts}

    def least_tie(self, cycle: int, operators: int) -> int:
        return unavoidable_moves(self.line, operators) if self.line.is_rebalancing else 0

    # Solutions

    def solutions_of(self, plan: Plan) -> list[Solution]:
        placement = placement_of(self.line, plan)
        places = np.array(placement.places, np.intc)
        start = Allocation(np.array(placement.station_of, np.intc), places, operator_count(plan), moves=0)
        self._starts.append(start)
        if self.line.cycle_time is None:
            return self._at_each_count(start)
        problem = self._problem(self.line.cycle_time).of(self._formulations.with_moves)
        return [self._placed(problem, problem.exactly_rated(start))]

    def _at_each_count(self, found: Allocation) -> list[Solution]:
        """The most operators come first. Rounding may understate a cycle, so a solution's is put that much shorter."""
        line, stations = self.line, found.stations()
        needs = [math.ceil(line.need(tasks) / self.unit) for tasks in stations]
        blur = math.floor(2 * max(map(len, stations)) * self._formulations.amounts.time_lost_by_a_task / self.unit)
        counts = range(min(self.ledger.cycles, default=1), self.ledger.most_operators + 1)
        counts = counts if counts else range(self.ledger.most_operators, self.ledger.most_operators + 1)
        fewest = {cycle: count for count, cycle in reversed(list(shortest_cycles(needs, counts, line.most_operators)))}
        tie = NEVER if line.is_rebalancing else 0
        return [
            Solution(_Held(found, cycle * self.unit, is_placed=False), count, cycle - blur, tie)
            for cycle, count in fewest.items()
        ]

    def _keep(self, found: Allocation) -> None:
        if self.line.cycle_time is None:
            for solution in self._at_each_count(found):
                self.ledger.keep(solution)
        else:
            held = _Held(found, self.line.cycle_time, is_placed=False)
            self.ledger.keep(Solution(held, found.operators, 0, NEVER if self.line.is_rebalancing else 0))

    def _placed(self, problem: Subproblem, found: Allocation, cycle: int = 0) -> Solution:
        """`problem` is one that counts moves."""
        found = problem.placed(found)
        return Solution(_Held(found, problem.cycle_time, is_placed=True), found.operators, cycle, found.moves)

    def _with_places(self, solution: Solution) -> tuple[Subproblem, Solution]:
        found, cycle_time, is_placed = solution.held
        whole = self._problem(cycle_time)
        problem = whole.of(self._formulations.with_moves)
        if is_placed:
            return problem, solution
        found = whole.exactly_rated(found)
        if self.line.is_rebalancing and not whole.nodes.is_rebalancing:
            found = found._replace(places=np.full_like(found.places, NEW))
        return problem, self._placed(problem, found, solution.cycle)

    def before_ties(self, best: Solution) -> None:
        if not self.line.is_rebalancing:
            return
        problem, placed = self._with_places(best)
        self.ledger.keep(placed)
        for start in map(problem.exactly_rated, self._starts):
            if start.operators < NEVER:
                self.ledger.keep(self._placed(problem, start, best.cycle))

    def plan_of(self, solution: Solution) -> Plan:
        """The solution's plan, with the fewest operators that keep to the cycle time."""
        line, (found, cycle_time, _) = self.line, self._with_places(solution)[1].held
        station_of = found.station_of.tolist()
        returning = must_return(line, station_of) if line.is_u else set()
        stations: list[list[int]] = [[] for _ in found.places]
        for task in sorted(line.working_order, key=returning.__contains__):
            stations[station_of[task]].append(task)
        work, plan = list(line.plain_work.values()), []
        for label, tasks in zip(labels_of(line, found.places.tolist()), stations, strict=True):
            operators = max(math.ceil(line.need(tasks) / cycle_time), 1) if line.most_operators > 1 else 1
            plan.append(Station(label, tuple([work[task] for task in tasks]), numbered_operators(operators)))
        return tuple(plan)

    # Probes

    @cached_property
    def _searches(self) -> KeptSearches[OperatorSearch]:
        return KeptSearches(self.ledger, TUNING.kept_searches)

    def probe(self, probe: Probe, best: Solution | None) -> None:
        if probe.tie is not None and best is not None:
            self._fewer_moves(probe, best)
        elif not probe.seeks_proof:  # the search raises its bound by itself
            search = self._searches.search_for(probe, self._new_search)
            try:
                if best is not None and self.line.cycle_time is None and not search.settled:
                    known = best.held.allocation
                    search.hint = search.problem.rated(known.station_of, known.places)
                    search.offer(search.hint)
                advance_to(search, probe.effort)
            finally:
                self._learn_from(search, probe.cycle)

    def _new_search(self, probe: Probe) -> OperatorSearch:
        problem = self._problem(self._cycle_time(probe.cycle))
        wanted = probe.operators if probe.is_enough else None
        search = OperatorSearch(problem, self.clock, self.random, wanted=wanted, anneals=self.uses_heuristics)
        if self.line.cycle_time is not None:
            for start in self._starts:
                search.offer(problem.rated(start.station_of, start.places))
            search.on_change = partial(self._learn_from, search, probe.cycle)
        return search

    def _learn_from(self, search: OperatorSearch, cycle: int) -> None:
        if search.best is not None and search.best is not search.hint:
            self._keep(search.best)
        self.ledger.rule_out(cycle, search.proven)
        self.ledger.rule_out(cycle, search.lower, is_proven=False)

    def _fewer_moves(self, probe: Probe, best: Solution) -> None:
        problem, best = self._with_places(best)
        if (search := self._move_searches.get(probe.operators)) is None:
            search = MoveSearch(problem, best.held.allocation, probe.operators, self.clock, self.random)
            if not self._move_searches:  # the answer's own
                search.bounds = self.clock.one(partial(stronger_bounds, problem, first_bounds(problem)))
            self._move_searches[probe.operators] = search
        try:
            advance_to(search, probe.effort)
        finally:
            held = _Held(search.best, problem.cycle_time, is_placed=True)
            self.ledger.keep(Solution(held, search.best.operators, best.cycle, search.best.moves))
            self.ledger.ties[probe.operators].raise_to(search.lower)

    # Even loads

    def evened_out(self, best: Solution, operators: int, moves: int) -> Iterator[Solution]:
        """First the most stations, where operators may share one."""
        if not moves:
            return
        problem, best = self._with_places(best)
        first = found = best.held.allocation
        # Priced at the square of the mean load, one more operator gains nothing in evenness.
        even = replace(tuning.EVEN, operator_price=float(self.line.total_time / (operators * problem.cycle_time)) ** 2)
        work, most_moves = moves * ANNEALING.work_a_move // 2, first.moves if self.line.is_rebalancing else NEVER
        for schedule in (tuning.SPLIT if self.line.most_operators > 1 else even, even):
            run = AnnealingRun(problem, found, schedule, work, self.random.random(), operators, most_moves)
            evened = self.clock.one(run).found
            if evened is None or problem.exactly_rated(evened).operators > operators:
                continue
            if problem.empty_places(evened) <= problem.empty_places(first):
                found = evened
                yield self._placed(problem, found, best.cycle)
