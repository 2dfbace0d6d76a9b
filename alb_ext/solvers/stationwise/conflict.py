"""Why a line with people or schedules has no balance: a set of its restrictions that clash."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from alb_ext.base.faults import Code, Fault
from alb_ext.model.constraints import StationLimit, TodaysHands, capacity_words
from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Stop
from alb_ext.solvers.general.conflict import quick_xplain
from alb_ext.solvers.general.conflict_words import in_words, task_that_fits_nowhere
from alb_ext.solvers.general.restrictions import Restriction, Restrictions, Sort
from alb_ext.solvers.stationwise.engine import Engine, Probe

_MOST_EFFORT = 8  # for each test


class _OnEveryTask(Restrictions):
    """People and stations are few, so a task counts even if nothing names it."""

    def __init__(self, line: LineView, most_operators: int | None) -> None:
        super().__init__(line, most_operators)
        for number, constraints in enumerate(self.constraints):
            if any(isinstance(each, TodaysHands) and each.most_moves is not None for each in constraints):
                self.others.insert(0, Restriction(Sort.RULE, number))
            if not constraints or any(isinstance(each, TodaysHands) for each in constraints):
                self._always_kept = [kept for kept in self._always_kept if kept != number]
            if not constraints:  # skills, which are part of each person's times
                self.others.remove(Restriction(Sort.RULE, number))
                self._always_kept.append(number)

    def tasks_under(self, chosen: Sequence[Restriction]) -> Sequence[int]:
        return range(len(self.line.tasks))

    def line_with(self, chosen: Sequence[Restriction]) -> LineView:
        part = super().line_with(chosen)
        assert part is not None
        if part.team or part.timing:
            return part
        # The engine needs some rule of its own, so the line is one whose stations are limited to its number of tasks.
        free = replace(part)
        free.constraints_by_type[StationLimit] = [StationLimit(len(part.tasks))]
        return free


def explain(engine: Engine, operators: int | None) -> tuple[str, ...]:
    """For a line that is known to have no balance, with at most `operators` if those are given."""
    if plain := engine.plain_conflict() or task_that_fits_nowhere(engine.line):
        return plain
    restrictions = _OnEveryTask(engine.line, operators)
    search = _ConflictSearch(engine, restrictions)
    try:
        if not search.clashes([]):
            quick_xplain([], search.smallest, search.clashes)
    except (Stop, MemoryError):
        search.is_minimal = False
    others = [each for each in search.smallest if each.sort is not Sort.CYCLE_TIME]
    parts = [*engine.premise(), *in_words(restrictions, others, is_minimal=True)]
    if len(others) < len(search.smallest):
        parts.append(Fault(f"an operator has only {capacity_words(engine.line, 1)}", Code.CYCLE_TIME))
    return (*parts, *in_words(restrictions, [], search.is_minimal))


class _ConflictSearch:
    """`smallest` is always a set that is proven to clash, so the search may be cut short at any time."""

    def __init__(self, engine: Engine, restrictions: _OnEveryTask) -> None:
        self._engine, self._restrictions = engine, restrictions
        self.smallest = [*restrictions.limits, *restrictions.with_arcs_as_one(restrictions.others)]
        self.is_minimal = True

    def clashes(self, chosen: list[Restriction]) -> bool:
        part, clock = self._restrictions.line_with(chosen), self._engine.clock
        engine, found = type(self._engine)(part, clock, Random(0), uses_heuristics=False), list[object]()
        engine.keep = found.append
        is_limited = any(each.sort is Sort.OPERATORS for each in chosen)
        most = (is_limited and self._restrictions.most_operators) or part.operator_ceiling
        for effort in range(_MOST_EFFORT):
            clock.check()
            if engine.refutes(Probe(engine.data.ticks(part.cycle_time), most, effort, seeks_proof=True), None):
                self.smallest = min(chosen, self.smallest, key=len)
                return True
            if found:
                return False
        self.is_minimal = False
        return False
