"""Rules on how much time a station has, and how much of it must be kept free."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InputError, quote
from alb_ext.base.options import Option, Takes
from alb_ext.base.times import Ticks, cell_value, exact_text, plain, show
from alb_ext.model.constraints import Constraint, ModelLimit, ParallelOperators, VariationMargin
from alb_ext.model.rules.base import Columns, Options, Rule, number, numbers_by_task, registered
from alb_ext.model.validation import MOST_OPERATORS

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

_MOST_DEVIATION = 10**18  # times the line's total time; beyond that, the times themselves count for nothing


@registered
@dataclass(frozen=True)
class MaxOperators(Rule):
    """A station may have up to `limit` operators, who take units in turn; so a task may be longer than the cycle."""

    limit: int

    _noun = "parallel operators"
    _most = 1
    _options = (
        Option(
            "max_operators",
            Takes.WHOLE_NUMBER,
            label="Operators per station",
            help="Let up to K operators share a station, taking units in turn.",
            metavar="K",
            example="2",
            is_saved=True,
        ),
    )

    def __post_init__(self) -> None:
        self._set(limit=whole("--max-operators", self.limit, 1, MOST_OPERATORS))

    def __str__(self) -> str:
        return f"a station has at most {self.limit} operator{'s' if self.limit > 1 else ''}"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [ParallelOperators(self.limit)]


@registered
@dataclass(frozen=True)
class Peak(Rule):
    """Each model's own load is at most `factor` times a station's capacity."""

    factor: Any

    _noun = "a peak for mixed models"
    _most = 1
    _options = (
        Option(
            "peak",
            Takes.TEXT,
            label="Peak for one model",
            help="Each model's own load is at most this times the capacity.",
            metavar="FACTOR",
            example="1.1",
            is_saved=True,
        ),
    )

    def __post_init__(self) -> None:
        self._set(factor=number("--peak", self.factor))
        if not Fraction(1, 100) <= self.factor <= 100:
            raise InputError(f"--peak is a factor from 0.01 to 100, such as 1.1, not {show(self.factor)}")

    def __str__(self) -> str:
        return f"each model's load is at most {show(self.factor)} x a station's capacity"

    def _problems(self, line: LineView) -> Iterator[str]:
        if not line.model_names:
            yield "--peak limits the load of each model, so it needs --model, or tasks with a frequency below 1"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [ModelLimit(self.factor)]


@registered
@dataclass(frozen=True)
class TakeRates(Rule):
    """Some tasks are done on only a share of the units, and their times are the mean over all units.

    `rates` gives those shares by task. `Peak` and `VaryingTimes` then count such a task's whole time, which is its
    time divided by its rate.
    """

    rates: Mapping[Any, Any] = field(hash=False, repr=False)
    name: str = field(default="Take rate", compare=False, kw_only=True)  # of its column

    _noun = "take rates"
    _most = 1
    _options = (
        Option(
            "take_rate_column",
            Takes.COLUMN,
            label="Take rate, already in the time",
            help="Of frequencies that the times have in them already, so that --peak can count the whole time.",
            use="take rates",
            is_saved=True,
        ),
    )

    def __post_init__(self) -> None:
        self._set(rates={task: rate for task, rate in numbers_by_task("the rate", self.rates).items() if 0 < rate < 1})

    def __str__(self) -> str:
        return "a task with a take rate takes its whole time on some units"

    def _problems(self, line: LineView) -> Iterator[str]:
        yield from (f"unknown task {quote(task)} in the take rates" for task in self.rates if task not in line.index)

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        """They are in each model's times."""
        return []

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        """They are read as frequencies are, by `formats/tables/frequencies.py`."""
        return []

    def _option(self) -> list[str]:
        return ["--take-rate-column", self.name]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        return ((self.name, task, cell_value(rate)) for task, rate in self.rates.items())


@registered
@dataclass(frozen=True)
class VaryingTimes(Rule):
    """load + z x sqrt(sum of variances) is at most a station's capacity, with z the normal quantile of `confidence`.

    With models, that holds for their mean, and for each model by itself, times any `Peak`.
    Give the tasks' standard `deviations`, or their `variances`.
    """

    confidence: Any
    deviations: Mapping[Any, Any] | None = field(default=None, hash=False, repr=False)
    variances: Mapping[Any, Any] | None = field(default=None, hash=False, repr=False)

    _noun = "varying times"
    _most = 1
    _options = (
        Option(
            "confidence",
            Takes.TEXT,
            label="Confidence, if times vary",
            help="Such as 0.95: keep a margin for the tasks' standard deviations.",
            metavar="P",
            example="0.95",
            needs_table=True,
            is_saved=True,
        ),
        Option(
            "deviation_column",
            Takes.COLUMN,
            label="Standard deviation",
            help="Of standard deviations, for --confidence or a simulation.",
            use="standard deviations",
        ),
        Option(
            "variance_column",
            Takes.COLUMN,
            label="Variance",
            help="Of variances, for --confidence or a simulation.",
            use="variances",
        ),
    )

    def __post_init__(self) -> None:
        if isinstance(self.confidence, str) and self.confidence.strip().endswith("%"):
            self._set(confidence=number("--confidence", self.confidence.strip()[:-1]) / 100)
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

    def _problems(self, line: LineView) -> Iterator[str]:
        for task in self.variances or self.deviations or {}:
            if task not in line.index:
                yield f"unknown task {quote(task)} in the variances"
        if line.variation and line.total_time:
            variances = line.variation.variances
            if max(variances.times) * variances.unit > (_MOST_DEVIATION * line.total_time) ** 2:
                task = line.tasks[variances.times.index(max(variances.times))]
                yield f"task {quote(task)}: the standard deviation is over 1e18 times the time of all the tasks"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        from statistics import NormalDist

        variances = line.in_ticks(self.variances or self.deviations or {})
        if self.deviations is not None:
            variances = Ticks(variances.unit**2, tuple([deviation**2 for deviation in variances.times]), 0)
        return [VariationMargin(variances, NormalDist().inv_cdf(float(self.confidence)))]

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        if "confidence" not in options:
            return
        for column in columns["deviation_column"]:
            yield cls(options["confidence"], column.times("the standard deviation"))
        for column in columns["variance_column"]:
            yield cls(options["confidence"], variances=column.numbers("the variance"))

    def _with_times_multiplied(self, factor: Fraction) -> Rule:
        if self.deviations is not None:
            return replace(self, deviations={task: value * factor for task, value in self.deviations.items()})
        return replace(self, variances={task: value * factor**2 for task, value in (self.variances or {}).items()})

    def _option(self) -> list[str]:
        return ["--confidence", exact_text(self.confidence)]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        header = "Variance" if self.deviations is None else "Standard deviation"
        return ((header, task, plain(value)) for task, value in (self.deviations or self.variances or {}).items())
