# How promising the rest of a line is, once some people and nodes are placed.
#
# Each person who is left has a price for their time, and moves have one too. A node then costs what its cheapest
# person charges. If the nodes cost more than all the time and the moves that are left are worth, no balance follows:
# that is the dual of the LP of unrelated machines, and it holds at any prices, under any rule, and with sharing.
#
# For a ranking, the cheapest charge gives way to a soft minimum, -log(mean of exp(-charge)). The slack is then the
# logarithm of Chernoff's bound on the chance that a random choice of people fits, so it also counts how many ways are
# left. Newton's method lowers it, and the prices that it reaches serve the hard bound too.

cdef float BARRED = 1e30  # the charge of a person who cannot do a node
cdef double SAFETY = 1e-4  # the share by which a cost must pass its supply; single precision errs far less
cdef float LOWEST_PRICE = 0.05, HIGHEST_PRICE = 2000


cdef union Bits:
    float number
    int word


cdef inline float exp_of_minus(float x) noexcept nogil:
    """To about 1%, for x of 0 or more, by operations that round alike on every processor."""
    cdef Bits power
    cdef float exponent = <float>127 - min(x, <float>80) * <float>1.442695
    cdef int whole = <int>exponent
    cdef float part = exponent - whole
    power.word = whole << 23
    return power.number * (<float>1 + part * (<float>0.6565 + part * <float>0.3435))


cdef inline float logarithm(float x) noexcept nogil:
    """Likewise, for x above 0."""
    cdef Bits bits
    bits.number = x
    cdef float whole = (bits.word >> 23) - 127
    bits.word = (bits.word & 0x7FFFFF) | 0x3F800000
    cdef float part = bits.number - <float>1
    return (whole + part * (<float>1.3466 - part * <float>0.3466)) * <float>0.6931472


