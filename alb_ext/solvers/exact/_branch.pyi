import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.exact._bounds import Bounds
from alb_ext.solvers.exact._model import Model

class Branch:
    open_count: int
    work: int
    broken: bool
    exhausted: bool
    def __init__(
        self, model: Model, bounds: Bounds, ends: tuple[int, ...], weights: NDArray[np.int64], allowance: int
    ) -> None: ...
    def run(self, target: int, work: int, budget: Budget) -> NDArray[np.intc] | None: ...
