# What the beam and the exact search share: partial lines in layers, one layer for each count of operators.

cdef struct Rest:
    # The last word of a key, after the tasks that are left.
    int place  # the first that the next station may have
    int stations  # so far; 0 where they have no limit


cdef class Layers:
    cdef Graph graph
    cdef Workplace workplace
    cdef Contents contents
    cdef Budget budget
    cdef Trail trail
    cdef list frontiers
    cdef void* ring[MOST_OPERATORS + 1]  # the same, by the count of operators, round and round
    cdef const int64_t[::1] work  # of a task: its crew's time, and the set-ups that it cannot avoid
    cdef const double[::1] weight  # what placing it is worth
    cdef double station_price
    cdef bint must_end
    cdef int words, ring_size, width, most_operators, most_stations
    cdef int64_t cycle, station_work  # the most `work` that one operator can have
    cdef int finish, finish_operators, finish_stations  # of the best whole line
    cdef double finish_score
    # The state that is being expanded. Its `amount` is the work that is left, and its `number` its stations.
    cdef State* parent
    cdef uint64_t[::1] key
    cdef int operators, place, tasks_left, ready_count
    cdef int[::1] waiting, ready

    def __cinit__(self, data, setting):
        self.workplace = Workplace(data, setting.from_back, setting.cycle)
        self.graph, self.contents = self.workplace.graph, Contents(data.rules)
        self.work, self.weight, self.station_price = data.work, setting.weights, setting.station_price
        self.cycle, self.width = max(setting.cycle, 1), setting.width
        self.station_work, self.must_end = self.cycle, setting.must_end
        self.most_operators, self.most_stations = setting.most_operators, setting.most_stations or 0
        self.words, self.ring_size = (self.graph.size + 63) // 64, data.operator_count + 1
        share = setting.memory // (2 * self.ring_size)
        self.frontiers = [Frontier(self.words + 1, self.width, share) for _ in range(self.ring_size)]
        for at, frontier in enumerate(self.frontiers):
            self.ring[at] = <void*>frontier
        self.trail, self.finish = Trail(setting.memory // 3), NO_TRAIL
        self.key = np.zeros(self.words + 1, np.uint64)
        self.waiting, self.ready = np.zeros((2, self.graph.size), np.intc)

    def run(self, const int[::1] tasks not None, Budget budget not None):
        """The stations of a balance of these tasks, or None; and whether nothing was left out on the way."""
        cdef int at
        self.budget = budget
        for at in range(tasks.shape[0]):
            add(&self.key[0], tasks[at])
        cdef State* root = (<Frontier>self.ring[0]).offer(&self.key[0], 0)
        if root == NULL:
            raise MemoryError
        root.trail, root.number, root.amount = NO_TRAIL, 0, np.asarray(self.work)[tasks].sum()
        with nogil:
            self.search()
        was_cut = self.trail.is_full or budget.exhausted or any([(<Frontier>own).was_cut for own in self.frontiers])
        return self.trail.stations(self.finish) or None, not was_cut

    def depth(self):
        """The count of operators that it has got to."""
        return self.operators

    cdef void search(self) noexcept nogil:
        cdef int number, due, empty_layers = 0
        cdef void* layer
        self.operators = 0
        while self.operators < self.most_operators and empty_layers < self.ring_size:
            layer = self.ring[self.operators % self.ring_size]
            if self.must_end and self.budget.share > 0.05 + 0.9 * self.operators / self.most_operators:
                self.width = max(self.width * 7 // 8, 1)  # it is behind its limit
            (<Frontier>layer).keep_best(self.width)
            empty_layers = 0 if (<Frontier>layer).count else empty_layers + 1
            for number in range((<Frontier>layer).count):
                self.parent = (<Frontier>layer).at(number)
                memcpy(&self.key[0], key_of(self.parent), 8 * (self.words + 1))
                self.place, due = self.rest().place, self.contents.earliest_due(&self.key[0])
                self.find_ready()
                if self.is_dominated():
                    continue
                while self.place <= due:
                    self.expand()
                    self.place = self.contents.next_place(self.place) if due < NEVER else NEVER + 1
                if self.is_over():
                    return
            (<Frontier>layer).clear()
            self.operators += 1

    cdef void expand(self) noexcept nogil:
        """Offer loads for the parent's next station. The key, `waiting` and `ready` must be left as they were."""
        pass

    cdef bint is_dominated(self) noexcept nogil:
        """Whether the parent can be passed over."""
        return False

    cdef bint is_over(self) noexcept nogil:
        return self.budget.exhausted or self.trail.is_full

    @cython.final
    cdef inline Rest* rest(self) noexcept nogil:
        return <Rest*>&self.key[self.words]

    @cython.final
    cdef void find_ready(self) noexcept nogil:
        cdef uint64_t tasks
        cdef int word, task, arc
        self.tasks_left = self.ready_count = 0
        for word in range(self.words):
            tasks = self.key[word]
            while tasks:
                task = 64 * word + lowest_bit(tasks)
                tasks &= tasks - 1
                self.waiting[task], self.tasks_left = 0, self.tasks_left + 1
                for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
                    self.waiting[task] += has(&self.key[0], self.graph.predecessors[arc])
                if self.waiting[task] == 0:
                    self.ready[self.ready_count], self.ready_count = task, self.ready_count + 1
        self.budget.spend(2 * self.tasks_left + self.words)

    @cython.final
    cdef inline void take(self, int at) noexcept nogil:
        """The ready task at this place in the list joins the station."""
        cdef int arc, after, task = self.ready[at]
        self.ready_count, self.tasks_left = self.ready_count - 1, self.tasks_left - 1
        self.ready[at] = self.ready[self.ready_count]
        remove(&self.key[0], task)
        self.contents.add(task)
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            after = self.graph.successors[arc]
            self.waiting[after] -= 1
            if self.waiting[after] == 0 and has(&self.key[0], after):
                self.ready[self.ready_count], self.ready_count = after, self.ready_count + 1

    @cython.final
    cdef inline void give_back(self, int at, int task) noexcept nogil:
        """Undoes the last `take`."""
        cdef int arc, after
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            after = self.graph.successors[arc]
            self.ready_count -= self.waiting[after] == 0 and has(&self.key[0], after)
            self.waiting[after] += 1
        self.ready[self.ready_count] = self.ready[at]
        self.ready[at] = task
        self.ready_count, self.tasks_left = self.ready_count + 1, self.tasks_left + 1
        add(&self.key[0], task)
        self.contents.remove(task)

    @cython.final
    cdef inline double least_weight(self, int operators) noexcept nogil:
        """That a load for so many operators must pass, to be taken."""
        cdef double threshold = (<Frontier>self.ring[(self.operators + operators) % self.ring_size]).threshold
        return threshold - self.parent.score + self.station_price

    @cython.final
    cdef void offer(self, const int* record, int length, int operators, double weight, int64_t work) noexcept nogil:
        """A station whose tasks have been taken. The work that is left bounds the operators and the stations."""
        cdef int64_t work_left = self.parent.amount - work
        cdef int64_t needed = (work_left + self.station_work - 1) // self.station_work
        cdef int stations = self.parent.number + 1, due = self.contents.earliest_due(&self.key[0])
        cdef State* child
        operators, needed = operators + self.operators, max(needed, <int64_t>(self.tasks_left > 0))
        if operators + needed > self.most_operators or self.contents.open_groups or due <= self.place:
            return
        if self.most_stations and stations + (needed + self.ring_size - 2) // (self.ring_size - 1) > self.most_stations:
            return
        if self.tasks_left == 0:
            self.note_finish(record, length, operators, stations)
            return
        self.rest()[0] = Rest(self.place + 1 if due < NEVER else 0, stations if self.most_stations else 0)
        weight += self.parent.score - self.station_price
        child = (<Frontier>self.ring[operators % self.ring_size]).offer(&self.key[0], weight)
        self.budget.spend(15 + self.words)
        if child != NULL:
            child.amount, child.number = work_left, stations
            child.trail = self.trail.add(self.parent.trail, record, 2 * length)

    @cython.final
    cdef void note_finish(self, const int* record, int length, int operators, int stations) noexcept nogil:
        """Of two lines that are as good, that with less in its last station is nearer to a better one."""
        if self.finish != NO_TRAIL and operators == self.finish_operators:
            if stations > self.finish_stations:
                return
            if stations == self.finish_stations and self.parent.score <= self.finish_score:
                return
        self.finish = self.trail.add(self.parent.trail, record, 2 * length)
        self.finish_operators, self.finish_stations, self.finish_score = operators, stations, self.parent.score
        self.most_operators = operators
