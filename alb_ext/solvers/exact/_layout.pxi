# A balance that is being changed. Stations keep their numbers, and have places in the line that can change.
# A task that is "loose" adds to no load. It still has a host station, so that precedence holds throughout.

cdef struct Task:
    int64_t time
    int host
    int next  # in the list of its station's members, or of the loose tasks; -1 at the end


cdef struct Bin:
    int64_t load
    int place
    int first  # of its members, or -1


cdef struct Span:
    int first, last  # places


@cython.final
cdef class Layout:
    cdef Graph graph
    cdef int count
    cdef Task* tasks
    cdef Bin* stations
    cdef int* at_place
    cdef int first_loose, loose_count
    cdef int64_t work
    cdef object memory

    def __cinit__(self, Graph graph not None, const int[::1] station_of not None):
        cdef int task, station
        self.graph, self.count, self.first_loose = graph, np.max(station_of) + 1, -1
        cdef int64_t[:, ::1] tasks = np.zeros((graph.size, sizeof(Task) // 8), np.int64)
        cdef int64_t[:, ::1] stations = np.zeros((self.count, sizeof(Bin) // 8), np.int64)
        cdef int[::1] at_place = np.arange(self.count, dtype=np.intc)
        self.memory = tasks, stations, at_place
        self.tasks, self.stations, self.at_place = <Task*>&tasks[0, 0], <Bin*>&stations[0, 0], &at_place[0]
        for station in range(self.count):
            self.stations[station] = Bin(0, station, -1)
        for task in range(graph.size):
            self.tasks[task].time = graph.times[task]
            self.put(task, station_of[task])

    cdef inline int place_of(self, int task) noexcept nogil:
        return self.stations[self.tasks[task].host].place

    cdef inline void put(self, int task, int station) noexcept nogil:
        self.tasks[task].host, self.tasks[task].next = station, self.stations[station].first
        self.stations[station].first = task
        self.stations[station].load += self.tasks[task].time

    cdef inline void unlink(self, int* link, int task) noexcept nogil:
        while link[0] != task:
            link = &self.tasks[link[0]].next
        link[0] = self.tasks[task].next

    cdef inline void take_out(self, int task) noexcept nogil:
        cdef Bin* station = self.stations + self.tasks[task].host
        self.unlink(&station.first, task)
        station.load -= self.tasks[task].time

    cdef void loosen(self, int task) noexcept nogil:
        self.take_out(task)
        self.tasks[task].next, self.first_loose = self.first_loose, task
        self.loose_count += 1

    cdef void settle(self, int task, int station) noexcept nogil:
        self.unlink(&self.first_loose, task)
        self.loose_count -= 1
        self.put(task, station)

    cdef inline Span span_of(self, int task) noexcept nogil:
        """The places at which the task may be."""
        cdef Span span = Span(0, self.count - 1)
        cdef int arc
        for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
            span.first = max(span.first, self.place_of(self.graph.predecessors[arc]))
            self.work += 1
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            span.last = min(span.last, self.place_of(self.graph.successors[arc]))
            self.work += 1
        return span

    cdef inline bint can_trade(self, int task, int other) noexcept nogil:
        """Whether `other` may go where `task` is, given that `task` may go where `other` is."""
        cdef int arc, neighbour, place = self.place_of(task)
        if place < self.place_of(other):
            for arc in range(self.graph.first_predecessor[other], self.graph.first_predecessor[other + 1]):
                neighbour = self.graph.predecessors[arc]
                if neighbour == task or self.place_of(neighbour) > place:
                    return False
        else:
            for arc in range(self.graph.first_successor[other], self.graph.first_successor[other + 1]):
                neighbour = self.graph.successors[arc]
                if neighbour == task or self.place_of(neighbour) < place:
                    return False
        return True

    cdef inline int furthest(self, int station, int way) noexcept nogil:
        """The furthest place to which the whole station may move, towards the front (-1) or the back (1)."""
        cdef int task = self.stations[station].first, limit = self.count if way > 0 else 1
        while task >= 0:
            limit = self.nearest_tie(task, way, limit)
            task = self.tasks[task].next
        task = self.first_loose
        while task >= 0:
            if self.tasks[task].host == station:
                limit = self.nearest_tie(task, way, limit)
            task = self.tasks[task].next
        return way * (limit - 1)

    cdef inline int nearest_tie(self, int task, int way, int limit) noexcept nogil:
        """The nearest other station that the task may not pass. Places are multiplied by `way`."""
        cdef const int* first = &self.graph.first_successor[task] if way > 0 else &self.graph.first_predecessor[task]
        cdef int arc, place, own = self.place_of(task)
        for arc in range(first[0], first[1]):
            place = self.place_of(self.graph.successors[arc] if way > 0 else self.graph.predecessors[arc])
            limit = min(limit, limit if place == own else way * place)
        self.work += 2 + first[1] - first[0]
        return limit

    cdef inline void shift(self, int station, int to) noexcept nogil:
        cdef int place = self.stations[station].place, way = 1 if to > place else -1
        self.work += way * (to - place) // 4
        while place != to:
            self.at_place[place] = self.at_place[place + way]
            self.stations[self.at_place[place]].place = place
            place += way
        self.at_place[to], self.stations[station].place = station, to

    cdef void close(self, int station) noexcept nogil:
        """Its tasks come loose, at a neighbour."""
        cdef int place = self.stations[station].place, neighbour = self.at_place[place - 1 if place else 1]
        while self.stations[station].first >= 0:
            self.loosen(self.stations[station].first)
        cdef int task = self.first_loose
        while task >= 0:
            if self.tasks[task].host == station:
                self.tasks[task].host = neighbour
            task = self.tasks[task].next
        self.shift(station, self.count - 1)
        self.count -= 1

    cdef int lightest(self) noexcept nogil:
        cdef int place, best = self.at_place[0]
        for place in range(self.count):
            if self.stations[self.at_place[place]].load < self.stations[best].load:
                best = self.at_place[place]
        return best

    cdef assignment(self):
        """Without the stations that are empty."""
        places = [self.place_of(task) for task in range(self.graph.size)]
        return np.unique(places, return_inverse=True)[1].astype(np.intc)
