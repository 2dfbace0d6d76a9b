"""Filling stations by priority, from either end."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from alb_ext.kernel._bits cimport add, lowest_bit, remove
from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._objective cimport Rules

import numpy as np


@cython.final
cdef class Filler:
    def __cinit__(self, Graph graph not None, bint tops_up=False, Rules rules=None):
        self.tops_up, self.rules = tops_up, rules
        self.forward, self.backward = graph, graph.mirror()
        self.rank, self.waiting, self.sequence = np.zeros((3, graph.size), np.intc)
        self.ready, self.untried = np.zeros((2, (graph.size + 63) // 64), np.uint64)

    def sequence_for(self, const int[::1] order not None, int64_t capacity, bint from_back=False):
        if not np.array_equal(np.sort(order), np.arange(self.forward.size)):
            raise ValueError("the order does not match the line")
        self.fill(&order[0], from_back, capacity)
        return np.array(self.sequence)

    cdef const int* fill(self, const int* order, bint from_back, int64_t capacity) noexcept nogil:
        cdef int last = self.forward.size - 1
        self.untried[:] = 0
        if self.rules is not None:
            memcpy(&self.sequence[0], self.rules.fill(order, capacity), (last + 1) * sizeof(int))
            self.work = self.rules.work
        elif from_back:
            self.fill_from(self.backward, order + last, -1, capacity, &self.sequence[last])
        else:
            self.fill_from(self.forward, order, 1, capacity, &self.sequence[0])
        return &self.sequence[0]

    cdef void fill_from(self, Graph graph, const int* order, int step, int64_t capacity, int* out) noexcept nogil:
        cdef int rank, task, placed = 0, in_station = 0
        cdef int64_t room = 0
        self.times, self.order, self.step = &graph.times[0], order, step
        self.work, self.first_untried = 8 * graph.size, self.ready.shape[0]
        for rank in range(graph.size):
            task = order[rank * step]
            self.rank[task] = rank
            self.waiting[task] = graph.first_predecessor[task + 1] - graph.first_predecessor[task]
            if self.waiting[task] == 0:
                add(&self.ready[0], rank)
        while placed < graph.size:
            task = self.most_urgent(room)
            if task < 0 and self.tops_up and in_station > 1:
                task = self.longer_than(graph, out[(placed - 1) * step], room)
                if task >= 0:
                    placed, in_station = placed - 1, in_station - 1
                    room += graph.times[out[placed * step]]
                    self.take_back(graph, out[placed * step])
            if task < 0:  # a new station takes its first task in any case
                memcpy(&self.untried[0], &self.ready[0], 8 * self.ready.shape[0])
                self.first_untried, room, in_station = 0, capacity, 0
                task = self.most_urgent(graph.longest)
            self.place(graph, task)
            out[placed * step] = task
            room -= graph.times[task]
            placed, in_station = placed + 1, in_station + 1

    cdef int most_urgent(self, int64_t room) noexcept nogil:
        """The first untried task that fits, or -1."""
        cdef uint64_t* untried = &self.untried[0]
        cdef uint64_t ranks
        cdef int word, task
        for word in range(self.first_untried, self.untried.shape[0]):
            ranks = untried[word]
            while ranks:
                task = self.order[(64 * word + lowest_bit(ranks)) * self.step]
                ranks &= ranks - 1
                self.work += 1
                if self.times[task] <= room:
                    untried[word], self.first_untried = ranks, word
                    return task
            untried[word] = 0
        return -1

    cdef int longer_than(self, Graph graph, int last, int64_t room) noexcept nogil:
        """The longest ready task that could take the place of the station's last, or -1."""
        cdef uint64_t ranks
        cdef int word, task, found = -1
        cdef int64_t longest = graph.times[last]
        room += longest
        for word in range(self.ready.shape[0]):
            ranks = self.ready[word]
            while ranks:
                task = self.order[(64 * word + lowest_bit(ranks)) * self.step]
                ranks &= ranks - 1
                self.work += 1
                if (self.times[task] > longest) & (self.times[task] <= room) and not follows(graph, task, last):
                    found, longest = task, self.times[task]
        return found

    cdef void place(self, Graph graph, int task) noexcept nogil:
        cdef int arc, after
        remove(&self.ready[0], self.rank[task])
        for arc in range(graph.first_successor[task], graph.first_successor[task + 1]):
            after = graph.successors[arc]
            self.waiting[after] -= 1
            if self.waiting[after] == 0:
                add(&self.ready[0], self.rank[after])
                add(&self.untried[0], self.rank[after])
                self.first_untried = min(self.first_untried, self.rank[after] >> 6)

    cdef void take_back(self, Graph graph, int task) noexcept nogil:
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
