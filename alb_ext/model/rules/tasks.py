"""Rules that name tasks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from alb_ext.base.errors import InputError, quote
from alb_ext.base.text import task_id
from alb_ext.model.labels import place_numbers
from alb_ext.model.rules.base import Breach, Placement, Rule
from alb_ext.model.validation import MAX_TASKS

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

_SPAN = re.compile(r"(.+?)\s*(?:\.\.+|…)\s*(.+)|(\d+)\s*(?:[-–]|to)\s*(\d+)")


@dataclass(frozen=True)
class AllowedStations(Rule):
    """`stations` is one such as 3, text such as "2..5" or "1, 4", or a list or range of them.

    They are places along the line, numbered from 1; or, with Rebalance, the labels of today's stations.
    """

    task: Any
    stations: Any

    _noun = "allowed stations"

    def __post_init__(self) -> None:
        given = self.stations
        if isinstance(given, range) and given.step == 1 and given:
            given = f"{given.start}..{given.stop - 1}"
        if isinstance(given, str):
            given = re.split(r"[,;|\n]", given.strip("[] "))
        listed = given if isinstance(given, Iterable) else [given]
        parts = [task_id(part).strip() for part, _ in zip(listed, range(MAX_TASKS), strict=False)]
        self._set(task=task_id(self.task), stations=tuple(filter(None, parts)))
        if not self.stations:
            raise InputError(f"task {quote(self.task)} has an empty list of allowed stations")

    def __str__(self) -> str:
        if len(self.stations) == 1 and not _SPAN.fullmatch(self.stations[0]):
            return f"task {quote(self.task)} is fixed at station {self.stations[0]}"
        return f"task {quote(self.task)} is allowed only at stations {', '.join(self.stations)}"

    def _named_tasks(self) -> Sequence[str]:
        return (self.task,)

    def _spans(self, line: LineView) -> list[range]:
        """The allowed places, counted from 0. Raises ValueError for a station that does not exist."""
        read = _todays_places if line.is_rebalancing else _numbered_places
        return [span for part in self.stations for span in read(part, line)]

    def _problems(self, line: LineView) -> Iterator[str]:
        yield from super()._problems(line)
        try:
            self._spans(line)
        except ValueError as error:
            yield f"task {quote(self.task)}: {error}"

    def _breaches(self, line: LineView, placement: Placement) -> Iterator[Breach]:
        station = placement.station_of[line.index[self.task]]
        if station < 0:
            return
        label = placement.labels[station]
        place = (
            line.today.get(label, -1) if line.is_rebalancing else place_numbers(tuple(placement.labels))[station] - 1
        )
        if not any(place in span for span in self._spans(line)):
            yield Breach(f"{self}, but is at station {label}", (station,), (self.task,))

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        yield "Allowed stations", self.task, "; ".join(self.stations)


def _ends(part: str) -> tuple[str, str]:
    span = _SPAN.fullmatch(part[:200])
    return (span[1] or span[3], span[2] or span[4]) if span else (part, part)


def _numbered_places(part: str, line: LineView) -> list[range]:
    ends = _ends(part)
    if not all(end.isdecimal() and len(end) < 9 and 1 <= int(end) <= MAX_TASKS for end in ends):
        hint = "; today's stations go by their labels only with --rebalance" if part in line.today else ""
        raise ValueError(
            f"unknown station {quote(part)}: stations are numbered from 1 to {MAX_TASKS:,}, as in 3, 2..5 or 1, 4{hint}"
        )
    if int(ends[0]) > int(ends[1]):
        raise ValueError(f"the stations {quote(part)} must go from low to high")
    return [range(int(ends[0]) - 1, int(ends[1]))]


def _todays_places(part: str, line: LineView) -> list[range]:
    first, last = (part, part) if part in line.today else _ends(part)
    if first in line.today and last in line.today and line.today[first] <= line.today[last]:
        return [range(line.today[first], line.today[last] + 1)]
    if first.isdecimal() and last.isdecimal() and len(part) < 30:
        numbered = [(int(label), place) for label, place in line.today.items() if label.isdecimal() and len(label) < 30]
        if found := [range(place, place + 1) for number, place in numbered if int(first) <= number <= int(last)]:
            return found
    known = ", ".join(list(line.today)[:30]) + (", ..." if len(line.today) > 30 else "")
    raise ValueError(f"unknown station {quote(part)}: today's stations are {known}")


@dataclass(frozen=True)
class _Pair(Rule):
    first: Any
    second: Any

    _header: ClassVar[str]
    _shares: ClassVar[bool]

    def __post_init__(self) -> None:
        first, second = sorted(map(task_id, (self.first, self.second)), key=lambda task: (len(task), task))
        self._set(first=first, second=second)

    def _named_tasks(self) -> Sequence[str]:
        return self.first, self.second

    def _problems(self, line: LineView) -> Iterator[str]:
        yield from super()._problems(line)
        if self.first == self.second:
            yield f"task {quote(self.first)} is listed as {self._header.lower()} itself"

    def _breaches(self, line: LineView, placement: Placement) -> Iterator[Breach]:
        one, other = (placement.station_of[line.index[task]] for task in self._named_tasks())
        if min(one, other) >= 0 and (one == other) != self._shares:
            labels = placement.labels
            where = f"at stations {labels[one]} and {labels[other]}" if self._shares else f"both at {labels[one]}"
            yield Breach(f"{self}, but are {where}", (one, other), (self.first, self.second))

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        yield self._header, self.first, self.second


@dataclass(frozen=True)
class Together(_Pair):
    """Two tasks share a station."""

    _noun, _header, _shares = "tasks that go together", "Together with", True

    def __str__(self) -> str:
        return f"tasks {quote(self.first)} and {quote(self.second)} must be at the same station"


@dataclass(frozen=True)
class Apart(_Pair):
    """Two tasks are at different stations."""

    _noun, _header, _shares = "tasks that stay apart", "Apart from", False

    def __str__(self) -> str:
        return f"tasks {quote(self.first)} and {quote(self.second)} must be at different stations"
