import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._graph import Graph
from alb_ext.kernel._objective import Rules

class Filler:
    def __init__(self, graph: Graph, tops_up: bool = False, rules: Rules | None = None) -> None: ...
    def sequence_for(self, order: NDArray[np.intc], capacity: int, from_back: bool = False) -> NDArray[np.intc]: ...
