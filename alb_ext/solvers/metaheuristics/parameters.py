"""The parameters of the searches that are no swarms, and the compiled class that each sets up."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from alb_ext.base.arguments import real, whole
from alb_ext.kernel._graph import Graph
from alb_ext.kernel.assignments import longest_first
from alb_ext.swarms.parameters import Population, SearchParameters

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from alb_ext.kernel._search import Search


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RankedPositionalWeight(SearchParameters):
    """Helgeson and Birnie (1961): by a task's time plus that of all its followers."""

    def search_class(self) -> type[Search]:
        from alb_ext.solvers.metaheuristics._rules import Rule as Compiled

        return Compiled

    def order(self, graph: Graph) -> NDArray[np.intc]:
        return np.argsort(-(graph.time_array() + graph.follower_totals()[1]), kind="stable").astype(np.intc)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LargestCandidate(RankedPositionalWeight):
    """The rule that ranks tasks by their own time."""

    def order(self, graph: Graph) -> NDArray[np.intc]:
        return longest_first(graph)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MostFollowers(RankedPositionalWeight):
    """By the number of tasks that must follow, directly or not. Of two with as many, the longer comes first."""

    def order(self, graph: Graph) -> NDArray[np.intc]:
        return np.lexsort((-graph.time_array(), -graph.follower_totals()[0])).astype(np.intc)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Comsoal(Population):
    direction: str = "forward"

    def search_class(self) -> type[Search]:
        from alb_ext.solvers.metaheuristics._aco import Comsoal as Compiled

        return Compiled


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Aco(Population):
    rule_power: int = 8
    greed: float = 0.5
    evaporation: float = 0.1
    trail_floor: float = 0.02

    def __post_init__(self) -> None:
        super().__post_init__()
        whole("rule_power", self.rule_power, 0, 50)
        real("greed", self.greed, 0, 1)
        real("evaporation", self.evaporation, 0, 0.99)
        real("trail_floor", self.trail_floor, 1e-6, 1)

    def search_class(self) -> type[Search]:
        from alb_ext.solvers.metaheuristics._aco import AntColony as Compiled

        return Compiled


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Ga(Population):
    tournament: int = 2
    crossover: float = 0.9  # the chance of it
    mutations: int = 4  # a child gets from 1 to this many

    def __post_init__(self) -> None:
        super().__post_init__()
        whole("tournament", self.tournament, 1, 1000)
        real("crossover", self.crossover, 0, 1)
        whole("mutations", self.mutations, 0, 1000)

    def search_class(self) -> type[Search]:
        from alb_ext.solvers.metaheuristics._ga import Genetic as Compiled

        return Compiled

    def costs(self) -> tuple[int, int]:
        return self.population, self.population
