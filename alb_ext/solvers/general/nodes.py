"""A line with rules as flat arrays, whatever the cycle time. _problem_data.pxd explains nodes, units and places."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._graph import Graph
from alb_ext.model.constraints import (
    DifferentStations,
    DistinctLimit,
    SameStation,
)
from alb_ext.model.places import NEW
from alb_ext.model.view import LineView
from alb_ext.solvers.general.amounts import TIME, Amounts
from alb_ext.solvers.general.groups import Pairs, groups

Ints = NDArray[np.intc]
Lists = tuple[Ints, Ints]  # where each node's list starts, and the lists end to end
NEVER = 1 << 29


class Places(NamedTuple):
    count: int  # type: ignore[assignment]
    row: Ints
    bits: NDArray[np.uint64]
    first: Ints
    last: Ints
    release: Ints  # the first place that also leaves room for the predecessors
    due: Ints
    masks: dict[int, int]  # the allowed places of each restricted lead, as the bits of a number


@dataclass(frozen=True)
class Nodes:
    node_of: Ints  # by task
    graph: Graph
    lead: Ints
    span: Ints
    amounts: NDArray[np.int64]
    first_total: int
    values: Lists
    limit_of_value: Ints
    distinct_limits: Ints
    apart: Lists
    homes: Lists
    places: Places
    is_u: bool
    is_rebalancing: bool
    is_stuck: NDArray[np.bool_]  # for each node: its rules clash at any cycle time

    @cached_property
    def is_impossible(self) -> bool:
        return bool(self.is_stuck.any())

    @property
    def size(self) -> int:
        return self.graph.size


def make_nodes(line: LineView, amounts: Amounts, *, is_u: bool, has_places: bool, counts_moves: bool) -> Nodes:
    """Without places, allowed stations are ignored. Today's stations matter only to those, and to the moves."""
    together = [(line.index[pair.first], line.index[pair.second]) for pair in line.constraints_of(SameStation)]
    allowed = line.allowed_places if has_places else {}
    is_rebalancing = line.is_rebalancing and (counts_moves or bool(allowed))
    nodes = _build(line, amounts, together, allowed, is_u, is_rebalancing)
    if pinned := _pinned_pairs(nodes):
        return _build(line, amounts, [*together, *pinned], allowed, is_u, is_rebalancing)
    return nodes


def _pinned_pairs(nodes: Nodes) -> Pairs:
    """Tasks that are left with the same single place go together."""
    places, leads = nodes.places, nodes.lead[nodes.node_of]
    is_pinned = places.release == places.due
    if nodes.is_rebalancing:  # any other may go to a new station
        is_pinned &= places.row >= 0
    first: dict[int, int] = {}
    pairs = [
        (first.setdefault(places.due[leads[task]], task), task) for task in np.flatnonzero(is_pinned[leads]).tolist()
    ]
    return [(one, other) for one, other in pairs if leads[one] != leads[other]]


def _build(
    line: LineView, amounts: Amounts, together: Pairs, allowed: dict[int, int], is_u: bool, is_rebalancing: bool
) -> Nodes:
    node_of, lead = _merged(line, together, is_u)
    size, lead_of = len(lead), lead[node_of].tolist()
    table = np.zeros((size, amounts.table.shape[1]), np.int64)
    np.add.at(table, lead_of, amounts.table)
    arcs = node_of[np.array(line.arcs, np.intc).reshape(-1, 2)]
    graph = Graph(table[:, TIME], _distinct_arcs(arcs, size) if together else arcs)
    distinct, apart = _distinct_values(line, lead_of, size), _apart_pairs(line, lead_of)
    masks: dict[int, int] = {}
    for task, bits in allowed.items():
        masks[lead_of[task]] = masks.get(lead_of[task], -1) & bits
    places = _places(graph, masks, len(line.today) if is_rebalancing else 0, is_u)
    homes = []
    if is_rebalancing:
        homes = [(node, home) for node, home in zip(lead_of, line.homes, strict=True) if home != NEW]
    is_stuck = distinct.has_too_many | (places.release > places.due)
    is_stuck[[one for one, other in apart if one == other]] = True
    return Nodes(
        node_of=node_of,
        graph=graph,
        lead=lead,
        span=np.bincount(lead, minlength=size).astype(np.intc),
        amounts=table,
        first_total=len(amounts.factors),
        values=distinct.values,
        limit_of_value=distinct.limit_of_value,
        distinct_limits=distinct.limits,
        apart=lists(size, apart),
        homes=lists(size, homes),
        places=places,
        is_u=is_u,
        is_rebalancing=is_rebalancing,
        is_stuck=is_stuck,
    )


def _merged(line: LineView, together: Pairs, is_u: bool) -> tuple[Ints, Ints]:
    """The node of each task, and the lead of each node."""
    unit_of = np.array(groups(len(line.tasks), together, () if is_u else line.arcs), np.intc)
    if not is_u:
        return unit_of, np.arange(unit_of.max() + 1, dtype=np.intc)
    # On a U-line each task stays a node of its own, numbered so that those of a unit are neighbours.
    tasks_by_unit = np.argsort(unit_of, kind="stable")
    units = unit_of[tasks_by_unit]
    return np.argsort(tasks_by_unit).astype(np.intc), np.searchsorted(units, units).astype(np.intc)


