import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.kernel._graph import Graph
from alb_ext.solvers.exact.tuning import RepackingTuning

class Repacker:
    def __init__(
        self, graph: Graph, station_of: NDArray[np.intc], cycle: int, tuning: RepackingTuning, seed: int
    ) -> None: ...
    def run(self, target: int, work: int, budget: Budget) -> NDArray[np.intc] | None: ...
