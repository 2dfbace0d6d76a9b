from typing import Any

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._objective import Rules

class Cutting(Rules):
    def __init__(self, data: Any, cycle: int, shortest: int, operator_limit: int) -> None: ...
    def cut_of(self, sequence: NDArray[np.intc]) -> list[list[int]] | None: ...
