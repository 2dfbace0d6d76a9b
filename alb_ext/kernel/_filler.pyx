"""Filling stations by priority, from either end.

Sets of tasks are held as bits, by rank. So the most urgent task that is ready and fits is the lowest bit that two
sets share.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from alb_ext.kernel._bits cimport add, lowest_bit, remove
from alb_ext.kernel._packed_tasks cimport PackedTask, pack_tasks
from alb_ext.kernel._graph cimport SLOTS, Graph
from alb_ext.kernel._time_ranks cimport TimeRanks
from alb_ext.kernel._objective cimport Rules

import numpy as np


cdef class Filling:
    def __cinit__(self, Graph graph not None, bint tops_up):
        self.time_ranks, self.tops_up = TimeRanks(graph), tops_up

    cdef void fill(self, Graph graph, const int* order, int* out, int step, int64_t capacity) noexcept nogil:
        pass


include "_short_filling.pxi"
include "_long_filling.pxi"


@cython.final
cdef class Filler:
    def __cinit__(self, Graph graph not None, bint tops_up=False, Rules rules=None):
        self.rules, self.forward, self.backward = rules, graph, graph.mirror()
        self.filling = ShortFilling(graph, tops_up) if graph.size <= SHORT else LongFilling(graph, tops_up)
        self.sequence = np.zeros(graph.size, np.intc)
        self.work = graph.size * (8 + graph.size // 256)

    def sequence_for(self, const int[::1] order not None, int64_t capacity, bint from_back=False):
        if not np.array_equal(np.sort(order), np.arange(self.forward.size)):
            raise ValueError("the order does not match the line")
        self.fill(&order[0], from_back, capacity)
        return np.array(self.sequence)

    cdef const int* fill(self, const int* order, bint from_back, int64_t capacity) noexcept nogil:
        cdef int last = self.forward.size - 1
        if self.rules is not None:
            memcpy(&self.sequence[0], self.rules.fill(order, capacity), (last + 1) * sizeof(int))
            self.work = self.rules.work
        elif from_back:
            self.filling.fill(self.backward, order + last, &self.sequence[last], -1, capacity)
        else:
            self.filling.fill(self.forward, order, &self.sequence[0], 1, capacity)
        return &self.sequence[0]
