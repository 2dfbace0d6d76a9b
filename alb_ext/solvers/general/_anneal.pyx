"""Simulated annealing for lines with rules.

Stations lie in slots, some of them empty. A change moves a unit to another slot, swaps two, or shifts a whole station
into an empty slot beside it. Precedence always holds. Every other rule may be broken on the way, at a price.
"""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._random cimport random_below, random_word, scramble
from alb_ext.solvers.general cimport _station as stations
from alb_ext.solvers.general._problem_data cimport MOST_AMOUNTS, TIME, ProblemData
from alb_ext.solvers.general._station cimport Station, StationMemory

import numpy as np

from alb_ext.solvers.general.tuning import ANNEALING

cdef int STAGES = ANNEALING.stages
cdef int MOVES_A_BATCH = ANNEALING.moves_a_batch
cdef int WORK_A_STEP = ANNEALING.work_a_step
cdef int FOCUS_REACH = ANNEALING.focus_reach
cdef double LEAST_OVERLOAD = ANNEALING.least_overload
cdef double CLASH = ANNEALING.clash
cdef double TOTAL_WEIGHT = ANNEALING.total_weight
# Quantiles of the exponential distribution, rounded so that they are the same on every machine.
cdef const double[::1] THRESHOLDS = np.round(-np.log((np.arange(4096) + 0.5) / 4096), 4)


cdef struct Rating:
    double cost
    int operators
    bint is_overloaded


cdef struct Slot:
    Station station
    Rating rating
    int member  # one of its leads, which form a ring; -1 if it is empty
    int units, place


cdef struct Draw:
    # The random choices of one proposal.
    uint64_t pick  # of a unit: 32 bits, as a share of their number
    int threshold  # into THRESHOLDS
    bint shifts  # a whole station: 1 time in 32
    int direction  # of that shift
    bint swaps  # 3 times in 4
    bint stays_in_focus  # 7 times in 8
    bint goes_home  # half the time


cdef inline Draw draw_from(uint64_t word) noexcept nogil:
    """One random word serves for them all. A shift and a swap never go together, so they share bits."""
    return Draw(
        pick=word >> 32,
        threshold=bits(word, 0, 12),
        shifts=bits(word, 12, 5) == 0,
        direction=2 * bits(word, 17, 1) - 1,
        swaps=bits(word, 17, 2) != 0,
        stays_in_focus=bits(word, 19, 3) != 0,
        goes_home=bits(word, 22, 1),
    )


cdef inline int bits(uint64_t word, int first, int count) noexcept nogil:
    return (word >> first) & ((1 << count) - 1)


cdef struct Score:  # compared in this order
    int operators, moves, shared
    double squares


