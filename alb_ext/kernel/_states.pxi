# The memory of a search: partial lines, found by their sets of remaining tasks. Sets are compared in full, so a
# collision of hashes costs time and nothing else. It is included, and not imported, so that its calls are inlined.

cdef enum:
    NO_STATE = -1


cdef struct Lookup:
    # A walk over the states that have one set of tasks.
    uint64_t hash  # its high half
    int64_t bucket  # the next one to look in


@cython.final
cdef class StateTable:
    """Each state is a header of the search's own, followed by its set. Adding one moves them all in memory."""

    cdef int words, count, header_bytes
    cdef int64_t allowance  # the bytes that it, and the search that owns it, may still take
    cdef int64_t stride
    cdef Buffer memory
    cdef uint64_t* buckets  # the high half of a hash, and a state's number + 1; 0 if empty
    cdef int64_t bucket_count

    def __cinit__(self, int words, int header_bytes, int64_t allowance):
        self.words, self.header_bytes, self.allowance = words, (header_bytes + 7) // 8 * 8, allowance
        self.stride = self.header_bytes + 8 * words

    def __dealloc__(self):
        free(self.memory.data)
        free(self.buckets)

    cdef inline void* header(self, int number) noexcept nogil:
        return self.memory.data + number * self.stride

    cdef inline uint64_t* tasks(self, int number) noexcept nogil:
        return <uint64_t*>(<char*>self.header(number) + self.header_bytes)

    cdef inline bint begin(self, Lookup* lookup, const uint64_t* tasks, Budget budget) noexcept nogil:
        """False if there is no room for one more state, or no budget left to make it."""
        if 2 * <int64_t>self.count >= self.bucket_count and not self.grow(budget):
            return False
        cdef uint64_t hash = 0
        cdef int word
        for word in range(self.words):
            hash = scramble(hash ^ tasks[word])
        lookup.hash = hash >> 32
        lookup.bucket = lookup.hash & (self.bucket_count - 1)
        return True

    cdef inline int next_match(self, Lookup* lookup, const uint64_t* tasks) noexcept nogil:
        """The number of the next state with these tasks, or NO_STATE."""
        cdef uint64_t entry
        cdef int number
        while self.buckets[lookup.bucket]:
            entry = self.buckets[lookup.bucket]
            lookup.bucket = (lookup.bucket + 1) & (self.bucket_count - 1)
            number = <int>(entry & 0xFFFFFFFFULL) - 1
            if entry >> 32 == lookup.hash and memcmp(self.tasks(number), tasks, 8 * self.words) == 0:
                return number
        return NO_STATE

    cdef inline int add(self, const Lookup* lookup, const uint64_t* tasks) noexcept nogil:
        """After a lookup that has run out of matches. Returns the new number, or NO_STATE if there is no room."""
        if not reserve(&self.memory, (self.count + 1) * self.stride, &self.allowance):
            return NO_STATE
        memcpy(self.tasks(self.count), tasks, 8 * self.words)
        self.count += 1
        self.buckets[lookup.bucket] = lookup.hash << 32 | self.count
        return self.count - 1

    cdef bint grow(self, Budget budget) noexcept nogil:
        cdef int64_t old, at, size = max(2 * self.bucket_count, 256)
        cdef uint64_t* buckets = NULL
        if 8 * size <= self.allowance and size <= 1 << 30:
            buckets = <uint64_t*>calloc(size, 8)
        if buckets == NULL:
            return False
        for old in range(self.bucket_count):
            if self.buckets[old]:
                at = (self.buckets[old] >> 32) & (size - 1)
                while buckets[at]:
                    at = (at + 1) & (size - 1)
                buckets[at] = self.buckets[old]
            if budget.spend(2):
                free(buckets)
                return False
        free(self.buckets)
        self.allowance -= 8 * (size - self.bucket_count)
        self.buckets, self.bucket_count = buckets, size
        return True
