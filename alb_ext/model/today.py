"""Today's line as a plan, from each task's station, and from the tasks that each person does."""

from __future__ import annotations

import re
from collections import Counter
from typing import TYPE_CHECKING

from alb_ext.model.plan import Operator, Plan, Station, Work, numbered_operators, plan_of

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

_SIDE = r"(?P<side>l|r|b|lh|rh|lr|l\+r|left|right|both)"
_WITH_A_SIDE = (
    re.compile(rf"(?P<station>.*\d|.+?(?=[\s_/-]))[\s_/.-]*{_SIDE}", re.IGNORECASE),
    re.compile(rf"{_SIDE}[\s_/.-]*(?P<station>\d+)", re.IGNORECASE),
)
_CREWS = {("l", "lh", "left"): ("L",), ("r", "rh", "right"): ("R",)}


def plan_from_labels(line: LineView) -> Plan:
    labels = line.current_stations or _labels_by_person(line)
    places = stations_with_sides(line, set(labels.values()))
    rows = []
    for task, label in labels.items():
        station, crew = places.get(label, (label, ()))
        is_a_whole_crew = len(crew) == line.crew_sizes[line.index[task]]
        rows.append((station, Work(task, crew=crew if is_a_whole_crew else ())))
    plan = plan_of(rows)
    return tuple(_with_people(line, station) for station in plan) if line.todays_people else plan


def _labels_by_person(line: LineView) -> dict[str, str]:
    """Where only today's people are known, each has a station. They stand in the order of their tasks."""
    if line.operators_a_station > 1 or not line.todays_people:
        return {}
    ranks: dict[str, list[int]] = {}
    for rank, task in enumerate(line.working_order):
        for name in line.todays_people.get(line.tasks[task], ())[:1]:
            ranks.setdefault(name, []).append(rank)
    waits_for: dict[str, set[str]] = {name: set() for name in ranks}
    for arc in line.arcs:
        before, after = (line.todays_people.get(line.tasks[task], [""])[0] for task in arc)
        if before and after and before != after:
            waits_for[after].add(before)
    label_of: dict[str, str] = {}
    while left := [name for name in ranks if name not in label_of]:
        first = min(
            left, key=lambda name: (not waits_for[name] <= label_of.keys(), sum(ranks[name]) / len(ranks[name]))
        )
        label_of[first] = str(len(label_of) + 1)
    return {task: label_of[line.todays_people[task][0]] for task in line.tasks if task in line.todays_people}


def stations_with_sides(line: LineView, labels: set[str]) -> dict[str, tuple[str, tuple[str, ...]]]:
    """The station and the operators of a label such as 3L. Stations that are only lettered, as 3A and 3B, have none."""
    if line.operator_names != ("L", "R"):
        return {}
    places: dict[str, tuple[str, tuple[str, ...]]] = {}
    for label in labels:
        if match := next(filter(None, (pattern.fullmatch(label[:200]) for pattern in _WITH_A_SIDE)), None):
            crews = (crew for words, crew in _CREWS.items() if match["side"].lower() in words)
            places[label] = match["station"], next(crews, ("L", "R"))
    has_a_side = any(len(crew) == 1 for _, crew in places.values())
    return places if has_a_side and all(label[-1:].isdecimal() for label in labels - places.keys()) else {}


def _with_people(line: LineView, station: Station) -> Station:
    """The station's operators are those who do most of its tasks."""
    hands = Counter(name for task in station.tasks for name in line.todays_people.get(task, ()))
    people = [name for name, _ in hands.most_common(line.operators_a_station)]
    if not line.works_side_by_side:
        return station._replace(operators=numbered_operators(1, people))
    name_of = _operator_names(line, station, people)
    work = []
    for each in station.work:
        crew = tuple(name_of[person] for person in line.todays_people.get(each.task, ()) if person in name_of)
        is_whole = len(crew) == line.crew_sizes[line.index[each.task]]
        work.append(each._replace(crew=crew) if is_whole and not each.crew else each)
    return Station(station.label, tuple(work), tuple(Operator(name, person) for person, name in name_of.items()))


def _operator_names(line: LineView, station: Station, people: list[str]) -> dict[str, str]:
    """A person is on the side that one of their tasks is on. The others take the places that are left."""
    assert line.timing is not None
    name_of: dict[str, str] = {}
    for work in station.work:
        side = work.crew[0] if len(work.crew) == 1 else line.timing.sides[line.index[work.task]]
        for person in line.todays_people.get(work.task, ()):
            if person in people and side in line.operator_names and side not in name_of.values():
                name_of.setdefault(person, side)
    left = [name for name in line.operator_names if name not in name_of.values()]
    return name_of | dict(zip((person for person in people if person not in name_of), left, strict=False))
