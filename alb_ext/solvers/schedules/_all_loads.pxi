# Every set of tasks that one operator could have, wherever in the line, for the LP that covers the tasks with them.

cdef struct Branch:
    # A load is the last one with a task fewer, and this task.
    short task, size


@cython.final
cdef class AllLoads:
    cdef Graph graph
    cdef Tours tours
    cdef Budget budget
    cdef const uint64_t[:, ::1] followers
    cdef uint64_t[:, ::1] later  # [size]: the tasks that follow some member
    cdef Buffer memory
    cdef int64_t allowance
    cdef readonly int64_t count
    cdef bint is_cut

    def __cinit__(self, data, int64_t cycle, work, int64_t work_limit, int64_t memory):
        self.graph, self.followers, self.allowance = data.graph, data.graph.followers(), memory // 2
        self.tours = Tours(Workplace(data, False, cycle), work, work_limit, memory // 4)
        self.later = np.zeros((self.graph.size + 2, self.followers.shape[1]), np.uint64)

    def __dealloc__(self):
        free(self.memory.data)

    def list_them(self, Budget budget not None):
        """Returns whether it came to the end."""
        self.budget = self.tours.budget = budget
        with nogil:
            self.extend(0)
        return not (self.is_cut or self.tours.has_given_up)

    cdef void extend(self, int first_rank) noexcept nogil:
        cdef int rank, task, word, size = self.tours.count + 1
        self.is_cut |= self.budget.spend(self.graph.size - first_rank + 4) or self.budget.work > self.tours.work_limit
        for rank in range(first_rank, self.graph.size):
            task = self.graph.order[rank]
            if self.is_cut:
                return
            if self.leaves_a_gap(task) or not self.tours.add(task):
                continue
            if not reserve(&self.memory, (self.count + 1) * sizeof(Branch), &self.allowance):
                self.is_cut = True
                return
            (<Branch*>self.memory.data)[self.count] = Branch(task, size)
            self.count += 1
            for word in range(self.later.shape[1]):
                self.later[size, word] = self.later[size - 1, word] | self.followers[task, word]
            self.extend(rank + 1)
            self.tours.remove_last()

    cdef inline bint leaves_a_gap(self, int task) noexcept nogil:
        """Whatever lies between two tasks of a station is at that station."""
        cdef int arc, before
        for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
            before = self.graph.predecessors[arc]
            if has(&self.later[self.tours.count, 0], before) and not has(&self.tours.key[0], before):
                return True
        return False

    def dearest(self, const int64_t[::1] prices not None, Budget budget not None):
        """For each task, the dearest load that begins with it: its worth, and its tasks as a row of 0s and 1s."""
        cdef const Branch* branches = <Branch*>self.memory.data
        cdef int size = self.graph.size, at
        cdef int64_t number
        cdef int64_t[::1] so_far = np.zeros(size + 1, np.int64), worth = np.zeros(size, np.int64)
        cdef int[::1] path = np.zeros(size + 1, np.intc)
        cdef int64_t[:, ::1] loads = np.zeros((size, size), np.int64)
        cdef Branch branch
        with nogil:
            for number in range(self.count):
                branch = branches[number]
                path[branch.size], so_far[branch.size] = branch.task, so_far[branch.size - 1] + prices[branch.task]
                if so_far[branch.size] > worth[path[1]]:
                    worth[path[1]] = so_far[branch.size]
                    loads[path[1], :] = 0
                    for at in range(1, branch.size + 1):
                        loads[path[1], path[at]] = 1
            budget.spend(self.count // 3 + 4 * size * size)
        return np.asarray(worth), np.asarray(loads)
