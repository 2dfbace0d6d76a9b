cimport cython
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._graph cimport Graph
from alb_ext.solvers.exact._model cimport End
from alb_ext.solvers.general._plant cimport MOST_AMOUNTS, Plant


cdef class Taker:
    # Receives loads.
    cdef int64_t floor  # loads that weigh no more than this are of no interest
    cdef bint takes_dominated
    cdef bint satisfied  # set to end the enumeration

    cdef void take(self, const int* nodes, int count, int64_t weight) noexcept nogil


cdef struct Station:
    # The station to be filled.
    int place, operators
    int passed  # today's places below this one are closed or filled already, or are this station's
    int operators_after  # the most that the later stations may have
    int moves_left  # negative where moves do not count
    int64_t most_idle, steps


cdef struct Candidate:
    # A node that could join from one leg, with what is known of those from its place in the list onwards.
    int node, leg
    int64_t time, weight, time_onwards, shortest_onwards
    double density_onwards  # the most weight for a unit of time


@cython.final
cdef class Loads:
    cdef Plant plant
    cdef Graph outward, back  # the arcs as each leg sees them
    cdef End outward_end, back_end  # for Jackson's rule; None on long lines
    cdef int legs, words
    cdef bint has_time_alone, lists_home_first
    cdef const int64_t[::1] weights
    cdef const int[::1] by_weight, tails
    cdef const unsigned char[::1] is_plain  # no rule but the amounts names the node
    cdef Budget budget
    cdef int64_t steps_left, work

    # Of the state:
    cdef const uint64_t* remaining
    cdef int[:, ::1] waiting  # [leg, node]: its neighbours that must be placed first
    cdef uint64_t[:, ::1] ready
    cdef int[:, ::1] available
    cdef int available_count[2]

    # Of the station:
    cdef Station station
    cdef int next_opening  # the first later place that allows a node which this one does not
    cdef Candidate* candidates
    cdef int candidate_count, sum_words, due_count
    cdef int[::1] unplaced, stack, last_listing
    cdef int64_t[::1] visit, earliest, listed, banned
    cdef int64_t visits, listings
    cdef uint64_t[::1] sums

    # Of the load:
    cdef int64_t load[MOST_AMOUNTS]
    cdef int[::1] nodes, skipped, inside, kind_uses, kind_counts, blocked
    cdef unsigned char[::1] chosen
    cdef int skipped_count, open_units

    cdef void begin(self, const uint64_t* remaining) noexcept nogil
    cdef bint enumerate(self, Station station, Taker taker) noexcept nogil  # whether it was complete
    cdef bint is_due(self, int node) noexcept nogil
    cdef void list_candidates(self) noexcept nogil
    cdef void list_from(self, int first, int leg, Graph graph) noexcept nogil
    cdef bint may_join(self, int node) noexcept nogil
    cdef bint ban_split_units(self) noexcept nogil
    cdef bint summarise(self) noexcept nogil
    cdef void extend(
        self, int start, int count, int64_t most_idle, int64_t weight, int moves, Taker taker
    ) noexcept nogil
    cdef void offer(self, int count, int64_t weight, Taker taker) noexcept nogil
    cdef inline bint can_fill(self, int start, int64_t room, int64_t most_idle) noexcept nogil
    cdef inline bint is_needed(self, int at) noexcept nogil
    cdef bint admits(self, int node) noexcept nogil
    cdef bint fits_with(self, int node, int without) noexcept nogil
    cdef void count_rules(self, int node, int step) noexcept nogil
    cdef inline void place(self, int node, int leg, Graph graph) noexcept nogil
    cdef inline void take_back(self, int node, int leg, Graph graph) noexcept nogil
    cdef bint is_dominated(self, int count) noexcept nogil
    cdef bint can_replace(self, int rival, int node) noexcept nogil
