"""The heaviest loads that one station can take, for the LP of covering.py."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._bits cimport add
from alb_ext.kernel._budget cimport Budget
from alb_ext.solvers.general._loads cimport Loads, Station, Taker
from alb_ext.solvers.general._plant cimport NEVER, TIME, Plant

import numpy as np


@cython.final
cdef class _Heaviest(Taker):
    cdef list loads

    cdef void take(self, const int* nodes, int count, int64_t weight) noexcept nogil:
        self.floor = weight
        with gil:
            self.loads.append([nodes[at] for at in range(count)])


def heavier_loads(
    Plant plant not None, weights, order, int operators, int64_t floor, int64_t steps, Budget budget not None
):
    """Ever heavier loads above `floor`, and whether none is heavier than the last. `plant` has no arcs or places."""
    cdef Loads loads = Loads(plant, None, weights, np.zeros(plant.size, np.intc))
    cdef _Heaviest taker = _Heaviest()
    cdef uint64_t[::1] everything = np.zeros(plant.size // 64 + 1, np.uint64)
    cdef int node
    cdef bint is_complete
    for node in range(plant.size):
        add(&everything[0], node)
    loads.by_weight, loads.budget, taker.loads, taker.floor = order, budget, [], floor
    with nogil:
        loads.begin(&everything[0])
        is_complete = loads.enumerate(Station(0, operators, 1, NEVER, -1, plant.limits[operators, TIME], steps), taker)
    return taker.loads, is_complete
