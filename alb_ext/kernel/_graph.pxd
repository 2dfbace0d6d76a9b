cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class Graph:
    # A line without its cycle time, as compiled code sees it: tasks are 0 .. size - 1, and times are in ticks.
    cdef readonly int size
    cdef readonly int depth  # the number of arcs on the longest path
    cdef readonly int64_t total, longest
    cdef const int64_t[::1] times
    cdef const int[::1] order  # topological, level by level
    # The predecessors of j are predecessors[first_predecessor[j]:first_predecessor[j + 1]]; likewise successors.
    cdef const int[::1] first_predecessor, predecessors, first_successor, successors
    cdef object arcs, _mirror, _follower_totals

    cdef void sort_topologically(self, int[::1] order, int[::1] waiting, int[::1] level) noexcept nogil
