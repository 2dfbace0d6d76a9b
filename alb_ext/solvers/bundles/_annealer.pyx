"""Simulated annealing for bundle lines. It claims nothing.

A change is a chain: one operator gives some units of a task to another, who passes on enough of a second task to get
back within the cycle, and so on. Any limit may be broken on the way, at a price.
"""

cimport cython
from libc.math cimport INFINITY, ceil, sqrt
from libc.stdint cimport int64_t, uint8_t, uint64_t

from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._random cimport random_below
from alb_ext.solvers.combined._evaluator cimport MOST_STOCKS, Evaluator, Job, Station

import numpy as np

include "_room.pxi"


cdef enum:
    STAGES = 64  # of the cooling; a power of two
    CHANGES_A_BATCH = 256
    WORK_A_CHANGE = 25
    THRESHOLD_COUNT = 4096
    LONGEST_CHAIN = 5


cpdef enum Goal:
    FIT  # any line within the limits
    SHORTER_CYCLE
    FEWER_MOVES
    FEWER_PAIRS  # of an operator and a task


# Quantiles of the exponential distribution, rounded so that they are the same on every machine.
cdef const double[::1] THRESHOLDS = np.round(-np.log((np.arange(THRESHOLD_COUNT) + 0.5) / THRESHOLD_COUNT), 4)


