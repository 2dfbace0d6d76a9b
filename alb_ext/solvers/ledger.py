"""The incumbent and the bound of one search. Cycle times are in its engine's ticks."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


class Solution(NamedTuple):
    """A balance as an engine holds it."""

    held: Any  # only its engine knows what this is
    operators: int
    cycle: int  # the shortest that it can keep
    tie: int = 0  # what decides between solutions that are otherwise as good: moves, or stations


class Bound:
    """Where times are rounded, a search may have nothing left to try below a value that it has not proven."""

    def __init__(self, value: int) -> None:
        self.proven = self.searched = value

    def raise_to(self, value: int, is_proven: bool = True) -> None:
        self.searched = max(self.searched, value)
        if is_proven:
            self.proven = max(self.proven, value)


class Ledger:
    """Engines write to it at once, so that a limit can stop them anywhere.

    At a given `cycle`, it holds the fewest operators. Otherwise it holds the shortest cycle for each count.
    """

    def __init__(self, most_operators: int, cycle: int | None, least_cycles: Mapping[int, int]) -> None:
        self.most_operators, self.cycle = most_operators, cycle
        self.operators = Bound(1)
        self.cycles = {count: Bound(least) for count, least in least_cycles.items()}
        self.ties: dict[int, Bound] = {}  # with at most so many operators, at the best cycle for those
        self.rows: dict[int, Solution] = {}  # for each count in `cycles`: the best with at most so many operators
        self.on_change: Callable[[], None] = lambda: None
        self._by_operators: dict[int, Solution] = {}

    def keep(self, solution: Solution) -> None:
        """Keeps the solution if it is better than what is known."""
        if self.cycle is not None:
            solution = solution._replace(cycle=self.cycle)
        known = self._by_operators.get(solution.operators)
        if solution.operators > self.most_operators or (known and _rank(known) <= _rank(solution)):
            return
        self._by_operators[solution.operators] = solution
        for count in self.cycles:
            if count < solution.operators:
                continue
            if count in self.rows and _rank(self.rows[count]) <= _rank(solution):
                break
            self.rows[count] = solution
        self.on_change()

    def rule_out(self, cycle: int, needed: int, *, is_proven: bool = True) -> None:
        """No balance at this cycle has fewer operators than are `needed`."""
        if self.cycle is not None:
            self.operators.raise_to(needed, is_proven)
        for count, bound in self.cycles.items():
            if min(count, self.most_operators) < needed:
                bound.raise_to(cycle + 1, is_proven)
        self.on_change()

    def best_for(self, count: int) -> Solution | None:
        """The best solution with at most so many operators."""
        if count in self.cycles:
            return self.rows.get(count)
        return min((each for each in self._by_operators.values() if each.operators <= count), key=_rank, default=None)

    @property
    def fewest(self) -> Solution | None:
        return self._by_operators[min(self._by_operators)] if self._by_operators else None

    @property
    def winner(self) -> int | None:
        """The count whose row is the most efficient."""
        return min(self.rows, key=lambda count: (count * self.rows[count].cycle, count), default=None)


def _rank(solution: Solution) -> tuple[int, int, int]:
    return solution.cycle, solution.tie, solution.operators
