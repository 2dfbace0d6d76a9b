# Fish School Search (Bastos-Filho and Lima-Neto) and its stagnation avoidance routine, as in sections 3 and 4.1.

@cython.final
cdef class FishSchool(School):
    cdef double step_individual, step_volitive, weight_scale
    cdef double alpha, alpha_factor  # the chance to accept a move that is no better; 0 in plain FSS
    cdef bint school_grew
    cdef float[:, :, ::1] moves  # the trial positions, and then the displacements of the individual move
    cdef double[::1] trial_fitness, gain, weight
    cdef uint32_t[::1] accepted

    def __cinit__(self, Objective objective, parameters, uint64_t seed):
        self.step_individual, self.step_volitive = parameters.step_individual, parameters.step_volitive
        self.weight_scale = parameters.weight_scale
        self.alpha = getattr(parameters, "alpha", 0)
        self.alpha_factor = <float>exp(-getattr(parameters, "alpha_decay", 0))  # rounded, as C libraries differ
        if self.authors:  # trial positions are scored before they are clipped
            self.key_scale = self.decoder.key_levels / (parameters.bound + parameters.step_individual)
        self.moves = self.new_school()
        self.trial_fitness, self.gain, self.weight = np.zeros((3, self.block_count * LANES))
        self.weight[:self.population] = max(self.weight_scale / 2, 1)
        self.accepted = self.for_each_fish(np.uint32)

    cdef void start(self) noexcept nogil:
        self.scatter()
        self.place_warm_start()
        if self.authors:
            self.fitness[:] = max(1e5, self.objective.worst())
        else:
            self.evaluate_school()

    cdef void iterate(self) noexcept nogil:
        self.alpha *= self.alpha_factor
        self.individual_move(self.step_individual * (1 - self.elapsed))
        self.feed()
        self.instinctive_move()
        self.volitive_move(self.step_volitive * (1 - self.elapsed))

    cdef void individual_move(self, float step) noexcept nogil:
        """Equation 1."""
        cdef int batch, block
        for batch in range(self.batch_count):
            for block in range(self.first_block(batch), self.first_block(batch + 1)):
                self.draw_trial(block, step)
            self.evaluate_batch(batch, self.moves, &self.trial_fitness[0], not self.authors)
            for block in range(self.first_block(batch), self.first_block(batch + 1)):
                if self.judge_trial(block):  # else its fish have no share in the instinctive move
                    self.take_trial(block)

    cdef void draw_trial(self, int block, float step) noexcept nogil:
        cdef const Floats* x = rows_of(self.positions, block)
        cdef Floats* trial = rows_of(self.moves, block)
        cdef Floats scale = range_of(step), edge = floats(INFINITY if self.authors else self.bound)
        cdef Streams streams = self.streams_of(block)[0]
        cdef int task, count = self.task_count
        for task in range(count):
            trial[task] = clip(x[task] + random_either_sign(&streams, scale), -edge, edge)
        self.streams_of(block)[0] = streams

    cdef bint judge_trial(self, int block) noexcept nogil:
        """Returns whether any fish accepts its move."""
        cdef Floats chances = random_from_zero(self.streams_of(block), range_of(1))
        cdef const float* chance = <float*>&chances
        cdef int lane, first = block * LANES
        cdef const double* before = &self.fitness[first]
        cdef const double* after = &self.trial_fitness[first]
        cdef double* gain = &self.gain[first]
        cdef uint32_t* accepted = &self.accepted[first]
        cdef double alpha = self.alpha
        cdef int accept, any_accepts = False
        for lane in range(min(self.population - first, <int>LANES)):
            accept = (after[lane] < before[lane]) | (chance[lane] < alpha)
            accepted[lane] = -accept
            gain[lane] = (before[lane] - after[lane]) * accept
            any_accepts |= accept
        return any_accepts

    cdef void take_trial(self, int block) noexcept nogil:
        cdef Floats* x = rows_of(self.positions, block)
        cdef Floats* move = rows_of(self.moves, block)
        cdef Words accepted = (<Words*>&self.accepted[block * LANES])[0]
        cdef Floats moved, edge = floats(self.bound)
        cdef int task, count = self.task_count
        for task in range(count):
            moved = pick(accepted, clip(move[task], -edge, edge), x[task])
            move[task] = moved - x[task]
            x[task] = moved

    cdef void feed(self) noexcept nogil:
        """Equation 2."""
        cdef const double* gain = &self.gain[0]
        cdef double* weight = &self.weight[0]
        cdef double fed, largest = 0, growth = 0, heaviest = self.weight_scale
        cdef int fish
        for fish in range(self.population):
            largest = max(largest, fabs(gain[fish]))
        cdef double scale = 1 / largest if largest > 0 else 0
        for fish in range(self.population):
            fed = max(min(weight[fish] + gain[fish] * scale, heaviest), 1.0)
            growth += fed - weight[fish]
            weight[fish] = fed
        self.school_grew = growth > 0

    cdef void instinctive_move(self) noexcept nogil:
        """Equations 3 and 4. In the authors' program, each fish moves by its own term of the sum alone."""
        cdef Floats* x
        cdef const Floats* move
        cdef const float* instinct = &self.mean[0]
        cdef Floats share, edge = floats(self.bound)
        cdef int block, task, count = self.task_count
        if not self.share_by(&self.gain[0]):
            return
        if not self.authors:
            self.weighted_mean(self.moves)
        for block in range(self.block_count):
            x, move = rows_of(self.positions, block), rows_of(self.moves, block)
            if self.authors:
                share = (<Floats*>&self.share[block * LANES])[0]
                for task in range(count):
                    x[task] = clip(x[task] + move[task] * share, -edge, edge)
            else:
                for task in range(count):
                    x[task] = clip(x[task] + floats(instinct[task]), -edge, edge)

    cdef void volitive_move(self, float step) noexcept nogil:
        """Equations 5 and 6: towards the barycentre if the school gained weight, else away from it; then scoring."""
        cdef int batch, block
        self.share_by(&self.weight[0])
        self.weighted_mean(self.positions)
        for batch in range(self.batch_count):
            for block in range(self.first_block(batch), self.first_block(batch + 1)):
                self.move_from_barycentre(block, -step if self.school_grew else step)
            self.evaluate_batch(batch, self.positions, &self.fitness[0], True)  # now, while they are in the cache

    cdef void move_from_barycentre(self, int block, float step) noexcept nogil:
        cdef Floats* x = rows_of(self.positions, block)
        cdef const float* barycentre = &self.mean[0]
        cdef int task, count = self.task_count
        cdef Floats offset, scale = range_of(step) / distance(x, barycentre, count), edge = floats(self.bound)
        cdef Streams streams = self.streams_of(block)[0]
        for task in range(count):
            offset = x[task] - floats(barycentre[task])
            x[task] = clip(x[task] + random_from_zero(&streams, scale) * offset, -edge, edge)
        self.streams_of(block)[0] = streams


cdef inline Floats distance(const Floats* x, const float* point, int count) noexcept nogil:
    """Euclidean, with a floor of 1e-4. Two running sums halve the wait for each addition."""
    cdef Floats offset, latest, older = floats(0), newer = floats(0)
    cdef int task
    for task in range(count):
        offset = x[task] - floats(point[task])
        latest = older + offset * offset
        older = newer
        newer = latest
    return at_least(root(older + newer), floats(1e-4))
