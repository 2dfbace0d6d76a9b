"""Constraints that name tasks, by their ids."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from alb_ext.base.errors import quote
from alb_ext.model.constraints.base import Breach, Constraint, Placement
from alb_ext.model.spans import places_named

if TYPE_CHECKING:
    from alb_ext.model.view import LineView


@dataclass(frozen=True)
class AllowedPlaces(Constraint):
    """A task is at one of `stations`, each such as "3" or "2..5". They are today's stations where those are kept."""

    task: str
    stations: tuple[str, ...]

    @property
    def named_tasks(self) -> Sequence[str]:
        return (self.task,)

    def spans(self, line: LineView) -> list[range]:
        """The allowed places, counted from 0. Raises ValueError for a station that does not exist."""
        return [span for text in self.stations for span in places_named(text, line)]

    def problems(self, line: LineView) -> Iterator[str]:
        try:
            self.spans(line)
        except ValueError as error:
            yield f"task {quote(self.task)}: {error}"

    def breaches(self, line: LineView, placement: Placement, rule: object) -> Iterator[Breach]:
        for station in placement.stations_with(line.index[self.task]):
            if not any(placement.places[station] in span for span in self.spans(line)):
                yield Breach(f"{rule}, but is at station {placement.labels[station]}", (station,), (self.task,))


@dataclass(frozen=True)
class _Pair(Constraint):
    first: str
    second: str

    @property
    def named_tasks(self) -> Sequence[str]:
        return self.first, self.second

    def stations_in(self, line: LineView, placement: Placement) -> tuple[int, int]:
        return placement.station_of[line.index[self.first]], placement.station_of[line.index[self.second]]


class SameStation(_Pair):
    def breaches(self, line: LineView, placement: Placement, rule: object) -> Iterator[Breach]:
        one, other = self.stations_in(line, placement)
        if min(one, other) >= 0 and one != other:
            text = f"{rule}, but are at stations {placement.labels[one]} and {placement.labels[other]}"
            yield Breach(text, (one, other), (self.first, self.second))


class DifferentStations(_Pair):
    def breaches(self, line: LineView, placement: Placement, rule: object) -> Iterator[Breach]:
        ones, others = (placement.stations_with(line.index[task]) for task in self.named_tasks)
        for at in sorted(set(ones) & set(others)):
            yield Breach(f"{rule}, but are both at {placement.labels[at]}", (at, at), (self.first, self.second))
