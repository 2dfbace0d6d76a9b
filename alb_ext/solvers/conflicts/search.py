"""The search for a conflict. Each test poses a part of the line to the engine that suits that part."""

from collections import deque
from collections.abc import Callable
from random import Random

from alb_ext.model.problem import Problem
from alb_ext.solvers.clock import Clock, Stop
from alb_ext.solvers.conflicts.restrictions import Restriction, Restrictions, Sort
from alb_ext.solvers.conflicts.words import in_words, task_that_fits_nowhere
from alb_ext.solvers.engines import RULES, engine_for
from alb_ext.solvers.questions import Questions
from alb_ext.solvers.request import Request

Test = Callable[[list[Restriction]], bool]
# With more restrictions than this, a conflict is first looked for near the likeliest fault, in parts of this size.
_FEW_RESTRICTIONS, _FIRST_NEIGHBOURHOOD = 60, 8


def conflict_of(request: Request, clock: Clock) -> tuple[str, ...]:
    """The rules that clash, for a request that is known to have no balance."""
    line = request.view
    asked = request.most_operators if request.most_operators < line.operator_ceiling else None
    if lone := task_that_fits_nowhere(line):
        return lone
    search = _ConflictSearch(Restrictions(line, asked), clock)
    try:
        search.run()
    except (Stop, MemoryError):
        search.is_minimal = False
    return in_words(search.restrictions, search.smallest, search.is_minimal)


class _ConflictSearch:
    """`smallest` is always a set that is proven to clash, so the search may be cut short at any time."""

    def __init__(self, restrictions: Restrictions, clock: Clock) -> None:
        self.restrictions = restrictions
        self.smallest = [*restrictions.limits, *restrictions.others]
        self.is_minimal = True
        self._clock = clock

    def run(self) -> None:
        others, limits = self.restrictions.others, self.restrictions.limits
        is_found_nearby = len(others) > _FEW_RESTRICTIONS and self._look_nearby()
        if not is_found_nearby and limits and not self._clashes(others):
            self.smallest = [*limits, *self.restrictions.with_arcs_as_one(others)]
        if len(self.smallest) > _FEW_RESTRICTIONS and self._plainly_clashes(self.smallest):
            quick_xplain([], self.smallest, self._plainly_clashes)
        quick_xplain([], self.smallest, self._clashes)

    def _look_nearby(self) -> bool:
        """On a long line, small parts round the likeliest fault are far quicker to test than halves of the whole."""
        self._clock.check()
        general = [each for each in self.restrictions.others if not self.restrictions.tasks_named_by(each)]
        nearest = self._nearest_first()
        size = _FIRST_NEIGHBOURHOOD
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
        line = self.restrictions.line
        if engine_for(line) is RULES:
            from alb_ext.solvers.general.subproblem import stuck_tasks

            if stuck := stuck_tasks(line):
                return stuck
        allowed = line.allowed_places
        return sorted(allowed, key=allowed.__getitem__)

    def _plainly_clashes(self, chosen: list[Restriction]) -> bool:
        """Whether the first bounds alone show that these restrictions clash."""
        return self._verdict(chosen, may_search=False) is True

    def _clashes(self, chosen: list[Restriction]) -> bool:
        verdict = self._verdict(chosen, may_search=True)
        if verdict is None:
            self.is_minimal = False
        return verdict is True

    def _verdict(self, chosen: list[Restriction], may_search: bool) -> bool | None:
        """Whether they clash; None where a short search did not show it either way."""
        self._clock.check()
        if (part := self.restrictions.line_with(chosen)) is None:
            return False
        is_limited = any(restriction.sort is Sort.OPERATORS for restriction in chosen)
        most = (is_limited and self.restrictions.most_operators) or part.operator_ceiling
        is_clash = bool(task_that_fits_nowhere(part))
        if not is_clash:
            engine = engine_for(part).engine(part, self._clock, Random(0), True)
            questions = Questions(engine, Problem.FEASIBILITY, range(most, most + 1))
            self._clock.work += 200_000 + 1000 * len(part.tasks)
            if may_search and questions.bounds.operators <= questions.ledger.most_operators:
                engine.begin()
                questions.pursue(engine.pacing.clash_efforts)
            is_clash = questions.bounds.operators > questions.ledger.most_operators
            if not is_clash:
                return None if questions.best is None else False
        self.smallest = min(chosen, self.smallest, key=len)
        return True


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
