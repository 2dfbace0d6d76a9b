cimport cython
from libc.stdint cimport int64_t

from alb_ext.kernel._graph cimport Graph

cdef extern from *:
    int count_bits "__builtin_popcount"(unsigned int word) noexcept nogil

cdef enum:
    MOST_OPERATORS = 10
    NO_TASK = -1


cdef struct Operator:
    int first, last  # tasks, or NO_TASK
    int64_t free  # when the last one ends


cdef struct Step:
    # A task, handed to a crew.
    int task, crew
    int64_t start
    int64_t waste  # the crew's waiting and set-ups before it


@cython.final
cdef class Workplace:
    # One station's schedule, which grows at its end. Each task starts as early as it can.
    cdef Graph graph
    cdef const int64_t[::1] times
    cdef const int[::1] crews, able, class_of
    cdef const int64_t[:, ::1] forward_times, back_times
    cdef bint has_setups, is_two_sided
    cdef int operator_count
    cdef int64_t cycle
    cdef Operator operators[MOST_OPERATORS]
    cdef int length, working  # the tasks handed out, and the operators who have any, as bits
    cdef int[::1] record  # each of those tasks, and its crew
    cdef int64_t[::1] end_of, trial_end  # 0 for a task that is not here
    cdef int[:, ::1] earlier_last  # [position, operator]: to take a task back

    cdef inline int64_t setup(self, int before, int after) noexcept nogil:
        return self.forward_times[self.class_of[before], self.class_of[after]] if self.has_setups else 0

    cdef inline int64_t return_setup(self, int last, int first) noexcept nogil:
        return self.back_times[self.class_of[last], self.class_of[first]] if self.has_setups else 0

    cdef inline int64_t release(self, int task) noexcept nogil:
        """When its predecessors at this station have ended."""
        cdef int64_t time = 0
        cdef int arc
        for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
            time = max(time, self.end_of[self.graph.predecessors[arc]])
        return time

    cdef inline int64_t ready_for(self, int at, int task) noexcept nogil:
        if self.operators[at].last == NO_TASK:
            return 0
        return self.operators[at].free + self.setup(self.operators[at].last, task)

    cdef inline int64_t cheapest_detour(self, const int* tour, int length, int task, int* position) noexcept nogil:
        """The least that one operator's set-ups grow by, with the task at any position after its predecessors."""
        cdef int at = length, arc
        position[0] = at
        if at == 0 or not self.has_setups:
            return self.return_setup(task, task)
        cdef int first = tour[0], last = tour[at - 1]
        cdef int64_t detour, way_back = self.return_setup(last, first)
        cdef int64_t least = self.setup(last, task) + self.return_setup(task, first) - way_back
        while at:
            at -= 1
            for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
                if self.graph.predecessors[arc] == tour[at]:
                    return least
            detour = self.setup(task, tour[at])
            if at:
                detour += self.setup(tour[at - 1], task) - self.setup(tour[at - 1], tour[at])
            else:
                detour += self.return_setup(last, task) - way_back
            if detour < least:
                least, position[0] = detour, at
        return least

    cdef void time_step(self, Step* step) noexcept nogil  # fills in the start and the waste of its task and crew
    cdef bint best_step(self, Step* step, int available) noexcept nogil  # chooses the crew too; False if none fits
    cdef void push(self, const Step* step) noexcept nogil
    cdef void pop(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef int64_t span(self) noexcept nogil  # the cycle that it needs, if nobody puts off their first task
    cdef bint closes(self) noexcept nogil  # whether everyone can be back at their first task in time
