"""A line with rules at one cycle time, and balances of it as the searches pass them round."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext.model.places import NEW, best_places, earliest_places
from alb_ext.model.rules import Rebalance
from alb_ext.model.view import LineView
from alb_ext.solvers.general._plant import Plant
from alb_ext.solvers.general.amounts import Capacity, amounts_of
from alb_ext.solvers.general.nodes import NEVER, Ints, Nodes, make_nodes


class Solution(NamedTuple):
    station_of: Ints  # by task; every station has a task
    places: Ints  # by station
    operators: int  # NEVER if some station is overloaded
    moves: int

    def stations(self) -> list[list[int]]:
        order = np.argsort(self.station_of, kind="stable")
        return [part.tolist() for part in np.split(order, np.cumsum(np.bincount(self.station_of))[:-1])]


class Forms:
    """The forms in which the searches need one line. Each is built when it is first asked for."""

    def __init__(self, line: LineView) -> None:
        self.line, self.amounts = line, amounts_of(line)
        rebalance = line.rule(Rebalance)
        self.most_moves = NEVER if rebalance is None or rebalance.max_moves is None else rebalance.max_moves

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
        """For a start that keeps every rule but the allowed stations. It is straight, if that can be."""
        is_u = self.line.is_u and self.straight.is_impossible
        return make_nodes(self.line, self.amounts, is_u=is_u, has_places=False, counts_moves=False)


@dataclass(frozen=True)
class Shop:
    forms: Forms
    nodes: Nodes
    cycle_time: Fraction
    is_mirrored: bool = False

    @cached_property
    def capacity(self) -> Capacity:
        return self.forms.amounts.at(self.cycle_time)

    @cached_property
    def plant(self) -> Plant:
        return Plant(self.nodes, self.capacity)

    @cached_property
    def is_impossible(self) -> bool:
        return self.nodes.is_impossible or not self.plant.operators_for(self.nodes.amounts).all()

    @property
    def has_two_ends(self) -> bool:
        return not self.nodes.is_u and not self.nodes.places.count

    def mirrored(self) -> "Shop":
        return replace(self, nodes=replace(self.nodes, graph=self.nodes.graph.mirror()), is_mirrored=True)

    def of(self, nodes: Nodes) -> "Shop":
        return self if nodes is self.nodes else Shop(self.forms, nodes, self.cycle_time)

    def solution(self, slot_of_node: Ints, place_of_slot: Ints | None = None) -> Solution:
        """Empty slots are dropped."""
        slots = slot_of_node[self.nodes.node_of]
        used, station_of = np.unique(-slots if self.is_mirrored else slots, return_inverse=True)
        places = np.arange(len(used), dtype=np.intc)
        if place_of_slot is not None and self.nodes.places.count:
            places = place_of_slot[used]
        if not self.nodes.is_rebalancing:  # a sweep stops counting places once no rule names a later one
            places = (np.maximum.accumulate(places - np.arange(len(used))) + np.arange(len(used))).astype(np.intc)
        return self.rated(station_of.astype(np.intc), places)

    def rated(self, station_of: Ints, places: Ints) -> Solution:
        operators = self.plant.operators_for(self.loads(station_of))
        moves = 0
        if self.nodes.is_rebalancing:
            homes = np.array(self.forms.line.homes)
            moves = int(np.sum((places[station_of] != homes) | (homes == NEW)))
        return Solution(station_of, places, int(operators.sum()) if operators.all() else NEVER, moves)

    def loads(self, station_of: Ints) -> NDArray[np.int64]:
        table = self.forms.amounts.table
        loads = np.zeros((station_of.max() + 1, table.shape[1]), np.int64)
        np.add.at(loads, station_of, table)
        return loads

    def placed(self, solution: Solution) -> Solution:
        """The same stations at the places that suit them best."""
        line, stations = self.forms.line, solution.stations()
        if self.nodes.is_rebalancing:
            places = best_places(line, stations)
            if places is None and not line.allowed_places:
                places = [place if place < len(line.today) else NEW for place in range(len(stations))]
        else:
            places = earliest_places(line, stations)
        return self.rated(solution.station_of, solution.places if places is None else np.array(places, np.intc))

    def by_node(self, solution: Solution) -> Ints:
        station_of = np.zeros(self.nodes.size, np.intc)
        station_of[self.nodes.node_of] = solution.station_of
        return station_of
