# The annealer's line: stations in slots, what they cost, and how a change to them is undone.

cdef enum:
    MOST_TOUCHED = 6  # slots, by one change


cdef struct Totals:
    double cost  # in operators
    int operators, moves, stations, broken


cdef struct Slot:
    Station station
    Totals totals


cdef struct Span:
    # The first and the last position of a task. On a U-line, the positions go out along the slots and back.
    int first, last


cdef class Slots:
    cdef Evaluator evaluator
    cdef Graph graph
    cdef uint64_t random_state
    cdef double operator_price, linear, square, waiting_price, overload_price, clash_price, move_price, station_price
    cdef Slot* slots
    cdef int slot_count, capacity
    cdef Totals totals
    cdef Span* spans
    cdef int[::1] people, rank_of  # the free ones come first
    cdef int free_count
    cdef int in_use[MOST_STOCKS]  # machines of each kind
    # What the change in hand has touched, as it was before:
    cdef int touched[MOST_TOUCHED]
    cdef Slot saved[MOST_TOUCHED]
    cdef int touched_count, moved_count
    cdef Totals saved_totals
    cdef int saved_in_use[MOST_STOCKS]
    cdef int[:, ::1] moved  # a task, and its span
    cdef list memory

    def __cinit__(self, data, int64_t cycle, list stations not None, prices, uint64_t seed):
        """`stations` are written as in data.py, and must keep precedence. One without jobs is a spare slot."""
        cdef int slot, at, seat_count = data.line.operators_a_station
        cdef Station* station
        cdef int[::1] numbers
        self.evaluator, self.graph, self.random_state, self.memory = Evaluator(data, cycle), data.graph, seed, []
        self.operator_price, self.linear, self.square = prices.operator, prices.linear, prices.square
        self.waiting_price, self.overload_price, self.clash_price = prices.waiting, prices.overload, prices.clash
        self.move_price, self.station_price = prices.move, prices.station
        self.slot_count, self.capacity = len(stations), capacity_for(stations, data.graph.size)
        self.slots = <Slot*>self.allocate(self.slot_count * sizeof(Slot))
        self.spans = <Span*>self.allocate(self.graph.size * sizeof(Span))
        cdef Job* jobs = <Job*>self.allocate((<int64_t>self.slot_count + MOST_TOUCHED) * self.capacity * sizeof(Job))
        self.moved = np.zeros((2 * self.capacity + 4, 3), np.intc)
        self.people, self.rank_of = np.tile(np.arange(len(data.names) + 1, dtype=np.intc), (2, 1))
        self.free_count = len(data.names)
        for at in range(MOST_TOUCHED):
            self.saved[at].station.jobs = jobs + (<int64_t>self.slot_count + at) * self.capacity
        for at in range(self.graph.size):
            self.spans[at] = Span(2 * self.slot_count, -1)
        for slot in range(self.slot_count):
            numbers, station = np.array(stations[slot], np.intc), &self.slots[slot].station
            station.jobs, station.place, station.seats = jobs + <int64_t>slot * self.capacity, numbers[0], numbers[1]
            station.length = (numbers.shape[0] - 2 - seat_count) // 4
            for at in range(seat_count):
                station.people[at] = numbers[2 + at]
            for at in range(station.length):
                station.jobs[at] = (<Job*>&numbers[2 + seat_count])[at]
                self.widen_span(station.jobs[at].task, self.position(slot, station.jobs[at].is_returning))
            self.count_people(station, is_seated=True)
        for slot in range(self.slot_count):
            if not self.rate(slot):
                raise ValueError("there are more operators than people")
        self.commit()

    cdef void* allocate(self, int64_t size):
        cdef uint8_t[::1] block = np.zeros(size + 1, np.uint8)
        self.memory.append(block)
        return &block[0]

    @cython.final
    cdef inline int draw(self, int count) noexcept nogil:
        return random_below(&self.random_state, count)

    @cython.final
    cdef inline int position(self, int slot, bint is_returning) noexcept nogil:
        return 2 * self.slot_count - 1 - slot if is_returning else slot

    @cython.final
    cdef inline int slot_at(self, int position) noexcept nogil:
        return self.position(position, position >= self.slot_count)

    @cython.final
    cdef inline void widen_span(self, int task, int position) noexcept nogil:
        self.spans[task] = Span(min(self.spans[task].first, position), max(self.spans[task].last, position))

    # People

    @cython.final
    cdef inline void count_person(self, int person, bint is_seated) noexcept nogil:
        self.free_count -= is_seated
        cdef int other = self.people[self.free_count], rank = self.rank_of[person]
        self.people[rank], self.rank_of[other] = other, rank
        self.people[self.free_count], self.rank_of[person] = person, self.free_count
        self.free_count += not is_seated

    @cython.final
    cdef inline void count_people(self, const Station* station, bint is_seated) noexcept nogil:
        cdef int seat
        if self.evaluator.person_count:
            for seat in range(self.evaluator.seat_count):
                if station.people[seat] != NOBODY:
                    self.count_person(station.people[seat], is_seated)

    @cython.final
    cdef bint fill_seats(self, Station* station) noexcept nogil:
        """Those without work leave, and a new seat gets someone who is free. Returns False if there is nobody."""
        cdef int at, seat
        if self.evaluator.is_side_by_side or station.length == 0:
            station.seats = 0
            for at in range(station.length):
                station.seats |= station.jobs[at].crew
        elif station.seats == 0 or self.evaluator.person_count == 0:
            station.seats = 1
        if self.evaluator.person_count:
            for seat in range(self.evaluator.seat_count):
                if not station.seats >> seat & 1 and station.people[seat] != NOBODY:
                    self.count_person(station.people[seat], False)
                    station.people[seat] = NOBODY
        if self.evaluator.person_count:
            for seat in range(self.evaluator.seat_count):
                if station.seats >> seat & 1 and station.people[seat] == NOBODY:
                    if self.free_count == 0:
                        return False
                    station.people[seat] = self.people[self.draw(self.free_count)]
                    self.count_person(station.people[seat], True)
        return True

    # Costs

    @cython.final
    cdef bint rate(self, int slot) noexcept nogil:
        cdef Station* station = &self.slots[slot].station
        cdef Totals old = self.slots[slot].totals, new = Totals(0, 0, 0, 0, 0)
        if not self.fill_seats(station):
            return False
        if station.length:
            new = self.totals_at(station)
            self.evaluator.count_machines(station, self.in_use, 1)
        self.slots[slot].totals = new
        self.totals.cost += new.cost - old.cost
        self.totals.operators += new.operators - old.operators
        self.totals.moves += new.moves - old.moves
        self.totals.stations += new.stations - old.stations
        self.totals.broken += new.broken - old.broken
        return True

    @cython.final
    cdef Totals totals_at(self, Station* station) noexcept nogil:
        cdef double load = self.evaluator.pace(station, True) / self.evaluator.limit, cost = self.station_price
        cdef int seat, operators = count_bits(station.seats), faults = self.evaluator.unable
        if self.evaluator.is_side_by_side:
            cost += self.waiting_price * self.evaluator.waiting / self.evaluator.limit
            for seat in range(self.evaluator.seat_count):
                if station.seats >> seat & 1:
                    cost += self.cost_of_an_operator(self.evaluator.busy[seat] / self.evaluator.limit)
        elif self.evaluator.person_count == 0 and load > 1 and self.evaluator.seat_count > 1:  # as many as it takes
            operators = <int>min(ceil(load), <double>self.evaluator.seat_count)
            station.seats = (1 << operators) - 1
            cost += (operators - 1) * self.cost_of_an_operator(1) + self.cost_of_an_operator(load - (operators - 1))
            load /= operators
        else:
            cost += operators * self.cost_of_an_operator(load)
        faults += self.evaluator.clashes(station)
        if load > 1:
            cost += self.overload_price * (load - 1 + 0.01)
        cdef int moves = self.evaluator.moves(station)
        cost += self.clash_price * faults + self.move_price * moves
        return Totals(cost, operators, moves, 1, load > 1 or faults > 0)

    @cython.final
    cdef inline double cost_of_an_operator(self, double load) noexcept nogil:
        """An overload has its own price, and goes on at the slope of a full load."""
        cdef double within = min(load, 1.0)
        return self.operator_price + within * (self.linear + self.square * within) + 0.1 * (load - within)

    # One change

    @cython.final
    cdef Station* touch(self, int slot) noexcept nogil:
        """To be called before a slot is changed. Returns NULL if the change has touched too many."""
        cdef Station* station = &self.slots[slot].station
        cdef int at
        for at in range(self.touched_count):
            if self.touched[at] == slot:
                return station
        if self.touched_count == MOST_TOUCHED:
            return NULL
        copy_slot(&self.saved[self.touched_count], &self.slots[slot])
        self.evaluator.count_machines(station, self.in_use, -1)
        self.touched[self.touched_count], self.touched_count = slot, self.touched_count + 1
        return station

    @cython.final
    cdef inline void set_span(self, int task, Span span) noexcept nogil:
        self.moved[self.moved_count, 0] = task
        self.moved[self.moved_count, 1], self.moved[self.moved_count, 2] = self.spans[task].first, self.spans[task].last
        self.spans[task], self.moved_count = span, self.moved_count + 1

    @cython.final
    cdef bint rate_touched(self) noexcept nogil:
        cdef int at
        for at in range(self.touched_count):
            if not self.rate(self.touched[at]):
                return False
        return True

    @cython.final
    cdef inline void commit(self) noexcept nogil:
        self.touched_count, self.moved_count, self.saved_totals = 0, 0, self.totals
        memcpy(self.saved_in_use, self.in_use, self.evaluator.stocks.shape[0] * sizeof(int))

    @cython.final
    cdef void roll_back(self) noexcept nogil:
        cdef int at
        for at in range(self.touched_count):
            self.count_people(&self.slots[self.touched[at]].station, is_seated=False)
        for at in range(self.touched_count):
            copy_slot(&self.slots[self.touched[at]], &self.saved[at])
            self.count_people(&self.saved[at].station, is_seated=True)
        for at in range(self.moved_count - 1, -1, -1):
            self.spans[self.moved[at, 0]] = Span(self.moved[at, 1], self.moved[at, 2])
        self.touched_count, self.moved_count, self.totals = 0, 0, self.saved_totals
        memcpy(self.in_use, self.saved_in_use, self.evaluator.stocks.shape[0] * sizeof(int))


cdef inline void copy_slot(Slot* target, const Slot* source) noexcept nogil:
    cdef Job* jobs = target.station.jobs
    target[0] = source[0]
    target.station.jobs = jobs
    memcpy(jobs, source.station.jobs, source.station.length * sizeof(Job))


def capacity_for(stations, int size):
    """The most jobs that a slot can hold."""
    return min(max(map(len, stations)) // 2 + 16, size + 1)
