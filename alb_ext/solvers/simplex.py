"""The LP that covers every task with whole station loads at the least cost (Gilmore and Gomory), over the loads so far.

Only operations that round alike on every machine are used.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alb_ext.kernel._budget import Budget


class CoveringLP:
    """The revised simplex method. Costs and prices are whole numbers, in which an operator is `one`."""

    def __init__(self, costs_alone: NDArray[np.float64], one: int) -> None:
        """`costs_alone` are the operators that each task needs in a station of its own."""
        size, self._one = len(costs_alone), one
        self.duals = costs_alone  # in operators
        self.tolerance = one // 100_000  # a load that is worth no more than this above its cost does not enter
        self.is_stuck = False
        self._inverse = np.eye(size)
        self._values = 1 + 1e-7 * (1 + np.arange(size) * 37 % 101)  # uneven, against cycling
        self._columns, self._costs = -np.eye(size, dtype=np.int64), np.zeros(size, np.int64)  # covering twice is free

    @property
    def prices(self) -> NDArray[np.int64]:
        return (np.maximum(self.duals, 0) * self._one).astype(np.int64)

    def add(self, loads: ArrayLike, costs: ArrayLike) -> None:
        """Each load is a row of 0s and 1s."""
        self._columns, self._costs = np.vstack([self._columns, loads]), np.concatenate([self._costs, costs])

    def solve(self, budget: Budget) -> bool:
        """Returns whether it came to the optimum."""
        for _ in range(50 * len(self.duals)):
            reduced = self._costs - self._columns @ (self.duals * self._one).astype(np.int64)
            entering = int(np.argmin(reduced))
            if reduced[entering] > -self.tolerance // 2:
                return True
            column = self._columns[entering]
            tasks = np.flatnonzero(column)
            direction = self._inverse[tasks].sum(axis=0) * column[tasks[0]]
            if not self._pivot(direction, self._costs[entering] / self._one - sum(self.duals[tasks] * column[tasks])):
                break
            if budget.charge(15_000 + self._inverse.size // 2 + self._columns.size // 4):
                return False
        self.is_stuck = True
        return False

    def _pivot(self, direction: NDArray[np.float64], reduced_cost: float) -> bool:
        rising = np.flatnonzero(direction > 1e-7)
        if not len(rising):
            return False
        leaving = rising[np.argmin(self._values[rising] / direction[rising])]
        step, factors = self._values[leaving] / direction[leaving], self._inverse[:, leaving] / direction[leaving]
        self._values = np.maximum(self._values - step * direction, 0)
        self._inverse -= np.outer(factors, direction)
        self._values[leaving], self._inverse[:, leaving] = step, factors
        self.duals += reduced_cost * factors
        return bool(np.abs(self.duals).max() < 1000)
