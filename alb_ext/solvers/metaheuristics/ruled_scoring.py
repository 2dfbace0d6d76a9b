"""Scoring for a line with rules. Sequences are then of nodes, in which tasks that go together are merged."""

import numpy as np
from numpy.typing import NDArray

from alb_ext.base.errors import InfeasibleError
from alb_ext.kernel._objective import Objective
from alb_ext.model.balance import Balance
from alb_ext.model.line import Line, view
from alb_ext.solvers.general.amounts import TIME
from alb_ext.solvers.general.staffing import staffed
from alb_ext.solvers.general.subproblem import Formulations, Subproblem
from alb_ext.solvers.metaheuristics._ruled import RuledDecoder
from alb_ext.solvers.metaheuristics.scoring import Scoring, Sequence, score_under_rules


class RuledScoring(Scoring):
    def __init__(self, line: Line, goal: str, stations: int | None) -> None:
        fields = view(line)
        formulations = Formulations(fields)
        cycle = fields.cycle_time or 2 * fields.need(range(len(line)))
        problem = Subproblem(formulations, formulations.straight, cycle)
        problem = (
            problem.of(formulations.whole) if problem.is_impossible else problem
        )  # only a U can then keep its tasks together
        self.line, self.stations, self.unit, self._problem = line, stations, formulations.amounts.units[TIME], problem
        self.key_count = len(line)
        self._goal, unit = goal if stations is None else "cycle-time", float(self.unit)
        self._decoder = RuledDecoder(problem.data, fields.is_u, formulations.most_moves, stations or 0, unit)
        capacity = max(int(problem.capacity.limits[1, TIME]), 1)
        self.objective = Objective(problem.nodes.graph, self._goal, capacity, unit, False, stations or 1, self._decoder)

    def keys_of_nodes(self, keys: NDArray[np.float64]) -> NDArray[np.float64]:
        """A node goes by the key of its first task."""
        return np.ascontiguousarray(keys[:, np.unique(self._problem.nodes.node_of, return_index=True)[1]])

    def sequence_of(self, balance: Balance) -> list[int]:
        nodes, index, returning = self._problem.nodes, view(self.line).index, set(balance.return_leg)
        position, last = np.zeros(nodes.size, int), 2 * balance.station_count - 1
        for station, tasks in enumerate(balance.stations):
            for task in tasks:
                position[nodes.node_of[index[task]]] = last - station if task in returning else station
        order, arcs = nodes.graph.order_array(), nodes.graph.arc_array()
        is_in_order = (position[arcs[:, 0]] <= position[arcs[:, 1]]).all()  # merging may have joined the two legs
        return list((order[np.argsort(position[order], kind="stable")] if is_in_order else order).tolist())

    def score_of(self, balance: Balance) -> tuple[float, int]:
        return score_under_rules(balance, self._goal, self.unit)

    def balance_of(self, sequence: Sequence) -> Balance | None:
        self.objective.pack(sequence)
        if (station_of := self._decoder.last_cut()) is None or self._problem.nodes.is_impossible:
            return None
        fields, nodes = view(self.line), self._problem.nodes
        rank, order = np.argsort(sequence), fields.graph.order_array()
        stations: list[list[int]] = [[] for _ in range(station_of.max() + 1)]
        for task in order[np.argsort(rank[nodes.node_of[order]], kind="stable")].tolist():
            stations[station_of[nodes.node_of[task]]].append(task)
        operators = self.stations and staffed(list(map(fields.need, stations)), self.stations, fields.most_operators)
        try:
            return Balance(
                self.line, [[fields.tasks[task] for task in tasks] for tasks in stations], operators=operators or None
            )
        except InfeasibleError:  # the decoder's amounts are rounded, and the model's are exact
            return None
