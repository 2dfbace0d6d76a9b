"""What the questions need of an engine. Cycle times are in the engine's own ticks."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from random import Random
from typing import ClassVar, NamedTuple

from alb_ext.kernel._graph import Graph
from alb_ext.model.balance import Balance
from alb_ext.model.line import Line
from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Clock

Stations = list[list[int]]  # what the numbers mean is up to the engine


class Plan(NamedTuple):
    """A balance as an engine holds it."""

    stations: Stations
    operators: int
    cycle: int  # the shortest that it can keep
    tie: int  # what decides between equally good plans: moves, or stations


class Probe(NamedTuple):
    """Is there a balance within these limits? Each step of effort about doubles the work."""

    cycle: int
    operators: int
    effort: int
    tie: int | None = None
    seeks_proof: bool = False  # it is not expected to find one


class Data(ABC):
    """A line as an engine's compiled code sees it. Times are rounded down if at all, so every bound holds."""

    line: LineView
    graph: Graph
    unit: Fraction  # of a tick
    longest_cycle: int  # one that is as good as no limit

    def ticks(self, cycle_time: Fraction | None) -> int:
        return self.longest_cycle if cycle_time is None else min(int(cycle_time / self.unit), self.longest_cycle)

    @abstractmethod
    def least_operators(self, cycle: int) -> int:
        """A bound that takes one pass over the times."""

    @abstractmethod
    def least_cycle(self, operators: int) -> int:
        """Likewise."""

    @abstractmethod
    def plan(self, stations: Stations) -> Plan: ...

    @abstractmethod
    def stations_of(self, balance: Balance) -> Stations: ...

    @abstractmethod
    def balance(self, line: Line, stations: Stations) -> Balance:
        """The model checks it afresh."""


class Engine(ABC):
    """It hands every plan that it finds to `keep`, at once, so that a limit can stop it at any time."""

    data: Data
    share_before_ties: ClassVar[float]  # of the limits, for the question itself

    def __init__(self, line: LineView, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        self.line, self.clock, self.random, self.uses_heuristics = line, clock, random, uses_heuristics
        self.keep: Callable[[Plan], None] = lambda _: None
        self.least_operators = 1  # at the line's own cycle time, as far as the probes have shown on their way

    @property
    @abstractmethod
    def has_ties(self) -> bool: ...

    @abstractmethod
    def least_tie(self, cycle: int, least_operators: int) -> int:
        """Of any balance at this cycle, which is known to need so many operators."""

    @abstractmethod
    def refutes(self, probe: Probe, best: Plan | None) -> bool:
        """Search, with `best` to start from. True only if it is proven that no such balance exists."""

    @abstractmethod
    def plain_conflict(self) -> tuple[str, ...]:
        """Why there is no balance, if one task shows that by itself."""

    @abstractmethod
    def premise(self) -> tuple[str, ...]:
        """What every conflict rests on, besides the rules that it names."""
