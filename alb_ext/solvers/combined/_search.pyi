from typing import Any

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget

class ExactSearch:
    def __init__(
        self, data: Any, cycle: int, operators: int, moves: int | None, stations: int | None, memory: int
    ) -> None: ...
    def run(self, work_limit: int, budget: Budget) -> tuple[list[list[int]] | None, bool]: ...
    def order_for(
        self, station: NDArray[np.intc], able: NDArray[np.intc], work_limit: int, budget: Budget
    ) -> list[int] | None: ...
