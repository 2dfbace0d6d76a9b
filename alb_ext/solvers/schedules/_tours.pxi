# Whether one operator can do a set of tasks in a cycle, in some order. Their work is a tour: from the first task to the
# last, and back. Set-ups must keep the triangle inequality, so that every part of a set that fits, fits too.

cdef enum:
    MOST_REORDERED = 64  # tasks; of more, only insertions are tried
    DEAD_ENDS = 1 << 13


cdef struct DeadEnd:
    # A partial order that could not be finished. Another with the same tasks left, and no more to spare, cannot either.
    uint64_t left
    int64_t spare, trial
    int last


@cython.final
cdef class Tours:
    # A set that grows and shrinks at its end, with a tour for each size.
    cdef Graph graph
    cdef Workplace workplace
    cdef Budget budget
    cdef int64_t work_limit
    cdef bint has_given_up  # on some set, which may have fitted
    cdef const int64_t[::1] work  # a task's time, and the set-ups that it cannot avoid
    cdef int count, words
    cdef int[::1] members
    cdef int[:, ::1] tour  # [size, position]
    cdef int64_t[::1] length, least_length  # [size]
    cdef uint64_t[::1] key
    cdef uint64_t[:, ::1] too_long  # sets that are known not to fit; a newer one takes an older one's row
    # While the members are put in a new order. They go by their places in `members`.
    cdef uint64_t before[MOST_REORDERED]
    cdef int64_t least_entry[MOST_REORDERED]
    cdef int64_t setups[MOST_REORDERED][MOST_REORDERED]
    cdef int order[MOST_REORDERED]
    cdef int64_t trial  # one for each set and first task
    cdef DeadEnd dead_ends[DEAD_ENDS]

    def __cinit__(self, Workplace workplace not None, work, int64_t work_limit, int64_t memory):
        cdef int size = workplace.graph.size
        self.workplace, self.graph, self.work, self.work_limit = workplace, workplace.graph, work, work_limit
        self.words = (size + 63) // 64
        self.members, self.tour = np.zeros(size + 1, np.intc), np.zeros((size + 2, size + 1), np.intc)
        self.length, self.least_length = np.zeros((2, size + 2), np.int64)
        self.key = np.zeros(self.words, np.uint64)
        rows = min(work_limit >> 9, memory // (8 * self.words), 1 << 21)
        self.too_long = np.zeros((max(rows, 16), self.words), np.uint64)

    cdef inline bint add(self, int task) noexcept nogil:
        """If the task fits. None of its successors may be a member."""
        cdef int size = self.count + 1
        self.least_length[size] = self.least_length[self.count] + self.work[task]
        if self.least_length[size] > self.workplace.cycle:
            return False
        self.members[self.count] = task
        add(&self.key[0], task)
        if self.insert(task) or (size > 1 and self.reorder(size)):
            self.count = size
            return True
        remove(&self.key[0], task)
        return False

    cdef inline void remove_last(self) noexcept nogil:
        self.count -= 1
        remove(&self.key[0], self.members[self.count])

    cdef inline bint insert(self, int task) noexcept nogil:
        """Into the tour so far, which settles most sets that fit."""
        cdef const int* old = &self.tour[self.count, 0]
        cdef int* new = &self.tour[self.count + 1, 0]
        cdef int position, at
        cdef int64_t detour = self.workplace.cheapest_detour(old, self.count, task, &position)
        self.length[self.count + 1] = self.length[self.count] + self.workplace.times[task] + detour
        self.budget.work += 4 + 2 * self.count
        if self.length[self.count + 1] > self.workplace.cycle:
            return False
        for at in range(self.count):
            new[at + (at >= position)] = old[at]
        new[position] = task
        return True

    cdef bint reorder(self, int size) noexcept nogil:
        cdef uint64_t hash = 0
        cdef int word
        for word in range(self.words):
            hash = scramble(hash ^ self.key[word])
        cdef uint64_t* row = &self.too_long[((hash >> 32) * self.too_long.shape[0]) >> 32, 0]
        self.budget.work += 6
        if memcmp(row, &self.key[0], 8 * self.words) == 0:
            return False
        if size > MOST_REORDERED:
            self.has_given_up = True
            return False
        if self.try_every_order(size):
            return True
        memcpy(row, &self.key[0], 8 * self.words)
        return False

    cdef bint try_every_order(self, int size) noexcept nogil:
        cdef int64_t spare = self.workplace.cycle, way_back
        cdef uint64_t everyone = ~(<uint64_t>0) >> (64 - size), with_successors = 0
        cdef int first, last, at
        self.tabulate(size)
        for at in range(size):
            spare -= self.workplace.times[self.members[at]] + self.least_entry[at]
            with_successors |= self.before[at]
        for first in range(size):
            if self.before[first]:
                continue
            way_back = INT64_MAX
            for last in range(size):
                if last != first and not with_successors >> last & 1:
                    way_back = min(way_back, self.workplace.return_setup(self.members[last], self.members[first]))
            self.order[0], self.trial = first, self.trial + 1
            if self.goes_on(1, everyone & ~(<uint64_t>1 << first), spare + self.least_entry[first], way_back):
                return True
        return False

    cdef void tabulate(self, int size) noexcept nogil:
        """The precedence among the members, and each set-up beyond the least that leads to the same member."""
        cdef int at, other, arc, task
        for at in range(size):
            task, self.before[at], self.least_entry[at] = self.members[at], 0, INT64_MAX
            for other in range(size):
                self.setups[other][at] = self.workplace.setup(self.members[other], task)
                if other != at:
                    self.least_entry[at] = min(self.least_entry[at], self.setups[other][at])
                for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
                    self.before[at] |= <uint64_t>(self.graph.predecessors[arc] == self.members[other]) << other
            for other in range(size):
                self.setups[other][at] -= self.least_entry[at]
        self.budget.work += 2 * size * size

    cdef bint goes_on(self, int position, uint64_t left, int64_t spare, int64_t least_way_back) noexcept nogil:
        """`spare` is what the cycle leaves for the way back, and for set-ups beyond the least."""
        cdef int last = self.order[position - 1], following
        cdef uint64_t candidates = left
        if spare < least_way_back:
            return False
        if left == 0:
            return self.closes(position, spare)
        cdef DeadEnd* known = &self.dead_ends[scramble(left * MOST_REORDERED + last) % DEAD_ENDS]
        if known.trial == self.trial and known.left == left and known.last == last and known.spare >= spare:
            return False
        if self.budget.spend(3 + position) or self.budget.work > self.work_limit:
            self.has_given_up = True
            return False
        while candidates:
            following = lowest_bit(candidates)
            candidates &= candidates - 1
            if self.before[following] & left:
                continue
            self.order[position] = following
            if self.goes_on(
                position + 1, left & ~(<uint64_t>1 << following), spare - self.setups[last][following], least_way_back
            ):
                return True
        known[0] = DeadEnd(left, spare, self.trial, last)
        return False

    cdef inline bint closes(self, int size, int64_t spare) noexcept nogil:
        cdef int at
        spare -= self.workplace.return_setup(self.members[self.order[size - 1]], self.members[self.order[0]])
        if spare < 0:
            return False
        for at in range(size):
            self.tour[size, at] = self.members[self.order[at]]
        self.length[size] = self.workplace.cycle - spare
        return True
