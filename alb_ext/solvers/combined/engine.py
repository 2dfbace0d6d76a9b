"""The probes of the combined engine: greedy builds, annealing from the best line or a hint, and the exact search."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from random import Random
from typing import NamedTuple

import numpy as np

from alb_ext.kernel._budget import Budget
from alb_ext.model.checking import breaches
from alb_ext.model.places import at_fitting_places
from alb_ext.model.plan import Plan, without_empty, without_starts
from alb_ext.model.settling import settled
from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Clock, Job
from alb_ext.solvers.combined import prices, starts
from alb_ext.solvers.combined._annealer import PlanAnnealer, capacity_for
from alb_ext.solvers.combined._decoder import CombinedDecoder
from alb_ext.solvers.combined._search import ExactSearch
from alb_ext.solvers.combined.data import CombinedData
from alb_ext.solvers.combined.prices import Prices
from alb_ext.solvers.combined.ticks import SLACK
from alb_ext.solvers.engine import Pacing, Probe
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.stationwise.engine import Stations, StationwiseEngine

_ANNEALING_WORK = 4000  # for each task, at the least effort
_EXACT_WORK = 100_000
_MOST_EXACT = 400  # tasks, and operators. Its recursion is that deep
_FEW_TASKS = 40  # with more, the exact search is unlikely to end, and gets less work beside the heuristics
_MOST_TASKS_TO_BUILD = 1500  # a build looks through all of them for each one that it places
_PEOPLE_TO_TRY = 4  # at each station of a build
_WORK_A_MOVE = 40  # of evening out
_BYTES_A_JOB = 16
_ENDLESS = 2**30


class Limits(NamedTuple):
    operators: int
    moves: int
    stations: int


_NONE = Limits(0, 0, 0)


class CombinedEngine(StationwiseEngine):
    pacing = Pacing(bisecting_passes=1, table_efforts=8)
    data: CombinedData

    def __init__(self, line: LineView, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        super().__init__(line, clock, random, uses_heuristics)
        self.data = CombinedData(line)
        self.use(self.data)
        self._memory = clock.memory // clock.threads
        self._hint: Stations | None = None
        self._runs = self._hints_tried = 0

    @property
    def may_prove(self) -> bool:
        return self.data.slack >= 0

    def least_tie(self, cycle: int, operators: int) -> int:
        return self.data.homeless

    def solutions_of(self, plan: Plan) -> list[Solution]:
        return [self.data.solution_of_plan(plan)]

    def take_hint(self, plan: Plan) -> None:
        self._hint = self._stations_of(at_fitting_places(self.line, plan))

    def _stations_of(self, plan: Plan) -> Stations:
        return self.data.stations_of(settled(self.line, without_starts(plan)))

    @cached_property
    def _today(self) -> Stations | None:
        """Today's line, if the annealer can start from it. It may break any rule but those that always hold there."""
        line, today = self.line, without_empty(self.line.todays_plan)
        if not (line.counts_moves and today):
            return None
        stations = self._stations_of(today)
        return stations if starts.is_well_formed(self.data, stations) else None

    # Probes

    def refutes(self, probe: Probe, best: Solution | None) -> bool:
        if self.data.least_operators(probe.cycle) > probe.operators:
            return True
        limits = self._limits(probe)
        is_short = len(self.line.tasks) <= _FEW_TASKS
        if is_short and (verdict := self._search_exactly(probe, limits)) is not None:
            return verdict
        if not probe.seeks_proof and (self.uses_heuristics or probe.effort <= 3):
            for found in self.clock.run(self._heuristics(probe, limits, best)):
                if found and self._take(found, probe):
                    return False
        return not is_short and self._search_exactly(probe, limits) is True

    def _limits(self, probe: Probe) -> Limits:
        line = self.line
        moves, stations = _ENDLESS if line.most_moves is None else line.most_moves, line.most_stations or _ENDLESS
        if probe.tie is not None and line.counts_moves:
            moves = probe.tie
        elif probe.tie is not None:
            stations = probe.tie
        return Limits(probe.operators, moves, stations)

    def _take(self, stations: Stations, probe: Probe) -> bool:
        """Returns whether they answer the probe."""
        if (solution := self._checked(stations)) is None:
            return False
        self.ledger.keep(solution)
        is_within_the_tie = probe.tie is None or solution.tie <= probe.tie
        return solution.operators <= probe.operators and solution.cycle <= probe.cycle and is_within_the_tie

    def _checked(self, stations: Stations) -> Solution | None:
        plan = settled(self.line, self.data.plan_of(stations))
        self.clock.work += 5000 * len(self.line.tasks)
        return None if any(breaches(self.line, plan)) else self.data.solution_of_plan(plan)

    def _search_exactly(self, probe: Probe, limits: Limits) -> bool | None:
        """Whether the probe is refuted; None if the search did not end."""
        size, work = len(self.line.tasks), _EXACT_WORK << min(probe.effort, 40)
        if max(size, min(limits.operators, size * self.line.bundle)) > _MOST_EXACT:
            return None
        if size > _FEW_TASKS and self.uses_heuristics:
            work //= 4
        operators = min(limits.operators, size * self.line.bundle * self.data.seat_count)
        moves, stations = (None if limit == _ENDLESS else limit for limit in limits[1:])
        if stations == 0:
            return True
        search = ExactSearch(self.data, probe.cycle, operators, moves, stations, self._memory)
        found, is_refuted = self.clock.one(partial(search.run, work))
        if found and not self._take(found, probe):  # it fits only by the slack for floats, so proofs are at an end
            self.data.slack = min(self.data.slack, 0) * 10 - SLACK
            return None
        return is_refuted if found or is_refuted else None

    # Heuristics

    def _heuristics(self, probe: Probe, limits: Limits, best: Solution | None) -> Iterator[Job[Stations | None]]:
        work = _ANNEALING_WORK * max(len(self.line.tasks), 20) << min(probe.effort, 36)
        if probe.tie is None and (best is None or not probe.effort):
            yield from self._builds(probe)
        for _ in range(self.clock.threads):
            self._runs += 1
            if best is None:
                yield from self._mends(probe, limits, work)
            elif probe.tie is not None and self.line.counts_moves:
                yield from self._keeps(probe, limits, best, work)
            else:
                yield from self._reductions(probe, limits, best, work)

    def _builds(self, probe: Probe) -> Iterator[Job[Stations | None]]:
        """First in the order of the rows, which often keeps the rules, and then with the weightiest tasks first."""
        data, size = self.data, len(self.line.tasks)

        def build(order: list[int], may_skip: bool, budget: Budget) -> Stations | None:
            own = CombinedDecoder(data, probe.cycle, 1, 0)
            own.choices = _PEOPLE_TO_TRY
            found = (own.built if may_skip else own.cut_of)(np.array(order, np.intc))
            budget.charge(own.work_done())
            return found

        def people() -> list[int]:
            return sorted(range(size, size + len(data.names)), key=lambda _: self.random.random())

        yield partial(build, [*self.line.working_order, *people()], False)
        if size <= _MOST_TASKS_TO_BUILD:
            weights = data.graph.time_array() + data.graph.follower_totals()[1] / np.sqrt(size)
            urgency = weights / (weights.max() + 1) + 4 * data.rules.urgency
            noisy = urgency * [1 + 0.3 * self.random.random() for _ in range(size)]
            yield partial(build, [*np.argsort(-noisy, kind="stable").tolist(), *people()], True)

    def _mends(self, probe: Probe, limits: Limits, work: int) -> Iterator[Job[Stations | None]]:
        """Jobs that mend a broken line, to get a first balance."""
        mend = replace(prices.MEND, move=0.03) if limits.moves < _ENDLESS else prices.MEND
        loosely = min(limits.operators, 2 * self.data.least_operators(probe.cycle))
        cut = starts.evenly_cut(self.data, loosely if self.line.cycle_time else limits.operators, limits.stations)
        for start in filter(None, [self._today, self._hint, cut]):
            for own in (mend, self._one_of(prices.SQUEEZES)):
                yield from self._annealing(probe, self._forced(start, limits), own, work // 2, limits)

    def _reductions(self, probe: Probe, limits: Limits, best: Solution, work: int) -> Iterator[Job[Stations | None]]:
        """Gathering saves operators. Only squeezing can shorten the cycle, or save a station."""
        squeeze = self._one_of(prices.SQUEEZES)
        if self._hint and self.line.cycle_time and probe.tie is None:
            # A hint may be nearly valid, and far better. Each attempt allows it more operators than the last.
            operators = starts.seats_needed(self.data, self._hint) + (1 << min(self._hints_tried, 20)) // 2
            if operators <= limits.operators:
                self._hints_tried += 1
                yield from self._annealing(
                    probe, self._hint, prices.SQUEEZES[1], work, limits._replace(operators=operators)
                )
        if best.cycle <= probe.cycle and best.operators > probe.operators:
            step = _NONE if probe.is_enough else Limits(1, 0, 0)
            yield from self._annealing(probe, best.held, prices.GATHER, work, limits, step)
            work //= 4 if len(self.line.tasks) > 300 else 1
        start = self._hint if self._hint and self._runs % 3 == 0 else best.held
        if limits.moves < _ENDLESS:
            squeeze, start = replace(squeeze, move=0.01), (self._runs % 2 and self._today) or start
        yield from self._annealing(probe, self._forced(start, limits), squeeze, work, limits)

    def _keeps(self, probe: Probe, limits: Limits, best: Solution, work: int) -> Iterator[Job[Stations | None]]:
        """For fewer moves: back towards today's line from the best, and from today's line towards a valid one."""
        for start in filter(None, [best.held, self._today]):
            own = self._one_of(prices.KEEPS if start is best.held else prices.KEEPS[1:])
            yield from self._annealing(probe, self._forced(start, limits), own, work, limits, Limits(0, 1, 0))
        if self._today and starts.seats_needed(self.data, self._today) > limits.operators:
            gather = replace(prices.GATHER, move=0.004 * 4 ** self.random.random(), excess=0.2, excess_move=0)
            yield from self._annealing(probe, self._today, gather, work, limits, Limits(0, 1, 0))

    def _one_of(self, choices: tuple[Prices, ...]) -> Prices:
        return choices[int(self.random.random() * len(choices))]

    def _forced(self, start: Stations, limits: Limits) -> Stations:
        return starts.forced_into(self.data, start, limits.operators, limits.stations, self.random)

    def _annealing(
        self, probe: Probe, start: Stations, own: Prices, work: int, limits: Limits, step: Limits = _NONE
    ) -> Iterator[Job[Stations | None]]:
        """None, if the start has more operators than there are people, or would take too much memory."""
        data = self.data
        slots = starts.in_slots(data, start, own.spare_slots, limits.stations, self.random)
        if data.names and starts.seats_needed(data, start) > len(data.names):
            return
        if len(slots) * capacity_for(slots, data.graph.size) * _BYTES_A_JOB > self._memory:
            return
        tie = self.ledger.ties.get(probe.operators)
        least = Limits(self.ledger.operators.searched, tie.searched if tie else 0, 1)
        seed = int(self.random.random() * 2**53)

        def anneal(budget: Budget) -> Stations | None:
            return PlanAnnealer(data, probe.cycle, slots, own, seed).run(work, limits, step, least, budget)

        yield anneal

    # Even loads

    def evened_out(self, best: Solution, operators: int, moves: int) -> Iterator[Solution]:
        line = self.line
        if not moves or operators == 1:
            return
        most_moves = best.tie if line.counts_moves else _ENDLESS
        most_stations = len(best.held) if line.timing and line.most_operators == 1 else line.most_stations or _ENDLESS
        limits, probe = Limits(operators, most_moves, most_stations), Probe(best.cycle, operators, 0)
        even = replace(prices.EVEN, station=-1.0 if line.most_operators > 1 else 0.0)
        if line.has_numbered_places or len(best.held) >= min(operators, most_stations):
            even = replace(even, spare_slots=0)
        work = min(moves, 300 * len(line.tasks) ** 2) * _WORK_A_MOVE
        for found in self.clock.run(self._annealing(probe, best.held, even, work, limits)):
            evened = self._checked(found) if found else None
            if evened and evened.cycle <= best.cycle and evened.operators <= operators and evened.tie <= best.tie:
                yield evened
