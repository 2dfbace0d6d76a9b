import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.exact._bounds import Bounds
from alb_ext.solvers.exact._model import Model

def bytes_a_state(model: Model) -> int: ...

class Beam:
    time_reached: int
    def __init__(
        self,
        model: Model,
        end: int,
        weights: NDArray[np.int64],
        width: int,
        allowance: int,
        bounds: Bounds | None = None,
    ) -> None: ...
    def run(self, target: int, steps: int, budget: Budget) -> NDArray[np.intc] | None: ...
