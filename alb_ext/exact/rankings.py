"""The weights by which the searches rank partial balances."""

from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext.exact._model import Model

FRONT, BACK = 0, 1


class Ranking(NamedTuple):
    """With x = time / cycle time, a task weighs x + premium * s((x - 1/2) / softness) + lead * followers / tasks.

    s rises from -1 to 1. The weight acts as a price: a search that assigns the most weight spends the awkward long
    tasks early, and saves the short ones as fillers.
    """

    premium: float
    softness: float
    lead: float

    def weights(self, model: Model, end: int, random: Random | None = None) -> NDArray[np.int64]:
        times = model.time_array()
        x = times / model.cycle
        z = (x - 0.5) / self.softness
        followers = (model.front if end == FRONT else model.back).follower_counts()
        weight = np.maximum(x + self.premium * z / np.sqrt(1 + z * z), 0.1 * x) + self.lead * followers / model.size
        if random is not None:  # breaks ties differently each time
            weight *= 1 + np.array([random.random() for _ in times]) * (2e-3 * self.lead)
        return np.where(times > 0, (weight * 2**24).astype(np.int64) + 1, 0)


# The first kind wins where tasks are near half the cycle, the second where they are short.
RANKINGS = (
    Ranking(0.2, 0.1, 0.2),
    Ranking(0.02, 0.1, 0.02),
    Ranking(0, 0.1, 0.01),
    Ranking(0.3, 0.2, 0.2),
    Ranking(0.1, 0.1, 0.1),
    Ranking(0.02, 0.2, 0.002),
)
