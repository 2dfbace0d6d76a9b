"""A beam over partial lines. Each layer adds one person with one load. If nothing is ever cut, it is exact.

Why no balance is lost:
- A load is maximal. A ready node that fits can come forward from later stations, since taking work out of a station
  breaks no rule. That is not forced where it would cost a move, nor beside a shared node, whose units it would take.
- A node that is shared gets as many units as fit, since the next station then has less to do.
- Of people who are alike in every way, the first goes first.
- _prices.pxi has the bound.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from alb_ext.kernel._bits cimport add, has, remove
from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._memory cimport Buffer, reserve
from alb_ext.solvers.stationwise._contents cimport NEVER, Contents
from alb_ext.solvers.stationwise._frontier cimport NO_TRAIL, Frontier, State, Trail, key_of

import numpy as np

include "_prices.pxi"

cdef enum:
    CELLS = 64  # into which a station's time is divided, for the tables of what a load can still gain
    NO_NODE = -1


cdef struct Rest:
    # The last word of a key, after the nodes and the people that are left.
    short place  # the first that the next station may have
    short carried  # the node of which the last station did a part, or NO_NODE
    short units  # that are left of it
    short moves


cdef struct Candidate:
    int node
    bint is_needed  # no later station can have it
    int moves, spare_moves  # here, and at the later person who costs the fewest
    int64_t unit_time
    float hard, soft  # what taking all of it gains, for the bound and for the ranking


@cython.final
cdef class Sweep:
    cdef Graph graph
    cdef Contents contents
    cdef Prices prices
    cdef Budget budget
    cdef Frontier layer, following
    cdef Trail trail
    cdef const int64_t[:, ::1] times
    cdef const uint8_t[::1] is_divisible
    cdef const int[::1] twins
    cdef const float[::1] urgency
    cdef int bundle, node_words, people_words, most_stations, most_moves, width, steps, price_steps, shift
    cdef int64_t capacity, allowance
    cdef float prior
    cdef bint was_cut
    cdef int finish  # the trail of a whole line
    cdef Buffer stored_prices, parents_prices
    # The state that is being expanded, and the station that is being filled:
    cdef State* parent
    cdef uint64_t[::1] key
    cdef Rest rest
    cdef int[::1] waiting, station
    cdef int64_t[::1] head
    cdef uint8_t[::1] is_needed
    cdef Buffer candidate_memory
    cdef Candidate* candidates
    cdef int candidate_count, member_count, nodes_left, place, steps_left
    cdef float[:, ::1] hard_gain, soft_gain  # [first candidate, room]: no load gains more from there on
    cdef int64_t[::1] time_after  # of the candidates from there on
    cdef bint uses_hard_gain

    def __cinit__(self, data, bint from_back, int64_t capacity, int most_stations, most_moves, effort, int64_t memory):
        self.graph = data.graph.mirror() if from_back else data.graph
        self.contents, self.prices = Contents(data.rules), Prices(data, capacity, most_moves is not None)
        self.times, self.is_divisible, self.twins, self.bundle = data.times, data.is_divisible, data.twins, data.bundle
        self.urgency = (effort.urgency * data.rules.urgency).astype(np.float32)
        self.capacity, self.most_stations, self.most_moves = capacity, most_stations, most_moves or 0
        self.width, self.steps = effort.width, effort.steps
        self.price_steps, self.prior = effort.price_steps, effort.prior
        self.shift = max(int(capacity).bit_length() - 6, 0)
        size = self.graph.size
        self.node_words, self.people_words = (size + 63) // 64, (len(data.names) + 63) // 64
        self.key = np.zeros(self.node_words + self.people_words + 1, np.uint64)
        self.layer = Frontier(self.key.shape[0], effort.candidates, memory // 5)
        self.following = Frontier(self.key.shape[0], effort.candidates, memory // 5)
        self.trail, self.allowance, self.finish = Trail(2 * memory // 5), memory // 5, NO_TRAIL
        self.waiting, self.station = np.zeros(size, np.intc), np.zeros(2 * size + 3, np.intc)
        self.head, self.time_after = np.zeros((2, size + 1), np.int64)
        self.is_needed = np.zeros(size, np.uint8)
        self.hard_gain, self.soft_gain = np.zeros((2, size + 1, CELLS), np.float32)
        cdef int64_t enough = INT64_MAX
        if not reserve(&self.candidate_memory, size * sizeof(Candidate), &enough):
            raise MemoryError
        self.candidates = <Candidate*>self.candidate_memory.data

    def __dealloc__(self):
        free(self.candidate_memory.data)
        free(self.stored_prices.data)
        free(self.parents_prices.data)

    def run(self, Budget budget not None):
        """The stations of a balance, or None; and whether it is then proven that there is none."""
        self.budget = budget
        with nogil:
            self.search()
        if self.trail.is_full:
            raise MemoryError
        if self.finish != NO_TRAIL:
            return self.trail.stations(self.finish), False
        return None, not (self.was_cut or self.layer.was_cut or self.following.was_cut or budget.exhausted)

    cdef inline bint is_over(self) noexcept nogil:
        return self.finish != NO_TRAIL or self.budget.exhausted or self.trail.is_full

    cdef void search(self) noexcept nogil:
        cdef int stations, number
        self.offer_root()
        for stations in range(self.most_stations, 0, -1):
            with gil:
                self.layer, self.following = self.following, self.layer
            self.following.clear()
            self.rank_layer(stations)
            for number in range(self.layer.count):
                self.expand(self.layer.at(number), stations)
                if self.is_over():
                    return
            if self.following.count == 0:
                return

    cdef void offer_root(self) noexcept nogil:
        cdef int at
        for at in range(self.graph.size):
            add(&self.key[0], at)
        for at in range(self.times.shape[0]):
            add(&self.key[self.node_words], at)
        self.rest_in(&self.key[0])[0] = Rest(0, NO_NODE, 0, 0)
        cdef State* root = self.following.offer(&self.key[0], 0)
        if root != NULL:
            root.trail, root.number = NO_TRAIL, -1

    cdef inline Rest* rest_in(self, uint64_t* key) noexcept nogil:
        return <Rest*>(key + self.node_words + self.people_words)

    # Ranking a layer

    cdef void look_at(self, State* state, int stations) noexcept nogil:
        """Give the prices what is left of the line."""
        cdef const uint64_t* key = key_of(state)
        cdef int at, node, count = 0
        self.rest = self.rest_in(key_of(state))[0]
        for at in range(self.graph.size):
            node = self.graph.order[at]
            if has(key, node):
                self.prices.nodes[count] = node
                self.prices.share[count] = <float>self.rest.units / self.bundle if node == self.rest.carried else 1
                count += 1
        self.prices.node_count, count = count, 0
        for at in range(self.times.shape[0]):
            self.prices.people[count] = at
            count += has(key + self.node_words, at)
            if count == self.times.shape[0]:
                break
        self.prices.person_count, self.prices.stations = count, stations
        self.prices.moves_left = self.most_moves - self.rest.moves
        self.prices.gather()

    cdef inline float spread(self, int people) noexcept nogil:
        return self.prior * logarithm(max(people, 1))

    cdef void rank_layer(self, int stations) noexcept nogil:
        """Each state comes with a score at its parent's prices. It now gets prices of its own, and a truer score."""
        cdef int64_t size = self.prices.price.shape[0] * sizeof(float)
        cdef int number, at, steps
        cdef State* state
        self.layer.keep_best(self.layer.width)
        self.stored_prices, self.parents_prices = self.parents_prices, self.stored_prices
        if not reserve(&self.stored_prices, self.layer.count * size, &self.allowance):
            self.trail.is_full = True
            self.layer.clear()
        for number in range(self.layer.count):
            state = self.layer.at(number)
            steps = self.price_steps if state.number >= 0 else 20 * self.price_steps
            if state.number >= 0:
                memcpy(&self.prices.price[0], self.parents_prices.data + state.number * size, size)
            self.look_at(state, stations)
            state.score = self.prices.settle(steps, self.spread(self.prices.person_count))
            if self.contents.has_places:
                for at in range(self.prices.node_count):
                    state.score -= self.urgency[self.prices.nodes[at]]
            state.number = number
            memcpy(self.stored_prices.data + number * size, &self.prices.price[0], size)
            if self.budget.spend((steps + 1) * (self.prices.node_count * self.prices.person_count + 30)):
                self.layer.clear()
                return
        self.layer.keep_best(self.width)

    # Expanding a state

    cdef void expand(self, State* state, int stations) noexcept nogil:
        cdef int64_t size = self.prices.price.shape[0] * sizeof(float)
        cdef int row, twin, due = self.contents.earliest_due(key_of(state))
        self.parent = state
        memcpy(&self.prices.price[0], self.stored_prices.data + state.number * size, size)
        memcpy(&self.key[0], key_of(state), 8 * self.key.shape[0])
        self.look_at(state, stations)
        self.prices.find_seconds()
        self.count_predecessors()
        self.place = self.rest.place
        while self.place <= due:
            for row in range(self.prices.person_count):
                twin = self.twins[self.prices.people[row]]
                if not (twin >= 0 and has(&self.key[self.node_words], twin)) and not self.is_over():
                    self.staff(row, stations)
            self.place = self.contents.next_place(self.place) if due < NEVER else NEVER + 1

    cdef void count_predecessors(self) noexcept nogil:
        cdef int at, arc, node
        for at in range(self.prices.node_count):
            node = self.prices.nodes[at]
            self.waiting[node] = 0
            for arc in range(self.graph.first_predecessor[node], self.graph.first_predecessor[node + 1]):
                self.waiting[node] += has(&self.key[0], self.graph.predecessors[arc])

    cdef void staff(self, int row, int stations) noexcept nogil:
        """Offer every useful load of one person."""
        cdef int person = self.prices.people[row], without = -1 if self.prices.is_anonymous else row
        cdef double hard = self.prices.hard_supply(stations - 1, without)
        cdef double soft = self.prices.soft_supply(stations - 1, without)
        cdef Candidate carried
        self.budget.spend(6 * self.prices.node_count)
        self.mark_needed(without, stations == 1)
        if not self.list_candidates(row, without, &hard, &soft, &carried):
            return
        self.station[0], self.member_count, self.nodes_left = person, 0, self.prices.node_count
        self.steps_left = self.steps
        if not self.prices.is_anonymous:
            remove(&self.key[self.node_words], person)
        if self.rest.carried == NO_NODE:
            self.fill_tables(self.capacity)
            self.fill(0, self.capacity, INT64_MAX, hard, soft, self.rest.moves)
        else:
            self.go_on_with(&carried, hard, soft)
        add(&self.key[self.node_words], person)

    cdef void mark_needed(self, int without, bint is_last) noexcept nogil:
        """A node that no later station can have, and all that comes before it."""
        cdef int at, arc, node
        cdef bint is_needed
        for at in range(self.prices.node_count - 1, -1, -1):
            node = self.prices.nodes[at]
            is_needed = is_last or self.prices.hard_cost(at, without) >= BARRED / 2
            is_needed |= self.contents.due[node] <= self.place
            for arc in range(self.graph.first_successor[node], self.graph.first_successor[node + 1]):
                is_needed |= self.is_needed[self.graph.successors[arc]]
            self.is_needed[node] = is_needed

    cdef bint list_candidates(
        self, int row, int without, double* hard, double* soft, Candidate* carried
    ) noexcept nogil:
        """The nodes that the station may reach. The slacks are charged for every node; False if one is out of reach."""
        cdef float spread = self.spread(self.prices.person_count - (without >= 0))
        cdef Candidate candidate
        cdef int at
        self.candidate_count = 0
        for at in range(self.prices.node_count):
            candidate.node = self.prices.nodes[at]
            candidate.is_needed, candidate.hard, candidate.soft = self.is_needed[candidate.node], 0, 0
            if not candidate.is_needed:
                candidate.hard = self.prices.hard_cost(at, without)
                candidate.soft = self.prices.soft_cost(at, without) + spread + self.urgency[candidate.node]
                hard[0] -= self.prices.share[at] * candidate.hard
                soft[0] -= self.prices.share[at] * candidate.soft
            candidate.unit_time = self.times[self.prices.people[row], candidate.node]
            if not self.is_in_reach(&candidate):
                if candidate.is_needed or candidate.node == self.rest.carried:
                    return False
                continue
            self.price_moves(&candidate, row, at)
            if candidate.node == self.rest.carried:
                carried[0] = candidate
            else:
                self.candidates[self.candidate_count] = candidate
                self.candidate_count += 1
        return True

    cdef inline bint is_in_reach(self, const Candidate* candidate) noexcept nogil:
        """By the longest chain of nodes before it. Leaves in `head` when all of it could be done at the earliest."""
        cdef int arc, node = candidate.node
        cdef int64_t start = 0, units = self.rest.units if node == self.rest.carried else self.bundle
        for arc in range(self.graph.first_predecessor[node], self.graph.first_predecessor[node + 1]):
            if has(&self.key[0], self.graph.predecessors[arc]):
                start = max(start, self.head[self.graph.predecessors[arc]])
        self.head[node] = self.capacity + 1
        if candidate.unit_time < 0 or not self.contents.allows(node, self.place):
            return False
        self.head[node] = min(start + candidate.unit_time * units, self.capacity + 1)
        if self.is_divisible[node] and not candidate.is_needed:
            return start + candidate.unit_time <= self.capacity
        return self.head[node] <= self.capacity

    cdef inline void price_moves(self, Candidate* candidate, int row, int at) noexcept nogil:
        cdef int other
        candidate.moves = candidate.spare_moves = <int>self.prices.moves[row, at]
        if self.prices.counts_moves:
            candidate.hard -= self.prices.move_price() * candidate.moves
            candidate.soft -= self.prices.move_price() * candidate.moves
            for other in range(self.prices.person_count):
                candidate.spare_moves = min(candidate.spare_moves, <int>self.prices.moves[other, at])

    cdef void go_on_with(self, Candidate* carried, double hard, double soft) noexcept nogil:
        """The station begins with the node that the last one left unfinished."""
        cdef int64_t room = self.capacity - carried.unit_time * self.rest.units
        cdef float share = <float>self.rest.units / self.bundle
        if not self.contents.admits(carried.node, self.place):
            return
        if room < 0:
            self.offer_part(carried, self.rest.units, self.capacity, hard, soft)
            return
        self.take(carried.node, self.rest.units)
        self.fill_tables(room)
        self.fill(0, room, INT64_MAX, hard + share * carried.hard, soft + share * carried.soft, self.rest.moves)
        self.give_back(carried.node)

    # Filling one station

    cdef void fill_tables(self, int64_t room) noexcept nogil:
        """Knapsacks that know no precedence and no rule, with times rounded down, so that they promise too much."""
        cdef int at, cell, cells = (room >> self.shift) + 1
        cdef float hard_rate = 0, soft_rate = 0, hard_most = 0, soft_most = 0, span
        cdef const Candidate* candidate
        self.uses_hard_gain = self.following.threshold == -INFINITY
        for at in range(self.candidate_count):  # a part of one node may follow all the whole ones
            candidate = &self.candidates[at]
            if self.is_divisible[candidate.node] and candidate.unit_time:
                span = <double>(candidate.unit_time * self.bundle) / (<int64_t>1 << self.shift)
                hard_rate, soft_rate = max(hard_rate, candidate.hard / span), max(soft_rate, candidate.soft / span)
                hard_most, soft_most = max(hard_most, candidate.hard), max(soft_most, candidate.soft)
        for cell in range(cells):
            self.hard_gain[self.candidate_count, cell] = min(hard_rate * (cell + 1), hard_most)
            self.soft_gain[self.candidate_count, cell] = min(soft_rate * (cell + 1), soft_most)
        self.time_after[self.candidate_count] = 0
        for at in range(self.candidate_count - 1, -1, -1):
            candidate = &self.candidates[at]
            self.time_after[at] = self.time_after[at + 1] + candidate.unit_time * self.bundle
            cell = min(candidate.unit_time * self.bundle >> self.shift, cells)
            add_item(&self.soft_gain[at, 0], &self.soft_gain[at + 1, 0], cells, cell, candidate.soft)
            if self.uses_hard_gain:
                add_item(&self.hard_gain[at, 0], &self.hard_gain[at + 1, 0], cells, cell, candidate.hard)
        self.budget.spend(self.candidate_count * (cells // 4 + 4))

    cdef void fill(self, int at, int64_t room, int64_t skipped, double hard, double soft, int moves) noexcept nogil:
        """Decide on the candidates from `at` on. `skipped` is the shortest that was left out although it could come."""
        cdef const Candidate* candidate = &self.candidates[at]
        while at < self.candidate_count and not self.may_take(candidate, room, moves):
            if candidate.is_needed:
                return
            at, candidate = at + 1, candidate + 1
        if self.uses_hard_gain and hard + self.hard_gain[at, room >> self.shift] < 0:
            return
        if soft + self.soft_gain[at, room >> self.shift] <= self.following.threshold:
            return
        if room - self.time_after[at] >= skipped:
            return
        self.steps_left -= 1
        if self.budget.spend(8) or self.steps_left < 0 or self.finish != NO_TRAIL:
            self.was_cut = True
            return
        if at == self.candidate_count:
            self.close(room, hard, soft, moves)
            return
        cdef int64_t time = candidate.unit_time * self.bundle, shortest = skipped
        if self.bundle == 1 and not self.contents.has_limits and not self.prices.counts_moves:
            shortest = min(skipped, time)
        cdef const float* gain = &self.soft_gain[at + 1, 0]
        cdef bint skips_first = gain[room >> self.shift] > candidate.soft + gain[room - time >> self.shift]
        if skips_first and not candidate.is_needed:
            self.fill(at + 1, room, shortest, hard, soft, moves)
        self.take(candidate.node, self.bundle)
        self.fill(at + 1, room - time, skipped, hard + candidate.hard, soft + candidate.soft, moves + candidate.moves)
        self.give_back(candidate.node)
        if not skips_first and not candidate.is_needed:
            self.fill(at + 1, room, shortest, hard, soft, moves)

    cdef inline bint may_take(self, const Candidate* candidate, int64_t room, int moves) noexcept nogil:
        if self.waiting[candidate.node] or candidate.unit_time * self.bundle > room:
            return False
        return moves + candidate.moves <= self.most_moves and self.contents.admits(candidate.node, self.place)

    cdef inline void take(self, int node, int units) noexcept nogil:
        cdef int arc
        self.station[2 * self.member_count + 1], self.station[2 * self.member_count + 2] = node, units
        self.member_count, self.nodes_left = self.member_count + 1, self.nodes_left - 1
        remove(&self.key[0], node)
        self.contents.add(node)
        for arc in range(self.graph.first_successor[node], self.graph.first_successor[node + 1]):
            self.waiting[self.graph.successors[arc]] -= 1

    cdef inline void give_back(self, int node) noexcept nogil:
        cdef int arc
        self.member_count, self.nodes_left = self.member_count - 1, self.nodes_left + 1
        add(&self.key[0], node)
        self.contents.remove(node)
        for arc in range(self.graph.first_successor[node], self.graph.first_successor[node + 1]):
            self.waiting[self.graph.successors[arc]] += 1

    cdef void close(self, int64_t room, double hard, double soft, int moves) noexcept nogil:
        """Offer the load as it is, if it is maximal, and with a part of each node that could follow."""
        cdef const Candidate* candidate
        cdef bint is_maximal = True
        cdef int at
        self.budget.spend(self.candidate_count)
        for at in range(self.candidate_count):
            candidate = &self.candidates[at]
            if not has(&self.key[0], candidate.node) or self.waiting[candidate.node]:
                continue
            if self.may_take(candidate, room, moves):
                is_maximal &= candidate.moves > candidate.spare_moves
            elif self.is_divisible[candidate.node] and self.contents.admits(candidate.node, self.place):
                self.offer_part(candidate, self.bundle, room, hard, soft)
        if is_maximal and self.member_count and (hard >= 0 or self.nodes_left == 0):
            self.offer(Rest(0, NO_NODE, 0, moves), self.member_count, soft)

    cdef void offer_part(
        self, const Candidate* candidate, int left, int64_t room, double hard, double soft
    ) noexcept nogil:
        """As many units as fit, of a node that has `left` to do and does not fit whole."""
        cdef int units = room // candidate.unit_time
        cdef float share = <float>units / self.bundle
        if units and hard + share * candidate.hard >= 0:
            self.station[2 * self.member_count + 1], self.station[2 * self.member_count + 2] = candidate.node, units
            self.offer(Rest(0, candidate.node, left - units, 0), self.member_count + 1, soft + share * candidate.soft)

    cdef void offer(self, Rest rest, int members, double score) noexcept nogil:
        cdef State* child
        if self.nodes_left == 0:
            self.finish = self.trail.add(self.parent.trail, &self.station[0], 2 * members + 1)
            return
        if self.contents.earliest_due(&self.key[0]) < NEVER:
            rest.place = self.place + 1
        self.rest_in(&self.key[0])[0] = rest
        child = self.following.offer(&self.key[0], score)
        self.budget.spend(20)
        if child != NULL:
            child.number = self.parent.number
            child.trail = self.trail.add(self.parent.trail, &self.station[0], 2 * members + 1)


cdef inline void add_item(float* gain, const float* without, int cells, int size, float value) noexcept nogil:
    cdef int cell
    for cell in range(size):
        gain[cell] = without[cell]
    for cell in range(size, cells):
        gain[cell] = max(without[cell], without[cell - size] + value)
