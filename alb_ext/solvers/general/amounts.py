"""What adds up at a station, in ticks: time, variance, each model's time, the totals, and each model's variance.

Where exact ticks would overflow, or a margin is irrational, there are two ways to round. Relaxed amounts accept every
station that the model accepts, so a proof carries over, and each balance must be checked. Cautious amounts err the
other way.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext.base.times import MAX_TICKS, Ticks, fit_ticks, relaxed_ticks
from alb_ext.model.constraints.station import MARGIN_GRACE
from alb_ext.model.view import LineView

TIME, VARIANCE = 0, 1
_MOST_VARIANCE = 2**61
_MOST_MARGIN = 2**61  # in ticks
_FLOAT_ERROR = 1e-15  # more than that of the few operations which test a margin


class Capacity(NamedTuple):
    """See _problem_data.pxd."""

    limits: NDArray[np.int64]
    share: NDArray[np.float64]
    cycle: float
    z: float
    model_scale: NDArray[np.float64]
    model_z: float


@dataclass(frozen=True)
class Amounts:
    table: NDArray[np.int64]  # [task, amount]
    units: list[Fraction]
    factors: list[Fraction]  # of the capacity in time, for the amounts before the totals
    total_limits: list[Fraction]  # a model's variance counts as a total that nothing can pass
    z: float
    most_operators: int
    is_rounded: list[bool]  # for each amount
    is_relaxed: bool

    @property
    def is_exact(self) -> bool:
        return not self.z and not any(self.is_rounded)

    @property
    def time_lost_by_a_task(self) -> Fraction:
        """The most by which rounding understates one task's need."""
        timed = [TIME, *range(VARIANCE + 1, len(self.factors))]
        return max((self.units[at] / self.factors[at] for at in timed if self.is_rounded[at]), default=Fraction(0))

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
        cycle_ticks = float(limits(1)[TIME])
        if self.z and self.is_relaxed:
            cycle_ticks *= 1 + _FLOAT_ERROR
        models = range(VARIANCE + 1, len(self.factors)) if self.z else range(0)
        scale = np.array([float(self.units[at] / self.factors[at] / self.units[TIME]) for at in models], float)
        return Capacity(table, share, cycle_ticks, self.z, scale, self.z / float(self.factors[-1]))


def amounts_of(line: LineView, is_relaxed: bool) -> Amounts:
    to_ticks = relaxed_ticks if is_relaxed else fit_ticks
    variation, exact_times = line.variation, line.exact_ticks
    times = _in_lowest_terms(to_ticks(_without_cycle(exact_times)))
    variances = _variances(variation.variances if variation else Ticks(Fraction(1), (0,) * len(line.tasks), 0))
    z = 0.0
    if variation is not None and any(variances.times):
        margin = variation.z * math.sqrt(variation.variances.total(range(len(line.tasks))))
        if margin > _MOST_MARGIN * times.unit:  # the unit must then suit the margin, and not the times
            wide = Ticks(exact_times.unit, exact_times.times, int(margin / exact_times.unit))
            times = to_ticks(wide)
        z = variation.z * math.sqrt(variances.unit / times.unit**2)
    sums = [*line.limited_models, *(each.amounts for each in line.station_sums)]
    of_models = [_of_model(variances, model) for model in line.limited_models] if z else []
    columns = [times, variances, *(_in_lowest_terms(to_ticks(each)) for each in sums), *of_models]
    return Amounts(
        table=np.ascontiguousarray(np.array([column.times for column in columns], np.int64).T),
        units=[column.unit for column in columns],
        factors=[Fraction(1), Fraction(1), *(line.peak or Fraction(1) for _ in line.limited_models)],
        total_limits=[each.limit for each in line.station_sums]
        + [(sum(each.times) + 1) * each.unit for each in of_models],
        z=z * (1 - MARGIN_GRACE - _FLOAT_ERROR) if is_relaxed else z * (1 - MARGIN_GRACE / 10),
        most_operators=line.most_operators,
        is_rounded=[column.rounded for column in columns],
        is_relaxed=is_relaxed,
    )


def _of_model(variances: Ticks, model: Ticks) -> Ticks:
    """The variances of those tasks that the model has."""
    own = [variance if time else 0 for variance, time in zip(variances.times, model.times, strict=True)]
    return Ticks(variances.unit, tuple(own), 0, variances.rounded)


def _without_cycle(ticks: Ticks) -> Ticks:
    """In the unit that the times alone need, so that it is the same at every cycle time."""
    divisor = math.gcd(ticks.unit.denominator, *ticks.times)
    return Ticks(ticks.unit * divisor, tuple([time // divisor for time in ticks.times]), 0)


def _in_lowest_terms(ticks: Ticks) -> Ticks:
    divisor = math.gcd(*ticks.times) or 1
    return Ticks(ticks.unit * divisor, tuple([time // divisor for time in ticks.times]), 0, ticks.rounded)


def _variances(ticks: Ticks) -> Ticks:
    """Squares soon overflow. They are then rounded down."""
    divisor = sum(ticks.times) // _MOST_VARIANCE + 1
    return Ticks(ticks.unit * divisor, tuple([time // divisor for time in ticks.times]), 0, divisor > 1)
