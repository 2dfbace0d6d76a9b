from enum import IntEnum
from typing import Any

from alb_ext.kernel._budget import Budget

class Goal(IntEnum):
    FIT = 0
    SHORTER_CYCLE = 1
    FEWER_MOVES = 2
    FEWER_PAIRS = 3

class BundleAnnealer:
    def __init__(self, data: Any, cycle: int, slots: list[list[int]], guide: Any, prices: Any, seed: int) -> None: ...
    def run(
        self, work: int, goal: Goal, operators: int, moves: int, least_need: float, budget: Budget
    ) -> list[list[int]] | None: ...
