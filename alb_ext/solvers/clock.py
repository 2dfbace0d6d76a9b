"""Runs the compiled jobs of one solve within its limits, on its threads."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.request import Request

Found = TypeVar("Found")
Job = Callable[[Budget], Found]
_WORK_A_SECOND = 250_000_000


class Stop(Exception):
    """A limit was reached; the argument says which."""


class Clock:
    def __init__(self, request: Request, seconds: float | None, work_limit: int | None, memory: int) -> None:
        self.seconds, self.work_limit, self.memory = seconds, work_limit, memory
        self.threads = request.threads
        self.work = 0
        self.on_tick: Callable[[], None] = lambda: None
        self._request, self._started = request, request.seconds()
        request.clocks.append(self)
        self._next_tick = 0.5
        self._reason = ""

    @property
    def reason(self) -> str:
        """Why every job must end, once there is a reason other than a limit."""
        return "interrupt" if self._request.interrupt.has_come else self._reason

    @reason.setter
    def reason(self, reason: str) -> None:
        self._reason = reason

    def check(self) -> None:
        if self.reason or self._request.cancelled():
            raise Stop(self.reason or "cancelled")
        if self.seconds is not None and self._request.seconds() >= self.seconds:
            raise Stop("time limit")
        if self.work_limit is not None and self.work >= self.work_limit:
            raise Stop("work limit")

    def work_left(self, *, at_the_rate_so_far: bool = False) -> int:
        """Under a time limit, an estimate."""
        now = self._request.seconds()
        rate = self.work / max(now - self._started, 1e-3) if at_the_rate_so_far else _WORK_A_SECOND
        by_time = 2**62 if self.seconds is None else int((self.seconds - now) * rate)
        return by_time if self.work_limit is None else min(by_time, self.work_limit - self.work)

    @contextmanager
    def share(self, share: float) -> Iterator[None]:
        """Within the block, only this share of what is left of the limits may be spent."""
        seconds, work_limit, now = self.seconds, self.work_limit, self._request.seconds()
        if seconds is not None and seconds > now:
            self.seconds = now + (seconds - now) * share
        if work_limit is not None and work_limit > self.work:
            self.work_limit = self.work + int((work_limit - self.work) * share)
        try:
            yield
        finally:
            self.seconds, self.work_limit = seconds, work_limit

    def one(self, job: Job[Found]) -> Found:
        return next(self.run([job]))

    def run(self, jobs: Iterable[Job[Found]], settles: Callable[[Found], bool] = lambda _: False) -> Iterator[Found]:
        """Results in the order of the jobs, so that a work limit repeats on any machine with the same `threads`.

        Jobs are drawn only as threads come free. Under a time limit, a result that `settles` ends the jobs beside it.
        """
        waiting = iter(jobs)
        while group := list(islice(waiting, self.threads)):
            self.check()
            yield from self._run_together(group, settles)

    def _run_together(self, group: list[Job[Found]], settles: Callable[[Found], bool]) -> list[Found]:
        settled = False

        def watch() -> bool:
            if self._request.seconds() > self._next_tick:
                self._next_tick = self._request.seconds() + 0.5
                self.on_tick()
            return settled or bool(self.reason) or self._request.cancelled()

        def perform(job: Job[Found], budget: Budget) -> Found:
            nonlocal settled
            found = job(budget)
            settled = settled or (self.work_limit is None and settles(found))
            return found

        seconds = None if self.seconds is None else self.seconds - self._request.seconds()
        work = None if self.work_limit is None else (self.work_limit - self.work) // len(group) + 1
        budgets = [Budget(seconds, work, watch) for _ in group]
        if len(group) == 1:
            results = [group[0](budgets[0])]
        else:
            from concurrent.futures import ThreadPoolExecutor

            with ThreadPoolExecutor(len(group)) as pool:
                try:
                    results = list(pool.map(perform, group, budgets))
                finally:
                    settled = True
        self.work += sum(budget.work + 20_000 for budget in budgets)  # setting a job up is work too
        for budget in budgets:
            if isinstance(budget.error, KeyboardInterrupt):
                self.reason = "interrupt"
            elif budget.error is not None:
                raise budget.error
        return results
