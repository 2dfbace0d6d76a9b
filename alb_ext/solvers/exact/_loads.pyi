import numpy as np
from numpy.typing import NDArray

from alb_ext.solvers.exact._model import Model

class Loads:
    def __init__(self, model: Model, end: int, weights: NDArray[np.int64]) -> None: ...
    def all_loads(self, remaining: NDArray[np.uint64], horizon: int, most_idle: int) -> list[list[int]]: ...
