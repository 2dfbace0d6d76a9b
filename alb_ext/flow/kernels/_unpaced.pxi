# A line that is not paced, with a replication in each lane. unpaced_data.py describes the arrays.
#
# In each round, every station takes one unit and lets one go. A unit leaves at the later of its finish and the time at
# which there is room: that of the next station's departure so many rounds ago as there are places between them, and
# one more. A station with parallel operators holds a unit for each, and the one that finishes first leaves first.

cdef enum:
    ROUNDS_A_CHUNK = 128  # after which the clocks are set back, since floats have few digits
    MOST_SEATS = 10  # who work side by side
    WORK_A_JOB = 3

cdef enum Law:
    FIXED
    EXPONENTIAL
    GAMMA
    WIDE_GAMMA  # its deviation may be above its mean
    LOGNORMAL
    NORMAL

cdef enum:
    STARVED
    BLOCKED
    DOWN
    WAITING  # of the units in the buffer before the station
    TALLY_COUNT


cdef struct Job:
    Law law
    int first_value  # in the tables, which have one for each of its station's variants
    int crew, first_wait, last_wait
    float take_rate, mtbf, mttr


cdef struct Stage:
    int first_job, last_job, variant_count, first_variant, copies, seat_count
    int first_copy, first_seat  # in the vectors
    int first_past, past_count  # of its latest departures
    bint is_plain  # one operator, whose time is the sum of the jobs'


cdef struct Clocks:
    # Of one station.
    Floats left  # when its last unit did
    Floats tallies[TALLY_COUNT]
    Words free_copy


cdef struct Copy:
    Floats finish
    Words model


cdef inline Floats looked_up(const float* table, Words index, int count) noexcept nogil:
    cdef int lane
    cdef float values[LANES]
    cdef uint32_t indices[LANES]
    cdef Floats found
    if count == 1:
        return floats(table[0])
    memcpy(indices, &index, sizeof(Words))
    for lane in range(LANES):
        values[lane] = table[indices[lane]]
    memcpy(&found, values, sizeof(Floats))
    return found


