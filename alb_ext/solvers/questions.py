"""The four questions, as probes of growing effort for one engine."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from alb_ext.model.problem import Problem
from alb_ext.solvers.bisection import CycleBisection
from alb_ext.solvers.engine import Engine, Probe
from alb_ext.solvers.ledger import Bound, Ledger, Solution


class Bounds(NamedTuple):
    """What is proven, in the line's own terms. A count of operators that has no balance has an endless cycle."""

    operators: int
    cycles: Mapping[int, Fraction | float]


class Questions:
    """A limit may stop any of its methods. The ledger then holds all that was found, and they may be called again."""

    def __init__(self, engine: Engine, problem: Problem, counts: range, known: Bounds | None = None) -> None:
        self.engine, self.problem, self._counts = engine, problem, counts
        self._known = known or Bounds(1, {})
        most = min(counts[-1] if counts else math.inf, engine.line.operator_ceiling)
        if problem.has_cycle_time:
            self.cycle = engine.ticks(engine.line.cycle_time)
            engine.ledger = self.ledger = Ledger(int(most), self.cycle, {})
            self.ledger.operators.raise_to(max(engine.least_operators(self.cycle), self._known.operators))
        else:
            least = engine.least_cycles(range(min(counts[0], int(most)), int(most) + 1))
            cycles = {count: max(least[min(count, int(most))], self._known_ticks(count)) for count in counts}
            engine.ledger = self.ledger = Ledger(int(most), None, cycles)
        self._bisection, self._effort = CycleBisection(engine), 0

    def _known_ticks(self, count: int) -> int:
        if (bound := self._known.cycles.get(count, 0)) == math.inf:
            return self.engine.longest_cycle + 1
        ticks = Fraction(bound) / self.engine.unit
        return math.floor(ticks) - 1 if self.engine.is_rounded else math.ceil(ticks)

    @property
    def bounds(self) -> Bounds:
        cycles: dict[int, Fraction | float] = {}
        for count, bound in self.ledger.cycles.items():
            own = bound.proven * self.engine.unit if bound.proven <= self.engine.longest_cycle else math.inf
            cycles[count] = max(own, self._known.cycles.get(count, own))
        return Bounds(min(self.ledger.operators.proven, self.ledger.most_operators + 1), cycles)

    @property
    def count(self) -> int | None:
        """The most operators that the answer has, once there is one."""
        if not self.problem.has_cycle_time:
            return self.ledger.winner
        if (fewest := self.ledger.fewest) is None:
            return None
        return fewest.operators if self.problem is Problem.FEWEST_STATIONS else self.ledger.most_operators

    @property
    def best(self) -> Solution | None:
        return None if self.count is None else self.ledger.best_for(self.count)

    def pursue(self, efforts: float = math.inf) -> None:
        """The question itself. It returns once nothing is left to try."""
        if self.problem.has_cycle_time:
            self._fewest_operators(efforts)
        else:
            self._bisection.run()

    def _fewest_operators(self, efforts: float) -> None:
        ledger, is_enough = self.ledger, self.problem is Problem.FEASIBILITY
        while not (ledger.fewest and is_enough) and self._effort < efforts:
            most = ledger.fewest.operators - 1 if ledger.fewest else ledger.most_operators
            if ledger.operators.searched > most:
                return
            self._probe(Probe(self.cycle, most, self._effort, is_enough=is_enough), ledger.fewest)
            if ledger.best_for(most) is None:
                self._effort += 1
                if not is_enough:
                    self._raise_least_operators(most, self._effort - self.engine.pacing.proof_lag)

    def _raise_least_operators(self, most: int, effort: int) -> None:
        bound = self.ledger.operators
        while effort >= 0 and (count := bound.searched) < most:
            self._probe(Probe(self.cycle, count, effort, is_enough=False, seeks_proof=True), self.ledger.fewest)
            if bound.searched <= count:
                return

    def tie_bound(self, count: int) -> Bound:
        """The bound on the moves or stations, for a count of operators that has a balance."""
        best = self.ledger.best_for(count)
        assert best is not None
        operators = min(count, self.ledger.most_operators)
        if operators not in self.ledger.ties:
            self.ledger.ties[operators] = Bound(self.engine.least_tie(best.cycle, operators))
        return self.ledger.ties[operators]

    def break_ties(self, count: int, efforts: float = math.inf) -> None:
        """The fewest moves, or stations, with at most so many operators."""
        effort, bound, operators = 0, self.tie_bound(count), min(count, self.ledger.most_operators)
        while effort < efforts and (best := self.ledger.best_for(count)) and best.tie > bound.searched:
            self._probe(Probe(best.cycle, operators, effort, tie=best.tie - 1), best)
            if self.ledger.best_for(count) is best:
                effort += 1

    def _probe(self, probe: Probe, best: Solution | None) -> None:
        self.engine.clock.check()
        self.engine.probe(probe, best)
