"""What the beam and the branch and bound both search."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from alb_ext.kernel._bits cimport has, lowest_bit, remove
from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._sums cimport LONGEST_SUMS_CYCLE, with_item

import numpy as np

cdef int MOST_TASKS_TO_RAISE = 1000
cdef int MOST_WORK_TO_RAISE = 30000000  # some hundredths of a second, since no clock is watched here


@cython.final
cdef class End:
    def __cinit__(self, Graph graph not None, followers, const uint64_t[:, ::1] leaders not None):
        cdef uint64_t[:, ::1] dominators = np.full(followers.shape, ~np.uint64(0))
        cdef int task, arc, word
        self.graph, self.followers = graph, followers
        self.follower_count = np.bitwise_count(followers).sum(axis=1, dtype=np.int64)
        with nogil:
            for task in range(graph.size):
                remove(&dominators[task, 0], task)
                for arc in range(graph.first_successor[task], graph.first_successor[task + 1]):
                    for word in range(dominators.shape[1]):
                        dominators[task, word] &= leaders[graph.successors[arc], word]
        self.dominators = dominators

    def follower_counts(self):
        return np.array(self.follower_count)


def both_ends(Graph graph not None):
    followers, leaders = graph.followers(), graph.mirror().followers()
    return End(graph, followers, leaders), End(graph.mirror(), leaders, followers)


@cython.final
cdef class Model:
    def __cinit__(self, End front not None, End back not None, int64_t cycle):
        if cycle < max(front.graph.longest, 1):
            raise ValueError("a task is longer than the cycle")
        self.front, self.back, self.cycle = front, back, cycle
        self.size, self.words = front.graph.size, (front.graph.size + 63) // 64
        self.times, self.tails = front.graph.time_array(), np.ones((2, self.size), np.intc)
        cdef uint64_t[:, ::1] sums
        if self.size <= MOST_TASKS_TO_RAISE and cycle <= LONGEST_SUMS_CYCLE:
            sums = np.zeros((2, cycle // 64 + 1), np.uint64)
            with nogil:
                self.raise_times(sums)
        self.total = np.sum(self.times)

    cdef void raise_times(self, uint64_t[:, ::1] sums) noexcept nogil:
        """Give each task the part of its station that no choice of other tasks can fill.

        It assumes that every station has the same capacity, and, in can_share, a straight line.
        """
        cdef int task, other, words, now
        cdef int64_t room, filled, work = 0
        for task in range(self.size):
            if work > MOST_WORK_TO_RAISE:
                return
            room, now = self.cycle - self.times[task], 0
            words = room // 64 + 1
            memset(&sums[0, 0], 0, 8 * words)
            sums[0, 0] = 1
            for other in range(self.size):
                if has(&sums[now, 0], room):
                    break
                if other != task and self.times[other] <= room and self.can_share(task, other):
                    with_item(&sums[1 - now, 0], &sums[now, 0], words, self.times[other])
                    now = 1 - now
                    work += words
            filled = room
            while not has(&sums[now, 0], filled):
                filled -= 1
            self.times[task] += room - filled

    cdef bint can_share(self, int first, int second) noexcept nogil:
        """Whether two tasks, and all that must come between them, fit one station."""
        if has(&self.back.followers[first, 0], second):
            first, second = second, first
        cdef int64_t room = self.cycle - self.times[first] - self.times[second]
        cdef uint64_t between
        cdef int word
        for word in range(self.words):
            between = self.front.followers[first, word] & self.back.followers[second, word]
            while between and room >= 0:
                room -= self.times[64 * word + lowest_bit(between)]
                between &= between - 1
        return room >= 0

    def time_array(self):
        return np.array(self.times)

    def tail_array(self):
        return np.array(self.tails)
