# What FSS and PSO share: positions in a box, a random stream for each fish, and their evaluation.

cdef inline Floats* rows_of(float[:, :, ::1] school, int block) noexcept nogil:
    return <Floats*>&school[block, 0, 0]


cdef class Swarm(Search):
    cdef Decoder decoder
    cdef Filler filler  # None with the paper's decoder
    cdef int[::1] by_priority
    cdef int population, direction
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
        if parameters.decoder == "priority":
            self.filler = Filler(self.graph, True, objective.rules)
            self.by_priority = np.zeros(self.task_count, np.intc)
        self.direction = parameters.direction_code
        self.authors = parameters.profile == "authors"
        self.block_count = (self.population + 15) // 16 * PARTS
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
    cdef void evaluate_block(self, int block, const Floats* keys, double* school_fitness, bint counts) noexcept nogil:
        """Score one block. Only where `counts` may a fish become the best solution."""
        cdef int lane, lanes = min(self.population - block * LANES, <int>LANES)
        cdef double* fitness = school_fitness + block * LANES
        if lanes <= 0 or (self.budget.spend(lanes * self.task_count) and self.best_fitness < INFINITY):
            return
        self.decoder.rank(keys, self.key_scale)
        if self.filler is not None:
            for lane in range(lanes):
                fitness[lane] = self.evaluate_priorities(block * LANES + lane, counts)
            return
        self.decoder.score(lanes, fitness)
        for lane in range(lanes if counts else 0):
            if fitness[lane] < self.best_fitness:
                self.keep(
                    self.decoder.sequence_of(lane), fitness[lane], self.decoder.sizes[lane], self.evaluations + lane + 1
                )
        self.evaluations += lanes

    @cython.final
    cdef double evaluate_priorities(self, int fish, bint counts) noexcept nogil:
        """Key j is the priority of task j. The keys are sorted in lanes, and stations filled one fish at a time."""
        cdef int rank
        if self.budget.exhausted and self.best_fitness < INFINITY:
            return self.fitness[fish]
        for rank in range(self.task_count):
            self.by_priority[self.task_count - 1 - rank] = self.decoder.position_of(rank, fish % LANES)
        cdef const int* sequence = self.filler.fill(
            &self.by_priority[0], starts_at_back(self.direction, fish), self.working_cycle()
        )
        self.budget.spend(self.filler.work)
        if counts:
            return self.evaluate(sequence)
        self.evaluations += 1
        return self.objective.score(sequence)

    @cython.final
    cdef void evaluate_school(self) noexcept nogil:
        cdef int block
        for block in range(self.block_count):
            self.evaluate_block(block, rows_of(self.positions, block), &self.fitness[0], True)


@cython.final
cdef class RandomSearch(Swarm):
    cdef void iterate(self) noexcept nogil:
        self.scatter()
        self.evaluate_school()
