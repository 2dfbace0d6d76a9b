"""Faults, cautions and clashes, as the page shows them: with their cell or control, and their cures as buttons."""

import re
from collections.abc import Iterable
from typing import Any

from alb_app.scenarios.pins import PIN, pinned
from alb_ext import Result
from alb_ext.scenario_toolkit import ARC, Scenario, SwitchedOff, switch_of
from alb_ext.toolkit import FINDING_OPTIONS, Code, Fault, Remedy, as_fault, declared_options, letter

MOST_LISTED = 200


def without_flags(text: str) -> str:
    """The page has a labelled control for each of the command's flags."""
    if "--" not in text:
        return text
    labels = {option.flag: option.label for option in declared_options().values()} | {"--cycle-time": "Cycle time"}
    # Users' own names stand in quotes, and are left as they are.
    quoted_or_flag = r"""(?<!\w)'[^']*'(?!\w)|"[^"]*"|(?<![\w-])--[a-z][a-z-]*[a-z]"""
    return re.sub(quoted_or_flag, lambda found: f"“{labels[found[0]]}”" if found[0] in labels else found[0], text)


def shown(faults: Iterable[str], scenario: Scenario | None = None) -> list[dict[str, Any]]:
    """Without a scenario, they are those of a file that is being opened."""
    return [_shown(as_fault(fault), scenario) for fault in list(faults)[:MOST_LISTED]]


def _shown(fault: Fault, scenario: Scenario | None) -> dict[str, Any]:
    place, remedies = fault.place, list(fault.remedies)
    if place is None and fault.rule is not None:
        place = fault.rule.source
    if scenario is not None:
        finding = {option.name for option in FINDING_OPTIONS}
        remedies = [_by_header(each, scenario) for each in remedies if finding.isdisjoint(each.options)]
    return {
        "text": without_flags(fault.cause),
        "sheet": getattr(place, "sheet", ""),
        "row": getattr(place, "row", None),
        "column": getattr(place, "column", None),
        "option": getattr(place, "option", ""),
        "remedies": [remedy._asdict() for remedy in remedies],
    }


def _by_header(remedy: Remedy, scenario: Scenario) -> Remedy:
    """A scenario's options name columns by their headers, which stay when columns are added or deleted."""
    header_of = {letter(at): header for at, header in enumerate(scenario.headers)}
    header_of |= {header: header for header in scenario.headers}
    options: dict[str, Any] = {}
    for name, value in remedy.options.items():
        if isinstance(value, dict):
            options[name] = {header_of.get(column, column): number for column, number in value.items()}
        elif isinstance(value, list):
            options[name] = [header_of.get(column, column) for column in value]
        else:
            options[name] = header_of.get(value, value) if declared_options()[name].takes_columns else value
    return Remedy(remedy.label, options)


def switch_for(fault: Fault) -> SwitchedOff | None:
    if fault.code is Code.ARC:
        return SwitchedOff(rule=ARC, names=list(fault.tasks))
    return None if fault.rule is None else switch_of(fault.rule)


def clash(result: Result, scenario: Scenario) -> list[dict[str, Any]]:
    """Each part of the clash, with the switch or the pin that would take it away."""
    parts = []
    for fault in map(as_fault, result.conflict):
        part = _shown(fault, scenario)
        if fault.rule is not None and fault.rule.source == PIN:
            task = fault.rule.task
            part |= {
                "pin": task,
                "text": f"task {task!r} is pinned at station {pinned(scenario.stations, scenario.pins)[task]}",
            }
        else:
            part["switch"] = switch_for(fault)
        parts.append(part)
    return parts
