"""Beam search over station loads. It finds balances and proves nothing, so it may tell states apart by a hash."""

cimport cython
from libc.stdint cimport INT32_MAX, int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from alb_ext.kernel._bits cimport add, lowest_bit, remove
from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._random cimport scramble
from alb_ext.solvers.exact._bounds cimport Bounds
from alb_ext.kernel._heap cimport Entry, heap_pop, heap_push
from alb_ext.solvers.exact._loads cimport Loads, LoadVisitor
from alb_ext.kernel._memory cimport Buffer, reserve
from alb_ext.solvers.exact._model cimport FRONT, Model

import numpy as np


cdef struct State:
    int64_t weight, time  # of the assigned tasks
    uint64_t hash
    int assigned
    int parent  # its place in the layer before
    int64_t trail  # where its last station is recorded


def bytes_a_state(Model model not None):
    return 32 * model.words + 2 * sizeof(State) + sizeof(Entry) + 270 + 16 * model.size


@cython.final
cdef class Beam(LoadVisitor):
    cdef Model model
    cdef Loads loads
    cdef Bounds bounds  # if given, states that cannot meet the target leave their places to those that may
    cdef int end, width, words
    cdef int64_t[:, :, ::1] state_memory
    cdef int64_t[:, ::1] heap_memory
    cdef State* parents
    cdef State* children
    cdef uint64_t[:, :, ::1] remaining, available  # [layer parity, state, word]
    cdef Entry* heap  # of the children, with the lightest on top
    cdef int[::1] order  # of the parents, heaviest first
    cdef uint64_t[::1] seen
    cdef int parity, parent, child_count, finisher, stations_left
    cdef Buffer trail  # for each station of each state: its tasks, their count, and where the station before ends
    cdef int64_t trail_length, allowance
    cdef readonly int64_t time_reached  # the most that was assigned before the last layer

    def __cinit__(self, Model model not None, int end, weights, int width, int64_t allowance, Bounds bounds=None):
        self.model, self.end, self.width, self.words, self.allowance = model, end, width, model.words, allowance
        self.loads, self.bounds = Loads(model, end, weights), bounds
        self.state_memory = np.zeros((2, width, sizeof(State) // 8), np.int64)
        self.heap_memory = np.zeros((width, sizeof(Entry) // 8), np.int64)
        self.parents, self.children = <State*>&self.state_memory[0, 0, 0], <State*>&self.state_memory[1, 0, 0]
        self.heap = <Entry*>&self.heap_memory[0, 0]
        self.remaining, self.available = np.zeros((2, 2, width, model.words), np.uint64)
        self.order, self.seen = np.zeros(width, np.intc), np.zeros(16 << int(width).bit_length(), np.uint64)

    def __dealloc__(self):
        free(self.trail.data)

    def run(self, int target, int64_t steps, Budget budget not None):
        """Each task's station in a balance of `target` stations or fewer, or None. Call it once."""
        cdef int[::1] station_of = np.zeros(self.model.size, np.intc)
        cdef int stations
        self.loads.budget = budget
        with nogil:
            stations = self.search(target, steps, budget)
            if stations:
                self.trace(stations, station_of)
        return np.asarray(station_of) if stations else None

    cdef int search(self, int target, int64_t steps, Budget budget) noexcept nogil:
        cdef int task, at, station, count = 1
        cdef int64_t most_idle
        self.finisher = -1
        for task in range(self.model.size):
            add(&self.remaining[0, 0, 0], task)
        self.loads.find_available(&self.remaining[0, 0, 0], &self.available[0, 0, 0])
        for station in range(target):
            self.child_count, self.stations_left = 0, target - station
            self.time_reached = self.parents[self.order[0]].time
            memset(&self.seen[0], 0, 8 * self.seen.shape[0])
            for at in range(count):
                self.parent = self.order[at]
                if self.bounds is not None and not self.is_promising(budget):
                    continue
                self.set_floor()
                most_idle = self.stations_left * self.model.cycle - self.model.total + self.parents[self.parent].time
                self.loads.enumerate(
                    &self.remaining[self.parity, self.parent, 0], &self.available[self.parity, self.parent, 0],
                    self.stations_left, most_idle, steps, self,
                )
                if self.finisher >= 0:
                    return station + 1 if self.record(self.finisher) else 0
                if budget.exhausted:
                    return 0
            count = self.child_count
            if count == 0 or not self.next_layer(budget):
                return 0
        return 0

    cdef bint is_promising(self, Budget budget) noexcept nogil:
        cdef const uint64_t* remaining = &self.remaining[self.parity, self.parent, 0]
        budget.spend(4 * self.model.size)
        if not self.bounds.admits(remaining, self.end, self.stations_left, self.stations_left):
            return False
        return not self.bounds.refutes(remaining, self.stations_left, budget.work, budget)

    cdef void set_floor(self) noexcept nogil:
        self.takes_dominated = self.child_count == 0  # a short enumeration may meet no other kind
        self.floor = self.heap[0].key - self.parents[self.parent].weight if self.child_count == self.width else -1

    cdef void take(self, const int* tasks, int count, int64_t time, int64_t weight) noexcept nogil:
        cdef const State* parent = self.parents + self.parent
        cdef uint64_t hash = parent.hash
        cdef int at, slot = self.child_count
        if self.bounds is not None and not self.bounds.admits_load(tasks, count, self.stations_left - 1):
            return
        for at in range(count):
            hash ^= scramble(tasks[at] + 1)
        self.loads.work += 30
        if self.was_seen(hash):
            return
        if self.child_count == self.width:
            slot = heap_pop(self.heap, self.width).item
            self.child_count -= 1
        heap_push(self.heap, self.child_count, parent.weight + weight, slot)
        self.child_count += 1
        self.children[slot] = State(
            parent.weight + weight, parent.time + time, hash, parent.assigned + count, self.parent, parent.trail
        )
        cdef uint64_t* remaining = &self.remaining[1 - self.parity, slot, 0]
        memcpy(remaining, &self.remaining[self.parity, self.parent, 0], 8 * self.words)
        memcpy(&self.available[1 - self.parity, slot, 0], &self.loads.ready[0], 8 * self.words)
        for at in range(count):
            remove(remaining, tasks[at])
        self.set_floor()
        if parent.assigned + count == self.model.size:
            self.finisher, self.satisfied = slot, True

    cdef bint was_seen(self, uint64_t hash) noexcept nogil:
        cdef uint64_t* pair = &self.seen[hash & (self.seen.shape[0] - 2)]
        if pair[0] == hash or pair[1] == hash:
            return True
        pair[0], pair[1] = hash, pair[0]
        return False

    cdef bint next_layer(self, Budget budget) noexcept nogil:
        cdef int at
        for at in range(self.child_count, 0, -1):
            self.order[at - 1] = heap_pop(self.heap, at).item
            if not self.record(self.order[at - 1]) or budget.spend(40 + self.words):
                return False
        self.parents, self.children, self.parity = self.children, self.parents, 1 - self.parity
        return True

    cdef bint record(self, int slot) noexcept nogil:
        cdef State* child = self.children + slot
        cdef int word, count = child.assigned - self.parents[child.parent].assigned
        cdef uint64_t tasks
        cdef int64_t length = self.trail_length + count + 2
        if length > INT32_MAX or not reserve(&self.trail, 4 * length, &self.allowance):
            return False
        cdef int* out = <int*>self.trail.data + self.trail_length
        for word in range(self.words):
            tasks = self.remaining[self.parity, child.parent, word] & ~self.remaining[1 - self.parity, slot, word]
            while tasks:
                out[0] = 64 * word + lowest_bit(tasks)
                out += 1
                tasks &= tasks - 1
        out[0], out[1] = count, child.trail
        child.trail = self.trail_length = length
        return True

    cdef void trace(self, int stations, int[::1] station_of) noexcept nogil:
        cdef const int* trail = <int*>self.trail.data
        cdef int64_t end = self.children[self.finisher].trail
        cdef int station, at
        for station in range(stations - 1, -1, -1):
            for at in range(trail[end - 2]):
                station_of[trail[end - 3 - at]] = station if self.end == FRONT else stations - 1 - station
            end = trail[end - 1]
