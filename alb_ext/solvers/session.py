"""What one engine has for its turn: its clock, its random numbers and its reports."""

from collections.abc import Callable
from random import Random

from alb_ext.model.result import Progress
from alb_ext.solvers.clock import Clock, Stop
from alb_ext.solvers.exact import smoothing
from alb_ext.solvers.exact.tuning import SMOOTHING
from alb_ext.solvers.parameters import DEFAULT_SECONDS, Exact, steps_of_an_evaluation
from alb_ext.solvers.request import Request

_SECONDS_TO_CHECK_A_TASK = 20e-6  # kept back for placing and checking the answer, on a line with rules
_SECONDS_TO_CHECK_A_SCHEDULED_TASK = 80e-6
_SECONDS_FOR_A_CONFLICT, _WORK_FOR_A_CONFLICT = 0.3, 500_000_000  # past the limits, to make it small
_ENDLESS_WORK = 2**62
_WORK_PAST_A_LIMIT = 40_000  # that the last jobs may do before they notice it
_WORK_A_SMOOTHING_MOVE = 16


class Session:
    def __init__(self, request: Request, parameters: Exact, fixed_bytes: int) -> None:
        self.request, self.parameters = request, parameters
        self.random = Random(request.seed)
        self.stopped_by = "proof"
        self._seconds, asked = request.time_limit, parameters.smooth
        if self._seconds is None and parameters.work_limit is None and parameters.evaluations is None:
            self._seconds = DEFAULT_SECONDS + (asked or 0)
        brief = smoothing.brief_moves(len(request.line))
        self.smoothing_moves = brief if asked is None else int(asked * SMOOTHING.moves_a_second)
        work_limit = None if parameters.work_limit is None else int(parameters.work_limit * 1e6)
        self._all_work = _ENDLESS_WORK
        if parameters.evaluations is not None:  # smoothing gets a quarter of it at most
            self._all_work = parameters.evaluations * steps_of_an_evaluation(len(request.line))
            self._all_work -= min(_WORK_PAST_A_LIMIT, self._all_work // 2)
            self._all_work = max(self._all_work - sum(clock.work for clock in request.clocks), 0)
            self.smoothing_moves = min(self.smoothing_moves, self._all_work // 4 // _WORK_A_SMOOTHING_MOVE)
            for_the_search = self._all_work - self.smoothing_moves * _WORK_A_SMOOTHING_MOVE
            work_limit = for_the_search if work_limit is None else min(work_limit, for_the_search)
        reserve = self.smoothing_moves / SMOOTHING.moves_a_second
        if request.time_limit is not None:
            reserve = min(reserve, request.time_limit / 2)
        if self._seconds is not None and not request.view.is_simple:
            a_task = (
                _SECONDS_TO_CHECK_A_SCHEDULED_TASK
                if request.view.operator_names or request.view.people
                else _SECONDS_TO_CHECK_A_TASK
            )
            self._seconds -= min(len(request.line) * a_task, self._seconds / 4)
        self.clock = Clock(
            request,
            None if self._seconds is None else self._seconds - reserve,
            work_limit,
            max(int(parameters.memory_limit * 2**20) - fixed_bytes, 1 << 16),
        )
        self._reported: tuple[float, float] | None = None

    @property
    def has_work_of_its_own(self) -> bool:
        """A work limit holds for each engine by itself. The time, and a number of evaluations, are for all together."""
        return self.parameters.work_limit is not None and self.parameters.evaluations is None

    @property
    def has_met_a_limit(self) -> bool:
        return self.stopped_by in ("time limit", "work limit")

    @property
    def has_time(self) -> bool:
        return not self.clock.reason and (self._seconds is None or self.request.seconds() < self._seconds)

    def keep_half_of_the_time(self) -> None:
        """Leaves half of the remaining time to the engines that follow."""
        if self._seconds is not None:
            self._seconds = self.clock.seconds = (self.request.seconds() + self._seconds) / 2

    def until_stopped(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Stop as stop:
            self.stopped_by = str(stop)
        except MemoryError:
            self.stopped_by = "memory limit"
        except KeyboardInterrupt:
            self.stopped_by = self.clock.reason = "interrupt"

    def as_an_extra(self, work: Callable[[], None]) -> None:
        """A limit that ends this work did not stop the search."""
        before = self.stopped_by
        self.until_stopped(work)
        self.stopped_by = self.clock.reason or before

    def with_time_kept(self, work: Callable[[], None]) -> None:
        """Last of all, in the time that was kept back for smoothing."""
        self.clock.seconds, self.clock.work_limit = self._seconds, self.clock.work_limit and self._all_work
        self.as_an_extra(work)

    def allow_a_little_more(self) -> None:
        """For explaining an answer, which is worth going just past the limits."""
        self.clock.seconds = (
            None if self._seconds is None else max(self._seconds, self.request.seconds()) + _SECONDS_FOR_A_CONFLICT
        )
        if self.clock.work_limit is not None:
            self.clock.work_limit = min(self.clock.work_limit + _WORK_FOR_A_CONFLICT, self._all_work)

    def report(self, best: float, lower: float) -> None:
        callback = self.request.progress
        if callback is None or self._reported == (best, lower):
            return

        def tell() -> None:
            if callback(Progress(seconds=self.request.seconds(), best=best, lower_bound=lower)) is True:
                self.clock.reason = "cancelled"

        self._reported, self.clock.on_tick = (best, lower), tell
        tell()
