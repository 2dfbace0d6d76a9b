"""Constraints that make a station a schedule. `model/timetable.py` works out its times."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from alb_ext.model.constraints.base import Breach, Constraint, Placement

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

Matrix = Mapping[str, Mapping[str, Fraction]]  # from a task, to a task


@dataclass(frozen=True, eq=False)
class SideBySide(Constraint):
    """Up to `limit` operators work on one unit at once."""

    limit: int
    crews: Mapping[str, int] = field(default_factory=dict)  # how many a task needs, where that is more than 1
    sides: Mapping[str, str] | None = None  # "L", "R" or "B", on a two-sided line; the other tasks take either
    restricts = False


@dataclass(frozen=True, eq=False)
class KindChange(Constraint):
    """`time` passes between two tasks of an operator whose `values` differ.

    A task that has no value needs no set-up, and the operator keeps the last value over it, round the cycle.
    """

    values: Mapping[str, str]
    time: Fraction


@dataclass(frozen=True, eq=False)
class PairSetups(Constraint):
    """The time between two tasks of an operator; and `back`, that from the last to the first on the next unit."""

    forward: Matrix
    back: Matrix


@dataclass(frozen=True)
class StationLimit(Constraint):
    most: int

    def breaches(self, line: LineView, placement: Placement, rule: object) -> Iterator[Breach]:
        if (count := sum(map(bool, placement.stations))) > self.most:
            yield Breach(f"{rule}, but has {count}")
