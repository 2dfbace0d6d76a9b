"""The probes of the engine for schedules."""

from random import Random

from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.engine import Pacing, Probe
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.schedules.bounds import Bounds, least_stations
from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.schedules.finding import BalanceSearch, answers
from alb_ext.solvers.schedules.proving import ProofSearch
from alb_ext.solvers.stationwise.engine import Stations, StationwiseEngine

_KEPT_CYCLES = 4


class ScheduleEngine(StationwiseEngine):
    pacing = Pacing(bisecting_passes=1, share_before_ties=0.9)
    can_even_out = False
    data: ScheduleData

    def __init__(self, line: LineView, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        super().__init__(line, clock, random, uses_heuristics)
        self.data = ScheduleData(line)
        self.use(self.data)
        self._balances = BalanceSearch(self.data, clock, random, self._take, uses_heuristics)
        self._proofs = ProofSearch(self.data, clock, self._take, uses_heuristics)
        self._bounds: dict[int, Bounds] = {}  # for the latest cycles

    def keep(self, solution: Solution) -> None:
        if self.data.timing.has_blanks:  # the driver checks a relaxation's balances
            self.ledger.keep(solution)
        else:
            super().keep(solution)

    def least_tie(self, cycle: int, operators: int) -> int:
        least = max(self.data.least_operators(cycle), self.ledger.operators.proven)
        return least_stations(self.data, cycle, least)

    def refutes(self, probe: Probe, best: Solution | None) -> bool:
        data = self.data
        if data.crews.max() > data.operator_count or data.times.max() > probe.cycle:
            return True
        if probe.tie is None:
            probe = probe._replace(tie=data.line.most_stations)
        bounds = self._bounds_at(probe.cycle)
        if bounds.lower > probe.operators or (probe.tie is not None and bounds.least_stations > probe.tie):
            return True
        # A first balance does not wait for the bounds.
        if not probe.effort and self._balances.finds(probe, best, bounds.prices):
            return False
        bounds.tighten(probe.operators, probe.effort)
        if self.line.cycle_time:
            self.ledger.rule_out(probe.cycle, bounds.lower)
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
        found = self.data.solution(stations, probe.cycle if self.line.cycle_time else None)
        if self.data.timing.has_blanks:  # it then solves a relaxation, in which a blank saves the set-up
            found = found._replace(cycle=min(found.cycle, probe.cycle))
        if found.tie <= (self.data.line.most_stations or found.tie):
            self.keep(found)
        return answers(probe, found.operators, found.tie) and found.cycle <= probe.cycle
