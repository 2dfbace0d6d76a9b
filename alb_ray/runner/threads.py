"""The in-process executor. The solvers release the GIL, so threads run side by side."""

from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import Any

from alb_ray.runner.backend import Lost
from alb_ray.runner.worker import Worker


class _WorkerThread(Thread):
    """A daemon, since a user's function that hangs cannot be ended, only left behind."""

    def __init__(self, seed: int, outbox: SimpleQueue[tuple["_WorkerThread", Any]]) -> None:
        super().__init__(name="alb-worker", daemon=True)
        self.cancel = Event()
        self.inbox: SimpleQueue[tuple[str, tuple[object, ...]] | None] = SimpleQueue()
        self._worker, self._outbox = Worker(seed, self.cancel), outbox

    def run(self) -> None:
        while call := self.inbox.get():
            try:
                answer = getattr(self._worker, call[0])(*call[1])
            except BaseException as error:
                answer = Lost(f"{type(error).__name__}: {error}")
            self._outbox.put((self, answer))


class Threads:
    def __init__(self, seed: int, workers: int) -> None:
        self._seed, self._workers = seed, workers
        self._outbox: SimpleQueue[tuple[_WorkerThread, Any]] = SimpleQueue()

    def cpus(self) -> int:
        return self._workers

    def why_no_worker(self) -> str:
        return ""

    def start(self) -> _WorkerThread:
        thread = _WorkerThread(self._seed, self._outbox)
        thread.start()
        return thread

    def call(self, worker: _WorkerThread, method: str, *arguments: object) -> None:
        worker.inbox.put((method, arguments))

    def answers(self, timeout: float) -> list[tuple[_WorkerThread, Any]]:
        try:
            worker, answer = self._outbox.get(timeout=timeout)
        except Empty:
            return []
        return [] if worker.cancel.is_set() else [(worker, answer)]

    def stop(self, worker: _WorkerThread) -> None:
        worker.cancel.set()
        worker.inbox.put(None)
