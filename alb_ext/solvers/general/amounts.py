"""What adds up at a station, in ticks: time, variance, each model's time, and each total."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext.base.times import MAX_TICKS, exact_ticks, fit_ticks
from alb_ext.model.rules import MaxTotal, Peak, VaryingTimes
from alb_ext.model.rules.capacity import MARGIN_GRACE
from alb_ext.model.view import LineView

TIME, VARIANCE = 0, 1
_MOST_VARIANCE = 2**61


class Capacity(NamedTuple):
    """See _plant.pxd."""

    limits: NDArray[np.int64]
    share: NDArray[np.float64]
    cycle: float
    z: float


@dataclass(frozen=True)
class Amounts:
    table: NDArray[np.int64]  # [task, amount]
    units: list[Fraction]
    factors: list[Fraction]  # of the capacity in time, for the amounts before the totals
    total_limits: list[Fraction]
    z: float
    most_operators: int
    rounded: bool  # some went up, so a search that finds nothing proves nothing

    def at(self, cycle: Fraction) -> Capacity:
        sums = self.table.sum(axis=0).tolist()  # no limit need be higher, so all of them fit 64 bits
        sums[TIME] += math.ceil(self.z * math.sqrt(sums[VARIANCE])) + bool(self.z)

        def limits(operators: int) -> list[Fraction]:
            whole = [factor * operators * cycle for factor in self.factors] + self.total_limits
            return [limit / unit for limit, unit in zip(whole, self.units, strict=True)]

        table = np.array(
            [list(map(min, map(math.floor, limits(k)), sums)) for k in range(self.most_operators + 1)], np.int64
        )
        table[:, VARIANCE] = sums[VARIANCE]
        share = np.array([float(1 / limit) if limit else float(MAX_TICKS) for limit in limits(1)])
        return Capacity(table, share, float(limits(1)[TIME]), self.z)


def amounts_of(line: LineView) -> Amounts:
    peak, varying, totals = line.rule(Peak), line.rule(VaryingTimes), line.rules_of(MaxTotal)
    models = line.models if peak else ()

    def listed(values: Mapping[str, Fraction]) -> list[Fraction]:
        return [values.get(task, Fraction(0)) for task in line.tasks]

    columns = [
        _rounded_up(values)
        for values in (
            line.times,
            *(listed(model.times) for model in models),
            *(listed(rule.values) for rule in totals),
        )
    ]
    columns.insert(VARIANCE, _variances(listed(varying._variance_of if varying else {})))
    units = [column.unit for column in columns]
    has_variance = varying is not None and any(columns[VARIANCE].ticks)
    z = varying._z * math.sqrt(units[VARIANCE] / units[TIME] ** 2) if varying and has_variance else 0.0
    return Amounts(
        table=np.ascontiguousarray(np.array([column.ticks for column in columns], np.int64).T),
        units=units,
        factors=[Fraction(1), Fraction(1), *([peak.factor] * len(models) if peak else [])],
        total_limits=[rule.limit for rule in totals],
        z=z * (1 - MARGIN_GRACE / 10),
        most_operators=line.most_operators,
        rounded=any(column.rounded for column in columns),
    )


class _Column(NamedTuple):
    ticks: list[int]
    unit: Fraction
    rounded: bool = False


def _rounded_up(values: Sequence[Fraction]) -> _Column:
    ticks = fit_ticks(exact_ticks(values))
    divisor = math.gcd(*ticks.times) or 1
    return _Column([tick // divisor for tick in ticks.times], ticks.unit * divisor, ticks.rounded)


def _variances(values: Sequence[Fraction]) -> _Column:
    """Squares soon overflow. They are then rounded down, by far less than the margin's grace."""
    ticks = exact_ticks(values)
    divisor = sum(ticks.times) // _MOST_VARIANCE + 1
    return _Column([tick // divisor for tick in ticks.times], ticks.unit * divisor)
