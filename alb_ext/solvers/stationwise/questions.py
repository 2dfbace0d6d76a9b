"""From a request to probes of growing effort, and from those to the evidence."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from alb_ext.base.errors import InfeasibleError
from alb_ext.base.times import plain
from alb_ext.model.arrangement import Arrangement
from alb_ext.model.balance import Balance, from_arrangement
from alb_ext.model.problem import Problem
from alb_ext.solvers.claims import CycleRow, Evidence, best_score
from alb_ext.solvers.exact.parameters import Exact
from alb_ext.solvers.exact.session import Session
from alb_ext.solvers.general.tuning import TUNING
from alb_ext.solvers.request import Request
from alb_ext.solvers.stationwise.conflict import explain
from alb_ext.solvers.stationwise.engine import Engine, Plan, Probe

_PROOF_LAG = 3  # steps of effort by which a probe at the lower bound lags behind one for a better balance
_LEAST_STRIDE = 2000  # a step towards a shorter cycle is either one tick, or at least this part of the cycle


def answer(request: Request, parameters: Exact, engine_class: type[Engine]) -> Evidence:
    questions = _Questions(request, parameters, engine_class)
    return questions.for_operators() if request.problem.has_cycle_time else questions.for_cycle_time()


class _Questions(Session):
    def __init__(self, request: Request, parameters: Exact, engine_class: type[Engine]) -> None:
        super().__init__(request, replace(parameters, smooth=0), fixed_bytes=0)
        self.engine = engine_class(request.view, self.clock, self.random, parameters.uses_heuristics)
        self.data, self.engine.keep = self.engine.data, self.keep
        self.plans: dict[int, Plan] = {}  # for each count of operators, the best with exactly so many
        self.cycle = self.data.ticks(request.view.cycle_time)
        self.least_operators = self.data.least_operators(self.cycle)
        self.least_cycles = {count: self.data.least_cycle(count) for count in request.stations}
        self.least_tie = 0

    # The best so far

    def keep(self, plan: Plan) -> None:
        """At a given cycle time, a plan counts as having that."""
        if self.request.problem.has_cycle_time:
            plan = plan._replace(cycle=self.cycle)
        known = self.plans.get(plan.operators)
        if plan.operators > self.request.most_operators or (
            known and (known.cycle, known.tie) <= (plan.cycle, plan.tie)
        ):
            return
        if self.request.view.has_fine_times or self.request.view.station_sums:  # these may have been rounded
            try:
                self.data.balance(self.request.line, plan.stations)
            except InfeasibleError:
                return
        self.plans[plan.operators] = plan
        self.tell()

    def best_for(self, count: int) -> Plan | None:
        """With at most so many operators."""
        plans = [plan for operators, plan in self.plans.items() if operators <= count]
        return min(plans, key=lambda plan: (plan.cycle, plan.tie, plan.operators), default=None)

    @property
    def rows(self) -> dict[int, Plan]:
        return {count: plan for count in self.request.stations if (plan := self.best_for(count))}

    def tell(self) -> None:
        if not self.plans or self.request.progress is None:
            return
        if self.request.problem.has_cycle_time:
            self.report(min(self.plans), self.least_operators)
            return
        best = best_score(self.request, {count: plan.cycle * self.data.unit for count, plan in self.rows.items()})
        bound = best_score(self.request, {count: low * self.data.unit for count, low in self.least_cycles.items()})
        self.report(plain(best), plain(bound))

    def first_balances(self) -> list[Balance]:
        line, starts = self.request.line, list(self.request.first_population)
        today = Arrangement.current(line)
        if today is not None and not today.broken_rules(line):
            starts.append(from_arrangement(line, today))
        return starts

    def search(self, work: Callable[[], None]) -> bool:
        """Some of the limits is kept for the ties, once there is a balance. Returns whether one task rules it out."""
        if self.engine.plain_conflict():
            return True
        for balance in self.first_balances():
            self.until_stopped(partial(self.keep, self.data.plan(self.data.stations_of(balance))))
        with self.clock.share(self.engine.share_before_ties if self.engine.has_ties else 1):
            self.until_stopped(work)
        if self.engine.has_ties and not self.plans and self.stopped_by in ("time limit", "work limit"):
            self.stopped_by = "proof"
            self.until_stopped(work)
        return False

    # The fewest operators, or whether so many will do

    def for_operators(self) -> Evidence:
        most = self.request.most_operators
        if self.search(self.fewest_operators):
            self.least_operators = most + 1
        if not self.plans:
            return replace(
                self.without_balance(self.least_operators > most), operator_bound=min(self.least_operators, most + 1)
            )
        count = most if self.request.problem is Problem.FEASIBILITY else min(self.plans)
        return replace(self.with_balance(count), operator_bound=self.least_operators)

    def fewest_operators(self) -> None:
        effort = 0
        while not (self.plans and self.request.problem is Problem.FEASIBILITY):
            most = min(self.plans) - 1 if self.plans else self.request.most_operators
            if self.least_operators > most:
                return
            if self.refutes(Probe(self.cycle, most, effort)):
                self.least_operators = max(self.least_operators, most + 1)
            elif self.best_for(most) is None:
                effort += 1
                self.raise_least_operators(most, effort - _PROOF_LAG)

    def raise_least_operators(self, most: int, effort: int) -> None:
        while effort >= 0 and self.least_operators < most and self.request.problem is not Problem.FEASIBILITY:
            count = self.least_operators
            if not self.refutes(Probe(self.cycle, count, effort, seeks_proof=True)):
                return
            self.least_operators = max(self.least_operators, count + 1)

    def refutes(self, probe: Probe) -> bool:
        self.clock.check()
        has_cycle_time = self.request.problem.has_cycle_time and probe.tie is None
        start = self.plans[min(self.plans)] if has_cycle_time and self.plans else self.best_for(probe.operators)
        try:
            return self.engine.refutes(probe, start)
        finally:
            self.least_operators = max(self.least_operators, self.engine.least_operators)

    # The shortest cycle, at one count or at each of a range

    def for_cycle_time(self) -> Evidence:
        if self.search(self.shortest_cycles):
            self.least_cycles = {}
        bounds = {count: low * self.data.unit for count, low in self.least_cycles.items()}
        if not self.plans:
            return replace(self.without_balance(not bounds), cycle_bounds=bounds)
        winner = min(self.rows.items(), key=lambda row: row[0] * row[1].cycle)[0]
        evidence = self.with_balance(winner)
        rows = {
            count: CycleRow(plan.cycle * self.data.unit, partial(self.data.balance, self.request.line, plan.stations))
            for count, plan in self.rows.items()
        }
        return replace(evidence, cycle_bounds=bounds, cycle_rows=rows)

    def shortest_cycles(self) -> None:
        effort = 0
        while counts := [count for count in reversed(self.least_cycles) if self.is_open(count)]:
            for count in counts:
                if self.is_open(count) and self.best_for(count) is None:
                    self.find_any_cycle(count, effort)
                if self.is_open(count) and self.best_for(count) is not None:
                    self.shorten(count, effort)
                    self.raise_least_cycle(count, effort - _PROOF_LAG)
            effort += 1

    def is_open(self, count: int) -> bool:
        best = self.best_for(count)
        return count in self.least_cycles and (best is None or best.cycle > self.least_cycles[count])

    def try_cycle(self, probe: Probe) -> bool:
        """Returns whether it was refuted, which holds for fewer operators too."""
        if not self.refutes(probe):
            return False
        for count in [count for count in self.least_cycles if count <= probe.operators]:
            self.least_cycles[count] = max(self.least_cycles[count], probe.cycle + 1)
            if probe.cycle >= self.data.longest_cycle:
                del self.least_cycles[count]
        return True

    def find_any_cycle(self, count: int, effort: int) -> None:
        cycle, growth = self.least_cycles[count], 1.5
        while self.best_for(count) is None and count in self.least_cycles:
            cycle = min(int(cycle * growth) + 1, self.data.longest_cycle)
            self.try_cycle(Probe(cycle, count, effort))
            if cycle == self.data.longest_cycle:
                return
            growth *= 1.5

    def shorten(self, count: int, effort: int) -> None:
        """Strides grow while they find balances, and shrink when they do not."""
        stride = 0
        while self.is_open(count) and (best := self.best_for(count)):
            low, least = self.least_cycles[count], best.cycle // _LEAST_STRIDE
            stride = stride or (1 if effort else max((best.cycle - low) // 4, 1))
            self.try_cycle(Probe(max(best.cycle - stride, low), count, effort))
            if (self.best_for(count) or best).cycle < best.cycle:
                stride = max(2 * stride if not effort or least else 1, least)
            elif stride == 1:
                return
            else:
                stride = stride // 3 if stride // 3 > least else 1

    def raise_least_cycle(self, count: int, effort: int) -> None:
        while effort >= 0 and self.is_open(count) and (best := self.best_for(count)):
            low = self.least_cycles[count]
            if best.cycle - low <= max(1, best.cycle // _LEAST_STRIDE):
                return
            if not self.try_cycle(Probe((2 * low + best.cycle) // 3, count, effort, seeks_proof=True)):
                return

    # For both

    def break_ties(self, count: int) -> None:
        effort = 0
        while (best := self.best_for(count)) and best.tie > self.least_tie:
            if self.refutes(Probe(best.cycle, count, effort, tie=best.tie - 1)):
                self.least_tie = best.tie
            elif self.best_for(count) is best:
                effort += 1

    def with_balance(self, count: int) -> Evidence:
        best = self.best_for(count)
        assert best is not None
        least = self.least_operators if self.request.problem.has_cycle_time else self.data.least_operators(best.cycle)
        self.least_tie = self.engine.least_tie(best.cycle, least)
        if self.engine.has_ties and not self.clock.reason:
            self.as_an_extra(partial(self.break_ties, count))
        if self.request.problem is Problem.FEWEST_STATIONS:  # breaking ties may have saved an operator
            count = min(self.plans)
        balance = self.data.balance(self.request.line, (self.best_for(count) or best).stations)
        evidence = Evidence(balance=balance, stopped_by=self.stopped_by)
        if self.request.view.timing:
            return replace(evidence, station_bound=self.least_tie)
        return replace(evidence, move_bound=self.least_tie) if self.engine.has_ties else evidence

    def without_balance(self, is_proven: bool) -> Evidence:
        conflict: tuple[str, ...] = ()
        if is_proven:
            self.allow_a_little_more(TUNING.conflict_seconds, TUNING.conflict_work)
            asked = self.request.stations[-1] if self.request.stations else None
            conflict = explain(self.engine, asked if asked and asked < self.request.view.operator_ceiling else None)
        return Evidence(balance=None, stopped_by=self.clock.reason or self.stopped_by, conflict=conflict)
