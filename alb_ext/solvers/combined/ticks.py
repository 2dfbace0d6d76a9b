"""The ticks of the combined engine. It counts in floats, so a whole number of ticks stands for a limit near it."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from alb_ext.model.view import LineView
from alb_ext.solvers.stationwise.person_times import PersonTimeTable

_MOST_EXACT_TICKS = 10**12  # of all the work; floats then tell each whole number from the next
_TICKS_OF_A_GIVEN_CYCLE = 2**40
_TICKS_OF_A_SHORT_CYCLE = 10**10
SLACK = 1e-13  # more than floats lose in one station


class CombinedTicks(NamedTuple):
    """At a cycle of so many ticks, a station fits if its pace is at most (ticks + leeway) x (1 + slack)."""

    unit: Fraction
    leeway: float
    slack: float
    is_rounded: bool


def ticks_for(line: LineView, table: PersonTimeTable) -> CombinedTicks:
    if (scale := _exact_scale(line, table)) is not None:
        return CombinedTicks(Fraction(1, scale), leeway=0.5, slack=0, is_rounded=False)
    if line.cycle_time is not None:
        return CombinedTicks(line.cycle_time / _TICKS_OF_A_GIVEN_CYCLE, leeway=0, slack=SLACK, is_rounded=False)
    if line.variation:  # the model rounds every cycle time up to this step
        return CombinedTicks(line.cycle_step, leeway=0, slack=SLACK / 10, is_rounded=False)
    # With a leeway above 1, refuting one cycle shows that every pace lies above the next. It is no round number.
    quickest = np.where(table.as_floats < 0, math.inf, table.as_floats).min(axis=0, initial=math.inf)
    longest = float(np.nan_to_num(quickest, posinf=0).max()) or float(line.total_time) or 1
    if line.machine_times:
        longest = max(longest, float(max(line.machine_times.mean.times) * line.machine_times.mean.unit))
    shortest_cycle = Fraction(longest) / (line.bundle * line.most_operators)
    return CombinedTicks(shortest_cycle / _TICKS_OF_A_SHORT_CYCLE, leeway=1.37, slack=0, is_rounded=True)


def _exact_scale(line: LineView, table: PersonTimeTable) -> int | None:
    """The ticks in a unit of time, if every station's pace is a whole number of few enough of them."""
    if line.variation or (line.people and line.most_operators > 1):
        return None
    longest = max(
        table.slowest_total,
        line.total_time,
        line.cycle_time or 0,
        *(model.total(range(len(line.tasks))) for model in line.limited_models),
    )
    if line.machine_times:
        longest += max(line.machine_times.whole.times) * line.machine_times.whole.unit
    if line.timing:
        longest += len(line.tasks) * line.timing.longest_setup * line.timing.unit
    # Operators in turn divide a load, and a chain of waits through several operators spans as many cycles.
    divisors = line.bundle * (line.peak or Fraction(1)).numerator * math.lcm(*range(1, line.operators_a_station + 1))
    scale = 1
    for denominator in _denominators(line, table):
        scale = math.lcm(scale, denominator)
        if scale * divisors * max(longest, Fraction(1, 10**9)) > _MOST_EXACT_TICKS:
            return None
    return scale * divisors


def _denominators(line: LineView, table: PersonTimeTable) -> Iterator[int]:
    yield line.exact_ticks.unit.denominator
    yield from table.denominators()
    if line.timing:
        yield line.timing.unit.denominator
    yield from (ticks.unit.denominator for ticks in line.machine_times or ())
    for model in line.limited_models:
        yield model.unit.denominator
        for task, standard in enumerate(line.times):
            if line.people and standard:
                share = model.times[task] * model.unit / standard
                owns = (table.distinct[number] for number in np.unique(table.numbers[:, task]).tolist())
                yield from ((share * own).denominator for own in owns if own)
