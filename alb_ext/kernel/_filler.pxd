cimport cython
from libc.stdint cimport int64_t

from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._time_ranks cimport TimeRanks
from alb_ext.kernel._objective cimport Rules


cdef class Filling:
    # The work of a Filler on a simple line. A task's rank is its place in the order of urgency.
    cdef TimeRanks time_ranks
    cdef bint tops_up

    # `order` and `out` are both walked by `step`, which is 1 or -1.
    cdef void fill(self, Graph graph, const int* order, int* out, int step, int64_t capacity) noexcept nogil


@cython.final
cdef class Filler:
    # The priority decoder: a station takes the most urgent ready task that fits, until none does. If it tops up, a
    # station's last task, unless that is also its first, then gives way to the longest ready one that fits instead.
    cdef Rules rules  # if given, they do the filling, from the front
    cdef Filling filling
    cdef Graph forward, backward
    cdef int[::1] sequence
    cdef int64_t work  # of the last call

    # `order` lists the tasks, the most urgent first; from the back, it is read backwards. Returns a feasible sequence.
    cdef const int* fill(self, const int* order, bint from_back, int64_t capacity) noexcept nogil


cdef inline bint starts_at_back(int direction, int64_t member) noexcept nogil:
    """Directions are forward, backward and both; in both, every second member of a population starts at the back."""
    return direction == 1 or (direction == 2 and member & 1)
