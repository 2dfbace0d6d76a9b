"""Stations with a person, or with a part of a task: their loads, and what they may get wrong."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING

from alb_ext.base.errors import quote
from alb_ext.base.times import show
from alb_ext.model.constraints import Breach, Placement, capacity_words
from alb_ext.model.team import Team
from alb_ext.model.view import LineView

if TYPE_CHECKING:
    from alb_ext.model.arrangement import Arrangement


def names_in(arrangement: Arrangement) -> list[str]:
    """The person at each station, or ""."""
    return arrangement.staff or [""] * len(arrangement.stations)


def units_in(arrangement: Arrangement, team: Team) -> list[dict[str, int]]:
    """For each station, its units of each of its tasks. Where none are given, it has the whole bundle."""
    given = arrangement.shares or [{}] * len(arrangement.stations)
    return [
        {task: own.get(task, team.bundle) for task in tasks}
        for tasks, own in zip(arrangement.stations, given, strict=True)
    ]


def times_in(line: LineView, arrangement: Arrangement, team: Team) -> list[dict[str, Fraction]]:
    """For each station, the time that each of its tasks adds to its load."""
    return [
        {
            task: team.time_of(line, name, line.index[task]) * count / team.bundle
            for task, count in units.items()
            if task in line.index
        }
        for name, units in zip(names_in(arrangement), units_in(arrangement, team), strict=True)
    ]


def loads_in(line: LineView, arrangement: Arrangement, team: Team) -> list[Fraction]:
    return [sum(times.values(), Fraction(0)) for times in times_in(line, arrangement, team)]


def changes_of_hands(arrangement: Arrangement, team: Team) -> list[tuple[str, str, str]]:
    """(task, who does it today, who does it here) for each task that changes hands."""
    return [
        (task, team.today.get(task, "none"), name)
        for name, tasks in zip(names_in(arrangement), arrangement.stations, strict=True)
        for task in tasks
        if team.today.get(task) != name
    ]


def breaches(line: LineView, arrangement: Arrangement, placement: Placement, team: Team) -> Iterator[Breach]:
    yield from _of_people(line, arrangement, placement, team)
    yield from _of_shares(line, arrangement, team)
    for station, load in enumerate(loads_in(line, arrangement, team)):
        if line.cycle_time is not None and load > line.cycle_time:
            text = f"station {arrangement.labels[station]} has a load of {show(load)}, over {capacity_words(line, 1)}"
            yield Breach(text, (station,))
    if team.most_moves is not None and (moves := len(changes_of_hands(arrangement, team))) > team.most_moves:
        yield Breach(f"at most {team.most_moves} of the tasks may change hands, but {moves} do")


def _of_people(line: LineView, arrangement: Arrangement, placement: Placement, team: Team) -> Iterator[Breach]:
    first_station: dict[str, int] = {}
    for station, (name, tasks) in enumerate(zip(names_in(arrangement), placement.stations, strict=True)):
        label, person = arrangement.labels[station], team.people.get(name)
        if not tasks or not team.people:
            continue
        if person is None:
            fault = f"has {quote(name)}, who is not one of the people" if name else "has no person"
            yield Breach(f"station {label} {fault}", (station,))
            continue
        if not person.is_present:
            yield Breach(f"station {label} has {quote(name)}, who is absent", (station,))
        if (other := first_station.setdefault(name, station)) != station:
            yield Breach(f"{quote(name)} is at station {arrangement.labels[other]} and at {label}", (other, station))
        for task in (line.tasks[task] for task in tasks if person.times[task] is None):
            yield Breach(f"{quote(name)}, at station {label}, cannot do task {quote(task)}", (station,), (task,))


def _of_shares(line: LineView, arrangement: Arrangement, team: Team) -> Iterator[Breach]:
    """The stations must be pieces of one working order, in which each task's units lie in a row."""
    units, labels = units_in(arrangement, team), arrangement.labels
    used = [station for station, tasks in enumerate(arrangement.stations) if tasks]
    turns_of: dict[str, list[int]] = {}
    for turn, station in enumerate(used):
        for task in units[station]:
            turns_of.setdefault(task, []).append(turn)
    for task, turns in turns_of.items():
        stations, named = tuple(used[turn] for turn in turns), f"task {quote(task)}"
        if len(turns) > 1 and team.bundle == 1:
            continue  # told as a task that is in two stations
        if (total := sum(units[station][task] for station in stations)) != team.bundle:
            yield Breach(f"{named} has {total} units in all, and a bundle has {team.bundle}", stations, (task,))
        if len(turns) > 1 and task in team.whole:
            yield Breach(f"{named} must stay whole, but is shared", stations, (task,))
        if turns[-1] - turns[0] >= len(turns):
            yield Breach(f"{named} is shared by stations that are not neighbours", stations, (task,))
        for station in (station for station in stations[1:-1] if len(units[station]) > 1):
            text = f"{named} runs through station {labels[station]}, which can then have no other task"
            yield Breach(text, (station,), (task,))
    for one, other in pairwise(used):
        if team.bundle > 1 and len(both := [task for task in units[one] if task in units[other]]) > 1:
            text = f"stations {labels[one]} and {labels[other]} share {len(both)} tasks, and may share only one"
            yield Breach(text, (one, other), tuple(both))


def in_cut_order(stations: list[list[str]]) -> list[list[str]]:
    """A task that is shared with the station before comes first, and one that goes on to the next comes last."""
    seen, ordered = set(), []
    last_station = {task: at for at, tasks in enumerate(stations) for task in tasks}
    for at, tasks in enumerate(stations):
        rank = {task: -1 if task in seen else int(last_station[task] > at) for task in tasks}
        ordered.append(sorted(tasks, key=rank.__getitem__))
        seen.update(tasks)
    return ordered
