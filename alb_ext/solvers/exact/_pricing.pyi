import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.exact._model import Model

STATION_PRICE: int

def bytes_to_price(model: Model) -> int: ...

class Pricer:
    def __init__(self, model: Model) -> None: ...
    def lower(
        self, prices: NDArray[np.intc], steps: int, budget: Budget
    ) -> tuple[NDArray[np.intc] | None, NDArray[np.intc], NDArray[np.intc]]: ...
