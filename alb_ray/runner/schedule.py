"""Which runs go into the next batch, and what becomes of runs that a worker lost."""

from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence

from alb_ray.records import VALIDATION, Failure, Outcome, Segment

MAX_BATCH = 2000  # runs; this bounds the memory of results in flight
LOSSES = 4  # of its worker, before a run that had one to itself counts as the cause
FIRST_GUESS = 0.01  # seconds a run, until one has been measured


class Schedule:
    def __init__(self, missing: Iterator[Segment], runs_left: int, task_counts: Mapping[int, int]) -> None:
        self.runs_left = runs_left  # neither stored nor failed
        self.runs_waiting = runs_left  # of those, the ones not in flight
        self._missing, self._task_counts = missing, task_counts
        self._returned: deque[Segment] = deque()
        self._suspects: deque[Segment] = deque()
        self._losses: Counter[Segment] = Counter()
        self._seconds_by_kind: dict[tuple[int, int], float] = {}
        self._runs_timed = self._seconds_timed = 0.0

    def _kind(self, instance: int, algorithm: int) -> tuple[int, int]:
        return algorithm, self._task_counts[instance]

    @property
    def unmeasured(self) -> bool:
        return not self._runs_timed

    @property
    def seconds_a_run(self) -> float:
        return self._seconds_timed / self._runs_timed if self._runs_timed else FIRST_GUESS

    def take(self, seconds: float) -> list[Segment]:
        """About `seconds` of work. A run whose time is unknown goes alone, as does one that may have ended a worker."""
        if self._suspects:
            return [self._cut(self._suspects, 1)]
        batch: list[Segment] = []
        room = MAX_BATCH
        while self.runs_waiting and room:
            if not self._returned:
                self._returned.append(next(self._missing))
            each = self._seconds_by_kind.get(self._kind(*self._returned[0][:2]))
            if each is None or each > seconds or self._returned[0].algorithm == VALIDATION:
                return batch or [self._cut(self._returned, 1)]
            batch.append(self._cut(self._returned, min(room, int(seconds / each))))
            seconds -= batch[-1].size * each
            room -= batch[-1].size
        return batch

    def _cut(self, queue: deque[Segment], most: int) -> Segment:
        segment = queue.popleft()
        if segment.size > most:
            queue.appendleft(segment._replace(first=segment.first + most, size=segment.size - most))
            segment = segment._replace(size=most)
        self.runs_waiting -= segment.size
        return segment

    def finish(self, outcome: Outcome) -> None:
        done = len(outcome.runs) + len(outcome.failures)
        self.runs_left -= done
        self.runs_waiting += sum(segment.size for segment in outcome.unstarted)
        self._returned.extendleft(reversed(outcome.unstarted))
        # Older batches fade, since a study moves on to other instances.
        self._runs_timed = 0.95 * self._runs_timed + done
        self._seconds_timed = 0.95 * self._seconds_timed + outcome.seconds
        for cell, seconds in outcome.seconds_a_run.items():
            self._seconds_by_kind[self._kind(*cell)] = max(seconds, 1e-6)

    def lose(self, batch: Sequence[Segment], cause: str, hung: bool) -> list[Failure]:
        """The batch's runs are tried again, one at a time, so that only the guilty one is given up."""
        size = sum(segment.size for segment in batch)
        if size == 1:
            run = batch[0]
            self._losses[run] += LOSSES // 2 if hung else 1
            if self._losses[run] >= LOSSES:
                self.runs_left -= 1
                del self._losses[run]
                return [Failure(run.instance, run.algorithm, run.first, 2 if hung else LOSSES, cause)]
        self._suspects.extend(batch)
        self.runs_waiting += size
        return []
