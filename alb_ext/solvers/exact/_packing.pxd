cimport cython
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._budget cimport Budget
from alb_ext.solvers.exact._model cimport Model


cdef enum:
    FULL_PRICE = 65536  # of a station


@cython.final
cdef class PackingLP:
    # The bin-packing relaxation of Gilmore and Gomory, by column generation. What it yields is a price for each task
    # such that no load is worth more than FULL_PRICE. That is checked in integers, so an error of rounding in the
    # simplex method can weaken a bound but never make it wrong.
    cdef int task_count, capacity
    cdef int[::1] size_of  # each task's time, scaled down where the cycle is long
    cdef int[::1] prices  # the result
    cdef int kinds  # the distinct sizes in the problem at hand
    cdef int[::1] sizes, demand, worth, best_value, room
    cdef double[::1] inverse  # of the basis, a column after a column
    cdef double[::1] amounts, duals, direction

    cdef int gather(self, const uint64_t* tasks) noexcept nogil
    cdef int first_fit(self) noexcept nogil
    cdef bint exceeds(self, const uint64_t* tasks, int stations, Budget budget) noexcept nogil
    cdef double solve(self, int stations, Budget budget) noexcept nogil
    cdef double enter_exchange(self) noexcept nogil
    cdef int64_t fill_knapsack(self) noexcept nogil
    cdef double enter_pattern(self) noexcept nogil
    cdef void add_to_direction(self, int kind, double times) noexcept nogil
    cdef int64_t pivot(self, double reduced_cost) noexcept nogil
