import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._graph import Graph

class Filler:
    def __init__(self, graph: Graph, tops_up: bool = False) -> None: ...
    def sequence_for(self, order: NDArray[np.intc], capacity: int) -> NDArray[np.intc]: ...
