"""The rules on what a station may hold, and where, as arrays. A node is one task, or several that are merged."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._graph import Graph
from alb_ext.model.constraints import DifferentStations, DistinctLimit, SameStation
from alb_ext.model.view import LineView
from alb_ext.solvers.general.groups import groups

NEVER = 1 << 20
_MOST_AMOUNT = 10**13  # of a limit; a larger one is rounded with its amounts, so that no true balance is lost
Ints = NDArray[np.intc]


def groups_of(line: LineView) -> list[int]:
    """For each task, the number of the group that must share its station."""
    pairs = [(line.index[each.first], line.index[each.second]) for each in line.constraints_of(SameStation)]
    return groups(len(line.tasks), pairs, () if line.is_u or line.carries_bundles else line.arcs)


def as_lists(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Where each list starts, and all their items in a row."""
    starts = np.cumsum([0, *map(len, lists)]).astype(np.intc)
    return starts, np.array([item for own in lists for item in own], np.intc)


class StationRules:
    def __init__(self, line: LineView, node_of: Sequence[int], graph: Graph) -> None:
        self._line, self._node_of, self._size = line, node_of, graph.size
        self._add_kinds()
        self._add_totals()
        self._add_pairs()
        self._add_places(graph)
        has_groups = self.group_size.max() > 1
        self.has_limits = bool(has_groups or len(self.most_kinds) or len(self.most_amounts) or len(self.apart[1]))

    def _add_kinds(self) -> None:
        limits, numbers = self._line.constraints_of(DistinctLimit), dict[tuple[int, str], int]()
        kinds: list[dict[int, None]] = [{} for _ in range(self._size)]
        for column, limit in enumerate(limits):
            for task, value in limit.values.items():
                kinds[self._node_of[self._line.index[task]]][numbers.setdefault((column, value), len(numbers))] = None
        self.kinds = as_lists([list(own) for own in kinds])
        self.column_of = np.array([column for column, _ in numbers], np.intc)
        self.most_kinds = np.array([limit.limit for limit in limits], np.intc)

    def _add_totals(self) -> None:
        limits, self.is_rounded = self._line.station_sums, False
        self.amounts = np.zeros((self._size, len(limits)), np.int64)
        self.most_amounts = np.zeros(len(limits), np.int64)
        for column, limit in enumerate(limits):
            most = int(limit.limit / limit.amounts.unit)
            divisor = most // _MOST_AMOUNT + 1
            self.is_rounded |= divisor > 1
            self.most_amounts[column] = most // divisor
            own = [amount // divisor if amount <= most else most // divisor + 1 for amount in limit.amounts.times]
            np.add.at(self.amounts[:, column], list(self._node_of), own)

    def _add_pairs(self) -> None:
        line, apart = self._line, [list[int]() for _ in range(self._size)]
        self.is_impossible = np.zeros(self._size, bool)
        for pair in line.constraints_of(DifferentStations):
            one, other = (self._node_of[line.index[task]] for task in pair.named_tasks)
            apart[one].append(other)
            apart[other].append(one)
            self.is_impossible[one] |= one == other
        self.apart = as_lists(apart)
        self.group_of = np.zeros(self._size, np.intc)
        self.group_of[list(self._node_of)] = groups_of(line)
        self.group_size = np.bincount(self.group_of).astype(np.intc)

    def _add_places(self, graph: Graph) -> None:
        """A node is `due` by the last place that it, and all that follows it, allows."""
        places: dict[int, int] = {}
        for task, bits in self._line.allowed_places.items():
            places[self._node_of[task]] = places.get(self._node_of[task], -1) & bits
        self.has_places, count = bool(places), max((bits.bit_length() for bits in places.values()), default=0)
        self.row_of, self.due = np.full(self._size, -1, np.intc), np.full(self._size, NEVER, np.intc)
        self.allowed, opening = np.zeros((len(places), count // 64 + 1), np.uint64), 0
        for row, (node, bits) in enumerate(places.items()):
            self.row_of[node], self.due[node] = row, bits.bit_length() - 1
            self.allowed[row] = np.frombuffer(bits.to_bytes(8 * (count // 64 + 1), "little"), "<u8")
            opening |= bits & ~(bits << 1)
        self.opens = np.array([opening >> place & 1 for place in range(count)], np.uint8)
        if places:
            rank = np.argsort(graph.order_array())
            for before, after in sorted(graph.arc_array().tolist(), key=lambda arc: -rank[arc[0]]):
                self.due[before] = min(self.due[before], self.due[after])

    @property
    def least_stations(self) -> int:
        """That the totals and the kinds ask for, whatever the time."""
        by_totals = -(-self.amounts.sum(axis=0, dtype=object) // np.maximum(self.most_amounts, 1))
        by_kinds = -(-np.bincount(self.column_of, minlength=len(self.most_kinds)) // self.most_kinds)
        return int(max([1, *by_totals, *by_kinds]))

    @property
    def urgency(self) -> NDArray[np.float64]:
        """From 1 for a node that is due at once, down to 0 for one that is never due."""
        return np.clip(1 - self.due / (len(self.opens) + 1), 0, 1)
