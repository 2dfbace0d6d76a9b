"""Constraints on what one station holds. Taking a task out of a station never breaks one of them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from alb_ext.base.errors import quote
from alb_ext.base.times import Ticks, show
from alb_ext.model.constraints.base import Breach, Constraint, Placement, capacity_words

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

# A margin for variation is irrational, so a station may fall short of it by this share.
MARGIN_GRACE = 1e-12


class StationConstraint(Constraint):
    def need(self, line: LineView, tasks: Sequence[int]) -> Fraction:
        """The least that operators x cycle time may be, at a station with these tasks."""
        return Fraction(0)

    def hardest_task(self, line: LineView) -> int | None:
        """The one that comes nearest to breaking the constraint by itself, if any can."""
        return None

    def fault_at(self, line: LineView, tasks: Sequence[int], operators: int, station: str, rule: object) -> str:
        """What is wrong at one station, or "". `station` is what to call it, such as "station 3"."""
        raise NotImplementedError

    def breaches(self, line: LineView, placement: Placement, rule: object) -> Iterator[Breach]:
        for station, (tasks, operators) in enumerate(zip(placement.stations, placement.operators, strict=True)):
            if fault := self.fault_at(line, tasks, operators, f"station {placement.labels[station]}", rule):
                yield Breach(fault, (station,))


@dataclass(frozen=True, eq=False)
class SumLimit(StationConstraint):
    """The sum of the tasks' `amounts` at a station is at most `limit`.

    If `per_operator`, the amounts are times, and the limit is a factor on the station's operators x cycle time.
    """

    name: str
    amounts: Ticks
    limit: Fraction
    per_operator: bool = False
    limit_name: str = "the limit"

    def need(self, line: LineView, tasks: Sequence[int]) -> Fraction:
        return self.amounts.total(tasks) / self.limit if self.per_operator else Fraction(0)

    def hardest_task(self, line: LineView) -> int:
        return self.amounts.times.index(max(self.amounts.times))

    def fault_at(self, line: LineView, tasks: Sequence[int], operators: int, station: str, rule: object) -> str:
        total = self.amounts.total(tasks)
        if not self.per_operator:
            return f"{rule}, but {station} has {show(total)}" if total > self.limit else ""
        if line.cycle_time is None or total <= self.limit * operators * line.cycle_time:
            return ""
        return (
            f"{station} has a load of {show(total)} for {quote(self.name)}, "
            f"over {self.limit_name} of {show(self.limit)} x {capacity_words(line, operators)}"
        )


@dataclass(frozen=True, eq=False)
class VariationMargin(StationConstraint):
    """A station keeps z x sqrt(the sum of its tasks' `variances`) of its time free."""

    variances: Ticks
    z: float

    def margin(self, tasks: Sequence[int]) -> float:
        return self.z * math.sqrt(self.variances.total(tasks))

    def need(self, line: LineView, tasks: Sequence[int]) -> Fraction:
        return line.load(tasks) + Fraction(self.margin(tasks) * (1 - MARGIN_GRACE))

    def hardest_task(self, line: LineView) -> int:
        scale = self.variances.unit.denominator
        needs = [
            float(time) + self.z * math.sqrt(variance / scale)
            for time, variance in zip(line.times, self.variances.times, strict=True)
        ]
        return needs.index(max(needs))

    def fault_at(self, line: LineView, tasks: Sequence[int], operators: int, station: str, rule: object) -> str:
        """A station whose load alone is too much is left to the check of loads."""
        load = line.load(tasks)
        if line.cycle_time is None or not load <= operators * line.cycle_time < self.need(line, tasks):
            return ""
        return (
            f"{station} has a load of {show(load)} and needs a margin of {self.margin(tasks):.4g} for variation: "
            f"over {capacity_words(line, operators)}"
        )


@dataclass(frozen=True, eq=False)
class DistinctLimit(StationConstraint):
    """The tasks at a station have at most `limit` different `values`. A task that has none goes with any."""

    name: str
    values: Mapping[str, str]  # by task id
    limit: int

    def values_at(self, line: LineView, tasks: Sequence[int]) -> list[str]:
        ids = [line.tasks[task] for task in tasks]
        return list(dict.fromkeys([self.values[task] for task in ids if task in self.values]))

    def fault_at(self, line: LineView, tasks: Sequence[int], operators: int, station: str, rule: object) -> str:
        values = self.values_at(line, tasks)
        if len(values) <= self.limit:
            return ""
        return f"{rule}, but {station} has {len(values)}: {', '.join(map(quote, values[:10]))}"
