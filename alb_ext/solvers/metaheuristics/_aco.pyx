"""Building stations by chance: an ant colony, and COMSOAL."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from alb_ext.kernel._bits cimport lowest_bit
from alb_ext.kernel._graph cimport SLOTS, Graph
from alb_ext.kernel._time_ranks cimport TimeRanks
from alb_ext.kernel._random cimport random_fraction
from alb_ext.kernel._filler cimport starts_at_back
from alb_ext.kernel._objective cimport Objective
from alb_ext.kernel._search cimport Search

import numpy as np

include "_roulette.pxi"


cdef class Comsoal(Search):
    """Arcus (1966): a station takes any of the ready tasks that fit, with equal chances, until none does."""

    cdef Graph mirror
    cdef int population, direction
    cdef int stages  # the line is cut into this many equal parts by work done, and desire may differ between them
    cdef double greed  # the chance to take the most desired task outright
    cdef float[:, :, ::1] desire  # [end, stage, task]
    cdef int[::1] waiting, ready, sequence
    cdef TimeRanks time_ranks
    cdef const float[::1] ranks_by_time
    cdef float[:, ::1] wheel_memory
    cdef double ahead[2]

    def __cinit__(self, Objective objective, parameters, uint64_t seed):
        self.mirror = self.graph.mirror()
        self.population, self.direction = parameters.population, parameters.direction_code
        self.stages, self.desire = 1, np.ones((2, 1, self.task_count + SLOTS), np.float32)
        self.waiting, self.ready = np.zeros((2, self.task_count + SLOTS), np.intc)
        self.sequence, self.time_ranks = np.zeros(self.task_count, np.intc), TimeRanks(self.graph)
        self.ranks_by_time = np.pad(self.time_ranks.time_rank, (0, SLOTS)).astype(np.float32)
        self.wheel_memory = np.zeros((3, self.task_count + 8), np.float32)
        self.draw()
        self.draw()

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
        cdef Roulette wheel = self.empty_wheel()
        cdef const float* desire = &self.desire[end, 0, 0]
        cdef Py_ssize_t task, at, placed
        cdef int64_t capacity = self.working_cycle(), room = capacity, done = 0
        memcpy(&self.waiting[0], &graph.predecessor_counts[0], (self.task_count + SLOTS) * sizeof(int))
        for at in range(graph.source_count):
            task = graph.order[at]
            enter(&wheel, task, self.ranks_by_time[task], desire[task], True)
        for placed in range(self.task_count):
            # Once the budget is spent, the walk ends by the quickest way.
            at = 0 if self.budget.spend(wheel.count // 4 + 8) else self.choose(&wheel, self.time_ranks.within(room))
            if at < 0:
                room, desire = capacity, self.renew(&wheel, desire, &self.desire[end, self.stage_at(done), 0])
                at = self.choose(&wheel, INFINITY)
            task = take_out(&wheel, at)
            self.sequence[self.task_count - 1 - placed if end else placed] = task
            room -= graph.times[task]
            done += graph.times[task]
            self.free_successors(&wheel, graph, task, desire)

    @cython.final
    cdef inline Roulette empty_wheel(self) noexcept nogil:
        cdef Roulette wheel
        wheel.count, wheel.tasks, wheel.scratch = 0, &self.ready[0], <Float4*>&self.wheel_memory[2, 0]
        wheel.ranks_by_time, wheel.desires = &self.wheel_memory[0, 0], &self.wheel_memory[1, 0]
        return wheel

    @cython.final
    cdef inline const float* renew(self, Roulette* wheel, const float* before, const float* desire) noexcept nogil:
        cdef Py_ssize_t at
        if desire != before:
            for at in range(wheel.count):
                wheel.desires[at] = desire[wheel.tasks[at]]
        return desire

    @cython.final
    cdef inline Py_ssize_t choose(self, Roulette* wheel, float top_time_rank) noexcept nogil:
        """The place of a task that fits, or -1."""
        cdef Float4 total
        if self.draw() < self.greed:
            return most_desired(wheel, top_time_rank)
        return spin(wheel, top_time_rank, total, self.draw()) if sum_wishes(wheel, top_time_rank, &total) else -1

    @cython.final
    cdef inline double draw(self) noexcept nogil:
        """Numbers are drawn two ahead, so that the branch on one is settled at once."""
        cdef double drawn = self.ahead[0]
        self.ahead[0], self.ahead[1] = self.ahead[1], random_fraction(&self.random_state)
        return drawn

    @cython.final
    cdef inline void free_successors(
        self, Roulette* wheel, Graph graph, Py_ssize_t task, const float* desire
    ) noexcept nogil:
        cdef const int* slots = &graph.slots[0, 0] + SLOTS * task
        cdef Py_ssize_t at
        for at in range(SLOTS):
            self.count_down(wheel, slots[at], desire)
        for at in range(graph.first_successor[task] + SLOTS, graph.first_successor[task + 1]):
            self.count_down(wheel, graph.successors[at], desire)
        close(wheel)

    @cython.final
    cdef inline void count_down(self, Roulette* wheel, Py_ssize_t task, const float* desire) noexcept nogil:
        cdef int waiting = self.waiting[task] - 1
        self.waiting[task] = waiting
        enter(wheel, task, self.ranks_by_time[task], desire[task], waiting == 0)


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
    cdef int[::1] leader, first_stage

    def __cinit__(self, Objective objective, parameters, uint64_t seed):
        self.evaporation, self.faintest, self.greed = parameters.evaporation, parameters.trail_floor, parameters.greed
        self.stages = max(1, min(self.graph.total // max(self.working_cycle(), 1) + 1, 64))
        rules = [_rule(graph, parameters.rule_power) for graph in (self.graph, self.mirror)]
        self.rule = np.pad(np.array(rules, np.float32), ((0, 0), (0, SLOTS)))
        self.trail = np.full((2, self.stages, self.task_count + SLOTS), 0.5, np.float32)
        self.desire = np.asarray(self.trail) * np.asarray(self.rule)[:, None, :]
        self.leader = np.array(self.graph.order)
        self.first_stage = np.zeros(self.task_count, np.intc)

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
        cdef int end, at, task, stage
        cdef int64_t done, lead = self.working_cycle() // 2  # a task is chosen at the stage at which its station opens
        for end in range(2):
            done = 0
            for at in range(self.task_count):
                task = sequence[self.task_count - 1 - at if end else at]
                self.first_stage[task] = self.stage_at(max(done - lead, 0))
                done += self.graph.times[task]
            for stage in range(self.stages):
                self.lay_stage(end, stage)
        self.budget.spend(self.stages * self.task_count)

    cdef void lay_stage(self, int end, int stage) noexcept nogil:
        cdef float* trail = &self.trail[end, stage, 0]
        cdef float* desire = &self.desire[end, stage, 0]
        cdef const float* rule = &self.rule[end, 0]
        cdef const int* first_stage = &self.first_stage[0]
        cdef double evaporation = self.evaporation
        cdef float laid, faintest = self.faintest
        cdef int task
        for task in range(self.task_count):
            laid = max(<float>(stage >= first_stage[task]), faintest)
            trail[task] += evaporation * (laid - trail[task])
            desire[task] = trail[task] * rule[task]


def _rule(Graph graph, int power):
    """Long tasks first, and those with many followers."""
    times, followers = graph.time_array(), graph.follower_totals()[0]
    priority = (times + 1) / (times.max() + 1) + 0.2 * followers / max(followers.max(), 1)
    result = np.ones(graph.size)
    for _ in range(power):  # not **, whose rounding differs between machines
        result = result * priority
    return np.maximum(result, 1e-20)
