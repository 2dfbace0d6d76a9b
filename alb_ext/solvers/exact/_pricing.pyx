"""Makes prices into a weighting, by lowering them until no load is worth more than a station.

Unlike bin packing, it knows that a station with two tasks must also hold all that comes between them. That assumes a
straight line. The work is in integers, so a bound holds wherever the prices came from.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._bits cimport add, has, lowest_bit, remove
from alb_ext.kernel._budget cimport Budget
from alb_ext.solvers.exact._model cimport Model
from alb_ext.solvers.exact._packing cimport FULL_PRICE

import numpy as np

STATION_PRICE = FULL_PRICE
cdef int LARGEST_CAPACITY = 1000  # times are scaled down to this for the knapsacks, which only prune
cdef int LOADS_A_TASK = 8  # of those that were worth too much, so many are reported


def bytes_to_price(Model model not None):
    return model.size * (4 * LARGEST_CAPACITY + 8 * model.words + 2000)


@cython.final
cdef class Pricer:
    # Tasks are taken longest first, and `at` is a place in that order.
    cdef Model model
    cdef Budget budget
    cdef int capacity, found_count
    cdef int64_t worth, steps_left
    cdef const int[::1] task_at, sizes, first_fitting
    cdef const int64_t[::1] times
    cdef uint64_t[:, ::1] partners  # row at: the later ones that can share its station
    cdef uint64_t[::1] between
    cdef int[:, ::1] most  # [at, room]: the most that the tasks from there on are worth in that room
    cdef int[::1] prices, load, starts, members

    def __cinit__(self, Model model not None):
        cdef int at, other, size = model.size
        order = np.argsort(-model.time_array(), kind="stable").astype(np.intc)
        self.model, self.capacity = model, min(model.cycle, LARGEST_CAPACITY)
        self.task_at, self.times = order, model.time_array()[order]
        sizes = model.time_array()[order] * self.capacity // model.cycle
        self.sizes = sizes.astype(np.intc)
        self.first_fitting = np.searchsorted(-sizes, -np.arange(self.capacity + 1)).astype(np.intc)
        self.partners, self.between = np.zeros((size, model.words), np.uint64), np.zeros(model.words, np.uint64)
        self.most, self.load = np.zeros((size + 1, self.capacity + 1), np.intc), np.zeros(size, np.intc)
        with nogil:
            for at in range(size):
                for other in range(max(at + 1, self.first_fitting[self.capacity - self.sizes[at]]), size):
                    if model.can_share(self.task_at[at], self.task_at[other]):
                        add(&self.partners[at, 0], other)

    def lower(self, prices, int64_t steps, Budget budget not None):
        """The weighting, or None if the steps ran out; and loads that were worth too much, as (starts, members)."""
        order = np.asarray(self.task_at)
        self.prices = np.clip(prices, 0, FULL_PRICE)[order].astype(np.intc)
        self.starts = np.zeros(LOADS_A_TASK * self.model.size + 1, np.intc)
        self.members = np.zeros(4 * LOADS_A_TASK * self.model.size, np.intc)
        self.budget, self.steps_left, self.found_count, self.worth = budget, steps, 0, 0
        with nogil:
            self.fill_knapsacks()
            self.extend(0, 0, self.model.cycle, self.capacity)
        starts = np.array(self.starts[:self.found_count + 1])
        weighting = np.asarray(self.prices)[np.argsort(order)] if self.steps_left > 0 else None
        return weighting, starts, np.array(self.members[:starts[self.found_count]])

    cdef void fill_knapsacks(self) noexcept nogil:
        cdef int at, room, size, price, capacity = self.capacity
        cdef int* most
        cdef const int* later
        for at in range(self.model.size - 1, -1, -1):
            most, later, size, price = &self.most[at, 0], &self.most[at + 1, 0], self.sizes[at], self.prices[at]
            for room in range(size):
                most[room] = later[room]
            for room in range(size, capacity + 1):
                most[room] = max(later[room], later[room - size] + price)
        self.budget.spend(self.model.size * capacity // 8)

    cdef void extend(self, int start, int count, int64_t room, int scaled_room) noexcept nogil:
        """Add tasks from `start` on to a load of `count` tasks. Prices only fall, so the knapsacks stay bounds."""
        cdef int at, scaled_left, steps = 2
        for at in range(max(start, self.first_fitting[scaled_room]), self.model.size):
            if self.worth + self.most[at, scaled_room] <= FULL_PRICE or self.steps_left <= 0:
                break
            steps += 1
            if self.times[at] > room or self.prices[at] == 0 or not self.is_partner(at, count):
                continue
            scaled_left = scaled_room - self.sizes[at]
            if self.worth + self.prices[at] + self.most[at + 1, scaled_left] <= FULL_PRICE:
                continue
            self.load[count] = at
            self.worth += self.prices[at]
            if self.worth <= FULL_PRICE or self.is_possible(count + 1, room - self.times[at]):
                if self.worth > FULL_PRICE:
                    self.report(count + 1)
                    self.cut_prices(count + 1)
                self.extend(at + 1, count + 1, room - self.times[at], scaled_left)
            self.worth -= self.prices[at]
        self.steps_left -= steps
        if self.budget.spend(2 * steps):
            self.steps_left = 0

    cdef inline bint is_partner(self, int at, int count) noexcept nogil:
        cdef int member
        for member in range(count):
            if not has(&self.partners[self.load[member], 0], at):
                return False
        return True

    cdef bint is_possible(self, int count, int64_t room) noexcept nogil:
        """Whether what comes between the tasks of the load fits in the room that they leave."""
        cdef int word, member
        cdef uint64_t after, before
        self.budget.spend(count * self.model.words)
        for word in range(self.model.words):
            after = before = 0
            for member in range(count):
                after |= self.model.front.followers[self.task_at[self.load[member]], word]
                before |= self.model.back.followers[self.task_at[self.load[member]], word]
            self.between[word] = after & before
        for member in range(count):
            remove(&self.between[0], self.task_at[self.load[member]])
        for word in range(self.model.words):
            while self.between[word] and room >= 0:
                room -= self.model.times[64 * word + lowest_bit(self.between[word])]
                self.between[word] &= self.between[word] - 1
        return room >= 0

    cdef void cut_prices(self, int count) noexcept nogil:
        """All in proportion, since any of them may be the one that is too dear."""
        cdef int64_t before = self.worth
        cdef int member, at
        self.worth = 0
        for member in range(count):
            at = self.load[member]
            self.prices[at] = <int64_t>self.prices[at] * FULL_PRICE // before
            self.worth += self.prices[at]

    cdef void report(self, int count) noexcept nogil:
        cdef int member, start = self.starts[self.found_count]
        if self.found_count + 1 < self.starts.shape[0] and start + count <= self.members.shape[0]:
            for member in range(count):
                self.members[start + member] = self.task_at[self.load[member]]
            self.found_count += 1
            self.starts[self.found_count] = start + count
