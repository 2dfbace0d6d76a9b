# Arrays that grow within a limit on memory. They start as all zeros, and their owner frees `data`.
from libc.stdint cimport int64_t
from libc.stdlib cimport realloc


cdef struct Buffer:
    char* data
    int64_t size  # in bytes


cdef inline bint reserve(Buffer* buffer, int64_t size, int64_t* allowance) noexcept nogil:
    """Make room for `size` bytes. False, with nothing changed, if that would overdraw the allowance."""
    if size <= buffer.size:
        return True
    cdef int64_t growth = min(max(size - buffer.size, buffer.size // 2 + 64), allowance[0])
    if buffer.size + growth < size:
        return False
    cdef char* data = <char*>realloc(buffer.data, buffer.size + growth)
    if data == NULL:
        return False
    buffer.data = data
    buffer.size += growth
    allowance[0] -= growth
    return True
