# A binary heap with the lowest key on top. The caller owns the array.
from libc.stdint cimport int64_t


cdef struct Entry:
    int64_t key
    int item


cdef inline void heap_push(Entry* heap, int count, int64_t key, int item) noexcept nogil:
    """Add to a heap of `count` entries."""
    while count and heap[(count - 1) >> 1].key > key:
        heap[count] = heap[(count - 1) >> 1]
        count = (count - 1) >> 1
    heap[count].key, heap[count].item = key, item


cdef inline Entry heap_pop(Entry* heap, int count) noexcept nogil:
    """Take the top from a heap of `count` entries."""
    cdef Entry top = heap[0], last = heap[count - 1]
    cdef int at = 0, child = 1
    while child < count - 1:
        child += child + 1 < count - 1 and heap[child + 1].key < heap[child].key
        if heap[child].key >= last.key:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = last
    return top
