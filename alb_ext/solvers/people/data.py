"""A line with people or sharing, as arrays. Tasks that go together are merged into one node.

A station is written as its person, and then each node with its number of units. A tick is such that one unit of a node
takes `times[person, node]`, and a station has the cycle time for a whole bundle.
"""

from fractions import Fraction

import numpy as np

from alb_ext.base.errors import InputError
from alb_ext.kernel._graph import Graph
from alb_ext.model.balance import Balance
from alb_ext.model.constraints import (
    AllowedPlaces,
    DifferentStations,
    DistinctLimit,
    ParallelOperators,
    PersonTimes,
    SameStation,
    SharedTasks,
    SumLimit,
    TodaysHands,
    require_known,
)
from alb_ext.model.line import Line
from alb_ext.model.view import LineView
from alb_ext.solvers.stationwise.contents import StationRules, groups_of
from alb_ext.solvers.stationwise.engine import Data, Plan, Stations

CANNOT = -1
MOST_TASKS = 3000
# Taking a task, or units of it, out of a station breaks none of these; _sweep.pyx makes an exception for moves.
_KNOWN = (PersonTimes, SharedTasks, TodaysHands, AllowedPlaces, SameStation, DifferentStations, DistinctLimit, SumLimit)


class TeamData(Data):
    def __init__(self, line: LineView) -> None:
        require_known(line, (*_KNOWN, ParallelOperators), "the engine for people")
        if len(line.tasks) > MOST_TASKS:
            raise InputError(f"a line with people or sharing may have at most {MOST_TASKS:,} tasks")
        assert line.team is not None
        self.line, self.team, self.bundle = line, line.team, line.team.bundle
        self.is_anonymous = not self.team.people  # there is then one person, of whom there are any number
        self.names = [""] if self.is_anonymous else [person.name for person in self.team.present]
        self.unit = 1 / (self.team.scale * self.bundle)
        self.node_of = groups_of(line)
        self.members: list[list[int]] = [[] for _ in range(max(self.node_of) + 1)]
        for task in line.working_order:
            self.members[self.node_of[task]].append(task)
        self._add_times()
        self._add_moves()
        whole = {self.node_of[line.index[task]] for task in self.team.whole}
        self.is_divisible = np.array(
            [self.bundle > 1 and node not in whole for node in range(len(self.members))], np.uint8
        )
        arcs = {(self.node_of[before], self.node_of[after]) for before, after in line.arcs}
        self.graph = Graph(self.best_times * self.bundle, sorted(arc for arc in arcs if arc[0] != arc[1]))
        self.rules = StationRules(line, self.node_of, self.graph)
        self.longest_cycle = max(int(self.times.max(axis=0, initial=0).sum()) * self.bundle, 1)

    def _add_times(self) -> None:
        columns = [self.line.times] if self.is_anonymous else [person.times for person in self.team.present]
        scale = self.team.scale
        self.times = np.zeros((len(columns), len(self.members)), np.int64)
        for person, column in enumerate(columns):
            ticks = [CANNOT if time is None else _ticks(time, scale) for time in column]
            np.add.at(self.times[person], self.node_of, ticks)
            self.times[person, np.array(self.node_of)[np.array(ticks) == CANNOT]] = CANNOT
        self.is_possible = (self.times != CANNOT).any(axis=0)
        self.best_times = (
            np.where(self.times == CANNOT, 2**62, self.times).min(axis=0, initial=2**62) * self.is_possible
        )

    def _add_moves(self) -> None:
        """A person's twin is the last one before them who is their equal in every way, or -1."""
        self.moves = np.zeros(self.times.shape, np.intc)
        last_with: dict[bytes, int] = {}
        twins = []
        for person, name in enumerate(self.names):
            if self.team.counts_moves:
                np.add.at(
                    self.moves[person], self.node_of, [self.team.today.get(task) != name for task in self.line.tasks]
                )
            traits = self.times[person].tobytes() + self.moves[person].tobytes()
            twins.append(last_with.get(traits, -1))
            last_with[traits] = person
        self.twins = np.array(twins, np.intc)

    def least_operators(self, cycle: int) -> int:
        return max(-(-self.graph.total // max(cycle, 1)), 1)

    def least_cycle(self, operators: int) -> int:
        pieces = self.best_times * np.where(self.is_divisible, 1, self.bundle)
        return max(-(-self.graph.total // operators), int(pieces.max()))

    def plan(self, stations: Stations) -> Plan:
        loads = [int(self.times[person, parts[::2]] @ parts[1::2]) for person, *parts in stations]
        moves = sum(int(self.moves[person, parts[::2]].sum()) for person, *parts in stations)
        return Plan(stations, len(stations), max(loads), moves)

    def stations_of(self, balance: Balance) -> Stations:
        stations = []
        for at, tasks in enumerate(balance.stations):
            units = balance.shares[at] if self.bundle > 1 else dict.fromkeys(tasks, 1)
            parts = {self.node_of[self.line.index[task]]: units[task] for task in tasks}
            person = 0 if self.is_anonymous else self.names.index(balance.staff[at])
            stations.append([person, *(number for part in parts.items() for number in part)])
        return stations

    def balance(self, line: Line, stations: Stations) -> Balance:
        shares = [
            {
                line.tasks[task]: units
                for node, units in zip(parts[::2], parts[1::2], strict=True)
                for task in self.members[node]
            }
            for _, *parts in stations
        ]
        staff = None if self.is_anonymous else [self.names[station[0]] for station in stations]
        return Balance(line, map(list, shares), staff=staff, shares=shares if self.bundle > 1 else None)


def _ticks(time: Fraction, scale: Fraction) -> int:
    return time.numerator * scale.numerator // (time.denominator * scale.denominator)
