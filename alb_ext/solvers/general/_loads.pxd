cimport cython
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._graph cimport Graph
from alb_ext.solvers.exact._model cimport End
from alb_ext.solvers.general._problem_data cimport ProblemData
from alb_ext.solvers.general._station cimport Station, StationMemory


cdef class LoadVisitor:
    # Receives loads.
    cdef int64_t floor  # loads that weigh no more than this are of no interest
    cdef bint takes_dominated
    cdef bint satisfied  # set to end the enumeration

    cdef void take(self, const int* nodes, int count, int64_t weight) noexcept nogil


cdef struct LoadRequest:
    # The station to be filled.
    int place, operators
    int passed  # today's places below this one are closed or filled already, or are this station's
    int operators_after  # the most that the later stations may have
    int moves_left  # negative where moves do not count
    int64_t most_idle, steps


cdef struct Partial:
    # A load as it grows.
    int count  # of its nodes
    int moves  # those that it has made certain
    int64_t weight
    int64_t most_idle  # that it may end with


cdef struct Candidate:
    # A node that could join from one leg, with what is known of those from its place in the list onwards.
    int node, leg
    int64_t time, weight, time_onwards, shortest_onwards
    double density_onwards  # the most weight for a unit of time


@cython.final
cdef class Loads:
    cdef ProblemData data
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
    cdef LoadRequest request
    cdef int next_opening  # the first later place that allows a node which this one does not
    cdef Candidate* candidates
    cdef int candidate_count, sum_words, due_count
    cdef int[::1] unplaced, stack, last_listing
    cdef int64_t[::1] visit, earliest, listed, banned
    cdef int64_t visits, listings
    cdef uint64_t[::1] sums

    # Of the load:
    cdef StationMemory memory
    cdef Station station
    cdef int[::1] nodes  # 2 x node + leg, in the order chosen
    cdef int[::1] skipped  # nodes that could have joined; a load that still has room for one is not maximal
    cdef int[::1] inside  # by lead of a unit of several nodes: how many of them are chosen
    cdef unsigned char[::1] chosen
    cdef int skipped_count, open_units

    cdef void begin(self, const uint64_t* remaining) noexcept nogil
    cdef bint enumerate(self, LoadRequest request, LoadVisitor visitor) noexcept nogil  # whether it was complete
    cdef bint is_due(self, int node) noexcept nogil
    cdef void list_candidates(self) noexcept nogil
    cdef inline void list_available(self, int leg, bint at_home) noexcept nogil
    cdef void list_from(self, int first, int leg, Graph graph) noexcept nogil
    cdef bint may_join(self, int node) noexcept nogil
    cdef bint ban_split_units(self) noexcept nogil
    cdef bint summarise(self) noexcept nogil
    cdef void extend(self, int start, Partial load, LoadVisitor visitor) noexcept nogil
    cdef inline bint is_ready(self, const Candidate* candidate) noexcept nogil
    cdef inline bint is_worth_extending(
        self, int at, const Partial* load, int64_t room, int64_t free_time, LoadVisitor visitor
    ) noexcept nogil
    cdef inline void branch_on(self, int at, Partial* load, int64_t room, LoadVisitor visitor) noexcept nogil
    cdef inline bint pass_over(self, int at, Partial* load) noexcept nogil
    cdef void offer(self, int count, int64_t weight, LoadVisitor visitor) noexcept nogil
    cdef inline bint can_fill(self, int start, int64_t room, int64_t most_idle) noexcept nogil
    cdef inline bint admits(self, int node) noexcept nogil
    cdef inline void place(self, int node, int leg) noexcept nogil
    cdef inline void take_back(self, int node, int leg) noexcept nogil
    cdef void count_in_unit(self, int node, int step) noexcept nogil
    cdef inline void release_successors(self, int node, int leg, Graph graph) noexcept nogil
    cdef inline void hold_successors(self, int node, int leg, Graph graph) noexcept nogil
    cdef bint is_dominated(self, int count) noexcept nogil
    cdef bint can_replace(self, int dominator, int node) noexcept nogil
