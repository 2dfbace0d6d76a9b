# The exact search for stations of one operator, where set-ups keep the triangle inequality. It lists sets of tasks, and
# not their orders, which `Tours` finds.
#
# Why no balance is lost. Taking a task out of a station never makes its tour longer, and breaks no rule but a group's.
# - So a load is dropped if a further task, of no group, fits. That task could come forward from a later station.
# - So a state is dropped if another, with no more stations, has the same tasks left, or all but one of them.
# - At any of the `prices`, a station holds only so much worth. So a load is dropped if the tasks after it are
#   worth more than the stations that are left.

cdef enum:
    MOST_PRICE_LISTS = 4


@cython.final
cdef class TourSearch(Layers):
    cdef Tours tours
    cdef Frontier expanded
    cdef int64_t work_limit
    cdef const int64_t[:, ::1] prices  # [list, task]
    cdef const int64_t[::1] station_worth  # [list]
    cdef int64_t still_needed[MOST_PRICE_LISTS]  # of the load that is being built
    cdef int[::1] rank, record

    def __cinit__(self, data, setting):
        self.work, self.work_limit = data.times + sum(setting.least_setups), setting.work_limit
        self.tours = Tours(self.workplace, self.work, self.work_limit, setting.memory // 12)
        self.expanded = Frontier(self.words + 1, 1 << 28, setting.memory // 12)
        price_lists = setting.prices[:MOST_PRICE_LISTS]
        self.prices = np.array([own.of_task for own in price_lists], np.int64).reshape(-1, self.graph.size)
        self.station_worth = np.array([own.of_station for own in price_lists], np.int64)
        self.rank = np.argsort(self.graph.order_array()).astype(np.intc)
        self.record = np.ones(2 * self.graph.size, np.intc)

    def is_complete(self):
        return self.budget.work <= self.work_limit and not self.tours.has_given_up

    cdef bint is_over(self) noexcept nogil:
        if self.finish != NO_TRAIL or self.budget.work > self.work_limit:
            return True
        return self.budget.exhausted or self.trail.is_full

    cdef void search(self) noexcept nogil:
        with gil:
            self.tours.budget = self.budget
        Layers.search(self)

    cdef bint is_dominated(self) noexcept nogil:
        cdef void* layer = self.ring[self.operators % self.ring_size]
        cdef bint is_known = self.expanded.holds(&self.key[0])
        cdef int at
        for at in range(self.ready_count):
            if is_known:
                return True
            remove(&self.key[0], self.ready[at])
            is_known = (<Frontier>layer).holds(&self.key[0]) or self.expanded.holds(&self.key[0])
            add(&self.key[0], self.ready[at])
            self.budget.work += 20
        if not is_known:
            self.expanded.offer(&self.key[0], 0)
        return is_known

    cdef void expand(self) noexcept nogil:
        cdef int own, task
        for own in range(self.prices.shape[0]):
            self.still_needed[own] = -self.station_worth[own] * (self.most_operators - self.operators - 1)
            for task in range(self.graph.size):
                self.still_needed[own] += self.prices[own, task] * has(&self.key[0], task)
        self.budget.work += self.prices.shape[0] * self.graph.size // 2
        self.extend(-1)

    cdef void extend(self, int last_rank) noexcept nogil:
        """Tasks join in the order of their ranks, so each set comes once."""
        cdef bint is_maximal = True
        cdef int at, task
        if self.budget.spend(self.ready_count + 8) or self.is_over():
            return
        for at in range(self.ready_count):
            task = self.ready[at]
            if self.rank[task] > last_rank and self.contents.admits(task, self.place) and self.tours.add(task):
                is_maximal = is_maximal and self.contents.is_in_a_group(task)
                self.take(at)
                self.count_worth(task, 1)
                self.extend(self.rank[task])
                self.count_worth(task, -1)
                self.give_back(at, task)
                self.tours.remove_last()
        if is_maximal and self.tours.count and self.is_worth_enough() and not self.skipped_one_that_fits(last_rank):
            for at in range(self.tours.count):
                self.record[2 * at] = self.tours.tour[self.tours.count, at]
            self.offer(&self.record[0], self.tours.count, 1, self.load(), self.load())

    cdef inline int64_t load(self) noexcept nogil:
        return self.tours.least_length[self.tours.count]

    cdef inline void count_worth(self, int task, int sign) noexcept nogil:
        cdef int own
        for own in range(self.prices.shape[0]):
            self.still_needed[own] -= sign * self.prices[own, task]

    cdef inline bint is_worth_enough(self) noexcept nogil:
        cdef int own
        for own in range(self.prices.shape[0]):
            if self.still_needed[own] > 0:
                return False
        return True

    cdef inline bint skipped_one_that_fits(self, int last_rank) noexcept nogil:
        cdef int at, task
        for at in range(self.ready_count):
            task = self.ready[at]
            if self.rank[task] > last_rank or self.contents.is_in_a_group(task):
                continue
            if self.contents.admits(task, self.place) and self.tours.add(task):
                self.tours.remove_last()
                return True
        return False
