"""The probes of the engine for schedules: bounds, beams, windows and the exact search."""

from functools import partial
from random import Random

import numpy as np

from alb_ext.base.errors import quote
from alb_ext.base.faults import Code, Fault
from alb_ext.kernel._budget import Budget
from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.schedules import tuning
from alb_ext.solvers.schedules._decoder import ScheduleDecoder
from alb_ext.solvers.schedules._searches import BranchAndBound
from alb_ext.solvers.schedules.beams import Beams, turned
from alb_ext.solvers.schedules.bounds import Relaxation, least_stations
from alb_ext.solvers.schedules.data import ScheduleData, operators_in
from alb_ext.solvers.schedules.styles import Style
from alb_ext.solvers.schedules.tuning import Setting
from alb_ext.solvers.stationwise.engine import Engine, Plan, Probe, Stations

_KEPT_CYCLES = 4


class ScheduleEngine(Engine):
    share_before_ties = 0.9
    data: ScheduleData

    def __init__(self, line: LineView, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        super().__init__(line, clock, random, uses_heuristics)
        self.data = ScheduleData(line)
        self._memory = clock.memory // clock.threads
        self._beams = Beams(self.data, self._memory)
        self._relaxations: dict[int, Relaxation] = {}
        self._walker: Plan | None = None  # where the windows have got to; it is as good as the best, and may differ
        self._style: Style | None = None  # of the beam that has needed the fewest operators
        self._styles_operators = line.operator_ceiling
        self._depths = [0, 0]  # how far the last exact search got, from the front and from the back
        self._exact_work: dict[Probe, int] = {}  # that has not been enough for each question

    @property
    def has_ties(self) -> bool:
        """At a given cycle time, lone operators are as many as their stations."""
        return self.data.operator_count > 1 or self.line.cycle_time is None

    def least_tie(self, cycle: int, least_operators: int) -> int:
        return least_stations(self.data, cycle, least_operators)

    def refutes(self, probe: Probe, best: Plan | None) -> bool:
        data = self.data
        probe = probe._replace(tie=data.timing.most_stations if probe.tie is None else probe.tie)
        least = data.least_operators(probe.cycle)
        if data.crews.max() > data.operator_count or data.times.max() > probe.cycle or least > probe.operators:
            return True
        if probe.tie is not None and least_stations(data, probe.cycle, least) > probe.tie:
            return True
        if (not probe.seeks_proof or not probe.effort) and self._finds(probe, best):
            return False
        return self._bound_refutes(probe) or self._search_refutes(probe)

    def _take(self, stations: Stations | None, probe: Probe) -> bool:
        """Returns whether they answer the probe."""
        if not stations:
            return False
        plan = self.data.plan(stations, probe.cycle if self.line.cycle_time else None)
        if plan.tie <= (self.data.timing.most_stations or plan.tie):
            self.keep(plan)
        return _answers(probe, plan.operators, plan.tie)

    # Looking for a balance

    def _finds(self, probe: Probe, best: Plan | None) -> bool:
        if not self.uses_heuristics and probe.effort > 3:
            return False
        if best is None and not probe.effort and self._in_the_order_of_the_rows(probe):
            return True
        before = self.clock.work
        size = max(self.data.graph.size, tuning.TASKS_A_STATE)
        width = max(min(1 << probe.effort, tuning.WIDEST) * tuning.TASKS_A_STATE // size, 1)
        count = max(self.clock.threads, 2)
        if probe.effort in tuning.TRIAL_EFFORTS and self.line.cycle_time and self.uses_heuristics:
            count, width = count * tuning.TRIALS, max(width // tuning.TRIALS, 1)
        # A balance that is only as good as the best is a fresh start for the windows, and tells a good style.
        most = probe.operators + bool(self.line.cycle_time and best and probe.tie is None)
        styles = [self._next_style() for _ in range(count)]
        jobs = [
            partial(self._beams.whole_line, probe.cycle, most, probe.tie, width, each, self._seed()) for each in styles
        ]
        for style, stations in zip(styles, self.clock.run(jobs), strict=False):
            if stations and (operators := sum(map(operators_in, stations))) <= self._styles_operators:
                self._style, self._styles_operators = style, operators
            if self._take(stations, probe):
                return True
        if best is None or best.cycle > probe.cycle or self.data.rules.has_places or not self.uses_heuristics:
            return False
        return self._walk(probe, best, int(tuning.WINDOW_SHARE * (self.clock.work - before)))

    def _next_style(self) -> Style:
        if self._style is None or self.random.random() < tuning.FRESH_STYLES:
            return Style.drawn(self.random)
        return self._style.varied(self.random)

    def _seed(self) -> int:
        return int(self.random.random() * 2**53)

    def _in_the_order_of_the_rows(self, probe: Probe) -> bool:
        """A table is often in an order that keeps its allowed stations, which a narrow beam may miss.

        On a very long line, this gives a first balance long before a beam does.
        """
        if not self.data.rules.has_places and self.data.graph.size <= tuning.MOST_TASKS_FOR_A_FIRST_BEAM:
            return False
        decoder = ScheduleDecoder(self.data, probe.cycle, 1, 0)
        return self._take(decoder.cut_of(np.array(self.line.working_order, np.intc)), probe)

    def _walk(self, probe: Probe, best: Plan, work: int) -> bool:
        walker = self._walker
        if (
            walker is None
            or walker.cycle != probe.cycle
            or walker.operators > best.operators
            or (probe.tie and walker.tie > best.tie)
        ):
            walker = best
        walk = partial(
            self._beams.windows, walker.stations, probe.cycle, probe.tie is not None, partial(_answers, probe)
        )
        jobs = [partial(walk, work // self.clock.threads, self._seed()) for _ in range(self.clock.threads)]
        plans = [self.data.plan(stations, probe.cycle) for stations in self.clock.run(jobs)]
        self._walker = min(plans, key=lambda plan: (plan.operators, plan.tie))
        return self._take(self._walker.stations, probe)

    # Looking for a proof

    def _bound_refutes(self, probe: Probe) -> bool:
        if probe.cycle not in self._relaxations:
            self._relaxations = dict(list(self._relaxations.items())[-_KEPT_CYCLES:])
            self._relaxations[probe.cycle] = Relaxation(self.data, probe.cycle, self.clock)
        relaxation = self._relaxations[probe.cycle]
        if probe.effort > 1:
            relaxation.tighten(probe.operators, int(tuning.BOUND_WORK * 1e6) << probe.effort)
        self.least_operators = relaxation.lower if self.line.cycle_time else 1
        return relaxation.lower > probe.operators

    def _search_refutes(self, probe: Probe) -> bool:
        work, question = tuning.EXACT_WORK << min(probe.effort, 40), probe._replace(effort=0, seeks_proof=False)
        size, fewest = self.data.graph.size, probe.operators / self.data.operator_count
        if self.uses_heuristics and size > tuning.FEW_TASKS and size > tuning.MANY_TASKS_A_STATION * fewest:
            work //= tuning.CROWDED_EXACT_PART
        is_too_long = self.data.graph.size > tuning.MOST_EXACT_TASKS and self.uses_heuristics
        if is_too_long or self._exact_work.get(question, 0) >= work:
            return False
        self._exact_work[question] = work
        ends = [False] if self.data.rules.has_places else [False, True]
        if probe.effort > tuning.EFFORT_FROM_BOTH_ENDS and self.clock.threads == 1:
            ends, work = [max(ends, key=self._depths.__getitem__)], 2 * work
        for stations, is_complete in self.clock.run(
            partial(self._search, probe, work, from_back) for from_back in ends
        ):
            if stations or is_complete:
                return not self._take(stations, probe)
        return False

    def _search(self, probe: Probe, work: int, from_back: bool, budget: Budget) -> tuple[Stations | None, bool]:
        setting = Setting(
            cycle=probe.cycle,
            most_operators=probe.operators,
            most_stations=probe.tie,
            memory=self._memory,
            from_back=from_back,
            width=tuning.WIDEST,
            weights=self.data.work.astype(float),
            work_limit=work,
            least_setups=self._relaxations[probe.cycle].least_setups,
        )
        search = BranchAndBound(self.data, setting)
        stations, is_whole = search.run(np.arange(self.data.graph.size, dtype=np.intc), budget)
        if not probe.seeks_proof:
            self._depths[from_back] = search.depth()
        return (turned(stations) if stations and from_back else stations), is_whole and search.is_complete()

    # Why there is no balance

    def plain_conflict(self) -> tuple[str, ...]:
        task, most = int(self.data.crews.argmax()), self.data.operator_count
        if (crew := self.data.crews[task]) <= most:
            return ()
        name = self.line.tasks[task]
        text = f"task {quote(name)} needs a crew of {crew}, and --multi-manned allows {most}"
        return (Fault(text, Code.RULE, tasks=(name,)),)

    def premise(self) -> tuple[str, ...]:
        rules = [rule for rule, constraint in self.line.constraints if not constraint.restricts]
        return tuple(Fault(f"{rule}{rule._citation()}", Code.RULE) for rule in rules)


def _answers(probe: Probe, operators: int, stations: int) -> bool:
    return operators <= probe.operators and stations <= (stations if probe.tie is None else probe.tie)
