"""The parameters of the methods `auto` and `exact`."""

from dataclasses import dataclass
from typing import ClassVar

from alb_ext.base.arguments import choice, real, whole

DEFAULT_SECONDS = 10.0


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Exact:
    """Branch and bound, after narrow beams. With no limit on time, work or evaluations, it gets DEFAULT_SECONDS."""

    uses_heuristics: ClassVar[bool] = False

    work_limit: float | None = None  # in millions of steps, counted alike on every machine
    evaluations: int | None = None  # a limit on all its work, smoothing included, in a metaheuristic's terms
    memory_limit: float = 2048  # in MB
    smooth: float | None = None  # about how many seconds to spread the load; 0 for not at all, None for briefly
    profile: str = "printed"

    def __post_init__(self) -> None:
        if self.work_limit is not None:
            real("work_limit", self.work_limit, 0, 1e12)
        if self.evaluations is not None:
            whole("evaluations", self.evaluations, 1, 10**12)
        real("memory_limit", self.memory_limit, 1, 1e9)
        if self.smooth is not None:
            real("smooth", self.smooth, 0, 1e9)
        choice("for this method, profile", self.profile, ("printed",))

    def check_size(self, task_count: int, searches: int = 1) -> None:
        whole(
            f"for {task_count:,} tasks, memory_limit (MB)", int(self.memory_limit), fixed_bytes(task_count) >> 20, 10**9
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Auto(Exact):
    """Bounds, beam search, improvement and branch and bound, on one incumbent."""

    uses_heuristics: ClassVar[bool] = True


def fixed_bytes(task_count: int) -> int:
    """What is needed before any search: four bit matrices, and the tables for each task."""
    return task_count**2 // 2 + 2000 * task_count


def steps_of_an_evaluation(task_count: int) -> int:
    """The work that the priority decoder counts for one balance. This is the rate for `auto` and `exact`."""
    return task_count * (8 + task_count // 256)
