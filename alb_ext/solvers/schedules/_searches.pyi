import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.schedules.tuning import Setting

class Layers:
    def __init__(self, data: ScheduleData, setting: Setting) -> None: ...
    def run(self, tasks: NDArray[np.intc], budget: Budget) -> tuple[list[list[int]] | None, bool]: ...

class Beam(Layers): ...

class BranchAndBound(Layers):
    def is_complete(self) -> bool: ...
