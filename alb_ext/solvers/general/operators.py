"""The search for few operators at one cycle time: annealing, beams and a branch and bound, on one incumbent."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from random import Random

from alb_ext.kernel._budget import Budget
from alb_ext.model.validation import MOST_OPERATORS
from alb_ext.solvers.clock import Clock, Job, Stop
from alb_ext.solvers.general import annealing, tuning
from alb_ext.solvers.general.annealing import AnnealingRun
from alb_ext.solvers.general.bounds import Bounds, first_bounds, from_the_other_end, stronger_bounds, with_tails
from alb_ext.solvers.general.covering import Covering
from alb_ext.solvers.general.nodes import NEVER, in_row_order
from alb_ext.solvers.general.relaxation import Relaxation
from alb_ext.solvers.general.subproblem import Allocation, Subproblem
from alb_ext.solvers.general.sweeps import (
    RANKINGS,
    WEIGHT,
    Outcome,
    Settings,
    SweepJob,
    beam_plan,
    is_nearly_full,
    sweep_job,
)
from alb_ext.solvers.general.tuning import TUNING, AnnealingSchedule

_MOST_WORK = 1 << 56


class OperatorSearch:
    """Looks for the fewest operators or, if some are `wanted`, for any line with no more than those.

    It starts on relaxed amounts. If a balance of those breaks the exact ones, it goes on with cautious amounts, whose
    bounds end the search but prove nothing.
    """

    def __init__(
        self, problem: Subproblem, clock: Clock, random: Random, *, wanted: int | None = None, anneals: bool = True
    ) -> None:
        self.wanted = wanted
        self.best: Allocation | None = None  # feasible, but perhaps with more operators than are wanted
        self.proven = 1  # no balance of the exact amounts has fewer operators; NEVER if there is none
        self.hint: Allocation | None = None  # a balance for a longer cycle, to be squeezed into this one
        self.on_change: Callable[[], None] = lambda: None
        self._clock, self._random, self._anneals = clock, random, anneals
        self._most_moves = problem.formulations.most_moves
        self._is_long = problem.nodes.size > TUNING.long_line
        self._relaxed, self._has_met_rounding = problem, False
        self._set_up(problem)

    def _set_up(self, problem: Subproblem) -> None:
        self.problem = problem
        self.rounds = 0
        self._directions = [problem, problem.mirrored()] if problem.has_two_ends else [problem]
        self._bounds: list[Bounds] = [] if problem.is_impossible else [first_bounds(problem)] * len(self._directions)
        self.lower = 0  # for the amounts that are being searched
        self._raise_bound(max(self._bounds[0].lower, self.proven) if self._bounds else NEVER)
        self._relaxation: Relaxation | None = None
        self._covering: Covering | None = None
        self._branches: list[SweepJob] = []
        self._loose: Allocation | None = None
        self._beams_run = 0
        self._is_strengthened = False
        self._clock.work += 200_000 + 1000 * problem.nodes.size

    @property
    def target(self) -> int:
        most = self.problem.nodes.size * self.problem.formulations.amounts.most_operators
        return min(most, self.wanted or NEVER, self.best.operators - 1 if self.best else NEVER)

    @property
    def is_met(self) -> bool:
        return self.best is not None and self.best.operators <= (self.wanted or self.lower)

    @property
    def settled(self) -> bool:
        return self.is_met or self.lower > self.target

    @property
    def _enough(self) -> int:
        return self.wanted or self.lower

    def offer(self, found: Allocation | None) -> None:
        most = self.best.operators if self.best else NEVER - 1
        if found is None or found.operators > most:
            return
        if not self._relaxed.formulations.amounts.is_exact:
            exact = self._relaxed.exactly_rated(found)
            self._has_met_rounding |= exact.operators > found.operators and found.operators < most
            found = found._replace(operators=exact.operators)
        if found.operators <= most:
            self.best = found
            self.on_change()

    def run(self) -> None:
        while not self.settled:
            self.advance()

    def advance(self) -> None:
        """One round. Each costs a few times the one before."""
        if self._has_met_rounding and self.problem is self._relaxed:
            cautious = self.problem.formulations.cautious
            self._set_up(Subproblem(cautious, cautious.whole, self.problem.cycle_time))
            return
        growth = TUNING.long_growth if self._is_long else TUNING.growth
        work = min(TUNING.first_work * self.problem.nodes.size * growth ** max(self.rounds - 1, 0), _MOST_WORK)
        if self.rounds == 0:
            self._start()
        elif self.best is None:
            self._find_any(work)
        else:
            self._improve(work)
        self.rounds += 1

    def _run(self, jobs: Iterator[Job[Outcome]]) -> None:
        def unsettled() -> Iterator[Job[Outcome]]:
            while not self.settled and (job := next(jobs, None)):
                yield job

        for found, too_few in self._clock.run(unsettled(), self._settles):
            self.offer(found)
            self._raise_bound(0 if too_few is None else too_few + 1)

    def _settles(self, outcome: Outcome) -> bool:
        is_found = outcome.found is not None and outcome.found.operators <= self._enough
        return is_found or (outcome.too_few is not None and outcome.too_few >= self.target)

    def _raise_bound(self, lower: int) -> None:
        if lower > self.problem.nodes.size * self.problem.formulations.amounts.most_operators:
            lower = NEVER  # even a full station for each node will not do
        if lower > self.lower:
            self.lower = lower
            if self.problem is self._relaxed:
                self.proven = lower
            self.on_change()

    # A first balance

    def _start(self) -> None:
        self._clock.check()
        straight = self.problem.of(self.problem.formulations.straight)
        has_places = bool(self.problem.nodes.places.masks)
        problems = list(self._directions)
        if self.problem.nodes.is_u and not straight.is_impossible:
            problems.insert(0, straight)
        if self._anneals and has_places and self.problem.nodes.size > TUNING.matrix_nodes:
            problems = []  # a greedy fill would miss one of so many allowed stations
        self._run(partial(self._greedy, problem, 1) for problem in problems)
        if self.best is None and has_places and not straight.is_impossible:
            # Tables are often in a working order that keeps the rules.
            chain = straight.of(in_row_order(straight.nodes))
            if not chain.is_impossible:
                self._run(iter([partial(self._greedy, chain, TUNING.chain_width)]))
        if self._anneals and self.best is None:
            self._run(self._repairs(TUNING.first_work * self.problem.nodes.size))

    def _greedy(self, problem: Subproblem, width: int, budget: Budget) -> Outcome:
        """A narrow beam with no target. It may be of another form of the line, so it proves nothing."""
        most_moves = self._most_moves if problem.nodes.is_rebalancing else NEVER
        settings = self._settings(width, TUNING.first_steps)._replace(counts_moves=most_moves < NEVER)
        no_target = problem.nodes.size * MOST_OPERATORS
        job = sweep_job(problem, first_bounds(problem), RANKINGS[0], settings, no_target, most_moves, Random(0))
        return Outcome(job(budget).found)

    def _find_any(self, work: int) -> None:
        if self.rounds == 1:
            self._strengthen()
        if self._anneals:
            self._run(self._repairs(4 * work))
        self._run(self._beams(work // 4 if self._is_long else work))
        self._branch(work // 4 if self._is_long else work)

    def _repairs(self, work: int) -> Iterator[Job[Outcome]]:
        problem, schedule = self.problem, tuning.REPAIR_HOT if self.rounds % 2 else tuning.REPAIR
        if problem.nodes.is_rebalancing:
            start = annealing.from_today(problem, NEVER, self._random)
            yield self._annealing_run(
                problem, start, replace(schedule, move_price=TUNING.repair_move_price), work, enough=NEVER
            )
        if self.hint is not None:
            yield self._annealing_run(problem, self.hint, schedule, work, enough=NEVER)
        if self.best is None and problem.nodes.places.masks and self._most_moves == NEVER:
            if self._loose is None and not (unplaced := problem.of(problem.formulations.unplaced)).is_impossible:
                self._loose = self._clock.one(partial(self._greedy, unplaced, 1)).found
            if not problem.formulations.unplaced.is_u and not problem.of(problem.formulations.straight).is_impossible:
                problem = problem.of(problem.formulations.straight)
            if self._loose is not None:
                start = annealing.within_windows(problem, self._loose)
                yield self._annealing_run(self.problem, start, schedule, work, enough=NEVER)

    # Fewer operators

    def _improve(self, work: int) -> None:
        if self.rounds > 1 or not self._is_long:  # a long line first gets a round of improvement
            self._strengthen()
        self._relax()
        if self._relaxation and self._relaxation.is_whole_problem and self._relaxation.can_help(self.target):
            return
        left = self._clock.work_left()
        is_last = self._is_long and self._anneals and left < TUNING.stretch * work
        is_tight = is_nearly_full(self.problem, self.target) and not self._is_long
        self._run(self._beams(4 * work if is_tight else work // 2))
        if self._anneals:
            annealing_work = work // 2 if is_tight else work
            self._run(self._annealing_runs(_MOST_WORK if is_last else annealing_work))
        self._cover(work // 2)
        self._branch(work // 16 if self._is_long and self._anneals else work)

    def _strengthen(self) -> None:
        if not self.settled and not self._is_strengthened:
            self._is_strengthened = True
            self._use(self._clock.one(partial(stronger_bounds, self.problem, self._bounds[0])))

    def _use(self, bounds: Bounds) -> None:
        self._bounds = [bounds, *(from_the_other_end(problem, bounds) for problem in self._directions[1:])]
        self._branches = []
        self._raise_bound(bounds.lower)

    def _relax(self) -> None:
        if self.settled:
            return
        if self._relaxation is None and Relaxation.applies_to(self.problem):
            self._relaxation = Relaxation(self.problem, self._clock, self._random, self.wanted)
        relaxation = self._relaxation
        if relaxation is None or not relaxation.can_help(self.target):
            return
        try:
            relaxation.advance()
        finally:
            self.offer(relaxation.best)
            self._raise_bound(relaxation.lower)

    def _cover(self, work: int) -> None:
        if self.settled or self.problem.nodes.size > TUNING.lp_nodes:
            return
        covering = self._covering = self._covering or Covering(self.problem)
        if covering.has_ended:
            return
        self._clock.one(partial(covering.run, self.target, work))
        if covering.prices is not None:
            self._raise_bound(self._bounds[0].with_weighting(covering.prices).lower)
        if covering.prices is not None and covering.has_ended:
            self._use(with_tails(self.problem, self._bounds[0].with_weighting(covering.prices)))

    def _annealing_run(
        self, problem: Subproblem, start: Allocation, schedule: AnnealingSchedule, work: int, **goal: int
    ) -> AnnealingRun:
        goal = {"enough": self._enough, "most_moves": self._most_moves} | goal
        return AnnealingRun(problem, start, schedule, work, self._random.random(), **goal)

    def _annealing_runs(self, work: int) -> Iterator[Job[Outcome]]:
        assert self.best is not None
        problem, target = self.problem, self.target
        for _ in range(self._clock.threads):
            if self.hint is not None and problem.formulations.amounts.most_operators == 1:
                yield self._annealing_run(
                    problem, self.hint, tuning.SQUEEZE, min(work, self._clock.work_left() // 8), target=target
                )
            if self._most_moves < NEVER:
                start = annealing.from_today(problem, target, self._random)
                yield self._annealing_run(problem, start, tuning.KEEP, work // 2, target=target, enough=target)
                yield self._annealing_run(problem, self.best, tuning.KEEP, work // 2, target=target, enough=target)
            elif self._is_long:
                yield self._annealing_run(problem, self.best, tuning.REDUCE_LONG, work)
            else:
                yield self._annealing_run(problem, self.best, tuning.REDUCE, work)
                yield self._annealing_run(problem, self.best, tuning.REDUCE_SOFTLY, work)
                if problem.formulations.amounts.most_operators == 1 and self.best.operators == self.target + 1:
                    start = annealing.one_station_fewer(problem, self.best, self._random)
                    yield self._annealing_run(
                        problem, start, tuning.SQUEEZE, work, target=self.target, enough=self.target
                    )

    def _settings(self, width: int, steps: int) -> Settings:
        counts_moves = self._most_moves < NEVER
        memory = self._clock.memory // (4 if width == 0 else 4 * self._clock.threads)
        move_weight = WEIGHT // 16 if counts_moves else 0
        return Settings(width=width, steps=steps, memory=memory, counts_moves=counts_moves, move_weight=move_weight)

    def _beams(self, work: int) -> Iterator[Job[Outcome]]:
        """Two rankings at a time, in turn, each as wide as the work allows."""
        for _ in range(max(2, self._clock.threads)):
            end, turn = self._beams_run % len(self._directions), self._beams_run // len(self._directions)
            self._beams_run += 1
            ranking, width, steps = beam_plan(self.problem, self.target, turn, work // 2)
            settings = self._settings(width, steps)
            job = sweep_job(
                self._directions[end], self._bounds[end], ranking, settings, self.target, self._most_moves, self._random
            )
            job.enough, job.work = self._enough, 4 * work if width > 1 else _MOST_WORK
            yield job

    def _branch(self, work: int) -> None:
        """It tries the lower bound itself, which is the smallest search, and whose failure raises the bound."""
        if self.settled:
            return
        target = self.target if self.wanted or self.best is None else self.lower
        if not self._branches or self._branches[0].target < target:
            settings = self._settings(0, TUNING.branch_steps)
            self._branches = [
                sweep_job(problem, bounds, RANKINGS[0], settings, target, self._most_moves, self._random)
                for problem, bounds in zip(self._directions, self._bounds, strict=True)
            ]
        alive = [job for job in self._branches if not job.sweep.has_ended]
        if not alive and not any(job.sweep.is_out_of_memory for job in self._branches):
            if self.problem is self._relaxed and self._has_met_rounding:
                return
            raise Stop("rounding")
        if not alive and not self._anneals:
            raise Stop("memory limit")
        for job in alive:
            job.target, job.enough, job.work = min(job.target, target), self._enough, work
        lower, before = self.lower, self._clock.work
        self._run(job for job in alive if self.lower == lower)
        if self.lower > lower and (left := work - (self._clock.work - before)) > 0:
            self._branch(left)
