from libc.stdint cimport int64_t

from alb_ext.kernel._objective cimport Goal, Rules


cdef class Cutting(Rules):
    # A metaheuristic's decoder for people or for schedules. A subclass cuts a sequence into stations, and fills one.
    cdef int64_t cycle, loosest  # that which is tried, and one that is as good as no limit
    cdef int operator_limit, ceiling  # the first is 0 where the cycle is given
    cdef double unit
    # The last cut:
    cdef int operators, breaches
    cdef int64_t fullest
    cdef double squares
    cdef int[::1] record  # for each station: how many numbers it has, and those
    cdef int recorded

    cdef void cut(self, const int* sequence) noexcept nogil
    cdef void cut_afresh(self, const int* sequence) noexcept nogil
    cdef void cut_shortest(self, const int* sequence) noexcept nogil
    cdef double worst_feasible(self, Goal goal) noexcept nogil
