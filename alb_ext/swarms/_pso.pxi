# Particle swarm optimisation with a constriction factor (Clerc and Kennedy), as in section 6.
# particle_swarm.py is its face in Python, and lists the operators in this order.

cdef enum:
    FLY = FIRST_OWN
    UPDATE_OWN_BEST, UPDATE_GLOBAL_BEST


@cython.final
cdef class ParticleSwarm(OpenSwarm):
    cdef float c1, c2
    cdef readonly float constriction
    cdef float[:, :, ::1] velocities, own_best
    cdef double[::1] own_best_fitness
    cdef uint32_t[::1] improved
    cdef float[::1] global_best
    cdef double global_best_fitness

    def __cinit__(self, Objective objective, parameters, uint64_t seed):
        cdef double pull = parameters.c1 + parameters.c2
        self.c1, self.c2 = parameters.c1, parameters.c2
        self.constriction = 2 / fabs(2 - pull - sqrt(pull * (pull - 4)))  # equation 9
        self.velocities, self.own_best = self.new_school(), self.new_school()
        self.own_best_fitness = np.full(self.block_count * LANES, INFINITY)
        self.improved = self.for_each_fish(np.uint32)
        self.global_best, self.global_best_fitness = np.zeros(self.task_count, np.float32), INFINITY

    cdef void perform(self, int operator) noexcept nogil:
        cdef int block
        if operator == START:
            self.scatter()
            self.place_warm_start()
            self.score_and_remember()
        elif operator == ITERATE:
            self.apply(FLY)
            self.score_and_remember()
        elif operator == FLY:
            for block in range(self.block_count):
                self.fly(block)
        elif operator == SCORE:
            self.evaluate_school()
        elif operator == UPDATE_OWN_BEST:
            for block in range(self.block_count):
                self.update_own_best(block)
        elif operator == UPDATE_GLOBAL_BEST:
            self.update_global_best()

    cdef void score_and_remember(self) noexcept nogil:
        self.apply(SCORE)
        self.apply(UPDATE_OWN_BEST)
        self.apply(UPDATE_GLOBAL_BEST)

    cdef void fly(self, int block) noexcept nogil:
        """Equation 8."""
        cdef Floats* x = rows_of(self.positions, block)
        cdef Floats* velocity = rows_of(self.velocities, block)
        cdef const Floats* own_best = rows_of(self.own_best, block)
        cdef const float* global_best = &self.global_best[0]
        cdef Floats own_pull, global_pull, speed, c1 = range_of(self.c1), c2 = range_of(self.c2)
        cdef Floats constriction = floats(self.constriction), edge = floats(self.bound)
        # Adding and taking away a speck rounds a dying velocity to 0, before it becomes a slow subnormal number.
        cdef Floats speck = floats(self.bound * <float>1e-12)
        cdef Streams streams = self.streams_of(block)[0]
        cdef int task, count = self.task_count
        for task in range(count):
            own_pull = random_from_zero(&streams, c1) * (own_best[task] - x[task])
            global_pull = random_from_zero(&streams, c2) * (floats(global_best[task]) - x[task])
            speed = constriction * (velocity[task] + own_pull + global_pull)
            velocity[task] = (speed + speck) - speck
            x[task] = clip(x[task] + speed, -edge, edge)
        self.streams_of(block)[0] = streams

    cdef void update_own_best(self, int block) noexcept nogil:
        cdef int lane, task, first = block * LANES, count = self.task_count
        cdef const double* fitness = &self.fitness[first]
        cdef double* best = &self.own_best_fitness[first]
        cdef uint32_t* improved = &self.improved[first]
        cdef uint32_t any_improved = 0
        for lane in range(min(self.population - first, <int>LANES)):
            improved[lane] = -<int>(fitness[lane] < best[lane])
            any_improved |= improved[lane]
            best[lane] = min(best[lane], fitness[lane])
        cdef const Floats* x = rows_of(self.positions, block)
        cdef Floats* own_best = rows_of(self.own_best, block)
        cdef Words mask = (<Words*>improved)[0]
        if any_improved:
            for task in range(count):
                own_best[task] = pick(mask, x[task], own_best[task])

    cdef void update_global_best(self) noexcept nogil:
        cdef int particle, task, leader = -1
        for particle in range(self.population):
            if self.own_best_fitness[particle] < self.global_best_fitness:
                leader, self.global_best_fitness = particle, self.own_best_fitness[particle]
        if leader >= 0:
            for task in range(self.task_count):
                self.global_best[task] = self.own_best[leader // LANES, task, leader % LANES]

    cdef Mirror new_mirror(self, str name):
        if name == "velocities":
            return MatrixMirror(self.velocities, self.population, 1e30)
        if name == "own_best":
            return MatrixMirror(self.own_best, self.population, self.bound)
        if name == "own_best_fitness":
            return VectorMirror(self.own_best_fitness[:self.population], INFINITY)
        if name == "global_best":
            return VectorMirror(self.global_best)
        return OpenSwarm.new_mirror(self, name)
