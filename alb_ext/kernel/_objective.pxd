cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t

from alb_ext.kernel._graph cimport Graph


cdef enum Goal:
    EQUATION_7  # stations x smoothness
    STATIONS  # fewer stations, then smoother
    PACKING  # fewer stations, then the idle time gathered in few of them
    CYCLE_TIME  # SALBP-2: a shorter cycle, then smoother


cdef class Rules:
    # Takes over the decoding where a line has rules. A sequence that breaks one scores worse than any that does not.
    cdef int64_t size  # of the sequence scored last; the most that fits 64 bits if it broke a rule
    cdef int64_t shortest  # no cycle time is below this
    cdef int64_t work  # of the last call

    cdef double score(self, const int* sequence, Goal goal) noexcept nogil
    cdef double worst(self, Goal goal) noexcept nogil
    cdef const int* fill(self, const int* order, int64_t capacity) noexcept nogil


cdef inline double fitness_of(
    Goal goal, int operators, double fullest, double idle_squares, double cycle, double unit
) noexcept nogil:
    """Of a balance that keeps its rules."""
    cdef double spread = 0.5 * sqrt(idle_squares / operators) / cycle  # from 0 to 1/2
    if goal == CYCLE_TIME:
        return fullest * (1 + 1e-9 * spread) * unit
    if goal == EQUATION_7:
        return operators * sqrt(idle_squares) * unit
    return operators + (0.5 - spread if goal == PACKING else spread)


cdef inline double worst_fitness(Goal goal, double too_many, double longest_cycle, double unit) noexcept nogil:
    """No balance that keeps its rules is worse, if none has `too_many` operators."""
    if goal == CYCLE_TIME:
        return longest_cycle * unit
    return too_many * sqrt(too_many) * longest_cycle * unit if goal == EQUATION_7 else too_many


@cython.final
cdef class Objective:
    # Cuts a feasible sequence of tasks into stations, and scores it. Lower is better.
    cdef readonly Graph graph
    cdef readonly Rules rules  # None for the simple problem
    cdef Goal goal
    cdef int64_t cycle  # for CYCLE_TIME, that of the sequence scored last
    cdef int64_t margin  # 1 where a load must stay below the cycle time, else 0
    cdef int station_limit  # for CYCLE_TIME
    cdef double unit  # of a tick, in the line's own time
    cdef int64_t size  # the station count, or the cycle time, of the sequence scored last
    cdef int64_t[::1] running_time

    cdef double score(self, const int* sequence) noexcept nogil
    cdef int cut(self, const int* sequence, double* idle_squares) noexcept nogil
    cdef bint is_narrow(self) noexcept nogil
    cdef int cut_narrow(self, const int* sequence, double* idle_squares) noexcept nogil
    cdef int64_t shortest_cycle(self, const int* sequence) noexcept nogil
    cdef int64_t cycle_bound(self) noexcept nogil
    cdef double worst(self) noexcept nogil

    cdef inline double value(self, double stations, double idle_squares) noexcept nogil:
        if self.goal == EQUATION_7:
            return stations * (sqrt(idle_squares) * self.unit)
        cdef double spread = 0.5 * sqrt(idle_squares / stations) / max(self.cycle, 1)  # from 0 to 1/2
        if self.goal == STATIONS:
            return stations + spread
        if self.goal == PACKING:
            return stations + 0.5 - spread
        return (self.cycle + spread) * self.unit

    cdef inline double cycle_value(self, int stations, double idle_squares) noexcept nogil:
        """For CYCLE_TIME, where the stations that a sequence leaves empty count too."""
        cdef double empty = self.station_limit - stations
        return self.value(self.station_limit, idle_squares + empty * (<double>self.cycle * self.cycle))

    cdef inline void values(self, const int* stations, const double* squares, double* out, int count) noexcept nogil:
        cdef int at
        cdef double unit = self.unit
        if self.goal == EQUATION_7:  # apart from the others, so that the compiler takes the roots as a vector
            for at in range(count):
                out[at] = stations[at] * (sqrt(squares[at]) * unit)
        else:
            for at in range(count):
                out[at] = self.value(stations[at], squares[at])
