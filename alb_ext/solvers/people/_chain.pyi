import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.people.data import TeamData
from alb_ext.solvers.people.tuning import Effort

class Chain:
    def __init__(
        self,
        data: TeamData,
        order: list[int],
        capacity: int,
        most_stations: int,
        effort: Effort,
        price: NDArray[np.float64],
        memory: int,
    ) -> None: ...
    def run(self, budget: Budget) -> tuple[list[list[int]] | None, bool]: ...
