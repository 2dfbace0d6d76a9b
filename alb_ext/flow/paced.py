"""A paced line as whole numbers: what an order of launch costs, the level order, and a bound."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

_MOST_TICKS = 10**8  # of a length and a load together
_MOST_IN_A_LANE = 2**31 - 1  # of one station's overload over all units
Ints = NDArray[np.int64]


class Paced:
    """`loads` has a row for each model. Times that are too fine are rounded, in the way that keeps a bound true."""

    def __init__(
        self, loads: Sequence[Sequence[Fraction]], lengths: Sequence[Fraction], cycle: Fraction, counts: Sequence[int]
    ) -> None:
        self._exact = loads, lengths, cycle
        self.counts = np.array(counts, np.int64)
        times = [cycle, *lengths, *(load for row in loads for load in row)]
        finest = min(_MOST_TICKS / (2 * max(times)), _MOST_IN_A_LANE / (max(times) * (sum(counts) + 1)))
        self.scale = Fraction(math.lcm(*{time.denominator for time in times}))
        self.is_rounded = self.scale > finest
        self.scale = min(self.scale, finest)
        self.unit, self.cycle = float(1 / self.scale), math.ceil(cycle * self.scale)
        self.loads = np.array([[math.floor(load * self.scale) for load in row] for row in loads], np.intc)
        self.lengths = np.array([math.ceil(length * self.scale) for length in lengths], np.intc)
        self.model_of_units = np.repeat(np.arange(len(counts), dtype=np.intc), self.counts)
        self.state_count = math.prod(count + 1 for count in counts)
        self._add_bounds()

    def _add_bounds(self) -> None:
        """A load above the length is overload in any order. And a short one leaves its operator idle in any order.

        So a unit takes up at least its `least_stay` of a station's time, with that idling. The last unit need not idle,
        which `spare` allows for, beside the station's length.
        """
        loads, lengths = self.loads.astype(np.int64), self.lengths.astype(np.int64)
        within = np.minimum(loads, lengths)
        self.sure_overloads: Ints = (loads - within).sum(axis=1)
        self.least_stays: Ints = np.where(lengths > self.cycle, np.maximum(within, 2 * self.cycle - lengths), 0)
        self.spare: Ints = lengths + np.maximum(self.least_stays - within, 0).max(axis=0)

    @property
    def bound(self) -> int:
        excess = self.counts @ self.least_stays - (self.counts.sum() - 1) * self.cycle - self.spare
        return int(self.counts @ self.sure_overloads + np.maximum(excess, 0).sum())

    @cached_property
    def pair_costs(self) -> NDArray[np.float32]:
        """The overload of two models in a row, either way round, where the operators start a little late."""
        loads, lengths = self.loads.astype(np.int64), self.lengths
        late = np.maximum(lengths - self.cycle, 0) // 2
        starts = np.maximum(np.minimum(late + loads, lengths) - self.cycle, 0)
        costs = np.array([np.maximum(own + loads - lengths, 0).sum(axis=1) for own in starts])
        return np.array((costs + costs.T) / 2, np.float32)

    def level_order(self) -> list[int]:
        """A model's units are spread evenly, each in the middle of its own share of the day."""
        moments = np.concatenate([(np.arange(count) + 0.5) / max(count, 1) for count in self.counts])
        return list(self.model_of_units[np.argsort(moments, kind="stable")].tolist())

    def ends(self, order: Sequence[int]) -> tuple[NDArray[np.float64], NDArray[np.float64], float]:
        """At the exact times: by station and unit, where the work would end and its overload; and the sum."""
        scale = float(self.scale) if not self.is_rounded else 1.0
        loads, lengths, cycle = (np.array(each, float) for each in self._exact)
        if not self.is_rounded:
            loads, lengths, cycle = self.loads, self.lengths, np.array(self.cycle)
        starts, ends = np.zeros(len(lengths)), np.empty((len(order), len(lengths)))
        for position, model in enumerate(order):
            ends[position] = starts + loads[model]
            starts = np.maximum(np.minimum(ends[position], lengths) - cycle, 0)
        overloads = np.maximum(ends - lengths, 0)
        return ends.T / scale, overloads.T / scale, float(overloads.sum()) / scale
