"""A line's sides, crews and set-up times, gathered from its constraints. Times are in exact ticks of its own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from alb_ext.base.times import common_denominator
from alb_ext.model.constraints import KindChange, PairSetups, SideBySide
from alb_ext.model.constraints.schedule import Matrix

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

_MOST_TICKS = 10**17  # of all the work and its set-ups
PairTicks = dict[int, dict[int, int]]


@dataclass(frozen=True, eq=False)
class Timing:
    operators: tuple[str, ...]  # those that a station may have: "L" and "R", or "1", "2" and so on
    is_two_sided: bool
    sides: tuple[str, ...]  # of each task: "L", "R", "B" or "E"
    crews: tuple[int, ...]
    unit: Fraction  # the shortest cycle of any schedule is a whole number of these
    times: tuple[int, ...]
    kinds: tuple[tuple[tuple[str | None, ...], int], ...]  # each task's value in a column, and what a change takes
    forward: PairTicks
    back: PairTicks

    @classmethod
    def of(cls, line: LineView) -> Timing | None:
        together = line.constraints_of(SideBySide)
        kinds, pairs = line.constraints_of(KindChange), line.constraints_of(PairSetups)
        if not (together or kinds or pairs):
            return None
        manning = together[0] if together else SideBySide(1)
        forward, back = (pairs[0].forward, pairs[0].back) if pairs else ({}, {})
        setups = [each.time for each in kinds]
        setups += [time for matrix in (forward, back) for row in matrix.values() for time in row.values()]
        scale = common_denominator([*line.times, *setups, line.cycle_time or Fraction(0)])
        if setups and manning.limit > 1:  # a chain of waits may pass through each operator's return, and so span cycles
            scale *= math.lcm(*range(1, manning.limit + 2))

        def ticks(time: Fraction) -> int:
            return time.numerator * (scale // time.denominator)

        def by_position(matrix: Matrix) -> PairTicks:
            return {
                line.index[task]: {line.index[other]: ticks(time) for other, time in row.items()}
                for task, row in matrix.items()
            }

        return cls(
            operators=("L", "R") if manning.sides is not None else tuple(map(str, range(1, manning.limit + 1))),
            is_two_sided=manning.sides is not None,
            sides=tuple((manning.sides or {}).get(task, "E") for task in line.tasks),
            crews=tuple(manning.crews.get(task, 1) for task in line.tasks),
            unit=Fraction(1, scale),
            times=tuple(map(ticks, line.times)),
            kinds=tuple((tuple(map(each.values.get, line.tasks)), ticks(each.time)) for each in kinds),
            forward=by_position(forward),
            back=by_position(back),
        )

    @cached_property
    def longest_setup(self) -> int:
        rows = [row for pairs in (self.forward, self.back) for row in pairs.values()]
        return sum(change for _, change in self.kinds) + max((max(row.values()) for row in rows), default=0)

    @cached_property
    def coarseness(self) -> int:
        """The engine for schedules divides every time by this, and rounds down."""
        return (sum(self.times) + len(self.times) * self.longest_setup) * len(self.operators) // _MOST_TICKS + 1

    @property
    def is_rounded(self) -> bool:
        return self.coarseness > 1

    @property
    def has_setups(self) -> bool:
        return bool(self.kinds or self.forward or self.back)

    @cached_property
    def has_blanks(self) -> bool:
        """Whether a set-up may depend on more than the task just before it."""
        return any(None in values and change and len(set(values)) > 2 for values, change in self.kinds)

    def setups_before(self, tasks: Sequence[int]) -> list[int]:
        """For each of one operator's tasks, in order. That before the first is the return from the last."""
        setups = [0] * len(tasks)
        if self.forward or self.back:
            for at, task in enumerate(tasks):
                setups[at] = (self.forward if at else self.back).get(tasks[at - 1], {}).get(task, 0)
        for values, change in self.kinds:
            needing = [at for at, task in enumerate(tasks) if values[task] is not None]
            for number, at in enumerate(needing):
                if values[tasks[at]] != values[tasks[needing[number - 1]]]:
                    setups[at] += change
        return setups
