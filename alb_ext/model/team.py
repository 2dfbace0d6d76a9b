"""A line's people and its sharing, gathered from its constraints."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from alb_ext.model.constraints import PersonTimes, SameStation, SharedTasks, TodaysHands

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

_MOST_TICKS = 10**18  # of all the work, in the slowest hands


@dataclass(frozen=True, eq=False)
class Team:
    people: dict[str, PersonTimes]  # empty where operators have no names, and take the standard times
    bundle: int  # 1 without sharing
    whole: frozenset[str]  # the tasks that may not be shared
    counts_moves: bool
    most_moves: int | None
    scale: Fraction  # compiled code counts the time of a whole bundle in ticks, of which so many make a unit of time
    is_rounded: bool  # whether times are then rounded down

    @classmethod
    def of(cls, line: LineView) -> Team | None:
        people, sharing = line.constraints_of(PersonTimes), line.constraints_of(SharedTasks)
        if not people and not sharing:
            return None
        together = {task for pair in line.constraints_of(SameStation) for task in pair.named_tasks}
        hands = line.constraints_of(TodaysHands)
        bundle = sharing[0].bundle if sharing else 1
        columns = [person.times for person in people if person.is_present] or [line.times]
        scale, is_rounded = _scale(columns, bundle)
        return cls(
            people={person.name: person for person in people},
            bundle=bundle,
            whole=frozenset(together.union(*(each.whole for each in sharing))),
            counts_moves=bool(hands),
            most_moves=hands[0].most_moves if hands else None,
            scale=scale,
            is_rounded=is_rounded,
        )

    @cached_property
    def present(self) -> list[PersonTimes]:
        return [person for person in self.people.values() if person.is_present]

    @cached_property
    def today(self) -> dict[str, str]:
        """Who does each task today."""
        return {task: person.name for person in self.people.values() for task in person.today}

    def time_of(self, line: LineView, name: str, task: int) -> Fraction:
        """The standard time stands in where the person is unknown, or cannot do the task."""
        own = self.people[name].times[task] if name in self.people else None
        return line.times[task] if own is None else own


def _distinct(times: Sequence[Fraction | None]) -> list[Fraction]:
    """People of one pace share one object for a task's time, and that is quicker to compare than its value."""
    return [time for time in {id(time): time for time in times}.values() if time]


def _scale(columns: Sequence[Sequence[Fraction | None]], bundle: int) -> tuple[Fraction, bool]:
    rows = [_distinct(row) for row in zip(*columns, strict=True)]
    slowest = sum(max(row, key=float, default=0) for row in rows)
    most = _MOST_TICKS / Fraction(bundle * slowest or 1)
    scale = 1
    for denominator in {time.denominator for row in rows for time in row}:
        if (scale := math.lcm(scale, denominator)) > most:
            break
    return (Fraction(scale), False) if scale <= most else (most, True)