@cython.final
cdef class Prices:
    cdef bint is_anonymous, counts_moves
    cdef float[:, ::1] all_times  # [person, node], as a share of the cycle; negative for "cannot"
    cdef const int[:, ::1] all_moves
    cdef float[::1] price  # [person]; that of a move follows the last
    cdef int move_slot
    # The rest of the line:
    cdef int node_count, person_count, stations, moves_left
    cdef int[::1] nodes, people
    cdef float[::1] share  # of each node's bundle that is still to be done
    cdef float[:, ::1] time, barrier, moves, weight  # [at in people, at in nodes]
    cdef float[::1] cheapest, second, others, scaled, mean_charge, steps, ranked
    cdef int[::1] cheapest_person
    cdef double soft_slack

    def __cinit__(self, data, int64_t capacity, bint counts_moves):
        people, nodes = data.times.shape
        self.is_anonymous, self.counts_moves, self.move_slot = data.is_anonymous, counts_moves, people
        least_piece = data.times * np.where(data.is_divisible, 1, data.bundle)
        is_able = (data.times >= 0) & (least_piece <= capacity)
        self.all_times = np.where(is_able, data.times * (data.bundle / max(capacity, 1)), -1).astype(np.float32)
        self.all_moves = data.moves
        self.nodes, self.cheapest_person = np.zeros((2, nodes), np.intc)
        self.people = np.zeros(people, np.intc)
        self.price, self.steps, self.ranked = np.ones((3, people + 1), np.float32)
        self.time, self.barrier, self.moves, self.weight = np.zeros((4, people, nodes), np.float32)
        self.share, self.cheapest, self.second, self.others, self.scaled, self.mean_charge = np.zeros(
            (6, nodes), np.float32
        )

    cdef void gather(self) noexcept nogil:
        """Once `nodes`, `people` and their counts are set."""
        cdef int row, at
        cdef float time
        for row in range(self.person_count):
            for at in range(self.node_count):
                time = self.all_times[self.people[row], self.nodes[at]]
                self.time[row, at], self.barrier[row, at] = max(time, 0), BARRED if time < 0 else 0
            if self.counts_moves:
                for at in range(self.node_count):
                    self.moves[row, at] = self.all_moves[self.people[row], self.nodes[at]]

    cdef inline float move_price(self) noexcept nogil:
        return self.price[self.move_slot] if self.counts_moves else 0

    cdef inline double cycles_each(self, int stations, int people) noexcept nogil:
        """For the ranking, the stations that are left are spread evenly over the people."""
        return stations if self.is_anonymous else min(<double>stations / max(people, 1), 1.0)

    cdef double soft_supply(self, int stations, int without) noexcept nogil:
        """`without` is a row of `people`, or -1."""
        cdef double total = 0
        cdef int row
        for row in range(self.person_count):
            total += self.price[self.people[row]] * (row != without)
        total *= self.cycles_each(stations, self.person_count - (without >= 0))
        return total + self.move_price() * self.moves_left

    cdef double hard_supply(self, int stations, int without) noexcept nogil:
        """For the bound, the dearest people take them."""
        cdef int row, at, count = 0
        cdef float price
        if self.is_anonymous or stations >= self.person_count - (without >= 0):
            return self.soft_supply(stations, without) * (1 + SAFETY)
        for row in range(self.person_count):
            price, at = self.price[self.people[row]] * (row != without), count
            while at and self.ranked[at - 1] < price:
                self.ranked[at] = self.ranked[at - 1]
                at -= 1
            self.ranked[at], count = price, count + 1
        cdef double total = self.move_price() * self.moves_left
        for at in range(stations):
            total += self.ranked[at]
        return total * (1 + SAFETY)

    cdef void charge(self) noexcept nogil:
        """Leaves each node's `cheapest` charge, and in `weight` how likely each person is beside that one."""
        cdef float* cheapest = &self.cheapest[0]
        cdef float* total = &self.others[0]
        cdef float* weight
        cdef const float* time
        cdef const float* barrier
        cdef const float* moves
        cdef float price, move_price = self.move_price()
        cdef int row, at, count = self.node_count
        for at in range(count):
            cheapest[at], total[at] = BARRED, 0
        for row in range(self.person_count):
            weight, time, price = &self.weight[row, 0], &self.time[row, 0], self.price[self.people[row]]
            barrier, moves = &self.barrier[row, 0], &self.moves[row, 0]
            for at in range(count):
                weight[at] = price * time[at] + move_price * moves[at] + barrier[at]
                cheapest[at] = min(cheapest[at], weight[at])
        for row in range(self.person_count):
            weight = &self.weight[row, 0]
            for at in range(count):
                weight[at] = exp_of_minus(weight[at] - cheapest[at])
                total[at] += weight[at]

    cdef bint weigh(self, float spread) noexcept nogil:
        """False if the bound shows that no balance follows. `spread` is taken off each node's logarithm."""
        cdef double hard = 0, soft = 0
        cdef int at
        self.charge()
        for at in range(self.node_count):
            hard += self.share[at] * self.cheapest[at]
            soft += self.share[at] * (logarithm(self.others[at]) - spread)
        self.soft_slack = self.soft_supply(self.stations, -1) - hard + soft
        return hard <= self.hard_supply(self.stations, -1)

    cdef void step(self) noexcept nogil:
        """After `weigh`: one damped step for each price by itself, and one for their common scale."""
        cdef float* scaled = &self.scaled[0]
        cdef float* mean_charge = &self.mean_charge[0]
        cdef float* chance
        cdef const float* time
        cdef float price, load, square, variance, part
        cdef float cycles = self.cycles_each(self.stations, self.person_count), excess = 0, curvature = 0
        cdef int row, at, count = self.node_count
        for at in range(count):
            scaled[at], mean_charge[at] = <float>1 / self.others[at], 0
        for row in range(self.person_count):
            chance, time, price = &self.weight[row, 0], &self.time[row, 0], self.price[self.people[row]]
            for at in range(count):
                chance[at] *= scaled[at]
                mean_charge[at] += chance[at] * time[at] * price
            load = square = variance = 0
            for at in range(count):
                part = self.share[at] * chance[at] * time[at]
                load += part
                square += part * time[at]
                variance += part * time[at] * chance[at]
            excess += price * (load - cycles)
            curvature += price * price * square
            self.steps[row] = newton_step(price, load - cycles, square - variance)
        for at in range(count):
            curvature -= self.share[at] * mean_charge[at] * mean_charge[at]
        cdef float scale = min(max(<float>0.5 * excess / (max(curvature, 0) + <float>0.1), <float>-0.25), <float>0.35)
        if self.counts_moves:
            self.step_for_moves()
        for row in range(self.person_count):
            price = (self.price[self.people[row]] + self.steps[row]) * (1 + scale)
            self.price[self.people[row]] = min(max(price, LOWEST_PRICE), HIGHEST_PRICE)

    cdef void step_for_moves(self) noexcept nogil:
        cdef float mean, square, expected = 0, variance = 0, price = self.price[self.move_slot]
        cdef int row, at
        for at in range(self.node_count):
            mean = square = 0
            for row in range(self.person_count):
                mean += self.weight[row, at] * self.moves[row, at]
                square += self.weight[row, at] * self.moves[row, at] * self.moves[row, at]
            expected, variance = expected + mean, variance + square - mean * mean
        price += newton_step(price, expected - self.moves_left, variance)
        self.price[self.move_slot] = min(max(price, LOWEST_PRICE), HIGHEST_PRICE)

    cdef double settle(self, int steps, float spread) noexcept nogil:
        """The least soft slack met in so many steps; minus infinity if no balance follows."""
        cdef double least = INFINITY
        cdef int done
        for done in range(steps + 1):
            if not self.weigh(spread):
                return -INFINITY
            least = min(least, self.soft_slack)
            if done < steps:
                self.step()
        return least

    cdef void find_seconds(self) noexcept nogil:
        """For each node: who is cheapest, what the second charges, and the weights of all but the cheapest."""
        cdef float charge, move_price = self.move_price()
        cdef int row, at
        self.charge()
        for at in range(self.node_count):
            self.second[at], self.others[at], self.cheapest_person[at] = BARRED, 0, -1
        for row in range(self.person_count):
            for at in range(self.node_count):
                charge = self.price[self.people[row]] * self.time[row, at] + move_price * self.moves[row, at]
                charge += self.barrier[row, at]
                if self.cheapest_person[at] < 0 and charge <= self.cheapest[at]:
                    self.cheapest_person[at] = row
                else:
                    self.second[at] = min(self.second[at], charge)
                    self.others[at] += self.weight[row, at]

    cdef inline float hard_cost(self, int at, int without) noexcept nogil:
        """Of a node, if this row's person is no longer there."""
        return self.second[at] if self.cheapest_person[at] == without else self.cheapest[at]

    cdef inline float soft_cost(self, int at, int without) noexcept nogil:
        cdef float weights = self.others[at]
        if self.cheapest_person[at] == without:
            return self.second[at] if weights < <float>1e-30 else self.cheapest[at] - logarithm(weights)
        weights += 1 - (self.weight[without, at] if without >= 0 else 0)
        return self.cheapest[at] - logarithm(max(weights, 1))


cdef inline float newton_step(float price, float excess, float variance) noexcept nogil:
    cdef float step = <float>0.6 * excess / (max(variance, 0) + <float>0.01)
    return min(max(step, <float>-0.4 * price), <float>0.6 * price + <float>0.5)
