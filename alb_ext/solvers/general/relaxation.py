"""The simple solver at work on a line with rules, for bounds and for balances that happen to keep the rules."""

from random import Random

from alb_ext.kernel import assignments
from alb_ext.solvers.clock import Clock
from alb_ext.solvers.exact._model import both_ends
from alb_ext.solvers.exact.stations import StationSearch
from alb_ext.solvers.general.amounts import TIME, VARIANCE
from alb_ext.solvers.general.shop import Shop, Solution
from alb_ext.solvers.general.tuning import TUNING


class Relaxation:
    """The straight line with one operator to a station, and no rule but the tasks that go together."""

    def __init__(self, shop: Shop, clock: Clock, random: Random, wanted: int | None) -> None:
        self._shop = shop.of(shop.forms.straight)
        nodes = self._shop.nodes
        cycle = max(min(int(shop.capacity.limits[1, TIME]), nodes.graph.total), 1)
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
        self._bounds_the_line = not shop.nodes.is_u
        has_more_amounts = nodes.amounts.shape[1] > VARIANCE + 1 or shop.capacity.z > 0
        has_more_rules = len(nodes.kinds[1]) or len(nodes.rivals[1]) or nodes.places.count
        self.finds_balances = not (has_more_amounts or has_more_rules)
        self.is_whole_problem = self.finds_balances and not shop.nodes.is_u

    @staticmethod
    def applies_to(shop: Shop) -> bool:
        is_within_reach = shop.nodes.size <= TUNING.matrix_nodes
        return (
            shop.forms.amounts.most_operators == 1
            and is_within_reach
            and not shop.of(shop.forms.straight).is_impossible
        )

    @property
    def lower(self) -> int:
        return self._search.lower if self._bounds_the_line else 1

    @property
    def best(self) -> Solution | None:
        found = self._search.best
        return self._shop.solution(found) if found is not None and self.finds_balances else None

    def can_help(self, target: int) -> bool:
        """Once it has a balance within the target, it can no longer rule that out."""
        has_met_target = self._search.target < target
        return not self._search.settled and (self.finds_balances or (self._bounds_the_line and not has_met_target))

    def advance(self) -> None:
        self._search.advance()
