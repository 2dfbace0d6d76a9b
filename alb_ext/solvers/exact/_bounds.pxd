cimport cython
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._budget cimport Budget
from alb_ext.solvers.exact._model cimport Model
from alb_ext.solvers.exact._packing cimport PackingLP


cdef enum:
    FIXED = 9  # weightings known from the start, which end with these three:
    BY_THRESHOLD = 6
    BY_PACKING = 7
    BY_COVERING = 8
    WEIGHTINGS = 32  # the others are the latest prices with which the LP refuted a state


@cython.final
cdef class Bounds:
    # Decides whether the tasks that remain may still fit. A weighting gives each task a weight such that no load weighs
    # more than its capacity; so the total weight bounds the stations, just as the total time does.
    cdef Model model
    cdef int[:, ::1] weights  # [task, weighting]
    cdef int capacity[WEIGHTINGS]
    cdef int totals[WEIGHTINGS]  # of the tasks that admits() saw last
    cdef int64_t total_time
    cdef const int[:, ::1] by_tail  # for each end, the tasks with the longest tails first
    cdef const int[::1] long_tasks  # those over a third of the cycle, longest first
    cdef int64_t[::1] long_times
    cdef PackingLP packing  # None where the LP was not worth solving for the whole line
    cdef int64_t packing_work, packing_tries, packing_hits

    cdef bint admits(self, const uint64_t* remaining, int end, int horizon, int stations) noexcept nogil
    cdef bint totals_fit(self, int stations) noexcept nogil
    cdef int paired(self, const uint64_t* remaining) noexcept nogil
    cdef bint admits_load(self, const int* tasks, int count, int stations) noexcept nogil
    # Every test, for a state that admits() has just passed. The LP gets a share of `work`, the search's total so far.
    cdef bint refutes(self, const uint64_t* remaining, int stations, int64_t work, Budget budget) noexcept nogil
    cdef bint packing_refutes(self, const uint64_t* remaining, int stations, Budget budget) noexcept nogil
