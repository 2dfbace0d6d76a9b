"""One checked call of `solve`, as the methods receive it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event
from typing import Any

from alb_ext.model.balance import Balance
from alb_ext.model.line import Line, view
from alb_ext.model.problem import Problem
from alb_ext.model.result import Progress
from alb_ext.model.view import LineView
from alb_ext.solvers.interrupt import Interrupt


@dataclass(frozen=True)
class Request:
    line: Line  # without a cycle time, where that is to be found
    problem: Problem
    stations: range  # empty where the fewest are asked for
    seed: int = 0
    time_limit: float | None = None
    threads: int = 1
    first_population: tuple[Balance, ...] = ()
    progress: Callable[[Progress], object] | None = None
    cancel: Event | None = None
    started: float = field(default_factory=time.monotonic)
    trace: bool = False
    clocks: list[Any] = field(default_factory=list)  # each that an exact method has started, to count its work by
    interrupt: Interrupt = field(default_factory=Interrupt)

    @property
    def view(self) -> LineView:
        return view(self.line)

    @property
    def most_operators(self) -> int:
        """That an answer may have."""
        ceiling = self.view.operator_ceiling
        return min(self.stations[-1], ceiling) if self.stations else ceiling

    @property
    def warm_start(self) -> Balance | None:
        """The best of the first population that has no more operators than are asked for, if there is one."""
        most = self.most_operators
        return min(
            self.first_population,
            key=lambda each: (each.operator_count > most, self.problem.score(each.operator_count, each.cycle_time)),
            default=None,
        )

    def seconds(self) -> float:
        return time.monotonic() - self.started

    def cancelled(self) -> bool:
        return self.cancel is not None and self.cancel.is_set()
