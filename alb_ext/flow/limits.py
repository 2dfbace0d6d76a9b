"""The limits of one simulation or sequencing: its time, Ctrl-C, the user's event, and the reports of progress."""

import time
from collections.abc import Callable
from threading import Event

from alb_ext.base.arguments import real
from alb_ext.base.errors import InputError
from alb_ext.kernel._budget import Budget
from alb_ext.model.result import Progress
from alb_ext.solvers.interrupt import Interrupt

OnProgress = Callable[[Progress], object]


class Limits:
    def __init__(self, seconds: float | None, progress: OnProgress | None, cancel: Event | None) -> None:
        if progress is not None and not callable(progress):
            raise InputError("progress must be a function that takes a Progress")
        if cancel is not None and not isinstance(cancel, Event):
            raise InputError("cancel must be a threading.Event")
        self.time_limit = None if seconds is None else real("time_limit", seconds, 0, 1e9)
        self.interrupt, self._progress, self._cancel = Interrupt(), progress, cancel
        self._started, self._is_stopped = time.perf_counter(), False

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def reason(self) -> str:
        """Why the work must end; or ""."""
        if self.interrupt.has_come:
            return "interrupt"
        if self._is_stopped or (self._cancel is not None and self._cancel.is_set()):
            return "cancelled"
        return "time limit" if self.time_limit is not None and self.seconds >= self.time_limit else ""

    @property
    def has_a_listener(self) -> bool:
        return self._progress is not None

    def budget(self, share: float = 1, work: int | None = None) -> Budget:
        """A budget with this share of the time that is left."""
        left = None if self.time_limit is None else max(self.time_limit - self.seconds, 0) * share
        return Budget(left, work, lambda: bool(self.reason))

    def report(self, best: float, lower_bound: float) -> None:
        if self._progress is not None:
            self._is_stopped |= (
                self._progress(Progress(seconds=self.seconds, best=best, lower_bound=lower_bound)) is True
            )
