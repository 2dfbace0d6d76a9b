from typing import Any

from alb_ext.kernel._budget import Budget

class BundleSearch:
    def __init__(
        self, data: Any, cycle: int, slots: list[list[int]], prices: Any, operators: int, moves: int
    ) -> None: ...
    def run(self, work_limit: int, budget: Budget) -> tuple[list[list[int]] | None, bool]: ...
