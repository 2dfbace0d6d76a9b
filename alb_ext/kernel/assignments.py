"""Balances as the solvers hold them: an array with the station of each task, counted from 0."""

import heapq
import itertools

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._filler import Filler
from alb_ext.kernel._graph import Graph
from alb_ext.kernel._objective import Objective

Assignment = NDArray[np.intc]


def count(assignment: Assignment) -> int:
    return int(assignment.max()) + 1


def loads(graph: Graph, assignment: Assignment) -> NDArray[np.int64]:
    return np.bincount(assignment, graph.time_array()).astype(np.int64)  # exact, as ticks are below 2^53


def sequence(graph: Graph, assignment: Assignment | None = None) -> NDArray[np.intc]:
    order = graph.order_array()
    return order if assignment is None else order[np.argsort(assignment[order], kind="stable")]


def longest_first(graph: Graph) -> NDArray[np.intc]:
    return np.argsort(-graph.time_array(), kind="stable").astype(np.intc)


def packed(graph: Graph, cycle: int) -> Assignment:
    """By the largest-candidate rule, which is quick on the longest lines."""
    order = Filler(graph).sequence_for(longest_first(graph), cycle)
    return np.array(Objective(graph, "stations", cycle, 1, False).pack(order)[1], np.intc)


def cut(graph: Graph, order: NDArray[np.intc], stations: int) -> Assignment:
    """The shortest cycle that keeps to a sequence."""
    return np.array(Objective(graph, "cycle-time", 0, 1, False, stations).pack(order)[1], np.intc)


def spread(graph: Graph, assignment: Assignment, stations: int) -> Assignment:
    """Halve the fullest stations until there are `stations`, or one for each task."""
    if count(assignment) >= stations:
        return assignment
    order = sequence(graph, assignment)
    running = np.concatenate([[0], np.cumsum(graph.time_array()[order])])
    opens = np.concatenate([[True], np.diff(assignment[order]) > 0])
    starts = [*np.flatnonzero(opens).tolist(), len(order)]
    heap = [(running[a] - running[b], a, b) for a, b in itertools.pairwise(starts) if b - a > 1]
    heapq.heapify(heap)
    for _ in range(min(stations, len(order)) - len(starts) + 1):
        _, start, end = heapq.heappop(heap)
        middle = min(max(int(np.searchsorted(running, (running[start] + running[end]) // 2)), start + 1), end - 1)
        opens[middle] = True
        for a, b in ((start, middle), (middle, end)):
            if b - a > 1:
                heapq.heappush(heap, (running[a] - running[b], a, b))
    result = np.empty_like(assignment)
    result[order] = np.cumsum(opens) - 1
    return result
