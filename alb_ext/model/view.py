"""What a line is made of, as the rest of alb sees it. Tasks go by their positions, and times are exact."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from alb_ext.base.times import Ticks, common_denominator, exact_ticks, fit_ticks
from alb_ext.kernel._graph import Graph
from alb_ext.model.labels import in_line_order
from alb_ext.model.mix import Model
from alb_ext.model.rules import AllowedStations, MaxOperators, Peak, Rebalance, Rule, ULine, VaryingTimes

Kind = TypeVar("Kind", bound=Rule)
_CYCLE_DIGITS = 9  # of a cycle time that a margin for variation sets


class Origin(NamedTuple):
    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    arc_cells: tuple[str, ...] = ()  # where each arc was written; kept for lines with rules, whose clashes name them
    cautions: tuple[str, ...] = ()  # what the file may mean and the line does not hold; shown beside a verdict


@dataclass(frozen=True, eq=False, repr=False)
class LineView:
    """The one list of a line's fields: copying, comparing, pickling and the stored record all go through it.

    A field with `compare=False` describes the line, and does not change the problem that it poses.
    """

    tasks: tuple[str, ...]
    times: tuple[Fraction, ...]
    arcs: tuple[tuple[int, int], ...]
    cycle_time: Fraction | None = None
    models: tuple[Model, ...] = ()  # if there are any, `times` holds their weighted means
    rules: tuple[Rule, ...] = ()
    name: str = field(default="", compare=False)
    time_unit: str = field(default="", compare=False)
    descriptions: Mapping[str, str] = field(default_factory=dict, compare=False)
    current_stations: Mapping[str, str] = field(default_factory=dict, compare=False)
    # A name, and each task's class under it, to colour charts by.
    categories: tuple[str, Mapping[str, str]] | None = field(default=None, compare=False)
    origin: Origin = field(default=Origin(), compare=False)

    @cached_property
    def index(self) -> dict[str, int]:
        return {task: at for at, task in enumerate(self.tasks)}

    @cached_property
    def exact_ticks(self) -> Ticks:
        """For checks and measures. These integers may be of any size."""
        return exact_ticks(self.times, self.cycle_time)

    @cached_property
    def ticks(self) -> Ticks:
        """For compiled code. They are the exact ticks, unless those would overflow."""
        return fit_ticks(self.exact_ticks)

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.ticks.times, self.arcs)

    @cached_property
    def total_time(self) -> Fraction:
        return sum(self.exact_ticks.times) * self.exact_ticks.unit

    def rules_of(self, kind: type[Kind]) -> list[Kind]:
        return [rule for rule in self.rules if isinstance(rule, kind)]

    def rule(self, kind: type[Kind]) -> Kind | None:
        return next(iter(self.rules_of(kind)), None)

    @cached_property
    def most_operators(self) -> int:
        return min((rule.limit for rule in self.rules_of(MaxOperators)), default=1)

    @cached_property
    def is_simple(self) -> bool:
        return all(rule == MaxOperators(1) for rule in self.rules)

    @cached_property
    def is_u(self) -> bool:
        return self.rule(ULine) is not None

    @cached_property
    def is_rebalancing(self) -> bool:
        return self.rule(Rebalance) is not None

    @cached_property
    def has_numbered_places(self) -> bool:
        return self.rule(AllowedStations) is not None and not self.is_rebalancing

    @cached_property
    def today(self) -> dict[str, int]:
        """The place of each of today's stations, counted from 0."""
        return {label: place for place, label in enumerate(in_line_order(self.current_stations.values()))}

    @cached_property
    def homes(self) -> list[int]:
        """Today's place of each task, or -1."""
        return [self.today.get(self.current_stations.get(task, ""), -1) for task in self.tasks]

    @cached_property
    def allowed_places(self) -> dict[int, int]:
        """For each task that is restricted, its places as the bits of a number."""
        allowed: dict[int, int] = {}
        for rule in self.rules_of(AllowedStations):
            bits = 0
            for span in rule._spans(self):
                bits |= (1 << span.stop) - (1 << span.start)
            allowed[self.index[rule.task]] = allowed.get(self.index[rule.task], -1) & bits
        return allowed

    def load(self, tasks: Sequence[int]) -> Fraction:
        times = self.exact_ticks.times
        return sum([times[task] for task in tasks]) * self.exact_ticks.unit

    @cached_property
    def _capacity_rules(self) -> list[Rule]:
        return [*self.rules_of(Peak), *self.rules_of(VaryingTimes)]

    def need(self, tasks: Sequence[int]) -> Fraction:
        """The capacity that a station with these tasks must have: operators x cycle time."""
        return max([self.load(tasks), *(rule._need(self, tasks) for rule in self._capacity_rules)])

    @cached_property
    def cycle_step(self) -> Fraction:
        """The cycle time that any stations need is a multiple of this; with varying times, by rounding up."""
        if self.rule(VaryingTimes):
            longest = max(self.need([task]) for task in range(len(self.tasks))) or 1
            return Fraction(10) ** (math.floor(math.log10(longest)) + 1 - _CYCLE_DIGITS)
        needs = list(self.times)
        if peak := self.rule(Peak):
            needs += [time / peak.factor for model in self.models for time in model.times.values()]
        return Fraction(1, common_denominator(needs) * math.lcm(*range(1, self.most_operators + 1)))

    def problem_posed(self) -> dict[str, Any]:
        posed = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        today = self.current_stations if self.is_rebalancing else None
        return posed | {"arcs": set(self.arcs), "rules": Counter(self.rules), "today": today}

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}