class _DistinctValues(NamedTuple):
    values: Lists
    limit_of_value: Ints
    limits: Ints
    has_too_many: NDArray[np.bool_]  # for each node, by itself


def _distinct_values(line: LineView, lead_of: list[int], size: int) -> _DistinctValues:
    constraints = line.constraints_of(DistinctLimit)
    number_of: dict[tuple[int, str], int] = {}
    held = set()
    for limit, constraint in enumerate(constraints):
        for lead, task in zip(lead_of, line.tasks, strict=True):
            if task in constraint.values:
                held.add((lead, number_of.setdefault((limit, constraint.values[task]), len(number_of))))
    limit_of_value = np.array([limit for limit, _ in number_of], np.intc)
    limits = np.array([constraint.limit for constraint in constraints], np.intc)
    starts, values = lists(size, held)
    counts = np.zeros((size, len(constraints)), np.intc)
    np.add.at(counts, (np.repeat(np.arange(size), np.diff(starts)), limit_of_value[values]), 1)
    return _DistinctValues((starts, values), limit_of_value, limits, np.any(counts > limits, axis=1))


def _apart_pairs(line: LineView, lead_of: list[int]) -> set[tuple[int, int]]:
    """Both ways round."""
    pairs = set()
    for pair in line.constraints_of(DifferentStations):
        one, other = lead_of[line.index[pair.first]], lead_of[line.index[pair.second]]
        pairs |= {(one, other), (other, one)}
    return pairs


def _distinct_arcs(arcs: Ints, size: int) -> Ints:
    """In order, and without those within a node."""
    between = arcs[arcs[:, 0] != arcs[:, 1]].astype(np.int64)
    return np.column_stack(np.divmod(np.unique(between[:, 0] * size + between[:, 1]), size)).astype(np.intc)


def in_row_order(nodes: Nodes) -> Nodes:
    """The straight line as one chain, as near to the order of its rows as precedence allows."""
    waiting, after = np.zeros(nodes.size, int), [list[int]() for _ in range(nodes.size)]
    for before, following in nodes.graph.arc_array().tolist():
        waiting[following] += 1
        after[before].append(following)
    ready, order = np.flatnonzero(waiting == 0).tolist(), []
    while ready:
        order.append(heapq.heappop(ready))
        for following in after[order[-1]]:
            waiting[following] -= 1
            if not waiting[following]:
                heapq.heappush(ready, following)
    chain = Graph(nodes.amounts[:, TIME], list(pairwise(order)))
    places = _places(chain, nodes.places.masks, nodes.places.count, False)
    return replace(nodes, graph=chain, places=places, is_stuck=places.release > places.due)


def lists(size: int, pairs: Iterable[tuple[int, int]]) -> Lists:
    owners, items = np.array(sorted(pairs), np.intc).reshape(-1, 2).T
    return np.searchsorted(owners, np.arange(size + 1)).astype(np.intc), np.ascontiguousarray(items)


def first_from(mask: int, place: int) -> int:
    """The first allowed place from this one on. A mask of -1 allows all."""
    ahead = mask >> min(place, NEVER)
    return place + (ahead & -ahead).bit_length() - 1 if ahead else NEVER + 1


def last_up_to(mask: int, place: int) -> int:
    if mask < 0 or place < 0:
        return place
    return (mask if place >= mask.bit_length() else mask & ((2 << place) - 1)).bit_length() - 1


def unplaced(size: int) -> Places:
    return _places(Graph(np.zeros(size), []), {}, 0, False)


def _places(graph: Graph, masks: dict[int, int], todays_count: int, is_u: bool) -> Places:
    count = max([todays_count, *(mask.bit_length() for mask in masks.values())])
    rows = {mask: at for at, mask in enumerate(dict.fromkeys(masks.values()))}
    words = count // 64 + 1
    bits = np.frombuffer(b"".join(mask.to_bytes(8 * words, "little") for mask in rows), "<u8").reshape(-1, words)
    row, first, last = (np.full(graph.size, value, np.intc) for value in (-1, 0, NEVER))
    for node, mask in masks.items():
        row[node], first[node], last[node] = rows[mask], first_from(mask, 0), mask.bit_length() - 1
    release, due = first.tolist(), last.tolist()
    if masks and not is_u:  # on a U-line, a predecessor may be at any station
        arcs = arcs_in_order(graph)
        for before, after in arcs:
            if release[before] > release[after]:
                release[after] = first_from(masks.get(after, -1), release[before])
        for before, after in reversed(arcs):
            if due[after] < due[before]:
                due[before] = last_up_to(masks.get(before, -1), due[after])
    return Places(count, row, bits, first, last, np.array(release, np.intc), np.array(due, np.intc), masks)


def arcs_in_order(graph: Graph) -> Sequence[list[int]]:
    """Each comes after all that lead to its first node."""
    arcs, rank = graph.arc_array(), np.argsort(graph.order_array())
    return list(arcs[np.argsort(rank[arcs[:, 0]], kind="stable")].tolist())
