"""The probes of the engine for bundle lines: the relaxation's bound, annealing, and the exact search."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.model.checking import breaches
from alb_ext.model.plan import Plan, without_empty
from alb_ext.model.settling import settled, settled_today
from alb_ext.model.view import LineView
from alb_ext.solvers.bundles._annealer import BundleAnnealer, Goal
from alb_ext.solvers.bundles._search import BundleSearch
from alb_ext.solvers.bundles.data import BundleData
from alb_ext.solvers.bundles.relaxation import TimePrices, best_prices, even_prices
from alb_ext.solvers.clock import Clock, Job
from alb_ext.solvers.combined.ticks import SLACK
from alb_ext.solvers.engine import Pacing, Probe
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.stationwise.engine import Stations, StationwiseEngine

_ANNEALING_WORK = 20_000  # for each task, at the least effort
_EXACT_WORK = 100_000
_MOST_EXACT = 100  # tasks, and operators
_FEW_TASKS = 12  # with more, the exact search is unlikely to end, and gets less work
_WORK_A_PAIR = 3000  # of the relaxation
_WORK_A_MOVE = 40  # of evening out
_ENDLESS = 2**30


@dataclass(frozen=True)
class Prices:
    """What steers one annealing, in cycles. None of it bears on whether a claim is true."""

    aim: float = 0  # in ticks: the load above which an operator is overloaded
    heat: float = 0.009
    last_heat: float = 0.0004
    work: float = 0.3  # of all work, so that it drifts into the hands that do it most cheaply
    fault: float = 0.08
    move: float = 0
    pair: float = 0


class Guide(NamedTuple):
    """The relaxation's prices, as the annealer takes them."""

    weights: NDArray[np.float64]  # of each person's time; 1 on average
    takers: NDArray[np.intc]  # [task, rank]
    taker_counts: NDArray[np.intc]


def _guide_from(prices: TimePrices) -> Guide:
    worth = prices.of_a_person + prices.of_anyone
    weights = 0.9 * worth / worth.mean() + 0.1 if worth.any() else np.ones_like(worth)
    takers = np.ascontiguousarray(np.argsort(prices.costs, axis=0, kind="stable").T, np.intc)
    return Guide(weights, takers, np.isfinite(prices.costs).sum(axis=0).astype(np.intc))


