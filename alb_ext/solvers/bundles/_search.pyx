"""The exact search for bundle lines: depth first, one operator after another.

At the relaxation's prices, a line can waste only so much, on work in dear hands and on idle time. A branch ends once it
has wasted more. Only these choices are left out, and none loses a balance:
- An operator who has a task, and time for another unit of it, takes that unit. Others could only gain by it.
- Of operators who are alike, the next one has the first task that is left.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t

from alb_ext.kernel._budget cimport Budget
from alb_ext.solvers.combined._evaluator cimport MEAN, MOST_STOCKS, NEW, NOBODY, Evaluator, Job, Station
from alb_ext.solvers.stationwise._contents cimport Contents

import numpy as np


@cython.final
cdef class BundleSearch:
    cdef Evaluator evaluator
    cdef Contents contents
    cdef Budget budget
    cdef int64_t work_limit
    cdef bint is_cut
    cdef int slot_count, task_count, most_sharers, operators_left, moves_left, tasks_left
    cdef Station* stations
    cdef const double[:, ::1] unit_times, waste  # [row, task]; of one unit
    cdef const double[::1] idle_prices  # by row
    cdef double shared_idle_price  # for someone who is at work
    cdef const int[::1] last_able  # for each task, a slot
    cdef int[::1] units_left, sharers
    cdef int in_use[MOST_STOCKS]
    cdef double allowed_waste
    cdef uint8_t[::1] station_memory
    cdef uint8_t[:, ::1] job_memory

    def __cinit__(self, data, int64_t cycle, list slots not None, prices, int operators, int moves):
        cdef int at
        bundle, least_costs = data.line.bundle, prices.costs.min(axis=0)
        self.evaluator = Evaluator(data, cycle)
        self.contents, self.slot_count, self.task_count = self.evaluator.contents, len(slots), data.graph.size
        self.most_sharers, self.operators_left, self.moves_left = data.most_sharers, operators, moves
        self.unit_times, self.waste = data.own_times / bundle, (prices.costs - least_costs) / bundle
        self.idle_prices, self.shared_idle_price = prices.of_a_person, prices.of_anyone
        self.allowed_waste = prices.supply * self.evaluator.limit * (1 + 1e-10) - least_costs.sum()
        is_able = data.own_times[[max(slot[2], 0) for slot in slots]] >= 0
        self.last_able = (self.slot_count - 1 - is_able[::-1].argmax(axis=0)).astype(np.intc)
        self.units_left, self.sharers = np.full(self.task_count, bundle, np.intc), np.zeros(self.task_count, np.intc)
        self.tasks_left = self.task_count
        self.station_memory = np.zeros(self.slot_count * sizeof(Station), np.uint8)
        self.job_memory = np.zeros((self.slot_count, self.task_count * sizeof(Job)), np.uint8)
        self.stations = <Station*>&self.station_memory[0]
        for at in range(self.slot_count):
            self.stations[at].jobs = <Job*>&self.job_memory[at, 0]
            self.stations[at].place, self.stations[at].seats, self.stations[at].people[0] = slots[at]

    def run(self, int64_t work_limit, Budget budget not None):
        """The stations of a balance within the limits, or None; and whether it is proven that there is none."""
        cdef bint is_found
        cdef int at
        cdef int[::1] numbers = np.zeros(4 * self.task_count + 3, np.intc)
        self.budget, self.work_limit = budget, budget.work + work_limit
        with nogil:
            is_found = self.choose_tasks(0, 0, 0, 0)
        if not is_found:
            return None, not self.is_cut
        stations = []
        for at in range(self.slot_count):
            if self.stations[at].length:
                count = self.evaluator.write(&self.stations[at], &numbers[0])
                stations.append(np.asarray(numbers[:count]).tolist())
        return stations, False

    cdef inline bint must_stop(self, int64_t work) noexcept nogil:
        self.is_cut |= self.budget.spend(work + self.evaluator.work) or self.budget.work > self.work_limit
        self.evaluator.work = 0
        return self.is_cut

    # Each of the following returns True once a whole line is found, and otherwise leaves the state as it was.

    cdef bint choose_tasks(self, int slot, int first_task, double load, double wasted) noexcept nogil:
        cdef const Station* station = &self.stations[slot]
        cdef bint is_like_the_rest = station.people[0] == NOBODY and station.place == NEW
        cdef int task
        if self.must_stop(8 + self.task_count - first_task):
            return False
        for task in range(first_task, self.task_count):
            if self.units_left[task] == 0:
                continue
            if self.operators_left and self.choose_units(slot, task, load, wasted):
                return True
            if self.last_able[task] <= slot or (is_like_the_rest and station.length == 0):
                return False  # the task cannot be left to those who follow
        return self.close(slot, load, wasted)

    cdef bint choose_units(self, int slot, int task, double load, double wasted) noexcept nogil:
        cdef Station* station = &self.stations[slot]
        cdef int units, left = self.units_left[task], row = max(station.people[0], 0)
        cdef bint takes_all = self.last_able[task] == slot or self.sharers[task] + 1 == self.most_sharers
        cdef double time = self.unit_times[row, task]
        if time < 0 or (self.contents.has_limits and not self.contents.keeps_limits(task)):
            return False
        self.contents.add(task)
        self.sharers[task] += 1
        station.length += 1
        for units in range(left, left - 1 if takes_all or not self.evaluator.is_divisible[task] else 0, -1):
            if not self.fits(row, task, units, load + units * time):
                continue
            if wasted + units * self.waste[row, task] > self.allowed_waste:
                continue
            station.jobs[station.length - 1] = Job(task, units, 1, False)
            self.units_left[task] = left - units
            self.tasks_left -= units == left
            if self.choose_tasks(slot, task + 1, load + units * time, wasted + units * self.waste[row, task]):
                return True
            self.tasks_left += units == left
            self.units_left[task] = left
        station.length -= 1
        self.sharers[task] -= 1
        self.contents.remove(task)
        return False

    cdef inline bint fits(self, int row, int task, int units, double load) noexcept nogil:
        cdef double machine = self.evaluator.machine_time(MEAN, task) / self.evaluator.bundle
        cdef double with_machine = self.unit_times[row, task] + machine
        return max(load, units * with_machine) <= self.evaluator.limit

    cdef bint could_take_more(self, const Station* station, double load) noexcept nogil:
        cdef int at, task, row = max(station.people[0], 0)
        for at in range(station.length):
            task = station.jobs[at].task
            if self.units_left[task] and self.fits(
                row, task, station.jobs[at].units + 1, load + self.unit_times[row, task]
            ):
                return True
        return False

    cdef bint close(self, int slot, double load, double wasted) noexcept nogil:
        cdef const Station* station = &self.stations[slot]
        cdef int at, is_at_work = station.length > 0
        cdef double idle_price = self.idle_prices[max(station.people[0], 0)] + is_at_work * self.shared_idle_price
        wasted += idle_price * (self.evaluator.limit - load)
        if wasted > self.allowed_waste or self.contents.open_groups or self.could_take_more(station, load):
            return False
        cdef int moves = self.evaluator.moves(station)
        self.evaluator.count_machines(station, self.in_use, 1)
        self.operators_left, self.moves_left = self.operators_left - is_at_work, self.moves_left - moves
        for at in range(station.length):
            self.contents.remove(station.jobs[at].task)
        if self.moves_left >= 0 and self.evaluator.lacking_machines(self.in_use) == 0:
            if self.tasks_left == 0 or (slot + 1 < self.slot_count and self.choose_tasks(slot + 1, 0, 0, wasted)):
                return True
        for at in range(station.length):
            self.contents.add(station.jobs[at].task)
        self.operators_left, self.moves_left = self.operators_left + is_at_work, self.moves_left + moves
        self.evaluator.count_machines(station, self.in_use, -1)
        return False