@cython.final
cdef class Simulator:
    """Its 16 replications go on from where they were, each time that it is run."""

    cdef const Job* jobs
    cdef const Stage* stages
    cdef const float* means
    cdef const float* deviations
    cdef const float* machine_times
    cdef const float* setups  # [job's value, seat]
    cdef const float* fixed_times  # by variant: the set-ups of a lone operator
    cdef const float* thresholds  # of the models' shares
    cdef const int* waits
    cdef const int* order
    cdef int stage_count, job_count, model_count, order_length, copy_count, seat_count, past_count
    cdef int64_t rounds
    cdef int[::1] past_at
    cdef double[:, :, ::1] totals  # [replication, station, tally]
    cdef double[:, ::1] elapsed  # [replication, station]
    cdef list memory
    # The state of each part of the replications, and of the part in hand:
    cdef Dice* all_dice
    cdef Clocks* all_clocks
    cdef Copy* all_copies
    cdef Floats* all_times
    cdef Clocks* clocks
    cdef Copy* copies
    cdef Floats* pasts
    cdef Floats* ready  # when each operator who works side by side has set up for the next unit
    cdef Floats* until_failure  # by job
    cdef Floats* ends  # by job

    def __cinit__(self, data, buffers, uint64_t seed):
        cdef int part, lane, word, job
        cdef uint32_t* streams
        stages = data.stages_with(buffers)
        self.memory, self.stage_count, self.job_count = [], len(stages), len(data.jobs)
        self.jobs, self.stages = <Job*>self.address_of(data.jobs), <Stage*>self.address_of(stages)
        self.means, self.deviations = <float*>self.address_of(data.means), <float*>self.address_of(data.deviations)
        self.machine_times = <float*>self.address_of(data.machine_times)
        self.setups, self.fixed_times = <float*>self.address_of(data.setups), <float*>self.address_of(data.fixed_times)
        self.thresholds, self.model_count = <float*>self.address_of(data.thresholds), len(data.thresholds)
        self.waits, self.order = <int*>self.address_of(data.waits), <int*>self.address_of(data.order)
        self.order_length, self.past_at = len(data.order), np.zeros(self.stage_count, np.intc)
        self.copy_count, self.seat_count = stages["copies"].sum(), stages["seat_count"].sum()
        self.past_count = stages["past_count"].sum()
        self.all_dice = <Dice*>self.zeros(sizeof(Dice))
        self.all_clocks = <Clocks*>self.zeros(len(stages) * sizeof(Clocks))
        self.all_copies = <Copy*>self.zeros(self.copy_count * sizeof(Copy))
        self.all_times = <Floats*>self.zeros(self.times_a_part() * sizeof(Floats))
        for part in range(PARTS):
            streams = <uint32_t*>&self.all_dice[part].streams
            for lane in range(LANES):
                for word in range(4):
                    streams[word * LANES + lane] = random_word(&seed) >> 32 | (word == 0)
            self.take_up(part)
            for job in range(self.job_count):
                self.until_failure[job] = floats(self.jobs[job].mtbf) * draw_exponential(&self.all_dice[part].streams)
        self.forget()

    cdef void* address_of(self, array):
        self.memory.append(array)
        return <void*><size_t>array.ctypes.data

    cdef void* zeros(self, int64_t size_a_part):
        return self.address_of(aligned((PARTS * size_a_part + 1,), np.uint8))

    cdef inline int times_a_part(self) noexcept nogil:
        return self.past_count + self.seat_count + 2 * self.job_count

    cdef inline void take_up(self, int part) noexcept nogil:
        self.clocks, self.copies = self.all_clocks + part * self.stage_count, self.all_copies + part * self.copy_count
        self.pasts = self.all_times + part * self.times_a_part()
        self.ready = self.pasts + self.past_count
        self.until_failure = self.ready + self.seat_count
        self.ends = self.until_failure + self.job_count

    def forget(self):
        """The tallies start again from nothing, as they should after a warm-up."""
        self.totals, self.elapsed = np.zeros((16, self.stage_count, TALLY_COUNT)), np.zeros((16, self.stage_count))

    def tallies(self):
        """By replication and station: the time that has passed; and the time starved, blocked, down and waiting."""
        return np.array(self.elapsed), np.array(self.totals)

    def run(self, int64_t rounds, Budget budget not None):
        """Returns how many rounds it made: a few more than were asked for, or fewer if the budget ran out."""
        cdef int part
        cdef int64_t first = self.rounds
        with nogil:
            while self.rounds < first + rounds:
                for part in range(PARTS):
                    self.take_up(part)
                    self.run_a_chunk(part)
                self.rounds += ROUNDS_A_CHUNK
                if budget.spend(ROUNDS_A_CHUNK * WORK_A_JOB * (self.job_count + self.stage_count)):
                    break
        return self.rounds - first

    cdef void run_a_chunk(self, int part) noexcept nogil:
        cdef Dice dice = self.all_dice[part]
        cdef Floats arrival, start, finish, left
        cdef Words model = words(0)
        cdef int at, past, step, count = self.stage_count
        cdef const Stage* stage
        cdef Clocks* clocks
        cdef int* past_at = &self.past_at[0]
        cdef Floats* pasts = self.pasts
        for at in range(count):
            past_at[at] = self.rounds % self.stages[at].past_count
        self.note_the_time(part, -1)
        for step in range(ROUNDS_A_CHUNK):
            if self.model_count > 1:
                model = self.next_model(&dice.streams, self.rounds + step)
            arrival, stage, clocks = self.clocks.left, self.stages, self.clocks
            for at in range(count):
                start = at_least(arrival, clocks.left)
                clocks.tallies[<int>STARVED] += start - clocks.left
                clocks.tallies[<int>WAITING] += start - arrival
                if stage.is_plain:
                    finish = start + self.draw_time(&dice, stage.first_job, model, stage.variant_count)
                else:
                    finish = self.finish_at(at, start, &dice, &model)
                left = finish
                if at + 1 < count:
                    left = at_least(finish, pasts[(stage + 1).first_past + past_at[at + 1]])
                clocks.tallies[<int>BLOCKED] += left - finish
                past = past_at[at]
                arrival = clocks.left = pasts[stage.first_past + past] = left
                past_at[at] = past + 1 if past + 1 < stage.past_count else 0
                stage, clocks = stage + 1, clocks + 1
        self.all_dice[part] = dice
        self.note_the_time(part, 1)
        self.set_the_clocks_back()

    cdef inline Words next_model(self, Streams* streams, int64_t unit) noexcept nogil:
        if self.order_length:
            return words(self.order[unit % self.order_length])
        cdef Floats drawn = random_from_zero(streams, range_of(1))
        cdef Words model = words(0)
        cdef int at
        for at in range(self.model_count - 1):
            model = model - ~where_below(drawn, floats(self.thresholds[at]))
        return model

    # One station

    cdef inline Floats draw_time(self, Dice* dice, int number, Words variant, int variant_count) noexcept nogil:
        cdef const Job* job = &self.jobs[number]
        cdef Floats mean = looked_up(self.means + job.first_value, variant, variant_count)
        if job.law == EXPONENTIAL:
            return mean * draw_exponential(&dice.streams)
        if job.law == FIXED:
            return mean
        cdef Floats deviation = looked_up(self.deviations + job.first_value, variant, variant_count), ratio, variance
        cdef Words is_done = where_below(floats(0), mean)
        if job.law == NORMAL:
            return pick(is_done, at_least(mean + deviation * draw_normal(dice), floats(0)), floats(0))
        ratio = pick(is_done, clip(deviation / at_least(mean, floats(1e-20)), floats(1e-6), floats(1e3)), floats(0.1))
        if job.law == LOGNORMAL:
            variance = at_least(-minus_log(floats(1) + ratio * ratio, 0), floats(0))
            return mean * exp_of(root(variance) * draw_normal(dice) - floats(0.5) * variance)
        return mean * ratio * ratio * draw_gamma(dice, floats(1) / (ratio * ratio), job.law == WIDE_GAMMA)

    cdef inline Floats repairs(self, Dice* dice, int number, Floats worked) noexcept nogil:
        """The time that the job's machine is down, while it works for so long."""
        cdef const Job* job = &self.jobs[number]
        cdef Floats down = floats(0), until = self.until_failure[number] - worked
        cdef Words has_failed = where_below(until, floats(0))
        cdef Streams advanced
        while is_any(has_failed):
            advanced = dice.streams
            down = down + pick(has_failed, floats(job.mttr) * draw_exponential(&advanced), floats(0))
            until = until + pick(has_failed, floats(job.mtbf) * draw_exponential(&advanced), floats(0))
            advance_where(has_failed, &dice.streams, &advanced)
            has_failed = where_below(until, floats(0))
        self.until_failure[number] = until
        return down

    cdef inline Floats draw_job(
        self, Dice* dice, int number, const Stage* stage, Words variant, Floats* longest, Floats* down
    ) noexcept nogil:
        """Its operators' time, with repairs. `longest` is raised to its time with that of its machine."""
        cdef const Job* job = &self.jobs[number]
        cdef Floats own = self.draw_time(dice, number, variant, stage.variant_count), repair
        cdef Floats machine = looked_up(self.machine_times + job.first_value, variant, stage.variant_count)
        cdef Words is_taken
        if job.take_rate < 1:
            is_taken = where_below(random_from_zero(&dice.streams, range_of(1)), floats(job.take_rate))
            own, machine = pick(is_taken, own, floats(0)), pick(is_taken, machine, floats(0))
        if job.mtbf > 0:
            repair = self.repairs(dice, number, own)
            own, down[0] = own + repair, down[0] + repair
            repair = self.repairs(dice, number, machine)
            machine, down[0] = machine + repair, down[0] + repair
        longest[0] = at_least(longest[0], own + machine)
        return own

    cdef Floats finish_at(self, int at, Floats start, Dice* dice, Words* model) noexcept nogil:
        """When the next unit to leave is finished. `model` is that of the unit that starts, and then of that one."""
        cdef const Stage* stage = &self.stages[at]
        cdef Clocks* clocks = &self.clocks[at]
        cdef Floats finish, time, longest = floats(0), down = floats(0)
        cdef Words variant = model[0]
        cdef int number
        if stage.variant_count > self.model_count:  # each of the parallel operators has their own times
            variant = variant + clocks.free_copy * words(self.model_count)
        if stage.seat_count:
            finish = self.end_of_the_schedule(stage, start, dice, variant, &longest, &down)
        else:
            time = looked_up(self.fixed_times + stage.first_variant, variant, stage.variant_count)
            for number in range(stage.first_job, stage.last_job):
                time = time + self.draw_job(dice, number, stage, variant, &longest, &down)
            finish = start + time
        finish = at_least(finish, start + longest)
        clocks.tallies[<int>DOWN] += clip(down, floats(0), finish - start)
        return finish if stage.copies == 1 else self.first_to_finish(stage, clocks, finish, model)

    cdef inline Floats first_to_finish(
        self, const Stage* stage, Clocks* clocks, Floats finish, Words* model
    ) noexcept nogil:
        cdef Copy* copies = self.copies + stage.first_copy
        cdef Floats first = floats(1e30)
        cdef Words is_free, is_first, first_copy = words(0), first_model = words(0)
        cdef int copy
        for copy in range(stage.copies):
            is_free = where_above(words(1), clocks.free_copy ^ words(copy))
            copies[copy].finish = pick(is_free, finish, copies[copy].finish)
            copies[copy].model = pick_words(is_free, model[0], copies[copy].model)
            is_first = where_below(copies[copy].finish, first)
            first = pick(is_first, copies[copy].finish, first)
            first_copy = pick_words(is_first, words(copy), first_copy)
            first_model = pick_words(is_first, copies[copy].model, first_model)
        clocks.free_copy, model[0] = first_copy, first_model
        return first

    cdef inline Floats end_of_the_schedule(
        self, const Stage* stage, Floats start, Dice* dice, Words variant, Floats* longest, Floats* down
    ) noexcept nogil:
        """Each operator keeps their order of work. The set-up before a first task may be made before the unit comes."""
        cdef Floats* free = self.ready + stage.first_seat
        cdef Floats begin, setup, last_end = start
        cdef Floats setups[MOST_SEATS]
        cdef const Job* job
        cdef int number, wait, seat, count = stage.variant_count
        for number in range(stage.first_job, stage.last_job):
            job, begin = &self.jobs[number], start
            for wait in range(job.first_wait, job.last_wait):
                begin = at_least(begin, self.ends[self.waits[wait]])
            for seat in range(stage.seat_count):
                if job.crew >> seat & 1:  # a set-up below 0 says that the model skips the task
                    setup = setups[seat] = looked_up(
                        self.setups + job.first_value * MOST_SEATS + seat * count, variant, count
                    )
                    begin = pick(where_below(setup, floats(0)), begin, at_least(begin, free[seat] + setup))
            self.ends[number] = begin + self.draw_job(dice, number, stage, variant, longest, down)
            last_end = at_least(last_end, self.ends[number])
            for seat in range(stage.seat_count):
                if job.crew >> seat & 1:
                    free[seat] = pick(where_below(setups[seat], floats(0)), free[seat], self.ends[number])
        return last_end

    # Between chunks

    cdef void note_the_time(self, int part, double sign) noexcept nogil:
        """And move the tallies to their totals."""
        cdef int at, lane, tally
        cdef Clocks* clocks
        for at in range(self.stage_count):
            clocks = &self.clocks[at]
            for lane in range(LANES):
                self.elapsed[part * LANES + lane, at] += sign * (<float*>&clocks.left)[lane]
            if sign > 0:
                for tally in range(TALLY_COUNT):
                    for lane in range(LANES):
                        self.totals[part * LANES + lane, at, tally] += (<float*>&clocks.tallies[tally])[lane]
                    clocks.tallies[tally] = floats(0)

    cdef void set_the_clocks_back(self) noexcept nogil:
        cdef Floats now = self.clocks[self.stage_count - 1].left
        cdef int at
        for at in range(self.stage_count):
            self.clocks[at].left = self.clocks[at].left - now
        for at in range(self.copy_count):
            self.copies[at].finish = self.copies[at].finish - now
        for at in range(self.past_count + self.seat_count):
            self.pasts[at] = self.pasts[at] - now
