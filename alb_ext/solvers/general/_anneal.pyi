import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.general._plant import Plant
from alb_ext.solvers.general.tuning import Recipe

class Annealer:
    def __init__(self, plant: Plant, positions: NDArray[np.intc], places: NDArray[np.intc], seed: int) -> None: ...
    def run(
        self, recipe: Recipe, moves: int, target: int, most_moves: int, enough: int, budget: Budget
    ) -> NDArray[np.intc] | None: ...
