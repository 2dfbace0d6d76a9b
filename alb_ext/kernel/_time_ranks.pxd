cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t


@cython.final
cdef class TimeRanks:
    # The tasks in order of time, so that "fits this room" becomes a comparison of two small numbers.
    cdef const int[::1] shortest_first
    cdef const int[::1] time_rank  # of a task: how many tasks are no longer than it
    cdef const int64_t[::1] times  # in rising order, and then one that fits nowhere
    cdef const int[::1] index  # [room >> shift]: at least this many tasks fit
    cdef int shift
    cdef int64_t longest

    cdef inline Py_ssize_t within(self, int64_t room) noexcept nogil:
        """How many tasks fit. A task is one of them if its rank is no higher than that."""
        if room < 0:
            return 0
        room = min(room, self.longest)
        if self.shift == 0:
            return self.index[room]
        cdef Py_ssize_t count = self.index[room >> self.shift]
        while self.times[count] <= room:
            count += 1
        return count

    cdef inline void each_within(self, const uint32_t* rooms, uint8_t* counts, int size) noexcept nogil:
        cdef const int* index = &self.index[0]
        cdef uint32_t longest = self.longest
        cdef Py_ssize_t at
        if self.shift:
            for at in range(size):
                counts[at] = self.within(rooms[at])
        else:
            for at in range(size):
                counts[at] = index[min(rooms[at], longest)]
