"""The memory of a search's stations. _station.pxd has what is done with them."""

cimport cython

from alb_ext.solvers.general._problem_data cimport ProblemData

import numpy as np


@cython.final
cdef class StationMemory:
    def __cinit__(self, ProblemData data not None, int count):
        """For so many stations, which start empty. A spare column keeps each array from having no elements."""
        self.station_of = np.full(data.size, NOWHERE, np.intc)
        self.loads = np.zeros((count, data.amount_count), np.int64)
        self.value_uses = np.zeros((count, data.limit_of_value.shape[0] + 1), np.uint16)
        self.distinct_counts = np.zeros((count, data.distinct_limits.shape[0] + 1), np.intc)
