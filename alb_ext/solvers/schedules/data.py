"""A line with schedules, as arrays.

A station is written as each task with its operators, as bits, in the order in which the tasks are handed out.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from alb_ext.base.errors import InputError
from alb_ext.kernel._graph import Graph
from alb_ext.model.evaluation import Evaluation
from alb_ext.model.places import at_fitting_places
from alb_ext.model.plan import Plan, Station, Work
from alb_ext.model.view import LineView
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.schedules.least_setups import keeps_triangle_inequality, least_setups
from alb_ext.solvers.stationwise.contents import StationRules
from alb_ext.solvers.stationwise.engine import Data, Stations

Matrix = NDArray[np.int64]
MOST_CLASSES = 3000  # of tasks that differ in their set-ups
MOST_TASKS_IN_TOURS = 1000  # their tables grow with the square
_ABLE = {"L": 0b01, "R": 0b10}


class ScheduleData(Data):
    def __init__(self, line: LineView) -> None:
        assert line.timing is not None
        self.line, self.timing = line, line.timing
        timing, self.operator_count = line.timing, len(line.timing.operators)
        self.names, self.is_rounded = [], timing.is_rounded
        self.unit, self.is_two_sided = timing.unit * timing.coarseness, timing.is_two_sided
        self.times = np.array([time // timing.coarseness for time in timing.times], np.int64)
        self.crews = np.array(timing.crews, np.intc)
        everyone = (1 << self.operator_count) - 1
        self.able = np.array([_ABLE.get(side, everyone) for side in timing.sides], np.intc)
        self.graph = Graph(self.times, line.arcs)
        self.rules = StationRules(line, range(len(line.tasks)), self.graph)
        self._add_setups()
        self.least_before, self.least_after = least_setups(self)
        self.work = self.crews * (self.times + self.least_before + self.least_after)
        longest_setup = int(max(self.forward.max(), self.back.max()))
        self.longest_cycle = max(self.graph.total + len(line.tasks) * longest_setup, 1)

    def _add_setups(self) -> None:
        """Tasks whose set-ups are all alike are one class. The matrices go by class."""
        timing, numbers = self.timing, dict[object, int]()
        paired = {
            task for pairs in (timing.forward, timing.back) for first, row in pairs.items() for task in (first, *row)
        }
        traits = [
            task if task in paired else tuple(values[task] for values, _ in timing.kinds)
            for task in range(len(self.times))
        ]
        self.class_of = np.array([numbers.setdefault(own, len(numbers)) for own in traits], np.intc)
        if len(numbers) > MOST_CLASSES:
            raise InputError(f"at most {MOST_CLASSES:,} tasks may differ from each other in their set-ups")
        examples = np.unique(self.class_of, return_index=True)[1].tolist()
        by_kind = np.zeros((len(examples), len(examples)), np.int64)
        for values, change in timing.kinds:
            codes: dict[str | None, int] = {None: 0}
            own = np.array([codes.setdefault(values[task], len(codes)) for task in examples])
            by_kind += (own[:, None] != own) * np.outer(own > 0, own > 0) * (change // timing.coarseness)
        self.forward, self.back = by_kind.copy(), by_kind
        for matrix, pairs in ((self.forward, timing.forward), (self.back, timing.back)):
            for first, row in pairs.items():
                matrix[self.class_of[first], self.class_of[list(row)]] += [
                    time // timing.coarseness for time in row.values()
                ]

    @cached_property
    def may_drop_tasks(self) -> bool:
        return keeps_triangle_inequality(self)

    @property
    def suits_tours(self) -> bool:
        """Whether a station is a set of tasks, of which every part would fit too."""
        return self.operator_count == 1 and self.graph.size <= MOST_TASKS_IN_TOURS and self.may_drop_tasks

    def least_operators(self, cycle: int) -> int:
        """All the work, and that of each side by itself."""
        cycle = max(cycle, 1)
        left, right = (
            -(-int(self.times[self.able != other].sum() - self.times[self._is_either].sum()) // cycle)
            for other in (2, 1)
        )
        by_side = left + right if self.is_two_sided else 0
        return max(-(-int(self.work.sum()) // cycle), by_side, int(self.crews.max()))

    @property
    def _is_either(self) -> NDArray[np.bool_]:
        return (self.able == 0b11) & (self.crews == 1)

    def least_cycle(self, operators: int) -> int:
        return max(
            -(-int(self.work.sum()) // operators), int((self.times + self.least_before + self.least_after).max())
        )

    def _station(self, numbers: list[int]) -> Station:
        names = list(enumerate(self.timing.operators if self.operator_count > 1 else ()))
        pairs = zip(numbers[::2], numbers[1::2], strict=True)
        work = [
            Work(self.line.tasks[task], crew=tuple(name for at, name in names if crew >> at & 1))
            for task, crew in pairs
        ]
        return Station("", tuple(work))

    def solution(self, stations: Stations, cycle: int | None = None) -> Solution:
        """Its own shortest cycle is found unless one is given."""
        if cycle is None:
            cycle = max(Evaluation(self.line, self._station(numbers)).span() for numbers in stations) // self.unit
        return Solution(stations, sum(map(operators_in, stations)), cycle, len(stations))

    def stations_of(self, plan: Plan) -> Stations:
        bit, index = {name: 1 << at for at, name in enumerate(self.timing.operators)}, self.line.index
        return [
            [
                number
                for work in station.work
                for number in (index[work.task], sum(map(bit.__getitem__, work.crew)) or 1)
            ]
            for station in plan
        ]

    def plan_of(self, stations: Stations) -> Plan:
        numbered = stations if self.is_two_sided else map(_from_the_first_operator, stations)
        return at_fitting_places(self.line, tuple(map(self._station, numbered)))


def operators_in(station: list[int]) -> int:
    return _everyone_in(station).bit_count()


def _everyone_in(station: list[int]) -> int:
    everyone = 0
    for crew in station[1::2]:
        everyone |= crew
    return everyone


def _from_the_first_operator(station: list[int]) -> list[int]:
    """The station, with its operators numbered without a gap."""
    everyone = _everyone_in(station)
    working = [at for at in range(everyone.bit_length()) if everyone >> at & 1]
    renamed = list(station)
    renamed[1::2] = [sum((crew >> old & 1) << new for new, old in enumerate(working)) for crew in station[1::2]]
    return renamed
