"""Sixteen replications of an unpaced line, and what they measure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext.flow.kernels import kernels
from alb_ext.flow.unpaced_data import UnpacedData
from alb_ext.kernel._budget import Budget

COUNT = 16
_T_QUANTILE = 2.1314495455597757  # of Student's t with 15 degrees of freedom, at 97.5%
_FLOAT_ERROR = 2e-6  # the simulator counts in single precision
Floats = NDArray[np.float64]


def half_width(values: Floats) -> float:
    """Half the width of the 95% interval for a mean, given one value from each replication."""
    return _T_QUANTILE * float(values.std(ddof=1)) / COUNT**0.5


class Measured(NamedTuple):
    rounds: int  # of each replication; one unit leaves in each
    cycles: Floats  # of each replication: the mean time between units
    starved: Floats  # these three are shares of each station's time
    blocked: Floats
    down: Floats
    waiting: Floats  # the mean number of units before each station
    least_error: float = 0  # the relative error that an earlier run leads one to expect

    @property
    def cycle(self) -> float:
        return float(self.cycles.mean())

    @property
    def relative_error(self) -> float:
        return max(half_width(self.cycles) / (self.cycle or 1) + _FLOAT_ERROR, self.least_error)


class Replications:
    """Those of one seed draw the same times whatever the buffers are, so that layouts can be compared on them."""

    def __init__(self, data: UnpacedData, buffers: Sequence[int], seed: int, budget: Budget) -> None:
        self._data, self._budget, self._places = data, budget, int(sum(buffers) + data.copies.sum())
        self._simulator, self._rounds = kernels().Simulator(data, buffers, seed), 0
        self._largest_buffer = max(buffers, default=0)

    @property
    def warm_up_rounds(self) -> int:
        """An empty line must fill, blocking must spread along it, and its largest buffer must rise and fall."""
        return 500 + 20 * self._places + 5 * self._largest_buffer**2

    def warm_up(self, rounds: int) -> None:
        self._simulator.run(rounds, self._budget)
        self._simulator.forget()
        self._rounds = 0

    def run(self, rounds: int) -> Measured:
        """So many more, and all that has been measured since the warm-up. Under a limit, it makes at least a few."""
        self._rounds += self._simulator.run(rounds, self._budget)
        elapsed, totals = self._simulator.tallies()
        means = totals.sum(axis=0) / np.maximum(elapsed.sum(axis=0), 1e-300)[:, None]
        starved, blocked, down = np.clip(means[:, :3] / self._data.copies[:, None], 0, 1).T
        cycles = elapsed[:, -1] * self._data.unit / self._rounds
        return Measured(self._rounds, cycles, starved, blocked, down, means[:, 3])
