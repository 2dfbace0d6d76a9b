cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t

from alb_ext.kernel._graph cimport Graph
from alb_ext.solvers.stationwise._contents cimport Contents


cdef extern from *:
    int count_bits "__builtin_popcount"(unsigned int word) noexcept nogil


cdef enum:
    MOST_SEATS = 20
    MOST_COLUMNS = 20  # of set-ups by kind
    MOST_STOCKS = 60
    NOBODY = -1
    NO_TASK = -1
    NEW = -1  # the place of a station that is not one of today's
    NO_PLACE = -2
    MEAN = 0  # the first row of times. Those of the models follow it


cdef struct Job:
    # A task, or some units of it, at one station.
    int task, units
    int crew  # its seats, as bits; 1 where operators take units in turn
    bint is_returning


cdef struct Station:
    Job* jobs  # in the order in which they are handed out
    int length
    int seats  # as bits: the operators who work side by side, or those who take units in turn
    int place
    int people[MOST_SEATS]


cdef struct Seat:
    # One operator, during a pass over a station's jobs.
    int last  # their task before this one
    bint has_begun
    double began, free, busy
    double comeback  # the set-up from their last task to their first
    int held[MOST_COLUMNS]  # the last value in each column of set-ups; 0 for none


@cython.final
cdef class Evaluator:
    # What a station needs: the compiled twin of model/evaluation.py. Times are in the ticks of data.py.
    cdef Graph graph
    cdef Contents contents
    cdef int size, seat_count, person_count, bundle, model_count, column_count
    cdef bint is_side_by_side, is_two_sided, is_u, has_setups, has_pairs, has_order, counts_hands, counts_places
    cdef double limit  # the most that a station's pace may be
    cdef double leeway, slack, peak, z
    cdef const double[:, ::1] times  # [model, task]
    cdef const double[:, ::1] own_times, slowness  # [person, task]; a time below 0 for one who cannot do it
    cdef const double[::1] variances, changes
    cdef bint has_machine_times
    cdef const double[:, ::1] machine_times  # [0, task] is the mean, and [1, task] the whole of it
    cdef const uint64_t[::1] machines  # for each task, as bits: the kinds with a stock that it needs
    cdef const int[::1] stocks
    cdef const double[::1] least_work  # of a task's whole crew, in the quickest hands
    cdef const int[:, ::1] kinds  # [task, column]
    cdef const double[:, ::1] forward, back  # [class, class]
    cdef const int[::1] class_of, crews, able, first_home, homes
    cdef const uint8_t[::1] is_divisible
    cdef const uint8_t[:, ::1] does_today  # [person, task]
    cdef double[::1] end_of  # 0 for a task that is not at the station
    cdef Seat seats[MOST_SEATS]
    cdef int64_t work

    # Of the station whose pace was asked for last:
    cdef int unable  # pairs of a task and a person who cannot do it
    cdef double busy[MOST_SEATS]  # each operator's time for a unit of the mean mix
    cdef double waiting, machine_cycle

    cdef void set_cycle(self, int64_t cycle) noexcept nogil
    cdef double pace(self, const Station* station, bint is_complete) noexcept nogil
    cdef double in_turn(self, const Station* station, int model, bint is_complete) noexcept nogil
    cdef double round_of(self, const Station* station, int model, int person, bint is_complete) noexcept nogil
    cdef double side_by_side(self, const Station* station, int model, bint is_complete) noexcept nogil
    cdef double hand_out(self, const Station* station, int model, bint is_complete, const double* begin) noexcept nogil
    cdef void take_seats(self, const Station* station, int model, bint is_complete) noexcept nogil
    cdef double setup_before(self, Seat* seat, int task) noexcept nogil
    cdef int clashes(self, const Station* station) noexcept nogil
    cdef int earliest_place(self, const Station* station, int first) noexcept nogil
    cdef int moves(self, const Station* station) noexcept nogil
    cdef void count_machines(self, const Station* station, int* in_use, int change) noexcept nogil
    cdef int write(self, const Station* station, int* numbers) noexcept nogil

    cdef inline bint fits(self, const Station* station, bint is_complete) noexcept nogil:
        return self.pace(station, is_complete) <= self.limit and self.unable == 0

    cdef inline double time_of(self, int model, int person, int task) noexcept nogil:
        """The standard time stands in for one who cannot do the task."""
        if person == NOBODY:
            return self.times[model, task]
        if self.own_times[person, task] < 0:
            self.unable += model == MEAN
            return self.times[model, task]
        return self.own_times[person, task] if model == MEAN else self.times[model, task] * self.slowness[person, task]

    cdef inline int lacking_machines(self, const int* in_use) noexcept nogil:
        cdef int kind, lacking = 0
        for kind in range(self.stocks.shape[0]):
            lacking += max(in_use[kind] - self.stocks[kind], 0)
        return lacking

    cdef inline double machine_time(self, int model, int task) noexcept nogil:
        return self.machine_times[<int>(model != MEAN), task] if self.has_machine_times else 0

    cdef inline bint is_skipped(self, int model, int task) noexcept nogil:
        return model != MEAN and self.times[model, task] == 0

    cdef inline int next_seats(self, int seats) noexcept nogil:
        """From 0, each set of seats that a station may use, the smallest first; and then 0 again."""
        seats = seats + 1 if self.is_two_sided else 2 * seats + 1
        return 0 if seats >> self.seat_count else seats

    cdef inline bint suits(self, int crew, int task, int seats) noexcept nogil:
        if not self.is_side_by_side:
            return crew == 1 and self.crews[task] == 1
        return count_bits(crew) == self.crews[task] and crew & ~(self.able[task] & seats) == 0

    cdef inline int last_crew(self, int seats) noexcept nogil:
        return seats if self.is_side_by_side else 1

    cdef inline double work_of(self, const Job* job) noexcept nogil:
        return self.least_work[job.task] * job.units / self.bundle

    cdef inline bint is_at_home(self, int task, int place) noexcept nogil:
        cdef int at
        for at in range(self.first_home[task], self.first_home[task + 1]):
            if self.homes[at] == place:
                return True
        return False
