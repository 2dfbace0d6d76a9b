# On a long line, a set for every room would take too long to build. So the tasks fall into a few grades by time, and
# a task of the room's own grade is checked singly.

cdef enum:
    GRADES = 32


@cython.final
cdef class LongFilling(Filling):
    cdef int words, grade_bits  # a grade has 2 ^ grade_bits tasks
    cdef int[::1] rank, task_at
    cdef int[::1] waiting  # how many of a task's predecessors are not yet placed
    cdef int64_t[::1] time_at  # [rank]
    cdef uint64_t[::1] ready
    cdef int first_word  # the words of `ready` before it are empty
    cdef uint64_t[:, ::1] shortest  # [count]: the set of the tasks in that many lowest grades

    def __cinit__(self, Graph graph, bint tops_up):
        self.words, self.grade_bits = (graph.size + 63) // 64, int((graph.size - 1) // GRADES).bit_length()
        self.rank, self.task_at, self.waiting = np.zeros((3, graph.size + SLOTS), np.intc)
        self.time_at, self.ready = np.zeros(graph.size, np.int64), np.zeros(self.words, np.uint64)
        self.shortest = np.zeros((GRADES + 1, self.words), np.uint64)

    cdef void fill(self, Graph graph, const int* order, int* out, int step, int64_t capacity) noexcept nogil:
        cdef int rank, task = 0, left = graph.size
        cdef bint may_top_up = False
        cdef int64_t room = -1
        self.begin(graph, order, step)
        while left:
            rank = self.most_urgent(room)
            if rank >= 0:
                may_top_up = self.tops_up
            elif may_top_up:
                rank, may_top_up = self.longer_than(graph, task, room), False
                if rank >= 0:
                    out, left = out - step, left + 1
                    room += graph.times[task]
                    self.take_back(graph, task)
            if rank < 0:  # a new station takes its first task in any case
                rank, room = self.first_ready(), capacity
            task = out[0] = self.task_at[rank]
            out, left = out + step, left - 1
            room -= self.time_at[rank]
            remove(&self.ready[0], rank)
            self.free_successors(graph, task)

    cdef inline void begin(self, Graph graph, const int* order, int step) noexcept nogil:
        cdef const int* shortest_first = &self.time_ranks.shortest_first[0]
        cdef int* rank = &self.rank[0]
        cdef uint64_t* tasks
        cdef int at, task, grade, size = graph.size
        memcpy(&self.waiting[0], &graph.predecessor_counts[0], (size + SLOTS) * sizeof(int))
        for at in range(size):
            task = order[at * step]
            self.task_at[at], self.time_at[at], rank[task] = task, graph.times[task], at
        for grade in range(GRADES):
            tasks = &self.shortest[grade + 1, 0]
            memcpy(tasks, &self.shortest[grade, 0], 8 * self.words)
            for at in range(grade << self.grade_bits, min((grade + 1) << self.grade_bits, size)):
                add(tasks, rank[shortest_first[at]])
        for at in range(graph.source_count):
            add(&self.ready[0], rank[graph.order[at]])
        self.first_word = 0

    cdef inline const uint64_t* may_fit(self, int64_t room) noexcept nogil:
        return &self.shortest[(self.time_ranks.within(room) + (1 << self.grade_bits) - 1) >> self.grade_bits, 0]

    cdef inline int first_ready(self) noexcept nogil:
        while self.ready[self.first_word] == 0:
            self.first_word += 1
        return 64 * self.first_word + lowest_bit(self.ready[self.first_word])

    cdef inline int most_urgent(self, int64_t room) noexcept nogil:
        """The rank of the first ready task that fits, or -1."""
        cdef const uint64_t* may_fit = self.may_fit(room)
        cdef const uint64_t* ready = &self.ready[0]
        cdef uint64_t ranks
        cdef int word, rank
        for word in range(self.first_word, self.words):
            ranks = ready[word] & may_fit[word]
            while ranks:
                rank = 64 * word + lowest_bit(ranks)
                if self.time_at[rank] <= room:
                    return rank
                ranks &= ranks - 1
        return -1

    cdef inline int longer_than(self, Graph graph, int last, int64_t room) noexcept nogil:
        """The rank of the longest ready task that could take the place of the station's last, or -1."""
        cdef int64_t longest = graph.times[last], whole_room = room + longest
        cdef const uint64_t* may_fit = self.may_fit(whole_room)
        cdef const uint64_t* no_longer = &self.shortest[self.time_ranks.time_rank[last] >> self.grade_bits, 0]
        cdef const uint64_t* ready = &self.ready[0]
        cdef uint64_t ranks
        cdef int word, rank, found = -1
        for word in range(self.rank[last] >> 6, self.words):  # a more urgent one would have been taken in its place
            ranks = ready[word] & may_fit[word] & ~no_longer[word]
            while ranks:
                rank = 64 * word + lowest_bit(ranks)
                ranks &= ranks - 1
                if (self.time_at[rank] > longest) & (self.time_at[rank] <= whole_room):
                    if not follows(graph, self.task_at[rank], last):
                        found, longest = rank, self.time_at[rank]
        return found

    cdef inline void free_successors(self, Graph graph, int task) noexcept nogil:
        cdef int at
        for at in range(SLOTS):
            self.count_down(graph.slots[task, at])
        for at in range(graph.first_successor[task] + SLOTS, graph.first_successor[task + 1]):
            self.count_down(graph.successors[at])

    cdef inline void count_down(self, int task) noexcept nogil:
        cdef int rank = self.rank[task], waiting = self.waiting[task] - 1
        self.waiting[task] = waiting
        self.ready[rank >> 6] |= <uint64_t>(waiting == 0) << (rank & 63)
        self.first_word = min(self.first_word, (rank >> 6) + (waiting != 0) * self.words)

    cdef inline void take_back(self, Graph graph, int task) noexcept nogil:
        cdef int arc
        add(&self.ready[0], self.rank[task])
        for arc in range(graph.first_successor[task], graph.first_successor[task + 1]):
            self.waiting[graph.successors[arc]] += 1
            remove(&self.ready[0], self.rank[graph.successors[arc]])


cdef inline bint follows(Graph graph, int task, int before) noexcept nogil:
    cdef int arc
    for arc in range(graph.first_predecessor[task], graph.first_predecessor[task + 1]):
        if graph.predecessors[arc] == before:
            return True
    return False
