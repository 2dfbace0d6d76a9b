cimport cython
from libc.stdint cimport int64_t


cdef enum:
    SLOTS = 3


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
    # A task's first successors again, padded with stand-ins from `size` up. A loop of a fixed length over these saves
    # a mispredicted branch for most tasks.
    cdef const int[:, ::1] slots
    cdef const int[::1] predecessor_counts  # the stand-ins have too many ever to be ready
    cdef int source_count  # the tasks without predecessors, which come first in `order`
    cdef object arcs, _mirror, _follower_totals

    cdef void sort_topologically(self, int[::1] order, int[::1] waiting, int[::1] level) noexcept nogil
