from alb_ext.kernel._budget import Budget
from alb_ext.solvers.people.data import TeamData
from alb_ext.solvers.people.tuning import Effort

class Sweep:
    def __init__(
        self,
        data: TeamData,
        from_back: bool,
        capacity: int,
        most_stations: int,
        most_moves: int | None,
        effort: Effort,
        memory: int,
    ) -> None: ...
    def run(self, budget: Budget) -> tuple[list[list[int]] | None, bool]: ...
