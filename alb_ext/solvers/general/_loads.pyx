"""The loads of the next station of a line with rules: tasks from the front and, on a U-line, from the back too.

A load is passed over only for one of these reasons. validity.py lists the constraints under which each holds.
- It is not maximal. Taking a task out of a station never breaks a rule, so one that fits here may be pulled forward.
  That is not said of a task that is tied to a partner on the other leg, or whose move would count.
- Jackson's rule, between two tasks that no rule names, where the incoming one has at least as much of every amount.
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
from alb_ext.solvers.general cimport _station as stations
from alb_ext.solvers.general._problem_data cimport MOST_AMOUNTS, NEVER, TIME, VARIANCE, ProblemData
from alb_ext.solvers.general._station cimport StationMemory

import numpy as np

cdef enum:
    OUTWARD = 0
    BACK = 1
    SUM_WORDS = 60000


cdef class LoadVisitor:
    cdef void take(self, const int* nodes, int count, int64_t weight) noexcept nogil:
        pass


@cython.final
cdef class Loads:
    def __cinit__(self, ProblemData data not None, ends, weights, tails):
        self.data, self.outward, self.back = data, data.graph, data.graph.mirror()
        self.outward_end, self.back_end = ends or (None, None)
        self.legs, self.words = 2 if data.is_u else 1, (data.size + 63) // 64
        self.has_time_alone = data.amount_count == VARIANCE + 1 and not data.z
        self.weights, self.tails = weights, tails
        self.by_weight = np.argsort(-weights, kind="stable").astype(np.intc)
        is_plain = (np.asarray(data.can_clash) == 0) & (np.asarray(data.span) == 1) & (np.asarray(data.allowed_row) < 0)
        self.is_plain = is_plain.astype(np.uint8)
        self.waiting, self.available = np.zeros((2, 2, data.size), np.intc)
        self.ready = np.zeros((2, self.words), np.uint64)
        self.unplaced, self.stack, self.last_listing = np.zeros((3, data.size), np.intc)
        self.visit, self.earliest, self.listed, self.banned = np.zeros((4, data.size), np.int64)
        self.nodes, self.inside = np.zeros((2, data.size), np.intc)
        self.skipped, self.chosen = np.zeros(2 * data.size, np.intc), np.zeros(data.size, np.uint8)
        self.memory = StationMemory(data, 1)
        self.station = self.memory.station(0)
        self.sums = np.empty(SUM_WORDS, np.uint64)
        self.candidates = <Candidate*>malloc((2 * data.size + 1) * sizeof(Candidate))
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
        for at in range(self.data.size):
            node = self.by_weight[at]
            if not has(remaining, node):
                continue
            self.waiting[OUTWARD, node] = self.waiting[BACK, node] = 0
            for arc in range(self.outward.first_predecessor[node], self.outward.first_predecessor[node + 1]):
                self.waiting[OUTWARD, node] += has(remaining, self.outward.predecessors[arc])
            if self.data.is_u:
                for arc in range(self.back.first_predecessor[node], self.back.first_predecessor[node + 1]):
                    self.waiting[BACK, node] += has(remaining, self.back.predecessors[arc])
            for leg in range(self.legs):
                if self.waiting[leg, node] == 0:
                    add(&self.ready[leg, 0], node)
                    self.available[leg, self.available_count[leg]] = node
                    self.available_count[leg] += 1
        self.budget.spend(self.legs * (self.data.size + self.outward.predecessors.shape[0]))

    cdef bint enumerate(self, LoadRequest request, LoadVisitor visitor) noexcept nogil:
        self.request, self.steps_left, self.work = request, request.steps, 20
        self.listings += 1
        self.next_opening = NEVER  # over every listing, since a later one stops short at the banned units
        self.list_candidates()
        while self.ban_split_units():
            self.list_candidates()
        if request.most_idle >= 0 and self.summarise():
            self.extend(0, Partial(count=0, moves=0, weight=0, most_idle=request.most_idle), visitor)
        self.budget.spend(self.work)
        return self.steps_left > 0

    cdef bint is_due(self, int node) noexcept nogil:
        return self.tails[node] > self.request.operators_after or self.data.due[node] <= self.request.place

    # The list of candidates

    cdef void list_candidates(self) noexcept nogil:
        """Each available node is followed by those that it frees, so a load is a choice from the list in its order."""
        cdef int leg
        self.candidate_count = 0
        for leg in range(self.legs):
            self.visits += 1
            if self.lists_home_first:
                self.list_available(leg, True)
            self.list_available(leg, False)

    cdef inline void list_available(self, int leg, bint at_home) noexcept nogil:
        """Those that are at this station today, or the others. Where moves do not count, none is at home."""
        cdef int at, node, place = self.request.place
        for at in range(self.available_count[leg]):
            node = self.available[leg, at]
            if at_home != (self.lists_home_first and self.data.homes_between(node, place, place) > 0):
                continue
            if leg == OUTWARD:
                self.list_from(node, leg, self.outward)
            elif self.waiting[OUTWARD, node]:  # otherwise it is listed already, and frees nothing
                self.list_from(node, leg, self.back)

    cdef void list_from(self, int first, int leg, Graph graph) noexcept nogil:
        cdef int node, after, arc, depth = 1
        cdef int64_t finish
        self.stack[0], self.earliest[first] = first, 0
        while depth:
            depth -= 1
            node = self.stack[depth]
            finish = self.earliest[node] + self.data.amounts[node, TIME]
            self.work += 6
            if finish > self.data.limits[self.request.operators, TIME] or not self.may_join(node):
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
        cdef int lead = self.data.lead[node], place = max(self.request.place + 1, self.data.first_place[lead])
        if self.data.allows(lead, self.request.place):
            return self.banned[lead] != self.listings
        while place < min(self.next_opening, self.data.last_place[lead] + 1):
            if self.data.allows(lead, place):
                self.next_opening = place
            place += 1
        return False

    cdef bint ban_split_units(self) noexcept nogil:
        """Whether the list held a unit of which some node is out of reach."""
        cdef int at, lead, node
        cdef bint found = False
        if not self.data.is_u:
            return False
        for at in range(self.candidate_count):
            self.listed[self.candidates[at].node] = self.visits
        for at in range(self.candidate_count):
            lead = self.data.lead[self.candidates[at].node]
            for node in range(lead, lead + self.data.span[lead]):
                if self.listed[node] != self.visits:
                    self.banned[lead], found = self.listings, True
        return found

    cdef bint summarise(self) noexcept nogil:
        """False if a node that is due is out of reach."""
        cdef int at, node, count = self.candidate_count, words = 0, due = 0
        cdef int64_t capacity = self.data.limits[self.request.operators, TIME]
        cdef Candidate* this = self.candidates + count
        cdef Candidate* later
        this.time_onwards, this.shortest_onwards, this.density_onwards = 0, INT64_MAX, 0
        for at in range(count - 1, -1, -1):
            this, later, node = self.candidates + at, self.candidates + at + 1, self.candidates[at].node
            due += self.last_listing[node] == at and self.is_due(node)
            this.time, this.weight = self.data.amounts[node, TIME], self.weights[node]
            this.time_onwards = later.time_onwards + this.time
            this.shortest_onwards = min(later.shortest_onwards, this.time)
            this.density_onwards = max(later.density_onwards, this.weight / <double>max(this.time, 1))
            if this.weight and not this.time:
                this.density_onwards = 1e30
        self.work += 6 * count
        if due < self.due_count:
            return False
        # Subset sums repay their cost only where a station must be nearly full.
        if capacity <= LONGEST_SUMS_CYCLE and 8 * min(self.request.most_idle, capacity) < capacity:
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

    cdef void extend(self, int start, Partial load, LoadVisitor visitor) noexcept nogil:
        """Try every way to add candidates, from `start` on, to the nodes that are chosen."""
        cdef const Candidate* candidate
        cdef int at = start, skipped_before = self.skipped_count
        cdef int64_t room = self.data.limits[self.request.operators, TIME] - self.station.load[TIME]
        cdef int64_t free_time = room - <int64_t>self.data.margin(self.station.load)
        cdef bint can_pass_over = True  # whether a load without the candidates so far may still be of use
        self.work += 8
        self.steps_left -= 1
        while at < self.candidate_count and can_pass_over:
            candidate = self.candidates + at
            at += 1
            if candidate.shortest_onwards > free_time:
                break
            if self.chosen[candidate.node]:
                continue
            if candidate.time <= free_time and self.is_ready(candidate):
                if not self.is_worth_extending(at - 1, &load, room, free_time, visitor):
                    can_pass_over = False
                    break
                if self.admits(candidate.node):
                    self.branch_on(at - 1, &load, room, visitor)
                    can_pass_over = self.steps_left > 0 and load.most_idle >= 0
            can_pass_over = can_pass_over and self.pass_over(at - 1, &load)
        self.work += 2 * (at - start)
        self.steps_left -= (at - start) // 64  # a long scan counts for more
        if can_pass_over and load.count and room <= load.most_idle and load.weight > visitor.floor:
            self.offer(load.count, load.weight, visitor)
        self.skipped_count = skipped_before
        if self.work > 10000:
            self.budget.spend(self.work)
            self.work = 0
        if visitor.satisfied or self.budget.exhausted:
            self.steps_left = 0

    cdef inline bint is_ready(self, const Candidate* candidate) noexcept nogil:
        """A node that is ready on the outward leg is taken there or not at all."""
        if self.waiting[candidate.leg, candidate.node]:
            return False
        return candidate.leg == OUTWARD or self.waiting[OUTWARD, candidate.node] > 0

    cdef inline bint is_worth_extending(
        self, int at, const Partial* load, int64_t room, int64_t free_time, LoadVisitor visitor
    ) noexcept nogil:
        """Whether the candidates from here on could fill the station enough, and make it heavy enough."""
        if not self.can_fill(at, room, load.most_idle):
            return False
        return load.weight + (free_time + 1) * self.candidates[at].density_onwards > visitor.floor

    cdef inline void branch_on(self, int at, Partial* load, int64_t room, LoadVisitor visitor) noexcept nogil:
        """Try the loads with this candidate, and then note what its absence asks of the others."""
        cdef const Candidate* candidate = self.candidates + at
        cdef int node = candidate.node, pulled = 0  # tasks that would be moved here from a later station
        cdef bint has_moves_left = True
        if self.request.moves_left >= 0:
            pulled = self.data.homes_between(node, self.request.passed, NEVER)
            has_moves_left = pulled == 0 or load.moves + pulled <= self.request.moves_left
        if has_moves_left and self.can_fill(at + 1, room - candidate.time, load.most_idle):
            self.nodes[load.count] = 2 * node + candidate.leg
            self.place(node, candidate.leg)
            self.extend(
                at + 1,
                Partial(
                    count=load.count + 1,
                    moves=load.moves + pulled,
                    weight=load.weight + candidate.weight,
                    most_idle=load.most_idle,
                ),
                visitor,
            )
            self.take_back(node, candidate.leg)
        if pulled or self.data.span[node] != 1:
            return
        # Without it, a load is maximal only if it leaves this node no room.
        if self.has_time_alone and self.is_plain[node]:
            load.most_idle = min(load.most_idle, candidate.time - 1)
        else:
            self.skipped[self.skipped_count] = node
            self.skipped_count += 1

    cdef inline bint pass_over(self, int at, Partial* load) noexcept nogil:
        """Leave a candidate out. False if the load cannot do without it."""
        cdef int node = self.candidates[at].node
        if not (self.due_count or self.open_units or self.request.moves_left >= 0) or self.last_listing[node] != at:
            return True
        if self.due_count and self.is_due(node):
            return False
        if self.inside[self.data.lead[node]]:  # the rest of its unit is here
            return False
        if self.request.moves_left < 0:
            return True
        load.moves += self.data.homes_between(node, self.request.place, self.request.place)
        return load.moves <= self.request.moves_left

    cdef void offer(self, int count, int64_t weight, LoadVisitor visitor) noexcept nogil:
        cdef int at, due = 0
        if self.open_units:
            return
        if self.request.operators > 1 and self.data.fits(self.station.load, self.request.operators - 1):
            return
        if self.due_count:
            for at in range(count):
                due += self.is_due(self.nodes[at] >> 1)
        if due < self.due_count:
            return
        for at in range(self.skipped_count - 1, -1, -1):
            if self.admits(self.skipped[at]):
                return
        if visitor.takes_dominated or not self.is_dominated(count):
            for at in range(count):
                self.stack[at] = self.nodes[at] >> 1
            visitor.take(&self.stack[0], count, weight)

    cdef inline bint can_fill(self, int start, int64_t room, int64_t most_idle) noexcept nogil:
        """Whether candidates from `start` on may fill the room to within `most_idle`, if the rules are ignored."""
        if room <= most_idle:
            return True
        if self.sum_words:
            return any_between(&self.sums[start * self.sum_words], room - most_idle, room)
        cdef const Candidate* this = self.candidates + start
        return this.shortest_onwards <= room <= this.time_onwards + most_idle

    cdef inline bint admits(self, int node) noexcept nogil:
        self.work += 2 + self.data.amount_count
        return stations.admits(self.data, &self.station, node, self.request.operators)

    cdef inline void place(self, int node, int leg) noexcept nogil:
        self.chosen[node] = True
        stations.add(self.data, &self.station, node)
        if self.data.span[node] != 1:
            self.count_in_unit(node, 1)
        if leg == OUTWARD:
            self.release_successors(node, OUTWARD, self.outward)
        else:
            self.release_successors(node, BACK, self.back)

    cdef inline void take_back(self, int node, int leg) noexcept nogil:
        self.chosen[node] = False
        stations.remove(self.data, &self.station, node)
        if self.data.span[node] != 1:
            self.count_in_unit(node, -1)
        if leg == OUTWARD:
            self.hold_successors(node, OUTWARD, self.outward)
        else:
            self.hold_successors(node, BACK, self.back)

    cdef void count_in_unit(self, int node, int step) noexcept nogil:
        """A unit is open while only some of its nodes are here."""
        cdef int lead = self.data.lead[node]
        self.open_units -= 0 < self.inside[lead] < self.data.span[lead]
        self.inside[lead] += step
        self.open_units += 0 < self.inside[lead] < self.data.span[lead]

    cdef inline void release_successors(self, int node, int leg, Graph graph) noexcept nogil:
        cdef int arc, after
        for arc in range(graph.first_successor[node], graph.first_successor[node + 1]):
            after = graph.successors[arc]
            self.waiting[leg, after] -= 1
            if self.waiting[leg, after] == 0 and has(self.remaining, after):
                add(&self.ready[leg, 0], after)

    cdef inline void hold_successors(self, int node, int leg, Graph graph) noexcept nogil:
        cdef int arc
        for arc in range(graph.first_successor[node], graph.first_successor[node + 1]):
            self.waiting[leg, graph.successors[arc]] += 1
            remove(&self.ready[leg, 0], graph.successors[arc])

    cdef bint is_dominated(self, int count) noexcept nogil:
        """Jackson's rule: a ready node precedes all that a loaded one precedes, and could take its place."""
        cdef int at, node, leg, word
        cdef const uint64_t* leaders
        cdef uint64_t ready_leaders
        if self.outward_end is None or self.request.moves_left >= 0:
            return False
        for at in range(count):
            node, leg = self.nodes[at] >> 1, self.nodes[at] & 1
            if not self.is_plain[node]:
                continue
            leaders = &self.outward_end.dominators[node, 0] if leg == OUTWARD else &self.back_end.dominators[node, 0]
            self.work += 3 + self.words // 3
            for word in range(self.words):
                ready_leaders = leaders[word] & self.ready[leg, word]
                while ready_leaders:
                    if self.can_replace(64 * word + lowest_bit(ready_leaders), node):
                        return True
                    ready_leaders &= ready_leaders - 1
        return False

    cdef bint can_replace(self, int dominator, int node) noexcept nogil:
        cdef int64_t load[MOST_AMOUNTS]
        cdef int amount
        cdef bint is_better = dominator < node  # of two equals, only one may replace the other
        self.work += 2
        if self.chosen[dominator] or not self.is_plain[dominator]:
            return False
        for amount in range(self.data.amount_count):
            if self.data.amounts[dominator, amount] < self.data.amounts[node, amount]:
                return False
            is_better |= self.data.amounts[dominator, amount] > self.data.amounts[node, amount]
        stations.load_with(self.data, &self.station, dominator, node, load)
        return is_better and self.data.fits(load, self.request.operators)
