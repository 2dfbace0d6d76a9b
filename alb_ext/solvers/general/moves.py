"""The search for few moves, with at most so many operators."""

from collections import Counter
from collections.abc import Iterator
from random import Random

from alb_ext.model.places import NEW
from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Clock, Job, Stop
from alb_ext.solvers.exact.rankings import Ranking
from alb_ext.solvers.general import annealing, tuning
from alb_ext.solvers.general.annealing import AnnealingRun
from alb_ext.solvers.general.bounds import Bounds, first_bounds
from alb_ext.solvers.general.subproblem import Allocation, Subproblem
from alb_ext.solvers.general.sweeps import RANKINGS, WEIGHT, Outcome, Settings, SweepJob, beam_plan, sweep_job
from alb_ext.solvers.general.tuning import TUNING, AnnealingSchedule


class MoveSearch:
    def __init__(self, problem: Subproblem, start: Allocation, operators: int, clock: Clock, random: Random) -> None:
        self.best, self.operators = start, operators
        self.lower = unavoidable_moves(problem.formulations.line, operators)
        self.bounds: Bounds | None = None  # on operators; the first bounds, unless stronger ones are given
        self.rounds = 0
        self._problem, self._clock, self._random = problem, clock, random
        self._branch: SweepJob | None = None

    @property
    def settled(self) -> bool:
        return self.best.moves <= self.lower

    def advance(self) -> None:
        growth = TUNING.long_growth if self._problem.nodes.size > TUNING.long_line else TUNING.growth
        work = TUNING.first_work * self._problem.nodes.size * growth ** min(self.rounds, 24) // 4
        self._clock.check()
        self.rounds += 1
        for found, too_few in self._clock.run(self._jobs(work), lambda outcome: outcome.too_few is not None):
            if found and found.moves <= self.best.moves:
                found = self._problem.exactly_rated(found)
                if found.operators <= self.operators:
                    self.best = found
            if too_few is not None:
                self.lower = max(self.lower, too_few + 1)
        if self._branch and self._branch.sweep.is_exhausted and not self.settled:
            raise Stop("rounding")

    def _jobs(self, work: int) -> Iterator[Job[Outcome]]:
        for make in (self._beam, self._from_today, self._strictly, self._from_best, self._resumed_branch):
            if not self.settled:
                yield make(work)

    def _annealing_run(self, start: Allocation, schedules: tuple[AnnealingSchedule, ...], work: int) -> AnnealingRun:
        schedule = schedules[int(self._random.random() * len(schedules))]
        return AnnealingRun(self._problem, start, schedule, work, self._random.random(), target=self.operators)

    def _from_today(self, work: int) -> AnnealingRun:
        start = annealing.from_today(self._problem, self.operators, self._random)
        return self._annealing_run(start, (tuning.KEEP, tuning.KEEP_FIRMLY), work)

    def _from_best(self, work: int) -> AnnealingRun:
        return self._annealing_run(self.best, (tuning.KEEP, tuning.KEEP_FIRMLY), work)

    def _strictly(self, work: int) -> AnnealingRun:
        return self._annealing_run(self.best, (tuning.KEEP_STRICTLY,), work // 2)

    def _sweep(self, ranking: Ranking, width: int, steps: int, move_weight: float) -> SweepJob:
        settings = Settings(
            width=width,
            steps=steps,
            memory=self._clock.memory // 4,
            counts_moves=True,
            minimises_moves=True,
            move_weight=int(move_weight * WEIGHT),
            place_weight=0,
            looks_ahead=self.rounds % 2 == 1,  # each way wins on some lines
        )
        self.bounds = self.bounds or first_bounds(self._problem)
        return sweep_job(
            self._problem, self.bounds, ranking, settings, self.operators, self.best.moves - 1, self._random
        )

    def _beam(self, work: int) -> SweepJob:
        plan = beam_plan(self._problem, self.operators, self.rounds // 2 + 2, work)
        job = self._sweep(*plan, TUNING.move_weights[self.rounds % len(TUNING.move_weights)])
        job.work = 4 * work
        return job

    def _resumed_branch(self, work: int) -> SweepJob:
        job = self._branch = self._branch or self._sweep(RANKINGS[0], 0, TUNING.branch_steps, 0)
        job.most_moves, job.work = self.best.moves - 1, 0 if job.sweep.is_out_of_memory else work
        return job


def unavoidable_moves(line: LineView, operators: int) -> int:
    """Tasks that have no station today, and those of the smallest stations where some must close."""
    sizes = Counter(line.homes)
    homeless = sizes.pop(NEW, 0)
    return homeless + sum(sorted(sizes.values())[: max(len(sizes) - operators, 0)])
