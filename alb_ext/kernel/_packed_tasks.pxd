# What filling a station needs to know of a task on a short line, in one word.
from libc.stdint cimport uint8_t

from alb_ext.kernel._graph cimport SLOTS, Graph
from alb_ext.kernel._time_ranks cimport TimeRanks


cdef enum:
    MOST_PACKED_TASKS = 252  # so that the stand-ins fit a byte too


cdef struct PackedTask:
    uint8_t task, time_rank
    uint8_t slots[SLOTS]
    uint8_t has_more_successors
    uint8_t padding[2]


cdef inline void pack_tasks(Graph graph, TimeRanks time_ranks, PackedTask* packed_tasks) noexcept nogil:
    cdef int task, slot
    for task in range(graph.size):
        packed_tasks[task].task, packed_tasks[task].time_rank = task, time_ranks.time_rank[task]
        packed_tasks[task].has_more_successors = graph.first_successor[task + 1] - graph.first_successor[task] > SLOTS
        for slot in range(SLOTS):
            packed_tasks[task].slots[slot] = graph.slots[task, slot]
