import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.general._problem_data import ProblemData
from alb_ext.solvers.general.bounds import Bounds
from alb_ext.solvers.general.sweeps import Settings

class Sweep:
    has_ended: bool
    is_exhausted: bool
    is_out_of_memory: bool
    def __init__(self, data: ProblemData, bounds: Bounds, weights: NDArray[np.int64], settings: Settings) -> None: ...
    def run(
        self, target: int, most_moves: int, enough: int, work: int, budget: Budget
    ) -> tuple[NDArray[np.intc], NDArray[np.intc]] | None: ...
