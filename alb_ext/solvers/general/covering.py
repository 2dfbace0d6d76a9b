"""The LP that covers every node with whole station loads (Gilmore and Gomory), under all the rules of a station.

It gives a price for each node. Those count only once an enumeration in integers has shown what the heaviest load
weighs, so an error of rounding in the simplex method can weaken the bound but never make it wrong.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from alb_ext.kernel._budget import Budget
from alb_ext.kernel._graph import Graph
from alb_ext.solvers.general._pricing import heavier_loads
from alb_ext.solvers.general._problem_data import ProblemData
from alb_ext.solvers.general.amounts import TIME
from alb_ext.solvers.general.bounds import ONE, Weights
from alb_ext.solvers.general.nodes import Nodes, lists, unplaced
from alb_ext.solvers.general.subproblem import Subproblem
from alb_ext.solvers.general.tuning import TUNING
from alb_ext.solvers.simplex import CoveringLP


class Covering:
    """Column generation that can be resumed. `prices` is the best weighting so far."""

    def __init__(self, problem: Subproblem) -> None:
        self._nodes, self._most_operators = _without_order(problem), problem.formulations.amounts.most_operators
        self._problem_data = ProblemData(self._nodes, problem.capacity)
        self._lp = CoveringLP(problem.data.operators_for(problem.nodes.amounts).astype(float), ONE)
        self._steps = TUNING.pricing_steps
        self.prices: Weights | None = None
        self.has_ended = False

    def run(self, target: int, work: int, budget: Budget) -> None:
        """Until it is known whether `target` operators are too few, or `work` is spent."""
        stop = budget.work + work
        while not self.has_ended and budget.work < stop:
            if not self._lp.solve(budget):
                self.has_ended = self._lp.is_stuck
                return
            cannot_prove = self._lp.duals.sum() < target + 1e-6
            weights = self._lp.prices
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
        heaviest, is_known, columns, costs = float(ONE + self._lp.tolerance), True, [], []
        for operators in range(1, self._most_operators + 1):
            floor = operators * (ONE + self._lp.tolerance)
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
            self._lp.add(columns, costs)
        return bool(columns), heaviest if is_known else None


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
