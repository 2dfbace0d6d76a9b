# The paper's decoder (section 4) on a block of fish: random keys, precedence correction, packing.

cdef struct Step:  # of the correction
    int task, time
    int row  # the task's, in `ordered`
    int after[3]  # rows that it must not precede


@cython.final
cdef class Decoder:
    cdef Graph graph
    cdef Objective objective
    cdef int task_count, row_count
    cdef int index_bits, time_bits
    cdef readonly int key_levels  # keys are compared after rounding to a whole number within +-key_levels
    cdef bint packs_in_lanes  # whether a time fits beside (sweep, position) in a word, and its square in another
    cdef uint32_t[:, ::1] ranked  # (key, reversed position), sorted: row j tells the position of task j
    cdef uint32_t[:, ::1] ordered  # (sweep, position, time); the last row stands for "no predecessor"
    cdef const int[:, ::1] steps  # each row is a Step
    cdef int[::1] task_at, sequence
    cdef float[:, ::1] loaded
    cdef int64_t sizes[LANES]

    def __cinit__(self, Objective objective not None):
        self.objective, self.graph, self.task_count = objective, objective.graph, objective.graph.size
        self.row_count = (self.task_count + 3) // 4 * 4
        self.index_bits = max(int(self.task_count - 1).bit_length(), 1)
        self.key_levels = (1 << (min(32 - self.index_bits, 23) - 1)) - 4
        self.time_bits = int(self.graph.longest).bit_length()
        self.packs_in_lanes = (
            objective.goal != CYCLE_TIME
            and objective.rules is None
            and self.graph.longest + objective.margin <= objective.cycle < 1 << 15
            and max(int(self.graph.depth).bit_length(), 1) + self.index_bits + self.time_bits <= 32
        )
        if not self.packs_in_lanes:
            self.time_bits = 0
        rows = aligned((2, self.row_count + 1, LANES), np.uint32)
        rows[:] = INT32_MAX  # padding sorts last
        rows[1, self.row_count] = 0x80000000
        self.ranked, self.ordered = rows
        self.task_at, self.sequence = np.zeros((2, self.task_count), np.intc)
        self.loaded = aligned((self.task_count, LANES), np.float32)
        self.plan_steps()

    cdef plan_steps(self):
        """Each step reads three rows, so that no branch is mispredicted. Further steps of a task read its own row.

        Rows go level by level, as the sweeps roughly do, which leaves the second sort less to merge.
        """
        cdef int most_steps = self.task_count + self.graph.predecessors.shape[0] // 2
        cdef int[:, ::1] steps = np.full((most_steps, sizeof(Step) // sizeof(int)), self.row_count, np.intc)
        cdef int[::1] row_of = np.argsort(self.graph.order).astype(np.intc)
        cdef int row, task, arc, slot, time
        cdef Step* step = <Step*>&steps[0, 0]
        for row in range(self.task_count):
            task = self.graph.order[row]
            time = self.graph.times[task] if self.packs_in_lanes else 0
            step.task, step.time, step.row, slot = task, time, row, 0
            for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
                if slot == 3:
                    step += 1
                    step.task, step.time, step.row, step.after[0], slot = task, time, row, row, 1
                step.after[slot] = row_of[self.graph.predecessors[arc]]
                slot += 1
            step += 1
        self.steps = steps[:step - <Step*>&steps[0, 0]]

    cdef void rank(self, const Floats* keys, float scale) noexcept nogil:
        """The task at position i is the rank of key i. Of equal keys, the earlier ranks higher."""
        cdef Words* ranked = <Words*>&self.ranked[0, 0]
        cdef int position, count = self.task_count, bits = self.index_bits
        cdef Words reversed_position = words((1 << bits) - 1)
        for position in range(count):
            ranked[position] = shift_left(nearest(keys[position] * floats(scale)), bits) | reversed_position
            reversed_position = reversed_position - words(1)
        sort_rows(ranked, self.row_count)

    cdef void correct(self) noexcept nogil:
        """Give each task the first (sweep, position) that comes after those of all its predecessors."""
        cdef const Words* ranked = <Words*>&self.ranked[0, 0]
        cdef Words* ordered = <Words*>&self.ordered[0, 0]
        cdef const Step* step = <Step*>&self.steps[0, 0]
        cdef int _at, count = self.steps.shape[0], bits = self.time_bits
        cdef Words latest, own, one_sweep = words((<uint32_t>1 << (self.index_bits + bits)) - 1)
        for _at in range(count):
            latest = higher(higher(ordered[step.after[1]], ordered[step.after[2]]), ordered[step.after[0]])
            own = shift_left(~ranked[step.task], bits) | words(step.time)
            ordered[step.row] = latest + ((own - latest) & one_sweep)
            step += 1

    cdef void pack(self, double* fitness) noexcept nogil:
        """Fill each station along the sequence until the next task does not fit."""
        cdef const Words* ordered = <Words*>&self.ordered[0, 0]
        cdef int margin = self.objective.margin, capacity = self.objective.cycle - margin
        cdef int lane, at, start = 0, count = self.task_count
        cdef int stretch = min(INT32_MAX // max(capacity * capacity, 1) - 1, count)  # 31 bits hold this many squares
        cdef Words time, left, full, squares, room = words(capacity), stations = words(1)
        cdef Words time_mask = words((1 << self.time_bits) - 1)
        cdef Words kept
        cdef const int* each = <int*>&kept
        cdef double totals[LANES]
        cdef double rooms, total = self.graph.total
        for lane in range(LANES):
            totals[lane] = 0
        while start < count:
            squares = words(0)
            for at in range(start, min(start + stretch, count)):
                time = ordered[at] & time_mask
                left = room - time
                full = where_negative(left)
                squares = squares + small_square(room & full)
                stations = stations - full
                room = unless_negative(left, words(capacity) - time)
            start += stretch
            kept = squares + small_square(room) if start >= count else squares
            for lane in range(LANES):
                totals[lane] += each[lane]
        kept = stations
        for lane in range(LANES):
            self.sizes[lane] = each[lane]
            rooms = <double>each[lane] * capacity - total
            totals[lane] += margin * (2 * rooms + each[lane])  # idle time is room + margin
        self.objective.values(each, totals, fitness, LANES)

    cdef void score(self, int fish_count, double* fitness) noexcept nogil:
        """The fitness of the block that rank() saw last."""
        cdef int lane
        self.correct()
        sort_rows(<Words*>&self.ordered[0, 0], self.row_count)
        if self.packs_in_lanes:
            self.pack(fitness)
            return
        for lane in range(fish_count):
            fitness[lane] = self.objective.score(self.sequence_of(lane))
            self.sizes[lane] = self.objective.size

    cdef inline int position_of(self, int task, int lane) noexcept nogil:
        return ~self.ranked[task, lane] & ((1 << self.index_bits) - 1)

    cdef const int* sequence_of(self, int lane) noexcept nogil:
        cdef int at, mask = (1 << self.index_bits) - 1
        for at in range(self.task_count):
            self.task_at[self.position_of(at, lane)] = at
        for at in range(self.task_count):
            self.sequence[at] = self.task_at[(self.ordered[at, lane] >> self.time_bits) & mask]
        return &self.sequence[0]

    cdef bint load(self, const double* keys, int lane) noexcept nogil:
        """Put a user's keys in a lane, scaled to at most 1. False if one is not finite."""
        cdef double reach = 1e-300
        cdef int task
        for task in range(self.task_count):
            if not fabs(keys[task]) < INFINITY:
                return False
            reach = max(reach, fabs(keys[task]))
        for task in range(self.task_count):
            self.loaded[task, lane] = keys[task] * (1 / reach)
        return True

    cdef bint has_false_tie(self, const double* keys, int lane) noexcept nogil:
        """Whether rounding put two keys out of order."""
        cdef int task
        for task in range(1, self.task_count):
            if keys[self.position_of(task - 1, lane)] > keys[self.position_of(task, lane)]:
                return True
        return False

    def decode(self, const double[:, ::1] keys not None, bint with_sequences):
        """The fitness of each row of keys, their sequences if asked, and the rows that rounding put out of order."""
        if keys.shape[1] != self.task_count:
            raise ValueError("the keys do not match the line")
        cdef Py_ssize_t block, first, count = keys.shape[0]
        cdef int lane, lanes
        cdef double block_fitness[LANES]
        cdef list inexact = []
        fitness = np.empty(count)
        cdef double[::1] fitness_of = fitness
        cdef int[:, ::1] sequence_of = None
        sequences = None
        if with_sequences:
            sequence_of = sequences = np.empty((count, self.task_count), np.intc)
        with nogil:
            for block in range((count + LANES - 1) // LANES):
                first = block * LANES
                lanes = min(count - first, <int>LANES)
                for lane in range(lanes):
                    if not self.load(&keys[first + lane, 0], lane):
                        raise InputError("keys must be finite numbers")
                self.rank(<Floats*>&self.loaded[0, 0], self.key_levels)
                self.score(lanes, block_fitness)
                for lane in range(lanes):
                    fitness_of[first + lane] = block_fitness[lane]
                    if with_sequences:
                        memcpy(&sequence_of[first + lane, 0], self.sequence_of(lane), self.task_count * sizeof(int))
                    if self.has_false_tie(&keys[first + lane, 0], lane):
                        with gil:
                            inexact.append(first + lane)
        return fitness, sequences, inexact
