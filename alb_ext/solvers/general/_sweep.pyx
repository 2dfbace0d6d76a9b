"""Builds a line with rules station by station, with a layer of partial lines for each number of operators.

With a width, each layer keeps only its heaviest states, and this is a beam. Without one, it is a breadth-first branch
and bound with a memory, which can be resumed. Either has proven its target impossible if it ends with nothing dropped.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcmp, memcpy

from alb_ext.kernel._bits cimport add, has, lowest_bit, remove
from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._heap cimport Entry, heap_pop, heap_push
from alb_ext.kernel._memory cimport Buffer, reserve
from alb_ext.kernel._random cimport scramble
from alb_ext.solvers.general._loads cimport LoadRequest, Loads, LoadVisitor
from alb_ext.solvers.general._problem_data cimport MOST_AMOUNTS, NEVER, NEW, TIME, ProblemData

import numpy as np

include "../../kernel/_states.pxi"
include "_shedding.pxi"

cdef enum:
    MOST_WEIGHTINGS = 32
    PLACES_A_BEAM_TRIES = 3  # for one state, once one of them has given a load


cdef struct State:
    int64_t weight  # of the assigned nodes
    int parent
    int place  # of its last station
    int passed  # the places below this one are used or given up
    int operators
    int moves  # those that are certain: of assigned tasks, and of tasks whose place has been passed
    int stays  # assigned tasks that are at today's station
    int is_stale  # a better state with the same nodes has come since


cdef inline bint is_no_worse(const State* one, const State* other) noexcept nogil:
    """An empty place costs nothing, so the state that has passed fewer can do all that the other can."""
    return one.operators <= other.operators and one.passed <= other.passed and one.stays >= other.stays


cdef struct Layer:
    Buffer heap  # with the lightest state on top; once its turn comes, sorted with the heaviest first
    int count


@cython.final
cdef class Sweep(LoadVisitor):
    cdef ProblemData data
    cdef Loads loads
    cdef StateTable states
    cdef Budget budget
    cdef const int64_t[:, ::1] weightings  # [node, weighting]: no operator's share weighs more than `capacity`
    cdef const int[::1] by_due
    cdef int64_t capacity, steps, move_weight, place_weight
    cdef int words, width, weighting_count
    cdef Layer* layers
    cdef int layer_count, layer, cursor
    cdef int target, most_moves, enough
    cdef bint counts_moves, minimises_moves, looks_ahead
    cdef readonly bint has_dropped  # a state was lost to the width, the steps or the memory
    cdef readonly bint is_out_of_memory
    cdef int best, finds
    # The state being expanded:
    cdef int number, nodes_left, taken
    cdef State current
    cdef LoadRequest request
    cdef int station_moves
    cdef int64_t time_left
    cdef int64_t totals[MOST_WEIGHTINGS]
    cdef uint64_t[::1] remaining, child
    cdef int[::1] homes_left, must_shed, smallest
    cdef Shedding shedding

    def __cinit__(self, ProblemData data not None, bounds, weights, settings):
        cdef int node
        self.data, self.words = data, (data.size + 63) // 64
        self.loads = Loads(data, bounds.ends, weights, bounds.tails)
        self.weightings, self.capacity = bounds.weightings[:, :MOST_WEIGHTINGS].copy(), bounds.capacity
        self.weighting_count = self.weightings.shape[1]
        self.width, self.steps = settings.width or NEVER, settings.steps
        self.move_weight, self.place_weight = settings.move_weight, settings.place_weight
        self.counts_moves, self.minimises_moves = settings.counts_moves, settings.minimises_moves
        self.looks_ahead = settings.looks_ahead
        self.loads.lists_home_first = self.counts_moves
        due = np.asarray(data.due)
        self.by_due = np.argsort(due, kind="stable")[:np.sum(due < NEVER)].astype(np.intc)
        self.states, self.best = StateTable(self.words, sizeof(State), settings.memory), NO_STATE
        self.budget = Budget()
        self.remaining, self.child = np.zeros((2, self.words), np.uint64)
        self.homes_left, self.must_shed, self.smallest = np.zeros((3, data.place_count + 1), np.intc)
        self.shedding = Shedding(data) if self.counts_moves else None
        self.target, self.most_moves, self.cursor = data.size * data.most_operators, NEVER, -1
        self.layer_count = self.target + 1
        self.layers = <Layer*>calloc(self.layer_count, sizeof(Layer))
        if self.layers == NULL:
            raise MemoryError
        for node in range(data.size):
            add(&self.child[0], node)
        homeless = data.task_count - data.homes.shape[0] if self.counts_moves else 0
        self.remember(
            State(weight=0, parent=NO_STATE, place=NEW, passed=0, operators=0, moves=homeless, stays=0, is_stale=False),
            0,
            False,
        )

    def __dealloc__(self):
        cdef int layer
        if self.layers != NULL:
            for layer in range(self.layer_count):
                free(self.layers[layer].heap.data)
            free(self.layers)

    @property
    def has_ended(self):
        return self.layer >= self.target or self.is_out_of_memory

    @property
    def is_exhausted(self):
        """True only if no line meets the last target and limit on moves, other than those that it returned."""
        return self.layer >= self.target and not self.has_dropped

    def run(self, int target, int most_moves, int enough, int64_t work, Budget budget not None):
        """Look, for about `work`, for a line of `target` operators or fewer; each find lowers the target or the moves.

        Returns each node's station and each station's place, or None. The limits may fall between calls.
        """
        cdef int64_t stop = budget.work + min(work, INT64_MAX // 2)
        cdef int finds = self.finds
        self.target, self.most_moves, self.enough = min(target, self.target), min(most_moves, self.most_moves), enough
        self.budget = self.loads.budget = budget
        self.satisfied = False
        with nogil:
            while self.layer < self.target and budget.work < stop and not (budget.exhausted or self.satisfied):
                self.step()
        return self.trace() if self.finds > finds else None

    cdef void step(self) noexcept nogil:
        cdef Layer* layer = self.layers + self.layer
        cdef Entry* entries = <Entry*>layer.heap.data
        cdef int at
        if self.cursor < 0:
            if self.width < NEVER:
                for at in range(layer.count, 0, -1):
                    entries[at - 1] = heap_pop(entries, at)
            self.cursor = 0
        if self.cursor == layer.count:
            self.states.allowance += layer.heap.size
            free(layer.heap.data)
            layer.heap = Buffer(NULL, 0)
            self.layer, self.cursor = self.layer + 1, -1
            return
        self.number = entries[self.cursor].item
        self.current = self.state(self.number)[0]
        self.budget.spend(60)
        if self.current.is_stale or not self.is_promising() or self.expand():
            self.cursor += 1
        elif self.budget.exhausted or self.satisfied:
            pass  # it stays open, and its children so far will be found in the memory
        elif self.width == NEVER:
            self.steps *= 4
        elif self.taken == 0 and self.width == 1 and self.steps < 100000:  # a lone state must have a child
            self.steps *= 4
        else:
            self.has_dropped = True
            self.cursor += 1

    # Bounds

    cdef bint is_promising(self) noexcept nogil:
        cdef int word, node, k, left = self.target - self.current.operators
        cdef uint64_t nodes
        cdef const int64_t* weight
        memcpy(&self.remaining[0], self.states.tasks(self.number), 8 * self.words)
        self.time_left = self.nodes_left = 0
        for k in range(self.weighting_count):
            self.totals[k] = 0
        for word in range(self.words):
            nodes = self.remaining[word]
            while nodes:
                node = 64 * word + lowest_bit(nodes)
                nodes &= nodes - 1
                if self.loads.tails[node] > left:
                    return False
                self.time_left += self.data.amounts[node, TIME]
                self.nodes_left += 1
                weight = &self.weightings[node, 0]
                for k in range(self.weighting_count):
                    self.totals[k] += weight[k]
        self.budget.spend(self.nodes_left * (2 + self.weighting_count // 4))
        for k in range(self.weighting_count):
            if self.totals[k] > left * self.capacity:
                return False
        return not self.counts_moves or self.current.moves + self.moves_to_come(left) <= self.most_moves

    cdef int moves_to_come(self, int operators) noexcept nogil:
        """The fewest moves out of today's stations that are still ahead.

        Each station must shed what does not fit it. With fewer operators left than stations, some must also close.
        """
        cdef int node, at, place, to_close, count = 0, moves = 0
        self.homes_left[:] = 0
        for node in range(self.data.size):
            if has(&self.remaining[0], node):
                for at in range(self.data.first_home[node], self.data.first_home[node + 1]):
                    self.homes_left[self.data.homes[at]] += 1
        for place in range(self.current.passed, self.data.place_count):
            self.must_shed[place] = self.shedding.fewest(place, &self.remaining[0])
            moves += self.must_shed[place]
            if self.homes_left[place]:
                to_close, at = self.homes_left[place] - self.must_shed[place], count
                while at and self.smallest[at - 1] > to_close:
                    self.smallest[at] = self.smallest[at - 1]
                    at -= 1
                self.smallest[at] = to_close
                count += 1
        for at in range(count - operators):
            moves += self.smallest[at]
        self.budget.spend(2 * self.data.size + count * count // 8 + self.shedding.take_work())
        return moves

    cdef int last_open_place(self) noexcept nogil:
        """The last place for the next station. Numbered places must also hold, by each one, all that is due there."""
        cdef int at, node, last = NEVER
        cdef double time = 0, capacity = max(self.data.limits[self.data.most_operators, TIME], 1)
        for at in range(self.by_due.shape[0]):
            node = self.by_due[at]
            if has(&self.remaining[0], node):
                time += 0 if self.data.is_rebalancing else self.data.amounts[node, TIME]
                last = min(last, self.data.due[node] - <int>min(time / capacity * (1 - 1e-12), NEVER))
        self.budget.spend(2 * self.by_due.shape[0])
        return last

    # Branching

    cdef bint expand(self) noexcept nogil:
        """Whether every enumeration was complete."""
        cdef int place = self.current.passed, last = self.last_open_place(), tried = 0
        cdef bint is_complete = True
        self.taken = 0
        if last < place:
            return True
        self.loads.begin(&self.remaining[0])
        self.station_moves = self.current.moves
        if self.data.is_rebalancing:
            last = min(last, self.data.place_count - 1)
            is_complete = self.fill(NEW, self.current.passed)
        while place <= last and self.station_moves <= self.most_moves and not self.satisfied:
            if tried >= PLACES_A_BEAM_TRIES and self.taken and self.width < NEVER:
                return False
            # Where no later place is named, all are alike, and states need not differ by them.
            is_complete &= self.fill(place, place + 1 if last < NEVER or self.counts_moves else self.data.place_count)
            tried += 1
            if self.counts_moves:
                self.station_moves += self.homes_left[place]
                place += 1
            elif self.loads.next_opening < NEVER:  # a later place is of use only to a node that this one refuses
                place = self.loads.next_opening
            else:
                break
        return is_complete and not (self.satisfied or self.budget.exhausted)

    cdef bint fill(self, int place, int passed) noexcept nogil:
        cdef int operators, node, opening = NEVER
        cdef double time_after
        cdef bint is_complete = True
        self.request.place, self.request.passed, self.request.steps = place, passed, self.steps
        self.request.moves_left = self.most_moves - self.station_moves if self.counts_moves else -1
        for operators in range(1, self.data.most_operators + 1):
            self.request.operators = operators
            self.request.operators_after = self.target - self.current.operators - operators
            if self.request.operators_after < 0 or self.satisfied:
                break
            # Rounding may only allow more idle time.
            time_after = self.request.operators_after * self.data.cycle * (1 + 1e-15)
            if self.data.most_operators == 1:
                time_after = self.request.operators_after * <double>self.data.limits[1, TIME]
            self.request.most_idle = self.data.limits[operators, TIME]
            if time_after < self.time_left:
                self.request.most_idle -= self.time_left - <int64_t>time_after
            self.loads.request, self.loads.due_count = self.request, 0
            for node in range(self.data.size):
                self.loads.due_count += has(&self.remaining[0], node) and self.loads.is_due(node)
            self.budget.spend(self.data.size)
            self.set_floor()
            is_complete &= self.loads.enumerate(self.request, self)
            opening = min(opening, self.loads.next_opening)
        self.loads.next_opening = opening
        return is_complete

    cdef inline int64_t penalty(self, int moves) noexcept nogil:
        return moves * self.move_weight + (self.request.passed * self.place_weight if self.by_due.shape[0] else 0)

    cdef void set_floor(self) noexcept nogil:
        cdef const Layer* layer = self.layers + self.current.operators + self.request.operators
        self.takes_dominated = self.width < NEVER and layer.count == 0  # a short enumeration may meet no other kind
        self.floor = -1
        if layer.count == self.width:
            self.floor = (<Entry*>layer.heap.data).key - self.current.weight + self.penalty(self.station_moves)
            self.has_dropped = True

    cdef void take(self, const int* nodes, int count, int64_t weight) noexcept nogil:
        cdef int at, k, moves = self.station_moves, operators = self.current.operators + self.request.operators
        cdef int stays = self.current.stays
        cdef int64_t left
        self.budget.spend(10 + count * self.weighting_count)
        if operators > self.target:
            return
        for k in range(self.weighting_count):
            left = self.totals[k]
            for at in range(count):
                left -= self.weightings[nodes[at], k]
            if left > (self.target - operators) * self.capacity:
                return
        if self.counts_moves:
            moves += self.homes_left[self.request.place] if self.request.place != NEW else 0
            for at in range(count):
                moves += self.data.homes_between(nodes[at], self.request.passed, NEVER)
                stays += self.data.homes_between(nodes[at], self.request.place, self.request.place)
            moves -= stays - self.current.stays
            if moves > self.most_moves:
                return
        memcpy(&self.child[0], &self.remaining[0], 8 * self.words)
        for at in range(count):
            remove(&self.child[0], nodes[at])
        cdef int to_shed = self.still_to_shed() if self.counts_moves else 0
        if moves + to_shed > self.most_moves:
            return
        self.budget.spend(60 + 2 * self.words)
        self.taken += 1
        weight += self.current.weight
        cdef State child = State(
            weight=weight,
            parent=self.number,
            place=self.request.place,
            passed=self.request.passed,
            operators=operators,
            moves=moves,
            stays=stays,
            is_stale=False,
        )
        if self.looks_ahead:
            moves += to_shed
        self.remember(child, weight - self.penalty(moves), count == self.nodes_left)
        self.set_floor()

    cdef int still_to_shed(self) noexcept nogil:
        """By the stations beyond this one, once it has its load. Only one that was overfull before can be so now."""
        cdef int place, moves = 0
        for place in range(self.request.passed, self.data.place_count):
            if self.must_shed[place]:
                moves += self.shedding.fewest(place, &self.child[0])
        self.budget.spend(self.data.place_count + self.shedding.take_work())
        return moves

    cdef void remember(self, State state, int64_t key, bint is_finished) noexcept nogil:
        cdef Layer* layer = self.layers + state.operators
        if layer.count == self.width and key <= (<Entry*>layer.heap.data).key and not is_finished:
            return
        cdef Lookup lookup
        cdef int number = NO_STATE
        cdef int64_t heap_bytes = (layer.count + <int64_t>1) * sizeof(Entry)
        if self.states.begin(&lookup, &self.child[0], self.budget):
            if self.is_beaten(&state, &lookup):
                return
            number = self.states.add(&lookup, &self.child[0])
        elif self.budget.exhausted:  # its parent stays open, and will make it again
            return
        if number == NO_STATE or not reserve(&layer.heap, heap_bytes, &self.states.allowance):
            self.has_dropped = self.is_out_of_memory = self.satisfied = True
            return
        self.state(number)[0] = state
        if is_finished:
            self.best, self.finds = number, self.finds + 1
            if self.minimises_moves:
                self.most_moves = state.moves - 1
            else:
                self.target, self.satisfied = state.operators - 1, state.operators <= self.enough
        else:
            if layer.count == self.width:
                heap_pop(<Entry*>layer.heap.data, layer.count)
                layer.count -= 1
            heap_push(<Entry*>layer.heap.data, layer.count, key, number)
            layer.count += 1

    cdef inline bint is_beaten(self, const State* new, Lookup* lookup) noexcept nogil:
        """By a state with the same nodes left. Those that it beats in turn are marked as stale."""
        cdef int number = self.states.next_match(lookup, &self.child[0])
        while number != NO_STATE:
            if is_no_worse(self.state(number), new):
                return True
            self.state(number).is_stale |= is_no_worse(new, self.state(number))
            number = self.states.next_match(lookup, &self.child[0])
        return False

    cdef inline State* state(self, int number) noexcept nogil:
        return <State*>self.states.header(number)

    cdef trace(self):
        cdef int word, number = self.best, parent
        cdef uint64_t nodes
        cdef int[::1] from_the_end = np.zeros(self.data.size, np.intc)
        places = []
        while self.state(number).parent >= 0:
            parent = self.state(number).parent
            for word in range(self.words):
                nodes = self.states.tasks(parent)[word] & ~self.states.tasks(number)[word]
                while nodes:
                    from_the_end[64 * word + lowest_bit(nodes)] = len(places)
                    nodes &= nodes - 1
            places.append(self.state(number).place)
            number = parent
        return len(places) - 1 - np.asarray(from_the_end), np.array(places[::-1], np.intc)
