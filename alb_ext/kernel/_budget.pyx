"""Limits on time and work, and the one place where loops without the GIL notice Ctrl-C."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t

cdef int64_t WORK_BETWEEN_CHECKS = 20000
cdef double SECONDS_BETWEEN_POLLS = 0.02


cdef extern from "clock.h":
    double now "alb_seconds"() noexcept nogil


@cython.final
cdef class Budget:
    """`watcher` is called about 50 times a second, with the GIL, and ends the work by returning True."""

    def __cinit__(self, seconds=None, work=None, watcher=None):
        self.started = now()
        self.seconds = INFINITY if seconds is None else seconds
        self.work_limit = INT64_MAX if work is None else work
        self.next_poll = self.started + SECONDS_BETWEEN_POLLS
        self.watcher = watcher

    cdef double time_share(self) noexcept nogil:
        return min((now() - self.started) / self.seconds, 1.0) if self.seconds > 0 else 1.0

    cdef void check(self) noexcept nogil:
        cdef double time = now()
        self.next_check = min(self.work + WORK_BETWEEN_CHECKS, self.work_limit)
        self.share = max((time - self.started) / self.seconds, <double>self.work / self.work_limit)
        if self.work >= self.work_limit or time - self.started >= self.seconds:
            self.exhausted = True
        if time >= self.next_poll and not self.exhausted:
            self.next_poll = time + SECONDS_BETWEEN_POLLS
            with gil:
                self.poll()

    cdef void poll(self) noexcept:
        try:
            PyErr_CheckSignals()
            if self.watcher is not None and self.watcher():
                self.exhausted = True
        except BaseException as error:
            self.error = error
            self.exhausted = True

    def charge(self, int64_t work):
        """Spend from Python; true once the work must stop."""
        self.next_check = 0
        return self.spend(work)
