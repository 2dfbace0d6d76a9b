"""What a station needs, under every rule: time by person, then share, then set-ups and waiting, model and margin."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint64_t

from alb_ext.solvers.stationwise._contents cimport Contents

import numpy as np


@cython.final
cdef class Evaluator:
    def __cinit__(self, data, int64_t cycle):
        line = data.line
        self.graph, self.contents, self.size = data.graph, Contents(data.rules), data.graph.size
        self.seat_count, self.person_count, self.bundle = line.operators_a_station, len(data.names), line.bundle
        self.is_side_by_side, self.is_two_sided, self.is_u = line.works_side_by_side, data.is_two_sided, line.is_u
        self.times, self.own_times, self.slowness = data.times, data.own_times, data.slowness
        self.model_count, self.peak, self.z, self.variances = len(data.times), data.peak, data.z, data.variances
        self.kinds, self.changes, self.column_count = data.kinds, data.changes, len(data.changes)
        self.class_of, self.forward, self.back = data.class_of, data.forward, data.back
        self.has_pairs = len(data.forward) > 1
        self.has_setups = self.has_pairs or self.column_count > 0
        self.has_order = self.has_setups or self.is_side_by_side
        self.crews, self.able, self.is_divisible, self.least_work = data.crews, data.able, data.is_divisible, data.work
        self.counts_hands = line.counts_moves and not line.is_rebalancing
        self.counts_places = line.is_rebalancing
        self.does_today, (self.first_home, self.homes) = data.does_today, data.homes
        self.has_machine_times, self.machine_times = line.machine_times is not None, data.machine_times
        self.machines, self.stocks = data.machines, data.stocks
        self.end_of = np.zeros(self.size)
        self.leeway, self.slack = data.leeway, data.slack
        self.set_cycle(cycle)

    cdef void set_cycle(self, int64_t cycle) noexcept nogil:
        self.limit = max((cycle + self.leeway) * (1 + self.slack), 0.5)

    cdef double pace(self, const Station* station, bint is_complete) noexcept nogil:
        """The cycle time that the station needs. For a schedule, it is exact only as to whether it passes the limit.

        Unless the station `is_complete`, this is a bound that more jobs at its end can only raise.
        """
        cdef double own, pace = 0
        cdef int model
        self.unable = 0
        for model in range(self.model_count - 1, -1, -1):  # the mean comes last, and leaves its figures
            if self.is_side_by_side:
                own = self.side_by_side(station, model, is_complete)
                own = max(own, self.machine_cycle)
            else:
                own = self.in_turn(station, model, is_complete)
            pace = max(pace, own if model == MEAN else own / self.peak)
        self.work += 4 + self.model_count * station.length * (2 + 2 * self.has_order + 2 * self.is_side_by_side)
        return pace

    # Operators who take units in turn, or one alone

    cdef double in_turn(self, const Station* station, int model, bint is_complete) noexcept nogil:
        """They add up their outputs."""
        cdef int seat, turns = max(count_bits(station.seats), 1)
        cdef double need, output = 0
        cdef bint is_instant = False
        if self.person_count == 0 or turns == 1:
            return self.round_of(station, model, station.people[0], is_complete) / turns
        for seat in range(turns):
            need = self.round_of(station, model, station.people[seat], is_complete)
            is_instant |= need == 0
            output += 1 / need if need else 0
        return 0 if is_instant else 1 / output

    cdef double round_of(self, const Station* station, int model, int person, bint is_complete) noexcept nogil:
        cdef double part, time, slowness, own_variance = 0, load = 0, variance = 0, machine = 0
        cdef int at, task
        if self.has_setups:
            self.take_seats(station, model, is_complete)
        for at in range(station.length):
            task = station.jobs[at].task
            if self.is_skipped(model, task):
                continue
            part = 1 if self.bundle == 1 else <double>station.jobs[at].units / self.bundle
            time = part * self.time_of(model, person, task)
            load += time
            if self.has_setups:
                load += self.setup_before(&self.seats[0], task)
            if self.z:
                slowness = 1 if person == NOBODY else self.slowness[person, task]
                own_variance = part * slowness * slowness * self.variances[task]
                variance += own_variance
            if self.machine_time(model, task):
                machine = max(machine, time + part * self.machine_time(model, task) + self.z * sqrt(own_variance))
        return max(load + self.z * sqrt(variance) if variance else load, machine)

    # Operators who work side by side

    cdef double side_by_side(self, const Station* station, int model, bint is_complete) noexcept nogil:
        """An operator whose return runs into the next cycle begins that much later, which may delay the others."""
        cdef double begin[MOST_SEATS]
        cdef double last_end, span, first_span = 0, limit = self.limit if model == MEAN else self.limit * self.peak
        cdef int seat, attempt, unable = self.unable
        cdef const Seat* own
        for seat in range(self.seat_count):
            begin[seat] = 0
        for attempt in range(count_bits(station.seats) + 1):  # no chain of delays passes through one return twice
            self.unable = unable
            span = last_end = self.hand_out(station, model, is_complete, begin)
            for seat in range(self.seat_count):
                own = &self.seats[seat]
                if own.has_begun:
                    span = max(span, own.free + own.comeback - own.began)
                    begin[seat] = max(begin[seat], own.free + own.comeback - limit)
            first_span = span if attempt == 0 else first_span
            if span <= limit * (1 + 4e-16):
                return min(span, limit * (1 - 4e-16))
            if last_end > limit:
                break
        return first_span

    cdef double hand_out(self, const Station* station, int model, bint is_complete, const double* begin) noexcept nogil:
        """Each job starts as early as it can. Returns when the last ends."""
        cdef double start, time, setup, last_end = 0
        cdef int at, arc, seat, task, crew
        cdef Seat* own
        self.take_seats(station, model, is_complete)
        self.machine_cycle = 0
        for at in range(station.length):
            task, start, time = station.jobs[at].task, 0, 0
            crew = 0 if self.is_skipped(model, task) else station.jobs[at].crew
            for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
                start = max(start, self.end_of[self.graph.predecessors[arc]])
            for seat in range(self.seat_count):
                if crew >> seat & 1:
                    own = &self.seats[seat]
                    if own.has_begun:
                        setup = self.setup_before(own, task)
                        start = max(start, own.free + setup)
                    else:
                        setup = own.comeback = self.setup_before(own, task)
                        start, own.began = max(start, begin[seat]), -1
                    own.busy += setup
                    time = max(time, self.time_of(model, station.people[seat], task))  # the slowest sets the pace
            if crew and self.machine_time(model, task):
                self.machine_cycle = max(self.machine_cycle, time + self.machine_time(model, task))
            self.end_of[task] = start + time
            last_end = max(last_end, start + time)
            for seat in range(self.seat_count):
                if crew >> seat & 1:
                    own = &self.seats[seat]
                    own.free, own.busy = start + time, own.busy + time
                    if own.began < 0:
                        own.began = start
        for at in range(station.length):
            self.end_of[station.jobs[at].task] = 0
        self.waiting = 0
        for seat in range(self.seat_count):
            own = &self.seats[seat]
            self.busy[seat] = own.busy
            self.waiting += own.free + own.comeback - own.busy
        return last_end

    # Set-ups

    cdef void take_seats(self, const Station* station, int model, bint is_complete) noexcept nogil:
        """At a complete station, each operator begins as they ended the unit before."""
        cdef int at, seat, column, task, seat_count = self.seat_count if self.is_side_by_side else 1
        cdef Seat* own
        for seat in range(seat_count):
            own = &self.seats[seat]
            own.last, own.has_begun = NO_TASK, False
            own.began = own.free = own.busy = own.comeback = 0
            for column in range(self.column_count):
                own.held[column] = 0
        if not (is_complete and self.has_setups):
            return
        for at in range(station.length):
            task = station.jobs[at].task
            for seat in range(seat_count):
                if station.jobs[at].crew >> seat & 1 and not self.is_skipped(model, task):
                    self.seats[seat].last = task
                    for column in range(self.column_count):
                        if self.kinds[task, column]:
                            self.seats[seat].held[column] = self.kinds[task, column]

    cdef double setup_before(self, Seat* seat, int task) noexcept nogil:
        """The operator takes up the task. They keep the last value of a column over a task that has none."""
        cdef double setup = 0
        cdef int column, kind
        if self.has_pairs and seat.last != NO_TASK:
            if seat.has_begun:
                setup = self.forward[self.class_of[seat.last], self.class_of[task]]
            else:
                setup = self.back[self.class_of[seat.last], self.class_of[task]]
        for column in range(self.column_count):
            kind = self.kinds[task, column]
            if kind and seat.held[column] and kind != seat.held[column]:
                setup += self.changes[column]
            if kind:
                seat.held[column] = kind
        seat.last, seat.has_begun = task, True
        return setup

    # What has nothing to do with time

    cdef int clashes(self, const Station* station) noexcept nogil:
        """How many rules on its contents and its place it breaks. `contents` must be empty."""
        cdef int at, found = 0
        if not (self.contents.has_limits or self.contents.has_places):
            return 0
        for at in range(station.length):
            found += not self.contents.admits(station.jobs[at].task, station.place)
            self.contents.add(station.jobs[at].task)
        found += self.contents.open_groups
        for at in range(station.length):
            self.contents.remove(station.jobs[at].task)
        self.work += 6 * station.length
        return found

    cdef int earliest_place(self, const Station* station, int first) noexcept nogil:
        """From `first` on, that all its tasks allow; or NO_PLACE. Among today's stations, NEW comes before any."""
        cdef int at, place = NEW if self.counts_places else first
        while place < max(self.contents.opens.shape[0], first + 1):
            at = 0
            while at < station.length and self.contents.allows(station.jobs[at].task, place):
                at += 1
            if at == station.length:
                return place
            place = max(place + 1, first)
        return NO_PLACE

    cdef int moves(self, const Station* station) noexcept nogil:
        """The pairs of a task and its station, or its person, that are new."""
        cdef int at, seat, seats, task, found = 0
        if self.counts_hands or self.counts_places:
            for at in range(station.length):
                task = station.jobs[at].task
                if self.counts_places:
                    found += not self.is_at_home(task, station.place)
                    continue
                seats = station.jobs[at].crew if self.is_side_by_side else station.seats
                for seat in range(self.seat_count):
                    if seats >> seat & 1:
                        found += station.people[seat] == NOBODY or not self.does_today[station.people[seat], task]
        return found

    cdef void count_machines(self, const Station* station, int* in_use, int change) noexcept nogil:
        """Adds those of each kind that its operators need, for a change of 1; or takes them away, for -1."""
        cdef int at, kind, users, all_seats = max(station.seats, 1)
        cdef uint64_t kinds = 0
        if self.stocks.shape[0]:
            for at in range(station.length):
                kinds |= self.machines[station.jobs[at].task]
        for kind in range(self.stocks.shape[0]):
            if kinds >> kind & 1:
                users = 0 if self.is_side_by_side else all_seats
                if self.is_side_by_side:
                    for at in range(station.length):
                        if self.machines[station.jobs[at].task] >> kind & 1:
                            users |= station.jobs[at].crew
                in_use[kind] += change * count_bits(users)

    cdef int write(self, const Station* station, int* numbers) noexcept nogil:
        """As data.py describes. Returns how many numbers that took."""
        cdef int at, count = 2 + self.seat_count
        numbers[0], numbers[1] = station.place, station.seats
        for at in range(self.seat_count):
            numbers[2 + at] = station.people[at]
        for at in range(station.length):
            (<Job*>(numbers + count))[at] = station.jobs[at]
        return count + 4 * station.length
