"""What the driver needs of an engine. Cycle times are whole numbers of the engine's own `unit`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import ClassVar, Generic, NamedTuple, Protocol, TypeVar

from alb_ext.model.plan import Plan
from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.ledger import Ledger, Solution


class Probe(NamedTuple):
    """Is there a balance within these limits? Each step of effort about doubles the work."""

    cycle: int
    operators: int
    effort: int
    tie: int | None = None
    is_enough: bool = True  # whether any such balance will do; if not, still fewer operators are wanted
    seeks_proof: bool = False  # it is not expected to find one


@dataclass(frozen=True, kw_only=True)
class Pacing:
    """How the driver spends its effort on an engine. None of it bears on whether a claim is true."""

    # Passes that bisect from the middle. Later ones probe beside the incumbent, which by then is near the best.
    bisecting_passes: int
    # A step towards a shorter cycle is one tick, or at least this part of the cycle.
    finest_step: int = 2000
    # After those passes: whether a failed probe is followed by others, between it and the incumbent.
    narrows_after_failure: bool = True
    # The efforts at which probes also go up from the bound, and by how much their own effort is less.
    proving_efforts: range = range(3, 64)
    proof_lag: int = 3
    # The rows of a table that cannot be the answer get so many efforts, which begin so many passes late.
    table_efforts: int = 6
    table_lag: int = 0
    # Of the time or the work, where there are ties: by when the question itself must be settled.
    share_before_ties: float = 0.6
    # Efforts for one question about a set of clashing rules.
    clash_efforts: int = 8


class Engine(ABC):
    """It writes what it finds and proves to its `ledger`. Times are rounded down if at all, so every bound holds."""

    pacing: ClassVar[Pacing]
    can_even_out: ClassVar[bool] = True
    ledger: Ledger
    unit: Fraction
    longest_cycle: int  # one that is as good as no limit
    is_rounded: bool  # whether a cycle time may lie between two ticks

    def __init__(self, line: LineView, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        self.line, self.clock, self.random, self.uses_heuristics = line, clock, random, uses_heuristics

    def ticks(self, cycle_time: Fraction | None) -> int:
        return self.longest_cycle if cycle_time is None else min(int(cycle_time / self.unit), self.longest_cycle)

    @abstractmethod
    def least_operators(self, cycle: int) -> int:
        """A bound that takes one pass over the tasks."""

    @abstractmethod
    def least_cycles(self, counts: range) -> dict[int, int]:
        """Likewise, for each count of operators."""

    def least_tie(self, cycle: int, operators: int) -> int:
        """Likewise, for a balance at this cycle with at most so many operators."""
        return 0

    def begin(self) -> None:  # noqa: B027
        """Keep any solutions that cost next to nothing."""

    def take_hint(self, plan: Plan) -> None:  # noqa: B027
        """A balance of a relaxation, which breaks some rule of this line."""

    @abstractmethod
    def probe(self, probe: Probe, best: Solution | None) -> None:
        """Search, with `best` to start from."""

    @abstractmethod
    def solutions_of(self, plan: Plan) -> list[Solution]:
        """The solutions that a balance gives: one for each count of operators at which it has another cycle."""

    @abstractmethod
    def plan_of(self, solution: Solution) -> Plan:
        """The model checks it afresh."""

    def before_ties(self, best: Solution) -> None:  # noqa: B027
        """For an engine that does not count its ties while it searches: keep the solution again, with its own."""

    def evened_out(self, best: Solution, operators: int, moves: int) -> Iterator[Solution]:
        """Ever more even solutions, as good in all else, from so many moves of tasks."""
        return iter(())


class Resumable(Protocol):
    """A search at one cycle time, which can be left and taken up again."""

    rounds: int

    @property
    def settled(self) -> bool: ...

    def advance(self) -> None: ...


AnySearch = TypeVar("AnySearch", bound=Resumable)


class KeptSearches(Generic[AnySearch]):
    """The latest unsettled searches of an engine whose probes go on where the last one ended."""

    def __init__(self, ledger: Ledger, most: int) -> None:
        self._ledger, self._most = ledger, most
        self._kept: dict[tuple[int, int], AnySearch] = {}

    def search_for(self, probe: Probe, new: Callable[[Probe], AnySearch]) -> AnySearch:
        key = probe.operators if probe.is_enough else 0, probe.cycle
        search = self._kept.pop(key, None)
        still_open = [each for each, own in self._kept.items() if not own.settled and self._is_open(*each)]
        self._kept = {each: self._kept[each] for each in still_open[-self._most :]}
        self._kept[key] = search or new(probe)
        return self._kept[key]

    def _is_open(self, count: int, cycle: int) -> bool:
        bound, best = self._ledger.cycles.get(count), self._ledger.rows.get(count)
        return bound is None or (bound.searched <= cycle and (best is None or cycle < best.cycle))


def advance_to(search: Resumable, effort: int) -> None:
    while not search.settled and search.rounds <= effort:
        search.advance()
