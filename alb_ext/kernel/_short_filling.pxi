# On a short line a set of tasks is one number, which stays in registers. The speed is that of the chain of loads from
# one choice to the next, so what that chain reads is laid out by rank.

cdef extern from "wide.h" nogil:
    ctypedef unsigned long long Wide  # a set of up to 128 tasks; Cython is told less, so that & | ^ ~ work
    ctypedef struct Sets:  # an array of a few more than 128
        pass
    Wide set_at(const Sets* sets, Py_ssize_t at)
    Wide set_if(bint condition, const Sets* sets, Py_ssize_t at)  # else the empty set; without a branch
    void put_set(Sets* sets, Py_ssize_t at, Wide tasks)
    size_t lowest_wide_bit(Wide tasks)


cdef enum:
    SHORT = 128  # tasks


@cython.final
cdef class ShortFilling(Filling):
    cdef PackedTask packed_tasks[2][SHORT]  # [whether from the back][task]
    cdef PackedTask card_at[SHORT]  # [rank]
    cdef int64_t time_at[SHORT]
    cdef int waiting[SHORT + SLOTS]  # [task]: how many of its predecessors are not yet placed
    cdef Sets single  # [rank]: the set of that rank alone
    cdef Sets own  # [task]: likewise. The stand-ins have empty sets.
    cdef Sets shortest  # [count]: the set of that many shortest tasks

    def __cinit__(self, Graph graph, bint tops_up):
        cdef int rank
        for rank in range(SHORT):
            put_set(&self.single, rank, (<Wide>1) << rank)
        pack_tasks(graph, self.time_ranks, self.packed_tasks[0])
        pack_tasks(graph.mirror(), self.time_ranks, self.packed_tasks[1])

    cdef void fill(self, Graph graph, const int* order, int* out, int step, int64_t capacity) noexcept nogil:
        cdef Wide ready = self.begin(graph, order, step), fitting, longer
        cdef size_t rank
        cdef int64_t room
        while ready:  # a new station takes its first task in any case
            rank, longer, room = lowest_wide_bit(ready), 0, capacity
            while True:
                out[0] = self.card_at[rank].task
                out += step
                room -= self.time_at[rank]
                ready = self.place(graph, rank, ready)
                fitting = ready & set_at(&self.shortest, self.time_ranks.within(room))
                if fitting:
                    rank, longer = lowest_wide_bit(fitting), fitting
                    continue
                longer = self.longer_than(rank, longer)
                if not (longer and self.tops_up):
                    break
                out -= step
                room += self.time_at[rank]
                ready = self.take_back(graph, rank, ready)
                while longer:  # to the longest; of equals, the most urgent
                    rank = lowest_wide_bit(longer)
                    longer = self.longer_than(rank, longer)

    cdef inline Wide begin(self, Graph graph, const int* order, int step) noexcept nogil:
        """Returns the tasks that are ready at the start."""
        cdef const int* shortest_first = &self.time_ranks.shortest_first[0]
        cdef const int64_t* times = &graph.times[0]
        cdef const PackedTask* packed_tasks = self.packed_tasks[step < 0]
        cdef Wide tasks = 0
        cdef Py_ssize_t at, task, size = graph.size
        memcpy(self.waiting, &graph.predecessor_counts[0], (size + SLOTS) * sizeof(int))
        for at in range(size):
            task = order[at * step]
            memcpy(&self.card_at[at], &packed_tasks[task], sizeof(PackedTask))
            self.time_at[at] = times[task]
            put_set(&self.own, task, set_at(&self.single, at))
        for at in range(size):
            tasks |= set_at(&self.own, shortest_first[at])
            put_set(&self.shortest, at + 1, tasks)
        tasks = 0
        for at in range(graph.source_count):
            tasks |= set_at(&self.own, graph.order[at])
        return tasks

    cdef inline Wide longer_than(self, size_t rank, Wide tasks) noexcept nogil:
        return tasks & ~set_at(&self.shortest, self.card_at[rank].time_rank)

    cdef inline Wide place(self, Graph graph, size_t rank, Wide ready) noexcept nogil:
        cdef int at, task
        ready ^= set_at(&self.single, rank)
        for at in range(SLOTS):
            ready |= self.count_down(self.card_at[rank].slots[at])
        if self.card_at[rank].has_more_successors:
            task = self.card_at[rank].task
            for at in range(graph.first_successor[task] + SLOTS, graph.first_successor[task + 1]):
                ready |= self.count_down(graph.successors[at])
        return ready

    cdef inline Wide count_down(self, Py_ssize_t task) noexcept nogil:
        """The task, if it is now ready."""
        self.waiting[task] -= 1
        return set_if(self.waiting[task] == 0, &self.own, task)

    cdef inline Wide take_back(self, Graph graph, size_t rank, Wide ready) noexcept nogil:
        cdef int at, task = self.card_at[rank].task
        # Not the packed task's: the compiler would keep what place() read, and run out of registers.
        for at in range(SLOTS):
            ready &= ~self.count_up(graph.slots[task, at])
        for at in range(graph.first_successor[task] + SLOTS, graph.first_successor[task + 1]):
            ready &= ~self.count_up(graph.successors[at])
        return ready | set_at(&self.single, rank)

    cdef inline Wide count_up(self, Py_ssize_t task) noexcept nogil:
        self.waiting[task] += 1
        return set_at(&self.own, task)
