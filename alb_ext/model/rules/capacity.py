"""Rules on how much time a station has, and how much of it must be kept free."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InputError, quote
from alb_ext.base.times import exact_text, plain, show
from alb_ext.model.rules.base import Breach, Placement, Rule, capacity_words, number, numbers_by_task, sum_over

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

MOST_OPERATORS = 100
# The margin is irrational, so it is given this much grace. The solver gives a tenth of it: whatever fits in truth
# fits there, and whatever fits there fits here.
MARGIN_GRACE = 1e-12


@dataclass(frozen=True)
class MaxOperators(Rule):
    """A station may have up to `limit` operators, who take units in turn; so a task may be longer than the cycle."""

    limit: int

    _noun, _is_single, _restricts = "parallel operators", True, False

    def __post_init__(self) -> None:
        self._set(limit=whole("--max-operators", self.limit, 1, MOST_OPERATORS))

    def __str__(self) -> str:
        return f"a station has at most {self.limit} operator{'s' if self.limit > 1 else ''}"

    def _option(self) -> list[str]:
        return ["--max-operators", str(self.limit)]


@dataclass(frozen=True)
class Peak(Rule):
    """Each model's own load is at most `factor` times a station's capacity."""

    factor: Any

    _noun, _is_single = "a peak for mixed models", True

    def __post_init__(self) -> None:
        self._set(factor=number("--peak", self.factor))
        if not Fraction(1, 100) <= self.factor <= 100:
            raise InputError(f"--peak is a factor from 0.01 to 100, such as 1.1, not {show(self.factor)}")

    def __str__(self) -> str:
        return f"each model's load is at most {show(self.factor)} x a station's capacity"

    def _problems(self, line: LineView) -> Iterator[str]:
        if not line.models:
            yield "--peak limits the load of each model, so it needs --model"

    def _need(self, line: LineView, tasks: Sequence[int]) -> Fraction:
        return Fraction(max(sum_over(model.times, line, tasks) for model in line.models) / self.factor)

    def _breaches(self, line: LineView, placement: Placement) -> Iterator[Breach]:
        for station, (tasks, operators) in enumerate(zip(placement.stations, placement.operators, strict=True)):
            for model in line.models if line.cycle_time else ():
                if (load := sum_over(model.times, line, tasks)) > self.factor * operators * line.cycle_time:
                    yield Breach(
                        f"station {placement.labels[station]} has a load of {show(load)} for {quote(model.name)}, "
                        f"over the peak of {show(self.factor)} x {capacity_words(line, operators)}",
                        (station,),
                    )

    def _option(self) -> list[str]:
        return ["--peak", exact_text(self.factor)]


@dataclass(frozen=True)
class VaryingTimes(Rule):
    """load + z x sqrt(sum of variances) is at most a station's capacity, with z the normal quantile of `confidence`.

    Give the tasks' standard `deviations`, or their `variances`.
    """

    confidence: Any
    deviations: Mapping[Any, Any] | None = field(default=None, hash=False, repr=False)
    variances: Mapping[Any, Any] | None = field(default=None, hash=False, repr=False)

    _noun, _is_single = "varying times", True

    def __post_init__(self) -> None:
        self._set(confidence=number("--confidence", self.confidence))
        if not 0.5 <= float(self.confidence) < 1:
            raise InputError(f"--confidence must be from 0.5 to below 1, such as 0.95, not {show(self.confidence)}")
        if (self.deviations is None) == (self.variances is None):
            raise InputError("varying times need either deviations or variances")
        if self.deviations is None:
            self._set(variances=numbers_by_task("the variance", self.variances))
        else:
            self._set(deviations=numbers_by_task("the standard deviation", self.deviations))

    def __str__(self) -> str:
        return f"a station keeps to its time with a confidence of {show(100 * self.confidence)}%"

    @cached_property
    def _z(self) -> float:
        from statistics import NormalDist

        return NormalDist().inv_cdf(float(self.confidence))

    @cached_property
    def _variance_of(self) -> Mapping[str, Fraction]:
        return self.variances or {task: deviation**2 for task, deviation in (self.deviations or {}).items()}

    def _problems(self, line: LineView) -> Iterator[str]:
        yield from (
            f"unknown task {quote(task)} in the variances" for task in self._variance_of if task not in line.index
        )

    def _margin(self, line: LineView, tasks: Sequence[int]) -> float:
        return self._z * math.sqrt(sum_over(self._variance_of, line, tasks))

    def _need(self, line: LineView, tasks: Sequence[int]) -> Fraction:
        return line.load(tasks) + Fraction(self._margin(line, tasks) * (1 - MARGIN_GRACE))

    def _breaches(self, line: LineView, placement: Placement) -> Iterator[Breach]:
        for station, (tasks, operators) in enumerate(zip(placement.stations, placement.operators, strict=True)):
            if line.cycle_time and line.load(tasks) <= operators * line.cycle_time < self._need(line, tasks):
                yield Breach(
                    f"station {placement.labels[station]} has a load of {show(line.load(tasks))} and needs a margin "
                    f"of {self._margin(line, tasks):.4g} for variation: over {capacity_words(line, operators)}",
                    (station,),
                )

    def _option(self) -> list[str]:
        return ["--confidence", exact_text(self.confidence)]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        header = "Variance" if self.deviations is None else "Standard deviation"
        return ((header, task, plain(value)) for task, value in (self.deviations or self.variances or {}).items())
