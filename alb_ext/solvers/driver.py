"""The methods `auto` and `exact`: every engine that applies, round one incumbent and one bound.

The quicker engines go first, each on the rules that it knows. A balance of theirs counts if the model's check passes,
and a bound if the rules left out only restrict. The engine that knows every rule goes last, from what they found.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

from alb_ext.base.times import plain
from alb_ext.model.balance import Balance, checked, plan_in
from alb_ext.model.checking import breaches, shortest_cycle
from alb_ext.model.places import at_fitting_places
from alb_ext.model.plan import Plan, operator_count, without_empty, without_starts
from alb_ext.model.problem import Problem
from alb_ext.model.settling import settled, settled_today
from alb_ext.model.view import LineView
from alb_ext.solvers.claims import CycleRow, Evidence, MoveRow, best_score
from alb_ext.solvers.conflicts.search import conflict_of
from alb_ext.solvers.conflicts.words import task_that_fits_nowhere
from alb_ext.solvers.engines import Relaxation, engine_for, relaxations_of
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.parameters import DEFAULT_SECONDS, Exact
from alb_ext.solvers.questions import Bounds
from alb_ext.solvers.request import Request
from alb_ext.solvers.stage import Stage

# Of what is left of a limit that the engines share: for a relaxation whose bound holds, and whose balance so far keeps
# every rule. Where moves count, they need most of the time.
_LEADING_SHARE, _SHARE_BEFORE_MOVES = 0.9, 0.25
_MOST_TASKS_TO_CHECK = 10_000  # in all the balances of a relaxation that are tried as a first one
_SECONDS_A_TASK, _SECONDS_A_TIME = 1e-3, 3e-6  # the least limit that has room for relaxations; a time is a person's


def run(request: Request, parameters: Exact) -> Evidence:
    line = request.view
    if conflict := task_that_fits_nowhere(line):
        return Evidence(balance=None, stopped_by="proof", operator_bound=request.most_operators + 1, conflict=conflict)
    return _Driver(request, parameters).run()


class _Driver:
    def __init__(self, request: Request, parameters: Exact) -> None:
        self._request, self._parameters, self._row = request, parameters, engine_for(request.view)
        self._starts = [without_empty(without_starts(plan_in(balance))) for balance in request.first_population]
        self._today: list[Plan] = []  # it may break rules
        if len(request.view.current_stations) == len(request.line):
            self._today = [without_starts(settled_today(request.view))]
        self._hint: Plan | None = None
        self._bounds = Bounds(1, {})

    def run(self) -> Evidence:
        if self._has_time_to_relax():
            for relaxation in relaxations_of(self._request.view):
                if (reason := self._relax(relaxation)) in ("cancelled", "interrupt"):
                    return self._cut_short(reason)
        stage = Stage(self._request, self._parameters, self._request.view, self._row, self._bounds)
        stage.start_from([*self._starts, *stage.balances_among(self._today)], self._hint)
        stage.report_progress()
        stage.answer()
        if (plan := stage.finish()) is None:
            return self._without_balance(stage)
        return self._with_balance(stage, checked(self._request.line, plan))

    # The relaxations

    def _has_time_to_relax(self) -> bool:
        """Setting an engine up, and checking what it finds, cannot be cut short."""
        line, seconds = self._request.view, self._request.time_limit
        if seconds is None and self._parameters.work_limit is None and self._parameters.evaluations is None:
            seconds = DEFAULT_SECONDS
        return seconds is None or seconds > len(line.tasks) * (_SECONDS_A_TASK + len(line.people) * _SECONDS_A_TIME)

    def _relax(self, relaxation: Relaxation) -> str:
        """Returns what stopped it."""
        request, parameters = self._request, self._parameters
        stage = Stage(request, parameters, relaxation.line, relaxation.row, None)
        stage.start_from(stage.balances_among([*self._starts, *self._today]), None)
        self._report(stage)
        if not self._starts:
            self._watch_for_a_first_balance(stage)
        if stage.session.has_work_of_its_own:  # just as without the other rules, so those cost nothing unless they bind
            stage.session.keep_half_of_the_time()
            stage.answer()
            self._take(stage.best_plan())
            if stage.session.has_time:
                self._take(stage.finish())
        else:
            self._share_the_limit(stage, relaxation)
        if request.problem is Problem.MOST_EFFICIENT and stage.session.has_time:
            for row in {id(row): row for row in stage.questions.ledger.rows.values()}.values():
                if stage.session.has_time:
                    self._take(stage.engine.plan_of(row), is_a_hint=False)
        if relaxation.bounds_the_line:
            self._bounds = _stronger(self._bounds, stage.questions.bounds)
        return stage.session.clock.reason or stage.session.stopped_by

    def _watch_for_a_first_balance(self, stage: Stage) -> None:
        """So that the user hears of a balance while a relaxation is at work, and has one if they stop it."""
        tried: list[Solution] = []

        def try_the_best() -> None:
            best = stage.questions.best
            has_tried_enough = len(tried) * len(self._request.line) >= _MOST_TASKS_TO_CHECK
            if self._starts or best is None or has_tried_enough or (tried and best is tried[-1]):
                return
            tried.append(best)
            self._take(stage.best_plan(), is_a_hint=False)
            self._report(stage)

        stage.questions.ledger.on_change = try_the_best
        try_the_best()  # an engine may have one from its start

    def _report(self, stage: Stage) -> None:
        """The best of the balances that keep every rule, and the bound of the earlier relaxations."""
        request = self._request
        if request.progress is None or not (plans := self._starts_within_the_head_count()):
            return
        if request.problem.has_cycle_time:
            stage.session.report(min(map(operator_count, plans)), self._bounds.operators)
            return
        cycles = [
            (max(operator_count(plan), request.stations[0]), shortest_cycle(request.view, plan)) for plan in plans
        ]
        best = min(best_score(request, {count: cycle}) for count, cycle in cycles)
        bounds = {count: Fraction(min(self._bounds.cycles.get(count, 0), best)) for count in request.stations}
        stage.session.report(plain(best), plain(best_score(request, bounds)))

    def _starts_within_the_head_count(self) -> list[Plan]:
        return [plan for plan in self._starts if operator_count(plan) <= self._request.most_operators]

    def _share_the_limit(self, stage: Stage, relaxation: Relaxation) -> None:
        stage.pursue(relaxation.share)
        has_moves = self._request.view.counts_moves
        may_lead = relaxation.bounds_the_line and stage.session.has_met_a_limit
        plan = stage.best_plan()
        may_lead = may_lead and bool(relaxation.row.own or not has_moves)
        if self._take(plan) and plan and may_lead and self._keeps_its_pace(plan, relaxation.line):
            stage.pursue(_SHARE_BEFORE_MOVES if has_moves else _LEADING_SHARE)
            self._take(stage.best_plan())

    def _keeps_its_pace(self, plan: Plan, relaxed: LineView) -> bool:
        """Where the cycle time is asked for, the other rules cannot be broken, but they may slow a balance down."""
        if self._request.problem.has_cycle_time:
            return True
        return shortest_cycle(self._request.view, self._starts[-1]) <= shortest_cycle(relaxed, settled(relaxed, plan))

    def _take(self, plan: Plan | None, *, is_a_hint: bool = True) -> bool:
        """Returns whether it keeps every rule of the line."""
        if plan is None:
            return False
        line = self._request.view
        own = settled(line, at_fitting_places(line, plan))
        if not any(breaches(line, own)):
            self._starts.append(own)
            return True
        if is_a_hint:
            self._hint = plan
        return False

    # The evidence

    def _cut_short(self, reason: str) -> Evidence:
        """From the relaxations alone, since the user does not want to wait for another engine to be set up."""
        request = self._request
        plans = self._starts_within_the_head_count()
        best = None
        if plans and request.problem.has_cycle_time:
            best = checked(request.line, min(plans, key=operator_count))
        elif plans:
            balances = [checked(request.line, plan) for plan in plans[:1] + plans[1:][-1:]]
            best = min(balances, key=lambda each: max(each.operator_count, request.stations[0]) * each.cycle_time)
        bounds = {count: self._bounds.cycles.get(count, 0) for count in request.stations}
        return Evidence(
            balance=best,
            stopped_by=reason,
            operator_bound=min(self._bounds.operators, request.most_operators),
            cycle_bounds={count: Fraction(0 if bound == math.inf else bound) for count, bound in bounds.items()},
        )

    def _with_balance(self, stage: Stage, balance: Balance) -> Evidence:
        questions, line = stage.questions, self._request.view
        assert questions.count is not None

        def balance_of(solution: Solution) -> Balance:
            return checked(self._request.line, stage.engine.plan_of(solution))

        evidence = replace(self._bounded(stage), balance=balance)
        rows = {
            count: CycleRow(row.cycle * stage.engine.unit, partial(balance_of, row))
            for count, row in questions.ledger.rows.items()
        }
        tie_bound = questions.tie_bound(questions.count).proven
        if line.counts_moves:
            move_rows = [
                MoveRow(count, row.tie, questions.tie_bound(count).proven, partial(balance_of, row))
                for count, row in stage.move_rows.items()
            ]
            evidence = replace(evidence, move_bound=tie_bound, move_rows=move_rows)
        if line.operator_names or line.most_stations:
            least = questions.bounds.operators if self._request.problem.has_cycle_time else 1
            least = -(-least // line.operators_a_station)
            evidence = replace(evidence, station_bound=max(least, tie_bound if stage.ties_are_stations else 0))
        return replace(evidence, cycle_rows=rows)

    def _without_balance(self, stage: Stage) -> Evidence:
        evidence, session = self._bounded(stage), stage.session
        if not evidence.rules_out_every_balance(self._request):
            return evidence
        session.allow_a_little_more()
        conflict = conflict_of(self._request, session.clock)
        return replace(evidence, conflict=conflict, stopped_by=session.clock.reason or "proof")

    def _bounded(self, stage: Stage) -> Evidence:
        bounds = stage.questions.bounds
        return Evidence(
            balance=None,
            stopped_by=stage.session.clock.reason or stage.session.stopped_by,
            operator_bound=bounds.operators,
            cycle_bounds={count: Fraction(bound) for count, bound in bounds.cycles.items() if bound < math.inf},
            has_rounded_times=stage.engine.is_rounded,
        )


def _stronger(one: Bounds, other: Bounds) -> Bounds:
    cycles = {count: max(bound, one.cycles.get(count, 0)) for count, bound in other.cycles.items()}
    return Bounds(max(one.operators, other.operators), cycles)
