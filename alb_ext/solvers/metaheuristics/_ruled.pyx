"""The two decoders, for a line with rules. They keep every rule that they can, and count the breaches that are left."""

cimport cython
from libc.math cimport INFINITY, ceil
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from alb_ext.kernel._bits cimport add, lowest_bit, remove
from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._objective cimport CYCLE_TIME, Goal, Rules, fitness_of, worst_fitness
from alb_ext.solvers.general cimport _station as stations
from alb_ext.solvers.general._problem_data cimport MOST_AMOUNTS, NEVER, TIME, ProblemData
from alb_ext.solvers.general._station cimport Station, StationMemory

import numpy as np

cdef double URGENCY = 1.6  # work is taken first once it would fill this share of the places that are left for it
cdef int MISPLACED = 1 << 15  # in moves: more than a line has tasks
cdef int BISECTIONS = 12


@cython.final
cdef class RuledDecoder(Rules):
    cdef ProblemData data
    cdef Graph graph
    cdef bint is_u
    cdef int most_moves, operator_limit
    cdef double unit, cycle, loosest
    cdef const int[::1] by_due
    # The station being filled:
    cdef StationMemory memory
    cdef Station station
    cdef int[::1] members
    cdef int count, place
    # The last cut:
    cdef int[::1] station_of, costs, own_costs
    cdef int station_count, operators, breaches
    cdef double squares, fullest
    # Of the priority decoder:
    cdef int[::1] rank, sequence, waiting_before, waiting_after
    cdef uint64_t[::1] ready

    def __cinit__(self, ProblemData data not None, bint is_u, int most_moves, int operator_limit, double unit):
        """With an `operator_limit`, the cycle is to be found, and that of the data must be no limit."""
        self.data, self.graph, self.is_u, self.unit = data, data.graph, is_u, unit
        self.most_moves, self.operator_limit = most_moves, operator_limit
        self.cycle = self.loosest = data.cycle
        self.members, self.station_of = np.zeros((2, data.size), np.intc)
        self.rank, self.sequence, self.waiting_before, self.waiting_after = np.zeros((4, data.size), np.intc)
        self.memory = StationMemory(data, 1)
        self.station = self.memory.station(0)
        self.costs, self.own_costs = np.zeros((2, data.place_count + 1), np.intc)
        self.ready = np.zeros(data.size // 64 + 1, np.uint64)
        due = np.asarray(data.due)
        due_count = 0 if data.is_rebalancing else np.sum(due < NEVER)
        self.by_due = np.argsort(due, kind="stable")[:due_count].astype(np.intc)
        self.shortest = max(data.graph.longest // data.most_operators, data.graph.total // max(operator_limit, 1), 1)

    def last_cut(self):
        """Each node's station, or None if a rule is broken."""
        return None if self.breaches else np.array(self.station_of)

    # Scoring

    cdef double score(self, const int* sequence, Goal goal) noexcept nogil:
        if goal == CYCLE_TIME:
            self.cut_shortest(sequence)
        else:
            self.cut(sequence)
        self.work = 40 * self.data.size * (BISECTIONS if goal == CYCLE_TIME else 1)
        if self.breaches:
            self.size = INT64_MAX
            return self.worst_feasible(goal) * (1 + self.breaches)
        self.size = <int64_t>ceil(self.fullest) if goal == CYCLE_TIME else self.operators
        return fitness_of(goal, self.operators, self.fullest, self.squares, self.cycle, self.unit)

    cdef double worst_feasible(self, Goal goal) noexcept nogil:
        return worst_fitness(goal, self.data.size * self.data.most_operators + 1, self.loosest, self.unit)

    cdef double worst(self, Goal goal) noexcept nogil:
        return self.worst_feasible(goal) * (4 * self.data.task_count + 2)

    # Cutting a sequence into stations

    cdef void cut_shortest(self, const int* sequence) noexcept nogil:
        """Bisect on the cycle time. If no cycle keeps the rules, the longest one says by how much."""
        cdef double low = self.shortest, best = INFINITY, high = self.loosest
        cdef int _trial
        for _trial in range(BISECTIONS):
            self.cycle = min(1.5 * low, high) if best == INFINITY else (low + high) / 2
            self.cut(sequence)
            if self.breaches:
                low = self.cycle
            else:
                best, high = self.cycle, self.fullest
            if low >= high:
                break
        self.cycle = min(best, self.loosest)
        self.cut(sequence)

    cdef void cut(self, const int* sequence) noexcept nogil:
        """A station takes from the front while it can and, on a U-line, then from the back."""
        cdef int front = 0, back = self.data.size - 1, from_front, kept, at, passed = 0
        self.station_count = self.operators = self.breaches = 0
        self.squares = self.fullest = 0
        self.costs[:] = 0
        while front <= back:
            self.place = passed
            while front + self.count <= back and self.take(sequence[front + self.count], self.data.most_operators):
                pass
            from_front = self.count
            while self.is_u and front + self.count <= back:
                if not self.take(sequence[back - self.count + from_front], self.data.most_operators):
                    break
            kept = self.fullest_start()
            while self.count > kept:
                self.give_back()
            front, back = front + min(kept, from_front), back - max(kept - from_front, 0)
            passed = self.close(passed)
        for at in range(self.data.size):
            self.breaches += self.station_of[at] != self.station_of[self.data.lead[at]]
        if self.operator_limit:
            self.breaches += max(self.operators - self.operator_limit, 0)
        if self.data.is_rebalancing:
            at = self.costs[self.data.place_count] + self.data.task_count
            self.breaches += at // MISPLACED + max(at % MISPLACED - self.most_moves, 0)

    cdef int fullest_start(self) noexcept nogil:
        """How many of the station's first members keep their operators busiest."""
        cdef int64_t load[MOST_AMOUNTS]
        cdef int at, amount, kept = self.count
        cdef double busy, busiest = 0
        if self.data.most_operators == 1:
            return kept
        for amount in range(self.data.amount_count):
            load[amount] = 0
        for at in range(self.count):
            for amount in range(self.data.amount_count):
                load[amount] += self.data.amounts[self.members[at], amount]
            busy = <double>load[TIME] / min(self.operators_for(load), self.data.most_operators)
            if busy >= busiest:
                kept, busiest = at + 1, busy
        return kept

    cdef int close(self, int passed) noexcept nogil:
        """Count the station, and empty it. Returns the first place for the next."""
        cdef int at, operators = self.operators_for(self.station.load), place = passed
        self.breaches += operators > self.data.most_operators
        operators = min(operators, self.data.most_operators)
        cdef double idle = self.cycle - <double>self.station.load[TIME] / operators
        self.squares += operators * idle * idle
        self.fullest = max(self.fullest, stations.need(self.data, self.station.load) / operators)
        if self.data.is_rebalancing:
            self.match_today()
        else:
            place = self.common_place(-1, passed)
            self.breaches += place == NEVER
            place = passed if place == NEVER else place
        for at in range(self.count):
            self.station_of[self.members[at]] = self.station_count
        self.station_count, self.operators = self.station_count + 1, self.operators + operators
        while self.count:
            self.give_back()
        return 0 if self.data.is_rebalancing else place + 1

    cdef void match_today(self) noexcept nogil:
        """costs[p]: the least of misplaced tasks less tasks that stay, for the stations so far within p places."""
        cdef int place, at, node, as_new = 0
        self.own_costs[:] = 0
        for at in range(self.count):
            node = self.members[at]
            as_new += MISPLACED * (self.data.allowed_row[node] >= 0)
            for place in range(self.data.place_count):
                self.own_costs[place] += MISPLACED * (not self.data.allows(node, place))
                self.own_costs[place] -= self.data.homes_between(node, place, place)
        for place in range(self.data.place_count, 0, -1):
            self.costs[place] = min(self.costs[place] + as_new, self.costs[place - 1] + self.own_costs[place - 1])
        self.costs[0] += as_new
        for place in range(self.data.place_count):
            self.costs[place + 1] = min(self.costs[place + 1], self.costs[place])

    # One station

    cdef inline int operators_for(self, const int64_t* load) noexcept nogil:
        """One more than a station may have, if none will do."""
        cdef int operators = 1
        cdef double need = stations.need(self.data, load) if self.operator_limit else 0
        while operators <= self.data.most_operators:
            if need <= operators * self.cycle and self.data.fits(load, operators):
                break
            operators += 1
        return operators

    cdef int common_place(self, int node, int first) noexcept nogil:
        """The first place from `first` on that the members, and `node` if it is one, all allow; or NEVER."""
        cdef int at = -1, place = first, each
        while at < self.count and place < NEVER:
            each = node if at < 0 else self.members[at]
            at += 1
            if each >= 0 and not self.data.allows(each, place):
                place, at = max(place + 1, self.data.first_place[each]), -1
                place = NEVER if place > self.data.last_place[each] else place
        return place

    cdef bint take(self, int node, int most_operators) noexcept nogil:
        """Add a node if the station then keeps the rules. An empty one takes any."""
        cdef int place = self.place
        if self.count and not self.has_room_for(node, most_operators):
            return False
        if self.data.allowed_row[node] >= 0:
            place = self.common_place(node, place)
        if self.count and place == NEVER:
            return False
        self.members[self.count] = node
        self.count += 1
        stations.add(self.data, &self.station, node)
        if place < NEVER:
            self.place = place
        return True

    cdef inline bint has_room_for(self, int node, int operators) noexcept nogil:
        """At the decoder's own cycle time too, where that is being bisected."""
        cdef int64_t load[MOST_AMOUNTS]
        if self.station.load[TIME] + self.data.amounts[node, TIME] > operators * self.cycle * (1 + 1e-9):
            return False
        if not stations.admits(self.data, &self.station, node, operators):
            return False
        if not self.operator_limit:
            return True
        stations.load_with(self.data, &self.station, node, -1, load)
        return stations.need(self.data, load) <= operators * self.cycle

    cdef inline void give_back(self) noexcept nogil:
        self.count -= 1
        stations.remove(self.data, &self.station, self.members[self.count])

    # Filling stations by priority

    cdef const int* fill(self, const int* order, int64_t capacity) noexcept nogil:
        """A station takes the most urgent ready node that keeps the rules; but first those whose places run out."""
        cdef int at, node, operators, urgent, front = 0, back = self.data.size - 1, place = 0
        self.cycle, self.work = capacity if self.operator_limit else self.data.cycle, 20 * self.data.size
        for at in range(self.data.size):
            node = order[at]
            self.rank[node] = at
            self.waiting_before[node] = self.graph.first_predecessor[node + 1] - self.graph.first_predecessor[node]
            self.waiting_after[node] = self.graph.first_successor[node + 1] - self.graph.first_successor[node]
            if self.waiting_before[node] == 0 or (self.is_u and self.waiting_after[node] == 0):
                add(&self.ready[0], at)
        while front <= back:
            self.place, operators, urgent = place, 1, self.urgent_until(place)
            while True:
                node = -1
                if urgent >= 0:
                    node = self.next_node(order, operators, urgent, True)
                if node < 0:
                    node = self.next_node(order, operators, NEVER, True)
                if node < 0 and self.count == 0:
                    node = self.next_node(order, operators, NEVER, False)
                if node < 0:
                    break
                operators = min(self.operators_for(self.station.load), self.data.most_operators)
                if self.waiting_before[node] == 0:
                    self.sequence[front], front = node, front + 1
                else:
                    self.sequence[back], back = node, back - 1
                self.release(node)
            place = 0 if self.data.is_rebalancing else self.place + 1
            while self.count:
                self.give_back()
        return &self.sequence[0]

    cdef int urgent_until(self, int place) noexcept nogil:
        cdef int at, node, until = -1
        cdef double time = 0
        for at in range(self.by_due.shape[0]):
            node = self.by_due[at]
            if self.waiting_before[node] >= 0:
                time += self.data.amounts[node, TIME]
                if self.data.due[node] - place <= 1 + URGENCY * time / self.cycle:
                    until = self.data.due[node]
        return until

    cdef int next_node(self, const int* order, int operators, int due, bint keeps_place) noexcept nogil:
        """The first ready node that the station takes. `keeps_place` leaves out those that would skip places."""
        cdef int word, node
        cdef uint64_t ranks
        for word in range(self.ready.shape[0]):
            ranks = self.ready[word]
            while ranks:
                node = order[64 * word + lowest_bit(ranks)]
                ranks &= ranks - 1
                self.work += 4
                if keeps_place and not self.data.is_rebalancing and self.data.first_place[node] > self.place:
                    continue
                if self.data.due[node] <= due and self.take(node, operators):
                    return node
        return -1

    cdef void release(self, int node) noexcept nogil:
        """Mark a node as placed, with counts below 0 that can never return to 0, and free those that waited for it."""
        cdef int arc, other
        remove(&self.ready[0], self.rank[node])
        self.waiting_before[node] = self.waiting_after[node] = -1
        for arc in range(self.graph.first_successor[node], self.graph.first_successor[node + 1]):
            other = self.graph.successors[arc]
            self.waiting_before[other] -= 1
            if self.waiting_before[other] == 0:
                add(&self.ready[0], self.rank[other])
        for arc in range(self.graph.first_predecessor[node], self.graph.first_predecessor[node + 1]):
            other = self.graph.predecessors[arc]
            self.waiting_after[other] -= 1
            if self.is_u and self.waiting_after[other] == 0:
                add(&self.ready[0], self.rank[other])
