"""Lower bounds on the number of stations.

The weightings, the pairing and the LP assume only that no station holds more than one cycle of work. Heads and tails
also assume a straight line, on which a task's followers cannot be at an earlier station.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.string cimport memset

from alb_ext.kernel._bits cimport has
from alb_ext.kernel._budget cimport Budget
from alb_ext.solvers.exact._model cimport BACK, FRONT, End, Model
from alb_ext.solvers.exact._packing cimport FULL_PRICE, PackingLP

import numpy as np

cdef int MOST_TASKS_FOR_FULL_TAILS = 3000


def weightings(Model model not None, packing=None, covering=None):
    """Dual feasible functions (Fekete and Schepers, 2001), and the LPs' prices if given: (weights, capacities).

    The first two are the classic bounds from halves and from thirds.
    """
    times, cycle = model.time_array(), model.cycle
    weights, capacities = np.zeros((model.size, FIXED), np.intc), np.full(FIXED, FULL_PRICE, np.intc)
    for k in range(1, BY_THRESHOLD + 1):
        parts, rest = np.divmod(times * (k + 1), cycle)
        weights[:, k - 1], capacities[k - 1] = parts * np.where(rest, k + 1, k), k * (k + 1)
    # Drop the tasks below a threshold, and give a whole station to those that leave less than it.
    ordered = np.sort(times)
    running = np.concatenate([[0], np.cumsum(ordered)])
    thresholds = np.concatenate([[0], ordered[2 * ordered <= cycle]])
    low, high = np.searchsorted(ordered, thresholds), np.searchsorted(ordered, cycle - thresholds, "right")
    threshold = thresholds[np.argmax(running[high] - running[low] + cycle * (model.size - high))]
    kept = np.where(times > cycle - threshold, cycle, np.where(times < threshold, 0, times))
    weights[:, BY_THRESHOLD] = kept * FULL_PRICE // cycle
    if packing is not None:
        weights[:, BY_PACKING] = packing
    if covering is not None:
        weights[:, BY_COVERING] = covering
    return weights, capacities


def set_tails(Model model not None, const int[:, ::1] weights not None, const int[::1] capacity not None):
    cdef int64_t[::1] start = np.zeros(model.size, np.int64)
    cdef int[::1] by_start = np.zeros(model.size, np.intc)
    with nogil:
        find_tails(model, model.front, weights, capacity, start, by_start, model.tails[FRONT])
        find_tails(model, model.back, weights, capacity, start, by_start, model.tails[BACK])


cdef void find_tails(
    Model model, End end, const int[:, ::1] weights, const int[::1] capacity, int64_t[::1] start, int[::1] by_start,
    int[::1] tails,
) noexcept nogil:
    """Johnson's bound (1988). Lay the stations end to end from the far end, as one machine. A task starts no earlier
    than its followers can be done, taken in order of their own starts, and does not straddle two stations."""
    cdef int at, task, other, place, k, done = 0
    cdef int64_t time, cycle = model.cycle
    cdef int totals[FIXED]
    for at in range(model.size - 1, -1, -1):
        task, time = end.graph.order[at], 0
        for k in range(FIXED):
            totals[k] = weights[task, k]
        for place in range(end.graph.first_successor[task], end.graph.first_successor[task + 1]):
            other = end.graph.successors[place]
            time = max(time, start[other] + model.times[other])
        if model.size <= MOST_TASKS_FOR_FULL_TAILS:
            time = 0
            for place in range(done):
                other = by_start[place]
                if has(&end.followers[task, 0], other):
                    time = max(time, start[other]) + model.times[other]
                    for k in range(FIXED):
                        totals[k] += weights[other, k]
        for k in range(FIXED):
            time = max(time, ((totals[k] + capacity[k] - 1) // capacity[k] - 1) * cycle)
        if time % cycle + model.times[task] > cycle:
            time += cycle - time % cycle
        start[task], tails[task] = time, max((time + model.times[task] + cycle - 1) // cycle, 1)
        if model.size <= MOST_TASKS_FOR_FULL_TAILS:
            place = done
            while place and start[by_start[place - 1]] > time:
                by_start[place] = by_start[place - 1]
                place -= 1
            by_start[place] = task
            done += 1


@cython.final
cdef class Bounds:
    def __cinit__(self, Model model not None, weights, capacities):
        cdef int k
        self.model, self.weights = model, np.pad(weights, ((0, 0), (0, WEIGHTINGS - FIXED)))
        for k in range(WEIGHTINGS):
            self.capacity[k] = capacities[k] if k < FIXED else FULL_PRICE
        times = model.time_array()
        self.by_tail = np.argsort(-model.tail_array(), kind="stable").astype(np.intc)
        self.long_tasks = np.argsort(-times, kind="stable")[:np.sum(3 * times > model.cycle)].astype(np.intc)
        self.long_times = times
        self.packing = PackingLP(model) if weights[:, BY_PACKING].any() else None

    def lower_bound(self):
        """For the whole line."""
        cdef uint64_t[::1] tasks = np.full(self.model.words, ~np.uint64(0))
        cdef int middle, low = self.model.tail_array().sum(axis=0).max() - 1, high = self.model.size
        with nogil:
            low = max(low, self.paired(&tasks[0]))
            while low < high:
                middle = (low + high) // 2
                if self.admits(&tasks[0], FRONT, middle, middle) and self.admits(&tasks[0], BACK, middle, middle):
                    high = middle
                else:
                    low = middle + 1
        return low

    def allows(self, const uint64_t[::1] remaining not None, int end, int horizon, int stations):
        """Every test that the search applies to a state."""
        if not self.admits(&remaining[0], end, horizon, stations):
            return False
        return not self.refutes(&remaining[0], stations, INT64_MAX, Budget())

    cdef bint admits(self, const uint64_t* remaining, int end, int horizon, int stations) noexcept nogil:
        """Whether the tasks may fit in `stations`, when `horizon` stations lie between here and the other end.

        The tasks with a tail of t or more must fit in the first horizon - t + 1 of those.
        """
        cdef const int* weight
        cdef int at, task, k, tail = 0
        self.total_time = 0
        memset(self.totals, 0, sizeof(self.totals))
        for at in range(self.model.size):
            task = self.by_tail[end, at]
            if not has(remaining, task):
                continue
            if self.model.tails[end, task] != tail:
                if tail and horizon - tail + 1 < stations and not self.totals_fit(horizon - tail + 1):
                    return False
                tail = self.model.tails[end, task]
            self.total_time += self.model.times[task]
            weight = &self.weights[task, 0]
            for k in range(WEIGHTINGS):
                self.totals[k] += weight[k]
        return self.totals_fit(min(horizon - tail + 1, stations))

    cdef bint totals_fit(self, int stations) noexcept nogil:
        cdef int k, over = stations < 1 or self.total_time > stations * self.model.cycle
        for k in range(WEIGHTINGS):
            over |= self.totals[k] > stations * self.capacity[k]
        return not over

    cdef int paired(self, const uint64_t* remaining) noexcept nogil:
        """The fewest stations for the tasks over a third of the cycle, which go two to a station at most."""
        cdef int at, longest = 0, count = 0
        for at in range(self.long_tasks.shape[0]):
            self.long_times[count] = self.model.times[self.long_tasks[at]]
            count += has(remaining, self.long_tasks[at])
        while longest < count:
            count -= longest < count - 1 and self.long_times[longest] + self.long_times[count - 1] <= self.model.cycle
            longest += 1
        return longest

    cdef bint admits_load(self, const int* tasks, int count, int stations) noexcept nogil:
        """Whether what admits() saw last, less this load, may fit in `stations`."""
        cdef int left[WEIGHTINGS]
        cdef const int* weight
        cdef int at, k, over = 0
        for k in range(WEIGHTINGS):
            left[k] = self.totals[k]
        for at in range(count):
            weight = &self.weights[tasks[at], 0]
            for k in range(WEIGHTINGS):
                left[k] -= weight[k]
        for k in range(WEIGHTINGS):
            over |= left[k] > stations * self.capacity[k]
        return not over

    cdef bint refutes(self, const uint64_t* remaining, int stations, int64_t work, Budget budget) noexcept nogil:
        if self.paired(remaining) > stations:
            return True
        if self.packing is None:
            return False
        # The LP's share follows its rate of success.
        if self.packing_work > work * (0.03 + 0.6 * self.packing_hits / (self.packing_tries + 1.0)):
            return False
        cdef int64_t before = budget.work
        cdef bint refuted = self.packing_refutes(remaining, stations, budget)
        self.packing_work += budget.work - before
        self.packing_tries += 1
        self.packing_hits += refuted
        return refuted

    cdef bint packing_refutes(self, const uint64_t* remaining, int stations, Budget budget) noexcept nogil:
        """Solve the LP. Prices that refute one state are kept, since they tend to refute its neighbours too."""
        if not self.packing.exceeds(remaining, stations, budget):
            return False
        cdef int task, k = FIXED + self.packing_hits % (WEIGHTINGS - FIXED)
        self.totals[k] = 0
        for task in range(self.model.size):
            self.weights[task, k] = self.packing.prices[task]
            self.totals[k] += self.packing.prices[task] * has(remaining, task)
        return self.totals[k] > stations * FULL_PRICE
