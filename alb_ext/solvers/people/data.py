"""A line with people or sharing, as arrays. Tasks that go together are merged into one node.

A station is written as its person, and then each node with its number of units. A tick is such that one unit of a node
takes `times[person, node]`, and a station has the cycle time for a whole bundle.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._graph import Graph
from alb_ext.model.places import at_fitting_places
from alb_ext.model.plan import Plan, Station, Work, numbered_operators
from alb_ext.model.view import LineView
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.stationwise.contents import StationRules, groups_of
from alb_ext.solvers.stationwise.engine import Data, Stations
from alb_ext.solvers.stationwise.person_times import PersonTimeTable

CANNOT = -1
_MOST_TICKS = 10**18  # of all the work, in the slowest hands


class TeamData(Data):
    """Taking a task, or units of it, out of a station breaks no rule here. _sweep.pyx makes an exception for moves."""

    def __init__(self, line: LineView) -> None:
        self.line, self.bundle = line, line.bundle
        self.is_anonymous = not line.people  # there is then one person, of whom there are any number
        self.names = [""] if self.is_anonymous else [person.name for person in line.present]
        self.node_of = groups_of(line)
        self.members: list[list[int]] = [[] for _ in range(max(self.node_of) + 1)]
        for task in line.working_order:
            self.members[self.node_of[task]].append(task)
        self._add_times()
        self._add_moves()
        whole = {self.node_of[line.index[task]] for task in line.whole_tasks}
        self.is_divisible = np.array(
            [self.bundle > 1 and node not in whole for node in range(len(self.members))], np.uint8
        )
        arcs = {(self.node_of[before], self.node_of[after]) for before, after in line.arcs}
        self.graph = Graph(self.best_times * self.bundle, sorted(arc for arc in arcs if arc[0] != arc[1]))
        self.rules = StationRules(line, self.node_of, self.graph)
        self.longest_cycle = max(int(self.times.max(axis=0, initial=0).sum()) * self.bundle, 1)

    def _add_times(self) -> None:
        table = PersonTimeTable(self.line)
        scale, self.is_rounded = _scale_for(table, self.bundle)
        self.unit = 1 / (scale * self.bundle)
        distinct = [CANNOT if time is None else _ticks(time, scale) for time in table.distinct]
        self.times = self._by_node(np.array(distinct, np.int64)[table.numbers])
        self.times[self._by_node(table.as_floats < 0) > 0] = CANNOT
        self.is_possible = (self.times != CANNOT).any(axis=0)
        self.best_times = (
            np.where(self.times == CANNOT, 2**62, self.times).min(axis=0, initial=2**62) * self.is_possible
        )

    def _by_node(self, by_task: NDArray[Any]) -> NDArray[np.int64]:
        """Each person's sums."""
        order = [task for tasks in self.members for task in tasks]
        firsts = np.cumsum([0, *map(len, self.members[:-1])])
        return np.ascontiguousarray(np.add.reduceat(by_task[:, order].astype(np.int64), firsts, axis=1))

    def _add_moves(self) -> None:
        """A person's twin is the last one before them who is their equal in every way, or -1."""
        line = self.line
        is_a_move = np.full((len(self.names), len(line.tasks)), line.counts_moves)
        for person, own in enumerate(line.present):
            is_a_move[person, [line.index[task] for task in own.today]] = False
        self.moves = self._by_node(is_a_move).astype(np.intc)
        last_with: dict[bytes, int] = {}
        twins = []
        for person in range(len(self.names)):
            traits = self.times[person].tobytes() + self.moves[person].tobytes()
            twins.append(last_with.get(traits, -1))
            last_with[traits] = person
        self.twins = np.array(twins, np.intc)

    def least_operators(self, cycle: int) -> int:
        return max(-(-self.graph.total // max(cycle, 1)), 1)

    def least_cycle(self, operators: int) -> int:
        pieces = self.best_times * np.where(self.is_divisible, 1, self.bundle)
        return max(-(-self.graph.total // operators), int(pieces.max()))

    def solution(self, stations: Stations) -> Solution:
        loads = [int(self.times[person, parts[::2]] @ parts[1::2]) for person, *parts in stations]
        moves = sum(int(self.moves[person, parts[::2]].sum()) for person, *parts in stations)
        return Solution(stations, len(stations), max(loads), moves)

    def stations_of(self, plan: Plan) -> Stations:
        stations, number_of = [], {name: number for number, name in enumerate(self.names)}
        for station in plan:
            parts = {self.node_of[self.line.index[work.task]]: work.units or self.bundle for work in station.work}
            person = number_of[station.operators[0].person]
            stations.append([person, *(number for part in parts.items() for number in part)])
        return stations

    def plan_of(self, stations: Stations) -> Plan:
        plan = []
        for person, *parts in stations:
            pairs = zip(parts[::2], parts[1::2], strict=True)
            work = [
                Work(self.line.tasks[task], units % self.bundle) for node, units in pairs for task in self.members[node]
            ]
            plan.append(Station("", tuple(work), numbered_operators(1, [self.names[person]])))
        return at_fitting_places(self.line, tuple(plan))


def _scale_for(table: PersonTimeTable, bundle: int) -> tuple[Fraction, bool]:
    """How many ticks of a whole bundle's time make a unit of time; and whether times are then rounded down."""
    most, scale = _MOST_TICKS / Fraction(bundle * table.slowest_total or 1), 1
    for denominator in table.denominators():
        if (scale := math.lcm(scale, denominator)) > most:
            break
    return (Fraction(scale), False) if scale <= most else (most, True)


def _ticks(time: Fraction, scale: Fraction) -> int:
    return time.numerator * scale.numerator // (time.denominator * scale.denominator)
