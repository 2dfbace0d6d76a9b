"""Simulated annealing over whole plans. It claims nothing.

Stations lie in slots, some of them empty, so that one can open or close anywhere. Precedence, and the shape of shared
tasks, always hold. Every other rule may be broken on the way, at a price. A change is made on the line itself, which
notes what it touches, and is undone if it costs too much.
"""

cimport cython
from libc.math cimport INFINITY, ceil, sqrt
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._random cimport random_below
from alb_ext.solvers.combined._evaluator cimport MOST_STOCKS, NO_TASK, NOBODY, Evaluator, Job, Station, count_bits

import numpy as np

include "_slots.pxi"
include "_changes.pxi"


cdef enum:
    STAGES = 64  # of the cooling; a power of two
    CHANGES_A_BATCH = 128
    THRESHOLD_COUNT = 4096

# Quantiles of the exponential distribution, rounded so that they are the same on every machine.
cdef const double[::1] THRESHOLDS = np.round(-np.log((np.arange(THRESHOLD_COUNT) + 0.5) / THRESHOLD_COUNT), 4)


@cython.final
cdef class PlanAnnealer(Changes):
    cdef double heat, cooling, excess_price, excess_move_price
    cdef Totals most  # of operators, moves and stations, that a valid line may have
    cdef Totals step  # by which those limits fall below each valid line that is met
    cdef Totals least  # that is worth looking for
    cdef bint evens_out, is_done
    cdef int[::1] best
    cdef int best_length
    cdef double best_cost

    def __cinit__(self, data, cycle, stations, prices, seed):
        cdef int stages = STAGES
        self.heat, self.cooling, self.excess_price = prices.heat, prices.last_heat / prices.heat, prices.excess
        self.excess_move_price = prices.excess_move
        while stages > 1:  # square roots round alike everywhere
            self.cooling, stages = sqrt(self.cooling), stages // 2
        self.best = np.zeros(4 * self.graph.size + (7 + self.evaluator.seat_count) * self.slot_count, np.intc)
        self.evens_out, self.best_cost = prices.evens_out, INFINITY

    def run(self, int64_t work, most, step, least, Budget budget not None):
        """Cool once. Returns the stations of the last valid line that it met, or None.

        `most`, `step` and `least` each give operators, moves and stations.
        """
        cdef int64_t started = budget.work
        cdef int stage, _change
        self.most, self.step, self.least = totals_of(most), totals_of(step), totals_of(least)
        with nogil:
            for stage in range(STAGES):
                while max(<double>(budget.work - started) / work, budget.share) * STAGES < stage + 1:
                    self.keep_if_valid()
                    for _change in range(CHANGES_A_BATCH):
                        self.try_change()
                    budget.spend(self.evaluator.work + 12 * CHANGES_A_BATCH)
                    self.evaluator.work = 0
                    if budget.exhausted or self.is_done:
                        break
                if budget.exhausted or self.is_done:
                    break
                self.heat *= self.cooling
        return self.best_stations()

    cdef void try_change(self) noexcept nogil:
        cdef double allowance = self.heat * THRESHOLDS[self.draw(THRESHOLD_COUNT)]
        cdef double before = self.totals.cost + self.excess()
        if self.is_done:
            return
        if self.change_something() and self.rate_touched() and self.totals.cost + self.excess() <= before + allowance:
            self.commit()
            if not self.evens_out:
                self.keep_if_valid()
        else:
            self.roll_back()

    cdef inline double excess(self) noexcept nogil:
        cdef int lacking = self.evaluator.lacking_machines(self.in_use)
        cdef int operators = max(self.totals.operators - self.most.operators, 0)
        cdef int stations = max(self.totals.stations - self.most.stations, 0)
        cdef int moves = max(self.totals.moves - self.most.moves, 0)
        return self.excess_price * (operators + stations) + self.excess_move_price * moves + self.clash_price * lacking

    cdef void keep_if_valid(self) noexcept nogil:
        cdef int slot, count
        if self.totals.broken or self.totals.moves > self.most.moves or self.excess():
            return
        if self.evens_out and self.totals.cost >= self.best_cost:
            return
        self.best_cost, self.best_length = self.totals.cost, 0
        for slot in range(self.slot_count):
            if self.slots[slot].station.length:
                count = self.evaluator.write(&self.slots[slot].station, &self.best[self.best_length + 1])
                self.best[self.best_length], self.best_length = count, self.best_length + 1 + count
        self.evaluator.work += self.best_length // 4
        if self.step.operators:
            self.most.operators = self.totals.operators - 1
            self.is_done = self.totals.operators <= self.least.operators
        elif self.step.moves:
            self.most.moves = self.totals.moves - 1
            self.is_done = self.totals.moves <= self.least.moves
        elif self.step.stations:
            self.most.stations = self.totals.stations - 1
            self.is_done = self.totals.stations <= self.least.stations
        else:
            self.is_done = not self.evens_out

    cdef list best_stations(self):
        cdef int at = 0
        numbers, stations = np.asarray(self.best[:self.best_length]).tolist(), []
        while at < self.best_length:
            stations.append(numbers[at + 1:at + 1 + numbers[at]])
            at += 1 + numbers[at]
        return stations or None


cdef Totals totals_of(counts):
    return Totals(0, counts[0], counts[1], counts[2], 0)
