"""The search for few stations at one cycle time. The search for a short cycle makes many of these."""

from collections.abc import Callable, Iterator
from functools import partial
from random import Random

import numpy as np

from alb_ext.kernel import assignments
from alb_ext.kernel._budget import Budget
from alb_ext.kernel.assignments import Assignment
from alb_ext.solvers.clock import Clock, Job, Stop
from alb_ext.solvers.exact._beam import Beam, bytes_a_state
from alb_ext.solvers.exact._branch import Branch
from alb_ext.solvers.exact._model import End, Model
from alb_ext.solvers.exact.bounding import Bounding
from alb_ext.solvers.exact.rankings import BACK, FEW_TASKS, FRONT, RANKINGS, Ranking
from alb_ext.solvers.exact.repacking import Repacking
from alb_ext.solvers.exact.tuning import TUNING
from alb_ext.solvers.exact.windows import Window

_MOST_DOUBLINGS = 40  # keeps work within 64 bits
Setting = tuple[Ranking, int]


class StationSearch:
    """Looks for `target` stations or fewer. Each find lowers the target, until `enough` stations or a proof."""

    def __init__(
        self,
        ends: tuple[End, End],
        cycle: int,
        target: int,
        clock: Clock,
        random: Random,
        *,
        enough: int = 1,
        uses_heuristics: bool = True,
        memory: int | None = None,
    ) -> None:
        self.target, self.enough = target, enough
        self.best: Assignment | None = None
        self.on_change: Callable[[], None] = lambda: None
        self.rounds = 0
        self._clock, self._random, self._uses_heuristics = clock, random, uses_heuristics
        self._memory = memory or clock.memory
        clock.check()
        self._model = Model(*ends, cycle)
        self._graph = ends[0].graph
        self._bounding = Bounding(self._model, clock)
        self.lower = 1
        self._raise_bound()
        self._scores: dict[Setting, float] = {(ranking, end): 0.0 for ranking in RANKINGS for end in (FRONT, BACK)}
        self._branches: list[Branch] = []
        self._width = 1.0
        self._repacking: Repacking | None = None

    @property
    def settled(self) -> bool:
        return self.target < max(self.lower, self.enough)

    def offer(self, found: Assignment | None) -> None:
        if found is not None and assignments.count(found) <= self.target:
            self.best, self.target = found, assignments.count(found) - 1
            self.on_change()

    def advance(self) -> None:
        """One round. Each costs about twice the one before."""
        if self.rounds == TUNING.covering_round:
            self._cover()
        before = self._clock.work
        if self.rounds == 0:
            count = TUNING.first_beams if self._uses_heuristics else TUNING.first_beams_of_exact
            self._beams(list(self._scores)[:count], 1, loose=True)
        elif self.rounds == 1 and not self.settled and self._bounding.add_packing():
            self._raise_bound()
        if self.rounds and (self._uses_heuristics or self.rounds <= TUNING.beam_rounds_of_exact):
            self._widen()
        work = max(TUNING.first_branch_work << min(self.rounds, _MOST_DOUBLINGS), self._clock.work - before)
        if self.rounds > TUNING.last_round_without_windows and self._uses_heuristics and self._is_long:
            work = self._clock.work - before
            self._improve(work)
            self._repack(work * TUNING.repacking_share)
        if self.rounds:
            for _ in range(TUNING.late_turns if self._is_late else 1):
                self._branch(work // TUNING.far_branch_divisor if self._is_far else work)
        self.rounds += 1

    @property
    def has_long_tasks(self) -> bool:
        return TUNING.few_tasks_a_station * self._model.total > self._model.size * self._model.cycle

    @property
    def _is_late(self) -> bool:
        return self.rounds >= TUNING.late_round and not self._is_long

    @property
    def _is_long(self) -> bool:
        return self._model.size > TUNING.long_line

    @property
    def _beam_memory(self) -> int:
        return self._memory // (TUNING.memory_parts * self._clock.threads)

    @property
    def _is_far(self) -> bool:
        return self._uses_heuristics and self._is_long and self.target > self.lower

    def _raise_bound(self) -> None:
        self.lower = max(self.lower, self._bounding.lower_bound())
        self.on_change()

    def _cover(self) -> None:
        if self.has_long_tasks and not self.settled and self._bounding.add_covering(self.target, self._beam_memory):
            self._branches = []  # they start again, with the new weighting
            self._raise_bound()

    def _widen(self) -> None:
        """Fewer settings, and a wider beam. Short lines keep several, since there luck counts for more."""
        fewest = 1 if self._is_far and self.rounds > TUNING.last_shared_round else TUNING.fewest_rankings
        kept = max(len(self._scores) >> (self.rounds - 1), fewest, self._clock.threads)
        if not self._is_long:
            kept = max(kept, TUNING.fewest_rankings_on_short_lines)
        ranked = sorted(self._scores, key=self._scores.__getitem__)
        if not self._is_long and kept < len(ranked):
            ranked.insert(kept - 1, ranked.pop(kept + self.rounds % (len(ranked) - kept)))
        self._width *= 2
        width = int(self._width * len(self._scores) / kept / (2 if self._is_long else 1))
        self._beams(ranked[:kept], width, loose=self._is_far)

    def _beams(self, settings: list[Setting], width: int, loose: bool) -> None:
        """A loose beam has no target to prune by, and so always ends with a balance that it can be scored on."""
        memory = self._beam_memory
        width = max(1, min(width, memory // bytes_a_state(self._model), TUNING.widest_beam))
        model, steps = self._model, TUNING.loose_steps if loose else TUNING.tight_steps
        if self.rounds == 0:  # a first balance should come soon, however long the line
            steps = min(TUNING.first_steps, TUNING.first_steps_a_line // model.size)

        def jobs() -> Iterator[Job[Assignment | None]]:
            for setting in settings:
                if not self.settled:
                    weights = setting[0].weights(model, setting[1], self._random, self._bounding.prices)
                    yield partial(run, setting, weights, model.size if loose else self.target)

        def run(setting: Setting, weights: np.ndarray, target: int, budget: Budget) -> Assignment | None:
            beam = Beam(model, setting[1], weights, width, memory, None if loose else self._bounding.new_bounds())
            found = beam.run(target, steps, budget)
            left = (model.total - beam.time_reached) / model.cycle
            if found is not None:
                self._scores[setting] = assignments.count(found) - 1 + left
            elif not self._scores[setting] or self.rounds > 1:
                self._scores[setting] = target + left / (left + 1)
            return found

        for found in self._clock.run(jobs(), self._settles):
            self.offer(found)

    def _settles(self, found: Assignment | None) -> bool:
        return found is not None and assignments.count(found) <= max(self.lower, self.enough)

    def _improve(self, work: int) -> None:
        stop, current = self._clock.work + work, self.best
        ranking = min(self._scores, key=self._scores.__getitem__)[0]
        cycle, prices, memory = self._model.cycle, self._bounding.prices, self._beam_memory
        width = max(1, min(int(self._width), TUNING.widest_window_beam, memory // bytes_a_state(self._model)))

        def jobs() -> Iterator[Job[Assignment | None]]:
            while (
                current is not None and assignments.count(current) > 3 and self._clock.work < stop and not self.settled
            ):
                yield Window(self._graph, cycle, current, ranking, prices, width, memory, self._random.random())

        for found in self._clock.run(jobs(), self._settles):
            self.offer(found)
            if found is not None and assignments.count(found) == self.target + 1:
                current = self.best = found

    def _repack(self, work: int) -> None:
        if self.best is None or self.settled or not self.has_long_tasks:
            return
        if self._repacking is None or self._repacking.stations > assignments.count(self.best):
            self._repacking = Repacking(self._graph, self.best, self._model.cycle, self._clock, self._random)
        for found in self._repacking.improvements(max(self.lower, self.enough), work):
            self.offer(found)

    def _branch(self, work: int) -> None:
        if self.settled:
            return
        if not self._branches:
            self._branches = [self._new_branch(ends) for ends in ((FRONT, BACK), (FRONT,), (BACK,))]
        # The search that leaves the fewest states open for its work is likely the nearest to a proof.
        alive = [branch for branch in self._branches if not branch.broken]
        alive.sort(key=lambda branch: branch.open_count / (branch.work + 1))
        if not alive and (not self._uses_heuristics or self._width * bytes_a_state(self._model) > self._memory):
            raise Stop("memory limit")

        def run(branch: Branch, target: int, work: int, budget: Budget) -> tuple[Assignment | None, int]:
            """The best balance found, and a proven lower bound."""
            best, stop = None, budget.work + work
            while target >= max(self.lower, self.enough):
                found = branch.run(target, stop - budget.work, budget)
                if found is None:
                    return best, target + 1 if branch.exhausted else 1
                best, target = found, assignments.count(found) - 1
            return best, 1

        jobs = (
            partial(run, branch, self.target, work * share // 3)
            for branch, share in zip(alive, self._shares, strict=False)
            if not self.settled
        )
        for found, lower in self._clock.run(jobs, lambda result: result[1] > 1 or self._settles(result[0])):
            self.lower = max(self.lower, lower)
            self.offer(found)
            self.on_change()

    @property
    def _shares(self) -> tuple[int, ...]:
        if self._clock.threads == 2:
            return TUNING.two_thread_shares
        if self.rounds < TUNING.even_rounds or self._clock.threads > 2:
            return TUNING.even_shares
        return TUNING.late_shares if self._is_late else TUNING.leading_shares

    def _new_branch(self, ends: tuple[int, ...]) -> Branch:
        ranking = RANKINGS[0] if self.has_long_tasks else FEW_TASKS
        weights = (ranking if len(ends) == 1 else ranking._replace(lead=0)).weights(self._model, ends[0])
        return Branch(self._model, self._bounding.new_bounds(), ends, weights, self._memory // TUNING.memory_parts)
