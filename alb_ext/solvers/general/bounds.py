"""Lower bounds on the number of operators.

Most are weightings: a weight for each node, such that no feasible station weighs more than its operators. Each says
what it assumes, and validity.py lists the constraints under which it holds.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.kernel._graph import Graph
from alb_ext.solvers.exact._bounds import Bounds as SimpleBounds
from alb_ext.solvers.exact._bounds import set_tails, weightings
from alb_ext.solvers.exact._model import End, Model, both_ends
from alb_ext.solvers.exact._packing import PackingLP
from alb_ext.solvers.general import validity
from alb_ext.solvers.general.amounts import TIME, VARIANCE
from alb_ext.solvers.general.nodes import NEVER, Ints, Nodes
from alb_ext.solvers.general.subproblem import Subproblem
from alb_ext.solvers.general.tuning import TUNING

Weights = NDArray[np.int64]
ONE = 1 << 28  # the weight of one operator
_SAFE = 1 - 1e-12  # more than the rounding of a few operations on floats
_PACKING_CAPACITY = 4800  # for sizes that are not whole numbers


@dataclass(frozen=True)
class Bounds:
    weightings: Weights  # [node, weighting]
    tails: Ints  # the fewest operators from each node's station to the end, its own included
    lower: int
    ends: tuple[End, End] | None = None
    prices: NDArray[np.float64] | None = None  # the best weighting that an LP gave, in operators

    capacity: ClassVar[int] = ONE

    def with_weighting(self, weights: Weights) -> "Bounds":
        lower = max(self.lower, _operators(weights))
        is_best = self.prices is None or weights.sum() / ONE > self.prices.sum()
        prices = weights / ONE if is_best else self.prices
        return replace(self, weightings=np.column_stack([weights, self.weightings]), lower=lower, prices=prices)


def _operators(weights: Weights) -> int:
    return int(np.max(-(-weights.sum(axis=0) // ONE)))


def shares(problem: Subproblem) -> NDArray[np.float64]:
    """[node, column]: the share of an operator that each takes, of each amount. These hold under every rule.

    The first is time with part of its margin, and each model has part of its own.
    If no station's variance passes V, a margin of z x sqrt(v) is at least
    z x v / sqrt(V), which adds up.
    """
    amounts, capacity = problem.nodes.amounts, problem.capacity
    columns = amounts * capacity.share
    if capacity.z:
        most_variance = max(_most_variance(problem), 1)
        margins = capacity.z * amounts[:, VARIANCE] / math.sqrt(most_variance)
        columns[:, TIME] += margins * capacity.share[TIME]
        for model in range(count := len(capacity.model_scale)):
            margins = capacity.model_z * amounts[:, model - count] / math.sqrt(most_variance)
            columns[:, VARIANCE + 1 + model] += margins * capacity.share[TIME]
    return np.delete(columns, VARIANCE, axis=1) * _SAFE


def _most_variance(problem: Subproblem) -> float:
    """Of any station, if tasks could be split: the most varying first, until their margin no longer fits."""
    times, variances = problem.nodes.amounts[:, : VARIANCE + 1].T.astype(float)
    order = np.argsort(times / np.maximum(variances, 1e-9), kind="stable")
    time, variance = (np.concatenate([[0], np.cumsum(values[order])]) for values in (times, variances))
    needs = time + problem.capacity.z * np.sqrt(variance)
    room = problem.formulations.amounts.most_operators * problem.capacity.cycle
    # Between two points the need is concave, so the straight line reaches the capacity no sooner than it does.
    beyond = min(int(np.searchsorted(needs, room, "right")), len(needs) - 1)
    part = (room - needs[beyond - 1]) / max(needs[beyond] - needs[beyond - 1], 1e-300)
    return float(variance[beyond - 1] + min(part, 1) * (variance[beyond] - variance[beyond - 1])) * (1 + 1e-9)


def first_bounds(problem: Subproblem) -> Bounds:
    """Those that take one pass."""
    weights = (shares(problem) * ONE).astype(np.int64)
    lower = max(1, math.ceil(problem.formulations.line.total_time / problem.cycle_time))
    lower = NEVER if _overfills_places(problem) else max(lower, _operators(weights), *_clash_bounds(problem, weights))
    return Bounds(weights, np.ones(problem.nodes.size, np.intc), lower)


def stronger_bounds(problem: Subproblem, known: Bounds, budget: Budget) -> Bounds:
    """Bin packing of each scarce amount, and heads and tails, where those hold."""
    nodes = problem.nodes
    if nodes.size > TUNING.matrix_nodes:
        return known
    bounds = replace(known, ends=both_ends(nodes.graph))
    if validity.holds(validity.BIN_PACKING, problem.formulations.line):
        for sizes, capacity in _scarce_sizes(problem):
            if budget.charge(100_000 + nodes.size**2):
                break
            bounds = _with_packing(problem, bounds, sizes, capacity, budget)
    lower = max(bounds.lower, *_clash_bounds(problem, bounds.weightings))
    return with_tails(problem, replace(bounds, weightings=_strongest(bounds.weightings), lower=lower))


def _with_packing(problem: Subproblem, bounds: Bounds, sizes: Weights, capacity: int, budget: Budget) -> Bounds:
    """The simple solver's bounds, on one amount."""
    arcs = problem.nodes.graph.arc_array()
    if not validity.holds(validity.TAILS, problem.formulations.line):
        arcs = arcs[:0]
    model = Model(*both_ends(Graph(sizes, arcs)), capacity)
    solves_lp = len(sizes) <= TUNING.packing_lp_nodes or np.mean(4 * sizes > capacity) > TUNING.packing_lp_long_share
    weights, capacities = weightings(model, PackingLP(model).price_all(budget) if solves_lp else None)
    set_tails(model, weights, capacities)
    columns = (weights.astype(np.int64) * ONE // capacities).astype(np.int64)
    raised = (model.time_array() / capacity * _SAFE * ONE).astype(np.int64)
    bounds = replace(
        bounds,
        weightings=np.column_stack([bounds.weightings, raised, columns]),
        tails=np.maximum(bounds.tails, model.tail_array()[0]),
        lower=max(bounds.lower, SimpleBounds(model, weights, capacities).lower_bound()),
    )
    return bounds.with_weighting(columns[:, -1]) if solves_lp else bounds


def _strongest(weightings: Weights) -> Weights:
    totals = weightings.sum(axis=0)
    count = max(int(np.sum(totals >= TUNING.useful_weighting * totals.max())), 1)
    return weightings[:, np.argsort(-totals, kind="stable")[: min(count, TUNING.most_weightings)]]


def from_the_other_end(mirrored: Subproblem, bounds: Bounds) -> Bounds:
    turned = replace(bounds, tails=np.ones_like(bounds.tails), ends=bounds.ends and (bounds.ends[1], bounds.ends[0]))
    return with_tails(mirrored, turned) if bounds.ends else turned


def with_tails(problem: Subproblem, bounds: Bounds) -> Bounds:
    """On a straight line, a node and its followers weigh on its own and the later stations."""
    if not validity.holds(validity.TAILS, problem.formulations.line):
        return bounds
    tails = bounds.tails
    for weights in bounds.weightings.T[np.argsort(-bounds.weightings.sum(axis=0), kind="stable")[:3]]:
        after = Graph(weights, problem.nodes.graph.arc_array()).follower_totals()[1]
        tails = np.maximum(tails, -(-(weights + after) // ONE))
    return replace(bounds, tails=tails.astype(np.intc))


def _scarce_sizes(problem: Subproblem) -> Iterator[tuple[Weights, int]]:
    """Whole-number sizes, and the capacity of a station."""
    columns, limits = shares(problem), problem.capacity.limits[1]
    needs = columns.sum(axis=0)
    for column in np.argsort(-needs, kind="stable")[: 1 if problem.nodes.size > TUNING.long_line else 4]:
        amount = TIME if column == 0 else column + 1  # the shares have no column for the variance
        if needs[column] < TUNING.scarce_share * needs.max() or not limits[amount]:
            continue
        if problem.capacity.z and amount < problem.nodes.first_total:
            yield (np.minimum(columns[:, column], 1) * _PACKING_CAPACITY).astype(np.int64), _PACKING_CAPACITY
        else:
            yield problem.nodes.amounts[:, amount], int(limits[amount])


def _clash_bounds(problem: Subproblem, weights: Weights) -> list[int]:
    return [*_by_distinct_values(problem.nodes, weights), *_by_cliques(problem.nodes), _by_places(problem.nodes)]


def _by_distinct_values(nodes: Nodes, weights: Weights) -> Iterator[int]:
    """Each value needs operators for its own nodes, and one operator serves at most so many values."""
    starts, values = nodes.values
    by_value = np.zeros((len(nodes.limit_of_value), weights.shape[1]), np.int64)
    np.add.at(by_value, values, weights[np.repeat(np.arange(nodes.size), np.diff(starts))])
    operators = np.maximum(-(-by_value.max(axis=1, initial=0) // ONE), 1)
    for number, limit in enumerate(nodes.distinct_limits.tolist()):
        yield math.ceil(int(operators[nodes.limit_of_value == number].sum()) / limit)


def _by_cliques(nodes: Nodes) -> Iterator[int]:
    """Units that are all apart from each other need a station each. Such sets are grown greedily."""
    starts, apart = nodes.apart

    def apart_from(node: int) -> set[int]:
        return set(apart[starts[node] : starts[node + 1]].tolist())

    degrees = np.diff(starts)
    for node in np.argsort(-degrees, kind="stable")[: TUNING.clique_starts].tolist():
        size, candidates = 1, apart_from(node)
        while candidates:
            size += 1
            candidates &= apart_from(max(candidates, key=lambda other: (degrees[other], other)))
        yield size


def _by_places(nodes: Nodes) -> int:
    """Units whose allowed places do not overlap need a station each."""
    windows = sorted((int(nodes.places.due[node]), int(nodes.places.release[node])) for node in nodes.places.masks)
    stations, covered = 0, -1
    for due, release in windows:
        if release > covered:
            stations, covered = stations + 1, due
    return stations


def _overfills_places(problem: Subproblem) -> bool:
    """Whether some stretch of numbered places must take more work than it can."""
    places, times = problem.nodes.places, problem.nodes.amounts[:, TIME]
    if problem.nodes.is_rebalancing or not places.masks:
        return False
    order = np.argsort(places.due, kind="stable")[: np.sum(places.due < NEVER)]
    due, release, times = places.due[order], places.release[order], times[order]
    capacity = float(problem.capacity.limits[-1, TIME])
    return any(
        np.any(np.cumsum(times * (release >= first)) > np.maximum(due - first + 1, 0) * capacity)
        for first in np.unique(release)[:2000]
    )
