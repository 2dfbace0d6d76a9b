"""The best people and cuts for one fixed order of the nodes. On a chain, that is the whole problem.

A position is a place where a station may end. From any position, a person does best to reach as far as they can,
since the end of a station's work is still a station's work. So a set of people has one best reach, and the search is
over sets.

Its bound gives each person a price, and lets them work any number of times. If the cheapest way to the end costs more
than the people who are left are worth, no balance follows.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from alb_ext.kernel._bits cimport add, has, remove
from alb_ext.kernel._budget cimport Budget
from alb_ext.solvers.stationwise._contents cimport Contents
from alb_ext.solvers.stationwise._frontier cimport NO_TRAIL, Frontier, State, Trail, key_of

import numpy as np

cdef double SAFETY = 1e-9
cdef double MEMORY = 0.8  # of the direction in which prices move


@cython.final
cdef class Chain:
    cdef Contents contents
    cdef Budget budget
    cdef Frontier layer, following
    cdef Trail trail
    cdef const int64_t[:, ::1] times
    cdef const int[::1] twins
    cdef const int[::1] node_at, units_at  # of the work that follows each position
    cdef int people, end, most_stations, width, price_steps, finish
    cdef int64_t capacity
    cdef int[:, ::1] reach  # [position, person]
    cdef double[::1] price, trial, demand, ranked
    cdef double[::1] cost  # of the cheapest way from each position to the end
    cdef uint64_t[::1] key

    def __cinit__(self, data, order, int64_t capacity, int most_stations, effort, double[::1] price, int64_t memory):
        """`price` is where the prices start, and is left with the best that were found."""
        self.contents, self.times, self.twins = Contents(data.rules), data.times, data.twins
        pieces = np.where(data.is_divisible[order], data.bundle, 1)
        self.node_at = np.repeat(order, pieces).astype(np.intc)
        self.units_at = np.repeat(data.bundle // pieces, pieces).astype(np.intc)
        self.people, self.end, self.capacity = len(data.names), len(self.node_at), capacity
        self.most_stations, self.width = min(most_stations, self.people), effort.chain_width
        self.price, self.price_steps = price, effort.chain_price_steps
        self.trial, self.demand, self.ranked = np.zeros((3, self.people))
        self.reach = np.zeros((self.end, self.people), np.intc)
        self.cost = np.zeros(self.end + 1)
        self.key = np.zeros((self.people + 63) // 64, np.uint64)
        self.layer = Frontier(self.key.shape[0], self.width, memory // 4)
        self.following = Frontier(self.key.shape[0], self.width, memory // 4)
        self.trail, self.finish = Trail(memory // 2), NO_TRAIL

    def run(self, Budget budget not None):
        """The stations of a balance, or None; and whether it is then proven that this order has none."""
        cdef int person
        self.budget = budget
        with nogil:
            for person in range(self.people):
                self.find_reaches(person)
            if self.find_prices():
                self.search()
        if self.trail.is_full:
            raise MemoryError
        if self.finish == NO_TRAIL:
            return None, not (self.layer.was_cut or self.following.was_cut or budget.exhausted)
        return [self.station(*piece) for piece in self.trail.stations(self.finish)], False

    def station(self, int person, int start, int stop):
        units = {}
        for at in range(start, stop):
            units[self.node_at[at]] = units.get(self.node_at[at], 0) + self.units_at[at]
        return [person] + [number for part in units.items() for number in part]

    cdef void find_reaches(self, int person) noexcept nogil:
        cdef int start, node, stop = 0
        cdef int64_t time, room = self.capacity
        for start in range(self.end):
            stop = max(stop, start)
            while stop < self.end:
                node = self.node_at[stop]
                time = self.times[person, node] * self.units_at[stop]
                if time < 0 or time > room:
                    break
                if stop == start or node != self.node_at[stop - 1]:
                    if not self.contents.admits(node, 0):
                        break
                    self.contents.add(node)
                room, stop = room - time, stop + 1
            self.reach[start, person], node = stop, self.node_at[start]
            if stop > start:
                room += self.times[person, node] * self.units_at[start]
                if start + 1 == stop or self.node_at[start + 1] != node:
                    self.contents.remove(node)
        self.budget.spend(3 * self.end)

    cdef double find_costs(self, const double* price) noexcept nogil:
        """Returns the cost from the start."""
        cdef double* cost = &self.cost[0]
        cdef const int* reach
        cdef double least
        cdef int at, person
        for at in range(self.end - 1, -1, -1):
            cost[at], least, reach = INFINITY, INFINITY, &self.reach[at, 0]
            for person in range(self.people):
                least = min(least, price[person] + cost[reach[person]])
            cost[at] = least
        self.budget.spend(<int64_t>self.end * self.people // 3)
        return cost[0]

    cdef double supply(self, const double* price, const uint64_t* people, int stations) noexcept nogil:
        """What the dearest of these people are worth."""
        cdef int person, at, count = 0
        cdef double total = 0
        for person in range(self.people):
            if has(people, person):
                self.ranked[count], count, total = price[person], count + 1, total + price[person]
        while count > stations:  # the cheapest is left out
            person = 0
            for at in range(count):
                person = at if self.ranked[at] < self.ranked[person] else person
            count, total = count - 1, total - self.ranked[person]
            self.ranked[person] = self.ranked[count]
        return total

    cdef bint find_prices(self) noexcept nogil:
        """Those whom the cheapest way uses often get dearer. False if the bound shows that there is no balance."""
        cdef double* trial = &self.trial[0]
        cdef double ratio, supply, best = 0, step = 0.05
        cdef int person, _step
        for person in range(self.people):
            add(&self.key[0], person)
            trial[person], self.demand[person] = self.price[person], 1
        for _step in range(self.price_steps):
            supply = self.supply(trial, &self.key[0], self.most_stations)
            ratio = self.find_costs(trial) / supply
            if ratio > 1 + SAFETY or self.budget.exhausted:
                return False
            if ratio > best:
                best, step = ratio, min(1.1 * step, 0.2)
                for person in range(self.people):
                    self.price[person] = trial[person] * self.most_stations / supply
            else:
                step = max(0.93 * step, 0.003)
            self.note_demand(trial)
            for person in range(self.people):
                trial[person] = max(trial[person] * (1 + step * min(self.demand[person] - 1, 2.0)), 1e-4)
        self.find_costs(&self.price[0])
        return True

    cdef void note_demand(self, const double* price) noexcept nogil:
        cdef int person, at = 0
        for person in range(self.people):
            self.demand[person] *= MEMORY
        while at < self.end:
            person = 0
            while self.reach[at, person] == at or price[person] + self.cost[self.reach[at, person]] > self.cost[at]:
                person += 1
            self.demand[person] += 1 - MEMORY
            at = self.reach[at, person]

    cdef void search(self) noexcept nogil:
        cdef int stations, number
        cdef State* root = self.following.offer(&self.key[0], 0)
        if root != NULL:
            root.number, root.trail = 0, NO_TRAIL
        for stations in range(self.most_stations, 0, -1):
            with gil:
                self.layer, self.following = self.following, self.layer
            self.following.clear()
            self.layer.keep_best(self.width)
            for number in range(self.layer.count):
                self.expand(self.layer.at(number), stations)
                if self.finish != NO_TRAIL or self.trail.is_full or self.budget.spend(8 * self.people):
                    return

    cdef void expand(self, State* state, int stations) noexcept nogil:
        """A state's key is the people who are left, and its number is its position."""
        cdef uint64_t* key = &self.key[0]
        cdef const double* price = &self.price[0]
        cdef int piece[3]
        cdef int person, stop
        cdef State* child
        memcpy(key, key_of(state), 8 * self.key.shape[0])
        cdef double slack, all_of_them = self.supply(price, key, self.people)
        for person in range(self.people):
            stop = self.reach[state.number, person]
            if not has(key, person) or stop == state.number:
                continue
            if self.twins[person] >= 0 and has(key, self.twins[person]):
                continue
            piece[0], piece[1], piece[2] = person, state.number, stop
            if stop == self.end:
                self.finish = self.trail.add(state.trail, piece, 3)
                return
            remove(key, person)
            slack = all_of_them - price[person] - self.cost[stop]
            if self.most_stations < self.people and slack >= -SAFETY:
                slack = self.supply(price, key, stations - 1) - self.cost[stop]
            # Of two states with the same people, the second term keeps the one that reaches further.
            child = self.following.offer(key, slack + 1e-4 * stop / self.end) if slack >= -SAFETY else NULL
            if child != NULL:
                child.number, child.trail = stop, self.trail.add(state.trail, piece, 3)
            add(key, person)
