"""The weights by which the searches rank partial balances."""

from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext.solvers.exact._model import Model

FRONT, BACK = 0, 1


class Ranking(NamedTuple):
    """With x = time / cycle time, a task weighs

        x + premium * s((x - 1/2) / softness) + dual * (y - x) + curve * x^2 - fee + lead * followers / tasks,

    where s rises from -1 to 1, and y is the task's price in the LP of bin packing, or x where that is not known. A
    search that assigns the most weight spends the awkward long tasks early, and saves the short ones as fillers.
    """

    premium: float = 0
    softness: float = 0.1
    dual: float = 0
    curve: float = 0
    fee: float = 0
    lead: float = 0

    def weigh(
        self, x: NDArray[np.float64], followers: NDArray[np.int64], prices: NDArray[np.float64] | None
    ) -> NDArray[np.float64]:
        z = (x - 0.5) / self.softness
        price = x + self.premium * z / np.sqrt(1 + z * z) + self.curve * x * x - self.fee
        if prices is not None:
            price += self.dual * (prices - x)
        return np.asarray(np.maximum(price, 0.1 * x) + self.lead * followers / len(x))

    def weights(
        self, model: Model, end: int, random: Random | None = None, prices: NDArray[np.float64] | None = None
    ) -> NDArray[np.int64]:
        times = model.time_array()
        x = times / model.cycle
        followers = (model.front if end == FRONT else model.back).follower_counts()
        weight = self.weigh(x, followers, prices)
        if random is not None:  # breaks ties differently each time
            weight *= 1 + np.array([random.random() for _ in times]) * (2e-3 * self.lead + 1e-4)
        return np.where(times > 0, (weight * 2**24).astype(np.int64) + 1, 0)


# The first kind wins where tasks are near half the cycle. The others win where they are short, and those with little
# lead where stations must be filled almost exactly.
FEW_TASKS = Ranking(fee=0.0003, lead=0.001)
RANKINGS = (
    Ranking(premium=0.2, lead=0.2),
    Ranking(premium=0.02, lead=0.02),
    Ranking(curve=0.01),
    FEW_TASKS,
    Ranking(premium=0.3, softness=0.2, lead=0.2),
    Ranking(dual=0.5, lead=0.01),
)
