cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t


cdef enum:
    NEVER = 1 << 20  # the due place of a node that may be anywhere


@cython.final
cdef class Contents:
    # One station under the rules on what it may hold, and where. contents.py explains the arrays.
    cdef bint has_limits, has_places
    cdef const int[::1] first_kind, kinds, column_of, most_kinds, first_apart, apart, group_of, group_size, row_of, due
    cdef const int64_t[:, ::1] amounts
    cdef const int64_t[::1] most_amounts
    cdef const uint64_t[:, ::1] allowed
    cdef const uint8_t[::1] opens
    cdef int[::1] holders, kind_count, blocked, members
    cdef int64_t[::1] totals
    cdef int open_groups  # of which the station has some tasks, but not all

    cdef bint keeps_limits(self, int node) noexcept nogil
    cdef void count(self, int node, int change) noexcept nogil
    cdef int earliest_due(self, const uint64_t* nodes) noexcept nogil

    cdef inline bint allows(self, int node, int place) noexcept nogil:
        if not self.has_places or self.row_of[node] < 0:
            return True
        return 0 <= place < self.opens.shape[0] and self.allowed[self.row_of[node], place >> 6] >> (place & 63) & 1

    cdef inline bint admits(self, int node, int place) noexcept nogil:
        return self.allows(node, place) and (not self.has_limits or self.keeps_limits(node))

    cdef inline bint is_in_a_group(self, int node) noexcept nogil:
        return self.has_limits and self.group_size[self.group_of[node]] > 1

    cdef inline void add(self, int node) noexcept nogil:
        if self.has_limits:
            self.count(node, 1)

    cdef inline void remove(self, int node) noexcept nogil:
        if self.has_limits:
            self.count(node, -1)

    cdef inline int next_place(self, int place) noexcept nogil:
        """The next one after this that allows some node which the place before it does not; or NEVER + 1.

        A station at any other place could stand one place earlier, and lose nothing.
        """
        for place in range(place + 1, <int>self.opens.shape[0]):
            if self.opens[place]:
                return place
        return NEVER + 1