@cython.final
cdef class Annealer:
    cdef ProblemData data
    cdef Graph graph
    cdef int slot_count, last_position
    cdef uint64_t random_state
    cdef StationMemory memory
    cdef int64_t[:, ::1] slot_memory
    cdef Slot* slots
    # A position is a slot on the outward leg, or 2 x slots - 1 - slot on the return leg.
    cdef int[::1] position, best_position, next_unit, previous_unit, old_position
    cdef const int[::1] leads
    cdef int[::1] home_slot  # where a unit is today; -1 if that is not known
    cdef int[::1] focus  # the units near a broken station, which then get most of the proposals
    cdef int focus_count
    cdef int operators, used_slots, moves, overloaded, clashes
    cdef double squares
    cdef Score best
    cdef readonly bint has_best
    cdef int target, most_moves, accepted
    cdef bint has_clashes, polishes
    # The schedule, at the present stage:
    cdef double heat, overload_price, operator_price, idle_square, idle_linear
    cdef double move_price, excess_price, shared_price, even_price

    def __cinit__(self, ProblemData data not None, positions, places, uint64_t seed):
        """`positions` must keep precedence, and each unit in one slot. `places` has the place of each slot."""
        cdef int node, slot
        self.data, self.graph = data, data.graph
        self.slot_count, self.random_state = len(places), scramble(seed)
        self.last_position = (2 if data.is_u else 1) * self.slot_count - 1
        if len(positions) != data.size or min(positions) < 0 or max(positions) > self.last_position:
            raise ValueError("a position is outside the line")
        self.position, self.best_position, self.old_position = np.array([positions] * 3, np.intc)
        self.next_unit, self.previous_unit = np.zeros((2, data.size), np.intc)
        self.leads = np.flatnonzero(data.span).astype(np.intc)
        self.focus = np.zeros(data.size, np.intc)
        self.memory = StationMemory(data, self.slot_count)
        self.slot_memory = np.zeros((self.slot_count, sizeof(Slot) // 8 + 1), np.int64)
        self.slots = <Slot*>&self.slot_memory[0, 0]
        self.has_clashes = np.any(data.can_clash) or data.allowed.shape[0]
        self.moves = data.task_count if data.is_rebalancing else 0
        for slot in range(self.slot_count):
            self.slots[slot].member, self.slots[slot].place = -1, places[slot]
            self.slots[slot].station = self.memory.station(slot)
        self.home_slot = np.full(data.size, -1, np.intc)
        slot_of_place = {place: slot for slot, place in enumerate(places.tolist())} if data.is_rebalancing else {}
        for node in self.leads:
            if data.first_home[node] < data.first_home[node + 1]:
                self.home_slot[node] = slot_of_place.get(data.homes[data.first_home[node]], -1)
            slot = self.slot_at(self.position[node])
            self.clashes += self.clashes_in_place_of(node, slot, -1)
            self.put(node, slot)

    def run(self, schedule, int64_t moves, int target, int most_moves, int enough, Budget budget not None):
        """Cool once, faster if the budget runs out. Returns each node's slot in the best feasible line, or None.

        Lines of `target` operators or fewer count as equal. The annealing run ends early at `enough` or fewer.
        """
        cdef double cooling = self.stage_factor(schedule.heat, schedule.last_heat)
        cdef double hardening = self.stage_factor(schedule.overload_price, schedule.last_overload_price)
        cdef int64_t done = 0
        cdef int stage, _move
        cdef double share = 0
        cdef bint focuses = schedule.focuses
        self.heat, self.overload_price = schedule.heat, schedule.overload_price
        self.operator_price = schedule.operator_price
        self.idle_square, self.idle_linear = schedule.square, schedule.linear
        self.move_price, self.excess_price = schedule.move_price, schedule.excess_price
        self.shared_price, self.even_price = schedule.shared_price, schedule.even_price
        self.target, self.most_moves, self.polishes = target, most_moves, schedule.polishes
        with nogil:
            for stage in range(STAGES):
                self.rate_all()
                if focuses:
                    self.find_focus()
                self.keep_if_best(True)
                while share * STAGES < stage + 1 and not self.is_done(enough, budget):
                    for _move in range(MOVES_A_BATCH):
                        self.try_change()
                    done += MOVES_A_BATCH
                    budget.spend((MOVES_A_BATCH + self.accepted) * WORK_A_STEP)
                    self.accepted = 0
                    share = max(<double>done / moves, budget.share)
                if self.is_done(enough, budget):
                    break
                self.heat *= cooling
                self.overload_price *= hardening
            self.keep_if_best(True)
        best = np.asarray(self.best_position)
        return np.minimum(best, 2 * self.slot_count - 1 - best) if self.has_best else None

    cdef double stage_factor(self, double first, double last) noexcept nogil:
        """By square roots, which round alike everywhere."""
        cdef double factor = 1 if first == last else last / first
        cdef int stages = STAGES
        while stages > 1:
            factor, stages = sqrt(factor), stages // 2
        return factor

    cdef inline bint is_done(self, int enough, Budget budget) noexcept nogil:
        return budget.exhausted or (self.has_best and self.best.operators <= enough)

    # The changes

    cdef void try_change(self) noexcept nogil:
        cdef Draw draw = draw_from(random_word(&self.random_state))
        cdef int unit = self.leads[(draw.pick * self.leads.shape[0]) >> 32]
        cdef double allowance = self.heat * THRESHOLDS[draw.threshold]
        if self.focus_count and draw.stays_in_focus:
            unit = self.focus[(draw.pick * self.focus_count) >> 32]
        if draw.shifts:
            self.try_shift(self.slot_at(self.position[unit]), draw.direction, allowance)
        else:
            self.try_move(unit, draw.swaps, draw.goes_home and self.is_away(unit), allowance)

    cdef inline bint is_away(self, int unit) noexcept nogil:
        """From today's station, where that has a price. Half of its proposals then take it back there."""
        return self.move_price > 0 and 0 <= self.home_slot[unit] != self.slot_at(self.position[unit])

    cdef void try_move(self, int unit, bint swaps, bint goes_home, double allowance) noexcept nogil:
        cdef int source = self.slot_at(self.position[unit]), other = -1
        cdef int node = unit
        if self.data.is_u:
            node += random_below(&self.random_state, self.data.span[unit])
        cdef int first = self.earliest(node), last = self.latest(node)
        if self.data.span[unit] > 1:  # its nodes move as one, so they do not hold each other back
            first, last = max(min(first, self.position[node] - 2), 0), max(last, self.position[node] + 2)
            last = min(last, self.last_position)
        if first == last:
            return
        cdef int position = first + random_below(&self.random_state, last - first)
        if position >= self.position[node]:  # any position but its own
            position += 1
        if goes_home:
            position = self.on_same_leg(self.position[node], self.home_slot[unit])
            if not first <= position <= last:
                return
        cdef int target = self.slot_at(position)
        if target == source:  # only the leg changes
            if self.earliest(node) <= position <= self.latest(node):
                self.position[node] = position
            return
        if swaps and self.slots[target].units:
            other = self.slots[target].member = self.next_unit[self.slots[target].member]
            if self.data.span[other] > 1:
                return
        cdef Rating left, reached
        cdef double change = self.rate_exchange(unit, other, source, target, &left, &reached)
        if change > allowance + self.most_relief():
            return
        cdef int clashes = self.clash_change(unit, other, source, target) if self.has_clashes else 0
        if clashes and change + self.overload_price * CLASH * clashes > allowance:
            return
        if (not clashes and change > allowance) or not self.reposition(unit, node, position, other, source):
            return
        self.take_out(unit, source)
        if other >= 0:
            self.take_out(other, target)
            self.put(other, source)
        self.put(unit, target)
        self.set_rating(source, &left)
        self.set_rating(target, &reached)
        self.clashes += clashes
        self.accepted += 1
        self.keep_if_best(False)

    cdef bint reposition(self, int unit, int node, int position, int other, int source) noexcept nogil:
        """Set the new positions, unless precedence forbids them."""
        cdef int each, end = unit + self.data.span[unit], target = self.slot_at(position)
        cdef bint holds = True
        for each in range(unit, end):
            self.old_position[each] = self.position[each]
            self.position[each] = position if each == node else self.on_same_leg(self.position[each], target)
        if other >= 0:
            self.old_position[other] = self.position[other]
            self.position[other] = self.on_same_leg(self.position[other], source)
            if self.data.is_u and not self.keeps_precedence(other):
                self.position[other] = self.last_position - self.position[other]
            holds = self.keeps_precedence(other)
        if other >= 0 or end > unit + 1:
            for each in range(unit, end):
                holds = holds and self.keeps_precedence(each)
        if not holds:
            for each in range(unit, end):
                self.position[each] = self.old_position[each]
            if other >= 0:
                self.position[other] = self.old_position[other]
        return holds

    cdef void try_shift(self, int source, int step, double allowance) noexcept nogil:
        """Move a whole station into the empty slot beside it."""
        cdef int target = source + step, unit = self.slots[source].member, clashes = 0, moves = 0, node, _each
        if not 0 <= target < self.slot_count or self.slots[target].units:
            return
        for _each in range(self.slots[source].units):
            clashes += self.misplacement(unit, target) - self.misplacement(unit, source)
            moves += self.stays(unit, source) - self.stays(unit, target)
            unit = self.next_unit[unit]
        if self.moves_cost(moves) + (self.overload_price * CLASH * clashes if clashes else 0) > allowance:
            return
        while self.slots[source].units:
            unit = self.slots[source].member
            self.take_out(unit, source)
            self.put(unit, target)
            for node in range(unit, unit + self.data.span[unit]):
                self.position[node] = self.on_same_leg(self.position[node], target)
        self.slots[source].rating, self.slots[target].rating = self.slots[target].rating, self.slots[source].rating
        self.clashes += clashes
        self.accepted += 1
        self.keep_if_best(False)

    cdef void find_focus(self) noexcept nogil:
        cdef int slot, near, unit, _each, covered = 0
        self.focus_count = 0
        for slot in range(self.slot_count):
            if not self.is_broken(slot):
                continue
            for near in range(max(slot - FOCUS_REACH, covered), min(slot + FOCUS_REACH + 1, self.slot_count)):
                unit = self.slots[near].member
                for _each in range(self.slots[near].units):
                    self.focus[self.focus_count], unit = unit, self.next_unit[unit]
                    self.focus_count += 1
            covered = slot + FOCUS_REACH + 1

    cdef bint is_broken(self, int slot) noexcept nogil:
        cdef int _each, unit = self.slots[slot].member
        if self.clashes:
            for _each in range(self.slots[slot].units):
                if self.clashes_at_present(unit, slot):
                    return True
                unit = self.next_unit[unit]
        return self.slots[slot].rating.is_overloaded

    # Positions

    cdef inline int slot_at(self, int position) noexcept nogil:
        return min(position, 2 * self.slot_count - 1 - position)

    cdef inline int on_same_leg(self, int position, int slot) noexcept nogil:
        return slot if position < self.slot_count else self.last_position - slot

    cdef inline int earliest(self, int node) noexcept nogil:
        cdef int arc, position = 0
        for arc in range(self.graph.first_predecessor[node], self.graph.first_predecessor[node + 1]):
            position = max(position, self.position[self.graph.predecessors[arc]])
        return position

    cdef inline int latest(self, int node) noexcept nogil:
        cdef int arc, position = self.last_position
        for arc in range(self.graph.first_successor[node], self.graph.first_successor[node + 1]):
            position = min(position, self.position[self.graph.successors[arc]])
        return position

    cdef inline bint keeps_precedence(self, int node) noexcept nogil:
        return self.earliest(node) <= self.position[node] <= self.latest(node)

    # Costs

    cdef double rate_exchange(
        self, int unit, int other, int source, int target, Rating* left, Rating* reached
    ) noexcept nogil:
        """What all but the clashes would cost more, if `unit` went to `target` and `other`, if any, to `source`."""
        cdef int64_t out[MOST_AMOUNTS]
        cdef int64_t into[MOST_AMOUNTS]
        cdef bint swaps = other >= 0
        if self.overload_price == INFINITY and self.is_too_long(unit, other, source, target):  # most changes end here
            return INFINITY
        stations.load_with(self.data, &self.slots[target].station, unit, other, into)
        self.rate(into, True, reached)
        if reached.cost == INFINITY:
            return INFINITY
        stations.load_with(self.data, &self.slots[source].station, other, unit, out)
        self.rate(out, swaps or self.slots[source].units > 1, left)
        cdef const Rating* old_left = &self.slots[source].rating
        cdef const Rating* old_reached = &self.slots[target].rating
        cdef double change = left.cost + reached.cost - old_left.cost - old_reached.cost
        cdef int operators = self.operators + left.operators + reached.operators
        cdef int moves
        if self.excess_price:
            operators -= old_left.operators + old_reached.operators
            change += self.excess_price * (max(operators, self.target) - max(self.operators, self.target))
        if self.data.is_rebalancing:
            moves = self.stays(unit, source) - self.stays(unit, target)
            if swaps:
                moves += self.stays(other, target) - self.stays(other, source)
            change += self.moves_cost(moves)
        return change

    cdef inline bint is_too_long(self, int unit, int other, int source, int target) noexcept nogil:
        cdef int64_t shift = self.data.amounts[unit, TIME]
        if other >= 0:
            shift -= self.data.amounts[other, TIME]
        cdef int64_t longest = max(self.memory.loads[target, TIME] + shift, self.memory.loads[source, TIME] - shift)
        return longest > self.data.limits[self.data.most_operators, TIME]

    cdef inline void rate(self, const int64_t* load, bint is_used, Rating* rating) noexcept nogil:
        """An operator costs 1, less a reward for idle time that favours nearly full and nearly empty stations."""
        if not is_used:
            rating[0] = Rating(cost=0, operators=0, is_overloaded=False)
            return
        cdef int most = self.data.most_operators
        cdef double need = stations.need(self.data, load) * self.data.share[TIME]
        cdef int operators = <int>min(need * (1 - 1e-9), most) + 1
        while operators <= most and not self.data.fits(load, operators):
            operators += 1
        rating.operators, rating.is_overloaded = min(operators, most), operators > most
        cdef double idle = max(rating.operators - need, 0.0)
        rating.cost = self.operator_price * rating.operators - idle * (self.idle_square * idle + self.idle_linear)
        if self.polishes:
            rating.cost += self.even_price * self.squared(load, rating) + self.shared_price * (rating.operators - 1)
        if rating.is_overloaded:
            rating.cost += self.overload_price * (LEAST_OVERLOAD + stations.violation(self.data, load, TOTAL_WEIGHT))

    cdef inline double squared(self, const int64_t* load, const Rating* rating) noexcept nogil:
        """The summed squares of the load for each operator, in cycles."""
        cdef double time = load[TIME] * self.data.share[TIME]
        return time * time / max(rating.operators, 1)

    cdef inline int stays(self, int unit, int slot) noexcept nogil:
        return self.data.homes_between(unit, self.slots[slot].place, self.slots[slot].place)

    cdef inline double moves_cost(self, int more) noexcept nogil:
        cdef int excess = max(self.moves + more, self.most_moves) - max(self.moves, self.most_moves)
        return self.move_price * more + (self.overload_price * CLASH * excess if excess else 0)

    cdef inline double most_relief(self) noexcept nogil:
        """About the most that one change saves in clashes. It spares most changes the count of those."""
        return 4 * CLASH * self.overload_price if self.clashes else 0

    cdef int clash_change(self, int unit, int other, int source, int target) noexcept nogil:
        cdef int change = self.clashes_in_place_of(unit, target, other)
        if self.clashes:
            change -= self.clashes_at_present(unit, source)
        cdef bint is_ruled_out = change > 0 and not self.clashes and self.overload_price == INFINITY
        if other >= 0 and not is_ruled_out:
            change += self.clashes_in_place_of(other, source, unit)
            if self.clashes:
                change -= self.clashes_at_present(other, target)
        return change

    cdef inline int clashes_at_present(self, int unit, int slot) noexcept nogil:
        return self.clashes_in_place_of(unit, slot, unit)

    cdef inline int clashes_in_place_of(self, int unit, int slot, int leaving) noexcept nogil:
        """How many clashes a unit would add to a slot, once `leaving`, if it is not -1, had left that."""
        cdef Station* station = &self.slots[slot].station
        cdef int found = self.misplacement(unit, slot)
        if not self.data.can_clash[unit]:
            return found
        if leaving < 0 or not self.data.can_clash[leaving]:
            return found + stations.clashes(self.data, station, unit)
        stations.count_out(self.data, station, leaving)
        found += stations.clashes(self.data, station, unit)
        stations.count_in(self.data, station, leaving)
        return found

    cdef inline int misplacement(self, int unit, int slot) noexcept nogil:
        """It grows with the distance, which leads a unit back."""
        cdef int place = self.slots[slot].place
        if self.data.allows(unit, place):
            return 0
        if place < 0:
            return 2
        return 1 + max(self.data.first_place[unit] - place, place - self.data.last_place[unit], 0)

    # Keeping the slots and the totals up to date

    cdef void put(self, int unit, int slot) noexcept nogil:
        cdef Slot* this = self.slots + slot
        cdef int before = unit if this.member < 0 else this.member
        cdef int after = unit if before == unit else self.next_unit[before]
        self.next_unit[before] = self.previous_unit[after] = unit
        self.previous_unit[unit], self.next_unit[unit] = before, after
        this.member = unit
        this.units += 1
        self.moves -= self.stays(unit, slot)
        stations.add(self.data, &this.station, unit)

    cdef void take_out(self, int unit, int slot) noexcept nogil:
        cdef int before = self.previous_unit[unit], after = self.next_unit[unit]
        self.next_unit[before], self.previous_unit[after] = after, before
        self.slots[slot].member = -1 if after == unit else after
        self.slots[slot].units -= 1
        self.moves += self.stays(unit, slot)
        stations.remove(self.data, &self.slots[slot].station, unit)

    cdef inline void set_rating(self, int slot, const Rating* new) noexcept nogil:
        cdef Rating* old = &self.slots[slot].rating
        self.operators += new.operators - old.operators
        self.used_slots += (new.operators > 0) - (old.operators > 0)
        self.overloaded += new.is_overloaded - old.is_overloaded
        old[0] = new[0]

    cdef void rate_all(self) noexcept nogil:
        cdef Rating rating
        cdef int slot
        for slot in range(self.slot_count):
            self.rate(self.slots[slot].station.load, self.slots[slot].units > 0, &rating)
            self.set_rating(slot, &rating)

    cdef void keep_if_best(self, bint weighs_evenness) noexcept nogil:
        """Evenness takes a pass over the stations, so on a long line it is weighed only between the stages."""
        if self.overloaded or self.clashes or self.moves > self.most_moves:
            return
        cdef Score now = Score(max(self.operators, self.target), self.moves, 0, 0)
        cdef int slot
        if self.polishes:
            now.shared = -self.used_slots
        cdef int order = self.compare(&now) if self.has_best else -1
        if order > 0 or (order == 0 and not weighs_evenness and not (self.polishes and self.slot_count <= 64)):
            return
        if self.polishes:
            for slot in range(self.slot_count):
                now.squares += self.squared(self.slots[slot].station.load, &self.slots[slot].rating)
        if order < 0 or now.squares <= self.best.squares:
            self.best, self.has_best = now, True
            memcpy(&self.best_position[0], &self.position[0], self.data.size * sizeof(int))

    cdef inline int compare(self, const Score* score) noexcept nogil:
        if score.operators != self.best.operators:
            return score.operators - self.best.operators
        return score.moves - self.best.moves if score.moves != self.best.moves else score.shared - self.best.shared
