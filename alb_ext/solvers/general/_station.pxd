# One station of a line with rules. The enumerator of loads, the annealer and the decoders all keep theirs with these
# functions, so this is the only compiled code that knows what each constraint on a station's contents means.
cimport cython
from libc.stdint cimport int64_t, uint16_t

from alb_ext.solvers.general._problem_data cimport MOST_AMOUNTS, TIME, VARIANCE, ProblemData


cdef enum:
    NOWHERE = -1  # the station of a node that is in none


cdef struct Station:
    # It points into a StationMemory.
    int number
    int* station_of  # by node; shared by all the stations, and kept only for nodes that must stay apart from others
    int64_t* load  # by amount
    uint16_t* value_uses  # by value of a DistinctLimit: how many nodes here have it
    int* distinct_counts  # by DistinctLimit: how many different values are here


@cython.final
cdef class StationMemory:
    cdef int[::1] station_of
    cdef int64_t[:, ::1] loads
    cdef uint16_t[:, ::1] value_uses
    cdef int[:, ::1] distinct_counts

    cdef inline Station station(self, int number) noexcept nogil:
        return Station(
            number=number,
            station_of=&self.station_of[0],
            load=&self.loads[number, 0],
            value_uses=&self.value_uses[number, 0],
            distinct_counts=&self.distinct_counts[number, 0],
        )


cdef inline void add(ProblemData data, Station* station, int node) noexcept nogil:
    cdef int amount
    for amount in range(data.amount_count):
        station.load[amount] += data.amounts[node, amount]
    if data.can_clash[node]:
        count_in(data, station, node)


cdef inline void remove(ProblemData data, Station* station, int node) noexcept nogil:
    cdef int amount
    for amount in range(data.amount_count):
        station.load[amount] -= data.amounts[node, amount]
    if data.can_clash[node]:
        count_out(data, station, node)


cdef inline void count_in(ProblemData data, Station* station, int node) noexcept nogil:
    """The part of `add` that bears on clashes."""
    cdef int at, value
    station.station_of[node] = station.number
    for at in range(data.first_value[node], data.first_value[node + 1]):
        value = data.values[at]
        station.distinct_counts[data.limit_of_value[value]] += station.value_uses[value] == 0
        station.value_uses[value] += 1


cdef inline void count_out(ProblemData data, Station* station, int node) noexcept nogil:
    cdef int at, value
    station.station_of[node] = NOWHERE
    for at in range(data.first_value[node], data.first_value[node + 1]):
        value = data.values[at]
        station.value_uses[value] -= 1
        station.distinct_counts[data.limit_of_value[value]] -= station.value_uses[value] == 0


cdef inline int clashes(ProblemData data, Station* station, int node) noexcept nogil:
    """What a node that is not here would add: one for each node that it must avoid, and each value too many."""
    cdef int at, value, limit, found = 0
    for at in range(data.first_apart[node], data.first_apart[node + 1]):
        found += station.station_of[data.apart[at]] == station.number
    for at in range(data.first_value[node], data.first_value[node + 1]):
        value = data.values[at]
        if station.value_uses[value] == 0:
            limit = data.limit_of_value[value]
            station.distinct_counts[limit] += 1  # for the moment, since a node may bring several values
            found += station.distinct_counts[limit] > data.distinct_limits[limit]
    for at in range(data.first_value[node], data.first_value[node + 1]):
        value = data.values[at]
        station.distinct_counts[data.limit_of_value[value]] -= station.value_uses[value] == 0
    return found


cdef inline void load_with(
    ProblemData data, const Station* station, int node, int without, int64_t* load
) noexcept nogil:
    """The station's load if `node` came and `without` left. Either may be -1."""
    cdef int amount
    for amount in range(data.amount_count):
        load[amount] = station.load[amount]
        if node >= 0:
            load[amount] += data.amounts[node, amount]
        if without >= 0:
            load[amount] -= data.amounts[without, amount]


cdef inline bint admits(ProblemData data, Station* station, int node, int operators) noexcept nogil:
    """Whether a node can join, with so many operators. Places and precedence are the caller's to keep."""
    cdef int64_t load[MOST_AMOUNTS]
    if data.can_clash[node] and clashes(data, station, node):
        return False
    load_with(data, station, node, -1, load)
    return data.fits(load, operators)


cdef inline double need(ProblemData data, const int64_t* load) noexcept nogil:
    """The least that operators x cycle time may be, in ticks of time."""
    cdef double most = load[TIME] + data.margin(load)
    cdef int amount
    for amount in range(VARIANCE + 1, data.first_total):
        most = max(most, load[amount] * data.share[amount] * data.cycle)
    for amount in range(data.margined_models):
        most = max(most, data.model_need(load, amount))
    return most


cdef inline double violation(ProblemData data, const int64_t* load, double total_weight) noexcept nogil:
    """By how much a load is too great: in cycles for time, and in weighted shares of the limit for each total."""
    cdef double excess = max(need(data, load) * data.share[TIME] - data.most_operators, 0.0)
    cdef int amount
    for amount in range(data.first_total, data.amount_count):
        excess += total_weight * max(load[amount] * data.share[amount] - 1, 0.0)
    return excess
