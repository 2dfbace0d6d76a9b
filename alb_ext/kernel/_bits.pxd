# Sets of tasks, as arrays of 64-bit words.
from libc.stdint cimport uint64_t


cdef extern from *:
    int lowest_bit "__builtin_ctzll"(unsigned long long word) noexcept nogil


cdef inline void add(uint64_t* tasks, int task) noexcept nogil:
    tasks[task >> 6] |= (<uint64_t>1) << (task & 63)


cdef inline void remove(uint64_t* tasks, int task) noexcept nogil:
    tasks[task >> 6] &= ~((<uint64_t>1) << (task & 63))


cdef inline bint has(const uint64_t* tasks, int task) noexcept nogil:
    return (tasks[task >> 6] >> (task & 63)) & 1
