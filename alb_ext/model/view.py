"""What a line is made of, as the rest of alb sees it. Tasks go by their positions, and times are exact."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from alb_ext.base.times import Ticks, exact_ticks, fit_ticks
from alb_ext.kernel._graph import Graph


class Origin(NamedTuple):
    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class LineView:
    """The one list of a line's fields: copying, comparing, pickling and the stored record all go through it.

    A field with `compare=False` describes the line, and does not change the problem that it poses.
    """

    tasks: tuple[str, ...]
    times: tuple[Fraction, ...]
    arcs: tuple[tuple[int, int], ...]
    cycle_time: Fraction | None = None
    name: str = field(default="", compare=False)
    time_unit: str = field(default="", compare=False)
    descriptions: Mapping[str, str] = field(default_factory=dict, compare=False)
    current_stations: Mapping[str, str] = field(default_factory=dict, compare=False)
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

    def problem_posed(self) -> dict[str, Any]:
        posed = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        return posed | {"arcs": set(self.arcs)}

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}
