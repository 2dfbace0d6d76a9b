"""Spreading the load over a given number of stations, by simulated annealing over moves and swaps of tasks."""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._random cimport random_below, random_fraction, scramble

import numpy as np

cdef int STAGES = 64  # of the temperature
cdef int WORK_A_MOVE = 16


@cython.final
cdef class Annealer:
    """Minimises the summed squares of the loads. A station may overflow on the way, at a price."""

    cdef Graph graph
    cdef int stations
    cdef int64_t cycle, overflow
    cdef double mean, squares, best_squares, overflow_price
    cdef uint64_t random_state
    cdef int[::1] station_of, best
    cdef int[::1] member, next_task, previous_task  # each station's tasks form a ring
    cdef int[::1] first, last  # the stations between which each task may move
    cdef int64_t[::1] load
    cdef bint unsaved  # the present assignment is the best, and has not been copied yet

    def __cinit__(self, Graph graph not None, station_of, int64_t cycle, uint64_t seed):
        cdef int task
        self.graph, self.cycle, self.random_state = graph, cycle, scramble(seed)
        self.stations = station_of.max() + 1
        self.mean = graph.total // self.stations
        self.station_of, self.best = np.array([station_of, station_of], np.intc)
        self.next_task, self.previous_task, self.first, self.last = np.zeros((4, graph.size), np.intc)
        self.member, self.load = np.full(self.stations, -1, np.intc), np.zeros(self.stations, np.int64)
        self.squares = self.stations * self.mean * self.mean
        for task in range(graph.size):
            self.put(task, self.station_of[task])
            self.first[task], self.last[task] = self.first_allowed(task), self.last_allowed(task)
        self.best_squares = INFINITY if self.overflow else self.squares

    def run(self, int64_t moves, double heat, bint until_feasible, Budget budget not None):
        """Cool once, from `heat` times the mean task time. Returns the best assignment without overflow, or None."""
        cdef double chill, reach = max(heat * self.graph.total / self.graph.size, 1.0), cooling = 0.5 / reach
        cdef double perfect = INFINITY if until_feasible else self.graph.total % self.stations + 0.5
        cdef int _stage
        cdef int64_t _move
        for _stage in range(6):  # the 64th root, from an operation that rounds alike everywhere
            cooling = sqrt(cooling)
        with nogil:
            for _stage in range(STAGES):
                self.overflow_price = 4.0 * self.graph.total / self.graph.size if until_feasible else 6 * reach
                chill = 0.25 / (reach * reach)
                for _move in range(moves // STAGES):
                    if self.best_squares < perfect or budget.spend(WORK_A_MOVE):
                        break
                    self.try_change(chill)
                reach *= cooling
            self.save()
        return np.array(self.best) if self.best_squares < INFINITY else None

    cdef void try_change(self, double chill) noexcept nogil:
        """`chill` is 1 / 4T, at the temperature T."""
        cdef int task = random_below(&self.random_state, self.graph.size), other = -1
        cdef int source = self.station_of[task], first = self.first[task], choices = self.last[task] - first
        if choices == 0:
            return
        cdef int target = first + random_below(&self.random_state, choices)
        target += target >= source
        cdef int64_t shift = self.graph.times[task]
        if self.next_task[task] == task or random_below(&self.random_state, 3):  # no move may empty a station
            other = self.member[target] = self.next_task[self.member[target]]
            shift -= self.graph.times[other]
            if not self.first[other] <= source <= self.last[other]:
                return
        cdef int64_t to = self.load[target], out = self.load[source]
        cdef int64_t overflow = self.excess(to + shift) + self.excess(out - shift) - self.excess(to) - self.excess(out)
        cdef double change = 2.0 * shift * (to - out + shift), cost = change + self.overflow_price * overflow
        # The chance is (1 + cost / 4T)^-4, close to exp(-cost / T) and the same on every machine.
        cdef double odds = 1 + cost * chill
        if cost > 0 and random_fraction(&self.random_state) * odds * odds * odds * odds > 1:
            return
        if other >= 0 and self.are_linked(task, other):
            return
        if change > 0 or overflow > 0:
            self.save()
        self.move(task, target)
        if other >= 0:
            self.move(other, source)
        if self.overflow == 0 and self.squares < self.best_squares:
            self.best_squares, self.unsaved = self.squares, True

    cdef void save(self) noexcept nogil:
        if self.unsaved:
            memcpy(&self.best[0], &self.station_of[0], self.graph.size * sizeof(int))
        self.unsaved = False

    cdef inline int64_t excess(self, int64_t load) noexcept nogil:
        return max(load - self.cycle, 0)

    cdef bint are_linked(self, int task, int other) noexcept nogil:
        """Whether one, in an earlier station, is a predecessor of the other."""
        if self.station_of[task] > self.station_of[other]:
            task, other = other, task
        cdef int arc
        if self.last[task] == self.station_of[other]:
            for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
                if self.graph.successors[arc] == other:
                    return True
        return False

    cdef void move(self, int task, int station) noexcept nogil:
        cdef int arc, neighbour, old = self.station_of[task]
        self.take_out(task)
        self.put(task, station)
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            neighbour = self.graph.successors[arc]
            if self.first[neighbour] <= max(old, station):
                self.first[neighbour] = self.first_allowed(neighbour)
        for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
            neighbour = self.graph.predecessors[arc]
            if self.last[neighbour] >= min(old, station):
                self.last[neighbour] = self.last_allowed(neighbour)

    cdef int first_allowed(self, int task) noexcept nogil:
        cdef int arc, station = 0
        for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
            station = max(station, self.station_of[self.graph.predecessors[arc]])
        return station

    cdef int last_allowed(self, int task) noexcept nogil:
        cdef int arc, station = self.stations - 1
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            station = min(station, self.station_of[self.graph.successors[arc]])
        return station

    cdef void add_load(self, int station, int64_t time) noexcept nogil:
        self.squares += time * (2 * (self.load[station] - self.mean) + time)
        self.overflow += self.excess(self.load[station] + time) - self.excess(self.load[station])
        self.load[station] += time

    cdef void put(self, int task, int station) noexcept nogil:
        cdef int before = task if self.member[station] < 0 else self.member[station]
        cdef int after = task if before == task else self.next_task[before]
        self.next_task[before] = self.previous_task[after] = task
        self.previous_task[task], self.next_task[task] = before, after
        self.member[station], self.station_of[task] = task, station
        self.add_load(station, self.graph.times[task])

    cdef void take_out(self, int task) noexcept nogil:
        cdef int station = self.station_of[task], before = self.previous_task[task], after = self.next_task[task]
        self.next_task[before], self.previous_task[after] = after, before
        self.member[station] = -1 if after == task else after
        self.add_load(station, -self.graph.times[task])
