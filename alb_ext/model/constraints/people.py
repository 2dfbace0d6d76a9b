"""Constraints on who does the work. They change what a station needs, which `model/evaluation.py` works out."""

from dataclasses import dataclass
from fractions import Fraction

from alb_ext.model.constraints.base import Constraint


@dataclass(frozen=True, eq=False)
class PersonTimes(Constraint):
    """One person, who has one station at most."""

    name: str
    times: tuple[Fraction | None, ...]  # for each task; None if they cannot do it
    is_present: bool
    today: tuple[str, ...]  # the tasks that they do today
    restricts = False


@dataclass(frozen=True, eq=False)
class SharedTasks(Constraint):
    """Work goes in bundles, and neighbours may divide the units of one task."""

    bundle: int
    whole: tuple[str, ...]  # tasks that may not be divided
    restricts = False


@dataclass(frozen=True)
class TodaysHands(Constraint):
    """A task that is not with the person who does it today has moved."""

    most_moves: int | None = None
    restricts = False
