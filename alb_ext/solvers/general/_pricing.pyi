import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.general._problem_data import ProblemData

def heavier_loads(
    data: ProblemData,
    weights: NDArray[np.int64],
    order: NDArray[np.intc],
    operators: int,
    floor: int,
    steps: int,
    budget: Budget,
) -> tuple[list[list[int]], bool]: ...
