"""Constraints that come from the machines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from alb_ext.model.constraints.base import Breach, Constraint, Placement

if TYPE_CHECKING:
    from alb_ext.model.plan import Station
    from alb_ext.model.view import LineView


@dataclass(frozen=True, eq=False)
class UnattendedTimes(Constraint):
    """A machine runs on by itself after a task. `model/evaluation.py` works out what the station then needs."""

    times: Mapping[str, Fraction]  # by task id


@dataclass(frozen=True, eq=False)
class MachineStock(Constraint):
    """At most `count` operators have a hand in any of these tasks, since each needs a machine."""

    tasks: frozenset[str]
    count: int

    def users_at(self, line: LineView, station: Station) -> int:
        crews = [work.crew for work in station.work if work.task in self.tasks]
        if line.works_side_by_side:
            return len({name for crew in crews for name in crew})
        return max(len(station.operators), 1) if crews else 0

    def breaches(self, line: LineView, placement: Placement, rule: object) -> Iterator[Breach]:
        users = [self.users_at(line, station) for station in placement.plan]
        if sum(users) > self.count:
            yield Breach(self.shortage(rule, sum(users)), tuple(at for at, own in enumerate(users) if own))

    @staticmethod
    def shortage(rule: object, users: int) -> str:
        return f"{rule}, but {users} {'operator needs' if users == 1 else 'operators need'} one"
