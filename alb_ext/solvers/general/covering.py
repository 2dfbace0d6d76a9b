"""The LP that covers every node with whole station loads (Gilmore and Gomory), under all the rules of a station.

It gives a price for each node. Those count only once an enumeration in integers has shown what the heaviest load
weighs, so an error of rounding in the simplex method can weaken the bound but never make it wrong.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.kernel._graph import Graph
from alb_ext.solvers.general._pricing import heavier_loads
from alb_ext.solvers.general._problem_data import ProblemData
from alb_ext.solvers.general.amounts import TIME
from alb_ext.solvers.general.bounds import ONE, Weights
from alb_ext.solvers.general.nodes import Nodes, lists, unplaced
from alb_ext.solvers.general.subproblem import Subproblem
from alb_ext.solvers.general.tuning import TUNING

_TOLERANCE = ONE // 100_000  # a load that is worth no more than this above its operators does not enter


class Covering:
    """Column generation that can be resumed. `prices` is the best weighting so far."""

    def __init__(self, problem: Subproblem) -> None:
        self._nodes, self._most_operators = _without_order(problem), problem.formulations.amounts.most_operators
        self._problem_data, size = ProblemData(self._nodes, problem.capacity), problem.nodes.size
        self._inverse = np.eye(size)
        self._duals = problem.data.operators_for(problem.nodes.amounts).astype(float)
        self._values = 1 + 1e-7 * (1 + np.arange(size) * 37 % 101)  # uneven, against cycling
        self._columns, self._costs = -np.eye(size, dtype=np.int64), np.zeros(size, np.int64)  # covering twice is free
        self._steps = TUNING.pricing_steps
        self.prices: Weights | None = None
        self.has_ended = False

    def run(self, target: int, work: int, budget: Budget) -> None:
        """Until it is known whether `target` operators are too few, or `work` is spent."""
        stop = budget.work + work
        while not self.has_ended and budget.work < stop and self._solve(budget):
            cannot_prove = self._duals.sum() < target + 1e-6
            weights = (np.maximum(self._duals, 0) * ONE).astype(np.int64)
            found, heaviest = self._price(weights, budget)
            if heaviest is not None:
                prices = (weights * (ONE / heaviest * (1 - 1e-12))).astype(np.int64)
                if self.prices is None or prices.sum() > self.prices.sum():
                    self.prices = prices
                is_proven = self.prices.sum() > target * ONE
                self.has_ended = is_proven or not found or (cannot_prove and self._steps > TUNING.pricing_steps)
            self._steps = max(self._steps // 2, TUNING.pricing_steps) if found else 8 * self._steps

    def _price(self, weights: Weights, budget: Budget) -> tuple[bool, float | None]:
        """Add loads that are worth more than their operators. Also the most for one operator, if that is now known."""
        density = weights / np.maximum(self._nodes.amounts[:, TIME], 1)
        order = np.argsort(-density, kind="stable").astype(np.intc)
        heaviest, is_known, columns, costs = float(ONE + _TOLERANCE), True, [], []
        for operators in range(1, self._most_operators + 1):
            floor = operators * (ONE + _TOLERANCE)
            loads, is_complete = heavier_loads(
                self._problem_data, weights, order, operators, floor, self._steps, budget
            )
            is_known &= is_complete
            for load in loads[-8:]:
                columns.append(np.bincount(load, minlength=len(weights)))
                costs.append(operators * ONE)
                heaviest = max(heaviest, int(weights[load].sum()) / operators)
            budget.charge(60_000)
        if columns:
            self._columns, self._costs = np.vstack([self._columns, columns]), np.concatenate([self._costs, costs])
        return bool(columns), heaviest if is_known else None

    def _solve(self, budget: Budget) -> bool:
        """The revised simplex method, over the loads so far. Only operations that round alike everywhere are used."""
        for _ in range(50 * len(self._duals)):
            reduced = self._costs - self._columns @ (self._duals * ONE).astype(np.int64)
            entering = int(np.argmin(reduced))
            if reduced[entering] > -_TOLERANCE // 2:
                return True
            column = self._columns[entering]
            nodes = np.flatnonzero(column)
            direction = self._inverse[nodes].sum(axis=0) * column[nodes[0]]
            if not self._pivot(direction, self._costs[entering] / ONE - sum(self._duals[nodes] * column[nodes])):
                break
            if budget.charge(15_000 + self._inverse.size // 2 + self._columns.size // 4):
                return False
        self.has_ended = True
        return False

    def _pivot(self, direction: NDArray[np.float64], reduced_cost: float) -> bool:
        rising = np.flatnonzero(direction > 1e-7)
        if not len(rising):
            return False
        leaving = rising[np.argmin(self._values[rising] / direction[rising])]
        step, factors = self._values[leaving] / direction[leaving], self._inverse[:, leaving] / direction[leaving]
        self._values = np.maximum(self._values - step * direction, 0)
        self._inverse -= np.outer(factors, direction)
        self._values[leaving], self._inverse[:, leaving] = step, factors
        self._duals += reduced_cost * factors
        return bool(np.abs(self._duals).max() < 1000)


def _without_order(problem: Subproblem) -> Nodes:
    """No arcs and no places. What they imply for a pair of nodes is kept, by keeping the two apart."""
    nodes, size = problem.nodes, problem.nodes.size
    starts, apart = nodes.apart
    clashes = np.zeros((size, size), bool)
    for node, (first, end) in enumerate(pairwise(starts)):
        clashes[node, apart[first:end]] = True
    clashes |= nodes.places.release[:, None] > nodes.places.due[None, :]
    if not nodes.is_u:  # all that lies between two nodes would share their station
        follows = np.unpackbits(nodes.graph.followers().view(np.uint8), axis=1, count=size, bitorder="little")
        reaches = follows.astype(np.int64) + np.eye(size, dtype=np.int64)
        loads = np.stack([(reaches * amount) @ reaches for amount in nodes.amounts.T], axis=-1)
        clashes |= (problem.data.operators_for(loads.reshape(size * size, -1)) == 0).reshape(size, size)
    return replace(
        nodes,
        graph=Graph(nodes.amounts[:, TIME], []),
        lead=np.arange(size, dtype=np.intc),
        span=np.ones(size, np.intc),
        apart=lists(size, [(one, other) for one, other in np.argwhere(clashes | clashes.T).tolist()]),
        places=unplaced(size),
        is_u=False,
        is_rebalancing=False,
    )
