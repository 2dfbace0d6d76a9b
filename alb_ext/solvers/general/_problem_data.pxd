cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._graph cimport Graph


cdef enum:
    TIME = 0  # the first two amounts; then come the models, the totals, and the variance of each model
    VARIANCE = 1
    MOST_AMOUNTS = 106
    NEW = -1  # the place of a station that is not one of today's
    NEVER = 1 << 29  # a place beyond all others


@cython.final
cdef class ProblemData:
    # A line with its rules at one cycle time, in flat arrays. nodes.py and amounts.py make them.
    #
    # A node is one task, or several that must share a station on a straight line. A unit is the nodes that must share
    # one: a single node, except on a U-line, where they may be on different legs. A unit's nodes are consecutive,
    # and the first, its lead, carries all its amounts and rules.
    cdef readonly Graph graph
    cdef readonly int size, most_operators, task_count
    cdef readonly bint is_u, is_rebalancing
    cdef const int[::1] lead, span  # span: a lead's number of nodes, and 0 for the others

    cdef int amount_count, first_total
    cdef const int64_t[:, ::1] amounts  # [node, amount]
    cdef const int64_t[:, ::1] limits  # [operators, amount]
    cdef const double[::1] share  # of one operator's capacity, for one tick of each amount
    cdef double cycle, z  # in ticks of time; z is for the root of the variance, and 0 where times do not vary
    cdef int margined_models  # how many keep a margin of their own
    cdef const double[::1] model_scale  # from each one's ticks to ticks of time, over the peak
    cdef double model_z

    # Lists for each node, as in Graph.
    cdef const int[::1] first_value, values  # under the limits on distinct values, numbered across all of those
    cdef const int[::1] limit_of_value, distinct_limits  # which limit each value is under; what each limit is
    cdef const int[::1] first_apart, apart  # the leads that it must be apart from
    cdef const unsigned char[::1] can_clash  # whether either of those two lists has anything
    cdef const int[::1] first_home, homes  # today's place of each of its tasks

    # Places count from 0. They are today's stations if rebalancing, and otherwise the numbered places.
    cdef readonly int place_count  # those that anything names
    cdef const int[::1] allowed_row  # -1 for a node that may go anywhere
    cdef const uint64_t[:, ::1] allowed
    cdef const int[::1] first_place, last_place  # the ends of what is allowed
    cdef const int[::1] due  # the last place that also leaves room for the followers

    cdef inline double margin(self, const int64_t* load) noexcept nogil:
        return self.z * sqrt(<double>load[VARIANCE]) if self.z else 0

    cdef inline double model_need(self, const int64_t* load, int model) noexcept nogil:
        """With its margin, in ticks of time; or 0 if it needs none."""
        cdef int64_t variance = load[self.amount_count - self.margined_models + model]
        if variance == 0:
            return 0
        return load[VARIANCE + 1 + model] * self.model_scale[model] + self.model_z * sqrt(<double>variance)

    cdef inline bint fits(self, const int64_t* load, int operators) noexcept nogil:
        cdef const int64_t* limit = &self.limits[operators, 0]
        cdef int amount
        if load[TIME] > limit[TIME]:
            return False
        for amount in range(VARIANCE + 1, self.amount_count):
            if load[amount] > limit[amount]:
                return False
        for amount in range(self.margined_models):
            if self.model_need(load, amount) > operators * self.cycle:
                return False
        return not self.z or load[VARIANCE] == 0 or self.margin(load) <= operators * self.cycle - load[TIME]

    cdef inline bint allows(self, int node, int place) noexcept nogil:
        cdef int row = self.allowed_row[node]
        if row < 0:
            return True
        return 0 <= place < self.place_count and (self.allowed[row, place >> 6] >> (place & 63)) & 1

    cdef inline int homes_between(self, int node, int first, int last) noexcept nogil:
        cdef int at, count = 0
        for at in range(self.first_home[node], self.first_home[node + 1]):
            count += first <= self.homes[at] <= last
        return count
