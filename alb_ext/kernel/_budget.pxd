cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class Budget:
    # What one thread may still spend. A unit of work is a few nanoseconds, and is counted the same on every machine.
    cdef readonly int64_t work
    cdef readonly bint exhausted
    cdef readonly object error  # what a signal handler or the watcher raised
    cdef double share  # of the time or the work, whichever is more, that had gone at the last check
    cdef int64_t work_limit, next_check
    cdef double started, seconds, next_poll
    cdef object watcher

    cdef double time_share(self) noexcept nogil  # the share of the time limit that has gone
    cdef void check(self) noexcept nogil
    cdef void poll(self) noexcept

    cdef inline bint spend(self, int64_t work) noexcept nogil:
        """True once the work must stop."""
        self.work += work
        if self.work >= self.next_check:
            self.check()
        return self.exhausted
