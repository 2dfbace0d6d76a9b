"""The linear-programming bound of bin packing."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from alb_ext.kernel._bits cimport has
from alb_ext.kernel._budget cimport Budget
from alb_ext.solvers.exact._model cimport Model

import numpy as np

cdef int LARGEST_CAPACITY = 1200


@cython.final
cdef class PackingLP:
    def __cinit__(self, Model model not None):
        self.task_count, self.capacity = model.size, min(model.cycle, LARGEST_CAPACITY)
        self.size_of = (model.time_array() * self.capacity // model.cycle).astype(np.intc)
        self.prices, self.room = np.zeros((2, model.size), np.intc)
        self.sizes, self.demand, self.worth, self.best_value = np.zeros((4, self.capacity + 1), np.intc)
        most_kinds = min(model.size, self.capacity)
        self.inverse = np.zeros(most_kinds * most_kinds)
        self.amounts, self.duals, self.direction = np.zeros((3, most_kinds))

    def price_all(self, Budget budget not None):
        cdef uint64_t[::1] everything = np.full(self.task_count // 64 + 1, ~np.uint64(0))
        with nogil:
            if self.gather(&everything[0]):
                self.solve(0, budget)
        return np.array(self.prices)

    cdef bint exceeds(self, const uint64_t* tasks, int stations, Budget budget) noexcept nogil:
        """Whether the tasks need more than `stations`. If so, `prices` shows it."""
        budget.spend(self.capacity // 2 + self.task_count * stations // 8)
        return self.gather(tasks) and self.first_fit() > stations and self.solve(stations, budget) > stations

    cdef int gather(self, const uint64_t* tasks) noexcept nogil:
        cdef int task, size
        self.worth[:] = 0
        for task in range(self.task_count):
            self.worth[self.size_of[task]] += has(tasks, task)
        self.kinds = 0
        for size in range(1, self.capacity + 1):
            if self.worth[size]:
                self.sizes[self.kinds], self.demand[self.kinds] = size, self.worth[size]
                self.kinds += 1
        return self.kinds

    cdef int first_fit(self) noexcept nogil:
        cdef int kind, _copy, at, bins = 0
        for kind in range(self.kinds - 1, -1, -1):
            at = 0
            for _copy in range(self.demand[kind]):
                while at < bins and self.room[at] < self.sizes[kind]:
                    at += 1
                if at == bins:
                    self.room[at] = self.capacity
                    bins += 1
                self.room[at] -= self.sizes[kind]
        return bins

    cdef double solve(self, int stations, Budget budget) noexcept nogil:
        """The best bound found. Given `stations`, it stops once it knows on which side of them the optimum lies."""
        cdef int kind, task, copies, _step, kinds = self.kinds
        cdef double reduced_cost, objective, value, bound = 0
        memset(&self.inverse[0], 0, kinds * kinds * sizeof(double))
        for kind in range(kinds):
            copies = self.capacity // self.sizes[kind]
            self.duals[kind] = self.inverse[kind * kinds + kind] = 1.0 / copies
            self.amounts[kind] = (self.demand[kind] + 1e-7 * (1 + kind * 37 % 101)) / copies  # against cycling
        for _step in range(30 * kinds + 100):
            memset(&self.direction[0], 0, kinds * sizeof(double))
            reduced_cost = self.enter_exchange()
            if reduced_cost == 0:
                budget.spend(self.fill_knapsack())
                objective = value = 0
                for kind in range(kinds):
                    objective += self.duals[kind] * self.demand[kind]
                    value += <double>self.best_value[self.sizes[kind]] * self.demand[kind]
                value /= max(self.best_value[self.capacity], 1)
                if value > bound:
                    bound = value
                    for task in range(self.task_count):
                        self.prices[task] = (
                            <int64_t>self.best_value[self.size_of[task]] * FULL_PRICE // self.best_value[self.capacity]
                        )
                if stations and (objective < stations + 1e-3 or bound > stations + 0.02):
                    break
                if self.best_value[self.capacity] <= FULL_PRICE:
                    break
                reduced_cost = self.enter_pattern()
            if budget.spend(self.pivot(reduced_cost)):
                break
        return bound

    cdef double enter_exchange(self) noexcept nogil:
        """A place for an item also takes a smaller one. These free columns keep the duals in order, and save steps."""
        cdef int kind, worst = 0
        cdef double reduced_cost = self.duals[0]
        for kind in range(1, self.kinds):
            if self.duals[kind] - self.duals[kind - 1] < reduced_cost:
                worst, reduced_cost = kind, self.duals[kind] - self.duals[kind - 1]
        if reduced_cost > -1e-7:
            return 0
        self.add_to_direction(worst, -1)
        if worst:
            self.add_to_direction(worst - 1, 1)
        return reduced_cost

    cdef int64_t fill_knapsack(self) noexcept nogil:
        """best_value[x] is the most that fits in x. Being superadditive, it prices sizes outside the problem too."""
        cdef int* best = &self.best_value[0]
        cdef int kind, size, worth, room, capacity = self.capacity
        cdef int64_t work = self.kinds
        memset(best, 0, (capacity + 1) * sizeof(int))
        for kind in range(self.kinds):
            size, worth = self.sizes[kind], <int>(max(min(self.duals[kind], 1.0), 0.0) * FULL_PRICE)
            self.worth[kind] = worth
            if worth > best[size]:
                for room in range(size, capacity + 1):
                    best[room] = max(best[room], best[room - size] + worth)
                work += (capacity - size) // 8
        return work

    cdef double enter_pattern(self) noexcept nogil:
        cdef int kind, room = self.capacity
        cdef double reduced_cost = 1
        for kind in range(self.kinds - 1, -1, -1):
            while (
                self.worth[kind] and self.sizes[kind] <= room
                and self.best_value[room] == self.best_value[room - self.sizes[kind]] + self.worth[kind]
            ):
                room -= self.sizes[kind]
                reduced_cost -= self.duals[kind]
                self.add_to_direction(kind, 1)
        return reduced_cost

    cdef void add_to_direction(self, int kind, double times) noexcept nogil:
        cdef const double* column = &self.inverse[kind * self.kinds]
        cdef double* direction = &self.direction[0]
        cdef int row
        for row in range(self.kinds):
            direction[row] += times * column[row]

    cdef int64_t pivot(self, double reduced_cost) noexcept nogil:
        """Returns the work done."""
        cdef const double* direction = &self.direction[0]
        cdef double* column
        cdef double factor, step = INFINITY
        cdef int row, kind, leaving = -1, kinds = self.kinds
        cdef int64_t work = 2 * kinds
        for row in range(kinds):
            if direction[row] > 1e-7 and self.amounts[row] < step * direction[row]:
                leaving, step = row, self.amounts[row] / direction[row]
        if leaving < 0:
            return work
        for row in range(kinds):
            self.amounts[row] = max(self.amounts[row] - step * direction[row], 0.0)
        self.amounts[leaving] = step
        for kind in range(kinds):
            column = &self.inverse[kind * kinds]
            if fabs(column[leaving]) > 1e-11:
                factor = column[leaving] / direction[leaving]
                for row in range(kinds):
                    column[row] -= factor * direction[row]
                column[leaving] = factor
                self.duals[kind] += reduced_cost * factor
                work += kinds // 8
        return work
