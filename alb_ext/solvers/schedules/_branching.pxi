# The exact search. It tries every schedule of each state's next station, and remembers the states.
#
# Why no balance is lost:
# - Tasks are handed out in the order of their earliest starts. Any schedule can be moved forward to such a one, and
#   `closes` finds any putting-off that its return set-ups need. So waiting costs no generality.
# - Operators who are alike are called in by their numbers.
# - A schedule is dropped once it has wasted more time than the whole line can spare. An operator's time up to their
#   last task is spent whatever follows, with waiting or without, and `work` counts only set-ups that no order avoids.
# - A load is dropped if another task could join its end, with no further operator. That task could come forward from
#   a later station, and taking it out there only lets the others start sooner, so long as set-ups keep the triangle
#   inequality. Where they do not, or where the task has a group, this rule is not used.
# - With one operator, two orders of the same tasks with the same first and last have the same futures, and only the
#   shorter goes on. That holds too if the shorter was met at an earlier station, since it leaves more stations.

cdef struct Seen:
    int64_t stamp, end
    int first, last


@cython.final
cdef class BranchAndBound(Layers):
    cdef const int64_t[::1] least_before, least_after
    cdef bint wants_maximal, has_instants
    cdef int64_t spare, stamp
    cdef int64_t[:, ::1] seen  # each row is a Seen, and then the tasks that are left
    cdef int64_t work_limit

    def __cinit__(self, data, setting):
        before, after = setting.least_setups
        self.work = data.crews * (data.times + before + after)
        self.least_before, self.least_after = (after, before) if setting.from_back else (before, after)
        self.wants_maximal, self.has_instants = data.may_drop_tasks, data.times.min() == 0
        rows = min(max(setting.work_limit >> 7, 16), setting.memory // (64 * (self.words + 3)) + 1)
        self.seen = np.zeros((rows if data.operator_count == 1 else 1, self.words + 3), np.int64)
        self.work_limit = setting.work_limit

    def is_complete(self):
        return self.budget.work <= self.work_limit

    cdef bint is_over(self) noexcept nogil:
        if self.finish != NO_TRAIL or self.budget.work > self.work_limit:
            return True
        return self.budget.exhausted or self.trail.is_full

    cdef void expand(self) noexcept nogil:
        cdef double spare = <double>(self.most_operators - self.operators) * self.cycle
        self.spare = INT64_MAX
        if spare < 4e18:
            self.spare = (self.most_operators - self.operators) * self.cycle - self.parent.amount
        # Without rules on a station, what follows depends on the tasks that are left, and not on the state.
        self.stamp += self.contents.has_limits or self.contents.has_places or self.stamp == 0
        self.extend(0, 0, 0, -1)

    cdef void extend(self, int64_t work, int64_t waste, int64_t latest_start, int latest_task) noexcept nogil:
        cdef Step step
        cdef int at, crew, everyone = (1 << self.workplace.operator_count) - 1
        cdef bint is_maximal = True
        if self.budget.spend(6 * self.ready_count + 10) or self.is_over():
            return
        for at in range(self.ready_count):
            step.task = self.ready[at]
            if not self.contents.admits(step.task, self.place):
                continue
            for crew in range(1, everyone + 1):
                if not self.may_do(crew, step.task):
                    continue
                step.crew = crew
                self.workplace.time_step(&step)
                if step.start + self.workplace.times[step.task] > self.workplace.cycle:
                    continue
                is_maximal = is_maximal and not self.could_join(&step)
                if step.start < latest_start:
                    continue
                if step.start > latest_start or self.has_instants or step.task > latest_task:
                    self.try_step(&step, at, work, waste)
        if is_maximal and self.workplace.length and self.workplace.closes():
            crew = self.workplace.working
            self.offer(&self.workplace.record[0], self.workplace.length, count_bits(crew), work, work)

    cdef inline bint may_do(self, int crew, int task) noexcept nogil:
        cdef int working = self.workplace.working | crew
        if count_bits(crew) != self.workplace.crews[task] or crew & ~self.workplace.able[task]:
            return False
        return self.workplace.is_two_sided or working & (working + 1) == 0

    cdef inline bint could_join(self, const Step* step) noexcept nogil:
        if not self.wants_maximal or step.crew & ~self.workplace.working:
            return False
        if self.contents.is_in_a_group(step.task):
            return False
        self.workplace.push(step)
        cdef bint closes = self.workplace.closes()
        self.workplace.pop()
        return closes

    cdef inline void try_step(self, const Step* step, int at, int64_t work, int64_t waste) noexcept nogil:
        cdef int task = step.task
        self.workplace.push(step)
        self.take(at)
        work, waste = work + self.work[task], waste + step.waste
        if self.workplace.operator_count == 1:
            waste = self.workplace.operators[0].free - work
            waste += self.least_before[self.workplace.operators[0].first] + self.least_after[task]
        if waste <= self.spare and not self.was_seen():
            self.extend(work, waste, step.start, task)
        self.give_back(at, task)
        self.workplace.pop()

    cdef inline bint was_seen(self) noexcept nogil:
        """A newer order takes an older one's row, which costs time and nothing else."""
        cdef const Operator* own = &self.workplace.operators[0]
        cdef uint64_t hash = own.first * <uint64_t>65537 + own.last
        cdef int word
        if self.workplace.operator_count > 1:
            return False
        for word in range(self.words):
            hash = scramble(hash ^ self.key[word])
        cdef int64_t* row = &self.seen[((hash >> 32) * self.seen.shape[0]) >> 32, 0]
        cdef Seen* seen = <Seen*>row
        if seen.stamp == self.stamp and seen.first == own.first and seen.last == own.last and seen.end <= own.free:
            if memcmp(row + 3, &self.key[0], 8 * self.words) == 0:
                return True
        seen[0] = Seen(self.stamp, own.free, own.first, own.last)
        memcpy(row + 3, &self.key[0], 8 * self.words)
        return False
