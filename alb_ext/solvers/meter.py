"""What a user's function spends in a study: through every Decoder, and every `solve` that it calls."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from alb_ext.model.balance import Balance
from alb_ext.model.line import Line
from alb_ext.model.problem import station_range

CURRENT: ContextVar["Meter | None"] = ContextVar("meter", default=None)


class BudgetSpent(BaseException):
    """Ends the run. It is no Exception, so that a search's own error handling lets it through."""


@dataclass
class Meter:
    line: Line
    stations: str | None
    most_evaluations: float = math.inf
    seconds: float = math.inf
    evaluations: int = 0
    calls: int = 0
    found_at: int = 0  # the evaluation that first reached the best's station count or cycle time
    objective: str | None = None
    improvements: list[tuple[int, int, float]] = field(default_factory=list)  # call, evaluation, fitness
    best: Balance | None = None  # of the decoders
    solved: Balance | None = None  # of the solves
    front: dict[int, float] = field(default_factory=dict)  # the shortest cycle time met, for each count
    stopped_by: str = "budget"
    is_open: bool = False
    _front_fitness: dict[int, float] = field(default_factory=dict)
    _size: float = math.inf
    _started: float = field(default_factory=time.monotonic)
    _lock: Lock = field(default_factory=Lock)

    @contextmanager
    def running(self) -> Iterator[None]:
        token, self.is_open = CURRENT.set(self), True
        try:
            yield
        finally:
            CURRENT.reset(token)
            self.is_open = False

    def asks(self, line: Line, counts: range) -> bool:
        """Whether a decoder of this line, for these counts, answers the study's question."""
        own = station_range(self.stations)[0] if self.stations and self.line.cycle_time is None else range(0)
        return (line is self.line or line == self.line) and own[: len(counts) or None] == counts

    def allowance(self, wanted: float, cost: int = 1) -> int:
        """How many of the wanted, at so many evaluations each, the budget allows. The first always is."""
        is_late = self.evaluations > 0 and time.monotonic() - self._started > self.seconds
        left = self.most_evaluations - self.evaluations
        if is_late or (left < cost and self.evaluations):
            self.stopped_by = "budget" if left < cost else "time limit"
            raise BudgetSpent
        return int(min(wanted, max(left / cost, 1)))

    def count_solve(self, evaluations: int, balance: Balance | None) -> None:
        """`balance` is the solve's answer, if that is to the study's question."""
        with self._lock:
            self.evaluations += evaluations
            if balance is not None:
                self.solved = min(filter(None, [self.solved, balance]), key=_merit)

    def extend_front(self, count: int, cycle_time: float) -> None:
        with self._lock:
            self.front[count] = min(cycle_time, self.front.get(count, math.inf))

    def offer_to_front(self, count: int, fitness: float, balance_of: Callable[[], Balance | None]) -> None:
        """The balance is made only if the fitness is the best so far for this count."""
        if fitness < self._front_fitness.get(count, math.inf):
            self._front_fitness[count] = fitness
            if (balance := balance_of()) is not None:
                self.extend_front(count, balance.cycle_time)

    @property
    def answer(self) -> Balance | None:
        return min(filter(None, [self.best, self.solved]), key=_merit, default=None)

    def count(
        self,
        fitness: NDArray[np.float64],
        objective: str | None,
        balance_of: Callable[[int], Balance | None],
        cost: int = 1,
    ) -> None:
        """Values compare only under one objective: the first that is used. None is for some other line or question."""
        with self._lock:
            before, self.objective = self.evaluations, self.objective or objective
            self.calls, self.evaluations = self.calls + 1, before + cost * len(fitness)
            best = self.improvements[-1][2] if self.improvements else math.inf
            if objective is None or objective != self.objective or not len(fitness) or fitness.min() >= best:
                return
            records = np.minimum.accumulate(np.concatenate([[best], fitness]))
            for row in np.flatnonzero(np.diff(np.minimum(records, 1e308)) < 0).tolist():
                self.improvements.append((self.calls, before + cost * (row + 1), float(fitness[row])))
                self._keep(balance_of(row), before + cost * (row + 1))

    def _keep(self, balance: Balance | None, evaluation: int) -> None:
        self.best = balance
        size = math.inf if balance is None else balance.operator_count * balance.cycle_time
        if size != self._size:
            self.found_at, self._size = evaluation, size


def _merit(balance: Balance) -> tuple[float, float]:
    return balance.operator_count * balance.cycle_time, balance.fitness
