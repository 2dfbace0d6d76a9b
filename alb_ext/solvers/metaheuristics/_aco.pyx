"""Building stations by chance: an ant colony, and COMSOAL."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._random cimport random_fraction
from alb_ext.kernel._filler cimport starts_at_back
from alb_ext.kernel._objective cimport Objective
from alb_ext.solvers.metaheuristics._search cimport Search

import numpy as np


cdef class Comsoal(Search):
    """Arcus (1966): a station takes any of the ready tasks that fit, with equal chances, until none does."""

    cdef Graph mirror
    cdef int population, direction
    cdef int stages  # the line is cut into this many equal parts by work done, and desire may differ between them
    cdef double greed  # the chance to take the most desired task outright
    cdef float[:, :, ::1] desire  # [end, stage, task]
    cdef int[::1] waiting, ready, sequence
    cdef double[::1] running

    def __cinit__(self, Objective objective, parameters, uint64_t seed):
        self.mirror = self.graph.mirror()
        self.population, self.direction = parameters.population, parameters.direction_code
        self.stages, self.desire = 1, np.ones((2, 1, self.task_count), np.float32)
        self.waiting, self.ready, self.sequence = np.zeros((3, self.task_count), np.intc)
        self.running = np.zeros(self.task_count)

    cdef void iterate(self) noexcept nogil:
        cdef int member
        for member in range(self.population):
            self.walk(member)

    @cython.final
    cdef double walk(self, int member) noexcept nogil:
        cdef const int* filled
        if self.budget.exhausted and self.best_fitness < INFINITY:
            return INFINITY
        if starts_at_back(self.direction, member):
            self.build(self.mirror, 1)
        else:
            self.build(self.graph, 0)
        if self.objective.rules is not None:  # the walk knows only time, so its order is taken as priorities
            filled = self.objective.rules.fill(&self.sequence[0], self.working_cycle())
            memcpy(&self.sequence[0], filled, self.task_count * sizeof(int))
        return self.evaluate(&self.sequence[0])

    @cython.final
    cdef inline int stage_at(self, int64_t done) noexcept nogil:
        return done * self.stages // (self.graph.total + 1)

    @cython.final
    cdef void build(self, Graph graph, int end) noexcept nogil:
        cdef int task, after, arc, placed, at, stage = 0, count = 0
        cdef int64_t capacity = self.working_cycle(), room = capacity, done = 0
        for task in range(self.task_count):
            self.waiting[task] = graph.first_predecessor[task + 1] - graph.first_predecessor[task]
            if self.waiting[task] == 0:
                self.ready[count] = task
                count += 1
        for placed in range(self.task_count):
            # Once the budget is spent, the walk ends by the quickest way.
            at = 0 if self.budget.spend(count + 8) else self.choose(&self.desire[end, stage, 0], count, room)
            if at < 0:
                room, stage = capacity, self.stage_at(done)
                at = self.choose(&self.desire[end, stage, 0], count, graph.longest)
            task, count = self.ready[at], count - 1
            self.ready[at] = self.ready[count]
            self.sequence[self.task_count - 1 - placed if end else placed] = task
            room -= graph.times[task]
            done += graph.times[task]
            for arc in range(graph.first_successor[task], graph.first_successor[task + 1]):
                after = graph.successors[arc]
                self.waiting[after] -= 1
                if self.waiting[after] == 0:
                    self.ready[count] = after
                    count += 1

    @cython.final
    cdef int choose(self, const float* desire, int count, int64_t room) noexcept nogil:
        """The place in `ready` of a task that fits, or -1."""
        cdef const int* ready = &self.ready[0]
        cdef const int64_t* times = &self.graph.times[0]
        cdef double* running = &self.running[0]
        cdef double total = 0
        cdef float wish, most = 0
        cdef int at, chosen = -1
        if random_fraction(&self.random_state) < self.greed:
            for at in range(count):
                wish = desire[ready[at]] * (times[ready[at]] <= room)
                if wish > most:
                    chosen, most = at, wish
            return chosen
        for at in range(count):
            total += desire[ready[at]] * (times[ready[at]] <= room)
            running[at] = total
        if total == 0:
            return -1
        total *= random_fraction(&self.random_state)
        chosen = 0
        while running[chosen] <= total and chosen < count - 1:
            chosen += 1
        return chosen


@cython.final
cdef class AntColony(Comsoal):
    """After Bautista and Pereira (2002) and Blum (2008). An ant's desire for a task is its trail times a priority rule.

    Trails follow the summation rule of Merkle and Middendorf: a task's trail is strong from the stage at which good
    balances place it onwards, so a task that was passed over becomes urgent. Trails stay within limits, as in the
    MAX-MIN Ant System.
    """

    cdef double evaporation, faintest
    cdef float[:, :, ::1] trail
    cdef const float[:, ::1] rule  # [end, task]
    cdef int[::1] leader

    def __cinit__(self, Objective objective, parameters, uint64_t seed):
        self.evaporation, self.faintest, self.greed = parameters.evaporation, parameters.trail_floor, parameters.greed
        self.stages = max(1, min(self.graph.total // max(self.working_cycle(), 1) + 1, 64))
        self.rule = np.array([_rule(graph, parameters.rule_power) for graph in (self.graph, self.mirror)], np.float32)
        self.trail = np.full((2, self.stages, self.task_count), 0.5, np.float32)
        self.desire = np.asarray(self.trail) * np.asarray(self.rule)[:, None, :]
        self.leader = np.array(self.graph.order)

    cdef void start(self) noexcept nogil:
        cdef int member
        for member in range(self.warm_starts.shape[0] - 1, -1, -1):
            self.lay_trail(&self.warm_starts[member, 0])

    cdef void iterate(self) noexcept nogil:
        cdef double fitness, best = INFINITY
        cdef int ant
        for ant in range(self.population):
            fitness = self.walk(ant)
            if fitness < best:
                best = fitness
                memcpy(&self.leader[0], &self.sequence[0], self.task_count * sizeof(int))
        self.lay_trail(&self.leader[0] if self.iteration % 2 else &self.best_sequence[0])

    cdef void lay_trail(self, const int* sequence) noexcept nogil:
        cdef int end, at, task, stage, first
        cdef int64_t done, lead = self.working_cycle() // 2  # a task is chosen at the stage at which its station opens
        cdef float laid
        for end in range(2):
            done = 0
            for at in range(self.task_count):
                task = sequence[self.task_count - 1 - at if end else at]
                first = self.stage_at(max(done - lead, 0))
                done += self.graph.times[task]
                for stage in range(self.stages):
                    laid = 1 if stage >= first else self.faintest
                    self.trail[end, stage, task] += self.evaporation * (laid - self.trail[end, stage, task])
                    self.desire[end, stage, task] = self.trail[end, stage, task] * self.rule[end, task]
        self.budget.spend(self.stages * self.task_count)


def _rule(Graph graph, int power):
    """Long tasks first, and those with many followers."""
    times, followers = graph.time_array(), graph.follower_totals()[0]
    priority = (times + 1) / (times.max() + 1) + 0.2 * followers / max(followers.max(), 1)
    result = np.ones(graph.size)
    for _ in range(power):  # not **, whose rounding differs between machines
        result = result * priority
    return np.maximum(result, 1e-20)
