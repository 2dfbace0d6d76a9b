"""The precedence graph in flat arrays."""

cimport cython
from libc.stdint cimport INT32_MAX, int64_t, uint64_t

from alb_ext.kernel._bits cimport add, lowest_bit

import numpy as np


def _adjacency(owners, others, size):
    first = np.zeros(size + 1, np.intc)
    np.cumsum(np.bincount(owners, minlength=size), out=first[1:])
    return first, np.ascontiguousarray(others[np.lexsort((others, owners))])


def _slots(const int[::1] first, const int[::1] successors):
    cdef int task, slot, size = first.shape[0] - 1
    cdef int[:, ::1] slots = np.empty((size, SLOTS), np.intc)
    for task in range(size):
        for slot in range(SLOTS):
            slots[task, slot] = successors[first[task] + slot] if first[task] + slot < first[task + 1] else size + slot
    return slots


@cython.final
cdef class Graph:
    def __cinit__(self, times, arcs):
        ticks = np.array(times, np.int64)
        self.arcs = np.array(arcs, np.intc).reshape(-1, 2)
        self.times, self.size, self.total, self.longest = ticks, len(ticks), ticks.sum(), ticks.max()
        before, after = self.arcs.T
        self.first_predecessor, self.predecessors = _adjacency(after, before, self.size)
        self.first_successor, self.successors = _adjacency(before, after, self.size)
        counts = np.diff(self.first_predecessor)
        self.slots, self.source_count = _slots(self.first_successor, self.successors), np.count_nonzero(counts == 0)
        self.predecessor_counts = np.concatenate([counts, np.full(SLOTS, INT32_MAX, np.intc)])
        order = np.full(self.size, -1, np.intc)
        self.sort_topologically(order, counts, np.zeros(self.size, np.intc))
        if order.min() < 0:
            raise ValueError("the graph has a loop")
        self.order = order

    cdef void sort_topologically(self, int[::1] order, int[::1] waiting, int[::1] level) noexcept nogil:
        cdef int task, after, arc, done = 0, found = 0
        for task in range(self.size):
            if waiting[task] == 0:
                order[found] = task
                found += 1
        while done < found:
            task = order[done]
            done += 1
            self.depth = max(self.depth, level[task])
            for arc in range(self.first_successor[task], self.first_successor[task + 1]):
                after = self.successors[arc]
                level[after] = max(level[after], level[task] + 1)
                waiting[after] -= 1
                if waiting[after] == 0:
                    order[found] = after
                    found += 1

    def time_array(self):
        return np.array(self.times)

    def order_array(self):
        return np.array(self.order)

    def arc_array(self):
        return self.arcs.copy()

    def mirror(self):
        """The same tasks with every arc turned round."""
        if self._mirror is None:
            self._mirror = Graph(self.times, self.arcs[:, ::-1])
        return self._mirror

    def followers(self):
        """A bit matrix: row j holds every task that must come after j."""
        matrix = np.zeros((self.size, (self.size + 63) // 64), np.uint64)
        cdef uint64_t[:, ::1] rows = matrix
        cdef int at, task, after, arc, word
        with nogil:
            for at in range(self.size - 1, -1, -1):
                task = self.order[at]
                for arc in range(self.first_successor[task], self.first_successor[task + 1]):
                    after = self.successors[arc]
                    add(&rows[task, 0], after)
                    for word in range(rows.shape[1]):
                        rows[task, word] |= rows[after, word]
        return matrix

    def follower_totals(self):
        """For each task, the number of its followers and their total time."""
        if self._follower_totals is None:
            matrix = self.followers()
            self._follower_totals = np.bitwise_count(matrix).sum(axis=1, dtype=np.int64), _row_times(matrix, self.times)
        return self._follower_totals


def _row_times(const uint64_t[:, ::1] rows, const int64_t[::1] times):
    totals = np.zeros(rows.shape[0], np.int64)
    cdef int64_t[::1] total = totals
    cdef int64_t[::1] byte_time = np.zeros(256, np.int64)
    cdef int first, byte, task, row
    with nogil:
        # Eight tasks at a time, through a table of the 256 sums that they can make.
        for first in range(0, <int>times.shape[0], 8):
            for byte in range(1, 256):
                task = first + lowest_bit(byte)
                byte_time[byte] = byte_time[byte & (byte - 1)] + (times[task] if task < times.shape[0] else 0)
            for row in range(rows.shape[0]):
                total[row] += byte_time[(rows[row, first >> 6] >> (first & 63)) & 255]
    return totals
