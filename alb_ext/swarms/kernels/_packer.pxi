# Objective.score for a block of sequences. Row i holds the times of their i-th tasks, in the bits of a mask.

cdef struct Packing:
    int stations[LANES]
    double squares[LANES]  # of the idle times


@cython.final
cdef class Packer:
    cdef Objective objective
    cdef int task_count
    cdef int64_t sizes[LANES]  # the station counts, or the cycle times, of the last block

    def __cinit__(self, Objective objective not None):
        self.objective, self.task_count = objective, objective.graph.size

    cdef bint applies(self):
        """Whether every task fits a station, and every sum fits a lane."""
        cdef Objective objective = self.objective
        if objective.rules is not None:
            return False
        if objective.goal == CYCLE_TIME:
            return objective.cycle_bound() + objective.graph.longest < 1 << 30
        return objective.graph.longest + objective.margin <= objective.cycle < 1 << 30

    cdef void score(self, const Words* rows, uint32_t mask, double* fitness) noexcept nogil:
        cdef Packing packing
        cdef int lane
        if self.objective.goal == CYCLE_TIME:
            self.score_cycles(rows, words(mask), fitness)
            return
        if self.objective.cycle < 1 << 15:
            self.pack_narrow(rows, words(mask), &packing)
        else:
            self.pack_wide(rows, words(mask), words(self.objective.cycle), &packing)
        for lane in range(LANES):
            self.sizes[lane] = packing.stations[lane]
        self.objective.values(packing.stations, packing.squares, fitness, LANES)

    cdef void score_cycles(self, const Words* rows, Words mask, double* fitness) noexcept nogil:
        cdef Words cycles = self.shortest_cycles(rows, mask)
        cdef Packing packing
        cdef int lane
        self.pack_wide(rows, mask, cycles, &packing)
        for lane in range(LANES):
            self.sizes[lane] = self.objective.cycle = (<int*>&cycles)[lane]
            fitness[lane] = self.objective.cycle_value(packing.stations[lane], packing.squares[lane])

    cdef inline Words shortest_cycles(self, const Words* rows, Words mask) noexcept nogil:
        """Bisect in every lane. The longest task above the bound always suffices."""
        cdef Words trial, time, left, room, stations, fails, too_short = words(self.objective.cycle_bound() - 1)
        cdef int at, count = self.task_count, step = 1
        while 2 * step <= self.objective.graph.longest:
            step *= 2
        while step:
            trial = too_short + words(step)
            room, stations = trial, words(1)
            for at in range(count):
                time = rows[at] & mask
                left = room - time
                stations = stations - where_negative(left)
                room = unless_negative(left, trial - time)
            fails = where_above(stations, words(self.objective.station_limit))
            too_short = too_short + (words(step) & fails)
            step //= 2
        return too_short + words(1)

    cdef inline void pack_narrow(self, const Words* rows, Words mask, Packing* packing) noexcept nogil:
        """Fill each station along the sequence until the next task does not fit. The squares are summed in words."""
        cdef int margin = self.objective.margin, capacity = self.objective.cycle - margin
        cdef int lane, at, start = 0, count = self.task_count
        cdef int stretch = min(INT32_MAX // max(capacity * capacity, 1) - 1, count)  # 31 bits hold this many squares
        cdef Words time, left, full, squares, room = words(capacity), stations = words(1)
        cdef Words kept
        cdef double rooms, total = self.objective.graph.total
        for lane in range(LANES):
            packing.squares[lane] = 0
        while start < count:
            squares = words(0)
            for at in range(start, min(start + stretch, count)):
                time = rows[at] & mask
                left = room - time
                full = where_negative(left)
                squares = squares + small_square(room & full)
                stations = stations - full
                room = unless_negative(left, words(capacity) - time)
            start += stretch
            kept = squares + small_square(room) if start >= count else squares
            for lane in range(LANES):
                packing.squares[lane] += (<int*>&kept)[lane]
        memcpy(packing.stations, &stations, sizeof(Words))
        if margin:
            for lane in range(LANES):
                rooms = <double>packing.stations[lane] * capacity - total
                packing.squares[lane] += 2 * rooms + packing.stations[lane]  # idle time is room + 1

    cdef inline void pack_wide(self, const Words* rows, Words mask, Words cycles, Packing* packing) noexcept nogil:
        """The same in doubles, which round as those of Objective.score do."""
        cdef Words time, left, full, margin = words(self.objective.margin)
        cdef Words capacity = cycles - margin, room = capacity, stations = words(1)
        cdef double squares[LANES]
        cdef int lane, at
        for lane in range(LANES):
            squares[lane] = 0
        for at in range(self.task_count):
            time = rows[at] & mask
            left = room - time
            full = where_negative(left)
            add_squares(squares, (room + margin) & full)
            stations = stations - full
            room = unless_negative(left, capacity - time)
        add_squares(squares, room + margin)
        memcpy(packing.squares, squares, sizeof(squares))
        memcpy(packing.stations, &stations, sizeof(Words))
