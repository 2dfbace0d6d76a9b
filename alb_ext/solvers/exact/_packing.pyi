import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.exact._model import Model

class PackingLP:
    def __init__(self, model: Model) -> None: ...
    def price_all(self, budget: Budget) -> NDArray[np.intc]: ...