@cython.final
cdef class BundleAnnealer(Room):
    cdef uint64_t random_state
    cdef Goal goal
    cdef double heat, cooling, fault_price, move_price, pair_price, least_need
    cdef int most_operators, most_moves, most_pairs
    cdef bint is_done, has_names
    cdef const int[:, ::1] takers  # [task, rank]: people, the cheapest first
    cdef const int[::1] taker_counts
    cdef int[::1] best, units_left
    cdef int best_length

    def __cinit__(self, data, int64_t cycle, list slots not None, guide, prices, uint64_t seed):
        """`slots` are stations, written as in combined/data.py. Work that they lack is handed out."""
        cdef int stages = STAGES, slot, task, units
        self.furnish(data, cycle, slots, guide.weights)
        self.random_state, self.has_names = seed, bool(data.names)
        self.takers, self.taker_counts = guide.takers, guide.taker_counts
        self.aim, self.scale, self.work_price = prices.aim, 1 / max(prices.aim, 1), prices.work
        self.fault_price, self.move_price, self.pair_price = prices.fault, prices.move, prices.pair
        self.heat, self.cooling = prices.heat, prices.last_heat / prices.heat
        while stages > 1:  # square roots round alike everywhere
            self.cooling, stages = sqrt(self.cooling), stages // 2
        self.best = np.zeros(4 * self.sharers.size + 4 * self.slot_count, np.intc)
        self.units_left = np.full(self.task_count, data.line.bundle, np.intc)
        for slot in range(self.slot_count):
            for task, units, _, _ in data.jobs_in(slots[slot]):
                units = min(units, self.units_left[task])
                if units == data.line.bundle or (units and data.is_divisible[task]):
                    self.take_from_the_pool(task, units, slot)

    def run(self, int64_t work, Goal goal, int operators, int moves, double least_need, Budget budget not None):
        """Cool once. Returns the stations of the best line within the limits that it met, or None."""
        cdef int64_t started = budget.work
        cdef int stage, _change
        self.goal, self.most_operators, self.most_moves, self.least_need = goal, operators, moves, least_need
        self.most_pairs = 2**30
        with nogil:
            self.is_done = not self.hand_out_the_rest(budget)
            for stage in range(STAGES):
                while max(<double>(budget.work - started) / work, budget.share) * STAGES < stage + 1:
                    self.keep_if_valid()
                    for _change in range(0 if self.is_done else CHANGES_A_BATCH):
                        self.try_change()
                    budget.spend(self.evaluator.work + WORK_A_CHANGE * CHANGES_A_BATCH)
                    self.evaluator.work = 0
                    if budget.exhausted or self.is_done:
                        break
                if budget.exhausted or self.is_done:
                    break
                self.heat *= self.cooling
        return self.best_stations()

    cdef inline int draw(self, int count) noexcept nogil:
        return random_below(&self.random_state, count)

    # The start

    cdef void take_from_the_pool(self, int task, int units, int slot) noexcept nogil:
        if self.transfer(task, units, POOL, slot):
            self.rate_touched_loads()
            self.rate_touched_tasks()
            self.commit()
            self.units_left[task] -= units

    cdef bint hand_out_the_rest(self, Budget budget) noexcept nogil:
        """The tasks that few can do go first, each to whoever it costs least. Returns whether all found a taker."""
        cdef int task, slot, units, scarcity = 1
        while scarcity < 2 * self.slot_count:
            for task in range(self.task_count):
                while self.units_left[task] and self.taker_counts[task] <= scarcity:
                    slot = self.cheapest_taker(task)
                    if slot < 0 or budget.spend(self.evaluator.work + self.slot_count):
                        return False
                    self.evaluator.work, units = 0, self.units_for(slot, task)
                    self.take_from_the_pool(task, units, slot)
            scarcity *= 2
        return True

    cdef int units_for(self, int slot, int task) noexcept nogil:
        """As many as fit; but no fewer than their part, if only a few more may share the task."""
        cdef int left = self.units_left[task], sharers = max(self.most_sharers - self.sharer_counts[task], 1)
        cdef double time = self.unit_time(slot, task), room = self.aim - self.load_at(slot)
        room = min(room, self.aim * time / (time + self.evaluator.machine_time(0, task) / self.evaluator.bundle + 1e-9))
        if not self.evaluator.is_divisible[task] or room >= left * time:
            return left
        return max(<int>(max(room, 0.0) / time) if time else left, (left + sharers - 1) // sharers)

    cdef int cheapest_taker(self, int task) noexcept nogil:
        cdef double cost, least = INFINITY
        cdef int slot, units, best = -1
        cdef double before = self.totals.cost + self.price_of_faults()
        cdef bint has_tried_an_idle_one = False, is_spare
        for slot in range(self.slot_count):
            is_spare = (
                not self.has_names and self.slots[slot].station.length == 0 and self.slots[slot].station.place < 0
            )
            if self.unit_time(slot, task) < 0 or (is_spare and has_tried_an_idle_one):
                continue
            has_tried_an_idle_one |= is_spare
            units = self.units_for(slot, task)
            if self.transfer(task, units, POOL, slot):
                self.rate_touched_loads()
                self.rate_touched_tasks()
                cost = (self.totals.cost + self.price_of_faults() - before) / units
                cost += 100 * max(self.totals.operators - self.most_operators, 0)
                if cost < least:
                    least, best = cost, slot
            self.roll_back()
            self.evaluator.work += WORK_A_CHANGE
        return best

    # One change

    cdef inline int faults(self) noexcept nogil:
        cdef int faults = self.totals.clashes + self.extra_sharers + self.evaluator.lacking_machines(self.in_use)
        return faults + 4 * max(self.totals.operators - self.most_operators, 0)

    cdef inline double price_of_faults(self) noexcept nogil:
        cdef double price = self.fault_price * self.faults() + self.pair_price * self.totals.pairs
        return price + self.move_price * (self.totals.moves + max(self.totals.moves - self.most_moves, 0))

    cdef inline void try_change(self) noexcept nogil:
        cdef double threshold = self.heat * THRESHOLDS[self.draw(THRESHOLD_COUNT)]
        cdef double most = self.totals.cost + self.price_of_faults() + threshold
        if self.exchange_all() if self.draw(64) == 0 else self.pass_on():
            self.rate_touched_loads()
            if self.totals.cost + self.fault_price * self.extra_sharers <= most:  # the rest is slower to work out
                self.rate_touched_tasks()
                if self.totals.cost + self.price_of_faults() <= most:
                    self.commit()
                    self.keep_if_valid()
                    return
        self.roll_back()

    cdef inline bint pass_on(self) noexcept nogil:
        cdef int link, held, units, taker, task = self.draw(self.task_count)
        cdef int first = self.sharers[task, self.draw(self.sharer_counts[task])], giver = first
        cdef double excess
        held = self.units_at(giver, task)
        link = self.draw(8)
        units = held if link < 2 else 1 if link < 4 else 1 + self.draw(held if link < 7 else min(held, 4))
        for link in range(LONGEST_CHAIN):
            taker = self.taker_for(task, giver, first)
            if not self.evaluator.is_divisible[task]:
                units = held
            elif self.sharer_counts[task] >= self.most_sharers and self.units_at(taker, task) == 0:
                units = held
            if not (self.transfer(task, units, giver, taker) and self.bring_its_group(task, giver, taker)):
                return link > 0 and not self.evaluator.contents.is_in_a_group(task)
            excess = self.load_at(taker) - self.aim
            if taker == first or self.slots[taker].station.length == 1 or self.draw(16) == 0:
                break
            if excess <= 0 and self.slots[taker].station.length <= self.most_tasks and self.draw(4):
                break
            giver, task = taker, self.other_task(taker, task)
            held = units = self.units_at(giver, task)
            if self.slots[giver].station.length <= self.most_tasks and self.draw(8):
                excess = ceil(excess / (self.unit_time(giver, task) + 1e-9)) - (self.draw(4) == 0)
                units = <int>min(max(excess, 1.0), <double>held)
        return True

    cdef inline int taker_for(self, int task, int giver, int first) noexcept nogil:
        """The one who began the chain, another who has the task, or anyone who can do it; most often a cheap one."""
        cdef int taker, choice = self.draw(8), count = self.taker_counts[task]
        if giver != first and self.unit_time(first, task) >= 0 and (
            choice < 2 or (choice < 6 and self.units_at(first, task))
        ):
            return first
        if self.sharer_counts[task] > 1 and choice < 6 and self.draw(8):
            taker = self.sharers[task, self.draw(self.sharer_counts[task] - 1)]
            return self.sharers[task, self.sharer_counts[task] - 1] if taker == giver else taker
        if not self.has_names:
            return self.draw(self.slot_count)
        return self.takers[task, self.draw(1 + self.draw(count))]

    cdef inline int other_task(self, int slot, int task) noexcept nogil:
        cdef const Station* station = &self.slots[slot].station
        cdef int other = station.jobs[self.draw(station.length - 1)].task
        return station.jobs[station.length - 1].task if other == task else other

    cdef inline bint bring_its_group(self, int task, int giver, int taker) noexcept nogil:
        cdef const Station* station = &self.slots[giver].station
        cdef int at, other
        if not self.evaluator.contents.is_in_a_group(task):
            return True
        for at in range(station.length - 1, -1, -1):
            other = station.jobs[at].task
            if self.evaluator.contents.group_of[other] == self.evaluator.contents.group_of[task]:
                if not self.transfer(other, station.jobs[at].units, giver, taker):
                    return False
        return True

    cdef bint exchange_all(self) noexcept nogil:
        """Two operators change places. One of them may have been idle."""
        cdef Job jobs[MOST_TRANSFERS]
        cdef int at, task = self.draw(self.task_count), one = self.sharers[task, self.draw(self.sharer_counts[task])]
        cdef int other = self.takers[task, self.draw(self.taker_counts[task])]
        if not self.has_names:
            other = self.draw(self.slot_count)
        cdef int ones = self.slots[one].station.length, both = ones + self.slots[other].station.length
        if both > MOST_TRANSFERS:
            return False
        for at in range(both):
            jobs[at] = self.slots[one].station.jobs[at] if at < ones else self.slots[other].station.jobs[at - ones]
        for at in range(both):
            if not self.transfer(
                jobs[at].task, jobs[at].units, one if at < ones else other, other if at < ones else one
            ):
                return False
        return True

    # The best line

    cdef inline void keep_if_valid(self) noexcept nogil:
        if self.totals.late == 0 and not self.is_done and self.totals.pairs <= self.most_pairs:
            if self.faults() == 0 and self.totals.moves <= self.most_moves:
                self.keep()

    cdef void keep(self) noexcept nogil:
        """The goal's limit then falls just below this line."""
        cdef int slot, count
        cdef double longest = 0
        self.best_length = 0
        for slot in range(self.slot_count):
            if self.slots[slot].station.length:
                count = self.evaluator.write(&self.slots[slot].station, &self.best[self.best_length + 1])
                self.best[self.best_length], self.best_length = count, self.best_length + 1 + count
                longest = max(longest, self.slots[slot].need)
        self.evaluator.work += self.best_length + 4 * self.slot_count
        if self.goal == SHORTER_CYCLE:
            self.evaluator.limit, self.is_done = longest * (1 - 1e-9), longest <= self.least_need
            for slot in range(self.slot_count):
                self.rate_load(slot)
            self.commit()
        elif self.goal == FEWER_MOVES:
            self.most_moves, self.is_done = self.totals.moves - 1, self.totals.moves == 0
        elif self.goal == FEWER_PAIRS:
            self.most_pairs, self.is_done = self.totals.pairs - 1, self.totals.pairs == self.task_count
        else:
            self.is_done = True

    cdef list best_stations(self):
        cdef int at = 0
        numbers, stations = np.asarray(self.best[:self.best_length]).tolist(), []
        while at < self.best_length:
            stations.append(numbers[at + 1:at + 1 + numbers[at]])
            at += 1 + numbers[at]
        return stations or None
