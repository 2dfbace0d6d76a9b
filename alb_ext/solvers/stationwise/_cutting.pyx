"""Scoring a sequence, however it is cut into stations."""

from libc.stdint cimport INT64_MAX, int64_t

from alb_ext.kernel._objective cimport CYCLE_TIME, PACKING, Goal, Rules, fitness_of, worst_fitness

import numpy as np

cdef int BISECTIONS = 12


cdef class Cutting(Rules):
    def __cinit__(self, data, int64_t cycle, int64_t shortest, int operator_limit):
        """With an `operator_limit`, the cycle is to be found, and `cycle` must be no limit."""
        self.cycle = self.loosest = max(cycle, 1)
        self.shortest, self.operator_limit = max(shortest, 1), operator_limit
        self.unit, self.ceiling = float(data.unit), data.line.operator_ceiling
        self.record = np.zeros(2 * data.graph.size + 4 * self.ceiling + 4, np.intc)

    def cut_of(self, const int[::1] sequence not None):
        """The stations of a feasible sequence, as the engine writes them; or None if a rule is broken."""
        self.score(&sequence[0], CYCLE_TIME if self.operator_limit else PACKING)
        return self.recorded_stations()

    def recorded_stations(self):
        if self.breaches:
            return None
        numbers, stations = np.asarray(self.record[:self.recorded]).tolist(), []
        cdef int at = 0
        while at < self.recorded:
            stations.append(numbers[at + 1:at + 1 + numbers[at]])
            at += 1 + numbers[at]
        return stations

    cdef void cut(self, const int* sequence) noexcept nogil:
        pass

    cdef void cut_afresh(self, const int* sequence) noexcept nogil:
        self.operators = self.breaches = self.recorded = 0
        self.fullest, self.squares = 0, 0
        self.cut(sequence)
        if self.operator_limit:
            self.breaches += max(self.operators - self.operator_limit, 0)
        self.work += 10 * self.record.shape[0]

    cdef void cut_shortest(self, const int* sequence) noexcept nogil:
        """Bisect on the cycle time. If no cycle keeps the rules, the longest one says by how much."""
        cdef int64_t low = self.shortest, high = self.loosest, best = 0
        cdef int _trial
        for _trial in range(BISECTIONS):
            self.cycle = (low + high) // 2 if best else min(low + low // 2, high)
            self.cut_afresh(sequence)
            if self.breaches:
                low = self.cycle + 1
            else:
                best, high = self.cycle, self.fullest
            if low >= high:
                break
        self.cycle = best if best else self.loosest
        self.cut_afresh(sequence)

    cdef double score(self, const int* sequence, Goal goal) noexcept nogil:
        self.work = 0
        if goal == CYCLE_TIME:
            self.cut_shortest(sequence)
        else:
            self.cut_afresh(sequence)
        if self.breaches:
            self.size = INT64_MAX
            return self.worst_feasible(goal) * (1 + self.breaches)
        self.size = self.fullest if goal == CYCLE_TIME else self.operators
        return fitness_of(goal, self.operators, self.fullest, self.squares, self.cycle, self.unit)

    cdef double worst_feasible(self, Goal goal) noexcept nogil:
        return worst_fitness(goal, self.ceiling + 1, self.loosest, self.unit)

    cdef double worst(self, Goal goal) noexcept nogil:
        return self.worst_feasible(goal) * 4 * self.record.shape[0]
