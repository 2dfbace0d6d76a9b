import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._graph import Graph

class End:
    graph: Graph
    def follower_counts(self) -> NDArray[np.int64]: ...

def both_ends(graph: Graph) -> tuple[End, End]: ...

class Model:
    front: End
    back: End
    size: int
    cycle: int
    total: int
    def __init__(self, front: End, back: End, cycle: int) -> None: ...
    def time_array(self) -> NDArray[np.int64]: ...
    def tail_array(self) -> NDArray[np.intc]: ...
