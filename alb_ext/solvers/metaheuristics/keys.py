"""The decoders of the built-in searches, for users' own keys."""

from functools import partial
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alb_ext.base.arguments import choice
from alb_ext.base.errors import InfeasibleError, InputError
from alb_ext.kernel._filler import Filler
from alb_ext.model.balance import Balance
from alb_ext.model.line import Line, require_line
from alb_ext.model.problem import Problem, Stations, question, useful_counts
from alb_ext.solvers.metaheuristics.choices import OBJECTIVES, PROFILES
from alb_ext.solvers.metaheuristics.scoring import Scoring, Sequence, scoring_for
from alb_ext.solvers.metaheuristics.swarm import kernels
from alb_ext.solvers.meter import CURRENT, BudgetSpent

Keys = NDArray[np.float64]


class Decoder:
    """The compiled decoder of one line, set up once for many calls. Its keywords are those of `solve`.

    In a study, it takes the study's question, counts evaluations, keeps the best, and ends the run at the budget.
    """

    def __init__(
        self,
        line: Line,
        profile: str = "printed",
        *,
        vector_path: str | None = None,
        decoder: str = "sequence",
        objective: str = "equation7",
        direction: str = "forward",
        stations: Stations | None = None,
        operators: Stations | None = None,
    ) -> None:
        require_line(line)
        is_strict = choice("profile", profile, PROFILES) == "authors"
        self._by_priority = choice("decoder", decoder, ("sequence", "priority")) == "priority"
        self._from_back = choice("direction", direction, ("forward", "backward")) == "backward"
        self._meter, self._own_line = CURRENT.get(), line
        if stations is None and operators is None and line.cycle_time is None and self._meter:
            operators = self._meter.stations
        problem, counts = question(line, stations, operators, False)
        self._line = line.with_cycle_time(None) if counts else line
        require_line(self._line, with_cycle_time=not counts)
        if counts and not line.total_time:
            raise InputError("every task takes no time, so there is no cycle time to minimise")
        self._is_range = problem is Problem.MOST_EFFICIENT
        self._counts = useful_counts(line, counts) if self._is_range else counts
        self._goal = "cycle-time" if counts else choice("objective", objective, OBJECTIVES)
        self._scorings = [scoring_for(self._line, objective, is_strict, count) for count in self._counts or [None]]
        self._kernel = kernels(vector_path).Decoder(self._scorings[0].objective)
        self._fillers = [
            Filler(each.objective.graph, True, each.objective.rules) for each in self._scorings if self._by_priority
        ]
        self._arguments: dict[str, Any] = {"decoder": decoder, "objective": objective, "direction": direction}
        self._arguments |= {"profile": profile, "stations": stations, "operators": operators}
        self._in_use = Lock()

    @property
    def key_count(self) -> int:
        """One for each task and, after those, one for each person who is present."""
        return self._scorings[0].key_count

    def decode(self, keys: ArrayLike) -> Balance:
        """The balance of one vector of `key_count` keys. Raises InfeasibleError if it must break a rule."""
        row = self._checked(keys, (1,)).reshape(1, -1)
        if CURRENT.get():
            self._counted(row)
        if (balance := self._balance(row, 0)) is None:
            raise InfeasibleError("these keys give no balance that keeps the line's rules")
        return balance

    def evaluate(self, keys: ArrayLike) -> Any:
        """The objective for each row of a matrix of keys, as an array; for one vector, as a float. Lower is better."""
        array = self._checked(keys, (1, 2))
        fitness = self._counted(array.reshape(-1, array.shape[-1]))
        return fitness if array.ndim == 2 else float(fitness[0])

    def _checked(self, keys: ArrayLike, dimensions: tuple[int, ...]) -> Keys:
        try:
            array = np.ascontiguousarray(keys, np.float64)
        except (TypeError, ValueError, OverflowError):
            raise InputError("keys must be numbers") from None
        if array.ndim not in dimensions or array.shape[-1] != self.key_count:
            each = "each task and each person present" if self._line.people else "each task"
            raise InputError(f"expected {self.key_count} keys, one for {each}, not the shape {array.shape}")
        return array

    def _counted(self, keys: Keys) -> NDArray[np.float64]:
        meter = CURRENT.get() or (self._meter if self._meter and self._meter.is_open else None)
        cost = len(self._scorings)  # each station count is an evaluation, as it is for the built-in methods
        allowed = keys[: meter.allowance(len(keys), cost)] if meter else keys
        with self._in_use:
            by_count = self._fitness(allowed)
        fitness = np.min(by_count, axis=0)
        if meter and self._is_range and len(allowed) and meter.asks(self._own_line, self._counts):
            for at, (count, own) in enumerate(zip(self._counts, by_count, strict=True)):
                meter.offer_to_front(count, own.min(), partial(self._balance, allowed, int(own.argmin()), at))
        if meter:
            meter.count(
                fitness,
                self._goal if meter.asks(self._own_line, self._counts) else None,
                partial(self._balance, allowed),
                cost,
            )
        if len(allowed) < len(keys):
            raise BudgetSpent
        return fitness

    def _fitness(self, keys: Keys) -> list[NDArray[np.float64]]:
        """For each station count. Over a range, it is the count x the cycle time."""
        if not self._by_priority and not self._is_range:
            return [self._run(keys, with_sequences=False)[0]]
        scores = [
            [each.objective.pack(row)[0] for row in rows]
            for each, rows in zip(self._scorings, self._sequences(keys), strict=True)
        ]
        factors = self._counts if self._is_range else [1]
        return [factor * np.array(values, float) for factor, values in zip(factors, scores, strict=True)]

    def _balance(self, keys: Keys, row: int, best: int | None = None) -> Balance | None:
        """`best` is the place of a station count in the range; by default that of the most efficient."""
        with self._in_use:
            own = keys[row : row + 1]
            if best is None:
                best = int(np.argmin(self._fitness(own))) if self._is_range else 0
            return self._scorings[best].balance_of(self._sequences(own)[best][0])

    def _sequences(self, keys: Keys) -> list[list[Sequence]]:
        """For each station count, and each row."""
        if not self._by_priority:
            return [list(self._run(keys, with_sequences=True)[1])] * len(self._scorings)
        if not np.isfinite(keys).all():
            raise InputError("keys must be finite numbers")
        orders = np.argsort(-self._scorings[0].keys_of_nodes(keys), kind="stable").astype(np.intc)
        return [
            [self._filled(each, filler, order) for order in orders]
            for each, filler in zip(self._scorings, self._fillers, strict=True)
        ]

    def _filled(self, scoring: Scoring, filler: Filler, order: Sequence) -> Sequence:
        """To find a short cycle, stations are filled to its lower bound."""
        order = order[::-1].copy() if self._from_back and scoring.objective.rules is None else order
        return filler.sequence_for(order, scoring.objective.capacity(), self._from_back)

    def _run(self, keys: Keys, with_sequences: bool) -> tuple[NDArray[np.float64], NDArray[np.intc]]:
        keys = self._scorings[0].keys_of_nodes(keys)
        fitness, sequences, inexact = self._kernel.decode(keys, with_sequences)
        # The kernel rounds keys. Where that changed their order, it gets their exact ranks instead.
        if inexact:
            ranks = np.array([np.unique(keys[row], return_inverse=True)[1] for row in inexact], np.float64)
            fitness[inexact], exact_sequences, _ = self._kernel.decode(ranks, with_sequences)
            if with_sequences:
                sequences[inexact] = exact_sequences
        return fitness, sequences

    def __reduce__(self) -> tuple[Any, tuple[Line]]:
        return partial(Decoder, **self._arguments), (self._own_line,)


def decode(line: Line, keys: ArrayLike, profile: str = "printed", *, vector_path: str | None = None) -> Balance:
    """The balance that the paper's decoder makes of one vector of keys."""
    return Decoder(line, profile, vector_path=vector_path).decode(keys)
