cimport cython
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._graph cimport Graph
from alb_ext.solvers.exact._model cimport End, Model


cdef class LoadVisitor:
    # Receives loads.
    cdef int64_t floor  # loads that weigh no more than this are of no interest
    cdef bint takes_dominated
    cdef bint satisfied  # set to end the enumeration

    cdef void take(self, const int* tasks, int count, int64_t time, int64_t weight) noexcept nogil


cdef struct Candidate:
    # A task that could be in the next station, with what is known of those from its place in the list onwards.
    int task
    int next_due  # the first place whose task can wait for no later station
    int64_t time, weight, time_onwards, shortest_onwards
    double density_onwards  # the most weight for a unit of time


@cython.final
cdef class Loads:
    # Enumerates the maximal, undominated loads of the next station from one end, heaviest tasks first.
    cdef Model model
    cdef End end
    cdef Graph graph
    cdef const int[::1] tails
    cdef const int64_t[::1] weights
    cdef const int[::1] by_weight, rank
    cdef Candidate* candidates
    cdef int candidate_count
    cdef int[::1] waiting, unplaced, stack, load
    cdef int64_t[::1] visit, earliest
    cdef int64_t visits
    cdef uint64_t[::1] ranked, ready, sums
    cdef int sum_words  # 0 while subset sums are not in use
    cdef bint needs_leader  # whether a load must hold a task that has a successor left
    cdef const uint64_t* remaining
    cdef int64_t steps_left, work
    cdef Budget budget

    cdef void find_available(self, const uint64_t* remaining, uint64_t* available) noexcept nogil
    # `horizon` counts the stations from this one to the other end. Returns whether the enumeration was complete.
    cdef bint enumerate(
        self, const uint64_t* remaining, const uint64_t* available, int horizon, int64_t most_idle, int64_t steps,
        LoadVisitor visitor,
    ) noexcept nogil
    cdef void list_candidates(self, const uint64_t* available) noexcept nogil
    cdef void list_from(self, int first) noexcept nogil
    cdef bint summarise(self, int horizon, int64_t most_idle) noexcept nogil
    cdef void extend(
        self, int start, int count, int64_t room, int64_t most_idle, int64_t weight, LoadVisitor visitor
    ) noexcept nogil
    cdef inline bint can_fill(self, int start, int64_t room, int64_t most_idle) noexcept nogil
    cdef inline void place(self, int task) noexcept nogil
    cdef inline void take_back(self, int task) noexcept nogil
    cdef bint is_dominated(self, int count, int64_t idle) noexcept nogil
    cdef bint leads(self, int task) noexcept nogil
