"""Why a line has no balance: a set of its restrictions that clash, from which none can be left out."""

from collections import deque
from collections.abc import Callable
from random import Random

import numpy as np

from alb_ext.solvers.clock import Clock, Stop
from alb_ext.solvers.general.conflict_words import in_words, task_that_fits_nowhere
from alb_ext.solvers.general.operators import OperatorSearch
from alb_ext.solvers.general.restrictions import Restriction, Restrictions, Sort
from alb_ext.solvers.general.subproblem import Formulations, Subproblem
from alb_ext.solvers.general.tuning import TUNING

Test = Callable[[list[Restriction]], bool]


def explain(formulations: Formulations, operators: int | None, clock: Clock) -> tuple[str, ...]:
    """For a line that is known to have no balance, with at most `operators` if those are given."""
    if lone := task_that_fits_nowhere(formulations.line):
        return lone
    search = _ConflictSearch(formulations, Restrictions(formulations.line, operators), clock)
    try:
        search.run()
    except (Stop, MemoryError):
        search.is_minimal = False
    return in_words(search.restrictions, search.smallest, search.is_minimal)


class _ConflictSearch:
    """`smallest` is always a set that is proven to clash, so the search may be cut short at any time."""

    def __init__(self, formulations: Formulations, restrictions: Restrictions, clock: Clock) -> None:
        self.restrictions = restrictions
        self.smallest = [*restrictions.limits, *restrictions.others]
        self.is_minimal = True
        self._formulations, self._clock = formulations, clock

    def run(self) -> None:
        others, limits = self.restrictions.others, self.restrictions.limits
        is_found_nearby = len(others) > TUNING.few_restrictions and self._look_nearby()
        if not is_found_nearby and limits and not self._clashes(others):
            self.smallest = [*limits, *self.restrictions.with_arcs_as_one(others)]
        if len(self.smallest) > TUNING.few_restrictions and self._plainly_clashes(self.smallest):
            quick_xplain([], self.smallest, self._plainly_clashes)
        quick_xplain([], self.smallest, self._clashes)

    def _look_nearby(self) -> bool:
        """On a long line, small parts round the likeliest fault are far quicker to test than halves of the whole."""
        self._clock.check()
        general = [each for each in self.restrictions.others if not self.restrictions.tasks_named_by(each)]
        nearest = self._nearest_first()
        size = TUNING.first_neighbourhood
        while size < len(nearest) / 2:
            if self._plainly_clashes(sorted([*general, *nearest[:size]])):
                return True
            size *= 2
        return False

    def _nearest_first(self) -> list[Restriction]:
        """Those that name tasks, breadth first from the suspects."""
        naming: dict[int, list[Restriction]] = {}
        for restriction in self.restrictions.others:
            for task in self.restrictions.tasks_named_by(restriction):
                naming.setdefault(task, []).append(restriction)
        waiting = deque(self._suspects())
        seen, found = set(waiting), {}
        while waiting:
            for restriction in naming.get(waiting.popleft(), ()):
                found[restriction] = True
                new = [task for task in self.restrictions.tasks_named_by(restriction) if task not in seen]
                seen.update(new)
                waiting.extend(new)
        return list(found)

    def _suspects(self) -> list[int]:
        """The tasks of a node that can go nowhere; or else those whose places are restricted, the earliest first."""
        problem = Subproblem(self._formulations, self._formulations.whole, self._formulations.cycle_or_no_limit)
        if len(stuck := np.flatnonzero(problem.stuck_nodes)):
            return list(np.flatnonzero(problem.nodes.lead[problem.nodes.node_of] == stuck[0]).tolist())
        allowed = self._formulations.line.allowed_places
        return sorted(allowed, key=allowed.__getitem__)

    def _plainly_clashes(self, chosen: list[Restriction]) -> bool:
        """By the first bounds alone."""
        return self._verdict(chosen, rounds=0) is True

    def _clashes(self, chosen: list[Restriction]) -> bool:
        verdict = self._verdict(chosen, TUNING.clash_rounds)
        if verdict is None:
            self.is_minimal = False
        return verdict is True

    def _verdict(self, chosen: list[Restriction], rounds: int) -> bool | None:
        """Whether they clash; None where so many rounds of search did not show it either way."""
        self._clock.check()
        if (part := self.restrictions.line_with(chosen)) is None:
            return False
        sorts = {restriction.sort for restriction in chosen}
        most = len(part.tasks) * part.most_operators
        if Sort.OPERATORS in sorts:
            most = self.restrictions.most_operators or most
        formulations = Formulations(part, is_relaxed=True, limits_moves=Sort.MOVES in sorts)
        search = OperatorSearch(
            Subproblem(formulations, formulations.whole, formulations.cycle_or_no_limit),
            self._clock,
            Random(0),
            wanted=most,
        )
        while not search.settled and search.rounds < rounds:
            search.advance()
        if search.proven > most:
            self.smallest = min(chosen, self.smallest, key=len)
            return True
        return False if search.is_met else None


def quick_xplain(
    kept: list[Restriction], candidates: list[Restriction], clashes: Test, has_grown: bool = False
) -> list[Restriction]:
    """Junker's QuickXplain: the part of `candidates` that is needed for a clash with `kept`."""
    if has_grown and clashes(kept):
        return []
    if len(candidates) <= 1:
        return candidates
    first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
    from_second = quick_xplain(kept + first, second, clashes, has_grown=True)
    return quick_xplain(kept + from_second, first, clashes, has_grown=bool(from_second)) + from_second
