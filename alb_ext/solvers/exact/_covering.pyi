import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget

def approach(
    starts: NDArray[np.intc],
    members: NDArray[np.intc],
    amounts: NDArray[np.float64],
    prices: NDArray[np.float64],
    steps: int,
    boldness: float,
    budget: Budget,
) -> None: ...
