"""The metaheuristics' decoders for schedules. A station takes the set of operators that its tasks keep busiest."""

cimport cython
from libc.stdint cimport int64_t

from alb_ext.kernel._graph cimport Graph
from alb_ext.solvers.schedules._workplace cimport Step, Workplace, count_bits
from alb_ext.solvers.stationwise._contents cimport NEVER, Contents
from alb_ext.solvers.stationwise._cutting cimport Cutting

import numpy as np


cdef struct Load:
    int available, length  # the operators that it was filled for, and how many tasks it has
    double busy  # each operator's work


@cython.final
cdef class ScheduleDecoder(Cutting):
    cdef Graph graph
    cdef Workplace workplace
    cdef Contents contents
    cdef int size, place, most_stations
    cdef int[::1] waiting, sequence

    def __cinit__(self, data, cycle, shortest, operator_limit):
        self.graph, self.size, self.contents = data.graph, data.graph.size, Contents(data.rules)
        self.workplace, self.most_stations = Workplace(data, False, cycle), data.line.most_stations or self.size
        self.waiting, self.sequence = np.zeros((2, self.size), np.intc)

    cdef inline int next_operators(self, int available) noexcept nogil:
        """From 0, each set of operators that is worth trying; and then 0 again."""
        available = available + 1 if self.workplace.is_two_sided else 2 * available + 1
        return 0 if available >> self.workplace.operator_count else available

    cdef bint hand_out(self, int task, int available) noexcept nogil:
        cdef Step step
        step.task = task
        if not self.contents.admits(task, self.place) or not self.workplace.best_step(&step, available):
            return False
        self.workplace.push(&step)
        if not self.workplace.closes():
            self.workplace.pop()
            return False
        self.contents.add(task)
        return True

    cdef void empty(self) noexcept nogil:
        cdef int at
        for at in range(self.workplace.length):
            self.contents.remove(self.workplace.record[2 * at])
        self.work += 20 * self.workplace.length
        self.workplace.clear()

    cdef inline int64_t work_here(self) noexcept nogil:
        cdef int64_t work = 0
        cdef int at, task
        for at in range(self.workplace.length):
            task = self.workplace.record[2 * at]
            work += self.workplace.times[task] * self.workplace.crews[task]
        return work

    cdef inline void consider(self, Load* best, int available, int64_t work) noexcept nogil:
        """A load that leaves a group open is the last resort."""
        cdef double busy = <double>work / count_bits(self.workplace.working)
        if self.contents.open_groups:
            busy = -1
        if busy >= best.busy:
            best[0] = Load(available, self.workplace.length, busy)

    cdef void move_to_a_place_for(self, int task) noexcept nogil:
        cdef int place = self.place + 1
        while place <= NEVER and not self.contents.allows(task, place):
            place = self.contents.next_place(place)
        self.place = place if place <= NEVER else self.place + 1

    cdef void cut(self, const int* sequence) noexcept nogil:
        cdef Load best
        cdef int64_t work
        cdef int at, available, done = 0, stations = 0
        self.workplace.cycle, self.place = self.cycle, -1
        while done < self.size:
            self.move_to_a_place_for(sequence[done])
            best, available = Load(0, 0, -2), self.next_operators(0)
            while available:
                at, work = done, 0
                while at < self.size and self.hand_out(sequence[at], available):
                    at, work = at + 1, work + self.workplace.times[sequence[at]] * self.workplace.crews[sequence[at]]
                    self.consider(&best, available, work)
                self.empty()
                available = self.next_operators(available)
            for at in range(done, done + best.length):
                self.hand_out(sequence[at], best.available)
            self.breaches += best.busy < 0
            done, stations = done + max(best.length, 1), stations + 1
            self.close()
        self.breaches += max(stations - self.most_stations, 0)

    cdef void close(self) noexcept nogil:
        cdef int at, operators = count_bits(self.workplace.working)
        cdef double idle = self.cycle - <double>self.work_here() / max(operators, 1)
        self.record[self.recorded] = 2 * self.workplace.length
        for at in range(2 * self.workplace.length):
            self.record[self.recorded + 1 + at] = self.workplace.record[at]
        self.recorded += 1 + 2 * self.workplace.length
        self.operators, self.squares = self.operators + operators, self.squares + operators * idle * idle
        self.fullest = max(self.fullest, min(self.workplace.span(), self.cycle))
        self.empty()

    cdef const int* fill(self, const int* order, int64_t capacity) noexcept nogil:
        """A station takes the most urgent ready task that fits, until none does."""
        cdef Load best
        cdef int at, available, length, done = 0
        self.workplace.cycle, self.place, self.work = capacity if self.operator_limit else self.loosest, -1, 0
        for at in range(self.size):
            self.waiting[at] = self.graph.predecessor_counts[at]
        while done < self.size:
            self.place += 1
            best, available = Load(0, 0, -2), self.next_operators(0)
            while available:
                length = self.fill_station(order, done, available, self.size, &best)
                for at in range(done, done + length):
                    self.count_down(self.sequence[at], 1)
                available = self.next_operators(available)
            if best.length:
                done += self.fill_station(order, done, best.available, best.length, &best)
                continue
            at = 0  # nothing fits here, so the most urgent ready task goes next in any case
            while self.waiting[order[at]]:
                at += 1
            self.sequence[done], done = order[at], done + 1
            self.count_down(order[at], -1)
        return &self.sequence[0]

    cdef int fill_station(self, const int* order, int done, int available, int most, Load* best) noexcept nogil:
        cdef int at = 0, length = 0
        cdef int64_t work = 0
        while at < self.size and length < most:
            if self.waiting[order[at]] or not self.hand_out(order[at], available):
                at += 1
                continue
            self.sequence[done + length], length = order[at], length + 1
            work += self.workplace.times[order[at]] * self.workplace.crews[order[at]]
            self.count_down(order[at], -1)
            self.consider(best, available, work)
            self.work, at = self.work + at, 0
        self.work += self.size
        self.empty()
        return length

    cdef inline void count_down(self, int task, int change) noexcept nogil:
        """The task is placed, for a change of -1, or taken back, for 1."""
        cdef int arc
        self.waiting[task] += change
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            self.waiting[self.graph.successors[arc]] += change
