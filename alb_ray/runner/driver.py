"""The driver loop: keep the pool the right size, hand out batches, store what comes back."""

import math
import time
import warnings
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from alb_ext import InputError
from alb_ext.toolkit import quote
from alb_ray.errors import StudyError
from alb_ray.records import Segment, is_validation
from alb_ray.runner.backend import Backend, Lost
from alb_ray.runner.machine import versions
from alb_ray.runner.schedule import Schedule, size_of
from alb_ray.runner.worker import Batch, Hello, Outcome, Trouble
from alb_ray.store.writer import Writer

SECONDS_A_NEW_WORKER = 10  # beyond the CPUs that exist, ask for one worker for this much work
WAITING_AT_LEAST = 4  # beyond the CPUs that exist, so many actors may wait, and one more for every two that run
SECONDS_BEFORE_ASKING = 120  # without a worker, before the autoscaler is asked why
SECONDS_OVERDUE = 15  # beyond five times what a batch should take, before its worker's silence is told
SECONDS_A_BATCH = 2.0  # on a small cluster
STARTS_AT_ONCE = 64
FAILED_STARTS = 6  # rounds in a row, before the cluster counts as broken


@dataclass(frozen=True)
class Limits:
    workers: int
    wait: float  # for a first worker, or for a new one once all are gone
    cpu_hours: float = math.inf  # for which workers may be held


@dataclass
class _Slot:
    """A worker that has answered its readiness call."""

    hello: Hello
    instances: set[int] = field(default_factory=set)  # that it has been sent
    algorithms: set[int] = field(default_factory=set)
    files: int = 0
    batch: Sequence[Segment] = ()
    since: float = 0.0
    overdue: float = math.inf
    deadline: float = math.inf


