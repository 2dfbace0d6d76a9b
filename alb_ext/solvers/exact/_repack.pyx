"""Saving a station by closing one, and finding room for its tasks elsewhere. It proves nothing.

A loose task pushes out others that weigh less. One that finds no place gains weight, so in time the tasks that are
easy to place are the ones left over. Meanwhile whole stations drift within what precedence allows, which opens new
places, and annealing gathers the idle time into few stations.
"""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint64_t

from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._random cimport random_below, random_fraction, scramble

import numpy as np

include "_layout.pxi"

cdef enum:
    MOST_PUSHED = 3  # tasks that leave a station for one that enters


cdef struct Push:
    double weight
    int station, count
    int tasks[MOST_PUSHED]


@cython.final
cdef class Repacker:
    cdef Layout line
    cdef int64_t cycle, turn, cooling_turns
    cdef uint64_t random_state
    cdef double[::1] weights
    cdef int64_t[::1] stays_until  # the turn before which a task that has just entered is not pushed out
    cdef double heat, weight_step
    cdef int drifts, trades, trade_places
    cdef Push best, trial

    def __cinit__(self, Graph graph not None, station_of, int64_t cycle, tuning, uint64_t seed):
        """Stations may be over the cycle time at the start."""
        self.line, self.cycle, self.random_state = Layout(graph, station_of), cycle, scramble(seed)
        self.weights, self.stays_until = graph.time_array() / cycle, np.zeros(graph.size, np.int64)
        self.heat, self.weight_step = tuning.heat * (graph.total / <double>graph.size) ** 2, tuning.weight_step
        self.drifts, self.trades, self.trade_places = tuning.drifts, tuning.trades, tuning.trade_places
        self.cooling_turns = tuning.cooling_turns * graph.size
        cdef int station
        for station in range(self.line.count):
            while self.line.stations[station].load > cycle:
                self.line.loosen(self.line.stations[station].first)

    def run(self, int target, int64_t work, Budget budget not None):
        """Look for a balance of `target` stations or fewer, for about `work`. The target may fall between calls."""
        cdef int64_t stop = budget.work + work
        if target < 1:
            return None
        with nogil:
            while self.line.count > target:
                self.line.close(self.line.lightest())
            while self.line.loose_count and budget.work < stop and not budget.exhausted:
                self.take_turn()
                budget.spend(self.line.work)
                self.line.work = 0
        return None if self.line.loose_count else self.line.assignment()

    cdef void take_turn(self) noexcept nogil:
        cdef double temperature = self.heat * (1 - self.turn % self.cooling_turns / <double>self.cooling_turns)
        cdef int _repeat
        self.turn += 1
        self.place_a_loose_task()
        for _repeat in range(self.drifts):
            self.drift()
        for _repeat in range(self.trades):
            self.trade(temperature)

    cdef inline int below(self, int limit) noexcept nogil:
        return random_below(&self.random_state, limit)

    cdef void place_a_loose_task(self) noexcept nogil:
        cdef int _skip, at, task = self.line.first_loose
        for _skip in range(self.below(self.line.loose_count)):
            task = self.line.tasks[task].next
        cdef Span span = self.line.span_of(task)
        cdef int width = span.last - span.first + 1, start = self.below(width), place
        cdef Bin* station
        self.best.weight, self.best.station, self.trial.count = self.weights[task], -1, 0
        for at in range(start, start + width):
            place = span.first + (at if at < width else at - width)
            self.trial.station = self.line.at_place[place]
            station = self.line.stations + self.trial.station
            self.find_push(station.first, station.load + self.line.tasks[task].time - self.cycle, 0)
        if self.best.station < 0:
            self.weights[task] += self.weight_step
            self.line.tasks[task].host = self.line.at_place[span.first + start]
            return
        for at in range(self.best.count):
            self.line.loosen(self.best.tasks[at])
        self.line.settle(task, self.best.station)
        self.stays_until[task] = self.turn + 2 + self.below(2)

    cdef void find_push(self, int member, int64_t excess, double weight) noexcept nogil:
        """Add members from this one on to the trial, until they take the excess time with them."""
        if excess <= 0:
            self.best = self.trial
            self.best.weight = weight
            return
        while member >= 0 and self.trial.count < MOST_PUSHED:
            self.line.work += 2
            if weight + self.weights[member] < self.best.weight and self.stays_until[member] <= self.turn:
                self.trial.tasks[self.trial.count] = member
                self.trial.count += 1
                self.find_push(
                    self.line.tasks[member].next, excess - self.line.tasks[member].time, weight + self.weights[member]
                )
                self.trial.count -= 1
            member = self.line.tasks[member].next

    cdef inline void drift(self) noexcept nogil:
        cdef int station = self.line.at_place[self.below(self.line.count)]
        cdef int first = self.line.furthest(station, -1), last = self.line.furthest(station, 1)
        self.line.shift(station, first + self.below(last - first + 1))
        self.line.work += 8 + self.line.loose_count

    cdef inline void trade(self, double temperature) noexcept nogil:
        """Move a task, or swap it with another, if the summed squares of the loads fall by little or not at all."""
        cdef Task* tasks = self.line.tasks
        cdef Bin* stations = self.line.stations
        cdef int source = self.line.at_place[self.below(self.line.count)], task = self.any_member(source)
        if task < 0:
            return
        cdef Span span = self.line.span_of(task)
        cdef int width = span.last - span.first + 1, start = self.below(width), at, target, other
        # Close to an exponential draw, from operations that round alike everywhere.
        cdef double most_loss = 8 * temperature * (1 / sqrt(sqrt(sqrt(1 - random_fraction(&self.random_state)))) - 1)
        cdef int64_t time = tasks[task].time, load = stations[source].load
        self.line.work += 16
        for at in range(start, start + min(width, self.trade_places)):
            target = self.line.at_place[span.first + (at if at < width else at - width)]
            if target == source:
                continue
            if self.accepts(time, load, stations[target].load, most_loss):
                self.move(task, target)
                return
            other = stations[target].first
            while other >= 0:
                self.line.work += 3
                if self.accepts(time - tasks[other].time, load, stations[target].load, most_loss):
                    if self.line.can_trade(task, other):
                        self.move(task, target)
                        self.move(other, source)
                        return
                other = tasks[other].next

    cdef inline int any_member(self, int station) noexcept nogil:
        cdef int count = 0, _skip, task = self.line.stations[station].first
        while task >= 0:
            task, count = self.line.tasks[task].next, count + 1
        task = self.line.stations[station].first
        for _skip in range(self.below(count)):
            task = self.line.tasks[task].next
        return task

    cdef inline bint accepts(self, int64_t time, int64_t source, int64_t target, double most_loss) noexcept nogil:
        """Whether this much time may pass between stations with these loads."""
        cdef bint fits = (target + time <= self.cycle) & (source - time <= self.cycle)
        return fits & (<double>time * (source - target - time) <= most_loss)

    cdef inline void move(self, int task, int station) noexcept nogil:
        self.line.take_out(task)
        self.line.put(task, station)
        self.line.work += 6
