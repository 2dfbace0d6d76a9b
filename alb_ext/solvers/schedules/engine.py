"""The probes of the engine for schedules."""

from random import Random

from alb_ext.base.errors import quote
from alb_ext.base.faults import Code, Fault
from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.schedules.bounds import Bounds, least_stations
from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.schedules.finding import BalanceSearch, answers
from alb_ext.solvers.schedules.proving import ProofSearch
from alb_ext.solvers.stationwise.engine import Engine, Plan, Probe, Stations

_KEPT_CYCLES = 4


class ScheduleEngine(Engine):
    share_before_ties = 0.9
    data: ScheduleData

    def __init__(self, line: LineView, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        super().__init__(line, clock, random, uses_heuristics)
        self.data = ScheduleData(line)
        self._balances = BalanceSearch(self.data, clock, random, self._take, uses_heuristics)
        self._proofs = ProofSearch(self.data, clock, self._take, uses_heuristics)
        self._bounds: dict[int, Bounds] = {}  # for the latest cycles

    @property
    def has_ties(self) -> bool:
        """At a given cycle time, lone operators are as many as their stations."""
        return self.data.operator_count > 1 or self.line.cycle_time is None

    def least_tie(self, cycle: int, least_operators: int) -> int:
        return least_stations(self.data, cycle, least_operators)

    def refutes(self, probe: Probe, best: Plan | None) -> bool:
        data = self.data
        if data.crews.max() > data.operator_count or data.times.max() > probe.cycle:
            return True
        if probe.tie is None:
            probe = probe._replace(tie=data.timing.most_stations)
        bounds = self._bounds_at(probe.cycle)
        if bounds.lower > probe.operators or (probe.tie is not None and bounds.least_stations > probe.tie):
            return True
        # A first balance does not wait for the bounds.
        if not probe.effort and self._balances.finds(probe, best, bounds.prices):
            return False
        bounds.tighten(probe.operators, probe.effort)
        if self.line.cycle_time:
            self.least_operators = bounds.lower
        if bounds.lower > probe.operators:
            return True
        if probe.effort and self._balances.finds(probe, best, bounds.prices):
            return False
        return self._proofs.refutes(probe, bounds)

    def _bounds_at(self, cycle: int) -> Bounds:
        if cycle not in self._bounds:
            self._bounds = dict(list(self._bounds.items())[-_KEPT_CYCLES:])
            self._bounds[cycle] = Bounds(self.data, cycle, self.clock)
        return self._bounds[cycle]

    def _take(self, stations: Stations | None, probe: Probe) -> bool:
        """Returns whether they answer the probe."""
        if not stations:
            return False
        plan = self.data.plan(stations, probe.cycle if self.line.cycle_time else None)
        if plan.tie <= (self.data.timing.most_stations or plan.tie):
            self.keep(plan)
        return answers(probe, plan.operators, plan.tie)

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
