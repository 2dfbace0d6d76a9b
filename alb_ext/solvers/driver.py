"""The methods `auto` and `exact`: every engine that applies, round one incumbent and one bound.

The quicker engines go first, each on the rules that it knows. A balance of theirs counts if the model's check passes,
and a bound if the rules left out only restrict. The engine that knows every rule goes last, from what they found.
"""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from alb_ext.base.errors import InfeasibleError
from alb_ext.model.balance import Balance, checked, from_plan, plan_in
from alb_ext.model.plan import Plan, without_starts
from alb_ext.model.problem import Problem
from alb_ext.model.settling import settled_today
from alb_ext.solvers.claims import CycleRow, Evidence, MoveRow
from alb_ext.solvers.conflicts.search import conflict_of
from alb_ext.solvers.conflicts.words import task_that_fits_nowhere
from alb_ext.solvers.engines import COMBINED, Relaxation, engine_for, relaxations_of
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.parameters import Exact
from alb_ext.solvers.questions import Bounds
from alb_ext.solvers.request import Request
from alb_ext.solvers.stage import Stage

# Under a limit that the engines share, each relaxation gets this much of what is left. It gets more if it is the best
# guide that the combined engine has, and most if its balance keeps every rule and its bound holds.
_TRIAL_SHARE, _GUIDING_SHARE, _LEADING_SHARE = 0.03, 0.25, 0.9


def run(request: Request, parameters: Exact) -> Evidence:
    line = request.view
    if conflict := task_that_fits_nowhere(line):
        return Evidence(balance=None, stopped_by="proof", operator_bound=request.most_operators + 1, conflict=conflict)
    return _Driver(request, parameters).run()


class _Driver:
    def __init__(self, request: Request, parameters: Exact) -> None:
        self._request, self._parameters, self._row = request, parameters, engine_for(request.view)
        self._starts = [without_starts(plan_in(balance)) for balance in request.first_population]
        if len(request.view.current_stations) == len(request.line):
            self._starts.append(without_starts(settled_today(request.view)))
        self._hint: Plan | None = None
        self._bounds = Bounds(1, {})

    def run(self) -> Evidence:
        for relaxation in relaxations_of(self._request.view):
            if self._relax(relaxation) in ("cancelled", "interrupt"):
                break
        stage = Stage(self._request, self._parameters, self._request.view, self._row, self._bounds)
        stage.start_from(self._starts, self._hint)
        stage.report_progress()
        stage.answer()
        if (plan := stage.finish()) is None:
            return self._without_balance(stage)
        return self._with_balance(stage, checked(self._request.line, plan))

    # The relaxations

    def _relax(self, relaxation: Relaxation) -> str:
        """Returns what stopped it."""
        request, parameters = self._request, self._parameters
        stage = Stage(request, parameters, relaxation.line, relaxation.row, None)
        stage.start_from(self._starts, None)
        if stage.session.has_work_of_its_own:  # just as without the other rules, so those cost nothing unless they bind
            stage.session.keep_half_of_the_time()
            stage.answer()
            self._take(stage.best_plan())
            self._take(stage.finish())
        else:
            self._share_the_limit(stage, relaxation)
        if request.problem is Problem.MOST_EFFICIENT and stage.session.has_time:
            for row in {id(row): row for row in stage.questions.ledger.rows.values()}.values():
                if stage.session.has_time:
                    self._take(stage.engine.plan_of(row), is_a_hint=False)
        if relaxation.bounds_the_line:
            self._bounds = _stronger(self._bounds, stage.questions.bounds)
        return stage.session.stopped_by

    def _share_the_limit(self, stage: Stage, relaxation: Relaxation) -> None:
        is_a_guide = self._row is COMBINED and bool(relaxation.row.own)
        stage.pursue(_GUIDING_SHARE if is_a_guide else _TRIAL_SHARE)
        if self._take(stage.best_plan()) and relaxation.bounds_the_line and stage.session.has_met_a_limit:
            has_ties = self._request.view.counts_moves
            stage.pursue(_LEADING_SHARE / 2 if has_ties else _LEADING_SHARE)
            self._take(stage.best_plan())

    def _take(self, plan: Plan | None, *, is_a_hint: bool = True) -> bool:
        """Returns whether it keeps every rule of the line."""
        if plan is None:
            return False
        with suppress(InfeasibleError):
            self._starts.append(without_starts(plan_in(from_plan(self._request.line, plan, keeps_places=False))))
            return True
        if is_a_hint:
            self._hint = plan
        return False

    # The evidence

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
