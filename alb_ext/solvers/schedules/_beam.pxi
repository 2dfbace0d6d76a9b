# The beam. It samples schedules for each state's next station, and claims nothing.

cdef struct Closing:
    # The heaviest task with which a sample could end.
    double weight
    int at, position
    Step step


@cython.final
cdef class Beam(Layers):
    cdef int samples
    cdef uint64_t random_state
    cdef double most_noise, most_waste_price
    cdef double noise, waste_price  # of this sample
    cdef const int[::1] first_outsider, outsiders  # for each task: those before its group, but not in it
    cdef Families families  # None, unless each station must keep to one family
    cdef int[::1] taken_at, taken, tour, trial
    cdef int taken_count
    cdef double weight_so_far
    cdef int64_t work_so_far

    def __cinit__(self, data, setting):
        self.samples, self.random_state = setting.samples, setting.seed
        self.most_noise, self.most_waste_price = setting.noise, setting.waste_price
        if setting.prices:
            self.work, self.station_work = setting.prices[0]
        self.first_outsider, self.outsiders = setting.outsiders
        if setting.family_of is not None:
            self.families = Families(setting.family_of, data.times, self.cycle)
        self.taken_at, self.taken, self.tour, self.trial = np.zeros((4, 2 * self.graph.size + 2), np.intc)

    cdef void expand(self) noexcept nogil:
        cdef int sample
        if self.families is not None:
            self.families.survey(&self.key[0])
            self.budget.spend(self.graph.size)
        for sample in range(self.samples):
            self.noise = random_fraction(&self.random_state) * self.most_noise if sample else 0
            self.waste_price = 1 + (self.most_waste_price - 1) * random_fraction(&self.random_state)
            self.weight_so_far, self.work_so_far = 0, 0
            if self.workplace.operator_count == 1:
                self.sample_tour()
            else:
                self.sample_schedule(self.draw_operators(sample))
            while self.taken_count:
                self.undo_choice()
            if self.budget.exhausted:
                return

    cdef int draw_operators(self, int sample) noexcept nogil:
        """Some or all of the station's, as bits."""
        if self.workplace.is_two_sided:
            return 3 if sample % 2 == 0 else 1 + (sample >> 1 & 1)
        return (1 << self.workplace.operator_count - sample % self.workplace.operator_count) - 1

    cdef inline bint may_come(self, int task) noexcept nogil:
        """A group is begun only once all that must precede it is placed. The first task sets the station's family."""
        cdef int at
        if self.families is not None and self.taken_count:
            if self.families.family_of[task] != self.families.family_of[self.taken[0]]:
                return False
        for at in range(self.first_outsider[task], self.first_outsider[task + 1]):
            if has(&self.key[0], self.outsiders[at]):
                return False
        return self.contents.admits(task, self.place)

    cdef inline double appeal(self, int task, int64_t waste) noexcept nogil:
        cdef double appeal = self.weight[task] - self.waste_price * waste
        appeal += self.noise * random_fraction(&self.random_state) * (self.weight[task] + 0.1 * self.cycle)
        if self.contents.open_groups and self.contents.members[self.contents.group_of[task]]:
            appeal += 100.0 * self.cycle
        if self.contents.has_places and self.contents.due[task] <= self.place + 1:
            appeal += 10.0 * self.cycle * (self.place + 2 - self.contents.due[task])
        return appeal

    cdef inline void choose(self, int at) noexcept nogil:
        cdef int task = self.ready[at]
        self.taken_at[self.taken_count], self.taken[self.taken_count] = at, task
        self.taken_count += 1
        self.weight_so_far += self.weight[task]
        self.work_so_far += self.work[task]
        self.take(at)

    cdef inline void undo_choice(self) noexcept nogil:
        self.taken_count -= 1
        cdef int task = self.taken[self.taken_count]
        self.weight_so_far -= self.weight[task]
        self.work_so_far -= self.work[task]
        self.give_back(self.taken_at[self.taken_count], task)

    cdef inline bint is_worth_offering(self, const Closing* closing, int operators) noexcept nogil:
        if closing.at < 0:
            return False
        return self.tasks_left == 1 or self.weight_so_far + closing.weight > self.least_weight(operators)

    # Several operators: each task goes to the end of the schedule

    cdef void sample_schedule(self, int available) noexcept nogil:
        """At each step the most appealing task is handed out. The heaviest is tried as the last one too."""
        cdef Closing closings[MOST_OPERATORS + 1]  # by the number of operators who would then work
        cdef Step step, chosen
        cdef double appeal, best
        cdef int at, count, choice
        self.workplace.clear()
        while True:
            for count in range(self.ring_size):
                closings[count].weight, closings[count].at = -1, -1
            choice, best = -1, -INFINITY
            for at in range(self.ready_count):
                step.task = self.ready[at]
                if not self.may_come(step.task) or not self.workplace.best_step(&step, available):
                    continue
                if not self.is_back_in_time(&step):
                    continue
                count = count_bits(self.workplace.working | step.crew)
                if self.weight[step.task] > closings[count].weight:
                    closings[count].weight, closings[count].at, closings[count].step = self.weight[step.task], at, step
                appeal = self.appeal(step.task, step.waste)
                if appeal > best:
                    choice, best, chosen = at, appeal, step
            self.budget.spend(4 * self.ready_count + 10)
            if choice < 0:
                return
            for count in range(1, self.ring_size):
                if self.is_worth_offering(&closings[count], count):
                    self.offer_schedule(&closings[count], count)
            self.workplace.push(&chosen)
            self.choose(choice)

    cdef inline bint is_back_in_time(self, const Step* step) noexcept nogil:
        """For the step's own crew, if nobody puts off their first task."""
        cdef int64_t end = step.start + self.workplace.times[step.task], first_start
        cdef int at, first
        if self.workplace.has_setups:
            for at in range(self.workplace.operator_count):
                if step.crew >> at & 1 and self.workplace.operators[at].last != NO_TASK:
                    first = self.workplace.operators[at].first
                    first_start = self.workplace.end_of[first] - self.workplace.times[first]
                    if end + self.workplace.return_setup(step.task, first) > self.cycle + first_start:
                        return False
        return True

    cdef inline void offer_schedule(self, const Closing* closing, int operators) noexcept nogil:
        self.workplace.push(&closing.step)
        if self.workplace.closes():
            self.choose(closing.at)
            self.offer(
                &self.workplace.record[0], self.workplace.length, operators, self.weight_so_far, self.work_so_far
            )
            self.undo_choice()
        self.workplace.pop()

    # One operator: the work is a round trip, and each task goes where it lengthens that least

    cdef void sample_tour(self) noexcept nogil:
        cdef Closing closing
        cdef int64_t load = 0, growth, chosen_growth = 0
        cdef double appeal, best
        cdef int at, task, position, choice, chosen_position = 0
        while True:
            closing.weight, closing.at, choice, best = -1, -1, -1, -INFINITY
            for at in range(self.ready_count):
                task = self.ready[at]
                if load + self.workplace.times[task] > self.cycle or not self.may_come(task):
                    continue
                growth = self.workplace.times[task]
                growth += self.workplace.cheapest_detour(&self.tour[0], self.taken_count, task, &position)
                if load + growth > self.cycle:
                    continue
                if self.weight[task] > closing.weight:
                    closing.weight, closing.at, closing.position = self.weight[task], at, position
                appeal = self.appeal(task, growth - self.work[task])
                if appeal > best:
                    choice, best, chosen_position, chosen_growth = at, appeal, position, growth
            self.budget.spend(self.ready_count * (2 + self.taken_count) + 10)
            if choice < 0:
                break
            if self.is_worth_offering(&closing, 1):
                self.offer_tour(&closing)
            for at in range(self.taken_count, chosen_position, -1):
                self.tour[at] = self.tour[at - 1]
            self.tour[chosen_position], load = self.ready[choice], load + chosen_growth
            self.choose(choice)

    cdef inline void offer_tour(self, const Closing* closing) noexcept nogil:
        cdef int at
        for at in range(self.taken_count + 1):
            self.trial[2 * at], self.trial[2 * at + 1] = self.tour[at - (at > closing.position)], 1
        self.trial[2 * closing.position] = self.ready[closing.at]
        self.choose(closing.at)
        if self.leaves_room_for_the_families():
            self.offer(&self.trial[0], self.taken_count, 1, self.weight_so_far, self.work_so_far)
        self.undo_choice()

    cdef inline bint leaves_room_for_the_families(self) noexcept nogil:
        if self.families is None:
            return True
        return self.operators + self.families.stations_after(&self.taken[0], self.taken_count) < self.most_operators
