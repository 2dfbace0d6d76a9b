import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.kernel._graph import Graph

class Annealer:
    def __init__(self, graph: Graph, station_of: NDArray[np.intc], cycle: int, seed: int) -> None: ...
    def run(self, moves: int, heat: float, until_feasible: bool, budget: Budget) -> NDArray[np.intc] | None: ...
