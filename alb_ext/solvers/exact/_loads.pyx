"""The one enumerator of station loads, for the beam and for the branch and bound.

Each rule by which it passes over a load assumes a straight line of equal stations, and beyond that:
- Maximal loads: a ready task that fits may always be pulled forward, so no rule ties it to a place or a partner.
- Jackson's rule: two tasks may always change places, so time is the only thing that a station runs out of.
- The no-successor rule: a whole station may be moved to the end, so stations have no fixed places.
- Due tasks: the tails are valid; see _bounds.pyx.
- Subset sums: a load's time is the sum of its tasks' times.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from alb_ext.kernel._bits cimport add, has, lowest_bit, remove
from alb_ext.kernel._budget cimport Budget
from alb_ext.solvers.exact._model cimport FRONT, Model
from alb_ext.kernel._sums cimport LONGEST_SUMS_CYCLE, any_between, with_item

import numpy as np

cdef int SUM_WORDS = 40000


cdef class LoadVisitor:
    def __cinit__(self):
        self.floor = -1

    cdef void take(self, const int* tasks, int count, int64_t time, int64_t weight) noexcept nogil:
        pass


cdef class _Lister(LoadVisitor):
    cdef list loads

    cdef void take(self, const int* tasks, int count, int64_t time, int64_t weight) noexcept nogil:
        with gil:
            self.loads.append([tasks[at] for at in range(count)])


@cython.final
cdef class Loads:
    def __cinit__(self, Model model not None, int end, weights):
        self.model, self.end = model, model.front if end == FRONT else model.back
        self.graph, self.tails, self.weights = self.end.graph, model.tails[end], weights
        order = np.argsort(-weights, kind="stable").astype(np.intc)
        self.by_weight, self.rank = order, np.argsort(order).astype(np.intc)
        self.waiting, self.unplaced, self.stack, self.load = np.zeros((4, model.size), np.intc)
        self.visit, self.earliest = np.zeros((2, model.size), np.int64)
        self.ranked, self.ready = np.zeros((2, model.words), np.uint64)
        self.sums = np.empty(SUM_WORDS, np.uint64)
        self.candidates = <Candidate*>malloc((model.size + 1) * sizeof(Candidate))
        if self.candidates == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.candidates)

    def all_loads(self, const uint64_t[::1] remaining not None, int horizon, int64_t most_idle):
        cdef uint64_t[::1] available = np.zeros(self.model.words, np.uint64)
        cdef _Lister lister = _Lister()
        lister.loads, self.budget = [], Budget()
        self.find_available(&remaining[0], &available[0])
        self.enumerate(&remaining[0], &available[0], horizon, most_idle, INT64_MAX, lister)
        return lister.loads

    cdef void find_available(self, const uint64_t* remaining, uint64_t* available) noexcept nogil:
        cdef int word, task, arc
        cdef uint64_t tasks
        for word in range(self.model.words):
            available[word] = tasks = remaining[word]
            while tasks:
                task = 64 * word + lowest_bit(tasks)
                tasks &= tasks - 1
                for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
                    if has(remaining, self.graph.predecessors[arc]):
                        remove(available, task)
                        break

    cdef bint enumerate(
        self, const uint64_t* remaining, const uint64_t* available, int horizon, int64_t most_idle, int64_t steps,
        LoadVisitor visitor,
    ) noexcept nogil:
        self.remaining, self.steps_left, self.work = remaining, steps, 20 + 2 * self.model.words
        memcpy(&self.ready[0], available, 8 * self.model.words)
        self.list_candidates(available)
        if most_idle >= 0 and self.summarise(horizon, most_idle):
            self.extend(0, 0, self.model.cycle, most_idle, 0, visitor)
        self.budget.spend(self.work)
        return self.steps_left > 0

    cdef void list_candidates(self, const uint64_t* available) noexcept nogil:
        """The available tasks by weight, each followed by those that it frees; so predecessors come first."""
        cdef int word
        cdef uint64_t tasks
        self.visits += 1
        self.candidate_count, self.needs_leader = 0, False
        for word in range(self.model.words):
            tasks = available[word]
            while tasks:
                add(&self.ranked[0], self.rank[64 * word + lowest_bit(tasks)])
                tasks &= tasks - 1
        for word in range(self.model.words):
            tasks, self.ranked[word] = self.ranked[word], 0
            while tasks:
                self.list_from(self.by_weight[64 * word + lowest_bit(tasks)])
                tasks &= tasks - 1

    cdef void list_from(self, int first) noexcept nogil:
        cdef int task, after, arc, other, depth = 1
        cdef int64_t finish
        self.stack[0], self.waiting[first], self.earliest[first] = first, 0, 0
        while depth:
            depth -= 1
            task = self.stack[depth]
            self.candidates[self.candidate_count].task = task
            self.candidate_count += 1
            finish = self.earliest[task] + self.model.times[task]
            for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
                after = self.graph.successors[arc]
                self.work += 4
                if not has(self.remaining, after):  # it went to a station at the other end
                    continue
                self.needs_leader = True
                if self.visit[after] != self.visits:
                    self.visit[after], self.earliest[after], self.waiting[after] = self.visits, 0, 0
                    for other in range(self.graph.first_predecessor[after], self.graph.first_predecessor[after + 1]):
                        self.waiting[after] += has(self.remaining, self.graph.predecessors[other])
                    self.unplaced[after] = self.waiting[after]
                self.earliest[after] = max(self.earliest[after], finish)
                self.unplaced[after] -= 1
                if self.unplaced[after] == 0 and self.earliest[after] + self.model.times[after] <= self.model.cycle:
                    self.stack[depth] = after
                    depth += 1

    cdef bint summarise(self, int horizon, int64_t most_idle) noexcept nogil:
        """False if a task is already too late."""
        cdef int at, count = self.candidate_count, words = 0
        cdef Candidate* this = self.candidates + count
        cdef Candidate* later
        this.next_due, this.time_onwards, this.shortest_onwards, this.density_onwards = count, 0, INT64_MAX, 0
        for at in range(count - 1, -1, -1):
            this, later = self.candidates + at, self.candidates + at + 1
            if self.tails[this.task] > horizon:
                return False
            this.next_due = at if self.tails[this.task] == horizon else later.next_due
            this.time, this.weight = self.model.times[this.task], self.weights[this.task]
            this.time_onwards = later.time_onwards + this.time
            this.shortest_onwards = min(later.shortest_onwards, this.time)
            this.density_onwards = max(later.density_onwards, this.weight / <double>max(this.time, 1))
        # Subset sums repay their cost only where a station must be nearly full.
        if self.model.cycle <= LONGEST_SUMS_CYCLE and 8 * most_idle < self.model.cycle:
            words = self.model.cycle // 64 + 1
        self.sum_words = words = words if words * (count + 1) <= SUM_WORDS else 0
        if words:
            memset(&self.sums[count * words], 0, 8 * words)
            self.sums[count * words] = 1
            for at in range(count - 1, -1, -1):
                with_item(&self.sums[at * words], &self.sums[(at + 1) * words], words, self.candidates[at].time)
        self.work += count * (6 + words // 3)
        return True

    cdef void extend(
        self, int start, int count, int64_t room, int64_t most_idle, int64_t weight, LoadVisitor visitor
    ) noexcept nogil:
        """Add candidates from `start` on to a load of `count` tasks."""
        cdef const Candidate* this = self.candidates + start
        cdef const int* waiting = &self.waiting[0]
        cdef int at, due = this.next_due
        cdef int64_t left, heavier
        self.work += 8
        for at in range(start, min(due + 1, self.candidate_count)):
            this = self.candidates + at
            self.work += 1
            if this.shortest_onwards > room:
                break
            if (this.time > room) | (waiting[this.task] != 0):
                continue
            if not self.can_fill(at, room, most_idle):
                break
            if weight + room * this.density_onwards + 1 <= visitor.floor:
                self.steps_left -= 1
                return
            left, heavier = room - this.time, weight + this.weight
            if self.can_fill(at + 1, left, most_idle) and heavier + left * this[1].density_onwards + 1 > visitor.floor:
                self.load[count] = this.task
                self.place(this.task)
                self.extend(at + 1, count + 1, left, most_idle, heavier, visitor)
                self.take_back(this.task)
            else:
                self.steps_left -= 1
                self.work += 3
            most_idle = min(most_idle, this.time - 1)  # a load without this task is maximal only if it no longer fits
            if self.steps_left <= 0 or most_idle < 0:
                return
        self.steps_left -= 1 + (this - self.candidates - start) // 64  # a long scan counts for more
        if room <= most_idle and due == self.candidate_count and weight > visitor.floor:
            if visitor.takes_dominated or not self.is_dominated(count, room):
                visitor.take(&self.load[0], count, self.model.cycle - room, weight)
        if self.work > 10000:
            self.budget.spend(self.work)
            self.work = 0
        if visitor.satisfied or self.budget.exhausted:
            self.steps_left = 0

    cdef inline bint can_fill(self, int start, int64_t room, int64_t most_idle) noexcept nogil:
        """Whether candidates from `start` on may fill the room to within `most_idle`, if precedence is ignored."""
        if room <= most_idle:
            return True
        if self.sum_words:
            return any_between(&self.sums[start * self.sum_words], room - most_idle, room)
        cdef const Candidate* this = self.candidates + start
        return this.shortest_onwards <= room <= this.time_onwards + most_idle

    cdef inline void place(self, int task) noexcept nogil:
        cdef int arc, after
        remove(&self.ready[0], task)
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            after = self.graph.successors[arc]
            self.waiting[after] -= 1
            if self.waiting[after] == 0 and has(self.remaining, after):
                add(&self.ready[0], after)

    cdef inline void take_back(self, int task) noexcept nogil:
        cdef int arc, after
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            after = self.graph.successors[arc]
            self.waiting[after] += 1
            remove(&self.ready[0], after)
        add(&self.ready[0], task)

    cdef bint is_dominated(self, int count, int64_t idle) noexcept nogil:
        """Jackson's rule: a ready task that is no shorter, and leads all that a loaded one leads, could replace it.
        And Sewell and Jacobson's: a load that frees nothing can as well be the last."""
        cdef int at, task, word, dominator
        cdef int64_t longer, more
        cdef uint64_t dominators
        cdef bint has_leader = not self.needs_leader
        for at in range(count):
            task = self.load[at]
            has_leader = has_leader or self.leads(task)
            self.work += 3 + self.model.words // 3
            for word in range(self.model.words):
                dominators = self.end.dominators[task, word] & self.ready[word]
                while dominators:
                    dominator = 64 * word + lowest_bit(dominators)
                    dominators &= dominators - 1
                    longer = self.model.times[dominator] - self.model.times[task]
                    if 0 <= longer <= idle:
                        more = self.end.follower_count[dominator] - self.end.follower_count[task]
                        if longer or more or dominator < task:  # of two equals, only one may replace the other
                            return True
        return not has_leader

    cdef bint leads(self, int task) noexcept nogil:
        cdef int arc
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            if has(self.remaining, self.graph.successors[arc]):
                return True
        return False
