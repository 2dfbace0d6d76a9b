"""Constraints on what one station holds. Taking a task out of a station never breaks one of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from alb_ext.base.errors import quote
from alb_ext.base.times import Ticks, show
from alb_ext.model.constraints.base import Constraint

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

# A margin for variation is irrational, so a station may fall short of it by this share.
MARGIN_GRACE = 1e-12


@dataclass(frozen=True)
class ModelLimit(Constraint):
    """Each model's own load is at most `factor` times a station's capacity."""

    factor: Fraction


@dataclass(frozen=True, eq=False)
class VariationMargin(Constraint):
    """A station keeps z x sqrt(the sum of its tasks' `variances`) of its time free, for the mean and for each model."""

    variances: Ticks
    z: float


class StationConstraint(Constraint):
    """A limit on what a station holds, which has nothing to do with time."""

    def fault_at(self, line: LineView, tasks: Sequence[int], station: str, rule: object) -> str:
        """What is wrong at one station, or "". `station` is what to call it, such as "station 3"."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class SumLimit(StationConstraint):
    """The sum of the tasks' `amounts` at a station is at most `limit`."""

    name: str
    amounts: Ticks
    limit: Fraction

    def fault_at(self, line: LineView, tasks: Sequence[int], station: str, rule: object) -> str:
        total = self.amounts.total(tasks)
        return f"{rule}, but {station} has {show(total)}" if total > self.limit else ""


@dataclass(frozen=True, eq=False)
class DistinctLimit(StationConstraint):
    """The tasks at a station have at most `limit` different `values`. A task that has none goes with any."""

    name: str
    values: Mapping[str, str]  # by task id
    limit: int

    def values_at(self, line: LineView, tasks: Sequence[int]) -> list[str]:
        ids = [line.tasks[task] for task in tasks]
        return list(dict.fromkeys([self.values[task] for task in ids if task in self.values]))

    def fault_at(self, line: LineView, tasks: Sequence[int], station: str, rule: object) -> str:
        values = self.values_at(line, tasks)
        if len(values) <= self.limit:
            return ""
        return f"{rule}, but {station} has {len(values)}: {', '.join(map(quote, values[:10]))}"
