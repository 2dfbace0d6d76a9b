"""One checked call of `solve`, as the methods receive it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event

from alb_ext._arguments import whole
from alb_ext._validation import MAX_TASKS
from alb_ext.balance import Balance
from alb_ext.errors import InputError, quote
from alb_ext.line import Line
from alb_ext.result import Progress

Stations = int | tuple[int, int] | range | str


@dataclass(frozen=True)
class Request:
    line: Line  # without a cycle time for SALBP-2 and -E
    problem: str  # "SALBP-1", "SALBP-2", "SALBP-E" or "SALBP-F"
    stations: range  # empty for SALBP-1
    seed: int
    time_limit: float | None
    threads: int
    warm_start: Balance | None
    progress: Callable[[Progress], object] | None
    cancel: Event | None
    started: float = field(default_factory=time.monotonic)

    def seconds(self) -> float:
        return time.monotonic() - self.started

    def cancelled(self) -> bool:
        return self.cancel is not None and self.cancel.is_set()


def station_range(stations: object) -> tuple[range, bool]:
    """The station counts meant by 5, (4, 8), range(4, 9) or "4..8", and whether they were given as a range."""
    ends: list[object] = [stations]
    if isinstance(stations, str):
        ends = [int(end) if end.strip().isdecimal() and len(end) < 12 else end for end in stations.split("..")]
    elif isinstance(stations, range) and stations.step == 1:
        ends = [stations.start, stations.stop - 1]
    elif isinstance(stations, tuple | list):
        ends = list(stations)
    if len(ends) not in (1, 2):
        raise InputError(f"stations must be a number, or a range such as 4..8, not {quote(stations)}")
    low, high = (whole("stations", end, 1, MAX_TASKS) for end in (ends[0], ends[-1]))
    if low > high:
        raise InputError(f"stations must go from low to high, not from {low} to {high}")
    return range(low, high + 1), len(ends) == 2
