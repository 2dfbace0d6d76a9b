"""The metaheuristics' decoders for people. A sequence holds the nodes of tasks and, among them, one for each person.

The next station goes to the first person in the sequence who is free and can begin its work.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t

from alb_ext.kernel._graph cimport Graph
from alb_ext.solvers.stationwise._contents cimport NEVER, Contents
from alb_ext.solvers.stationwise._cutting cimport Cutting

import numpy as np


@cython.final
cdef class TeamDecoder(Cutting):
    cdef Graph graph
    cdef Contents contents
    cdef const int64_t[:, ::1] times
    cdef const int[:, ::1] moves
    cdef const uint8_t[::1] is_divisible
    cdef int node_count, person_count, bundle, most_moves
    cdef bint is_anonymous
    cdef int[::1] nodes, people, waiting, sequence
    cdef int free_count, place, units_left

    def __cinit__(self, data, cycle, shortest, operator_limit):
        self.graph, self.contents = data.graph, Contents(data.rules)
        self.times, self.moves, self.is_divisible, self.bundle = data.times, data.moves, data.is_divisible, data.bundle
        self.node_count, self.is_anonymous = data.graph.size, data.is_anonymous
        self.person_count = 0 if self.is_anonymous else len(data.names)
        self.most_moves = len(data.line.tasks) if data.line.most_moves is None else data.line.most_moves
        self.nodes, self.people, self.waiting, self.sequence = np.zeros(
            (4, self.node_count + self.person_count + 1), np.intc
        )

    cdef void begin(self, const int* sequence) noexcept nogil:
        cdef int at, count = 0
        self.free_count, self.place, self.units_left = self.is_anonymous, -1, self.bundle
        for at in range(self.node_count + self.person_count):
            if sequence[at] < self.node_count:
                self.nodes[count], count = sequence[at], count + 1
            else:
                self.people[self.free_count], self.free_count = sequence[at] - self.node_count, self.free_count + 1

    cdef inline int units_that_fit(self, int person, int node, int64_t room) noexcept nogil:
        cdef int64_t time = self.times[person, node]
        if time < 0 or not self.contents.admits(node, self.place):
            return 0
        if time * self.units_left <= room:
            return self.units_left
        return room // time if self.is_divisible[node] else 0

    cdef int call_person(self, int node) noexcept nogil:
        """Open a station that can begin this node, at the next place that allows it. Returns its person, or -1."""
        cdef int at, later, person, before = self.place
        self.place += 1
        while self.place <= NEVER and not self.contents.allows(node, self.place):
            self.place = self.contents.next_place(self.place)
        for at in range(self.free_count):
            person = self.people[at]
            if self.units_that_fit(person, node, self.cycle):
                if not self.is_anonymous:
                    self.free_count -= 1
                    for later in range(at, self.free_count):
                        self.people[later] = self.people[later + 1]
                return person
        self.place = before
        return -1

    cdef void cut(self, const int* sequence) noexcept nogil:
        cdef int person, node, units, start, at = 0, moves = 0
        cdef int64_t room
        self.begin(sequence)
        while at < self.node_count:
            person = self.call_person(self.nodes[at]) if self.operators < self.ceiling else -1
            if person < 0:  # the node is left undone
                at, self.units_left, self.breaches = at + 1, self.bundle, self.breaches + 1
                continue
            start, room = self.recorded, self.cycle
            self.record[start + 1], self.recorded = person, start + 2
            while at < self.node_count:
                node = self.nodes[at]
                units = self.units_that_fit(person, node, room)
                if units == 0:
                    break
                self.contents.add(node)
                self.record[self.recorded], self.record[self.recorded + 1] = node, units
                self.recorded, self.units_left = self.recorded + 2, self.units_left - units
                room, moves = room - units * self.times[person, node], moves + self.moves[person, node]
                if self.units_left:
                    break
                at, self.units_left = at + 1, self.bundle
            self.close(start, room)
        self.breaches += max(moves - self.most_moves, 0)

    cdef void close(self, int start, int64_t room) noexcept nogil:
        cdef int at
        for at in range(start + 2, self.recorded, 2):
            self.contents.remove(self.record[at])
        self.record[start] = self.recorded - start - 1
        self.operators, self.fullest = self.operators + 1, max(self.fullest, self.cycle - room)
        self.squares += <double>room * room

    cdef const int* fill(self, const int* order, int64_t capacity) noexcept nogil:
        """A person takes the most urgent ready node that fits, until none does. They then begin a shareable one."""
        cdef int at, first, person, node = -1, placed = 0
        cdef int64_t room
        self.cycle = capacity if self.operator_limit else self.loosest
        self.begin(order)
        self.work = <int64_t>self.node_count * (self.node_count // 2 + 20)
        for at in range(self.node_count):
            self.waiting[at] = self.graph.predecessor_counts[at]
        if self.person_count:
            for at in range(self.free_count):
                self.sequence[self.node_count + at] = self.node_count + self.people[at]
        while placed < self.node_count:
            if self.units_left == self.bundle:
                node = self.first_node()
            person, room, first = self.call_person(node), self.cycle, placed
            while node >= 0:
                if person >= 0 and self.units_that_fit(person, node, room) < self.units_left:
                    self.units_left -= self.units_that_fit(person, node, room)
                    break
                room -= self.units_left * self.times[person, node] if person >= 0 else 0
                self.release(node)
                self.sequence[placed], placed, self.units_left = node, placed + 1, self.bundle
                node = self.next_node(person, room) if person >= 0 else -1
            for at in range(first, placed):
                self.contents.remove(self.sequence[at])
        return &self.sequence[0]

    cdef int first_node(self) noexcept nogil:
        """The most urgent ready node that the first free person can do; or else the most urgent."""
        cdef int at, node = -1
        self.place += 1
        if self.free_count:
            node = self.next_node(self.people[0], self.cycle)
        self.place -= 1
        for at in range(self.node_count):
            if node < 0 and self.waiting[self.nodes[at]] == 0:
                node = self.nodes[at]
        return node

    cdef int next_node(self, int person, int64_t room) noexcept nogil:
        cdef int at, units, in_part = -1
        for at in range(self.node_count):
            if self.waiting[self.nodes[at]] == 0:
                units = self.units_that_fit(person, self.nodes[at], room)
                if units == self.bundle:
                    return self.nodes[at]
                if units and in_part < 0:
                    in_part = self.nodes[at]
        return in_part

    cdef inline void release(self, int node) noexcept nogil:
        cdef int arc
        self.contents.add(node)
        self.waiting[node] = -1
        for arc in range(self.graph.first_successor[node], self.graph.first_successor[node + 1]):
            self.waiting[self.graph.successors[arc]] -= 1
