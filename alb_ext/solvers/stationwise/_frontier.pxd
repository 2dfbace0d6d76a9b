cimport cython
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._memory cimport Buffer


cdef enum:
    NO_TRAIL = -1


cdef struct State:
    # A partial line. Its key follows it in memory.
    double score  # the higher, the more promising
    int64_t amount  # this and `number` are the search's own
    int number
    int trail  # where its last station is written


cdef inline uint64_t* key_of(State* state) noexcept nogil:
    return <uint64_t*>(state + 1)


@cython.final
cdef class Frontier:
    # The partial lines of one layer. Of two with the same key it keeps the better, and of too many, the best.
    cdef int words, width, count
    cdef double threshold  # a state must score more than this to be taken
    cdef bint was_cut  # whether any state was ever left out for lack of room, so that no proof may rest on it
    cdef int64_t stride, allowance, bucket_count
    cdef Buffer states, spare, buckets, ranking

    cdef inline State* at(self, int number) noexcept nogil:
        return <State*>(self.states.data + number * self.stride)

    cdef inline bint holds(self, const uint64_t* key) noexcept nogil:
        return self.count > 0 and self.bucket_for(key)[0] != 0

    cdef State* offer(self, const uint64_t* key, double score) noexcept nogil  # to be filled in; NULL if refused
    cdef void keep_best(self, int most) noexcept nogil  # sorts them, and drops those that score minus infinity
    cdef void clear(self) noexcept nogil
    cdef bint rehash(self, int64_t bucket_count) noexcept nogil
    cdef int* bucket_for(self, const uint64_t* key) noexcept nogil


@cython.final
cdef class Trail:
    # Stations as lists of numbers, each with the place of the station before it.
    cdef Buffer memory
    cdef int64_t allowance
    cdef int used
    cdef bint is_full

    cdef int add(self, int before, const int* numbers, int count) noexcept nogil  # NO_TRAIL once it is full
    cdef list stations(self, int last)
