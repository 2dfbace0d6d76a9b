"""Counting the tasks that fit a room."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t

from alb_ext.kernel._graph cimport Graph

import numpy as np

cdef int INDEX_BITS = 12  # so that the index stays in the nearest cache


@cython.final
cdef class TimeRanks:
    def __cinit__(self, Graph graph not None):
        cdef const int[::1] order = np.argsort(graph.time_array(), kind="stable").astype(np.intc)
        cdef int64_t[::1] rising = np.empty(graph.size + 1, np.int64)
        cdef int[::1] time_rank = np.empty(graph.size, np.intc), index
        cdef int at, count = 0
        for at in range(graph.size):
            rising[at] = graph.times[order[at]]
        rising[graph.size] = INT64_MAX
        for at in range(graph.size):
            count = count_within(rising, rising[at], count)
            time_rank[order[at]] = count
        self.longest, self.shift = graph.longest, max(int(graph.longest).bit_length() - INDEX_BITS, 0)
        index, count = np.empty((self.longest >> self.shift) + 1, np.intc), 0
        for at in range(index.shape[0]):
            count = index[at] = count_within(rising, <int64_t>at << self.shift, count)
        self.shortest_first, self.times, self.time_rank, self.index = order, rising, time_rank, index


cdef inline int count_within(const int64_t[::1] rising, int64_t room, int at_least) noexcept nogil:
    while at_least < rising.shape[0] - 1 and rising[at_least] <= room:
        at_least += 1
    return at_least