class Driver:
    def __init__(self, backend: Backend, limits: Limits, say: Callable[[str], None], keeps_workers: bool) -> None:
        """If it `keeps_workers`, those that are idle stay for the next plan, until `close`."""
        self._backend, self._limits, self._say, self._keeps_workers = backend, limits, say, keeps_workers
        self._starting: dict[Any, None] = {}
        self._slots: dict[Any, _Slot] = {}
        self._idle: deque[Any] = deque()
        self._failed_starts = 0
        self._cpu_seconds = 0.0
        self._has_asked = False
        self._told: dict[str, float] = {}  # when the trouble of each node was last told

    def run(self, store: Writer, runs_left: int, report: Callable[[int, int], None]) -> None:
        self._store, self._plan = store, store.stored.plan
        task_counts = {instance: spec.task_count for instance, spec in store.stored.instances.items()}
        self._schedule = Schedule(store.missing(), runs_left, task_counts)
        self._run_timeout, self._longest_open = self._plan.run_timeout, 0.0
        self._last_staffed = self._reviewed = time.monotonic()
        with self._backend.running(self._plan):
            try:
                while self._schedule.runs_left:
                    self._hand_out()
                    if time.monotonic() >= self._reviewed + 0.2 or not (self._slots or self._starting):
                        self._review()
                        report(self._schedule.runs_left, len(self._slots))
                    for worker, answer in self._backend.answers(timeout=0.2):
                        if worker in self._starting:
                            self._admit(worker, answer)
                        else:
                            self._collect(worker, answer)
                    store.commit_if_due()
                report(0, len(self._slots))
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        for worker in [*self._starting, *self._slots]:
            self._release(worker)
        self._idle.clear()

    def _seconds_left(self) -> float:
        # A batch that is still open is the only measure there is while the first long runs go on.
        unmeasured = self._longest_open if self._schedule.unmeasured else 0
        return self._schedule.runs_left * max(self._schedule.seconds_a_run, unmeasured)

    def _batch_seconds(self) -> float:
        """Long enough that the driver keeps up with every worker, and shorter as the work runs out."""
        usual = min(max(SECONDS_A_BATCH, 0.004 * len(self._slots)), self._store.place.longest_batch)
        return max(0.02, min(usual, self._seconds_left() / (2 * len(self._slots))))

    def _hand_out(self) -> None:
        while self._idle and self._schedule.runs_waiting:
            self._send_batch(self._idle.popleft())
        while self._idle and not self._keeps_workers:
            self._release(self._idle.popleft())  # an idle actor would keep its node from going

    def _send_batch(self, worker: Any) -> None:
        slot, seconds, stored = self._slots[worker], self._batch_seconds(), self._store.stored
        slot.batch, slot.since = self._schedule.take(seconds), time.monotonic()
        slot.deadline = slot.since + self._run_timeout + (1.5 * seconds if size_of(slot.batch) > 1 else 0)
        slot.overdue = slot.since + SECONDS_OVERDUE + 5 * self._schedule.expected_seconds(slot.batch)
        if is_validation(slot.batch[0].algorithm):  # its own work limit bounds it
            slot.deadline, slot.overdue = slot.deadline + 3600, math.inf
        instances = {segment.instance for segment in slot.batch} - slot.instances
        algorithms = {segment.algorithm for segment in slot.batch} - slot.algorithms
        batch = Batch(
            segments=slot.batch,
            seconds=1.5 * seconds,
            study_seed=self._plan.design["seed"],
            instances={key: stored.instances[key] for key in instances},
            algorithms={key: stored.algorithms[key] for key in algorithms},
        )
        files = self._backend.files_for(slot.files) if slot.files < len(self._plan.copy.files) else []
        self._backend.call(worker, "run", batch, *files)
        slot.instances |= instances
        slot.algorithms |= algorithms
        slot.files = len(self._plan.copy.files)

    def _review(self) -> None:
        now = time.monotonic()
        self._cpu_seconds += len(self._slots) * (now - self._reviewed)
        self._reviewed = now
        if self._cpu_seconds > 3600 * self._limits.cpu_hours:
            raise StudyError(
                f"stopped at the cap of {self._limits.cpu_hours:g} CPU hours (--max-cpu-hours), with "
                f"{self._schedule.runs_left:,} runs left. Finished runs are stored, and the same command resumes"
            )
        busy = {worker: slot for worker, slot in self._slots.items() if slot.batch}
        for worker, slot in busy.items():
            if now > slot.deadline:
                self._lose(
                    worker, Lost(f"timed out: no answer within the run_timeout of {self._run_timeout:g} s"), True
                )
            elif now > slot.overdue:
                slot.overdue = math.inf
                self._tell(slot, f"A worker on {slot.hello.node} has not answered for {now - slot.since:.0f} s.")
        self._longest_open = max((now - slot.since for slot in busy.values()), default=0)
        if self._slots:
            self._last_staffed = now
        else:
            self._wait_for_a_worker(now - self._last_staffed)
        self._resize()

    def _resize(self) -> None:
        cpus, running = self._backend.cpus(), len(self._slots)
        most = max(cpus, running) + WAITING_AT_LEAST + running // 2
        wanted = min(max(cpus, math.ceil(self._seconds_left() / SECONDS_A_NEW_WORKER)), most, self._limits.workers)
        needed = self._schedule.runs_waiting
        if self._keeps_workers:  # those that are on their way will serve the next plan
            needed = max(needed, len(self._starting))
        to_start = min(wanted - running, needed)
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

    def _admit(self, worker: Any, answer: Hello | Lost) -> None:
        if isinstance(answer, Lost):
            self._failed_starts += 1
            self._release(worker)
            if answer.will_recur:
                raise StudyError(answer.cause)
            if not self._slots and self._failed_starts >= FAILED_STARTS * (len(self._starting) + 1):
                raise StudyError(
                    f"no worker could start; is this alb installed on every node? The last: {answer.cause}"
                )
            return
        for name, own in versions().items():
            if answer.versions.get(name) != own:
                raise StudyError(
                    f"a worker has version {answer.versions.get(name)} of {name}, and the driver has {own}: "
                    "install the same alb on every node"
                )
        for path, own in self._plan.copy.outside.items():
            if answer.versions.get(path, own) != own:
                raise StudyError(
                    f"your code names {path} by its whole path, and {answer.node} lacks that file or has another. "
                    "Name it from the design's folder, or from __file__, so that the study's copy is read"
                )
        self._failed_starts = 0
        del self._starting[worker]
        self._slots[worker] = _Slot(answer)
        self._idle.append(worker)

    def _collect(self, worker: Any, answer: Outcome | Lost) -> None:
        self._last_staffed = time.monotonic()
        if isinstance(answer, Lost):
            self._lose(worker, answer, hung=False)
            return
        self._store.add(answer.blocks, [])
        slot = self._slots[worker]
        failures = [trouble.failure for trouble in answer.troubles if not self._is_cured(trouble, slot)]
        self._store.add([], failures)
        self._schedule.finish(answer, len(failures))
        slot.batch = ()
        self._idle.append(worker)
        self._hand_out()  # before any commit, so that the worker does not wait for the disk

    def _is_cured(self, trouble: Trouble, slot: _Slot) -> bool:
        """A run that missed a file of the user's is made again, once the copy has that file."""
        copy, failure = self._plan.copy, trouble.failure
        before = len(copy.files)
        is_cured = any(trouble.wanted) and copy.supply(trouble.wanted, slot.files)
        if len(copy.files) > before:
            self._store.put_new_files()
        if is_cured:
            self._schedule.give_back([Segment(*failure[:3], 1)])
        elif trouble.is_fatal:
            name = self._store.stored.algorithms[failure.algorithm].name
            advice = ""
            if trouble.wanted.modules:
                advice = ". Put the module beside the design, or install its package, or name that under `pip`"
            raise InputError(f"{quote(name)} cannot run on the node {slot.hello.node}: {failure.cause}{advice}")
        return is_cured

    def _lose(self, worker: Any, lost: Lost, hung: bool) -> None:
        self._last_staffed, slot = time.monotonic(), self._slots[worker]
        node, is_alive = slot.hello.node_id, self._backend.is_alive
        if lost.with_its_node or not is_alive(node):
            self._tell(slot, f"Lost the node {slot.hello.node}. Its unfinished runs go to other workers.")
            self._schedule.give_back(slot.batch)
        else:
            self._tell(slot, f"Lost a worker on {slot.hello.node}, and its runs are tried again: {lost.cause}.")
            self._store.add([], self._schedule.suspect(slot.batch, node, is_alive, lost.cause, hung))
        self._release(worker)

    def _tell(self, slot: _Slot, news: str) -> None:
        """Tells the news once for all the workers of a node."""
        key = slot.hello.node_id + news[:12]
        if time.monotonic() > self._told.get(key, -math.inf) + 10:
            self._told[key] = time.monotonic()
            self._say(news)

    def _release(self, worker: Any) -> None:
        self._starting.pop(worker, None)
        self._slots.pop(worker, None)
        self._backend.stop(worker)
