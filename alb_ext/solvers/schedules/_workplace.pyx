"""One station's schedule, for the searches and the decoders alike."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t

import numpy as np


@cython.final
cdef class Workplace:
    def __cinit__(self, data, bint from_back, int64_t cycle):
        """From the back, time runs backwards: every arc and every set-up is turned round."""
        self.graph = data.graph.mirror() if from_back else data.graph
        self.times, self.crews, self.able, self.class_of = data.times, data.crews, data.able, data.class_of
        self.forward_times = np.ascontiguousarray(data.forward.T) if from_back else data.forward
        self.back_times = np.ascontiguousarray(data.back.T) if from_back else data.back
        self.has_setups, self.is_two_sided = data.timing.has_setups, data.is_two_sided
        self.operator_count, self.cycle = data.operator_count, cycle
        self.record = np.zeros(2 * self.graph.size + 2, np.intc)
        self.end_of, self.trial_end = np.zeros((2, self.graph.size), np.int64)
        self.earlier_last = np.zeros((self.graph.size + 1, self.operator_count), np.intc)
        self.clear()

    cdef void time_step(self, Step* step) noexcept nogil:
        cdef int at
        step.start, step.waste = self.release(step.task), 0
        for at in range(self.operator_count):
            if step.crew >> at & 1:
                step.start = max(step.start, self.ready_for(at, step.task))
                step.waste -= self.operators[at].free
        step.waste += step.start * self.crews[step.task]

    cdef bint best_step(self, Step* step, int available) noexcept nogil:
        """A lone task goes where it wastes least. A crew starts as early as it can, with those who wait least."""
        cdef int64_t ready[MOST_OPERATORS]
        cdef int64_t release = self.release(step.task), latest = self.cycle - self.times[step.task], start, key, least
        cdef int at, chosen, _member, size = self.crews[step.task]
        available &= self.able[step.task]
        step.crew, step.start, step.waste = 0, release, INT64_MAX
        for at in range(self.operator_count):
            ready[at] = max(self.ready_for(at, step.task), release)
            if ready[at] > latest:
                available &= ~(1 << at)
            elif size == 1 and available >> at & 1:
                start, key = ready[at], ready[at] - self.operators[at].free
                if key < step.waste or (key == step.waste and start < step.start):
                    step.crew, step.start, step.waste = 1 << at, start, key
        if size == 1 or count_bits(available) < size:
            return step.crew != 0
        for _member in range(size):
            chosen, least = 0, INT64_MAX
            for at in range(self.operator_count):
                key = 2 * ready[at] - self.operators[at].free
                if (available & ~step.crew) >> at & 1 and key < least:
                    chosen, least = at, key
            step.crew |= 1 << chosen
        self.time_step(step)
        return True

    cdef void push(self, const Step* step) noexcept nogil:
        cdef int at
        self.record[2 * self.length], self.record[2 * self.length + 1] = step.task, step.crew
        self.end_of[step.task] = step.start + self.times[step.task]
        for at in range(self.operator_count):
            if step.crew >> at & 1:
                self.earlier_last[self.length, at] = self.operators[at].last
                if self.operators[at].last == NO_TASK:
                    self.operators[at].first = step.task
                self.operators[at].last, self.operators[at].free = step.task, self.end_of[step.task]
        self.length, self.working = self.length + 1, self.working | step.crew

    cdef void pop(self) noexcept nogil:
        cdef int at, last
        self.length -= 1
        self.end_of[self.record[2 * self.length]] = 0
        for at in range(self.operator_count):
            if self.record[2 * self.length + 1] >> at & 1:
                last = self.operators[at].last = self.earlier_last[self.length, at]
                self.operators[at].free = 0 if last == NO_TASK else self.end_of[last]
                self.working &= ~((last == NO_TASK) << at)

    cdef void clear(self) noexcept nogil:
        cdef int at
        for at in range(self.length):
            self.end_of[self.record[2 * at]] = 0
        for at in range(self.operator_count):
            self.operators[at].first = self.operators[at].last = NO_TASK
            self.operators[at].free = 0
        self.length = self.working = 0

    cdef int64_t span(self) noexcept nogil:
        cdef int64_t first_start, longest = 0
        cdef const Operator* own
        cdef int at
        for at in range(self.operator_count):
            own = &self.operators[at]
            if own.last != NO_TASK:
                first_start = self.end_of[own.first] - self.times[own.first]
                longest = max(longest, own.free, own.free + self.return_setup(own.last, own.first) - first_start)
        return longest

    cdef bint closes(self) noexcept nogil:
        """An operator whose return runs into the next cycle begins that much later, which may delay the others."""
        cdef int64_t begin[MOST_OPERATORS]
        cdef int previous[MOST_OPERATORS]
        cdef int64_t start, late
        cdef int _round, position, at, arc, task, crew
        cdef bint is_late = True
        if self.span() <= self.cycle:
            return True
        for at in range(self.operator_count):
            begin[at] = 0
        # No chain of delays passes through one operator's return twice.
        if count_bits(self.working) > 1:
            for _round in range(count_bits(self.working) + 1):
                for at in range(self.operator_count):
                    previous[at] = NO_TASK
                for position in range(self.length):
                    task, crew, start = self.record[2 * position], self.record[2 * position + 1], 0
                    for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
                        start = max(start, self.trial_end[self.graph.predecessors[arc]])
                    for at in range(self.operator_count):
                        if crew >> at & 1 and previous[at] == NO_TASK:
                            start, previous[at] = max(start, begin[at]), task
                        elif crew >> at & 1:
                            start = max(start, self.trial_end[previous[at]] + self.setup(previous[at], task))
                            previous[at] = task
                    self.trial_end[task] = start + self.times[task]
                is_late = False
                for at in range(self.operator_count):
                    if previous[at] != NO_TASK:
                        task = self.operators[at].first
                        late = self.trial_end[previous[at]] + self.return_setup(previous[at], task) - self.cycle
                        is_late |= late > self.trial_end[task] - self.times[task]
                        is_late |= self.trial_end[previous[at]] > self.cycle
                        begin[at] = max(begin[at], late)
                for position in range(self.length):
                    self.trial_end[self.record[2 * position]] = 0
                if not is_late:
                    break
        return not is_late
