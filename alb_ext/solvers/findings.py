"""The best of the balances that a function has evaluated, whichever decoder, objective or question it used for them."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from alb_ext.base.errors import InputError
from alb_ext.model.balance import Balance, from_plan, plan_in
from alb_ext.model.problem import Problem
from alb_ext.model.result import Step
from alb_ext.solvers.request import Request

Maker = Callable[[], Balance | None]
_MOST_UNMADE = 50  # balances that are level; with more, they are made and compared


class Size(NamedTuple):
    operators: int
    cycle_time: float


class Findings:
    """A balance is better by what the problem minimises, and then by its smoothness.

    Making a Balance takes as long as hundreds of evaluations, so each waits until it is known to be among the best.
    """

    def __init__(self, request: Request) -> None:
        self._request = request
        self._level: dict[int, tuple[float, list[Maker]]] = {}  # by station count, in a range: the best value, and how
        self.value = math.inf  # in the terms of the problem
        self.found_at = 0
        self.objective = ""  # of the curve: the first that was used
        self.steps: list[Step] = []

    @property
    def fitness(self) -> float:
        return self.steps[-1].fitness if self.steps else math.inf

    def shares_its_question(self, problem: str, counts: range) -> bool:
        asked = self._request
        return Problem(problem).has_cycle_time if asked.problem.has_cycle_time else counts == asked.stations

    def note_fitness(self, objective: str, fitness: float, call: int, evaluation: int) -> None:
        self.objective = self.objective or objective
        if objective == self.objective and fitness < self.fitness:
            self._add_step(Step(call, fitness, evaluation, self.value))

    def _add_step(self, step: Step) -> None:
        """Threads may report out of order, so no step is dated before the last."""
        if self.steps:
            last = self.steps[-1]
            step = step._replace(
                iteration=max(step.iteration, last.iteration), evaluation=max(step.evaluation, last.evaluation)
            )
            if step.evaluation == last.evaluation:
                self.steps.pop()
        self.steps.append(step)

    def offer(self, size: Size, make: Maker, call: int, evaluation: int) -> None:
        """A balance of the run's own line."""
        request = self._request
        if size.operators > request.most_operators:
            return
        is_range = request.problem is Problem.MOST_EFFICIENT
        count = max(size.operators, request.stations[0]) if is_range else 0
        value = request.problem.score(count or size.operators, size.cycle_time)
        best, makers = self._level.get(count, (math.inf, []))
        if value < best:
            self._level[count] = value, [make]
        elif value == best:
            makers.append(make)
            if len(makers) > _MOST_UNMADE:
                kept = self._smoothest(makers)
                makers[:] = [lambda: kept]
        if value < self.value:
            self.value, self.found_at = value, evaluation
            self._add_step(Step(call, self.fitness, evaluation, value))

    def offer_balance(self, balance: Balance | None, call: int, evaluation: int) -> None:
        """A balance of any line. It counts if it is one of the run's line too."""
        if balance is not None:
            with suppress(InputError):
                own = self.on_own_line(balance)
                self.offer(Size(own.operator_count, own.cycle_time), lambda: own, call, evaluation)

    def on_own_line(self, balance: Balance) -> Balance:
        line = self._request.line
        if balance.line is line:
            return balance
        plan = plan_in(balance)
        if line.cycle_time not in (None, balance.line.cycle_time) and not line.people:
            plan = tuple(station._replace(operators=()) for station in plan)  # at this cycle time, fewer may do
        return from_plan(line, plan)

    def _smoothest(self, makers: list[Maker]) -> Balance | None:
        made = [self.on_own_line(balance) for make in makers if (balance := make()) is not None]
        return min(made, key=lambda balance: balance.smoothness, default=None)

    def by_count(self) -> dict[int, Balance]:
        """The best for each count of a range, the best of all first. Any other question has one, under 0."""
        in_order = sorted(self._level.items(), key=lambda item: (item[1][0], item[0]))
        return {count: own for count, (_, makers) in in_order if (own := self._smoothest(makers)) is not None}
