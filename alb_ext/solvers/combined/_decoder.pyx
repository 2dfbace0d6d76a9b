"""Builds a line from a sequence, station by station. With people, the sequence has a node for each of them too.

A station is filled for each set of seats that it may use, and the fill with the most work for each operator is kept.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memset

from alb_ext.kernel._graph cimport Graph
from alb_ext.solvers.combined._evaluator cimport (
    MOST_STOCKS,
    NO_PLACE,
    NO_TASK,
    NOBODY,
    Evaluator,
    Job,
    Station,
    count_bits,
)
from alb_ext.solvers.stationwise._cutting cimport Cutting

import numpy as np


@cython.final
cdef class CombinedDecoder(Cutting):
    cdef public int choices  # how many people may try to begin each station
    cdef Evaluator evaluator
    cdef Graph graph
    cdef int size, most_stations, most_moves
    cdef bint may_skip  # whether any ready task may come next, or only the next of the sequence
    cdef int[::1] order, free_people, sequence
    cdef int[::1] waits_for, awaited_by  # a task's predecessors, and its successors, that are not placed
    cdef int[::1] units_left
    cdef int64_t[::1] refused_at  # the trial in which a task did not fit
    cdef int64_t trial
    cdef int free_count, first_place, front, back, shared
    cdef Station station, best
    cdef double best_yield
    cdef uint8_t[:, ::1] job_memory

    def __cinit__(self, data, cycle, shortest, operator_limit):
        line = data.line
        self.evaluator, self.size, self.choices = Evaluator(data, cycle), data.graph.size, 1
        self.graph = data.graph
        self.most_stations = line.most_stations or self.ceiling
        self.most_moves = -1 if line.most_moves is None else line.most_moves
        self.order, self.free_people, self.sequence, self.waits_for, self.awaited_by, self.units_left = np.zeros(
            (6, self.size + len(data.names) + 1), np.intc
        )
        self.refused_at = np.zeros(self.size, np.int64)
        self.job_memory = np.zeros((2, (self.size + 1) * sizeof(Job)), np.uint8)
        self.station.jobs, self.best.jobs = <Job*>&self.job_memory[0, 0], <Job*>&self.job_memory[1, 0]
        stations = min(self.ceiling, self.size * line.bundle)
        self.record = np.zeros(4 * self.size + (7 + line.operators_a_station) * stations, np.intc)

    def built(self, const int[::1] order not None):
        """The stations when each takes the most urgent ready task that fits; or None if a rule is broken."""
        with nogil:
            self.may_skip = True
            self.cut_afresh(&order[0])
            self.may_skip = False
        return self.recorded_stations()

    def work_done(self):
        return self.evaluator.work

    cdef const int* fill(self, const int* order, int64_t capacity) noexcept nogil:
        self.cycle, self.may_skip, self.work = capacity if self.operator_limit else self.loosest, True, 0
        self.cut_afresh(order)
        self.may_skip = False
        return &self.sequence[0]

    cdef void cut(self, const int* sequence) noexcept nogil:
        cdef int stations = 0, moves = 0
        cdef int64_t work_before = self.evaluator.work
        cdef int in_use[MOST_STOCKS]
        memset(in_use, 0, self.evaluator.stocks.shape[0] * sizeof(int))
        self.begin(sequence)
        while self.front <= self.back:
            self.best_yield, self.best.length = -1, 0
            if self.operators < self.ceiling:
                self.try_every_staffing()
            if self.best.length == 0:
                self.leave_a_task_undone()
                continue
            moves += self.close_best()
            stations += 1
            self.evaluator.count_machines(&self.best, in_use, 1)
        self.breaches += max(stations - self.most_stations, 0) + self.evaluator.lacking_machines(in_use)
        if self.most_moves >= 0:
            self.breaches += max(moves - self.most_moves, 0)
        self.work += self.evaluator.work - work_before

    cdef void begin(self, const int* sequence) noexcept nogil:
        cdef int at, node, count = 0
        self.evaluator.set_cycle(self.cycle)
        self.free_count, self.first_place, self.front, self.back, self.shared = 0, 0, 0, self.size - 1, NO_TASK
        for at in range(self.size + self.evaluator.person_count):
            node = sequence[at]
            if node >= self.size:
                self.sequence[self.size + self.free_count] = node
                self.free_people[self.free_count], self.free_count = node - self.size, self.free_count + 1
                continue
            self.order[count], count = node, count + 1
            self.waits_for[node] = self.graph.predecessor_counts[node]
            self.awaited_by[node] = self.graph.first_successor[node + 1] - self.graph.first_successor[node]
            self.units_left[node] = self.evaluator.bundle

    # One station

    cdef void try_every_staffing(self) noexcept nogil:
        """The people are the next that are free, from the first of them who can begin some work."""
        cdef int seats, seat, taken, first = 0, successes = 0
        cdef bint has_people = self.evaluator.person_count > 0, has_begun
        while successes < self.choices and first < (self.free_count if has_people else 1):
            seats, has_begun = self.evaluator.next_seats(0), False
            while seats and (count_bits(seats) <= self.free_count or not has_people):
                self.station.seats, taken = seats, 0
                for seat in range(self.evaluator.seat_count):
                    self.station.people[seat] = NOBODY
                    if has_people and seats >> seat & 1:
                        self.station.people[seat] = self.free_people[(first + taken) % self.free_count]
                        taken += 1
                has_begun |= self.try_filling()
                seats = self.evaluator.next_seats(seats)
            first, successes = first + 1, successes + has_begun

    cdef bint try_filling(self) noexcept nogil:
        """First the rest of a shared task, then whole tasks on each leg, and last a part of one more."""
        cdef int at
        self.station.length, self.trial = 0, self.trial + 1
        if self.shared == NO_TASK or (self.add(self.shared, False, 0, True) and self.units_left[self.shared] == 0):
            self.add_whole_tasks(False)
            self.trial += 1
            if self.evaluator.is_u:
                self.add_whole_tasks(True)
            elif self.evaluator.bundle > 1:
                self.add_a_part()
        for at in range(self.station.length):
            self.count(&self.station.jobs[at], -1)
            self.evaluator.contents.remove(self.station.jobs[at].task)
        return self.station.length > 0

    cdef void add_whole_tasks(self, bint is_returning) noexcept nogil:
        """The return leg is filled from its end, so each task goes before those that were added before it."""
        cdef int task = self.next_task(is_returning), outward = self.station.length
        while task != NO_TASK:
            self.add(task, is_returning, outward if is_returning else self.station.length, False)
            task = self.next_task(is_returning)

    cdef void add_a_part(self) noexcept nogil:
        cdef int task = self.next_task(False)
        while task != NO_TASK and not self.add(task, False, self.station.length, True):
            task = self.next_task(False)

    cdef int next_task(self, bint is_returning) noexcept nogil:
        cdef int step, task, waiting, found = NO_TASK
        # A priority order has the most urgent task first, for either leg. A sequence has the return leg last.
        cdef bint is_from_the_end = is_returning and not self.may_skip
        for step in range(self.placed_ahead(is_from_the_end), self.size):
            task = self.order[self.size - 1 - step if is_from_the_end else step]
            waiting = self.awaited_by[task] if is_returning else self.waits_for[task]
            if self.units_left[task] and not waiting and self.refused_at[task] != self.trial:
                found = task
            if found != NO_TASK or (self.units_left[task] and not self.may_skip):
                break
        self.evaluator.work += self.size // 4 if self.may_skip else 2
        return found

    cdef inline int placed_ahead(self, bint is_from_the_end) noexcept nogil:
        """So many tasks at that end of the order are known to be placed."""
        if self.may_skip:
            return 0
        return self.size - 1 - self.back if is_from_the_end else self.front

    cdef bint add(self, int task, bint is_returning, int position, bint may_divide) noexcept nogil:
        """With as many units as fit. Returns whether any did."""
        cdef Job* jobs = self.station.jobs
        cdef int at
        self.refused_at[task] = self.trial
        if self.evaluator.contents.has_limits and not self.evaluator.contents.keeps_limits(task):
            return False
        for at in range(self.station.length, position, -1):
            jobs[at] = jobs[at - 1]
        jobs[position] = Job(task, self.units_left[task], 1, is_returning)
        self.station.length += 1
        self.station.place = self.evaluator.earliest_place(&self.station, self.first_place)
        if self.station.place != NO_PLACE and (
            self.find_crew(&jobs[position]) or (may_divide and self.find_units(&jobs[position]))
        ):
            self.count(&jobs[position], 1)
            self.evaluator.contents.add(task)
            self.consider()
            return True
        self.station.length -= 1
        for at in range(position, self.station.length):
            jobs[at] = jobs[at + 1]
        return False

    cdef bint find_crew(self, Job* job) noexcept nogil:
        """That which leaves the operators the most time."""
        cdef double taken, least = 0
        cdef int crew, seat, best = 0
        for crew in range(1, self.evaluator.last_crew(self.station.seats) + 1):
            job.crew = crew
            if self.evaluator.suits(crew, job.task, self.station.seats) and self.evaluator.fits(&self.station, True):
                taken = self.evaluator.waiting
                for seat in range(self.evaluator.seat_count):
                    taken += self.evaluator.busy[seat]
                if best == 0 or taken < least:
                    best, least = crew, taken
        job.crew = max(best, 1)
        return best != 0

    cdef bint find_units(self, Job* job) noexcept nogil:
        cdef int low = 0, high = job.units - 1 if self.evaluator.is_divisible[job.task] else 0
        while low < high:
            job.units = (low + high + 1) // 2
            if self.evaluator.fits(&self.station, True):
                low = job.units
            else:
                high = job.units - 1
        job.units = low
        return low > 0

    cdef void count(self, const Job* job, int change) noexcept nogil:
        """The job is placed, for a change of 1, or taken back, for -1."""
        cdef int arc, task = job.task
        cdef bint was_done = self.units_left[task] == 0
        self.units_left[task] -= change * job.units
        if was_done or self.units_left[task] == 0:
            for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
                self.waits_for[self.graph.successors[arc]] -= change
            for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
                self.awaited_by[self.graph.predecessors[arc]] -= change

    cdef void consider(self) noexcept nogil:
        """The station as it is now. One that leaves a group open is the last resort."""
        cdef Job* jobs = self.best.jobs
        cdef double work = 1
        cdef int at, seats = 0
        for at in range(self.station.length):
            work += self.evaluator.work_of(&self.station.jobs[at])
            seats |= self.station.jobs[at].crew
        if not self.evaluator.is_side_by_side:
            seats = self.station.seats
        work = 0 if self.evaluator.contents.open_groups else work / count_bits(seats)
        if work > self.best_yield or (work == self.best_yield and self.station.length > self.best.length):
            self.best_yield, self.best = work, self.station
            self.best.jobs, self.best.seats = jobs, seats
            memcpy(jobs, self.station.jobs, self.station.length * sizeof(Job))

    # The line

    cdef int close_best(self) noexcept nogil:
        """Returns its moves."""
        cdef int at, seat, operators = count_bits(self.best.seats)
        cdef double pace = min(self.evaluator.pace(&self.best, True), <double>self.cycle)
        self.shared = NO_TASK
        for at in range(self.best.length):
            self.count(&self.best.jobs[at], 1)
            if self.units_left[self.best.jobs[at].task]:
                self.shared = self.best.jobs[at].task
            elif not self.best.jobs[at].is_returning:
                self.sequence[self.front], self.front = self.best.jobs[at].task, self.front + 1
        for at in range(self.best.length - 1, -1, -1):
            if self.best.jobs[at].is_returning:
                self.sequence[self.back], self.back = self.best.jobs[at].task, self.back - 1
        for seat in range(self.evaluator.seat_count):
            if not self.best.seats >> seat & 1:
                self.best.people[seat] = NOBODY
            elif self.best.people[seat] != NOBODY:
                self.call_away(self.best.people[seat])
        if self.evaluator.counts_places and self.most_moves >= 0:
            self.move_to_the_best_home()
        self.first_place = max(self.first_place, self.best.place + 1)
        self.record[self.recorded] = self.evaluator.write(&self.best, &self.record[self.recorded + 1])
        self.recorded += 1 + self.record[self.recorded]
        self.breaches += self.best_yield == 0
        self.operators, self.fullest = self.operators + operators, max(self.fullest, <int64_t>(pace + 0.5))
        self.squares += operators * (self.cycle - pace) * (self.cycle - pace)
        return self.evaluator.moves(&self.best)

    cdef void move_to_the_best_home(self) noexcept nogil:
        cdef int at, home, task, best_place = self.best.place, fewest = self.evaluator.moves(&self.best)
        for at in range(self.best.length):
            task = self.best.jobs[at].task
            for home in range(self.evaluator.first_home[task], self.evaluator.first_home[task + 1]):
                self.best.place = self.evaluator.homes[home]
                if self.best.place >= self.first_place and self.evaluator.moves(&self.best) < fewest:
                    if self.evaluator.clashes(&self.best) == 0:
                        best_place, fewest = self.best.place, self.evaluator.moves(&self.best)
        self.best.place = best_place

    cdef void call_away(self, int person) noexcept nogil:
        cdef int at, kept = 0
        for at in range(self.free_count):
            self.free_people[kept] = self.free_people[at]
            kept += self.free_people[at] != person
        self.free_count = kept

    cdef void leave_a_task_undone(self) noexcept nogil:
        self.trial += 1
        cdef int task = self.next_task(False) if self.shared == NO_TASK else self.shared
        cdef Job job = Job(task, self.units_left[task], 1, False)
        self.count(&job, 1)
        self.sequence[self.front], self.front = task, self.front + 1
        self.shared, self.breaches = NO_TASK, self.breaches + 1
