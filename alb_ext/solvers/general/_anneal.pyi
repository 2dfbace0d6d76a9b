import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.general._problem_data import ProblemData
from alb_ext.solvers.general.tuning import AnnealingSchedule

class Annealer:
    def __init__(self, data: ProblemData, positions: NDArray[np.intc], places: NDArray[np.intc], seed: int) -> None: ...
    def run(
        self, schedule: AnnealingSchedule, moves: int, target: int, most_moves: int, enough: int, budget: Budget
    ) -> NDArray[np.intc] | None: ...
