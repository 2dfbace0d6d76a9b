cimport cython
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._graph cimport Graph


cdef enum:
    FRONT = 0
    BACK = 1


@cython.final
cdef class End:
    # The line as seen from one end, whatever the cycle time.
    cdef readonly Graph graph  # its arcs lead away from this end
    cdef const uint64_t[:, ::1] followers
    cdef const uint64_t[:, ::1] dominators  # row j: the tasks that precede every follower of j
    cdef const int64_t[::1] follower_count


@cython.final
cdef class Model:
    # The line at one cycle time. It has the same feasible balances as the line itself.
    cdef readonly End front, back
    cdef readonly int size, words
    cdef readonly int64_t cycle, total
    cdef int64_t[::1] times  # raised where idle time cannot be avoided
    cdef int[:, ::1] tails  # [end, j]: the fewest stations from that of j to the other end, its own included

    cdef void raise_times(self, uint64_t[:, ::1] sums) noexcept nogil
    cdef bint can_share(self, int first, int second) noexcept nogil
