"""What the driver needs from an executor."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Protocol


@dataclass(frozen=True)
class Lost:
    """The answer of a worker that died, or never started."""

    cause: str


class Backend(Protocol):
    def cpus(self) -> int:
        """How many workers there is room for at present."""

    def why_no_worker(self) -> str:
        """What the cluster itself says, if anything."""

    def start(self) -> Hashable:
        """Ask for a Worker. It may be placed much later, or never."""

    def call(self, worker: Any, method: str, *arguments: object) -> None:
        """A worker has one call open at a time."""

    def answers(self, timeout: float) -> list[tuple[Any, Any]]:
        """(worker, its return value or a Lost) for the calls that have ended. Waits up to `timeout` for one."""

    def stop(self, worker: Any) -> None:
        """End a worker, or withdraw the request for it. Its open call gets no answer."""
