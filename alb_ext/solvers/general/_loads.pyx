"""The loads of the next station of a line with rules: tasks from the front and, on a U-line, from the back too.

A load is passed over only for one of these reasons, and each holds under every rule.
- It is not maximal. Taking a task out of a station never breaks a rule, so one that fits here may be pulled forward.
  That is not said of a task that is tied to a partner on the other leg, or whose move would count.
- Jackson's rule, between two tasks that no rule names, where the rival has at least as much of every amount.
- Fewer operators would do for it.
- It leaves out a task that is due, or more idle time than the target allows.
There is no no-successor rule, since a station cannot be moved past allowed or today's places.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from alb_ext.kernel._bits cimport add, has, lowest_bit, remove
from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._sums cimport LONGEST_SUMS_CYCLE, any_between, with_item
from alb_ext.solvers.general._plant cimport MOST_AMOUNTS, NEVER, TIME, VARIANCE, Plant

import numpy as np

cdef enum:
    OUTWARD = 0
    BACK = 1
    SUM_WORDS = 60000


cdef class Taker:
    cdef void take(self, const int* nodes, int count, int64_t weight) noexcept nogil:
        pass


@cython.final
cdef class Loads:
    def __cinit__(self, Plant plant not None, ends, weights, tails):
        self.plant, self.outward, self.back = plant, plant.graph, plant.graph.mirror()
        self.outward_end, self.back_end = ends or (None, None)
        self.legs, self.words = 2 if plant.is_u else 1, (plant.size + 63) // 64
        self.has_time_alone = plant.amount_count == VARIANCE + 1 and not plant.z
        self.weights, self.tails = weights, tails
        self.by_weight = np.argsort(-weights, kind="stable").astype(np.intc)
        lists = np.diff(plant.first_kind) + np.diff(plant.first_rival)
        is_plain = (lists == 0) & (np.asarray(plant.span) == 1) & (np.asarray(plant.allowed_row) < 0)
        self.is_plain = is_plain.astype(np.uint8)
        self.waiting, self.available = np.zeros((2, 2, plant.size), np.intc)
        self.ready = np.zeros((2, self.words), np.uint64)
        self.unplaced, self.stack, self.last_listing = np.zeros((3, plant.size), np.intc)
        self.visit, self.earliest, self.listed, self.banned = np.zeros((4, plant.size), np.int64)
        self.nodes, self.inside, self.blocked = np.zeros((3, plant.size), np.intc)
        self.skipped, self.chosen = np.zeros(2 * plant.size, np.intc), np.zeros(plant.size, np.uint8)
        self.kind_uses, self.kind_counts = np.zeros((2, plant.column_of.shape[0] + MOST_AMOUNTS), np.intc)
        self.sums = np.empty(SUM_WORDS, np.uint64)
        self.candidates = <Candidate*>malloc((2 * plant.size + 1) * sizeof(Candidate))
        if self.candidates == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.candidates)

    cdef void begin(self, const uint64_t* remaining) noexcept nogil:
        """Find the available nodes, heaviest first."""
        cdef int at, node, leg, arc
        self.remaining = remaining
        memset(&self.ready[0, 0], 0, 16 * self.words)
        self.available_count[OUTWARD] = self.available_count[BACK] = 0
        for at in range(self.plant.size):
            node = self.by_weight[at]
            if not has(remaining, node):
                continue
            self.waiting[OUTWARD, node] = self.waiting[BACK, node] = 0
            for arc in range(self.outward.first_predecessor[node], self.outward.first_predecessor[node + 1]):
                self.waiting[OUTWARD, node] += has(remaining, self.outward.predecessors[arc])
            if self.plant.is_u:
                for arc in range(self.back.first_predecessor[node], self.back.first_predecessor[node + 1]):
                    self.waiting[BACK, node] += has(remaining, self.back.predecessors[arc])
            for leg in range(self.legs):
                if self.waiting[leg, node] == 0:
                    add(&self.ready[leg, 0], node)
                    self.available[leg, self.available_count[leg]] = node
                    self.available_count[leg] += 1
        self.budget.spend(self.legs * (self.plant.size + self.outward.predecessors.shape[0]))

    cdef bint enumerate(self, Station station, Taker taker) noexcept nogil:
        self.station, self.steps_left, self.work = station, station.steps, 20
        self.listings += 1
        self.next_opening = NEVER  # over every listing, since a later one stops short at the banned units
        self.list_candidates()
        while self.ban_split_units():
            self.list_candidates()
        if station.most_idle >= 0 and self.summarise():
            self.extend(0, 0, station.most_idle, 0, 0, taker)
        self.budget.spend(self.work)
        return self.steps_left > 0

    cdef bint is_due(self, int node) noexcept nogil:
        return self.tails[node] > self.station.operators_after or self.plant.due[node] <= self.station.place

    # The list of candidates

    cdef void list_candidates(self) noexcept nogil:
        """Each available node is followed by those that it frees, so a load is a choice from the list in its order."""
        cdef int at, node, leg, is_away
        self.candidate_count = 0
        for leg in range(self.legs):
            self.visits += 1
            for is_away in range(not self.lists_home_first, 2):
                for at in range(self.available_count[leg]):
                    node = self.available[leg, at]
                    if self.lists_home_first:
                        if is_away != (self.plant.homes_between(node, self.station.place, self.station.place) == 0):
                            continue
                    if leg == OUTWARD:
                        self.list_from(node, leg, self.outward)
                    elif self.waiting[OUTWARD, node]:  # or it is listed already, and frees nothing
                        self.list_from(node, leg, self.back)

    cdef void list_from(self, int first, int leg, Graph graph) noexcept nogil:
        cdef int node, after, arc, depth = 1
        cdef int64_t finish
        self.stack[0], self.earliest[first] = first, 0
        while depth:
            depth -= 1
            node = self.stack[depth]
            finish = self.earliest[node] + self.plant.amounts[node, TIME]
            self.work += 6
            if finish > self.plant.limits[self.station.operators, TIME] or not self.may_join(node):
                continue
            self.candidates[self.candidate_count].node, self.candidates[self.candidate_count].leg = node, leg
            self.last_listing[node] = self.candidate_count
            self.candidate_count += 1
            for arc in range(graph.first_successor[node], graph.first_successor[node + 1]):
                after = graph.successors[arc]
                self.work += 3
                if not has(self.remaining, after):
                    continue
                if self.visit[after] != self.visits:
                    self.visit[after], self.earliest[after] = self.visits, 0
                    self.unplaced[after] = self.waiting[leg, after]
                self.earliest[after] = max(self.earliest[after], finish)
                self.unplaced[after] -= 1
                if self.unplaced[after] == 0:
                    self.stack[depth] = after
                    depth += 1

    cdef bint may_join(self, int node) noexcept nogil:
        cdef int lead = self.plant.lead[node], place = max(self.station.place + 1, self.plant.first_place[lead])
        if self.plant.allows(lead, self.station.place):
            return self.banned[lead] != self.listings
        while place < min(self.next_opening, self.plant.last_place[lead] + 1):
            if self.plant.allows(lead, place):
                self.next_opening = place
            place += 1
        return False

    cdef bint ban_split_units(self) noexcept nogil:
        """Whether the list held a unit of which some node is out of reach."""
        cdef int at, lead, node
        cdef bint found = False
        for at in range(self.candidate_count):
            self.listed[self.candidates[at].node] = self.visits
        for at in range(self.candidate_count if self.plant.is_u else 0):
            lead = self.plant.lead[self.candidates[at].node]
            for node in range(lead, lead + self.plant.span[lead]):
                if self.listed[node] != self.visits:
                    self.banned[lead], found = self.listings, True
        return found

    cdef bint summarise(self) noexcept nogil:
        """False if a node that is due is out of reach."""
        cdef int at, node, count = self.candidate_count, words = 0, due = 0
        cdef int64_t capacity = self.plant.limits[self.station.operators, TIME]
        cdef Candidate* this = self.candidates + count
        cdef Candidate* later
        this.time_onwards, this.shortest_onwards, this.density_onwards = 0, INT64_MAX, 0
        for at in range(count - 1, -1, -1):
            this, later, node = self.candidates + at, self.candidates + at + 1, self.candidates[at].node
            due += self.last_listing[node] == at and self.is_due(node)
            this.time, this.weight = self.plant.amounts[node, TIME], self.weights[node]
            this.time_onwards = later.time_onwards + this.time
            this.shortest_onwards = min(later.shortest_onwards, this.time)
            this.density_onwards = max(later.density_onwards, this.weight / <double>max(this.time, 1))
            if this.weight and not this.time:
                this.density_onwards = 1e30
        self.work += 6 * count
        if due < self.due_count:
            return False
        # Subset sums repay their cost only where a station must be nearly full.
        if capacity <= LONGEST_SUMS_CYCLE and 8 * min(self.station.most_idle, capacity) < capacity:
            words = capacity // 64 + 1
        self.sum_words = words = words if words * (count + 1) <= SUM_WORDS else 0
        if words:
            memset(&self.sums[count * words], 0, 8 * words)
            self.sums[count * words] = 1
            for at in range(count - 1, -1, -1):
                with_item(&self.sums[at * words], &self.sums[(at + 1) * words], words, self.candidates[at].time)
        self.work += count * (words // 3)
        return True

    # The search

    cdef void extend(
        self, int start, int count, int64_t most_idle, int64_t weight, int moves, Taker taker
    ) noexcept nogil:
        """Add candidates from `start` on to a load of `count` nodes, which has made `moves` moves certain."""
        cdef const Candidate* this
        cdef int at = start, node, away = 0, skipped_before = self.skipped_count
        cdef int64_t room = self.plant.limits[self.station.operators, TIME] - self.load[TIME]
        cdef int64_t free_time = room - <int64_t>self.plant.margin(self.load)
        cdef bint is_open = True  # whether the load may end without the candidates that are left
        self.work += 8
        self.steps_left -= 1
        while at < self.candidate_count and is_open:
            this, node = self.candidates + at, self.candidates[at].node
            at += 1
            if this.shortest_onwards > free_time:
                break
            if self.chosen[node]:
                continue
            # A node that is ready on the outward leg is taken there or not at all.
            if this.time <= free_time and self.waiting[this.leg, node] == 0 and (
                this.leg == OUTWARD or self.waiting[OUTWARD, node]
            ):
                if not self.can_fill(at - 1, room, most_idle):
                    is_open = False
                elif weight + (free_time + 1) * this.density_onwards <= taker.floor:
                    is_open = False
                elif self.admits(node):
                    if self.station.moves_left >= 0:
                        away = self.plant.homes_between(node, self.station.passed, NEVER)
                    if self.can_fill(at, room - this.time, most_idle) and (
                        not away or moves + away <= self.station.moves_left
                    ):
                        self.nodes[count] = 2 * node + this.leg
                        if this.leg == OUTWARD:
                            self.place(node, OUTWARD, self.outward)
                        else:
                            self.place(node, BACK, self.back)
                        self.extend(at, count + 1, most_idle, weight + this.weight, moves + away, taker)
                        if this.leg == OUTWARD:
                            self.take_back(node, OUTWARD, self.outward)
                        else:
                            self.take_back(node, BACK, self.back)
                    if not away and self.plant.span[node] == 1:  # without it, a load is maximal only if it cannot fit
                        if self.has_time_alone and self.is_plain[node]:
                            most_idle = min(most_idle, this.time - 1)
                        else:
                            self.skipped[self.skipped_count] = node
                            self.skipped_count += 1
                    is_open = self.steps_left > 0 and most_idle >= 0
            is_open = is_open and not self.is_needed(at - 1)
            if self.station.moves_left >= 0 and self.last_listing[node] == at - 1:
                moves += self.plant.homes_between(node, self.station.place, self.station.place)
                is_open = is_open and moves <= self.station.moves_left
        self.work += 2 * (at - start)
        self.steps_left -= (at - start) // 64  # a long scan counts for more
        if is_open and count and room <= most_idle and weight > taker.floor and self.open_units == 0:
            self.offer(count, weight, taker)
        self.skipped_count = skipped_before
        if self.work > 10000:
            self.budget.spend(self.work)
            self.work = 0
        if taker.satisfied or self.budget.exhausted:
            self.steps_left = 0

    cdef void offer(self, int count, int64_t weight, Taker taker) noexcept nogil:
        cdef int at, due = 0
        if self.station.operators > 1 and self.plant.fits(self.load, self.station.operators - 1):
            return
        for at in range(count if self.due_count else 0):
            due += self.is_due(self.nodes[at] >> 1)
        if due < self.due_count:
            return
        for at in range(self.skipped_count - 1, -1, -1):
            if self.admits(self.skipped[at]):
                return
        if taker.takes_dominated or not self.is_dominated(count):
            for at in range(count):
                self.stack[at] = self.nodes[at] >> 1
            taker.take(&self.stack[0], count, weight)

    cdef inline bint can_fill(self, int start, int64_t room, int64_t most_idle) noexcept nogil:
        """Whether candidates from `start` on may fill the room to within `most_idle`, if the rules are ignored."""
        if room <= most_idle:
            return True
        if self.sum_words:
            return any_between(&self.sums[start * self.sum_words], room - most_idle, room)
        cdef const Candidate* this = self.candidates + start
        return this.shortest_onwards <= room <= this.time_onwards + most_idle

    cdef inline bint is_needed(self, int at) noexcept nogil:
        """Whether this was the last chance of a node that the load must hold."""
        cdef int node = self.candidates[at].node
        if not (self.due_count or self.open_units) or self.last_listing[node] != at:
            return False
        return self.is_due(node) or self.inside[self.plant.lead[node]] > 0

    cdef bint admits(self, int node) noexcept nogil:
        cdef int at, kind, column
        cdef bint holds = True
        self.work += 2 + self.plant.amount_count
        if not self.is_plain[node]:
            if self.blocked[node]:
                return False
            for at in range(self.plant.first_kind[node], self.plant.first_kind[node + 1]):
                kind = self.plant.kinds[at]
                self.kind_counts[self.plant.column_of[kind]] += self.kind_uses[kind] == 0
            for at in range(self.plant.first_kind[node], self.plant.first_kind[node + 1]):
                kind, column = self.plant.kinds[at], self.plant.column_of[self.plant.kinds[at]]
                holds &= self.kind_counts[column] <= self.plant.kind_limits[column]
                self.kind_counts[column] -= self.kind_uses[kind] == 0
        return holds and self.fits_with(node, -1)

    cdef bint fits_with(self, int node, int without) noexcept nogil:
        cdef int64_t load[MOST_AMOUNTS]
        cdef int amount
        for amount in range(self.plant.amount_count):
            load[amount] = self.load[amount] + self.plant.amounts[node, amount]
            load[amount] -= self.plant.amounts[without, amount] if without >= 0 else 0
        return self.plant.fits(load, self.station.operators)

    cdef void count_rules(self, int node, int step) noexcept nogil:
        cdef int at, kind, lead = self.plant.lead[node]
        for at in range(self.plant.first_kind[node], self.plant.first_kind[node + 1]):
            kind = self.plant.kinds[at]
            self.kind_counts[self.plant.column_of[kind]] -= self.kind_uses[kind] > 0
            self.kind_uses[kind] += step
            self.kind_counts[self.plant.column_of[kind]] += self.kind_uses[kind] > 0
        for at in range(self.plant.first_rival[node], self.plant.first_rival[node + 1]):
            self.blocked[self.plant.rivals[at]] += step
        self.open_units -= 0 < self.inside[lead] < self.plant.span[lead]
        self.inside[lead] += step
        self.open_units += 0 < self.inside[lead] < self.plant.span[lead]

    cdef inline void place(self, int node, int leg, Graph graph) noexcept nogil:
        cdef int arc, after, amount
        self.chosen[node] = True
        for amount in range(self.plant.amount_count):
            self.load[amount] += self.plant.amounts[node, amount]
        if not self.is_plain[node]:
            self.count_rules(node, 1)
        for arc in range(graph.first_successor[node], graph.first_successor[node + 1]):
            after = graph.successors[arc]
            self.waiting[leg, after] -= 1
            if self.waiting[leg, after] == 0 and has(self.remaining, after):
                add(&self.ready[leg, 0], after)

    cdef inline void take_back(self, int node, int leg, Graph graph) noexcept nogil:
        cdef int arc, amount
        self.chosen[node] = False
        for amount in range(self.plant.amount_count):
            self.load[amount] -= self.plant.amounts[node, amount]
        if not self.is_plain[node]:
            self.count_rules(node, -1)
        for arc in range(graph.first_successor[node], graph.first_successor[node + 1]):
            self.waiting[leg, graph.successors[arc]] += 1
            remove(&self.ready[leg, 0], graph.successors[arc])

    cdef bint is_dominated(self, int count) noexcept nogil:
        """Jackson's rule: a ready rival leads all that a loaded node leads, and could take its place."""
        cdef int at, node, leg, word
        cdef const uint64_t* leaders
        cdef uint64_t rivals
        if self.outward_end is None or self.station.moves_left >= 0:
            return False
        for at in range(count):
            node, leg = self.nodes[at] >> 1, self.nodes[at] & 1
            if not self.is_plain[node]:
                continue
            leaders = &self.outward_end.rivals[node, 0] if leg == OUTWARD else &self.back_end.rivals[node, 0]
            self.work += 3 + self.words // 3
            for word in range(self.words):
                rivals = leaders[word] & self.ready[leg, word]
                while rivals:
                    if self.can_replace(64 * word + lowest_bit(rivals), node):
                        return True
                    rivals &= rivals - 1
        return False

    cdef bint can_replace(self, int rival, int node) noexcept nogil:
        cdef int amount
        cdef bint is_better = rival < node  # of two equals, only one may replace the other
        self.work += 2
        if self.chosen[rival] or not self.is_plain[rival]:
            return False
        for amount in range(self.plant.amount_count):
            if self.plant.amounts[rival, amount] < self.plant.amounts[node, amount]:
                return False
            is_better |= self.plant.amounts[rival, amount] > self.plant.amounts[node, amount]
        return is_better and self.fits_with(rival, node)
