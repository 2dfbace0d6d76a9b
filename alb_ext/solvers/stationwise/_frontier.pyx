"""The layers of a beam search, and the record of its stations. A beam that is never cut is an exact search."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, int64_t, uint64_t
from libc.stdlib cimport free, qsort
from libc.string cimport memcmp, memcpy, memset

from alb_ext.kernel._memory cimport reserve
from alb_ext.kernel._random cimport scramble


cdef struct Ranked:
    double score
    int64_t number


cdef int best_first(const void* one, const void* other) noexcept nogil:
    """No two compare as equal, so every C library sorts alike."""
    cdef const Ranked* a = <const Ranked*>one
    cdef const Ranked* b = <const Ranked*>other
    if a.score != b.score:
        return -1 if a.score > b.score else 1
    return (a.number > b.number) - (a.number < b.number)


@cython.final
cdef class Frontier:
    def __cinit__(self, int words, int width, int64_t allowance):
        self.words, self.width, self.allowance = words, max(width, 1), allowance
        self.stride, self.threshold = sizeof(State) + 8 * words, -INFINITY

    def __dealloc__(self):
        free(self.states.data)
        free(self.spare.data)
        free(self.buckets.data)
        free(self.ranking.data)

    cdef State* offer(self, const uint64_t* key, double score) noexcept nogil:
        cdef State* state
        if self.count >= 2 * self.width:
            self.keep_best(self.width)
        if score <= self.threshold:
            return NULL
        if 2 * <int64_t>self.count >= self.bucket_count and not self.rehash(max(2 * self.bucket_count, 64)):
            self.was_cut = True
            return NULL
        cdef int* bucket = self.bucket_for(key)
        if bucket[0]:
            state = self.at(bucket[0] - 1)
            if state.score >= score:
                return NULL
        elif reserve(&self.states, (self.count + 1) * self.stride, &self.allowance):
            state = self.at(self.count)
            self.count += 1
            bucket[0] = self.count
            memcpy(key_of(state), key, 8 * self.words)
        else:
            self.was_cut = True
            return NULL
        state.score = score
        return state

    cdef int* bucket_for(self, const uint64_t* key) noexcept nogil:
        """That of the state with this key, or else an empty one. A bucket holds a state's number plus 1."""
        cdef int* buckets = <int*>self.buckets.data
        cdef uint64_t at = 0
        cdef int word
        for word in range(self.words):
            at = (at ^ key[word]) * 0x9E3779B97F4A7C15ULL
            at ^= at >> 29
        at = scramble(at) & (self.bucket_count - 1)
        while buckets[at] and memcmp(key_of(self.at(buckets[at] - 1)), key, 8 * self.words):
            at = (at + 1) & (self.bucket_count - 1)
        return buckets + at

    cdef bint rehash(self, int64_t bucket_count) noexcept nogil:
        cdef int number
        if not reserve(&self.buckets, bucket_count * sizeof(int), &self.allowance):
            return False
        self.bucket_count = bucket_count
        memset(self.buckets.data, 0, bucket_count * sizeof(int))
        for number in range(self.count):
            self.bucket_for(key_of(self.at(number)))[0] = number + 1
        return True

    cdef void keep_best(self, int most) noexcept nogil:
        cdef int number, alive = 0
        if self.count == 0:
            return
        if not (
            reserve(&self.ranking, self.count * sizeof(Ranked), &self.allowance)
            and reserve(&self.spare, min(self.count, most) * self.stride, &self.allowance)
        ):
            self.clear()
            self.was_cut = True
            return
        cdef Ranked* ranking = <Ranked*>self.ranking.data
        for number in range(self.count):
            ranking[alive] = Ranked(self.at(number).score, number)
            alive += self.at(number).score > -INFINITY
        qsort(ranking, alive, sizeof(Ranked), best_first)
        if alive > most:
            alive, self.threshold, self.was_cut = most, ranking[most - 1].score, True
        for number in range(alive):
            memcpy(self.spare.data + number * self.stride, self.at(ranking[number].number), self.stride)
        self.states, self.spare, self.count = self.spare, self.states, alive
        self.rehash(self.bucket_count)

    cdef void clear(self) noexcept nogil:
        self.count, self.threshold = 0, -INFINITY
        if self.bucket_count:
            self.rehash(self.bucket_count)


@cython.final
cdef class Trail:
    def __cinit__(self, int64_t allowance):
        self.allowance = min(allowance, INT32_MAX)

    def __dealloc__(self):
        free(self.memory.data)

    cdef int add(self, int before, const int* numbers, int count) noexcept nogil:
        cdef int start = self.used
        if self.is_full or not reserve(&self.memory, (<int64_t>start + count + 2) * sizeof(int), &self.allowance):
            self.is_full = True
            return NO_TRAIL
        cdef int* record = <int*>self.memory.data + start
        record[0], record[1] = before, count
        memcpy(record + 2, numbers, count * sizeof(int))
        self.used += count + 2
        return start

    cdef list stations(self, int last):
        """From the first."""
        cdef const int* records = <int*>self.memory.data
        cdef int at
        found = []
        while last != NO_TRAIL:
            found.append([records[last + 2 + at] for at in range(records[last + 1])])
            last = records[last]
        return found[::-1]
