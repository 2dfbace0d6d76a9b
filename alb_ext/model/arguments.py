"""Between the arguments of a Balance, as users give them, and an Arrangement."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InputError, quote
from alb_ext.base.options import whole_number
from alb_ext.base.text import task_id
from alb_ext.model import staffing
from alb_ext.model.arrangement import Arrangement
from alb_ext.model.line import Line, view
from alb_ext.model.places import NEW, best_places, labels_of
from alb_ext.model.rules.base import number
from alb_ext.model.validation import MAX_TASKS


def _is_list(value: object) -> bool:
    return type(value) is list or (isinstance(value, Iterable) and not isinstance(value, str | bytes))


def _as_ids(stations: Any) -> list[list[str]]:
    listed: list[Any] = list(stations) if _is_list(stations) else [None]
    if not all(map(_is_list, listed)):
        raise InputError("stations must be a list that holds a list of task ids for each station")
    return [[task if type(task) is str else task_id(task) for task in station] for station in listed]


def _for_each_station(name: str, values: Any, count: int) -> list[Any]:
    if not _is_list(values) or len(listed := list(values)) != count:
        raise InputError(f"{name} must be a list with one entry for each of the {count} stations")
    return listed


def arranged(line: Line, given: Any, *, labels: Any, operators: Any, return_leg: Any, **more: Any) -> Arrangement:
    stations = _as_ids(given)
    fields, count = view(line), len(stations)
    if operators is not None:
        operators = [whole("operators", k, 1, MAX_TASKS) for k in _for_each_station("operators", operators, count)]
    if return_leg is not None:
        return_leg = frozenset(_as_ids([return_leg])[0])
        if unknown := return_leg - fields.index.keys():
            raise InputError(f"unknown task {quote(min(unknown))} in return_leg")
    if labels is None:
        labels = _fitting_labels(line, stations)
    elif len(set(labels := list(map(task_id, _for_each_station("labels", labels, count))))) < count:
        raise InputError("each station needs a label of its own")
    found = with_more(line, Arrangement(labels, stations, operators, return_leg), **more)
    return found if fields.is_simple else found.only([at for at, tasks in enumerate(stations) if tasks])


def _fitting_labels(line: Line, stations: list[list[str]]) -> list[str]:
    fields, in_order = view(line), list(range(len(stations)))
    if not fields.is_rebalancing and not (fields.has_numbered_places and all(stations)):
        return labels_of(fields, in_order)
    places = best_places(fields, [[fields.index[task] for task in tasks if task in fields.index] for tasks in stations])
    if places is None and fields.is_rebalancing:
        places = [place if place < len(fields.today) else NEW for place in in_order]
    return labels_of(fields, places or in_order)


def with_more(
    line: Line, given: Arrangement, staff: Any = None, shares: Any = None, schedule: Any = None
) -> Arrangement:
    """With the people, the shares and the schedule, where those are given."""
    count = len(given.stations)
    if staff is not None:
        names = _for_each_station("staff", staff, count)
        given = replace(given, staff=["" if name is None else task_id(name) for name in names])
    if shares is not None:
        listed = _for_each_station("shares", shares, count)
        given = replace(given, shares=[_units(*pair) for pair in zip(listed, given.stations, strict=True)])
    return given if schedule is None else _with_schedule(line, given, schedule)


def _units(given: Any, tasks: list[str]) -> dict[str, int]:
    if not isinstance(given, Mapping):
        raise InputError("shares must map each station's tasks to their units")
    units = {
        task_id(task): whole(f"the units of task {quote(task)}", whole_number(count), 1, MAX_TASKS)
        for task, count in given.items()
    }
    if strays := units.keys() - set(tasks):
        raise InputError(f"task {quote(min(strays))} has a share at a station that does not list it")
    return units


def _with_schedule(line: Line, given: Arrangement, rows: Any) -> Arrangement:
    rows = list(rows) if _is_list(rows) else [None]
    if not all(isinstance(row, Mapping) and {"task", "operator"} <= row.keys() for row in rows):
        raise InputError('a schedule must be a list of rows, each with a "task" and an "operator"')
    station_of = {task: at for at, tasks in enumerate(given.stations, 1) for task in tasks}
    crews: dict[str, tuple[str, ...]] = {}
    starts: dict[str, Fraction] = {}
    for row in rows:
        task = task_id(row["task"])
        if task not in view(line).index:
            raise InputError(f"unknown task {quote(task)} in the schedule")
        if task in station_of and whole_number(row.get("station", station_of[task])) != station_of[task]:
            raise InputError(f"task {quote(task)} is at station {station_of[task]}, and the schedule has it at another")
        crews[task] = (*crews.get(task, ()), task_id(row["operator"]).strip().upper())
        if row.get("start") not in (None, ""):
            start = number(f"the start of task {quote(task)}", row["start"])
            if starts.setdefault(task, start) != start:
                raise InputError(f"task {quote(task)} has two starts, and its crew must start together")
    return replace(given, crews=crews, starts=starts)


def schedule_rows(given: Arrangement, written: Callable[[Fraction], Any] = Fraction) -> list[dict[str, Any]]:
    crews, starts = given.crews or {}, given.starts or {}
    return [
        {
            "task": task,
            "station": at,
            "operator": whole_number(name),
            "start": written(starts[task]) if task in starts else None,
        }
        for at, tasks in enumerate(given.stations, 1)
        for task in tasks
        for name in crews.get(task, ())
    ]


def keywords_of(given: Arrangement) -> dict[str, Any]:
    """Those of a Balance, other than the labels."""
    keywords = {name: getattr(given, name) for name in ("operators", "return_leg", "staff", "shares")}
    return keywords | {"schedule": schedule_rows(given) or None}


def settled_parts(line: Line, given: Arrangement) -> dict[str, Any]:
    """The fields of an Arrangement that people, sharing and schedules need, with nothing left to be worked out."""
    team, timing = view(line).team, view(line).timing
    parts: dict[str, Any] = {}
    if team and team.people:
        parts["staff"] = staffing.names_in(given)
    if team and team.bundle > 1:
        parts["shares"] = staffing.units_in(given, team)
    if timing:
        schedules = given.schedules(line)
        parts["crews"] = {line.tasks[task]: crew for each in schedules for task, crew in each.crews.items()}
        parts["starts"] = {
            line.tasks[task]: start * timing.unit for each in schedules for task, start in each.starts.items()
        }
    return parts
