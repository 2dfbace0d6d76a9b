"""The weightings that bound the stations of one model, from the quickest to the strongest."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from alb_ext.solvers.clock import Clock
from alb_ext.solvers.exact._bounds import Bounds, set_tails, weightings
from alb_ext.solvers.exact._model import Model
from alb_ext.solvers.exact._packing import PackingLP
from alb_ext.solvers.exact._pricing import STATION_PRICE, bytes_to_price
from alb_ext.solvers.exact.covering import Covering
from alb_ext.solvers.exact.tuning import TUNING


class Bounding:
    def __init__(self, model: Model, clock: Clock) -> None:
        self._model, self._clock = model, clock
        self._weightings = weightings(model)
        self._packing: NDArray[np.intc] | None = None
        self.prices = model.time_array() / model.cycle  # in stations; those of bin packing, once they are known

    def new_bounds(self) -> Bounds:
        """For one search, which adds what it learns."""
        return Bounds(self._model, *self._weightings)

    def lower_bound(self) -> int:
        """It also brings the model's heads and tails up to date."""
        set_tails(self._model, *self._weightings)
        self._clock.work += TUNING.bound_work + min(self._model.size, TUNING.bound_work_tasks) ** 2
        return self.new_bounds().lower_bound()

    def add_packing(self) -> bool:
        """Solves the LP of bin packing where that is worthwhile, and says whether it did."""
        model = self._model
        long_tasks = np.sum(4 * model.time_array() > model.cycle)
        if model.size > TUNING.lp_tasks and long_tasks <= TUNING.lp_long_share * model.size:
            return False
        self._packing = self._clock.one(PackingLP(model).price_all)
        self._weightings, self.prices = weightings(model, self._packing), self._packing / STATION_PRICE
        return True

    def add_covering(self, target: int, memory: int) -> bool:
        """Solves the LP that knows precedence, and says whether it gave a weighting worth having."""
        model, tuning = self._model, TUNING.covering
        if model.size > tuning.most_tasks or bytes_to_price(model) > memory:
            return False
        covering = Covering(model, self.prices, tuning)
        self._clock.one(partial(covering.run, target, tuning.work_a_task * model.size))
        if covering.bound < math.fsum(self.prices) - tuning.gap:
            return False
        self._weightings = weightings(model, self._packing, covering.weighting)
        return True
