# Simulated annealing for the order of launch on a paced line, with a station in each lane. It claims nothing.
#
# A change is worked out only until the operators stand where they stood before, for each vector of stations by itself.
# Most changes turn a stretch of the order round, which changes little but at its two ends. Of those, only the ones are
# worked out whose new neighbours suit each other, by a table of pairs.

cdef enum:
    STAGES = 64  # of the cooling; a power of two
    CHANGES_A_BATCH = 64
    THRESHOLD_COUNT = 4096
    KINDS = 32  # of change: one exchanges two units, one shifts a few, and all the others turn a stretch round
    FARTHEST_SHIFT = 12
    LONGEST_TURN = 150

# Quantiles of the exponential distribution, rounded so that they are the same on every machine.
cdef const double[::1] THRESHOLDS = np.round(-np.log((np.arange(THRESHOLD_COUNT) + 0.5) / THRESHOLD_COUNT), 4)


cdef struct Visit:
    # Of one unit, at a vector of stations.
    Words start, overload


cdef inline int64_t sum_of_lanes(Words values) noexcept nogil:
    cdef int lane
    cdef int64_t total = 0
    cdef int parts[LANES]
    memcpy(parts, &values, sizeof(Words))
    for lane in range(LANES):
        total += parts[lane]
    return total


