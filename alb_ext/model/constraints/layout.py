"""Constraints on the shape of the line. They widen what a balance may do, or give its stations their names."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from alb_ext.base.errors import quote
from alb_ext.model.constraints.base import Breach, Constraint, Placement

if TYPE_CHECKING:
    from alb_ext.model.view import LineView


@dataclass(frozen=True)
class ParallelOperators(Constraint):
    """A station may have up to `limit` operators. The check of a station's load allows for it."""

    limit: int

    restricts = False


@dataclass(frozen=True)
class ReturnLeg(Constraint):
    """The line comes back past its stations. The check of precedence allows for it."""

    restricts = False


@dataclass(frozen=True)
class TodaysStations(Constraint):
    """Today's stations keep their labels and their order. A task that is not at its own has moved."""

    most_moves: int | None = None

    restricts = False

    def breaches(self, line: LineView, placement: Placement, rule: object) -> Iterator[Breach]:
        labels = placement.labels
        kept = [station for station, label in enumerate(labels) if label in line.today]
        for one, other in pairwise(kept):
            if line.today[labels[one]] > line.today[labels[other]]:
                yield Breach(f"station {labels[other]} must stay before station {labels[one]}", (one, other))


@dataclass(frozen=True)
class CarriedWork(Constraint):
    """Work is carried to whoever does it next, so the order of the stations does not bind."""

    restricts = False


@dataclass(frozen=True)
class SharerLimit(Constraint):
    """At most so many stations have a part of one task."""

    most: int

    def breaches(self, line: LineView, placement: Placement, rule: object) -> Iterator[Breach]:
        sharers: dict[str, list[int]] = {}
        for at, station in enumerate(placement.plan):
            for task in station.tasks:
                sharers.setdefault(task, []).append(at)
        for task, stations in sharers.items():
            if len(stations) > self.most:
                yield Breach(f"{rule}, but {len(stations)} have a part in task {quote(task)}", tuple(stations), (task,))
