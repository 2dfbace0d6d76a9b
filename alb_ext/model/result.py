"""What `solve` returns, and what it reports on the way."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from alb_ext.base.errors import InfeasibleError, InputError
from alb_ext.model import upward
from alb_ext.model.balance import Balance
from alb_ext.model.line import Line
from alb_ext.model.problem import Problem

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import NDArray
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Progress:
    """Given to a progress callback. `best` and `lower_bound` are in the terms of `Result.lower_bound`."""

    seconds: float
    best: float
    lower_bound: float
    iteration: int = 0
    evaluations: int = 0
    fitness: float | None = None


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    """The shortest cycle time found for one number of stations, or of operators where they work in parallel."""

    stations: int
    cycle_time: float
    lower_bound: float
    efficiency: float
    optimal: bool


@dataclass(frozen=True, kw_only=True)
class MoveTradeOff:
    """The fewest moves found for a rebalanced line with at most so many operators."""

    operators: int
    moves: int
    optimal: bool


class Step(NamedTuple):
    """An improvement of a search."""

    iteration: int  # for a user's function, the call of `evaluate`
    fitness: float
    evaluation: int  # by which it was reached
    value: float  # what the problem minimises, for the best balance by then; infinite if there was none


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best balance that a method found, and what is known about it.

    `lower_bound` bounds what the problem minimises: stations (SALBP-1 and -F), the cycle time (SALBP-2), or
    stations x cycle time (SALBP-E). `optimal` is true only with proof. `found_at` is the evaluation that first reached
    the final station count or cycle time. `seed` and `parameters`, which has the defaults too, repeat the run.
    `measures` holds those that a user's function returned.

    With parallel operators, operators are counted in place of stations. Where no balance exists, `conflict` lists the
    rules that clash. On a line with schedules, `stations_optimal` says that no balance that is as good has fewer
    stations.
    """

    problem: str
    lower_bound: float
    optimal: bool
    stopped_by: str
    _balance: Balance | None = field(repr=False)
    _line: Line | None = field(default=None, repr=False)  # where there is no balance to name it
    _balances: tuple[Balance, ...] = field(default=(), repr=False)  # of a range's other counts, where they were made
    _is_to_nine_digits: bool = field(default=False, repr=False)  # its proof of a cycle time
    _infeasible: bool = field(default=False, repr=False)
    _fitness: float | None = field(default=None, repr=False)
    method: str = ""
    seconds: float = 0.0
    iterations: int = 0
    evaluations: int = 0
    found_at: int = 0
    _steps: tuple[Step, ...] = field(default=(), repr=False)
    _trace: tuple[dict[str, float], ...] = field(default=(), repr=False, hash=False)
    _work: int = field(default=0, repr=False)  # of an exact method, in steps
    _used: Mapping[str, str] = field(default_factory=dict, repr=False, hash=False)  # a function's decoders and such
    _curve_objective: str = field(default="", repr=False)  # of a function, which may use several
    _counts_iterations: bool = field(default=True, repr=False)  # a function's calls are no iterations
    seed: int = 0
    parameters: Mapping[str, Any] = field(default_factory=dict, repr=False, hash=False)
    measures: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)
    trade_off: tuple[TradeOff, ...] = field(default=(), repr=False)
    moves_optimal: bool = False
    move_trade_off: tuple[MoveTradeOff, ...] = field(default=(), repr=False)
    conflict: tuple[str, ...] = ()
    stations_optimal: bool = False

    @property
    def status(self) -> str:
        """ "optimal" (never for SALBP-F) or "feasible"; without a balance, "infeasible" or "unknown"."""
        if self._balance is None:
            return "infeasible" if self._infeasible else "unknown"
        return "optimal" if self.optimal and self.problem != Problem.FEASIBILITY else "feasible"

    @property
    def balance(self) -> Balance:
        """Raises InfeasibleError when there is no balance to give: look at `status` first."""
        if self._balance is None:
            raise InfeasibleError([f"there is no balance: the answer is {self.status}", *self.conflict])
        return self._balance

    @property
    def stations(self) -> list[list[str]]:
        """As `Balance.stations`."""
        return self.balance.stations

    @property
    def station_count(self) -> int:
        """As `Balance.station_count`."""
        return self.balance.station_count

    @property
    def operator_count(self) -> int:
        """As `Balance.operator_count`."""
        return self.balance.operator_count

    @property
    def moves(self) -> int:
        """How many tasks are not at today's station. `balance.moves` lists them."""
        return len(self.balance.moves)

    @property
    def cycle_time(self) -> float:
        """As `Balance.cycle_time`."""
        return self.balance.cycle_time

    @property
    def smoothness(self) -> float:
        """As `Balance.smoothness`."""
        return self.balance.smoothness

    @property
    def efficiency(self) -> float:
        """As `Balance.efficiency`."""
        return self.balance.efficiency

    @property
    def fitness(self) -> float:
        """The value of the objective that the method minimised; equation 7 by default."""
        return self.balance.fitness if self._fitness is None else self._fitness

    @property
    def improvements(self) -> tuple[tuple[int, float], ...]:
        """(iteration, best fitness) for each iteration that found a better solution."""
        return tuple((step.iteration, step.fitness) for step in self._steps if step.fitness < math.inf)

    @property
    def trace(self) -> DataFrame:
        """With `trace=True`, a row for each iteration of a swarm.

        It has the evaluations so far, the best and the mean fitness, the diversity, which is the mean distance from
        the mean position, a school's weight, and whatever the class records.
        """
        from pandas import DataFrame

        if not self._trace:
            raise InputError("this result has no trace; give solve trace=True, and a swarm as its method")
        return DataFrame(list(self._trace))

    @property
    def iuc(self) -> int:
        """Iterations until convergence: the last one that improved on the previous such one by more than 1e-4."""
        return iuc_of(self.improvements)

    @property
    def convergence(self) -> NDArray[np.float64]:
        """The best fitness at the end of each iteration."""
        import numpy as np

        starts = [iteration for iteration, _ in self.improvements]
        values = np.array([fitness for _, fitness in self.improvements])
        return np.repeat(values, np.diff([*starts, self.iterations + 1]))

    def to_frame(self) -> DataFrame:
        """As `Balance.to_frame`."""
        return self.balance.to_frame()

    def to_dict(self) -> dict[str, Any]:
        """What the JSON file holds."""
        return dict(json.loads(upward.to_json(self._line or self.balance.line, self._balance, self)))

    def plot(self, kind: str = "yamazumi", ax: Axes | None = None) -> Figure:
        """As `Balance.plot`, and also "trade-off", "moves", "convergence" and "trace" where the result has them."""
        figure: Figure = upward.plot(kind, self.balance, self, ax)
        return figure

    def save(self, path: str | os.PathLike[str]) -> None:
        """As `Balance.save`, together with the bound and the proof."""
        upward.save(path, self.balance, self)

    def _repr_html_(self) -> str | None:
        return None if self._balance is None else str(upward.notebook_html(self._balance, self))

    def __str__(self) -> str:
        return str(upward.describe(self))

    def __repr__(self) -> str:
        return f"<Result of {self.method} on {self.problem}: {self.status}, bound {self.lower_bound}, {self._balance}>"


def iuc_of(improvements: Iterable[tuple[int, float]]) -> int:
    last, reference = 0, float("inf")
    for iteration, fitness in improvements:
        if reference - fitness > 1e-4:
            last, reference = iteration, fitness
    return last


def balance_of(result: Result) -> Balance | None:
    return result._balance
