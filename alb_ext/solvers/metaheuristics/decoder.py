"""The decoders of the built-in searches, for users' own keys."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Real
from threading import RLock
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alb_ext.base.arguments import choice, real, whole
from alb_ext.base.errors import BudgetSpent, InfeasibleError, InputError
from alb_ext.model.balance import Balance
from alb_ext.model.line import Line, from_view, require_line, view
from alb_ext.model.problem import Problem, Stations, question, useful_counts
from alb_ext.model.result import Result
from alb_ext.solvers.claims import result_of
from alb_ext.solvers.findings import Size
from alb_ext.solvers.metaheuristics.functions import evidence_for
from alb_ext.solvers.metaheuristics.scoring import NO_SIZE, scoring_for
from alb_ext.solvers.meter import Meter, meter_for
from alb_ext.solvers.request import Request
from alb_ext.swarms.choices import DECODERS, DIRECTIONS, OBJECTIVES, PROFILES
from alb_ext.swarms.kernels import kernels

Array = NDArray[np.float64]
_USUAL_LOOKAHEAD = 100  # loads that a station may try, as in fss-guided


class Decoder:
    """The compiled decoder of one line, set up once for many calls. It decodes a batch of rows in the vector lanes.

    `profile`, `decoder`, `direction` and `objective` are as for `solve`. With `direction="both"`, a row is filled from
    the back if its last key is above its first. `lookahead` is the number of loads that each station may try, as in
    `fss-guided`, or True for 100; it implies the priority decoder.

    `objective` may be a function of your own. It gets a row of station loads for each row of keys, padded with zeros,
    and returns a value for each row. Lower is better.

    Within a run of a function, a Decoder takes the run's question and its defaults, and ends the run at its budget.
    """

    def __init__(
        self,
        line: Line,
        profile: str | None = None,
        *,
        vector_path: str | None = None,
        decoder: str | None = None,
        objective: str | Callable[[Array], ArrayLike] | None = None,
        direction: str | None = None,
        stations: Stations | None = None,
        operators: Stations | None = None,
        lookahead: int = 0,
        long_task_bonus: float = 0.7,
        urgency_bonus: float = 0.085,
    ) -> None:
        require_line(line)
        meter = meter_for(line)
        shared = meter.shared if meter else {}
        loads = _USUAL_LOOKAHEAD if lookahead is True else whole("lookahead", lookahead or 0, 0, 1000)
        self._own_objective = objective if callable(objective) else None
        goal = "equation7" if callable(objective) else objective or shared.get("objective", "equation7")
        self._choices = choices = {
            "profile": choice("profile", profile or shared.get("profile", "printed"), PROFILES),
            "decoder": choice(
                "decoder", decoder or ("priority" if loads else shared.get("decoder", "sequence")), DECODERS
            ),
            "direction": choice(
                "direction", direction or shared.get("direction", "both" if meter else "forward"), DIRECTIONS
            ),
            "objective": choice("objective", goal, OBJECTIVES),
        }
        if loads and choices["decoder"] == "sequence":
            raise InputError("lookahead is for the priority decoder")
        if stations is None and operators is None and line.cycle_time is None and meter and meter.request.stations:
            counts = meter.request.stations
            operators = counts if meter.request.problem is Problem.MOST_EFFICIENT else counts[0]
        self._request = _request_for(line, stations, operators)
        self._is_range = self._request.problem is Problem.MOST_EFFICIENT
        style = {
            "from_back": False,
            "loads": loads,
            "long_task_bonus": real("long_task_bonus", long_task_bonus, 0, 100),
            "urgency_bonus": real("urgency_bonus", urgency_bonus, 0, 100),
        }
        is_strict, by_priority = choices["profile"] == "authors", choices["decoder"] == "priority"
        self._scorings = [
            scoring_for(self._request.line, choices["objective"], is_strict, count)
            for count in self._request.stations or [None]
        ]
        self._kernels = [
            kernels(vector_path).KeyDecoder(each.objective, by_priority, DIRECTIONS.index(choices["direction"]), style)
            for each in self._scorings
        ]
        self._arguments: dict[str, Any] = choices | {"objective": self._own_objective or choices["objective"]}
        self._arguments |= {"stations": stations, "operators": operators, "lookahead": loads}
        self._arguments |= {"long_task_bonus": long_task_bonus, "urgency_bonus": urgency_bonus}
        self._line, self._in_use, self._evaluations = line, RLock(), 0
        self._best: tuple[float, Array | None, int] = math.inf, None, 0  # its value, its keys and its evaluation
        self._meter: Meter | None = None
        self._leaders: list[tuple[float, float]] = []  # for each count: the least size offered, and its unevenness

    @property
    def key_count(self) -> int:
        """One for each task and, after those, one for each person who is present."""
        return self._scorings[0].key_count

    @property
    def evaluations(self) -> int:
        """The evaluations that have been made so far.

        Over a range of stations, each row of keys costs one for each count.
        """
        return self._evaluations

    @property
    def best(self) -> Result:
        """The balance with the lowest objective so far."""
        value, keys, evaluation = self._best
        if not self._evaluations:
            raise InputError("the decoder has evaluated nothing yet")
        balance = None if keys is None else self._balance(keys)
        statistics = {"evaluations": self._evaluations, "found_at": evaluation, "_fitness": value}
        return result_of(
            self._request, "Decoder", replace(evidence_for(self._request, balance, {}), statistics=statistics)
        )

    def decode(self, keys: ArrayLike) -> Balance:
        """The balance of one vector of `key_count` keys. Raises InfeasibleError if it must break a rule."""
        row = self._checked(keys, (1,))
        self._counted(row[None])
        if (balance := self._balance(row)) is None:
            raise InfeasibleError("these keys give no balance that keeps the line's rules")
        return balance

    def evaluate(self, keys: ArrayLike) -> Any:
        """The objective for each row of a matrix of keys, as an array; for one vector, as a float. Lower is better."""
        array = self._checked(keys, (1, 2))
        return self._counted(array) if array.ndim == 2 else float(self._counted(array[None])[0])

    def record(self, **measures: float) -> None:
        """Within a run, keeps measures of your own. Unlike those that a function returns, they outlast the budget."""
        if not all(isinstance(value, Real) for value in measures.values()):
            raise InputError("a function's own measures must be numbers, each under a name")
        if meter := meter_for(self._line):
            meter.measures |= measures

    def _checked(self, keys: ArrayLike, dimensions: tuple[int, ...]) -> Array:
        try:
            array = np.ascontiguousarray(keys, np.float64)
        except (TypeError, ValueError, OverflowError):
            raise InputError("keys must be numbers") from None
        if array.ndim not in dimensions or array.shape[-1] != self.key_count:
            each = "each task and each person present" if self._line.people else "each task"
            raise InputError(f"expected {self.key_count} keys, one for {each}, not the shape {array.shape}")
        return array

    def _counted(self, keys: Array) -> Array:
        meter, cost, wanted = meter_for(self._line), len(self._kernels), len(keys)
        if not wanted:
            return np.empty(0)
        rows, before = meter.take(wanted, cost) if meter else (wanted, 0)
        with self._in_use:
            keys = keys if rows == wanted else keys[:rows]
            by_count = [self._decoded(keys, at) for at in range(cost)]
            if cost == 1 and self._own_objective is None and not self._is_range:
                values, leader = by_count[0].fitness, by_count[0].fittest
            else:
                values = np.min([self._values(keys, found, at) for at, found in enumerate(by_count)], axis=0)
                leader = int(values.argmin())
            least = float(values[leader])
            if least < self._best[0]:
                self._best = least, keys[leader].copy(), self._evaluations + cost * (leader + 1)
            self._evaluations += rows * cost
        if meter:
            with meter.lock, self._in_use:
                self._join(meter)
                for at, found in enumerate(by_count):
                    if (found.least_size, found.unevenness) < self._leaders[at]:
                        self._offer(meter, keys, found, at, before)
                if self._curve_objective and (least < meter.findings.fitness or not meter.findings.objective):
                    meter.findings.note_fitness(self._curve_objective, least, meter.calls, before + cost * (leader + 1))
        if rows < wanted:
            raise BudgetSpent
        return values

    def _decoded(self, keys: Array, at: int) -> Any:
        """Decodes the keys for the station count at this place of the range."""
        with_loads = self._own_objective is not None and self._request.view.is_simple
        return self._kernels[at].decode(self._scorings[at].keys_of_nodes(keys), False, with_loads)

    def _values(self, keys: Array, found: Any, at: int) -> Array:
        """The objective of each row."""
        scoring = self._scorings[at]
        if self._own_objective is None:
            return np.asarray(found.fitness * (scoring.stations if self._is_range else 1))
        if found.loads is not None:
            most = scoring.stations or np.flatnonzero(found.loads.any(axis=0)).max(initial=0) + 1
            return self._own_values(found.loads[:, :most] * scoring.unit.numerator / scoring.unit.denominator)
        listed = {row: own.loads for row in range(len(keys)) if (own := self._balance(keys[row], at))}
        values, most = np.full(len(keys), math.inf), max(map(len, listed.values()), default=0)
        if listed:
            loads = np.array([own + [0] * (most - len(own)) for own in listed.values()], float)
            values[list(listed)] = self._own_values(loads)
        return values

    def _own_values(self, loads: Array) -> Array:
        assert self._own_objective is not None
        values = np.asarray(self._own_objective(loads), np.float64)
        if values.shape != (len(loads),) or np.isnan(values).any():
            raise InputError(
                f"the objective must return a number for each of its {len(loads)} rows of loads, and no NaN"
            )
        return values

    def _join(self, meter: Meter) -> None:
        """Joins the run's meter, on the first use within a run."""
        if meter is self._meter:
            return
        asked, own = meter.request, self._request
        used = self._choices | ({"objective": "its own"} if self._own_objective else {})
        if used["decoder"] == "sequence":
            del used["direction"]
        if self._arguments["lookahead"]:
            meter.note_use(used | {"decoder": "lookahead"}, ("profile", "direction"))
        else:
            meter.note_use(used)
        self._meter, self._leaders = meter, [(NO_SIZE, -math.inf)] * len(self._kernels)
        self._is_own_line = asked.view is own.view or asked.line == own.line
        self._curve_objective = ""
        if self._is_own_line and meter.findings.shares_its_question(own.problem, own.stations):
            self._curve_objective = "cycle-time" if own.stations and not self._own_objective else used["objective"]

    def _offer(self, meter: Meter, keys: Array, found: Any, at: int, before: int) -> None:
        """A batch has the best row so far by the run's criteria, whatever the objective makes of it."""
        line, scoring, cost = self._request.view, self._scorings[at], len(self._kernels)
        rows = {found.first_smallest, found.most_even} if found.least_size < self._leaders[at][0] else {found.most_even}
        self._leaders[at] = found.least_size, found.unevenness
        size = Size(found.least_size, self._line.cycle_time or 0)
        if scoring.stations:
            size = Size(scoring.stations, float(found.least_size * scoring.unit))
        for row in sorted(rows):
            make, evaluation = partial(self._balance, keys[row].copy(), at), before + cost * (row + 1)
            if self._is_own_line and line.is_simple and not line.ticks.rounded:
                meter.findings.offer(size, make, meter.calls, evaluation)
            else:
                meter.findings.offer_balance(make(), meter.calls, evaluation)

    def _balance(self, keys: Array, at: int | None = None) -> Balance | None:
        """`at` is the place of a station count in the range; by default that with the lowest objective."""
        with self._in_use:
            if at is None and len(self._kernels) > 1:
                rows, places = keys[None], range(len(self._kernels))
                at = min(places, key=lambda place: self._values(rows, self._decoded(rows, place), place)[0])
            at = at or 0
            scoring = self._scorings[at]
            return scoring.balance_of(self._kernels[at].decode(scoring.keys_of_nodes(keys[None]), True).sequences[0])

    def __reduce__(self) -> tuple[Any, ...]:
        """A run's line is put back last, so that another process is refused when it evaluates, with a clear error."""
        return partial(Decoder, **self._arguments), (from_view(view(self._line)),), {"_line": self._line}


def _request_for(line: Line, stations: Stations | None, operators: Stations | None) -> Request:
    problem, counts = question(line, stations, operators, False)
    posed = line.with_cycle_time(None) if counts and line.cycle_time is not None else line
    require_line(posed, with_cycle_time=not counts)
    if counts and not line.total_time:
        raise InputError("every task takes no time, so there is no cycle time to minimise")
    return Request(posed, problem, useful_counts(line, counts) if problem is Problem.MOST_EFFICIENT else counts)


def decode(line: Line, keys: ArrayLike, profile: str | None = None, *, vector_path: str | None = None) -> Balance:
    """The balance that the paper's decoder makes of one vector of keys."""
    return Decoder(line, profile, decoder="sequence", vector_path=vector_path).decode(keys)
