"""The editor's project file. As a line, it is the scenario that was open."""

import re
from typing import TYPE_CHECKING

from alb_ext.formats.draft import Draft
from alb_ext.model.rules import Rule

if TYPE_CHECKING:
    from alb_ext.formats.scenarios.schema import Scenario


def recognises(text: str) -> bool:
    return text.lstrip().startswith("{") and re.search(r'"format"\s*:\s*"alb project"', text) is not None


def active_scenario(text: str, name: str) -> "Scenario":
    from alb_ext.formats.scenarios.schema import parse_project  # pydantic is slow to import

    project = parse_project(text, name)
    return project.scenarios[project.active]


def fill(draft: Draft, text: str, overrides: list[Rule]) -> None:
    """`overrides` take the place of the project's rules of their kinds."""
    from alb_ext.formats.scenarios.reading import fill_from

    scenario = active_scenario(text, draft.source)
    fill_from(draft, scenario)
    draft.rules = [rule for rule in draft.rules if type(rule) not in map(type, overrides)] + overrides
    draft.notes.append(f"Scenario: {scenario.name}." + " Its pins hold only in the editor." * bool(scenario.pins))
