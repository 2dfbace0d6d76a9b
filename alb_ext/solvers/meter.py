"""What a user's function spends and finds in one run, through every Decoder and every `solve`, in any thread."""

import hashlib
import math
import os
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from threading import RLock
from typing import Any

from alb_ext.base.errors import BudgetSpent, InputError
from alb_ext.model.line import Line, from_view, view
from alb_ext.model.result import Result, balance_of
from alb_ext.solvers.findings import Findings
from alb_ext.solvers.methods import MethodLike, is_swarm_class, parameter_names
from alb_ext.solvers.request import Request
from alb_ext.swarms.choices import SHARED_CHOICES

_CURRENT: ContextVar["Meter | None"] = ContextVar("meter", default=None)
_OPEN: dict[str, "Meter"] = {}  # by the name that their lines carry
_NUMBERS = count()
OF_A_SWARM = "swarm"  # in place of a run's name


def meter_for(line: Line) -> "Meter | None":
    """That of the run which this thread makes, or else of the run that was handed this line."""
    if line._run == OF_A_SWARM:
        raise InputError("within a swarm, score keys with self.evaluate, so that they are counted")
    meter = _CURRENT.get() or _OPEN.get(line._run)
    name = meter.line._run if meter else line._run
    if name and not name.startswith(f"{os.getpid()}-"):
        raise InputError("a run's evaluations cannot be counted in another process; use threads, or more workers")
    return meter


def _limit(given: object) -> float:
    return int(given) if isinstance(given, int | float) and 0 < given < math.inf else math.inf


class Meter:
    def __init__(self, request: Request, parameters: Mapping[str, Any]) -> None:
        self.request, self.findings, self.lock = request, Findings(request), RLock()
        self.line = from_view(view(request.line), run=f"{os.getpid()}-{next(_NUMBERS)}")  # for the function
        self.evaluations = self.calls = 0
        self.stopped_by = "budget"
        # What the run's parameters say of the problem. Every Decoder and `solve` takes these as its defaults.
        self.shared = {
            name: value
            for name, choices in SHARED_CHOICES.items()
            if isinstance(value := parameters.get(name), str) and value in choices
        }
        self.used: dict[str, set[str]] = {}
        self.only_solve: Result | None = None  # if the run's first call was a solve of its own question
        self.measures: dict[str, float] = {}  # that the function has recorded
        self._most = _limit(parameters.get("evaluations"))
        # Beside a budget of evaluations or seconds, `iterations` is just a parameter of the function's own.
        has_other_limit = self._most < math.inf or request.time_limit is not None
        self._iterations_left = math.inf if has_other_limit else _limit(parameters.get("iterations"))
        self._unseeded = count()

    @contextmanager
    def running(self) -> Iterator[None]:
        token, _OPEN[self.line._run] = _CURRENT.set(self), self
        try:
            yield
        finally:
            _CURRENT.reset(token)
            del _OPEN[self.line._run]

    @property
    def left(self) -> float:
        return self._most - self.evaluations

    @property
    def seconds_left(self) -> float | None:
        limit = self.request.time_limit
        return None if limit is None else max(limit - self.request.seconds(), 0)

    def take(self, wanted: int, cost: int = 1) -> tuple[int, int]:
        """Counts as many of the wanted rows, at so many evaluations each, as the budget allows.

        Returns how many, and the evaluations before them. If the budget allows none, the run ends.
        """
        with self.lock:
            self.require_time()
            if self.left < cost:
                raise BudgetSpent
            rows, before = int(min(wanted, self.left / cost)), self.evaluations
            self.calls, self.evaluations = self.calls + 1, before + rows * cost
        return rows, before

    def parameters_for(self, method: MethodLike, given: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters of a `solve` within the run.

        A function may pass its own parameters on, also to a method that lacks some.
        """
        if not isinstance(method, str) and not is_swarm_class(method):
            return self.shared | dict(given)
        takes = parameter_names(method)
        if "work_limit" in takes:
            return {name: value for name, value in given.items() if name not in (*self.shared, "iterations", "seconds")}
        unused = {*self.shared, "evaluations", "iterations", "seconds"} - set(takes)
        own = {name: value for name, value in (self.shared | dict(given)).items() if name not in unused}
        if "iterations" in takes and self._iterations_left < math.inf:
            if self._iterations_left < 1:
                raise BudgetSpent
            own["iterations"] = min(own.get("iterations") or self._iterations_left, self._iterations_left)
        return own

    def add_solve(self, result: Result, counts: range, evaluations: int, objective: str) -> None:
        """Under the lock, which a solve holds while it runs."""
        before, findings = self.evaluations, self.findings
        self.calls, self.evaluations = self.calls + 1, before + evaluations
        if "iterations" in result.parameters:
            self._iterations_left -= result.iterations
        found = balance_of(result)
        line = found.line if found else result._line
        if line == self.request.line and findings.shares_its_question(result.problem, counts):
            self.only_solve = result if self.calls == 1 else None
            for step in result._steps:
                findings.note_fitness(objective, step.fitness, self.calls, before + step.evaluation)
        findings.offer_balance(found, self.calls, before + (result.found_at or evaluations))
        for balance in result._balances:
            findings.offer_balance(balance, self.calls, self.evaluations)

    def require_time(self) -> None:
        """The first evaluation is always in time."""
        if self.evaluations and (self.seconds_left == 0 or self.request.cancelled()):
            self.stopped_by = "cancelled" if self.request.cancelled() else "time limit"
            raise BudgetSpent

    def next_seed(self) -> int:
        """The seed for a `solve` that has none. The first gets the run's own."""
        if number := next(self._unseeded):
            return int.from_bytes(hashlib.blake2b(f"{self.request.seed} {number}".encode(), digest_size=8).digest())
        return self.request.seed

    def note_use(self, choices: Mapping[str, Any], is_a_choice: Container[str] = SHARED_CHOICES) -> None:
        """A function may steer by several objectives. The rest of the problem it must take as the run poses it."""
        with self.lock:
            for name in choices.keys() & SHARED_CHOICES.keys():
                differs = self.shared.get(name, choices[name]) != choices[name]
                if differs and name != "objective" and name in is_a_choice:
                    raise InputError(
                        f"this run's {name} is {self.shared[name]!r}, and the function asks for {choices[name]!r}; "
                        f"leave {name} out there, or set it in this algorithm's parameters"
                    )
                self.used.setdefault(name, set()).add(choices[name])
