# Subset sums, as sets of bits.
from libc.stdint cimport int64_t, uint64_t


cdef enum:
    LONGEST_SUMS_CYCLE = 65536  # beyond this cycle time the sets cost more than they save


cdef inline void with_item(uint64_t* out, const uint64_t* sums, int words, int64_t time) noexcept nogil:
    """The sums with and without one more item. The two sets must not overlap."""
    cdef int word, skip = time >> 6, bits = time & 63
    for word in range(skip):
        out[word] = sums[word]
    out[skip] = sums[skip] | sums[0] << bits
    for word in range(skip + 1, words):
        out[word] = sums[word] | sums[word - skip] << bits | sums[word - skip - 1] >> 1 >> (63 - bits)


cdef inline bint any_between(const uint64_t* sums, int64_t low, int64_t high) noexcept nogil:
    cdef int word = high >> 6
    cdef uint64_t found = sums[word] & (~<uint64_t>0 >> (63 - (high & 63)))
    while word > low >> 6:
        if found:
            return True
        word -= 1
        found = sums[word]
    return found >> (low & 63) != 0
