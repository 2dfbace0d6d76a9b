"""What the engines for people, for schedules and for every combination share. Each holds a line as lists of numbers."""

from abc import ABC, abstractmethod
from fractions import Fraction

from alb_ext.kernel._graph import Graph
from alb_ext.model.checking import breaches
from alb_ext.model.plan import Plan
from alb_ext.model.settling import settled
from alb_ext.model.view import LineView
from alb_ext.solvers.engine import Engine, Probe
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.stationwise.contents import StationRules

Stations = list[list[int]]  # what the numbers mean is up to the engine


class Data(ABC):
    """A line as an engine's compiled code sees it. Times are rounded down if at all, so every bound holds."""

    line: LineView
    graph: Graph
    rules: StationRules
    unit: Fraction  # of a tick
    longest_cycle: int  # one that is as good as no limit
    is_rounded: bool
    names: list[str]  # of the people who are present

    def ticks(self, cycle_time: Fraction | None) -> int:
        return self.longest_cycle if cycle_time is None else min(int(cycle_time / self.unit), self.longest_cycle)

    @abstractmethod
    def least_operators(self, cycle: int) -> int:
        """A bound that takes one pass over the times."""

    @abstractmethod
    def least_cycle(self, operators: int) -> int:
        """Likewise."""

    @abstractmethod
    def stations_of(self, plan: Plan) -> Stations:
        """The engine's stations for a settled plan."""

    @abstractmethod
    def plan_of(self, stations: Stations) -> Plan: ...

    @abstractmethod
    def solution(self, stations: Stations) -> Solution: ...


class StationwiseEngine(Engine):
    """Each probe is a search of its own, which finds a balance, refutes the probe, or does neither."""

    data: Data

    def use(self, data: Data) -> None:
        self.unit, self.longest_cycle, self.is_rounded = data.unit, data.longest_cycle, data.is_rounded
        self._least_stations = data.rules.least_stations

    @abstractmethod
    def refutes(self, probe: Probe, best: Solution | None) -> bool:
        """Search, with `best` to start from. True only if it is proven that no such balance exists."""

    def probe(self, probe: Probe, best: Solution | None) -> None:
        has_too_few_stations = self._least_stations > min(probe.operators, self.line.most_stations or probe.operators)
        if not (has_too_few_stations or self.refutes(probe, best)):
            return
        if probe.tie is None:
            self.ledger.rule_out(probe.cycle, probe.operators + 1, is_proven=self.may_prove)
        else:
            self.ledger.ties[probe.operators].raise_to(probe.tie + 1, self.may_prove)

    @property
    def may_prove(self) -> bool:
        return True

    def keep(self, solution: Solution) -> None:
        """Times and totals may have been rounded, and the model then checks it first."""
        is_in_doubt = self.is_rounded or self.data.rules.is_rounded
        if not (is_in_doubt and any(breaches(self.line, settled(self.line, self.plan_of(solution))))):
            self.ledger.keep(solution)

    def least_operators(self, cycle: int) -> int:
        return max(self.data.least_operators(cycle), self._least_stations)

    def least_cycles(self, counts: range) -> dict[int, int]:
        return {count: self.data.least_cycle(count) for count in counts}

    def solutions_of(self, plan: Plan) -> list[Solution]:
        return [self.data.solution(self.data.stations_of(plan))]

    def plan_of(self, solution: Solution) -> Plan:
        return self.data.plan_of(solution.held)
