"""The exact search: depth first, station by station, with a memory of the states that have failed.

For each station it tries every set of tasks, then every staffing, and then looks for an order of work that fits. It
assumes nothing of the rules, so a load need not be maximal. Only these choices are left out, and none loses a balance:
- Operators without names are as few as will do, unless more of them on one unit could save a machine.
  People who are alike are called in by their numbers.
- A shared task gets as many units here as fit, since fewer would only burden the next station.
- Of the orders that fit, only one with the fewest moves goes on, for each number of machines. Two jobs in a row that
  share no operator and no arc are handed out in one order only.
- A station takes the earliest place that it may, or else one of today's at which some of its tasks stay.
"""

cimport cython
from libc.stdint cimport INT32_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from alb_ext.kernel._bits cimport add, has, remove
from alb_ext.kernel._budget cimport Budget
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
from alb_ext.solvers.stationwise._contents cimport Contents
from alb_ext.solvers.stationwise._frontier cimport Frontier

import numpy as np


cdef struct Progress:
    # The end of a state's key, after the tasks that are left, the people who are taken and the machines in use.
    int first_place  # that the next station may have
    int shared, units_left  # the task that goes on at the next station
    int moves, stations  # so far; 0 where they have no limit
    int spare


cdef struct Level:
    Station chosen  # its tasks, in the order of the graph
    Station station  # the same, in their order of work
    double work
    int most_machines[MOST_STOCKS]  # of each kind, that the order which is looked for may need


