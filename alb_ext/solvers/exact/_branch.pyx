"""Branch, bound and remember (Sewell and Jacobson, 2012) over station loads, from either end or, as in SALOME (Scholl
and Klein, 1997), from whichever end has fewer. The search is cyclic best-first, and can be resumed."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcmp, memcpy

from alb_ext.kernel._bits cimport add, has, lowest_bit, remove
from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._random cimport scramble
from alb_ext.solvers.exact._bounds cimport Bounds
from alb_ext.kernel._heap cimport Entry, heap_pop, heap_push
from alb_ext.solvers.exact._loads cimport Loads, LoadVisitor
from alb_ext.kernel._memory cimport Buffer, reserve
from alb_ext.solvers.exact._model cimport BACK, FRONT, Model

import numpy as np

include "../../kernel/_states.pxi"

cdef int64_t FIRST_STEPS = 512  # of an enumeration; each further attempt gets four times as many


cdef struct Node:
    int parent
    unsigned short stations, at_front  # filled so far, in all and from the front
    unsigned short end  # from which its last station was filled
    unsigned short attempts  # at an enumeration of its loads that was cut short


cdef struct Level:
    Buffer heap  # its open nodes, with the least weight remaining on top
    int count


@cython.final
cdef class Counter(LoadVisitor):
    cdef Bounds bounds
    cdef int stations, count, enough

    cdef void take(self, const int* tasks, int count, int64_t time, int64_t weight) noexcept nogil:
        self.count += self.bounds.admits_load(tasks, count, self.stations)
        self.satisfied = self.count >= self.enough


@cython.final
cdef class Branch(LoadVisitor):
    cdef Model model
    cdef Bounds bounds
    cdef Loads front_loads, back_loads
    cdef Counter counter
    cdef StateTable states  # how a line can go on depends on its remaining tasks alone
    cdef Budget budget
    cdef const int64_t[::1] weights
    cdef bint uses[2]
    cdef Level* levels
    cdef int level_count, level, target
    cdef readonly int64_t open_count
    cdef readonly bint broken  # a state was lost to a limit, so the search can prove nothing any more
    cdef readonly int64_t work
    cdef int64_t late_penalty
    # The node being expanded:
    cdef int number, end, finisher
    cdef Node current
    cdef int64_t weight_left
    cdef int tasks_left
    cdef uint64_t[::1] remaining, child
    cdef uint64_t[:, ::1] available

    def __cinit__(self, Model model not None, Bounds bounds not None, ends, weights, int64_t allowance):
        cdef int task
        self.model, self.bounds, self.weights = model, bounds, weights
        self.uses[FRONT], self.uses[BACK] = FRONT in ends, BACK in ends
        self.front_loads, self.back_loads = Loads(model, FRONT, weights), Loads(model, BACK, weights)
        self.late_penalty = weights.max()
        self.counter = Counter()
        self.counter.bounds = bounds
        self.states, self.budget = StateTable(model.words, sizeof(Node), allowance), Budget()
        self.remaining, self.child = np.zeros((2, model.words), np.uint64)
        self.available = np.zeros((2, model.words), np.uint64)
        self.level_count = model.size + 1
        self.levels = <Level*>calloc(self.level_count, sizeof(Level))
        if self.levels == NULL:
            raise MemoryError
        for task in range(model.size):
            add(&self.child[0], task)
        self.remember(Node(-1, 0, 0, FRONT, 0), 0)

    def __dealloc__(self):
        cdef int level
        if self.levels != NULL:
            for level in range(self.level_count):
                free(self.levels[level].heap.data)
            free(self.levels)

    @property
    def exhausted(self):
        """True only if no balance meets the last target."""
        return self.open_count == 0 and not self.broken

    def run(self, int target, int64_t work, Budget budget not None):
        """Look for a balance of `target` stations or fewer, for about `work`. The target may fall between calls."""
        cdef int64_t stop = budget.work + work
        self.target, self.finisher, self.satisfied = min(target, self.model.size), -1, False
        self.budget = self.front_loads.budget = self.back_loads.budget = budget
        with nogil:
            while self.open_count and self.finisher < 0 and not self.broken and budget.work < stop:
                self.step()
                if budget.exhausted:
                    break
        return None if self.finisher < 0 else self.trace()

    cdef void step(self) noexcept nogil:
        while self.levels[self.level].count == 0:
            self.level = self.level + 1 if self.level < self.model.size else 0
        cdef Level* level = self.levels + self.level
        cdef int64_t before = self.budget.work
        self.number = heap_pop(<Entry*>level.heap.data, level.count).item
        level.count -= 1
        self.open_count -= 1
        self.current = self.node(self.number)[0]
        self.budget.spend(60)
        # A level keeps its turn until a node gets past the bounds. A node that has since moved up is stale here.
        if self.current.stations == self.level and self.is_promising():
            self.expand()
            self.level = self.level + 1 if self.level + 1 < self.target else 0
        self.work += self.budget.work - before

    cdef int horizon(self, int end) noexcept nogil:
        return self.target - (self.current.at_front if end == FRONT else self.current.stations - self.current.at_front)

    cdef bint is_promising(self) noexcept nogil:
        cdef int end, left = self.target - self.current.stations
        cdef const uint64_t* remaining = &self.remaining[0]
        memcpy(&self.remaining[0], self.states.tasks(self.number), 8 * self.model.words)
        for end in range(2):
            if self.uses[end]:
                self.budget.spend(4 * self.model.size)
                if not self.bounds.admits(remaining, end, self.horizon(end), left):
                    return False
        return not self.bounds.refutes(remaining, left, self.work, self.budget)

    cdef bint loads_from(self, int end, int64_t steps, LoadVisitor visitor) noexcept nogil:
        cdef int64_t most_idle = (self.target - self.current.stations) * self.model.cycle - self.bounds.total_time
        cdef const uint64_t* available = &self.available[end, 0]
        if end == FRONT:
            return self.front_loads.enumerate(
                &self.remaining[0], available, self.horizon(end), most_idle, steps, visitor
            )
        return self.back_loads.enumerate(&self.remaining[0], available, self.horizon(end), most_idle, steps, visitor)

    cdef int count_loads(self, int end, int enough) noexcept nogil:
        self.counter.stations = self.target - self.current.stations - 1
        self.counter.count, self.counter.enough, self.counter.satisfied = 0, enough, False
        return self.counter.count if self.loads_from(end, FIRST_STEPS, self.counter) else enough

    cdef int choose_end(self) noexcept nogil:
        """-1 if an end has no load at all."""
        if self.uses[FRONT]:
            self.front_loads.find_available(&self.remaining[0], &self.available[FRONT, 0])
        if self.uses[BACK]:
            self.back_loads.find_available(&self.remaining[0], &self.available[BACK, 0])
        if not (self.uses[FRONT] and self.uses[BACK]):
            return FRONT if self.uses[FRONT] else BACK
        cdef int first = self.current.end, count = self.count_loads(first, 1000)
        if count <= 1:
            return first if count else -1
        return 1 - first if self.count_loads(1 - first, count) < count else first

    cdef void expand(self) noexcept nogil:
        cdef int word
        cdef uint64_t tasks
        self.weight_left = self.tasks_left = 0
        for word in range(self.model.words):
            tasks = self.remaining[word]
            while tasks:
                self.weight_left += self.weights[64 * word + lowest_bit(tasks)]
                self.tasks_left += 1
                tasks &= tasks - 1
        self.budget.spend(3 * self.tasks_left)
        self.end = self.choose_end()
        if self.end < 0 or self.loads_from(self.end, FIRST_STEPS << 2 * min(self.current.attempts, 20), self):
            return
        if self.finisher < 0:  # cut short, so the node stays open; its children so far will be found in the memory
            self.node(self.number).attempts += not self.budget.exhausted
            self.reopen(self.number, self.weight_left + (self.current.attempts + 1) * self.late_penalty)

    cdef void take(self, const int* tasks, int count, int64_t time, int64_t weight) noexcept nogil:
        cdef int at
        self.budget.spend(10 + 4 * count)
        if not self.bounds.admits_load(tasks, count, self.target - self.current.stations - 1):
            return
        memcpy(&self.child[0], &self.remaining[0], 8 * self.model.words)
        for at in range(count):
            remove(&self.child[0], tasks[at])
        self.budget.spend(40 + 2 * self.model.words)
        if count == self.tasks_left:
            self.finisher, self.satisfied = self.number, True
        else:
            self.remember(
                Node(self.number, self.current.stations + 1, self.current.at_front + (self.end == FRONT), self.end, 0),
                self.weight_left - weight,
            )

    cdef void remember(self, Node node, int64_t key) noexcept nogil:
        """Open the state in `child`, unless it has been reached with as few stations before."""
        cdef int number = self.find_or_add(&self.child[0])
        if number < 0:
            self.broken = self.satisfied = True
        elif node.stations < self.node(number).stations:
            self.node(number)[0] = node
            self.reopen(number, key)

    cdef void reopen(self, int number, int64_t key) noexcept nogil:
        cdef Level* level = self.levels + self.node(number).stations
        if not reserve(&level.heap, (level.count + <int64_t>1) * sizeof(Entry), &self.states.allowance):
            self.broken = self.satisfied = True
            return
        heap_push(<Entry*>level.heap.data, level.count, key, number)
        level.count += 1
        self.open_count += 1

    cdef trace(self):
        """Each task's station, along the path to the node whose remaining tasks fitted one station."""
        cdef int task, number = self.finisher, first = 0, last = 0
        cdef Node* node = self.node(number)
        cdef int[::1] station_of = np.zeros(self.model.size, np.intc)
        while node.parent >= 0:  # outwards from the middle station, which is 0
            first, last = first - (node.end == FRONT), last + (node.end == BACK)
            for task in range(self.model.size):
                if has(self.states.tasks(node.parent), task) and not has(self.states.tasks(number), task):
                    station_of[task] = first if node.end == FRONT else last
            number = node.parent
            node = self.node(number)
        return np.asarray(station_of) - np.intc(first)

    cdef inline Node* node(self, int number) noexcept nogil:
        return <Node*>self.states.header(number)

    cdef int find_or_add(self, const uint64_t* tasks) noexcept nogil:
        """The node of these remaining tasks, or NO_STATE if there is no room. A new one has the most stations."""
        cdef Lookup lookup
        if not self.states.begin(&lookup, tasks, self.budget):
            return NO_STATE
        cdef int number = self.states.next_match(&lookup, tasks)
        if number == NO_STATE:
            number = self.states.add(&lookup, tasks)
            if number != NO_STATE:
                self.node(number).stations = 0xFFFF
        return number
