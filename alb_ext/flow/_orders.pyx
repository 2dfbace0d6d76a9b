"""Orders of launch, one station at a time: their score for the metaheuristics, and the exact search."""

cimport cython
from libc.stdint cimport int64_t

from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._objective cimport Goal, Rules

import numpy as np


cdef enum:
    WAYS = 4  # that are remembered, of launching the same units first


cdef inline int64_t launch(
    const int* loads, const int* lengths, int cycle, int count, const int* starts, int* after
) noexcept nogil:
    """One unit passes every station. Returns its overload, and writes where the operators start the next."""
    cdef int station, end
    cdef int64_t overload = 0
    for station in range(count):
        end = starts[station] + loads[station]
        overload += max(end - lengths[station], 0)
        after[station] = max(min(end, lengths[station]) - cycle, 0)
    return overload


@cython.final
cdef class OrderScore(Rules):
    """A sequence holds each unit once. Its fitness is its overload."""

    cdef const int[:, ::1] loads
    cdef const int[::1] lengths, model_of
    cdef int[::1] starts
    cdef int cycle
    cdef double unit, most

    def __cinit__(self, paced):
        self.loads, self.lengths, self.cycle, self.unit = paced.loads, paced.lengths, paced.cycle, paced.unit
        self.model_of, self.starts = paced.model_of_units, np.zeros_like(paced.lengths)
        self.most = float(paced.loads.sum(axis=1) @ paced.counts + 1)
        self.work = len(self.model_of) * (1 + len(self.lengths) // 4)

    cdef double score(self, const int* sequence, Goal goal) noexcept nogil:
        cdef int at, count = self.lengths.shape[0]
        cdef int* starts = &self.starts[0]
        for at in range(count):
            starts[at] = 0
        self.size = 0
        for at in range(self.model_of.shape[0]):
            self.size += launch(
                &self.loads[self.model_of[sequence[at]], 0], &self.lengths[0], self.cycle, count, starts, starts
            )
        return self.size * self.unit

    cdef double worst(self, Goal goal) noexcept nogil:
        return self.most * self.unit


@cython.final
cdef class OrderSearch:
    """Depth first, one unit after another.

    A branch ends if the work that is left cannot fit, or if the same units have been launched before in an order that
    was no worse. An operator who starts some time later can cause at most that much more overload.
    """

    cdef const int[:, ::1] loads
    cdef const int64_t[:, ::1] least_stays  # [model, station]: see Paced
    cdef const int64_t[::1] sure_overloads, strides, spare
    cdef const int[::1] lengths
    cdef int cycle, unit_count, station_count
    cdef int[::1] left, order, best
    cdef int[:, ::1] starts  # [depth, station]
    cdef int64_t[::1] stays_left
    cdef int64_t[:, ::1] seen_costs  # [units launched, way]; 0 for none, and otherwise 1 more than the overload
    cdef int[:, :, ::1] seen_starts
    cdef Budget budget
    cdef int64_t work_limit, best_overload
    cdef bint is_cut, has_found

    def __cinit__(self, paced, int64_t most_states):
        self.loads, self.lengths, self.cycle = paced.loads, paced.lengths, paced.cycle
        self.least_stays, self.sure_overloads, self.spare = paced.least_stays, paced.sure_overloads, paced.spare
        self.unit_count, self.station_count = paced.counts.sum(), len(paced.lengths)
        self.left, self.stays_left = paced.counts.astype(np.intc), paced.counts @ paced.least_stays
        self.order, self.best = np.zeros((2, self.unit_count), np.intc)
        self.starts = np.zeros((self.unit_count + 1, self.station_count), np.intc)
        remembers = paced.state_count <= most_states
        self.strides = np.cumprod([1, *(paced.counts[:len(paced.counts) - 1] + 1)]) * remembers
        states = paced.state_count if remembers else 0
        self.seen_costs = np.zeros((states, WAYS), np.int64)
        self.seen_starts = np.zeros((states, WAYS, self.station_count), np.intc)

    def run(self, int64_t to_beat, int64_t work_limit, Budget budget not None):
        """The best order with less overload than `to_beat`, or None; and whether it has tried them all."""
        cdef int64_t sure = np.asarray(self.left) @ np.asarray(self.sure_overloads)
        self.budget, self.work_limit, self.best_overload = budget, budget.work + work_limit, to_beat
        with nogil:
            self.extend(0, 0, 0, sure)
        return np.asarray(self.best).tolist() if self.has_found else None, not self.is_cut

    cdef void extend(self, int depth, int64_t state, int64_t overload, int64_t sure) noexcept nogil:
        cdef int model
        cdef int64_t more
        self.is_cut |= self.budget.spend(10 + 2 * self.station_count) or self.budget.work > self.work_limit
        if self.is_cut or overload + sure + self.excess(depth) >= self.best_overload:
            return
        if depth == self.unit_count:
            self.best_overload, self.has_found = overload, True
            self.best[:] = self.order
            return
        if self.seen_costs.shape[0] and self.is_beaten(state, depth, overload):
            return
        for model in range(self.left.shape[0]):
            if self.left[model]:
                more = launch(
                    &self.loads[model, 0], &self.lengths[0], self.cycle, self.station_count,
                    &self.starts[depth, 0], &self.starts[depth + 1, 0],
                )
                self.order[depth] = model
                self.count(model, -1)
                self.extend(depth + 1, state + self.strides[model], overload + more, sure - self.sure_overloads[model])
                self.count(model, 1)

    cdef inline void count(self, int model, int change) noexcept nogil:
        cdef int station
        self.left[model] += change
        for station in range(self.station_count):
            self.stays_left[station] += change * self.least_stays[model, station]

    cdef inline int64_t excess(self, int depth) noexcept nogil:
        cdef int station
        cdef int64_t excess = 0, time = <int64_t>(self.unit_count - depth - 1) * self.cycle
        if depth < self.unit_count:
            for station in range(self.station_count):
                excess += max(self.starts[depth, station] + self.stays_left[station] - time - self.spare[station], 0)
        return excess

    cdef inline bint is_beaten(self, int64_t state, int depth, int64_t overload) noexcept nogil:
        """If not, it takes the place of the worst way that is remembered."""
        cdef int way, station, worst = 0
        cdef int64_t cost
        for way in range(WAYS):
            cost = self.seen_costs[state, way] - 1
            if cost < 0:
                worst = way
                break
            for station in range(self.station_count):
                cost += max(self.seen_starts[state, way, station] - self.starts[depth, station], 0)
            if cost <= overload:
                return True
            worst = way if self.seen_costs[state, way] > self.seen_costs[state, worst] else worst
        self.seen_costs[state, worst] = overload + 1
        for station in range(self.station_count):
            self.seen_starts[state, worst, station] = self.starts[depth, station]
        return False
