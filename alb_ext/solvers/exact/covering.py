"""The LP that covers every task with loads that precedence allows. On dense lines it is well above bin packing."""

import math

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.exact._covering import approach
from alb_ext.solvers.exact._model import Model
from alb_ext.solvers.exact._pricing import STATION_PRICE, Pricer
from alb_ext.solvers.exact.tuning import CoveringTuning


class Covering:
    """Column generation. `weighting` is the best so far, and `bound` what it adds up to.

    Load k holds the tasks members[starts[k]:starts[k + 1]], and is used amounts[k] times.
    """

    def __init__(self, model: Model, prices: NDArray[np.float64], tuning: CoveringTuning) -> None:
        self._pricer, self._tuning = Pricer(model), tuning
        self._prices = np.array(prices)
        self._starts, self._members = np.zeros(1, np.intc), np.zeros(0, np.intc)
        self._amounts = np.zeros(0)
        self._ceiling = math.inf  # the LP's optimum is no higher
        self._rounds = 0
        self.weighting: NDArray[np.intc] | None = None
        self.bound = 0.0
        self.has_ended = False

    def run(self, target: int, work: int, budget: Budget) -> None:
        """Until the bound is over the target, or near the optimum."""
        stop, tuning = budget.work + work, self._tuning
        while budget.work < stop and not (self.has_ended or budget.exhausted or self.bound > target):
            steps = min(self._rounds * tuning.more_steps, tuning.most_steps)
            approach(self._starts, self._members, self._amounts, self._prices, steps, tuning.boldness, budget)
            self._drop_loads()
            self._add_loads(budget)
            budget.charge(tuning.round_work)
            self._rounds += 1
            self.has_ended |= self._ceiling - self.bound < tuning.gap

    def _drop_loads(self) -> None:
        """Those that are unused, and far from worth a station. What is in use gives the ceiling."""
        lengths = np.diff(self._starts)
        load_of = np.repeat(np.arange(len(lengths)), lengths)
        cover = np.bincount(self._members, self._amounts[load_of], len(self._prices))
        self._ceiling = min(self._ceiling, math.fsum(self._amounts) + math.fsum(np.maximum(1 - cover, 0)))
        worth = np.bincount(load_of, self._prices[self._members], len(lengths))
        kept = (self._amounts > 0) | (worth > 1 - self._tuning.slack)
        self._starts = np.concatenate([[0], np.cumsum(lengths[kept])]).astype(np.intc)
        self._members, self._amounts = self._members[kept[load_of]], self._amounts[kept]

    def _add_loads(self, budget: Budget) -> None:
        prices = (self._prices * STATION_PRICE).astype(np.intc)
        weighting, starts, members = self._pricer.lower(prices, self._tuning.pricing_steps, budget)
        if weighting is None:
            self.has_ended = True
        elif (bound := int(weighting.sum()) / STATION_PRICE) > self.bound:
            self.weighting, self.bound = weighting, bound
        self._starts = np.concatenate([self._starts, self._starts[-1] + starts[1:]])
        self._members = np.concatenate([self._members, members])
        self._amounts = np.concatenate([self._amounts, np.zeros(len(starts) - 1)])
