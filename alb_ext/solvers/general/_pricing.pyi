import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.general._plant import Plant

def heavier_loads(
    plant: Plant,
    weights: NDArray[np.int64],
    order: NDArray[np.intc],
    operators: int,
    floor: int,
    steps: int,
    budget: Budget,
) -> tuple[list[list[int]], bool]: ...
