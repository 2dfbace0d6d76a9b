# For a beam whose stations each keep to one family of tasks. families.py says what those are.

@cython.final
cdef class Families:
    cdef const int[::1] family_of
    cdef const int64_t[::1] times
    cdef int64_t[::1] time_left  # [family]
    cdef int64_t cycle, stations  # the latter is a lower bound for the tasks that are left

    def __cinit__(self, family_of, times, int64_t cycle):
        self.family_of, self.times, self.cycle = family_of, times, cycle
        self.time_left = np.zeros(family_of.max() + 1, np.int64)

    cdef inline void survey(self, const uint64_t* tasks_left) noexcept nogil:
        cdef int task, family
        self.time_left[:] = 0
        for task in range(self.family_of.shape[0]):
            self.time_left[self.family_of[task]] += self.times[task] * has(tasks_left, task)
        self.stations = 0
        for family in range(self.time_left.shape[0]):
            self.stations += self.stations_for(self.time_left[family])

    cdef inline int64_t stations_after(self, const int* load, int length) noexcept nogil:
        """A lower bound on the stations for the surveyed tasks, without those of this load."""
        cdef int64_t before = self.time_left[self.family_of[load[0]]], after = before
        cdef int at
        for at in range(length):
            after -= self.times[load[at]]
        return self.stations - self.stations_for(before) + self.stations_for(after)

    cdef inline int64_t stations_for(self, int64_t time) noexcept nogil:
        return (time + self.cycle - 1) // self.cycle
