"""Bisection on the cycle time, for both engines. Each probe asks an engine whether so many will do at one cycle."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

Found = TypeVar("Found")


class Probe(Protocol):
    """A search for a balance of some count at one cycle time, which can be left and taken up again."""

    rounds: int

    @property
    def settled(self) -> bool: ...

    def advance(self) -> None: ...


Search = TypeVar("Search", bound=Probe)


class CycleBisection(ABC, Generic[Found, Search]):
    """Holds, for each count, the best balance and a lower bound on its cycle time. Cycles are whole numbers.

    Each pass bisects between the two with a given effort, which is a number of rounds for each probe. What is found or
    proven for one count carries over to the others.
    """

    def __init__(self, counts: range, lower: dict[int, int], bisecting_passes: int, kept_searches: int) -> None:
        self.counts, self.lower = counts, lower
        self.upper: dict[int, int] = {}  # for the counts that have a balance
        self.best: dict[int, Found] = {}
        self.winner = counts[0]  # the count of the most efficient balance, once there is one
        self.on_change: Callable[[], None] = lambda: None
        self._bisecting_passes, self._most_kept = bisecting_passes, kept_searches
        self._kept: dict[tuple[int, int], Search] = {}

    @abstractmethod
    def _new_search(self, count: int, cycle: int) -> Search: ...

    @abstractmethod
    def _prepare(self, search: Search, count: int, cycle: int, effort: int) -> None:
        """Give it a start from the best balance so far."""

    @abstractmethod
    def _learn_from(self, search: Search, cycle: int) -> None:
        """Take what it has found and proven, through `_keep` and `_rule_out`."""

    def _least_stride(self, high: int) -> int:
        """The smallest step between probes that is worth taking; a gap below it is not bisected."""
        return 1

    def _is_worth_going_on(self, count: int, cycle: int, high: int, effort: int) -> bool:
        """After a probe that found no balance: whether to try the cycles between it and the best."""
        return True

    def _keep(self, found: Found, cycle_by_count: dict[int, int]) -> list[int]:
        """Returns the counts whose row it improved."""
        improved = [count for count, cycle in cycle_by_count.items() if cycle < self.upper.get(count, cycle + 1)]
        for count in improved:
            self.best[count], self.upper[count] = found, cycle_by_count[count]
        if improved:
            self.winner = min(self.upper, key=lambda count: (count * self.upper[count], count))
        return improved

    def _rule_out(self, lower: dict[int, int], cycle: int, needed: int) -> None:
        """Note that this cycle needs a count of at least so many."""
        for count in self.counts:
            if count < needed:
                lower[count] = max(lower[count], cycle + 1)

    def _longest_useful(self, count: int, to_win: bool) -> int:
        """The longest cycle that would improve this count's row or, `to_win`, beat every row."""
        if to_win:
            return (self.winner * self.upper[self.winner] - 1) // count
        return self.upper[count] - 1

    def _bisect(self, count: int, effort: int, to_win: bool) -> None:
        low, stride = self.lower[count], 0
        while (low := max(low, self.lower[count])) <= (high := self._longest_useful(count, to_win)):
            cycle, least = (low + high) // 2, self._least_stride(high)
            # After the first passes the best balance is nearly optimal, so probes start beside it and move outwards.
            if effort > self._bisecting_passes or high - low < least:
                cycle = max(high - stride, cycle)
            stride = max(2 * stride + 1, least)
            self._probe(count, cycle, effort)
            if self.upper[count] > cycle:
                low = cycle + 1
                if not self._is_worth_going_on(count, cycle, high, effort):
                    return

    def _probe(self, count: int, cycle: int, effort: int) -> None:
        search = self._kept.pop((count, cycle), None) or self._new_search(count, cycle)
        try:
            if not search.settled:
                self._prepare(search, count, cycle, effort)
            while not search.settled and search.rounds < effort:
                search.advance()
        finally:
            self._learn_from(search, cycle)
        self.on_change()
        if not search.settled:
            self._kept[count, cycle] = search
        still_open = [key for key in self._kept if self._is_open(*key)]
        self._kept = {key: self._kept[key] for key in still_open[-self._most_kept :]}

    def _is_open(self, count: int, cycle: int) -> bool:
        return self.lower[count] <= cycle < self.upper.get(count, cycle + 1)
