# What filling a station needs to know of a task on a short line, in one word.
from libc.stdint cimport uint8_t

from alb_ext.kernel._graph cimport SLOTS, Graph
from alb_ext.kernel._ladder cimport Ladder


cdef enum:
    MOST_CARDS = 252  # so that the stand-ins fit a byte too


cdef struct Card:
    uint8_t task, rung
    uint8_t slots[SLOTS]
    uint8_t has_more_successors
    uint8_t padding[2]


cdef inline void write_cards(Graph graph, Ladder ladder, Card* cards) noexcept nogil:
    cdef int task, slot
    for task in range(graph.size):
        cards[task].task, cards[task].rung = task, ladder.rung[task]
        cards[task].has_more_successors = graph.first_successor[task + 1] - graph.first_successor[task] > SLOTS
        for slot in range(SLOTS):
            cards[task].slots[slot] = graph.slots[task, slot]
