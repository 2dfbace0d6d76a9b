"""Lower bounds on the number of operators.

Most are weightings: a weight for each node, such that no feasible station weighs more than its operators. Each says
what it assumes. Leaving a rule out only weakens a bound, so none needs to know the others.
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
from alb_ext.solvers.general.amounts import TIME, VARIANCE
from alb_ext.solvers.general.nodes import NEVER, Ints
from alb_ext.solvers.general.shop import Shop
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


def shares(shop: Shop) -> NDArray[np.float64]:
    """[node, column]: the share of an operator that each takes, of each amount. These hold under every rule.

    The first is time with part of its margin. If no station's variance passes V, a margin of z x sqrt(v) is at least
    z x v / sqrt(V), which adds up.
    """
    amounts, capacity = shop.nodes.amounts, shop.capacity
    columns = amounts * capacity.share
    if capacity.z:
        margins = capacity.z * amounts[:, VARIANCE] / math.sqrt(max(_most_variance(shop), 1))
        columns[:, TIME] += margins * capacity.share[TIME]
    return np.delete(columns, VARIANCE, axis=1) * _SAFE


def _most_variance(shop: Shop) -> float:
    """Of any station, if tasks could be split: the most varying first, until their margin no longer fits."""
    times, variances = shop.nodes.amounts[:, : VARIANCE + 1].T.astype(float)
    order = np.argsort(times / np.maximum(variances, 1e-9), kind="stable")
    time, variance = (np.concatenate([[0], np.cumsum(values[order])]) for values in (times, variances))
    needs = time + shop.capacity.z * np.sqrt(variance)
    room = shop.forms.amounts.most_operators * shop.capacity.cycle
    # Between two points the need is concave, so the straight line reaches the capacity no sooner than it does.
    beyond = min(int(np.searchsorted(needs, room, "right")), len(needs) - 1)
    part = (room - needs[beyond - 1]) / max(needs[beyond] - needs[beyond - 1], 1e-300)
    return float(variance[beyond - 1] + min(part, 1) * (variance[beyond] - variance[beyond - 1])) * (1 + 1e-9)


def first_bounds(shop: Shop) -> Bounds:
    """Those that take one pass."""
    weights = (shares(shop) * ONE).astype(np.int64)
    lower = max(1, math.ceil(shop.forms.line.total_time / shop.cycle_time))
    lower = NEVER if _overfills_places(shop) else max(lower, _operators(weights), *_clash_bounds(shop, weights))
    return Bounds(weights, np.ones(shop.nodes.size, np.intc), lower)


def stronger_bounds(shop: Shop, known: Bounds, budget: Budget) -> Bounds:
    """Bin packing of each scarce amount, if a station has one operator; and heads and tails, if it is straight."""
    nodes = shop.nodes
    if nodes.size > TUNING.matrix_nodes:
        return known
    bounds = replace(known, ends=both_ends(nodes.graph))
    for sizes, capacity in _scarce_sizes(shop) if shop.forms.amounts.most_operators == 1 else ():
        if budget.charge(100_000 + nodes.size**2):
            break
        model = Model(*both_ends(Graph(sizes, [] if nodes.is_u else nodes.graph.arc_array())), capacity)
        is_worthwhile = nodes.size <= 120 or np.mean(4 * sizes > capacity) > 0.4
        weights, capacities = weightings(model, PackingLP(model).price_all(budget) if is_worthwhile else None)
        set_tails(model, weights, capacities)
        columns = (weights.astype(np.int64) * ONE // capacities).astype(np.int64)
        raised = (model.time_array() / capacity * _SAFE * ONE).astype(np.int64)
        bounds = replace(
            bounds,
            weightings=np.column_stack([bounds.weightings, raised, columns]),
            tails=np.maximum(bounds.tails, model.tail_array()[0]),
            lower=max(bounds.lower, SimpleBounds(model, weights, capacities).lower_bound()),
        )
        if is_worthwhile:
            bounds = bounds.with_weighting(columns[:, -1])
    totals = bounds.weightings.sum(axis=0)
    useful = np.argsort(-totals, kind="stable")[: max(np.sum(totals >= 0.8 * totals.max()), 1)]
    lower = max(bounds.lower, *_clash_bounds(shop, bounds.weightings))
    return with_tails(shop, replace(bounds, weightings=bounds.weightings[:, useful[:16]], lower=lower))


def from_the_other_end(mirrored: Shop, bounds: Bounds) -> Bounds:
    turned = replace(bounds, tails=np.ones_like(bounds.tails), ends=bounds.ends and (bounds.ends[1], bounds.ends[0]))
    return with_tails(mirrored, turned) if bounds.ends else turned


def with_tails(shop: Shop, bounds: Bounds) -> Bounds:
    """On a straight line, a node and its followers weigh on its own and the later stations."""
    if shop.nodes.is_u:
        return bounds
    tails = bounds.tails
    for weights in bounds.weightings.T[np.argsort(-bounds.weightings.sum(axis=0), kind="stable")[:3]]:
        after = Graph(weights, shop.nodes.graph.arc_array()).follower_totals()[1]
        tails = np.maximum(tails, -(-(weights + after) // ONE))
    return replace(bounds, tails=tails.astype(np.intc))


def _scarce_sizes(shop: Shop) -> Iterator[tuple[Weights, int]]:
    """Whole-number sizes, and the capacity of a station."""
    columns, limits = shares(shop), shop.capacity.limits[1]
    needs = columns.sum(axis=0)
    for column in np.argsort(-needs, kind="stable")[: 1 if shop.nodes.size > TUNING.long_line else 4]:
        amount = column and column + 1
        if needs[column] < TUNING.scarce_share * needs.max() or not limits[amount]:
            continue
        if amount == TIME and shop.capacity.z:
            yield (np.minimum(columns[:, column], 1) * _PACKING_CAPACITY).astype(np.int64), _PACKING_CAPACITY
        else:
            yield shop.nodes.amounts[:, amount], int(limits[amount])


def _clash_bounds(shop: Shop, weights: Weights) -> Iterator[int]:
    nodes = shop.nodes
    # Each kind needs its own operators, and one operator serves at most `limit` kinds.
    starts, kinds = nodes.kinds
    by_kind = np.zeros((len(nodes.column_of), weights.shape[1]), np.int64)
    np.add.at(by_kind, kinds, weights[np.repeat(np.arange(nodes.size), np.diff(starts))])
    operators = np.maximum(-(-by_kind.max(axis=1, initial=0) // ONE), 1)
    for column, limit in enumerate(nodes.kind_limits.tolist()):
        yield -(-int(operators[nodes.column_of == column].sum()) // limit)
    # Units that are all apart from each other, and units that are fixed at different places, need a station each.
    starts, rivals = nodes.rivals
    for node in np.argsort(-np.diff(starts), kind="stable")[:20].tolist():
        size, common = 1, set(rivals[starts[node] : starts[node + 1]].tolist())
        while common:
            other = max(common, key=lambda rival: (starts[rival + 1] - starts[rival], rival))
            size, common = size + 1, common & set(rivals[starts[other] : starts[other + 1]].tolist())
        yield size
    windows = sorted((int(nodes.places.due[node]), int(nodes.places.release[node])) for node in nodes.places.masks)
    stations, covered = 0, -1
    for due, release in windows:
        if release > covered:
            stations, covered = stations + 1, due
    yield stations


def _overfills_places(shop: Shop) -> bool:
    """Whether some stretch of numbered places must take more work than it can."""
    places, times = shop.nodes.places, shop.nodes.amounts[:, TIME]
    if shop.nodes.is_rebalancing or not places.masks:
        return False
    order = np.argsort(places.due, kind="stable")[: np.sum(places.due < NEVER)]
    due, release, times = places.due[order], places.release[order], times[order]
    capacity = float(shop.capacity.limits[-1, TIME])
    return any(
        np.any(np.cumsum(times * (release >= first)) > np.maximum(due - first + 1, 0) * capacity)
        for first in np.unique(release)[:2000]
    )
