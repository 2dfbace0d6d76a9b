"""A line with rules at one cycle time, and balances of it as the searches pass them round."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext.model.places import NEW, earliest_places, matched_places
from alb_ext.model.view import LineView
from alb_ext.solvers.general._problem_data import ProblemData
from alb_ext.solvers.general.amounts import Capacity, amounts_of
from alb_ext.solvers.general.nodes import NEVER, Ints, Nodes, make_nodes
from alb_ext.solvers.general.validity import require_support


class Allocation(NamedTuple):
    station_of: Ints  # by task; every station has a task
    places: Ints  # by station
    operators: int  # NEVER if some station is overloaded
    moves: int

    def stations(self) -> list[list[int]]:
        order = np.argsort(self.station_of, kind="stable")
        tasks, ends = order.tolist(), np.cumsum(np.bincount(self.station_of)).tolist()
        return [tasks[start:end] for start, end in pairwise([0, *ends])]


class Formulations:
    """The formulations in which the searches need one line. Each is built when it is first asked for."""

    def __init__(self, line: LineView, *, is_relaxed: bool = False) -> None:
        """amounts.py explains `is_relaxed`."""
        require_support(line)
        self.line, self.amounts = line, amounts_of(line, is_relaxed)
        self.most_moves = NEVER if line.most_moves is None else line.most_moves

    @cached_property
    def cautious(self) -> "Formulations":
        return Formulations(self.line)

    @cached_property
    def cycle_or_no_limit(self) -> Fraction:
        return self.line.cycle_time or 2 * self.line.need(range(len(self.line.tasks))) + 1

    @cached_property
    def whole(self) -> Nodes:
        """Moves count only if they are limited."""
        is_limited = self.most_moves < NEVER
        return make_nodes(self.line, self.amounts, is_u=self.line.is_u, has_places=True, counts_moves=is_limited)

    @cached_property
    def with_moves(self) -> Nodes:
        if self.whole.is_rebalancing or not self.line.is_rebalancing:
            return self.whole
        return make_nodes(self.line, self.amounts, is_u=self.line.is_u, has_places=True, counts_moves=True)

    @cached_property
    def straight(self) -> Nodes:
        """Any balance of it is one of the U-line too."""
        if not self.line.is_u:
            return self.whole
        return make_nodes(self.line, self.amounts, is_u=False, has_places=True, counts_moves=self.most_moves < NEVER)

    @cached_property
    def unplaced(self) -> Nodes:
        """The problem without its allowed stations, which gives a start. It is straight, if that can be."""
        is_u = self.line.is_u and self.straight.is_impossible
        return make_nodes(self.line, self.amounts, is_u=is_u, has_places=False, counts_moves=False)


@dataclass(frozen=True)
class Subproblem:
    formulations: Formulations
    nodes: Nodes
    cycle_time: Fraction
    is_mirrored: bool = False

    @cached_property
    def capacity(self) -> Capacity:
        return self.formulations.amounts.at(self.cycle_time)

    @cached_property
    def data(self) -> ProblemData:
        return ProblemData(self.nodes, self.capacity)

    @cached_property
    def is_impossible(self) -> bool:
        return self.nodes.is_impossible or bool(self.stuck_nodes.any())

    @property
    def stuck_nodes(self) -> NDArray[np.bool_]:
        """Those that no station can take."""
        return np.asarray(self.nodes.is_stuck | (self.data.operators_for(self.nodes.amounts) == 0))

    @property
    def has_two_ends(self) -> bool:
        return not self.nodes.is_u and not self.nodes.places.count

    def mirrored(self) -> "Subproblem":
        return replace(self, nodes=replace(self.nodes, graph=self.nodes.graph.mirror()), is_mirrored=True)

    def of(self, nodes: Nodes) -> "Subproblem":
        return self if nodes is self.nodes else Subproblem(self.formulations, nodes, self.cycle_time)

    def solution(self, slot_of_node: Ints, place_of_slot: Ints | None = None) -> Allocation:
        """Empty slots are dropped."""
        slots = slot_of_node[self.nodes.node_of]
        used, station_of = np.unique(-slots if self.is_mirrored else slots, return_inverse=True)
        places = np.arange(len(used), dtype=np.intc)
        if place_of_slot is not None and self.nodes.places.count:
            places = place_of_slot[used]
        if not self.nodes.is_rebalancing:  # a sweep stops counting places once no rule names a later one
            places = (np.maximum.accumulate(places - np.arange(len(used))) + np.arange(len(used))).astype(np.intc)
        return self.rated(station_of.astype(np.intc), places)

    def rated(self, station_of: Ints, places: Ints) -> Allocation:
        operators = self.data.operators_for(self.loads(station_of))
        moves = 0
        if self.nodes.is_rebalancing:
            homes = np.array(self.formulations.line.homes)
            moves = int(np.sum((places[station_of] != homes) | (homes == NEW)))
        return Allocation(station_of, places, int(operators.sum()) if operators.all() else NEVER, moves)

    def exactly_rated(self, solution: Allocation) -> Allocation:
        """The solution, with the operators that the model's exact amounts need.

        This problem's own must be the relaxed ones.
        """
        rated, amounts = self.rated(solution.station_of, solution.places), self.formulations.amounts
        if amounts.is_exact or rated.operators == NEVER:
            return rated
        loads = self.loads(solution.station_of)
        operators = self.data.operators_for(loads)
        # Rounding took less than a tick off each task. Only stations that are as near as that to a limit are in doubt.
        heaviest = loads + np.outer(np.bincount(solution.station_of), amounts.is_rounded)
        if len(doubtful := np.flatnonzero(self._wary_data.operators_for(heaviest) != operators)):
            stations = solution.stations()
            operators[doubtful] = [self._exact_operators(stations[station]) for station in doubtful]
        return rated._replace(operators=int(operators.sum()) if operators.all() else NEVER)

    @cached_property
    def _wary_data(self) -> ProblemData:
        """It wants a little more room for the margin than the model does."""
        return ProblemData(self.nodes, self.capacity._replace(cycle=self.capacity.cycle * (1 - 1e-11)))

    def _exact_operators(self, tasks: list[int]) -> int:
        """0 if no number will do."""
        line = self.formulations.line
        operators = max(math.ceil(line.need(tasks) / self.cycle_time), 1)
        keeps_totals = all(each.amounts.total(tasks) <= each.limit for each in line.station_sums)
        return operators if keeps_totals and operators <= line.most_operators else 0

    def loads(self, station_of: Ints) -> NDArray[np.int64]:
        table = self.formulations.amounts.table
        loads = np.zeros((station_of.max() + 1, table.shape[1]), np.int64)
        np.add.at(loads, station_of, table)
        return loads

    def placed(self, solution: Allocation) -> Allocation:
        """The same stations at the places that suit them best. They must have some that keep the rules."""
        line, stations = self.formulations.line, solution.stations()
        if not self.nodes.is_rebalancing:
            places = earliest_places(line, stations) if line.has_numbered_places else range(len(stations))
            return solution._replace(places=np.array(places, np.intc))
        own = self.rated(solution.station_of, solution.places)
        if own.moves == 0:
            return solution._replace(moves=0)
        matched = self.rated(solution.station_of, np.array(matched_places(line, stations), np.intc))
        # On a very long line the match is not always the best there is.
        return (own if own.moves < matched.moves else matched)._replace(operators=solution.operators)

    def empty_places(self, solution: Allocation) -> int:
        """How many numbered places the stations must skip. They cost nothing, but nobody wants one for no gain."""
        if self.nodes.is_rebalancing or not self.formulations.line.has_numbered_places:
            return 0
        places = self.placed(solution).places
        return int(places[-1]) + 1 - len(places)

    def by_node(self, solution: Allocation) -> Ints:
        station_of = np.zeros(self.nodes.size, np.intc)
        station_of[self.nodes.node_of] = solution.station_of
        return station_of


def stuck_tasks(line: LineView) -> list[int]:
    """Those of the first unit that no station can take; or none."""
    formulations = Formulations(line, is_relaxed=True)
    problem = Subproblem(formulations, formulations.whole, formulations.cycle_or_no_limit)
    if not len(stuck := np.flatnonzero(problem.stuck_nodes)):
        return []
    return list(np.flatnonzero(problem.nodes.lead[problem.nodes.node_of] == stuck[0]).tolist())


def is_one_unit(line: LineView) -> bool:
    """Whether all its tasks must share a station."""
    nodes = Formulations(line).whole
    return bool(nodes.span.max() == nodes.size)
