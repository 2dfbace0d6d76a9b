# The annealer's sewing room: who has which units, what that costs, and how a change to it is undone.

cdef enum:
    MOST_TRANSFERS = 24  # in one change
    POOL = -1  # in place of a slot: the units that nobody has yet


cdef struct Transfer:
    int task, units, giver, taker


cdef struct Totals:
    double cost  # of the loads, in cycles
    int late  # operators who need longer than the limit
    int clashes, operators, moves, pairs


cdef struct Slot:
    Station station
    int row  # of the times
    double weight  # what this operator's time is worth
    double need
    Totals totals
    bint is_touched, has_other_tasks  # by the change in hand


cdef class Room:
    cdef Evaluator evaluator
    cdef Slot* slots
    cdef int slot_count, task_count, capacity, most_sharers, most_tasks
    cdef double[:, ::1] unit_times  # [row, task]; below 0 for one who cannot do it
    cdef int[:, ::1] sharers  # [task, number]: slots
    cdef int[::1] sharer_counts
    cdef int extra_sharers
    cdef int in_use[MOST_STOCKS]
    cdef Totals totals
    cdef double aim, scale, work_price  # a load above the aim costs; and all work does a little
    cdef Transfer transfers[MOST_TRANSFERS]
    cdef int touched[2 * MOST_TRANSFERS]
    cdef double saved_needs[2 * MOST_TRANSFERS]
    cdef Totals saved_parts[2 * MOST_TRANSFERS]
    cdef int transfer_count, touched_count
    cdef Totals saved_totals
    cdef uint8_t[::1] slot_memory
    cdef uint8_t[:, ::1] job_memory

    cdef furnish(self, data, int64_t cycle, list slots, const double[::1] weights):
        cdef int at
        self.evaluator, self.slot_count, self.task_count = Evaluator(data, cycle), len(slots), data.graph.size
        self.most_sharers, self.most_tasks = data.most_sharers, data.most_tasks
        self.capacity = capacity_for(slots, self.task_count)
        self.unit_times = data.own_times / data.line.bundle
        self.sharers = np.zeros((self.task_count, min(data.line.bundle, self.slot_count) + 1), np.intc)
        self.sharer_counts = np.zeros(self.task_count, np.intc)
        self.slot_memory = np.zeros(self.slot_count * sizeof(Slot), np.uint8)
        self.job_memory = np.zeros((self.slot_count, (self.capacity + 1) * sizeof(Job)), np.uint8)
        self.slots = <Slot*>&self.slot_memory[0]
        for at in range(self.slot_count):
            self.slots[at].station.jobs = <Job*>&self.job_memory[at, 0]
            self.slots[at].station.place, self.slots[at].station.seats = slots[at][0], 1
            self.slots[at].station.people[0], self.slots[at].row = slots[at][2], max(slots[at][2], 0)
            self.slots[at].weight = weights[self.slots[at].row]

    @cython.final
    cdef inline int units_at(self, int slot, int task) noexcept nogil:
        cdef const Station* station = &self.slots[slot].station
        cdef int at
        for at in range(station.length):
            if station.jobs[at].task == task:
                return station.jobs[at].units
        return 0

    @cython.final
    cdef inline double unit_time(self, int slot, int task) noexcept nogil:
        return self.unit_times[self.slots[slot].row, task]

    @cython.final
    cdef inline double load_at(self, int slot) noexcept nogil:
        cdef const Station* station = &self.slots[slot].station
        cdef double load = 0
        cdef int at
        for at in range(station.length):
            load += station.jobs[at].units * self.unit_time(slot, station.jobs[at].task)
        return load

    # One change

    @cython.final
    cdef inline bint transfer(self, int task, int units, int giver, int taker) noexcept nogil:
        """Returns whether it can be made."""
        if giver == taker or self.unit_time(taker, task) < 0 or self.transfer_count == MOST_TRANSFERS:
            return False
        if self.slots[taker].station.length == self.capacity:
            return False
        self.transfers[self.transfer_count] = Transfer(task, units, giver, taker)
        self.transfer_count += 1
        if giver != POOL:
            self.touch(giver)
            self.add_units(giver, task, -units)
        self.touch(taker)
        self.add_units(taker, task, units)
        return True

    @cython.final
    cdef inline void touch(self, int slot) noexcept nogil:
        cdef Slot* own = &self.slots[slot]
        if not own.is_touched:
            own.is_touched, self.touched[self.touched_count] = True, slot
            self.saved_needs[self.touched_count], self.saved_parts[self.touched_count] = own.need, own.totals
            self.touched_count += 1

    @cython.final
    cdef inline void add_units(self, int slot, int task, int units) noexcept nogil:
        cdef Station* station = &self.slots[slot].station
        cdef int at = 0, count = self.sharer_counts[task]
        while at < station.length and station.jobs[at].task != task:
            at += 1
        if at < station.length and station.jobs[at].units + units > 0:
            station.jobs[at].units += units
            return
        self.slots[slot].has_other_tasks = True
        if self.evaluator.machines[task]:
            self.evaluator.count_machines(station, self.in_use, -1)
        if at == station.length:
            station.jobs[at], station.length = Job(task, units, 1, False), at + 1
            self.sharers[task, count], self.sharer_counts[task] = slot, count + 1
            self.extra_sharers += count >= self.most_sharers
        else:
            station.length -= 1
            station.jobs[at], at = station.jobs[station.length], 0
            while self.sharers[task, at] != slot:
                at += 1
            self.sharers[task, at], self.sharer_counts[task] = self.sharers[task, count - 1], count - 1
            self.extra_sharers -= count > self.most_sharers
        if self.evaluator.machines[task]:
            self.evaluator.count_machines(station, self.in_use, 1)

    @cython.final
    cdef inline void rate_load(self, int slot) noexcept nogil:
        cdef Slot* own = &self.slots[slot]
        cdef double load = self.load_at(slot)
        own.need = self.evaluator.pace(&own.station, True) if self.evaluator.has_machine_times else load
        cdef double cost = own.weight * (self.work_price * load + max(own.need - self.aim, 0.0)) * self.scale
        cdef int late = own.need > self.evaluator.limit
        self.totals.cost += cost - own.totals.cost
        self.totals.late += late - own.totals.late
        own.totals.cost, own.totals.late = cost, late

    @cython.final
    cdef inline void rate_tasks(self, int slot) noexcept nogil:
        cdef Slot* own = &self.slots[slot]
        cdef int clashes = self.evaluator.clashes(&own.station), moves = self.evaluator.moves(&own.station)
        self.totals.clashes += clashes - own.totals.clashes
        self.totals.moves += moves - own.totals.moves
        self.totals.operators += (own.station.length > 0) - (own.totals.pairs > 0)
        self.totals.pairs += own.station.length - own.totals.pairs
        own.totals.clashes, own.totals.moves, own.totals.pairs = clashes, moves, own.station.length

    @cython.final
    cdef inline void rate_touched_loads(self) noexcept nogil:
        cdef int at
        for at in range(self.touched_count):
            self.rate_load(self.touched[at])

    @cython.final
    cdef inline void rate_touched_tasks(self) noexcept nogil:
        cdef int at
        for at in range(self.touched_count):
            if self.slots[self.touched[at]].has_other_tasks:
                self.rate_tasks(self.touched[at])

    @cython.final
    cdef inline void commit(self) noexcept nogil:
        cdef int at
        for at in range(self.touched_count):
            self.slots[self.touched[at]].is_touched = self.slots[self.touched[at]].has_other_tasks = False
        self.transfer_count, self.touched_count, self.saved_totals = 0, 0, self.totals

    @cython.final
    cdef inline void roll_back(self) noexcept nogil:
        cdef int at
        cdef Transfer* made
        for at in range(self.transfer_count - 1, -1, -1):
            made = &self.transfers[at]
            self.add_units(made.taker, made.task, -made.units)
            if made.giver != POOL:
                self.add_units(made.giver, made.task, made.units)
        for at in range(self.touched_count):
            self.slots[self.touched[at]].need = self.saved_needs[at]
            self.slots[self.touched[at]].totals = self.saved_parts[at]
        self.totals = self.saved_totals
        self.commit()


def capacity_for(slots, int task_count):
    """The most jobs that a slot can hold."""
    return min(task_count + 1, max(max(map(len, slots)) // 2 + 16, 2_000_000 // len(slots)))
