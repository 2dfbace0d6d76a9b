"""The driver loop: keep the pool the right size, hand out batches, store what comes back."""

import math
import time
import warnings
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from alb_ray.errors import StudyError
from alb_ray.records import VALIDATION, Outcome, Segment
from alb_ray.runner.backend import Backend, Lost
from alb_ray.runner.schedule import Schedule
from alb_ray.runner.worker import versions
from alb_ray.store.writer import Writer

SECONDS_A_NEW_WORKER = 10  # beyond the CPUs that exist, ask for one worker for this much work
SECONDS_BEFORE_ASKING = 120  # without a worker, before the autoscaler is asked why
STARTS_AT_ONCE = 64
FAILED_STARTS = 6  # rounds in a row, before the cluster counts as broken


@dataclass(frozen=True)
class Limits:
    workers: int
    run_timeout: float
    wait: float  # for a first worker, or for a new one once all are gone


@dataclass
class _Slot:
    """A worker that has answered its readiness call."""

    instances: set[int] = field(default_factory=set)  # that it has been sent
    algorithms: set[int] = field(default_factory=set)
    batch: list[Segment] = field(default_factory=list)
    since: float = 0.0
    deadline: float = math.inf


class Driver:
    def __init__(
        self, backend: Backend, store: Writer, runs_left: int, limits: Limits, report: Callable[[int, int], None]
    ) -> None:
        self._backend, self._store, self._limits, self._report = backend, store, limits, report
        task_counts = {instance: spec.task_count for instance, spec in store.instances.items()}
        self._schedule = Schedule(store.missing(), runs_left, task_counts)
        self._starting: dict[Any, None] = {}
        self._slots: dict[Any, _Slot] = {}
        self._idle: deque[Any] = deque()
        self._failed_starts = 0
        self._last_staffed = time.monotonic()
        self._longest_open = 0.0
        self._has_asked = False

    def run(self) -> None:
        next_review = 0.0
        try:
            while self._schedule.runs_left:
                self._hand_out()
                if time.monotonic() >= next_review or not (self._slots or self._starting):
                    self._end_hung_runs()
                    self._resize()
                    next_review = time.monotonic() + 0.2
                for worker, answer in self._backend.answers(timeout=0.2):
                    if worker in self._starting:
                        self._admit(worker, answer)
                    else:
                        self._collect(worker, answer)
                self._store.commit_if_due()
                self._report(self._schedule.runs_left, len(self._slots))
        finally:
            for worker in [*self._starting, *self._slots]:
                self._release(worker)

    def _seconds_left(self) -> float:
        # A batch that is still open is the only measure there is while the first long runs go on.
        unmeasured = self._longest_open if self._schedule.unmeasured else 0
        return self._schedule.runs_left * max(self._schedule.seconds_a_run, unmeasured)

    def _batch_seconds(self) -> float:
        """Long enough that the driver keeps up with every worker, and shorter as the work runs out."""
        usual = min(max(0.5, 0.004 * len(self._slots)), 20)
        return max(0.02, min(usual, self._seconds_left() / (2 * len(self._slots))))

    def _hand_out(self) -> None:
        while self._idle:
            worker = self._idle.popleft()
            if not self._schedule.runs_waiting:
                self._release(worker)  # an idle actor would keep its node from going
                continue
            slot, seconds = self._slots[worker], self._batch_seconds()
            slot.batch, slot.since = self._schedule.take(seconds), time.monotonic()
            several = len(slot.batch) > 1 or slot.batch[0].size > 1
            slot.deadline = slot.since + self._limits.run_timeout + (1.5 * seconds if several else 0)
            if any(segment.algorithm == VALIDATION for segment in slot.batch):  # its own work limit bounds it
                slot.deadline += 3600
            instances = {segment.instance for segment in slot.batch} - slot.instances
            algorithms = {segment.algorithm for segment in slot.batch} - slot.algorithms
            self._backend.call(
                worker, "run", slot.batch, 1.5 * seconds, {key: self._store.instances[key] for key in instances},
                {key: self._store.algorithms[key] for key in algorithms},
            )  # fmt: skip
            slot.instances |= instances
            slot.algorithms |= algorithms

    def _resize(self) -> None:
        now = time.monotonic()
        self._longest_open = max((now - slot.since for slot in self._slots.values()), default=0)
        if self._slots:
            self._last_staffed = now
        else:
            self._wait_for_a_worker(now - self._last_staffed)
        wanted = max(self._backend.cpus(), math.ceil(self._seconds_left() / SECONDS_A_NEW_WORKER))
        to_start = min(min(wanted, self._limits.workers) - len(self._slots), self._schedule.runs_waiting)
        while len(self._starting) > max(to_start, 0):
            self._release(next(reversed(self._starting)))
        for _ in range(min(to_start - len(self._starting), STARTS_AT_ONCE)):
            worker = self._backend.start()
            self._starting[worker] = None
            self._backend.call(worker, "ready")

    def _wait_for_a_worker(self, waited: float) -> None:
        if waited > self._limits.wait:
            advice = self._backend.why_no_worker() or "Add a node, or give a slow autoscaler longer with --wait"
            raise StudyError(
                f"the cluster offered no CPU for {self._limits.wait:g} s (it has {self._backend.cpus()} in all). "
                f"{advice}; the same command resumes the study"
            )
        if waited > SECONDS_BEFORE_ASKING and not self._has_asked:
            self._has_asked = True
            if reason := self._backend.why_no_worker():
                warnings.warn(f"there is no worker yet. {reason}", RuntimeWarning, stacklevel=1)

    def _admit(self, worker: Any, answer: dict[str, str] | Lost) -> None:
        if isinstance(answer, Lost):
            self._failed_starts += 1
            self._release(worker)
            if not self._slots and self._failed_starts >= FAILED_STARTS * (len(self._starting) + 1):
                raise StudyError(
                    f"no worker could start; is this alb installed on every node? The last: {answer.cause}"
                )
            return
        for name, own in versions().items():
            if answer.get(name) != own:
                raise StudyError(
                    f"a worker has version {answer.get(name)} of {name}, and the driver has {own}: "
                    "install the same alb on every node"
                )
        self._failed_starts = 0
        del self._starting[worker]
        self._slots[worker] = _Slot()
        self._idle.append(worker)

    def _collect(self, worker: Any, answer: Outcome | Lost) -> None:
        self._last_staffed = time.monotonic()
        if isinstance(answer, Lost):
            self._lose(worker, answer.cause, hung=False)
            return
        self._schedule.finish(answer)
        self._idle.append(worker)
        self._hand_out()  # before any commit, so that the worker does not wait for the disk
        self._store.add(answer.runs, answer.failures)

    def _end_hung_runs(self) -> None:
        now = time.monotonic()
        for worker in [worker for worker, slot in self._slots.items() if now > slot.deadline]:
            self._lose(
                worker, f"timed out: no answer within the run_timeout of {self._limits.run_timeout:g} s", hung=True
            )

    def _lose(self, worker: Any, cause: str, hung: bool) -> None:
        self._last_staffed = time.monotonic()
        self._store.add([], self._schedule.lose(self._slots[worker].batch, cause, hung))
        self._release(worker)

    def _release(self, worker: Any) -> None:
        self._starting.pop(worker, None)
        self._slots.pop(worker, None)
        self._backend.stop(worker)
