import numpy as np
from numpy.typing import NDArray

from alb_ext.solvers.general.amounts import Capacity
from alb_ext.solvers.general.nodes import Nodes

class ProblemData:
    size: int
    def __init__(self, nodes: Nodes, capacity: Capacity) -> None: ...
    def operators_for(self, loads: NDArray[np.int64]) -> NDArray[np.intc]: ...
