from typing import Any

from alb_ext.kernel._budget import Budget

class OrderScore:
    def __init__(self, paced: Any) -> None: ...

class OrderSearch:
    def __init__(self, paced: Any, most_states: int) -> None: ...
    def run(self, to_beat: int, work_limit: int, budget: Budget) -> tuple[list[int] | None, bool]: ...
