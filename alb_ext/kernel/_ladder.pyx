"""Counting the tasks that fit a room."""

cimport cython
from libc.stdint cimport INT64_MAX

from alb_ext.kernel._graph cimport Graph

import numpy as np

cdef int INDEX_BITS = 12  # so that the index stays in the nearest cache


@cython.final
cdef class Ladder:
    def __cinit__(self, Graph graph not None):
        times = graph.time_array()
        order = np.argsort(times, kind="stable")
        rising = times[order]
        self.longest, self.shift = graph.longest, max(int(graph.longest).bit_length() - INDEX_BITS, 0)
        least_rooms = np.arange((self.longest >> self.shift) + 1, dtype=np.int64) << self.shift
        self.shortest_first, self.times = order.astype(np.intc), np.append(rising, INT64_MAX)
        self.rung = np.searchsorted(rising, times, "right").astype(np.intc)
        self.index = np.searchsorted(rising, least_rooms, "right").astype(np.intc)
