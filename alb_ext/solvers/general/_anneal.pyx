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
from alb_ext.solvers.general._plant cimport MOST_AMOUNTS, TIME, VARIANCE, Plant

import numpy as np

cdef int STAGES = 128  # of the temperature; a power of two
cdef int MOVES_A_BATCH = 64
cdef int WORK_A_MOVE = 14
cdef int FOCUS_REACH = 6  # slots to each side of a broken one
cdef double LEAST_OVERLOAD = 0.02  # in cycles: what even the smallest overload counts as
cdef double CLASH = 0.25  # in cycles of overload: a kind too many, a pair not apart, or a place not allowed
# Quantiles of the exponential distribution, rounded so that they are the same on every machine.
cdef const double[::1] THRESHOLDS = np.round(-np.log((np.arange(4096) + 0.5) / 4096), 4)


cdef struct Rating:
    double cost
    double need  # in operators
    int operators
    bint is_overloaded


cdef struct Slot:
    Rating rating
    int member  # one of its leads, which form a ring; -1 if it is empty
    int units, place


cdef struct Score:  # compared in this order
    int operators, moves, shared
    double squares


@cython.final
cdef class Annealer:
    cdef Plant plant
    cdef Graph graph
    cdef int slot_count, last_position, amount_count
    cdef uint64_t random_state
    cdef int64_t[:, ::1] slot_memory, loads
    cdef Slot* slots
    # A position is a slot on the outward leg, or 2 x slots - 1 - slot on the return leg.
    cdef int[::1] position, best_position, next_unit, previous_unit, old_position
    cdef const int[::1] leads
    cdef int[::1] home_slot  # where a unit is today; -1 if that is not known
    cdef int[::1] focus  # the units near a broken station, which then get most of the proposals
    cdef int focus_count
    cdef int64_t[::1] kind_seen
    cdef int64_t scans
    cdef int operators, stations, moves, overloaded, clashes
    cdef double squares
    cdef Score best
    cdef readonly bint has_best
    cdef int target, most_moves, accepted
    cdef bint has_clashes, polishes
    # The recipe, at the present stage:
    cdef double heat, overload_price, operator_price, idle_square, idle_linear
    cdef double move_price, excess_price, shared_price, even_price

    def __cinit__(self, Plant plant not None, positions, places, uint64_t seed):
        """`positions` must keep precedence, and each unit in one slot. `places` has the place of each slot."""
        cdef int node, slot
        self.plant, self.graph, self.amount_count = plant, plant.graph, plant.amount_count
        self.slot_count, self.random_state = len(places), scramble(seed)
        self.last_position = (2 if plant.is_u else 1) * self.slot_count - 1
        if len(positions) != plant.size or min(positions) < 0 or max(positions) > self.last_position:
            raise ValueError("a position is outside the line")
        self.position, self.best_position, self.old_position = np.array([positions] * 3, np.intc)
        self.next_unit, self.previous_unit = np.zeros((2, plant.size), np.intc)
        self.leads = np.flatnonzero(plant.span).astype(np.intc)
        self.focus = np.zeros(plant.size, np.intc)
        self.kind_seen = np.zeros(plant.column_of.shape[0] + 1, np.int64)
        self.loads = np.zeros((self.slot_count, self.amount_count), np.int64)
        self.slot_memory = np.zeros((self.slot_count, sizeof(Slot) // 8 + 1), np.int64)
        self.slots = <Slot*>&self.slot_memory[0, 0]
        self.has_clashes = plant.kinds.shape[0] or plant.rivals.shape[0] or plant.allowed.shape[0]
        self.moves = plant.task_count if plant.is_rebalancing else 0
        for slot in range(self.slot_count):
            self.slots[slot].member, self.slots[slot].place = -1, places[slot]
        self.home_slot = np.full(plant.size, -1, np.intc)
        slot_of_place = {place: slot for slot, place in enumerate(places.tolist())} if plant.is_rebalancing else {}
        for node in self.leads:
            if plant.first_home[node] < plant.first_home[node + 1]:
                self.home_slot[node] = slot_of_place.get(plant.homes[plant.first_home[node]], -1)
            slot = self.slot_at(self.position[node])
            self.clashes += self.clashes_of(node, slot, node, -1)
            self.put(node, slot)

    def run(self, recipe, int64_t moves, int target, int most_moves, int enough, Budget budget not None):
        """Cool once, faster if the budget runs out. Returns each node's slot in the best feasible line, or None.

        Lines of `target` operators or fewer count as equal. The cooling ends early at `enough` or fewer.
        """
        cdef double cooling = self.stage_factor(recipe.heat, recipe.last_heat)
        cdef double hardening = self.stage_factor(recipe.overload_price, recipe.last_overload_price)
        cdef int64_t done = 0
        cdef int stage, _move
        cdef double share = 0
        cdef bint focuses = recipe.focuses
        self.heat, self.overload_price = recipe.heat, recipe.overload_price
        self.operator_price, self.idle_square, self.idle_linear = recipe.operator_price, recipe.square, recipe.linear
        self.move_price, self.excess_price = recipe.move_price, recipe.excess_price
        self.shared_price, self.even_price = recipe.shared_price, recipe.even_price
        self.target, self.most_moves, self.polishes = target, most_moves, recipe.polishes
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
                    budget.spend(MOVES_A_BATCH * WORK_A_MOVE + self.accepted * WORK_A_MOVE)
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
        cdef uint64_t word = random_word(&self.random_state)
        cdef int unit = self.leads[((word >> 32) * <uint64_t>self.leads.shape[0]) >> 32]
        cdef double allowance = self.heat * THRESHOLDS[word & 4095]
        if self.focus_count and (word >> 19) & 7:
            unit = self.focus[((word >> 32) * <uint64_t>self.focus_count) >> 32]
        if (word >> 12) & 31 == 0:
            self.try_shift(self.slot_at(self.position[unit]), 1 if (word >> 17) & 1 else -1, allowance)
        else:
            self.try_move(unit, (word >> 17) & 3 != 0, self.is_away(unit) and (word >> 22) & 1, allowance)

    cdef inline bint is_away(self, int unit) noexcept nogil:
        """From today's station, where that has a price. Half of its proposals then take it back there."""
        return self.move_price > 0 and 0 <= self.home_slot[unit] != self.slot_at(self.position[unit])

    cdef void try_move(self, int unit, bint swaps, bint goes_home, double allowance) noexcept nogil:
        cdef int source = self.slot_at(self.position[unit]), other = -1
        cdef int node = unit + (random_below(&self.random_state, self.plant.span[unit]) if self.plant.is_u else 0)
        cdef int first = self.earliest(node), last = self.latest(node)
        if self.plant.span[unit] > 1:  # its nodes move as one, so they do not hold each other back
            first, last = max(min(first, self.position[node] - 2), 0), max(last, self.position[node] + 2)
            last = min(last, self.last_position)
        if first == last:
            return
        cdef int position = first + random_below(&self.random_state, last - first)
        position += position >= self.position[node]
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
            if self.plant.span[other] > 1:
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
        cdef int each, end = unit + self.plant.span[unit], target = self.slot_at(position)
        cdef bint holds = True
        for each in range(unit, end):
            self.old_position[each] = self.position[each]
            self.position[each] = position if each == node else self.on_same_leg(self.position[each], target)
        if other >= 0:
            self.old_position[other] = self.position[other]
            self.position[other] = self.on_same_leg(self.position[other], source)
            if self.plant.is_u and not self.keeps_precedence(other):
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
            for node in range(unit, unit + self.plant.span[unit]):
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
        for _each in range(self.slots[slot].units if self.clashes else 0):
            if self.clashes_of(unit, slot, unit, -1):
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
        cdef int amount, swaps = other >= 0
        cdef int64_t shift = self.plant.amounts[unit, TIME] - (self.plant.amounts[other, TIME] if swaps else 0)
        if self.overload_price == INFINITY:  # most changes end here
            if max(self.loads[target, TIME] + shift, self.loads[source, TIME] - shift) > self.most_time():
                return INFINITY
        for amount in range(self.amount_count):
            shift = self.plant.amounts[unit, amount] - (self.plant.amounts[other, amount] if swaps else 0)
            out[amount], into[amount] = self.loads[source, amount] - shift, self.loads[target, amount] + shift
        self.rate(into, True, reached)
        if reached.cost == INFINITY:
            return INFINITY
        self.rate(out, swaps or self.slots[source].units > 1, left)
        cdef const Rating* old_left = &self.slots[source].rating
        cdef const Rating* old_reached = &self.slots[target].rating
        cdef double change = left.cost + reached.cost - old_left.cost - old_reached.cost
        cdef int operators = self.operators + left.operators + reached.operators
        cdef int moves
        if self.excess_price:
            operators -= old_left.operators + old_reached.operators
            change += self.excess_price * (max(operators, self.target) - max(self.operators, self.target))
        if self.plant.is_rebalancing:
            moves = self.stays(unit, source) - self.stays(unit, target)
            change += self.moves_cost(moves + (self.stays(other, target) - self.stays(other, source) if swaps else 0))
        return change

    cdef inline int64_t most_time(self) noexcept nogil:
        return self.plant.limits[self.plant.most_operators, TIME]

    cdef inline void rate(self, const int64_t* load, bint is_used, Rating* rating) noexcept nogil:
        """An operator costs 1, less a reward for idle time that favours nearly full and nearly empty stations."""
        if not is_used:
            rating[0] = Rating(0, 0, 0, False)
            return
        cdef int amount, most = self.plant.most_operators
        cdef double need = (load[TIME] + self.plant.margin(load)) * self.plant.share[TIME], idle, overload
        for amount in range(VARIANCE + 1, self.plant.first_total):
            need = max(need, load[amount] * self.plant.share[amount])
        cdef int operators = <int>min(need * (1 - 1e-9), most) + 1
        while operators <= most and not self.plant.fits(load, operators):
            operators += 1
        rating.need, rating.operators, rating.is_overloaded = need, min(operators, most), operators > most
        idle = max(rating.operators - need, 0.0)
        rating.cost = self.operator_price * rating.operators - idle * (self.idle_square * idle + self.idle_linear)
        if self.polishes:
            rating.cost += self.even_price * self.squared(load, rating) + self.shared_price * (rating.operators - 1)
        if rating.is_overloaded:
            overload = LEAST_OVERLOAD + max(need - most, 0.0)
            for amount in range(self.plant.first_total, self.amount_count):
                overload += 0.5 * max(load[amount] * self.plant.share[amount] - 1, 0.0)
            rating.cost += self.overload_price * overload

    cdef inline double squared(self, const int64_t* load, const Rating* rating) noexcept nogil:
        """The summed squares of the load for each operator, in cycles."""
        cdef double time = load[TIME] * self.plant.share[TIME]
        return time * time / max(rating.operators, 1)

    cdef inline int stays(self, int unit, int slot) noexcept nogil:
        return self.plant.homes_between(unit, self.slots[slot].place, self.slots[slot].place)

    cdef inline double moves_cost(self, int more) noexcept nogil:
        cdef int excess = max(self.moves + more, self.most_moves) - max(self.moves, self.most_moves)
        return self.move_price * more + (self.overload_price * CLASH * excess if excess else 0)

    cdef inline double most_relief(self) noexcept nogil:
        """About the most that one change saves in clashes. It spares most changes the count of those."""
        return 4 * CLASH * self.overload_price if self.clashes else 0

    cdef int clash_change(self, int unit, int other, int source, int target) noexcept nogil:
        cdef int change = self.clashes_of(unit, target, unit, other)
        if self.clashes:
            change -= self.clashes_of(unit, source, unit, -1)
        if other >= 0 and (self.clashes or not change):
            change += self.clashes_of(other, source, other, unit)
            if self.clashes:
                change -= self.clashes_of(other, target, other, -1)
        elif other >= 0 and self.overload_price < INFINITY:
            change += self.clashes_of(other, source, other, unit)
        return change

    cdef int clashes_of(self, int unit, int slot, int absent, int also_absent) noexcept nogil:
        """How many clashes a unit adds to a slot's other units."""
        cdef int clashes = self.misplacement(unit, slot), member = self.slots[slot].member, at, _each
        if self.plant.first_rival[unit] < self.plant.first_rival[unit + 1]:
            for _each in range(self.slots[slot].units):
                if member != absent and member != also_absent:
                    for at in range(self.plant.first_rival[unit], self.plant.first_rival[unit + 1]):
                        clashes += self.plant.rivals[at] == member
                member = self.next_unit[member]
        if self.plant.first_kind[unit] < self.plant.first_kind[unit + 1]:
            clashes += self.kinds_too_many(unit, slot, absent, also_absent)
        return clashes

    cdef int kinds_too_many(self, int unit, int slot, int absent, int also_absent) noexcept nogil:
        cdef int counts[MOST_AMOUNTS]
        cdef int member = self.slots[slot].member, at, column, _each, clashes = 0
        self.scans += 1
        for column in range(self.plant.kind_limits.shape[0]):
            counts[column] = 0
        for _each in range(self.slots[slot].units):
            if member != absent and member != also_absent:
                for at in range(self.plant.first_kind[member], self.plant.first_kind[member + 1]):
                    counts[self.plant.column_of[self.plant.kinds[at]]] += self.is_first_seen(self.plant.kinds[at])
            member = self.next_unit[member]
        for at in range(self.plant.first_kind[unit], self.plant.first_kind[unit + 1]):
            if self.is_first_seen(self.plant.kinds[at]):
                column = self.plant.column_of[self.plant.kinds[at]]
                counts[column] += 1
                clashes += counts[column] > self.plant.kind_limits[column]
        return clashes

    cdef inline bint is_first_seen(self, int kind) noexcept nogil:
        cdef bint is_first = self.kind_seen[kind] != self.scans
        self.kind_seen[kind] = self.scans
        return is_first

    cdef inline int misplacement(self, int unit, int slot) noexcept nogil:
        """It grows with the distance, which leads a unit back."""
        cdef int place = self.slots[slot].place
        if self.plant.allows(unit, place):
            return 0
        if place < 0:
            return 2
        return 1 + max(self.plant.first_place[unit] - place, place - self.plant.last_place[unit], 0)

    # The books

    cdef void put(self, int unit, int slot) noexcept nogil:
        cdef Slot* this = self.slots + slot
        cdef int amount, before = unit if this.member < 0 else this.member
        cdef int after = unit if before == unit else self.next_unit[before]
        self.next_unit[before] = self.previous_unit[after] = unit
        self.previous_unit[unit], self.next_unit[unit] = before, after
        this.member = unit
        this.units += 1
        self.moves -= self.stays(unit, slot)
        for amount in range(self.amount_count):
            self.loads[slot, amount] += self.plant.amounts[unit, amount]

    cdef void take_out(self, int unit, int slot) noexcept nogil:
        cdef int amount, before = self.previous_unit[unit], after = self.next_unit[unit]
        self.next_unit[before], self.previous_unit[after] = after, before
        self.slots[slot].member = -1 if after == unit else after
        self.slots[slot].units -= 1
        self.moves += self.stays(unit, slot)
        for amount in range(self.amount_count):
            self.loads[slot, amount] -= self.plant.amounts[unit, amount]

    cdef inline void set_rating(self, int slot, const Rating* new) noexcept nogil:
        cdef Rating* old = &self.slots[slot].rating
        self.operators += new.operators - old.operators
        self.stations += (new.operators > 0) - (old.operators > 0)
        self.overloaded += new.is_overloaded - old.is_overloaded
        old[0] = new[0]

    cdef void rate_all(self) noexcept nogil:
        cdef Rating rating
        cdef int slot
        for slot in range(self.slot_count):
            self.rate(&self.loads[slot, 0], self.slots[slot].units > 0, &rating)
            self.set_rating(slot, &rating)

    cdef void keep_if_best(self, bint weighs_evenness) noexcept nogil:
        """Evenness takes a pass over the stations, so on a long line it is weighed only between the stages."""
        if self.overloaded or self.clashes or self.moves > self.most_moves:
            return
        cdef Score now = Score(max(self.operators, self.target), self.moves, 0, 0)
        cdef int slot
        if self.polishes:
            now.shared = -self.stations
        cdef int order = self.compare(&now) if self.has_best else -1
        if order > 0 or (order == 0 and not weighs_evenness and not (self.polishes and self.slot_count <= 64)):
            return
        if self.polishes:
            for slot in range(self.slot_count):
                now.squares += self.squared(&self.loads[slot, 0], &self.slots[slot].rating)
        if order < 0 or now.squares <= self.best.squares:
            self.best, self.has_best = now, True
            memcpy(&self.best_position[0], &self.position[0], self.plant.size * sizeof(int))

    cdef inline int compare(self, const Score* score) noexcept nogil:
        if score.operators != self.best.operators:
            return score.operators - self.best.operators
        return score.moves - self.best.moves if score.moves != self.best.moves else score.shared - self.best.shared
