# The annealer's line, and the changes that it tries.

cdef enum:
    STAGES = 64  # of the cooling; a power of two
    CHANGES_A_BATCH = 256
    THRESHOLD_COUNT = 4096

cdef int SHIFTS = tuning.SHIFTS, INNER_MOVES = tuning.INNER_MOVES, SWAPS = tuning.SWAPS
# Quantiles of the exponential distribution, rounded so that they are the same on every machine.
cdef const double[::1] THRESHOLDS = np.round(-np.log((np.arange(THRESHOLD_COUNT) + 0.5) / THRESHOLD_COUNT), 4)


cdef struct Slot:
    Rating rating
    int first, length  # its tasks are a list, from `first` on through `following`


@cython.final
cdef class Annealer:
    cdef Graph graph
    cdef Workplace workplace
    cdef Contents contents
    cdef Costs costs
    cdef Budget budget
    cdef uint64_t random_state
    cdef double heat, cooling, excess_price
    cdef int target
    cdef const int64_t[::1] weight  # a task's time, but never 0, so that a load of 0 means no work
    cdef int[::1] slot_of, crew_of, following
    cdef int64_t[:, ::1] loads  # [slot, operator]
    cdef unsigned char[::1] slot_memory
    cdef Slot* slots
    cdef int slot_count, operator_count, operators, broken
    cdef int[:, ::1] proposal_memory
    cdef Proposal source, destination
    cdef int[::1] best_order, best_slot, best_crew
    cdef int best_operators

    def __cinit__(self, data, int64_t cycle, list stations not None, schedule, uint64_t seed):
        """`stations` must hold each task once, and keep precedence. An empty one is a spare slot."""
        cdef int slot, at, size = data.graph.size
        self.graph, self.random_state = data.graph, seed
        self.workplace, self.contents = Workplace(data, False, cycle), Contents(data.rules)
        self.heat, self.cooling = schedule.heat, stage_factor(schedule.heat, schedule.last_heat)
        self.excess_price = schedule.excess_price
        self.costs = Costs(self.workplace, self.contents, schedule)
        self.weight, self.operator_count = np.maximum(data.times, 1), data.operator_count
        self.slot_of, self.crew_of, self.following = np.zeros((3, size), np.intc)
        self.best_order, self.best_slot, self.best_crew = np.zeros((3, size), np.intc)
        self.slot_count, self.best_operators = len(stations), 0
        self.loads = np.zeros((self.slot_count, self.operator_count), np.int64)
        self.slot_memory = np.zeros(self.slot_count * sizeof(Slot), np.uint8)
        self.slots = <Slot*>&self.slot_memory[0]
        self.proposal_memory = np.zeros((4, size + 1), np.intc)
        self.source.tasks, self.source.crews = &self.proposal_memory[0, 0], &self.proposal_memory[1, 0]
        self.destination.tasks, self.destination.crews = &self.proposal_memory[2, 0], &self.proposal_memory[3, 0]
        for slot, station in enumerate(stations):
            self.source.length = len(station) // 2
            self.begin(&self.source, slot)
            for at in range(self.source.length):
                self.source.tasks[at], self.source.crews[at] = station[2 * at], station[2 * at + 1]
                self.shift_load(&self.source, self.source.tasks[at], self.source.crews[at], 1)
            self.costs.rate(&self.source)
            self.commit(&self.source, slot)

    def run(self, int64_t work, int target, int enough, Budget budget not None):
        """Cool once. Returns the stations of the valid line with the fewest operators that it met, or None.

        Operators beyond `target` have a further price. It ends early at a valid line of `enough` or fewer.
        """
        cdef int64_t started = budget.work
        cdef int stage, _change
        self.budget, self.target = budget, target
        with nogil:
            for stage in range(STAGES):
                while max(<double>(budget.work - started) / work, budget.share) * STAGES < stage + 1:
                    for _change in range(CHANGES_A_BATCH):
                        self.try_change()
                    if budget.spend(9 * CHANGES_A_BATCH) or 0 < self.best_operators <= enough:
                        break
                if self.broken == 0 and self.operators == self.best_operators:
                    self.keep_as_best()
                if budget.exhausted or 0 < self.best_operators <= enough:
                    break
                self.heat *= self.cooling
        return self.best_stations() if self.best_operators else None

    # The changes

    cdef void try_change(self) noexcept nogil:
        cdef int task = self.draw(self.graph.size), kind = self.draw(100), other = NO_TASK
        cdef int source = self.slot_of[task], earliest, latest, destination
        cdef double allowance = self.heat * THRESHOLDS[self.draw(THRESHOLD_COUNT)]
        if kind < SHIFTS:
            self.try_shift(source)
            return
        earliest, latest = self.earliest_slot(task), self.latest_slot(task)
        destination = earliest + self.draw(latest - earliest + 1)
        if kind < SHIFTS + INNER_MOVES or self.contents.is_in_a_group(task):
            destination = source
        if self.slots[destination].length and self.draw(100) < SWAPS:
            other = self.any_task_at(destination)
        if destination == source:
            self.try_within_station(task, NO_TASK if other == task else other, allowance)
        elif other == NO_TASK or self.may_swap(task, other):
            self.try_between_stations(task, other, destination, allowance)

    cdef void try_between_stations(self, int task, int other, int destination, double allowance) noexcept nogil:
        """`other`, if there is one, goes the opposite way."""
        cdef int source = self.slot_of[task], other_crew = 0
        cdef int crew = self.draw_crew(task, other, destination)
        self.begin(&self.source, source)
        self.begin(&self.destination, destination)
        self.shift_load(&self.source, task, self.crew_of[task], -1)
        self.shift_load(&self.destination, task, crew, 1)
        if other != NO_TASK:
            other_crew = self.draw_crew(other, task, source)
            self.shift_load(&self.destination, other, self.crew_of[other], -1)
            self.shift_load(&self.source, other, other_crew, 1)
        allowance += self.slots[source].rating.cost + self.slots[destination].rating.cost
        cdef double least_source = self.costs.at_least(self.source.loads)
        if least_source + self.costs.at_least(self.destination.loads) > allowance:
            return
        self.list_without(&self.destination, destination, other)
        self.insert(&self.destination, task, crew)
        self.rate(&self.destination)
        if least_source + self.destination.rating.cost > allowance:
            return
        self.list_without(&self.source, source, task)
        if other != NO_TASK:
            self.insert(&self.source, other, other_crew)
        self.rate(&self.source)
        allowance -= self.excess_change(self.gain(&self.source, source) + self.gain(&self.destination, destination))
        if self.source.rating.cost + self.destination.rating.cost <= allowance:
            self.commit(&self.source, source)
            self.commit(&self.destination, destination)
            self.keep_if_better()

    cdef void try_within_station(self, int task, int other, double allowance) noexcept nogil:
        cdef int slot = self.slot_of[task], crew = self.draw_crew(task, other, slot), other_crew = 0
        if self.operator_count == 1 and not self.workplace.has_setups:
            return
        self.begin(&self.source, slot)
        self.shift_load(&self.source, task, self.crew_of[task], -1)
        self.shift_load(&self.source, task, crew, 1)
        if other != NO_TASK:
            other_crew = self.draw_crew(other, task, slot)
            self.shift_load(&self.source, other, self.crew_of[other], -1)
            self.shift_load(&self.source, other, other_crew, 1)
        allowance += self.slots[slot].rating.cost
        if self.costs.at_least(self.source.loads) > allowance:
            return
        self.list_without(&self.source, slot, task)
        self.insert(&self.source, task, crew)
        if other != NO_TASK:
            self.take_out(&self.source, other)
            self.insert(&self.source, other, other_crew)
        self.rate(&self.source)
        if self.source.rating.cost + self.excess_change(self.gain(&self.source, slot)) <= allowance:
            self.commit(&self.source, slot)
            self.keep_if_better()

    cdef void try_shift(self, int slot) noexcept nogil:
        """A whole station trades slots with a neighbour. That costs nothing, and lets its tasks reach further."""
        cdef int first = slot - self.draw(2), task, at
        if first < 0 or first + 1 >= self.slot_count:
            return
        task = self.slots[first].first
        while task != NO_TASK:
            for at in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
                if self.slot_of[self.graph.successors[at]] == first + 1:
                    return
            task = self.following[task]
        self.slots[first], self.slots[first + 1] = self.slots[first + 1], self.slots[first]
        for at in range(self.operator_count):
            self.loads[first, at], self.loads[first + 1, at] = self.loads[first + 1, at], self.loads[first, at]
        for slot in range(first, first + 2):
            task = self.slots[slot].first
            while task != NO_TASK:
                self.slot_of[task], task = slot, self.following[task]

    # Where a task may go

    cdef inline int draw(self, int count) noexcept nogil:
        return random_below(&self.random_state, count)

    cdef inline int earliest_slot(self, int task) noexcept nogil:
        cdef int arc, slot = 0
        for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
            slot = max(slot, self.slot_of[self.graph.predecessors[arc]])
        return slot

    cdef inline int latest_slot(self, int task) noexcept nogil:
        cdef int arc, slot = self.slot_count - 1
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            slot = min(slot, self.slot_of[self.graph.successors[arc]])
        return slot

    cdef inline bint may_swap(self, int task, int other) noexcept nogil:
        """Given that `task` may go to the other's slot."""
        cdef int slot = self.slot_of[task]
        self.slot_of[task] = self.slot_of[other]
        cdef bint may = self.earliest_slot(other) <= slot <= self.latest_slot(other)
        self.slot_of[task] = slot
        return may and not self.contents.is_in_a_group(other)

    cdef inline int any_task_at(self, int slot) noexcept nogil:
        cdef int task = self.slots[slot].first, _step
        for _step in range(self.draw(self.slots[slot].length)):
            task = self.following[task]
        return task

    cdef inline int draw_crew(self, int task, int replaced, int slot) noexcept nogil:
        """Mostly the crew of the task that it replaces, or else operators who work there already."""
        if self.operator_count == 1:
            return 1
        cdef int able = self.workplace.able[task], crew = 0, choices, _member, _step
        cdef int preferred = self.slots[slot].rating.working
        if replaced != NO_TASK and self.draw(8):
            preferred = self.crew_of[replaced]
        elif self.draw(8) == 0:
            preferred = 0
        for _member in range(self.workplace.crews[task]):
            choices = able & ~crew
            if choices & preferred:
                choices &= preferred
            elif choices & self.slots[slot].rating.working and preferred:
                choices &= self.slots[slot].rating.working
            if choices & (choices - 1):
                for _step in range(self.draw(count_bits(choices))):
                    choices &= choices - 1
            crew |= choices & -choices
        return crew

    # Proposals

    cdef inline void begin(self, Proposal* station, int slot) noexcept nogil:
        cdef int at
        for at in range(self.operator_count):
            station.loads[at] = self.loads[slot, at]

    cdef inline void shift_load(self, Proposal* station, int task, int crew, int sign) noexcept nogil:
        cdef int at
        for at in range(self.operator_count):
            station.loads[at] += (crew >> at & 1) * sign * self.weight[task]

    cdef inline void list_without(self, Proposal* station, int slot, int left_out) noexcept nogil:
        cdef int task = self.slots[slot].first, length = 0
        while task != NO_TASK:
            station.tasks[length], station.crews[length] = task, self.crew_of[task]
            length += task != left_out
            task = self.following[task]
        station.length = length

    cdef inline void take_out(self, Proposal* station, int task) noexcept nogil:
        cdef int position, length = 0
        for position in range(station.length):
            if station.tasks[position] != task:
                station.tasks[length], station.crews[length] = station.tasks[position], station.crews[position]
                length += 1
        station.length = length

    cdef void insert(self, Proposal* station, int task, int crew) noexcept nogil:
        """After its predecessors and before its successors."""
        cdef int earliest = 0, latest = station.length, position, arc
        for position in range(station.length):
            for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
                if self.graph.predecessors[arc] == station.tasks[position]:
                    earliest = position + 1
            for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
                if self.graph.successors[arc] == station.tasks[position]:
                    latest = min(latest, position)
        cdef int chosen = earliest
        if latest > earliest and self.workplace.has_setups and self.draw(8):
            chosen = self.cheapest_position(station, task, crew & -crew, earliest, latest)
        elif latest > earliest:
            chosen += self.draw(latest - earliest + 1)
        for position in range(station.length, chosen, -1):
            station.tasks[position], station.crews[position] = station.tasks[position - 1], station.crews[position - 1]
        station.tasks[chosen], station.crews[chosen] = task, crew
        station.length += 1

    cdef int cheapest_position(self, Proposal* station, int task, int member, int earliest, int latest) noexcept nogil:
        """Where one member's set-ups grow least. Of several such, any."""
        cdef int first = NO_TASK, last = NO_TASK, before = NO_TASK, after, position, start = 0
        cdef int chosen = earliest, ties = 0, low, high
        cdef int64_t detour, least = INT64_MAX
        for position in range(station.length):
            if station.crews[position] & member:
                last = station.tasks[position]
                first = last if first == NO_TASK else first
        if first == NO_TASK:
            return earliest + self.draw(latest - earliest + 1)
        for position in range(station.length + 1):
            if position < station.length and not station.crews[position] & member:
                continue
            after = station.tasks[position] if position < station.length else NO_TASK
            low, high = max(start, earliest), min(position, latest)
            if low <= high:
                if before == NO_TASK:
                    detour = self.workplace.return_setup(last, task) + self.workplace.setup(task, first)
                    detour -= self.workplace.return_setup(last, first)
                elif after == NO_TASK:
                    detour = self.workplace.setup(last, task) + self.workplace.return_setup(task, first)
                    detour -= self.workplace.return_setup(last, first)
                else:
                    detour = self.workplace.setup(before, task) + self.workplace.setup(task, after)
                    detour -= self.workplace.setup(before, after)
                if detour < least:
                    least, ties = detour, 0
                ties += detour == least
                if detour == least and (ties == 1 or self.draw(ties) == 0):
                    chosen = low if low == high else low + self.draw(high - low + 1)
            before, start = after, position + 1
        return chosen

    cdef inline void rate(self, Proposal* station) noexcept nogil:
        self.costs.rate(station)
        self.budget.work += 18 + station.length * (5 + 2 * self.operator_count)

    cdef inline int gain(self, const Proposal* station, int slot) noexcept nogil:
        return count_bits(station.rating.working) - count_bits(self.slots[slot].rating.working)

    cdef inline double excess_change(self, int gain) noexcept nogil:
        return self.excess_price * (max(self.operators + gain - self.target, 0) - max(self.operators - self.target, 0))

    # The line

    cdef void commit(self, const Proposal* station, int slot) noexcept nogil:
        cdef int position, task, first = NO_TASK
        self.operators += self.gain(station, slot)
        self.broken += station.rating.is_broken - self.slots[slot].rating.is_broken
        for position in range(station.length - 1, -1, -1):
            task = station.tasks[position]
            self.slot_of[task], self.crew_of[task], self.following[task] = slot, station.crews[position], first
            first = task
        self.slots[slot].rating = station.rating
        self.slots[slot].first, self.slots[slot].length = first, station.length
        for position in range(self.operator_count):
            self.loads[slot, position] = station.loads[position]

    cdef inline void keep_if_better(self) noexcept nogil:
        if self.broken == 0 and (self.best_operators == 0 or self.operators < self.best_operators):
            self.keep_as_best()

    cdef void keep_as_best(self) noexcept nogil:
        cdef int slot, task, position = 0
        for slot in range(self.slot_count):
            task = self.slots[slot].first
            while task != NO_TASK:
                self.best_order[position], self.best_slot[task], self.best_crew[task] = task, slot, self.crew_of[task]
                task, position = self.following[task], position + 1
        self.best_operators = self.operators
        self.budget.work += 2 * position

    cdef list best_stations(self):
        stations = {}
        for task in self.best_order:
            stations.setdefault(self.best_slot[task], []).extend((task, self.best_crew[task]))
        return list(stations.values())


cdef double stage_factor(double first, double last) noexcept nogil:
    """By square roots, which round alike everywhere."""
    cdef double factor = last / first
    cdef int stages = STAGES
    while stages > 1:
        factor, stages = sqrt(factor), stages // 2
    return factor
