"""Station packing and the objective functions, for one sequence at a time."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from alb_ext.kernel._graph cimport Graph

import numpy as np

GOALS = {"equation7": EQUATION_7, "stations": STATIONS, "packing": PACKING, "cycle-time": CYCLE_TIME}


cdef class Rules:
    cdef double score(self, const int* sequence, Goal goal) noexcept nogil:
        return 0

    cdef double worst(self, Goal goal) noexcept nogil:
        return 0

    cdef const int* fill(self, const int* order, int64_t capacity) noexcept nogil:
        return order


@cython.final
cdef class Objective:
    def __cinit__(
        self, Graph graph not None, goal, int64_t cycle, double unit, bint strict, int station_limit=1, Rules rules=None
    ):
        self.rules = rules
        self.graph, self.goal, self.cycle, self.unit = graph, GOALS[goal], cycle, unit
        self.margin = strict and self.goal != CYCLE_TIME
        self.station_limit = max(station_limit, 1)
        self.running_time = np.zeros(graph.size + 1, np.int64)

    cdef double score(self, const int* sequence) noexcept nogil:
        cdef double fitness
        if self.rules is not None:
            fitness = self.rules.score(sequence, self.goal)
            self.size = self.rules.size
            return fitness
        if self.goal == CYCLE_TIME:
            self.cycle = self.shortest_cycle(sequence)
        cdef double squares
        cdef int stations = self.cut_narrow(sequence, &squares) if self.is_narrow() else self.cut(sequence, &squares)
        if self.goal == CYCLE_TIME:
            self.size = self.cycle
            return self.cycle_value(stations, squares)
        self.size = stations
        return self.value(stations, squares)

    cdef int cut(self, const int* sequence, double* idle_squares) noexcept nogil:
        """Returns the number of stations."""
        cdef const int64_t* times = &self.graph.times[0]
        cdef int64_t time, cycle = self.cycle, margin = self.margin, idle = cycle - times[sequence[0]]
        cdef double squares = 0, closed  # a double cannot overflow, and is exact up to 2^53
        cdef int at, stations = 1
        cdef bint full
        for at in range(1, self.graph.size):
            time = times[sequence[at]]
            full = time + margin > idle
            closed = idle * full
            squares += closed * closed
            stations += full
            idle = (cycle if full else idle) - time
        idle_squares[0] = squares + <double>idle * idle
        return stations

    cdef bint is_narrow(self) noexcept nogil:
        return self.margin == 0 and self.graph.longest <= self.cycle < 1 << 18 and self.graph.size < 1 << 17

    cdef int cut_narrow(self, const int* sequence, double* idle_squares) noexcept nogil:
        """The same, sooner, where the squares are too small to be rounded."""
        cdef const int64_t* times = &self.graph.times[0]
        cdef int64_t time, left, full, cycle = self.cycle, idle = cycle, squares = 0, stations = 1
        cdef Py_ssize_t at
        for at in range(self.graph.size):
            time = times[sequence[at]]
            left = idle - time
            full = left >> 63
            squares += (idle * idle) & full
            stations -= full
            idle = min(<uint64_t>left, <uint64_t>(cycle - time))
        idle_squares[0] = squares + idle * idle
        return stations

    cdef int64_t cycle_bound(self) noexcept nogil:
        if self.rules is not None:
            return self.rules.shortest
        return max(self.graph.longest, (self.graph.total + self.station_limit - 1) // self.station_limit)

    cdef int64_t shortest_cycle(self, const int* sequence) noexcept nogil:
        """Bisect on the cycle time. Each trial moves a limit to a load that really occurs."""
        cdef int at, start, station, count = self.graph.size
        cdef int64_t* running = &self.running_time[0]
        cdef int64_t trial, fullest, next_useful, low = self.cycle_bound(), high = low + self.graph.longest
        for at in range(count):
            running[at + 1] = running[at] + self.graph.times[sequence[at]]
        while low < high:
            trial, fullest, next_useful, at, station = (low + high) // 2, 0, INT64_MAX, 0, 0
            while station < self.station_limit and at < count:
                start = at
                while at < count and running[at + 1] - running[start] <= trial:
                    at += 1
                fullest = max(fullest, running[at] - running[start])
                if at < count:
                    next_useful = min(next_useful, running[at + 1] - running[start])
                station += 1
            if at == count:
                high = fullest
            else:
                low = next_useful
        return high

    cdef double worst(self) noexcept nogil:
        """More than any sequence scores. A closed station idles no longer than the task that did not fit."""
        cdef double squares = <double>self.cycle * self.cycle, stations = self.graph.size
        cdef int task
        if self.rules is not None:
            return self.rules.worst(self.goal)
        if self.goal == CYCLE_TIME:
            return (self.graph.total + 1) * self.unit
        if self.goal != EQUATION_7:
            return stations + 1
        for task in range(self.graph.size):
            squares += <double>self.graph.times[task] * self.graph.times[task]
        stations = min(stations, 2.0 * self.graph.total / self.cycle + 1)
        return (stations + 1) * sqrt(squares) * self.unit

    def capacity(self):
        """To which stations are filled by priority, before any balance is known."""
        return self.cycle_bound() if self.goal == CYCLE_TIME else self.cycle - self.margin

    def score_loads(self, loads):
        """The score and size of a balance that was not packed along a sequence."""
        stations = len(loads)
        if self.goal == CYCLE_TIME:
            self.cycle, stations = max(loads), self.station_limit
        squares = sum([(self.cycle - load) ** 2 for load in loads + [0] * (stations - len(loads))])
        return self.value(stations, squares), self.cycle if self.goal == CYCLE_TIME else stations

    def pack(self, const int[::1] sequence not None):
        """The score of a sequence, and the station of each task."""
        if sequence.shape[0] != self.graph.size or not 0 <= np.min(sequence) <= np.max(sequence) < self.graph.size:
            raise ValueError("the sequence does not match the line")
        cdef double score = self.score(&sequence[0])
        cdef int at, station = 0
        cdef int64_t time, idle = self.cycle
        cdef list station_of = [0] * self.graph.size
        for at in range(self.graph.size):
            time = self.graph.times[sequence[at]]
            if at and time + self.margin > idle:
                station += 1
                idle = self.cycle
            idle -= time
            station_of[sequence[at]] = station
        return score, station_of
