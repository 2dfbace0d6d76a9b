cimport cython
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._objective cimport Rules


@cython.final
cdef class Filler:
    # The priority decoder: a station takes the most urgent ready task that fits, until none does.
    cdef bint tops_up  # whether a station's last task then gives way to the longest ready one that fits instead
    cdef Rules rules  # if given, they do the filling, from the front
    cdef Graph forward, backward
    cdef int[::1] rank, waiting, sequence
    cdef uint64_t[::1] ready, untried  # by rank
    cdef int first_untried, step
    cdef const int* order
    cdef const int64_t* times
    cdef int64_t work  # of the last call

    # `order` lists the tasks, the most urgent first; from the back, it is read backwards. Returns a feasible sequence.
    cdef const int* fill(self, const int* order, bint from_back, int64_t capacity) noexcept nogil
    cdef void fill_from(self, Graph graph, const int* order, int step, int64_t capacity, int* out) noexcept nogil
    cdef int most_urgent(self, int64_t room) noexcept nogil
    cdef int longer_than(self, Graph graph, int last, int64_t room) noexcept nogil
    cdef void place(self, Graph graph, int task) noexcept nogil
    cdef void take_back(self, Graph graph, int task) noexcept nogil


cdef inline bint starts_at_back(int direction, int64_t member) noexcept nogil:
    """Directions are forward, backward and both; in both, every second member of a population starts at the back."""
    return direction == 1 or (direction == 2 and member & 1)
