"""Scoring for a line with people, sharing or schedules. A sequence has a node for each person too."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alb_ext.base.errors import InfeasibleError
from alb_ext.kernel._graph import Graph
from alb_ext.kernel._objective import Objective
from alb_ext.model.balance import Balance, checked, plan_in
from alb_ext.model.line import Line, view
from alb_ext.model.plan import RETURN
from alb_ext.solvers.combined._decoder import CombinedDecoder
from alb_ext.solvers.combined.data import CombinedData
from alb_ext.solvers.engines import COMBINED, PEOPLE, SCHEDULES, engine_for
from alb_ext.solvers.metaheuristics.scoring import Scoring, Sequence, score_under_rules
from alb_ext.solvers.people._decoder import TeamDecoder
from alb_ext.solvers.people.data import TeamData
from alb_ext.solvers.schedules._decoder import ScheduleDecoder
from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.stationwise.engine import Data

_CLASSES: dict[object, tuple[Any, Any]] = {
    PEOPLE: (TeamData, TeamDecoder),
    SCHEDULES: (ScheduleData, ScheduleDecoder),
    COMBINED: (CombinedData, CombinedDecoder),
}


def data_of(line: Line) -> Data:
    data: Data = _CLASSES[engine_for(view(line))][0](view(line))
    return data


def count_bound(line: Line) -> int:
    data = data_of(line)
    return data.least_operators(data.ticks(view(line).cycle_time))


def time_bounds(line: Line, counts: range) -> dict[int, Fraction]:
    data = data_of(line)
    return {count: data.least_cycle(count) * data.unit for count in counts}


class StationwiseScoring(Scoring):
    def __init__(self, line: Line, goal: str, stations: int | None) -> None:
        self._data = data = data_of(line)
        self.line, self.stations, self.unit = line, stations, data.unit
        self._goal = goal if stations is None else "cycle-time"
        self._people = data.names if line.people else []
        self.key_count = len(line) + len(self._people)
        cycle, least = data.ticks(view(line).cycle_time), data.least_cycle(stations or 1)
        self._decoder = _CLASSES[engine_for(view(line))][1](data, cycle, least, stations or 0)
        # Priority rules and ants go by these times, and an ant needs each to fit the cycle.
        times = np.minimum(data.graph.time_array(), least if stations else cycle)
        graph = Graph(np.pad(times, (0, len(self._people))), data.graph.arc_array())
        self.objective = Objective(
            graph, self._goal, max(cycle, 1), float(data.unit), False, stations or 1, self._decoder
        )

    def keys_of_nodes(self, keys: NDArray[np.float64]) -> NDArray[np.float64]:
        """A node goes by the key of its first task. The people's keys follow those of the tasks."""
        if not isinstance(self._data, TeamData):
            return keys
        return np.ascontiguousarray(keys[:, [*map(min, self._data.members), *range(len(self.line), self.key_count)]])

    def sequence_of(self, balance: Balance) -> list[int]:
        data, plan = self._data, plan_in(balance)
        size, index = data.graph.size, view(self.line).index
        node_of = data.node_of if isinstance(data, TeamData) else range(size)
        outward = [work.task for station in plan for work in station.work if work.leg != RETURN]
        nodes = dict.fromkeys(node_of[index[task]] for task in [*outward, *balance.return_leg])
        number_of = {name: number for number, name in enumerate(self._people)}
        people = dict.fromkeys([*(number_of[name] for each in plan for name in each.people), *number_of.values()])
        rank = dict(zip(nodes, range(size), strict=True))
        is_in_order = all(rank[before] < rank[after] for before, after in self._data.graph.arc_array().tolist())
        return [
            *(nodes if is_in_order else self._data.graph.order_array().tolist()),
            *(size + person for person in people),
        ]

    def score_of(self, balance: Balance) -> tuple[float, int]:
        return score_under_rules(balance, self._goal, self.unit)

    def balance_of(self, sequence: Sequence) -> Balance | None:
        if (stations := self._decoder.cut_of(sequence)) is None:
            return None
        try:
            return checked(self.line, self._data.plan_of(stations))
        except InfeasibleError:  # the decoder's times may be rounded, and the model's are exact
            return None
