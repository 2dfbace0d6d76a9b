import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._objective import Rules
from alb_ext.solvers.general._problem_data import ProblemData

class RuledDecoder(Rules):
    def __init__(self, data: ProblemData, is_u: bool, most_moves: int, operator_limit: int, unit: float) -> None: ...
    def last_cut(self) -> NDArray[np.intc] | None: ...