@cython.final
cdef class OrderAnnealer:
    cdef const Words* loads  # [vector, model]
    cdef const Words* lengths  # [vector]
    cdef Visit* visits  # [vector, position]
    cdef int vector_count, model_count, unit_count, cycle, station_count
    cdef int[::1] order, saved, best
    cdef int64_t overload
    cdef readonly int64_t best_overload
    cdef const float[:, ::1] pair_costs  # [model, the next model]
    cdef double passing_share, most_estimate, estimate_step
    cdef int64_t work
    cdef uint64_t random_state
    cdef list memory

    def __cinit__(self, paced, order, uint64_t seed):
        self.model_count, self.station_count = paced.loads.shape
        self.vector_count, self.unit_count = (self.station_count + LANES - 1) // LANES, len(order)
        padded = np.zeros((self.model_count + 1, self.vector_count * LANES), np.int32)
        padded[:, :self.station_count] = [*paced.loads, paced.lengths]
        loads = aligned((self.vector_count, self.model_count, LANES), np.int32)
        lengths = aligned(padded[0].shape, np.int32)
        loads[:] = padded[:self.model_count].reshape(self.model_count, self.vector_count, LANES).transpose(1, 0, 2)
        lengths[:] = padded[self.model_count]
        visits = aligned((self.vector_count, self.unit_count + 1, 2, LANES), np.int32)
        self.memory, self.cycle, self.random_state = [loads, lengths, visits], paced.cycle, seed
        self.loads, self.lengths = <Words*><size_t>loads.ctypes.data, <Words*><size_t>lengths.ctypes.data
        self.visits = <Visit*><size_t>visits.ctypes.data
        self.pair_costs = paced.pair_costs
        self.order, self.saved, self.best = np.array([order] * 3, np.intc)
        self.overload = self.best_overload = self.walk(0, self.unit_count - 1, 0, 0, True)

    def best_order(self):
        return np.asarray(self.best).tolist()

    def typical_rise(self):
        """The mean rise of the overload by a change, among those that raise it. It sets the heat."""
        cdef int64_t change, total = 0, count = 0
        cdef int[4] span
        for _ in range(400):
            if self.change_something(span):
                change = self.walk(span[0], span[1], span[2], span[3], False)
                total, count = total + max(change, 0), count + (change > 0)
                self.undo(span)
        return total / <double>max(count, 1)

    def run(
        self, int64_t work, double heat, double last_heat, double passing_share, int64_t least, Budget budget not None
    ):
        """Cool once, from where the last run ended. It stops if the overload falls to `least`."""
        cdef int64_t started = budget.work
        cdef int stage, _change, stages = STAGES
        cdef double cooling = last_heat / heat
        while stages > 1:  # square roots round alike everywhere
            cooling, stages = sqrt(cooling), stages // 2
        self.passing_share, self.estimate_step = passing_share, 0.02 * heat
        with nogil:
            for stage in range(STAGES):
                while max(<double>(budget.work - started) / work, budget.share) * STAGES < stage + 1:
                    for _change in range(CHANGES_A_BATCH):
                        self.try_change(heat)
                    budget.spend(self.work + 8 * CHANGES_A_BATCH)
                    self.work = 0
                    if budget.exhausted or self.best_overload <= least:
                        break
                if budget.exhausted or self.best_overload <= least:
                    break
                heat *= cooling
            self.keep_if_best()

    cdef inline int draw(self, int count) noexcept nogil:
        return random_below(&self.random_state, count)

    cdef inline void try_change(self, double heat) noexcept nogil:
        cdef int[4] span
        if not self.change_something(span):
            return
        self.work += (12 + span[1] - span[0]) * (1 + self.station_count // 32)
        cdef double allowance = heat * THRESHOLDS[self.draw(THRESHOLD_COUNT)]
        cdef int64_t change = self.walk(span[0], span[1], span[2], span[3], False)
        if change > allowance:
            self.undo(span)
            return
        self.walk(span[0], span[1], span[2], span[3], True)
        self.overload += change
        if change < 0:
            self.keep_if_best()
        memcpy(&self.saved[span[0]], &self.order[span[0]], (span[1] - span[0] + 1) * sizeof(int))
        memcpy(&self.saved[span[2]], &self.order[span[2]], (span[3] - span[2] + 1) * sizeof(int))

    cdef inline void keep_if_best(self) noexcept nogil:
        if self.overload < self.best_overload:
            self.best_overload = self.overload
            memcpy(&self.best[0], &self.order[0], self.unit_count * sizeof(int))

    cdef inline bint change_something(self, int* span) noexcept nogil:
        """`span` gets the first and the last position of two stretches, the second of which may be the first again."""
        cdef int* order = &self.order[0]
        cdef const int* saved = &self.saved[0]
        cdef int at, kind = self.draw(KINDS), first = self.draw(self.unit_count - 1), last, size
        if kind == 0:  # two units change places
            last = self.draw(self.unit_count)
            first, last = min(first, last), max(first, last)
            order[first], order[last] = saved[last], saved[first]
            span[0], span[1], span[2], span[3] = first, first, last, last
            return saved[first] != saved[last]
        size = min(FARTHEST_SHIFT if kind == 1 else LONGEST_TURN, self.unit_count - first - 1)
        last = first + 1 + self.draw(1 + self.draw(size))
        size, span[0], span[1], span[2], span[3] = last - first + 1, first, last, first, last
        if kind > 1 and not self.is_promising(first, last):
            return False
        cdef int turn = 1 + self.draw(size - 1)  # in a shift, so many units go from one end to the other
        for at in range(size):
            order[first + at] = saved[last - at if kind > 1 else first + (at + turn) % size]
        return True

    cdef inline bint is_promising(self, int first, int last) noexcept nogil:
        """To turn round. The limit on the estimate moves, so that the set share of them pass."""
        cdef double estimate = self.rise_at(first - 1, -1, first, last, 1) + self.rise_at(last + 1, 1, last, first, -1)
        cdef bint passes = estimate <= self.most_estimate
        self.most_estimate += self.estimate_step * (self.passing_share - passes)
        return passes

    cdef inline float rise_at(self, int outside, int outwards, int old, int new, int inwards) noexcept nogil:
        """At one end: what the new neighbours cost more than the old. Second neighbours count for less."""
        cdef const int* saved = &self.saved[0]
        if not 0 <= outside < self.unit_count:
            return 0
        cdef const float* costs = &self.pair_costs[saved[outside], 0]
        cdef float near = costs[saved[new]] - costs[saved[old]]
        cdef float far = costs[saved[new - inwards]] - costs[saved[old + inwards]]
        if 0 <= outside + outwards < self.unit_count:
            costs = &self.pair_costs[saved[outside + outwards], 0]
            far += costs[saved[new]] - costs[saved[old]]
        return near + <float>0.375 * far

    cdef inline void undo(self, const int* span) noexcept nogil:
        cdef int at
        for at in range(span[0], span[1] + 1):
            self.order[at] = self.saved[at]
        for at in range(span[2], span[3] + 1):
            self.order[at] = self.saved[at]

    cdef inline int64_t walk(self, int first, int last, int next_first, int next_last, bint writes) noexcept nogil:
        """The change of the overload, where the order has changed in these two stretches."""
        cdef const int* order = &self.order[0]
        cdef Words start, end, length, overload, change = words(0), cycle = words(self.cycle), nothing = words(0)
        cdef const Words* loads
        cdef Visit* visits
        cdef int vector, at
        cdef int64_t total = 0
        for vector in range(self.vector_count):
            loads, visits = self.loads + vector * self.model_count, self.visits + vector * (self.unit_count + 1)
            at, length, start = first, self.lengths[vector], visits[first].start
            while at < self.unit_count:
                end = start + loads[order[at]]
                overload = higher(end - length, nothing)
                change = change + overload - visits[at].overload
                if writes:
                    visits[at].start, visits[at].overload = start, overload
                start, at = higher(lower(end, length) - cycle, nothing), at + 1
                if (
                    at > last and not (next_first <= at <= next_last)
                    and not any_above(start ^ visits[at].start, nothing)
                ):
                    if at > next_last:
                        break
                    at, start = next_first, visits[next_first].start
            total, change = total + sum_of_lanes(change), nothing
        return total
