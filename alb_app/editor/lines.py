"""A scenario as a line and an arrangement."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import lru_cache

from alb_ext import Balance, Line
from alb_ext.scenario_toolkit import Scenario, Station, Switch, fill_from
from alb_ext.toolkit import Arrangement, Draft, ReadOptions, new_labels, set_cycle_time, view

SOURCE = "scenario"


@dataclass(frozen=True)
class Posed:
    line: Line
    switches: list[Switch]
    head_count: int | None
    key: str  # equal for scenarios that pose the same problem


def pose(scenario: Scenario, name: str = "line") -> Posed:
    """Raises InputError with the place of each fault."""
    return _pose(scenario.model_dump_json(include={"tasks", "columns", "settings", "off"}), name)


@lru_cache(16)
def _pose(key: str, name: str) -> Posed:
    scenario, draft = Scenario.model_validate_json(key), Draft(SOURCE, name=name)
    switches = fill_from(draft, scenario)
    set_cycle_time(draft, None, ReadOptions())
    draft.notes.clear()
    return Posed(draft.build(), switches, scenario.head_count(), key)


def tidy_stations(line: Line, stations: list[Station]) -> list[Station]:
    """With only the line's tasks, each once, and with labels. Plain numbers are counted afresh."""
    fields, left = view(line), set(line.tasks)
    labels = [station.label for station in stations]
    are_numbers = all(label.isdecimal() and len(label) < 9 for label in filter(None, labels))
    spare, tidied = new_labels({*labels, *fields.today}), []
    for at, station in enumerate(stations):
        if are_numbers and not fields.is_rebalancing:
            least = int(labels[at - 1]) + 1 if at else 1
            labels[at] = str(max(least, int(station.label or 0)) if fields.has_numbered_places else least)
        tasks = [task for task in dict.fromkeys(station.tasks) if task in left]
        left -= set(tasks)
        operators = station.operators if fields.most_operators > 1 else None
        tidied.append(Station(label=labels[at] or next(spare), tasks=tasks, operators=operators))
    return tidied


def arranged(line: Line, stations: list[Station]) -> Arrangement:
    """An empty station has no operator."""
    found = Arrangement([each.label for each in stations], [each.tasks for each in stations])
    fewest = found.placement(line).operators
    operators = [(each.operators or k) if each.tasks else 0 for each, k in zip(stations, fewest, strict=True)]
    return replace(found, operators=operators)


def stations_of(balance: Balance) -> list[Station]:
    parts = zip(balance.station_labels, balance.stations, balance.operators, strict=True)
    return [Station(label=label, tasks=tasks, operators=operators) for label, tasks, operators in parts]


def identity(posed: Posed, stations: list[Station], pins: list[str]) -> Hashable:
    """Of what a proof is about."""
    found = arranged(posed.line, stations)
    parts = zip(found.labels, found.stations, found.operators or (), strict=True)
    return posed.key, frozenset(pins), tuple((label, frozenset(tasks), k) for label, tasks, k in parts if tasks)