class BundleEngine(StationwiseEngine):
    pacing = Pacing(bisecting_passes=0, narrows_after_failure=False, proof_lag=0, share_before_ties=0.5)
    data: BundleData

    def __init__(self, line: LineView, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        super().__init__(line, clock, random, uses_heuristics)
        self.data = BundleData(line)
        self.use(self.data)
        self._prices: dict[int, TimePrices] = {}
        self._runs = 0

    @property
    def may_prove(self) -> bool:
        return self.data.slack >= 0

    def least_tie(self, cycle: int, operators: int) -> int:
        return self.data.homeless

    def solutions_of(self, plan: Plan) -> list[Solution]:
        return [self.data.solution_of_plan(plan)]

    @cached_property
    def _today(self) -> Stations:
        plan = without_empty(settled_today(self.line)) if self.line.counts_moves else ()
        return self.data.stations_of(plan) if plan else []

    def _prices_for(self, operators: int) -> TimePrices:
        if not self.data.names:  # operators who are alike have one price
            return even_prices(self.data, operators)
        if operators not in self._prices:
            self._prices = dict(list(self._prices.items())[-20:])
            self._prices[operators] = best_prices(self.data, operators)
            self.clock.work += _WORK_A_PAIR * min(self.data.own_times.size, 20_000)
        return self._prices[operators]

    def _least_cycle(self, operators: int) -> int:
        return max(self.data.least_cycle(operators), self.data.ticks_below(self._prices_for(operators).bound))

    # Probes

    def refutes(self, probe: Probe, best: Solution | None) -> bool:
        if self.data.least_operators(probe.cycle) > probe.operators:
            return True
        if (least := self._least_cycle(probe.operators)) > probe.cycle:
            return True
        if self.ledger.cycle is None and least:
            self.ledger.rule_out(least - 1, probe.operators + 1)
        moves = _ENDLESS if self.line.most_moves is None else self.line.most_moves
        moves = moves if probe.tie is None else probe.tie
        if not probe.seeks_proof and (self.uses_heuristics or probe.effort <= 3):
            for found in self.clock.run(self._annealings(probe, moves, best)):
                if found and self._take(found, probe):
                    return False
        return self._search_exactly(probe, moves)

    def _take(self, stations: Stations, probe: Probe) -> bool:
        """Returns whether they answer the probe."""
        if (solution := self._checked(stations)) is None:
            return False
        self.ledger.keep(solution)
        is_within_the_tie = probe.tie is None or solution.tie <= probe.tie
        return solution.operators <= probe.operators and solution.cycle <= probe.cycle and is_within_the_tie

    def _checked(self, stations: Stations) -> Solution | None:
        plan = settled(self.line, self.data.plan_of(stations))
        self.clock.work += 20_000 * len(self.line.tasks)
        return None if any(breaches(self.line, plan)) else self.data.solution_of_plan(plan)

    def _search_exactly(self, probe: Probe, moves: int) -> bool:
        size = len(self.line.tasks)
        operators = min(probe.operators, size * self.data.most_sharers)
        if size > _MOST_EXACT or len(slots := self.data.empty_slots(operators)) > 4 * _MOST_EXACT:
            return False
        work = _EXACT_WORK << min(probe.effort + (3 if size <= _FEW_TASKS else 0), 40)
        search = BundleSearch(self.data, probe.cycle, slots, self._prices_for(operators), operators, moves)
        found, is_refuted = self.clock.one(partial(search.run, work))
        if found and not self._take(found, probe):  # it fits only by the slack for floats, so proofs are at an end
            self.data.slack = min(self.data.slack, 0) * 10 - SLACK
        return is_refuted

    # Annealing

    def _annealings(self, probe: Probe, moves: int, best: Solution | None) -> Iterator[Job[Stations | None]]:
        work = _ANNEALING_WORK * len(self.line.tasks) << min(probe.effort, 36)
        for _ in range(self.clock.threads):
            self._runs += 1
            start, prices = best.held if best else [], Prices(aim=probe.cycle)
            if moves < _ENDLESS:
                start = self._today if self._runs % 2 or not best else start
                prices = replace(prices, move=0.002 * 8 ** self.random.random())
            if probe.tie is not None:
                yield self._annealing(probe, start, prices, work, Goal.FEWER_MOVES, moves)
            elif self.ledger.cycle is None:
                yield self._shortening(probe, start, prices, work, moves, best)
            else:
                yield from self._fittings(probe, start, prices, work, moves)

    def _shortening(
        self, probe: Probe, start: Stations, prices: Prices, work: int, moves: int, best: Solution | None
    ) -> Job[Stations | None]:
        """The aim lies between the bound and the best cycle, so that one run may take many steps."""
        least = self._least_cycle(probe.operators)
        aim = (least + best.cycle) / 2 if best else 1.02 * least
        probe = probe._replace(cycle=best.cycle - 1 if best else self.longest_cycle)
        return self._annealing(probe, start, replace(prices, aim=aim), work, Goal.SHORTER_CYCLE, moves)

    def _fittings(
        self, probe: Probe, start: Stations, prices: Prices, work: int, moves: int
    ) -> Iterator[Job[Stations | None]]:
        """Far above the bound on the operators, it first tries a long step down."""
        least = self.ledger.operators.searched
        far = min((least + probe.operators) // 2, (2 << min(probe.effort, 20)) * least)
        counts = [far] if far < probe.operators and not (probe.is_enough and self.data.names) else []
        for count in [*counts, probe.operators]:
            yield self._annealing(probe._replace(operators=count), start, prices, work, Goal.FIT, moves)

    def _annealing(
        self, probe: Probe, start: Stations, prices: Prices, work: int, goal: Goal, moves: int
    ) -> Job[Stations | None]:
        data, seed = self.data, int(self.random.random() * 2**53)
        operators = min(probe.operators, len(self.line.tasks) * data.most_sharers)
        slots, guide = data.in_slots(start, operators), _guide_from(self._prices_for(probe.operators))
        least_need = self._least_cycle(probe.operators) + data.leeway

        def anneal(budget: Budget) -> Stations | None:
            annealer = BundleAnnealer(data, probe.cycle, slots, guide, prices, seed)
            return annealer.run(work, goal, operators, moves, least_need, budget)

        return anneal

    def evened_out(self, best: Solution, operators: int, moves: int) -> Iterator[Solution]:
        """Here that means fewer pairs of an operator and a task, each of which is a change of machine or of bundle."""
        most_moves, size = best.tie if self.line.counts_moves else _ENDLESS, len(self.line.tasks)
        work = min(moves * _WORK_A_MOVE, 20_000 * size**2)
        if moves and self.line.bundle > 1:
            for heat in (0.012, 0.003):
                prices = Prices(best.cycle, heat, 0.001, pair=heat, move=0.01 if self.line.counts_moves else 0)
                probe = Probe(best.cycle, best.operators, 0)
                found = self.clock.one(
                    self._annealing(probe, best.held, prices, work // 2, Goal.FEWER_PAIRS, most_moves)
                )
                fewer = self._checked(found) if found else None
                if fewer and fewer.cycle <= best.cycle and fewer.operators == best.operators and fewer.tie <= best.tie:
                    yield (best := fewer)
