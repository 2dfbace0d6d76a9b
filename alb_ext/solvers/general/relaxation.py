"""The simple solver at work on a line with rules, for bounds and for balances that happen to keep the rules."""

from random import Random

from alb_ext.kernel import assignments
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.exact._model import both_ends
from alb_ext.solvers.exact.stations import StationSearch
from alb_ext.solvers.general import validity
from alb_ext.solvers.general.amounts import TIME, VARIANCE
from alb_ext.solvers.general.subproblem import Allocation, Subproblem
from alb_ext.solvers.general.tuning import TUNING


class Relaxation:
    """The straight line with one operator to a station, and no rule but the tasks that go together."""

    def __init__(self, problem: Subproblem, clock: Clock, random: Random, wanted: int | None) -> None:
        self._problem = problem.of(problem.formulations.straight)
        nodes = self._problem.nodes
        cycle = max(min(int(problem.capacity.limits[1, TIME]), nodes.graph.total), 1)
        self._search = StationSearch(
            both_ends(nodes.graph),
            cycle,
            wanted or nodes.size,
            clock,
            random,
            enough=wanted or 1,
            memory=clock.memory // 4,
        )
        self._search.offer(assignments.packed(nodes.graph, cycle))
        self._bounds_the_line = validity.holds(validity.SIMPLE_SOLVERS_BOUND, problem.formulations.line)
        has_more_amounts = nodes.amounts.shape[1] > VARIANCE + 1 or problem.capacity.z > 0
        has_more_rules = len(nodes.values[1]) or len(nodes.apart[1]) or nodes.places.count
        self.finds_balances = not (has_more_amounts or has_more_rules)
        self.is_whole_problem = self.finds_balances and not problem.nodes.is_u

    @staticmethod
    def applies_to(problem: Subproblem) -> bool:
        is_within_reach = problem.nodes.size <= TUNING.matrix_nodes
        return (
            problem.formulations.amounts.most_operators == 1
            and is_within_reach
            and not problem.of(problem.formulations.straight).is_impossible
        )

    @property
    def lower(self) -> int:
        return self._search.lower if self._bounds_the_line else 1

    @property
    def best(self) -> Allocation | None:
        found = self._search.best
        return self._problem.solution(found) if found is not None and self.finds_balances else None

    def can_help(self, target: int) -> bool:
        """Once it has a balance within the target, it can no longer rule that out."""
        has_met_target = self._search.target < target
        return not self._search.settled and (self.finds_balances or (self._bounds_the_line and not has_met_target))

    def advance(self) -> None:
        self._search.advance()
