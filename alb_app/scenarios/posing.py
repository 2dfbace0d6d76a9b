"""A scenario as a problem."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from alb_ext import Line
from alb_ext.scenario_toolkit import Scenario, fill_from
from alb_ext.toolkit import Draft, ReadOptions, from_view, set_cycle_time, to_record, view

SOURCE = "the table"


@dataclass(frozen=True)
class Posed:
    line: Line
    head_count: int | None = None
    rows: tuple[int, ...] = ()  # each task's row in the scenario, from 0
    uses: tuple[tuple[int, str], ...] = ()  # of the columns

    @cached_property
    def key(self) -> str:
        """Equal for scenarios that pose the same problem."""
        words = ["name", "descriptions", "origin", "categories"]
        if not view(self.line).is_rebalancing:
            words += ["current_stations", "current_plan"]
        return repr((to_record(self.line) | dict.fromkeys(words), self.head_count))

    @property
    def has_pace(self) -> bool:
        return bool(self.line.cycle_time or self.head_count or self.line.people)


def pose(scenario: Scenario) -> Posed:
    """Raises InputError with the place of each fault."""
    return _pose(scenario.model_dump_json(exclude={"name", "stations", "pins"}))


@lru_cache(16)
def _pose(text: str) -> Posed:
    scenario, draft = Scenario.model_validate_json(text), Draft(SOURCE)
    fill_from(draft, scenario)
    set_cycle_time(draft, None, ReadOptions())
    line = draft.build()
    uses = tuple(draft.layout.uses) if draft.layout else ()
    return Posed(line, scenario.head_count(), tuple(row - 1 for row in draft.task_rows), uses)


def labelled(line: Line, name: str, stamp: str) -> Line:
    """The line, with the name and the stamp that its exports carry."""
    fields = view(line)
    return from_view(replace(fields, name=name, origin=fields.origin._replace(stamp=stamp)))
