import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._graph import Graph

class Rules: ...

class Objective:
    rules: Rules | None
    def capacity(self) -> int: ...
    graph: Graph
    def __init__(
        self,
        graph: Graph,
        goal: str,
        cycle: int,
        unit: float,
        strict: bool,
        station_limit: int = 1,
        rules: Rules | None = None,
    ) -> None: ...
    def score_loads(self, loads: list[int]) -> tuple[float, int]: ...
    def pack(self, sequence: NDArray[np.intc]) -> tuple[float, list[int]]: ...
