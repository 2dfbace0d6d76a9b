from alb_ext.kernel._budget import Budget
from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.schedules.tuning import AnnealingSchedule

class Annealer:
    def __init__(
        self, data: ScheduleData, cycle: int, stations: list[list[int]], schedule: AnnealingSchedule, seed: int
    ) -> None: ...
    def run(self, work: int, target: int, enough: int, budget: Budget) -> list[list[int]] | None: ...
