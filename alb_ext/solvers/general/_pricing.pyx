"""The heaviest loads that one station can take, for the LP of covering.py."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._bits cimport add
from alb_ext.kernel._budget cimport Budget
from alb_ext.solvers.general._loads cimport LoadRequest, Loads, LoadVisitor
from alb_ext.solvers.general._problem_data cimport NEVER, TIME, ProblemData

import numpy as np


@cython.final
cdef class _Heaviest(LoadVisitor):
    cdef list loads

    cdef void take(self, const int* nodes, int count, int64_t weight) noexcept nogil:
        self.floor = weight
        with gil:
            self.loads.append([nodes[at] for at in range(count)])


def heavier_loads(
    ProblemData data not None, weights, order, int operators, int64_t floor, int64_t steps, Budget budget not None
):
    """Ever heavier loads above `floor`, and whether none is heavier than the last. `data` has no arcs or places."""
    cdef Loads loads = Loads(data, None, weights, np.zeros(data.size, np.intc))
    cdef _Heaviest visitor = _Heaviest()
    cdef uint64_t[::1] everything = np.zeros(data.size // 64 + 1, np.uint64)
    cdef int node
    cdef bint is_complete
    cdef LoadRequest request = LoadRequest(
        place=0,
        operators=operators,
        passed=1,
        operators_after=NEVER,
        moves_left=-1,
        most_idle=data.limits[operators, TIME],
        steps=steps,
    )
    for node in range(data.size):
        add(&everything[0], node)
    loads.by_weight, loads.budget, visitor.loads, visitor.floor = order, budget, [], floor
    with nogil:
        loads.begin(&everything[0])
        is_complete = loads.enumerate(request, visitor)
    return visitor.loads, is_complete
