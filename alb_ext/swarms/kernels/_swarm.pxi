# What FSS and PSO share: positions in a box, a random stream for each fish, and their evaluation.

cdef inline Floats* rows_of(float[:, :, ::1] school, int block) noexcept nogil:
    return <Floats*>&school[block, 0, 0]


cdef class Swarm(Search):
    cdef Decoder decoder
    cdef Filler filler  # None with the paper's decoder
    cdef BatchPriorityDecoder batch_decoder  # does the filler's work on short lines
    cdef int batch_size, batch_count  # a batch is the blocks that are evaluated together
    cdef int[::1] by_priority
    cdef readonly int population
    cdef int direction
    cdef int block_count  # the school is padded to a multiple of 16 fish, which take no part in it
    cdef float bound
    cdef float key_scale
    cdef bint authors
    cdef float[:, :, ::1] positions
    cdef double[::1] fitness
    cdef uint32_t[:, :, ::1] streams

    def __cinit__(self, Objective objective, parameters, uint64_t seed):
        self.decoder = Decoder(objective)
        self.population, self.bound = parameters.population, parameters.bound
        self.direction, self.batch_size = parameters.direction_code, 1
        if parameters.decoder == "priority":
            self.filler = Filler(self.graph, True, objective.rules)
            if fills_in_lanes(self.decoder):
                self.batch_decoder = BatchPriorityDecoder(self.graph, self.direction)
                self.batch_size = BYTE_LANES // LANES
            self.by_priority = np.zeros(self.task_count, np.intc)
        self.authors = parameters.profile == "authors"
        self.block_count = (self.population + 15) // 16 * PARTS
        self.batch_count = (self.block_count + self.batch_size - 1) // self.batch_size
        self.key_scale = self.decoder.key_levels / parameters.bound
        self.positions, self.fitness = self.new_school(), self.for_each_fish(np.float64)
        self.streams = aligned((self.block_count, 4, LANES), np.uint32)
        cdef int fish, word
        for fish in range(self.block_count * LANES):
            for word in range(4):
                self.streams[fish // LANES, word, fish % LANES] = random_word(&self.random_state) >> 32

    cdef new_school(self):
        return aligned((self.block_count, self.task_count, LANES), np.float32)

    cdef for_each_fish(self, dtype):
        return aligned((self.block_count * LANES,), dtype)

    @cython.final
    cdef inline Streams* streams_of(self, int block) noexcept nogil:
        return <Streams*>&self.streams[block, 0, 0]

    @cython.final
    cdef void scatter(self) noexcept nogil:
        """Uniform random positions."""
        cdef int block, task, count = self.task_count
        cdef Floats scale = range_of(self.bound)
        cdef Floats* x
        cdef Streams streams
        for block in range(self.block_count):
            x, streams = rows_of(self.positions, block), self.streams_of(block)[0]
            for task in range(count):
                x[task] = random_either_sign(&streams, scale)
            self.streams_of(block)[0] = streams

    @cython.final
    cdef void place_warm_start(self) noexcept nogil:
        """The first fish get keys that decode to the warm starts."""
        cdef int fish, at, task
        cdef double spacing = 2.0 * self.bound / self.task_count
        for fish in range(min(self.warm_starts.shape[0], self.population)):
            for at in range(self.task_count):
                task = self.warm_starts[fish, at]
                if self.filler is None:
                    self.positions[fish // LANES, at, fish % LANES] = (task + 0.5) * spacing - self.bound
                else:
                    self.positions[fish // LANES, task, fish % LANES] = self.bound - (at + 0.5) * spacing

    @cython.final
    cdef inline int first_block(self, int batch) noexcept nogil:
        return min(batch * self.batch_size, self.block_count)

    @cython.final
    cdef void evaluate_batch(self, int batch, float[:, :, ::1] keys, double* fitness, bint counts) noexcept nogil:
        cdef int first = self.first_block(batch), count = min(self.population - first * LANES, self.batch_size * LANES)
        if count > 0:
            self.evaluate_blocks(rows_of(keys, first), count, fitness + first * LANES, counts)

    @cython.final
    cdef void evaluate_blocks(self, Floats* keys, int count, double* fitness, bint counts) noexcept nogil:
        """Up to one batch. Only where `counts` may a fish become the best solution."""
        cdef int done
        count = min(count, self.evaluation_limit - self.evaluations)
        if count <= 0 or (self.budget.spend(count * self.task_count) and self.best_fitness < INFINITY):
            return
        if self.filler is None:
            self.evaluate_sequences(keys, count, fitness, counts)
        else:
            done = 0 if self.batch_decoder is None else self.evaluate_by_crew(keys, count, fitness, counts)
            self.evaluate_singly(keys, done, count, fitness, counts)

    @cython.final
    cdef inline void evaluate_sequences(self, Floats* keys, int lanes, double* fitness, bint counts) noexcept nogil:
        cdef const int64_t* sizes = self.decoder.packer.sizes
        cdef int lane
        self.decoder.rank(keys, self.key_scale)
        self.decoder.score(lanes, fitness)
        if counts:
            for lane in range(lanes):
                if fitness[lane] < self.best_fitness:
                    self.keep(self.decoder.sequence_of(lane), fitness[lane], sizes[lane], self.evaluations + lane + 1)
        self.evaluations += lanes

    @cython.final
    cdef void evaluate_singly(self, Floats* keys, int first, int last, double* fitness, bint counts) noexcept nogil:
        """Key j is the priority of task j. The keys are sorted in lanes, and stations filled one fish at a time."""
        cdef const int* sequence
        cdef int fish
        for fish in range(first, last):
            if self.budget.exhausted and self.best_fitness < INFINITY:
                return
            if fish == first or fish % LANES == 0:
                self.decoder.rank(keys + fish // LANES * self.task_count, self.key_scale)
            self.decoder.list_by_key(fish % LANES, &self.by_priority[0])
            sequence = self.filler.fill(
                &self.by_priority[0], starts_at_back(self.direction, fish), self.working_cycle()
            )
            self.budget.spend(self.filler.work)
            if counts:
                fitness[fish] = self.evaluate(sequence)
            else:
                fitness[fish] = self.objective.score(sequence)
                self.evaluations += 1

    @cython.final
    cdef int evaluate_by_crew(self, Floats* keys, int count, double* fitness, bint counts) noexcept nogil:
        """Returns how many fish it did. A new best for SALBP-2 changes the capacity, and so ends its work."""
        cdef double scores[LANES]
        cdef int64_t capacity = self.working_cycle()
        cdef int fish, lane
        for fish in range(count):
            if fish % LANES == 0:
                self.decoder.rank(keys + fish // LANES * self.task_count, self.key_scale)
            self.batch_decoder.take_priorities(fish, self.decoder, starts_at_back(self.direction, fish))
        self.batch_decoder.fill(count, capacity)
        self.budget.spend(count * self.filler.work // 2)
        for fish in range(count):
            lane = fish % LANES
            if lane == 0:
                self.decoder.packer.score(<Words*>&self.batch_decoder.sequences[fish // LANES, 0, 0], TIME_MASK, scores)
            fitness[fish] = scores[lane]
            self.evaluations += 1
            if counts and scores[lane] < self.best_fitness:
                self.keep(
                    self.batch_decoder.sequence_of(fish), scores[lane], self.decoder.packer.sizes[lane],
                    self.evaluations,
                )
                if self.working_cycle() != capacity:
                    return fish + 1
        return count

    @cython.final
    cdef void evaluate_school(self) noexcept nogil:
        cdef int batch
        for batch in range(self.batch_count):
            self.evaluate_batch(batch, self.positions, &self.fitness[0], True)


@cython.final
cdef class RandomSearch(Swarm):
    cdef void iterate(self) noexcept nogil:
        self.scatter()
        self.evaluate_school()
