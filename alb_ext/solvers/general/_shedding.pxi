# A bound on moves: how many of its tasks each of today's stations must give up before the rest fit.

@cython.final
cdef class Shedding:
    cdef ProblemData data
    cdef const int[::1] first_resident  # by place, into each row of `residents`
    cdef const int[:, ::1] residents  # [amount]: the nodes that have a task at each place today, the largest first
    cdef int64_t work

    def __cinit__(self, ProblemData data not None):
        nodes = np.repeat(np.arange(data.size), np.diff(data.first_home))
        places, nodes = np.divmod(np.unique(np.asarray(data.homes, np.int64) * data.size + nodes), data.size)
        self.data = data
        self.first_resident = np.searchsorted(places, np.arange(data.place_count + 1)).astype(np.intc)
        amounts = np.asarray(data.amounts)[nodes].T
        self.residents = np.array([nodes[np.lexsort((-sizes, places))] for sizes in amounts], np.intc)

    cdef int fewest(self, int place, const uint64_t* remaining) noexcept nogil:
        """Of the remaining nodes. Each amount loses its own largest, which no one choice of nodes can better."""
        cdef int64_t load[MOST_AMOUNTS]
        cdef int next_largest[MOST_AMOUNTS]
        cdef int at, amount, node, shed = 0
        for amount in range(self.data.amount_count):
            load[amount], next_largest[amount] = 0, self.first_resident[place]
        for at in range(self.first_resident[place], self.first_resident[place + 1]):
            node = self.residents[TIME, at]
            self.work += 2
            if has(remaining, node):
                for amount in range(self.data.amount_count):
                    load[amount] += self.data.amounts[node, amount]
        while not self.data.fits(load, self.data.most_operators):
            shed += 1
            for amount in range(self.data.amount_count):
                while not has(remaining, self.residents[amount, next_largest[amount]]):
                    next_largest[amount] += 1
                load[amount] -= self.data.amounts[self.residents[amount, next_largest[amount]], amount]
                next_largest[amount] += 1
        return shed

    cdef inline int64_t take_work(self) noexcept nogil:
        """What has been done since the last call."""
        cdef int64_t work = self.work
        self.work = 0
        return work