@cython.final
cdef class ExactSearch:
    cdef Evaluator evaluator
    cdef Graph graph
    cdef Contents contents
    cdef Budget budget
    cdef Frontier failed
    cdef int64_t work_limit
    cdef int most_operators, most_moves, most_stations
    cdef bint limits_moves, limits_stations, is_cut
    cdef const int[::1] twins
    cdef uint64_t[::1] key
    cdef uint64_t* taken_people
    cdef int* in_use
    cdef bint crews_bear_on_stock
    cdef Progress* progress
    cdef int[::1] waits_for, awaited_by
    cdef int operators, tasks_left, depth
    cdef double work_left
    cdef Level* levels
    cdef uint8_t[::1] level_memory
    cdef uint8_t[:, ::1] job_memory
    # While an order of work is looked for:
    cdef Station trial
    cdef uint8_t[::1] is_unordered
    cdef int fewest_moves

    def __cinit__(self, data, int64_t cycle, int operators, moves, stations, int64_t memory):
        cdef int size = data.graph.size, task_words = (size + 63) // 64, people_words = (len(data.names) + 63) // 64
        self.evaluator, self.graph, self.twins = Evaluator(data, cycle), data.graph, data.twins
        self.contents = self.evaluator.contents
        self.most_operators, self.limits_moves, self.limits_stations = operators, moves is not None, bool(stations)
        self.most_moves, self.most_stations = INT32_MAX - 1 if moves is None else moves, stations or operators
        cdef int before_progress = task_words + people_words + (len(data.stocks) + 1) // 2
        self.key = np.zeros(before_progress + sizeof(Progress) // 8, np.uint64)
        self.taken_people, self.in_use = &self.key[task_words], <int*>&self.key[task_words + people_words]
        self.progress = <Progress*>&self.key[before_progress]
        self.crews_bear_on_stock = self.evaluator.is_side_by_side and len(data.stocks) > 0
        self.failed = Frontier(self.key.shape[0], INT32_MAX // 4, memory)
        self.level_memory = np.zeros((operators + 1) * sizeof(Level), np.uint8)
        self.job_memory = np.zeros((3, (size + 2 * operators + 2) * sizeof(Job)), np.uint8)
        self.levels, self.trial.jobs = <Level*>&self.level_memory[0], <Job*>&self.job_memory[2, 0]
        self.levels.chosen.jobs, self.levels.station.jobs = <Job*>&self.job_memory[0, 0], <Job*>&self.job_memory[1, 0]
        self.waits_for = np.diff(self.graph.first_predecessor).astype(np.intc)
        self.awaited_by = np.diff(self.graph.first_successor).astype(np.intc)
        self.is_unordered = np.zeros(size, np.uint8)
        self.tasks_left, self.work_left, self.progress.shared = size, data.work.sum(), NO_TASK
        for task in range(size):
            add(&self.key[0], task)

    def run(self, int64_t work_limit, Budget budget not None):
        """The stations of a balance within the limits, or None; and whether it is proven that there is none."""
        cdef bint is_found
        cdef int[::1] numbers = np.zeros(4 * self.graph.size + 2 + self.evaluator.seat_count, np.intc)
        self.budget, self.work_limit = budget, budget.work + work_limit
        with nogil:
            is_found = self.open_station()
        if not is_found:
            return None, not self.is_cut
        stations = []
        for depth in range(self.depth):
            count = self.evaluator.write(&self.levels[<int>depth].station, &numbers[0])
            stations.append(np.asarray(numbers[:count]).tolist())
        return stations, False

    def order_for(self, int[::1] station not None, const int[::1] able not None, int64_t work_limit, Budget budget):
        """The station with its jobs in an order, and with crews of those `able`, that fit; or None."""
        cdef int at, seat_count = self.evaluator.seat_count
        self.budget, self.work_limit, self.evaluator.able, self.crews_bear_on_stock = budget, work_limit, able, False
        self.levels.station.place, self.levels.station.seats = station[0], station[1]
        for at in range(seat_count):
            self.levels.station.people[at] = station[2 + at]
        self.levels.chosen.length = (station.shape[0] - 2 - seat_count) // 4
        memcpy(self.levels.chosen.jobs, &station[2 + seat_count], self.levels.chosen.length * sizeof(Job))
        if not self.find_order():
            return None
        self.evaluator.write(&self.levels.station, &station[0])
        return np.asarray(station).tolist()

    cdef inline bint must_stop(self, int64_t work) noexcept nogil:
        self.is_cut |= self.budget.spend(work + self.evaluator.work) or self.budget.work > self.work_limit
        self.evaluator.work = 0
        return self.is_cut

    # Each of the following returns True once a whole line is found, and otherwise leaves the state as it was.

    cdef bint open_station(self) noexcept nogil:
        cdef Level* level = &self.levels[self.depth]
        cdef int shared = self.progress.shared
        if self.tasks_left == 0:
            return True
        if self.must_stop(20 + self.graph.size // 4) or self.is_hopeless() or self.has_failed_before():
            return False
        level.chosen.length, level.work = 0, 0
        if shared == NO_TASK:
            return self.choose_tasks(0)
        self.take(Job(shared, self.progress.units_left, 1, False))
        if self.choose_tasks(0):
            return True
        self.give_back()
        return self.choose_seats()  # the shared task runs through this station

    cdef bint is_hopeless(self) noexcept nogil:
        cdef int operators_left = self.most_operators - self.operators
        operators_left = min(operators_left, (self.most_stations - self.depth) * self.evaluator.seat_count)
        if operators_left <= 0 or not self.has_room(self.work_left, operators_left):
            return True
        if not self.evaluator.is_u and self.contents.earliest_due(&self.key[0]) < self.progress.first_place:
            return True
        return self.limits_moves and self.progress.moves + self.moves_to_come() > self.most_moves

    cdef inline bint has_room(self, double work, int operators) noexcept nogil:
        return work <= (operators + 1e-9 * self.most_operators) * self.evaluator.limit

    cdef int moves_to_come(self) noexcept nogil:
        """The tasks whose stations of today are all passed, or whose people of today are all taken."""
        cdef int task, at, home, moves = 0
        cdef bint may_stay
        for task in range(self.graph.size):
            may_stay = not has(&self.key[0], task)
            for at in range(self.evaluator.first_home[task], self.evaluator.first_home[task + 1]):
                home = self.evaluator.homes[at]
                if self.evaluator.counts_places:
                    may_stay |= home >= self.progress.first_place
                else:
                    may_stay |= not has(self.taken_people, home)
            moves += not may_stay
        return moves

    cdef bint has_failed_before(self) noexcept nogil:
        """With no more operators. Once the memory is full, new states are searched without being noted."""
        self.failed.was_cut = False
        return self.failed.offer(&self.key[0], -self.operators) == NULL and not self.failed.was_cut

    cdef bint choose_tasks(self, int first_rank) noexcept nogil:
        """The ranks go along the graph's order and, on a U-line, back along it for the return leg."""
        cdef int rank, task, size = self.graph.size
        cdef int operators = min(self.evaluator.seat_count, self.most_operators - self.operators)
        cdef bint is_returning
        for rank in range(first_rank, 2 * size if self.evaluator.is_u else size):
            is_returning = rank >= size
            task = self.graph.order[2 * size - 1 - rank if is_returning else rank]
            if (self.awaited_by[task] if is_returning else self.waits_for[task]) or not self.may_join(task):
                continue
            if not self.has_room(self.levels[self.depth].work + self.evaluator.least_work[task], operators):
                continue
            self.take(Job(task, self.evaluator.bundle, 1, is_returning))
            if self.choose_tasks(rank + 1):
                return True
            self.give_back()
            if self.is_cut:
                return False
        return not self.must_stop(size - first_rank // 2) and self.contents.open_groups == 0 and self.choose_seats()

    cdef inline bint may_join(self, int task) noexcept nogil:
        return has(&self.key[0], task) and (not self.contents.has_limits or self.contents.keeps_limits(task))

    cdef bint choose_seats(self) noexcept nogil:
        cdef Level* level = &self.levels[self.depth]
        cdef int seat, operators_left, seats = self.evaluator.next_seats(0)
        cdef bint fitted = False
        while seats and not (fitted and self.evaluator.person_count == 0 and not self.crews_bear_on_stock):
            operators_left = self.most_operators - self.operators - count_bits(seats)
            if operators_left < 0 or (self.evaluator.bundle == 1 and not self.has_room(self.work_left, operators_left)):
                return False
            level.station.seats = seats
            for seat in range(self.evaluator.seat_count):
                level.station.people[seat] = NOBODY
            if self.has_room(level.work, count_bits(seats)) and self.choose_people(0, 0, &fitted):
                return True
            seats = self.evaluator.next_seats(seats)
        return False

    cdef bint choose_people(self, int seat, int first_person, bint* fitted) noexcept nogil:
        """Only the two sides differ, so elsewhere people are seated in the order of their numbers."""
        cdef Station* station = &self.levels[self.depth].station
        cdef int person
        if seat == self.evaluator.seat_count or self.evaluator.person_count == 0:
            return self.choose_machines(0, fitted)
        if not station.seats >> seat & 1:
            return self.choose_people(seat + 1, first_person, fitted)
        for person in range(first_person, self.evaluator.person_count):
            if has(self.taken_people, person):
                continue
            if self.twins[person] != NOBODY and not has(self.taken_people, self.twins[person]):
                continue
            station.people[seat] = person
            add(self.taken_people, person)
            if self.choose_people(seat + 1, 0 if self.evaluator.is_two_sided else person + 1, fitted):
                return True
            remove(self.taken_people, person)
            if self.must_stop(2):
                break
        station.people[seat] = NOBODY
        return False

    cdef bint choose_machines(self, int kind, bint* fitted) noexcept nogil:
        """Where operators work side by side, how many of them may use each kind."""
        cdef Level* level = &self.levels[self.depth]
        cdef int at, count, is_needed = False
        if not self.crews_bear_on_stock or kind == self.evaluator.stocks.shape[0]:
            return self.choose_order(fitted)
        for at in range(level.chosen.length):
            is_needed |= self.evaluator.machines[level.chosen.jobs[at].task] >> kind & 1
        cdef int most = min(count_bits(level.station.seats), self.evaluator.stocks[kind] - self.in_use[kind])
        for count in range(is_needed, is_needed * most + 1):
            level.most_machines[kind] = count
            if self.choose_machines(kind + 1, fitted):
                return True
        return False

    cdef bint needs_too_many_machines(self, const Station* station) noexcept nogil:
        cdef int kind
        cdef int needed[MOST_STOCKS]
        for kind in range(self.evaluator.stocks.shape[0]):
            needed[kind] = 0
        self.evaluator.count_machines(station, needed, 1)
        for kind in range(self.evaluator.stocks.shape[0]):
            if needed[kind] > self.levels[self.depth].most_machines[kind]:
                return True
        return False

    cdef bint choose_order(self, bint* fitted) noexcept nogil:
        cdef Level* level = &self.levels[self.depth]
        cdef int task
        if not self.find_order():
            return False
        fitted[0] = True
        if self.evaluator.bundle > 1:
            for task in range(self.graph.size):
                if self.may_share(task) and self.share(task):
                    return True
        return level.chosen.length > 0 and self.choose_place(NO_TASK, 0)

    cdef inline bint may_share(self, int task) noexcept nogil:
        if self.progress.shared != NO_TASK and self.levels[self.depth].chosen.length == 0:
            return task == self.progress.shared
        return self.evaluator.is_divisible[task] and self.waits_for[task] == 0 and self.may_join(task)

    cdef bint share(self, int task) noexcept nogil:
        """The station begins this task, and the next goes on with it."""
        cdef Station* station = &self.levels[self.depth].station
        cdef int units = self.progress.units_left if task == self.progress.shared else self.evaluator.bundle
        cdef int low = 0, high = units
        cdef Job* job = &station.jobs[station.length]
        job[0] = Job(task, units, 1, False)
        station.length += 1
        while low < high:
            job.units = (low + high + 1) // 2
            if self.evaluator.fits(station, True):
                low = job.units
            else:
                high = job.units - 1
        job.units = low
        if 0 < low < units:  # where all of it fits, it is among the whole tasks
            self.work_left -= self.evaluator.work_of(job)
            if self.choose_place(task, units - low):
                return True
            self.work_left += self.evaluator.work_of(job)
        station.length -= 1
        return False

    cdef bint choose_place(self, int shared, int units_left) noexcept nogil:
        cdef Station* station = &self.levels[self.depth].station
        cdef int at, place, earliest = self.evaluator.earliest_place(station, self.progress.first_place)
        if earliest == NO_PLACE:
            return False
        if self.evaluator.counts_places and self.limits_moves:
            for place in range(max(earliest + 1, self.progress.first_place), self.last_home(station) + 1):
                station.place, at = place, 0
                while at < station.length and self.contents.allows(station.jobs[at].task, place):
                    at += 1
                if at == station.length and self.evaluator.moves(station) < at and self.go_on(shared, units_left):
                    return True
        station.place = earliest
        return self.go_on(shared, units_left)

    cdef int last_home(self, const Station* station) noexcept nogil:
        cdef int at, home, task, last = -1
        for at in range(station.length):
            task = station.jobs[at].task
            for home in range(self.evaluator.first_home[task], self.evaluator.first_home[task + 1]):
                last = max(last, self.evaluator.homes[home])
        return last

    cdef bint go_on(self, int shared, int units_left) noexcept nogil:
        """To the next station."""
        cdef Level* level = &self.levels[self.depth]
        cdef Progress before = self.progress[0]
        cdef int at, operators = count_bits(level.station.seats)
        cdef int moves = before.moves + self.evaluator.moves(&level.station) if self.limits_moves else 0
        if moves > self.most_moves:
            return False
        self.progress[0] = Progress(before.first_place, shared, units_left, moves, 0, 0)
        self.progress.stations = before.stations + self.limits_stations
        if self.contents.has_places or self.evaluator.counts_places:
            self.progress.first_place = max(before.first_place, level.station.place + 1)
        for at in range(level.chosen.length):
            self.contents.remove(level.chosen.jobs[at].task)
        (level + 1).chosen.jobs = level.chosen.jobs + level.chosen.length
        (level + 1).station.jobs = level.station.jobs + level.station.length
        self.operators, self.depth = self.operators + operators, self.depth + 1
        self.evaluator.count_machines(&level.station, self.in_use, 1)
        if self.evaluator.lacking_machines(self.in_use) == 0 and self.open_station():
            return True
        self.evaluator.count_machines(&level.station, self.in_use, -1)
        self.operators, self.depth, self.progress[0] = self.operators - operators, self.depth - 1, before
        for at in range(level.chosen.length):
            self.contents.add(level.chosen.jobs[at].task)
        return False

    # The tasks of a station

    cdef void take(self, Job job) noexcept nogil:
        cdef Station* chosen = &self.levels[self.depth].chosen
        chosen.jobs[chosen.length], chosen.length = job, chosen.length + 1
        remove(&self.key[0], job.task)
        self.contents.add(job.task)
        self.count(&job, 1)

    cdef void give_back(self) noexcept nogil:
        cdef Station* chosen = &self.levels[self.depth].chosen
        chosen.length -= 1
        add(&self.key[0], chosen.jobs[chosen.length].task)
        self.contents.remove(chosen.jobs[chosen.length].task)
        self.count(&chosen.jobs[chosen.length], -1)

    cdef void count(self, const Job* job, int change) noexcept nogil:
        cdef int arc, task = job.task
        self.tasks_left -= change
        self.work_left -= change * self.evaluator.work_of(job)
        self.levels[self.depth].work += change * self.evaluator.work_of(job)
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            self.waits_for[self.graph.successors[arc]] -= change
        for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
            self.awaited_by[self.graph.predecessors[arc]] -= change

    # Their order of work

    cdef bint find_order(self) noexcept nogil:
        """Fills in the station's jobs, and returns whether they fit."""
        cdef Level* level = &self.levels[self.depth]
        cdef Job* jobs = self.trial.jobs
        cdef int at
        level.station.length = level.chosen.length
        if not self.evaluator.has_order:
            memcpy(level.station.jobs, level.chosen.jobs, level.chosen.length * sizeof(Job))
            return self.evaluator.fits(&level.station, True)
        self.trial = level.station
        self.trial.jobs, self.trial.length, self.fewest_moves = jobs, 0, INT32_MAX
        for at in range(level.chosen.length):
            self.is_unordered[level.chosen.jobs[at].task] = 1 + level.chosen.jobs[at].is_returning
        self.extend_order()
        for at in range(level.chosen.length):
            self.is_unordered[level.chosen.jobs[at].task] = 0
        return self.fewest_moves < INT32_MAX and not self.is_cut

    cdef bint extend_order(self) noexcept nogil:
        """Returns True once no other order need be tried."""
        cdef Level* level = &self.levels[self.depth]
        cdef bint is_complete = self.trial.length == level.chosen.length
        cdef bint order_bears_on_moves = self.limits_moves and self.evaluator.counts_hands
        cdef int at, crew, moves = 0
        cdef Job job
        if order_bears_on_moves and self.evaluator.is_side_by_side:
            moves = self.evaluator.moves(&self.trial)
        if self.must_stop(level.chosen.length):
            return True
        if moves >= self.fewest_moves or not self.evaluator.fits(&self.trial, is_complete):
            return False
        if self.crews_bear_on_stock and self.needs_too_many_machines(&self.trial):
            return False
        if is_complete:
            memcpy(level.station.jobs, self.trial.jobs, self.trial.length * sizeof(Job))
            self.fewest_moves = moves
            return moves == 0
        for at in range(level.chosen.length):
            job = level.chosen.jobs[at]
            if not self.is_ready(job.task):
                continue
            self.is_unordered[job.task] = 0
            for crew in range(1, self.evaluator.last_crew(self.trial.seats) + 1):
                job.crew = crew
                if self.evaluator.suits(crew, job.task, self.trial.seats) and not self.is_tried_the_other_way(&job):
                    self.trial.jobs[self.trial.length] = job
                    self.trial.length += 1
                    if self.extend_order():
                        return True
                    self.trial.length -= 1
            self.is_unordered[job.task] = 1 + job.is_returning
        return False

    cdef inline bint is_ready(self, int task) noexcept nogil:
        """`is_unordered` holds each task's leg, and an arc orders two tasks only on the same one."""
        cdef int arc
        for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
            if self.is_unordered[self.graph.predecessors[arc]] == self.is_unordered[task]:
                return False
        return self.is_unordered[task] != 0

    cdef inline bint is_tried_the_other_way(self, const Job* job) noexcept nogil:
        if self.trial.length == 0:
            return False
        cdef const Job* last = &self.trial.jobs[self.trial.length - 1]
        cdef int arc
        for arc in range(self.graph.first_predecessor[job.task], self.graph.first_predecessor[job.task + 1]):
            if self.graph.predecessors[arc] == last.task:
                return False
        return last.crew & job.crew == 0 and job.task < last.task
