from collections.abc import Sequence
from typing import Any

from alb_ext.kernel._budget import Budget

class PlanAnnealer:
    def __init__(self, data: Any, cycle: int, stations: list[list[int]], prices: Any, seed: int) -> None: ...
    def run(
        self, work: int, most: Sequence[int], step: Sequence[int], least: Sequence[int], budget: Budget
    ) -> list[list[int]] | None: ...

def capacity_for(stations: list[list[int]], size: int) -> int: ...
