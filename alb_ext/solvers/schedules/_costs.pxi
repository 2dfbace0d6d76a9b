# What a station costs the annealer. Costs are in operators, and times in cycles.

cdef struct Rating:
    double cost
    int working  # its operators, as bits
    bint is_broken


cdef struct Proposal:
    # A station as a change would leave it: each task and its crew, in the order in which they are handed out.
    int* tasks
    int* crews
    int length
    int64_t loads[MOST_OPERATORS]
    Rating rating


@cython.final
cdef class Costs:
    cdef Workplace workplace
    cdef Contents contents
    cdef double per_cycle
    cdef double operator, idle_square, idle_linear, setup, waiting, overload, least_overload, clash

    def __cinit__(self, Workplace workplace not None, Contents contents not None, schedule):
        self.workplace, self.contents, self.per_cycle = workplace, contents, 1.0 / max(workplace.cycle, 1)
        self.operator, self.idle_square, self.idle_linear = schedule.operator_price, schedule.square, schedule.linear
        self.setup, self.waiting = schedule.setup_price, schedule.waiting_price
        self.overload, self.least_overload = schedule.overload_price, tuning.LEAST_OVERLOAD
        self.clash = tuning.CLASH

    cdef inline double of_work(self, int64_t load) noexcept nogil:
        """An operator is cheaper for being idle, and the more so the idler. So idle time gathers, and frees one."""
        if load == 0:
            return 0
        cdef double idle = max(1 - load * self.per_cycle, 0.0)
        return self.operator - idle * (self.idle_square * idle + self.idle_linear)

    cdef inline double of_overload(self, int64_t needed) noexcept nogil:
        if needed <= self.workplace.cycle:
            return 0
        return self.overload * ((needed - self.workplace.cycle) * self.per_cycle + self.least_overload)

    cdef inline double at_least(self, const int64_t* loads) noexcept nogil:
        """Whatever the order. Most changes are turned down by this alone."""
        cdef double cost = 0
        cdef int at
        for at in range(self.workplace.operator_count):
            cost += self.of_work(loads[at]) + self.of_overload(loads[at] - 1)
        return cost

    cdef void rate(self, Proposal* station) noexcept nogil:
        """Each task starts as early as it can."""
        cdef Operator operators[MOST_OPERATORS]
        cdef Operator* own
        cdef int64_t* end_of = &self.workplace.end_of[0]
        cdef int64_t start, setup, setups = 0, spans = 0, work = 0, first_start, needed
        cdef int position, task, at, crew, working = 0
        for position in range(station.length):
            task, crew = station.tasks[position], station.crews[position]
            start = self.workplace.release(task) if self.workplace.operator_count > 1 else 0
            for at in range(self.workplace.operator_count):
                if (crew & working) >> at & 1:
                    setup = self.workplace.setup(operators[at].last, task)
                    start, setups = max(start, operators[at].free + setup), setups + setup
                elif crew >> at & 1:
                    operators[at].first = task
            end_of[task] = start + self.workplace.times[task]
            for at in range(self.workplace.operator_count):
                if crew >> at & 1:
                    operators[at].last, operators[at].free = task, end_of[task]
            working |= crew
        station.rating = Rating(0, working, False)
        for at in range(self.workplace.operator_count):
            if working >> at & 1:
                own = &operators[at]
                setup = self.workplace.return_setup(own.last, own.first)
                first_start = end_of[own.first] - self.workplace.times[own.first]
                needed = own.free + max(setup - first_start, 0)
                setups, spans, work = setups + setup, spans + own.free + setup, work + station.loads[at]
                station.rating.cost += self.of_work(station.loads[at]) + self.of_overload(needed)
                station.rating.is_broken |= needed > self.workplace.cycle
        station.rating.cost += (self.setup * setups + self.waiting * max(spans - work - setups, 0)) * self.per_cycle
        for position in range(station.length):
            end_of[station.tasks[position]] = 0
        if self.contents.has_limits:
            self.add_clashes(station)

    cdef void add_clashes(self, Proposal* station) noexcept nogil:
        cdef int position
        for position in range(station.length):
            if not self.contents.keeps_limits(station.tasks[position]):
                station.rating.cost += self.overload * self.clash
                station.rating.is_broken = True
            self.contents.add(station.tasks[position])
        for position in range(station.length):
            self.contents.remove(station.tasks[position])
