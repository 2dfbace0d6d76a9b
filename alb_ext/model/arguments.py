"""From the arguments of a Balance, as users give them, to a plan."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InputError, quote
from alb_ext.base.options import whole_number
from alb_ext.base.text import task_id
from alb_ext.model.places import fitting_labels
from alb_ext.model.plan import OUTWARD, RETURN, Operator, Plan, Station, Work, numbered_operators
from alb_ext.model.rules.base import number
from alb_ext.model.validation import MAX_TASKS
from alb_ext.model.view import LineView


def plan_from_arguments(
    line: LineView,
    stations: Any,
    *,
    labels: Any = None,
    operators: Any = None,
    return_leg: Any = None,
    staff: Any = None,
    shares: Any = None,
    schedule: Any = None,
) -> Plan:
    ids = _as_ids(stations)
    if labels is None:
        labels = fitting_labels(line, ids)
    elif len(set(labels := list(map(task_id, _for_each_station("labels", labels, len(ids)))))) < len(ids):
        raise InputError("each station needs a label of its own")
    plain = line.plain_work
    plan = tuple(
        Station(label, tuple([plain.get(task) or Work(task) for task in tasks]))
        for label, tasks in zip(labels, ids, strict=True)
    )
    if return_leg is not None:
        plan = _with_legs(line, plan, set(_as_ids([return_leg])[0]))
    if operators is not None and not line.works_side_by_side:
        counts = [whole("operators", k, 1, MAX_TASKS) for k in _for_each_station("operators", operators, len(ids))]
        plan = tuple(each._replace(operators=numbered_operators(k)) for each, k in zip(plan, counts, strict=True))
    if staff is not None:
        plan = tuple(map(_with_people, plan, _for_each_station("staff", staff, len(ids))))
    if shares is not None:
        listed = _for_each_station("shares", shares, len(ids))
        plan = tuple(_with_units(station, own, line.bundle) for station, own in zip(plan, listed, strict=True))
    return plan if schedule is None else _with_schedule(line, plan, schedule)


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


def _with_legs(line: LineView, plan: Plan, returning: set[str]) -> Plan:
    if unknown := returning - line.index.keys():
        raise InputError(f"unknown task {quote(min(unknown))} in return_leg")
    outward = OUTWARD if line.is_u else ""

    def with_leg(work: Work) -> Work:
        return work._replace(leg=RETURN if work.task in returning else outward)

    return tuple(station._replace(work=tuple(map(with_leg, station.work))) for station in plan)


def _with_people(station: Station, given: Any) -> Station:
    """Which operator each of them is gets settled later."""
    names = [task_id(name) for name in (given if _is_list(given) else [given]) if name not in (None, "")]
    names += [""] * (len(station.operators) - len(names))
    return station._replace(operators=tuple(Operator("", name) for name in names))


def _with_units(station: Station, given: Any, bundle: int) -> Station:
    if not isinstance(given, Mapping):
        raise InputError("shares must map each station's tasks to their units")
    units = {
        task_id(task): whole(f"the units of task {quote(task)}", whole_number(count), 1, MAX_TASKS)
        for task, count in given.items()
    }
    if strays := units.keys() - set(station.tasks):
        raise InputError(f"task {quote(min(strays))} has a share at a station that does not list it")
    parts = {task: count for task, count in units.items() if count != bundle}
    return station._replace(work=tuple(work._replace(units=parts.get(work.task, 0)) for work in station.work))


def _with_schedule(line: LineView, plan: Plan, rows: Any) -> Plan:
    rows = list(rows) if _is_list(rows) else [None]
    if not all(isinstance(row, Mapping) and {"task", "operator"} <= row.keys() for row in rows):
        raise InputError('a schedule must be a list of rows, each with a "task" and an "operator"')
    station_of = {task: at for at, station in enumerate(plan, 1) for task in station.tasks}
    crews: dict[str, tuple[str, ...]] = {}
    starts: dict[str, Fraction] = {}
    people: dict[int, dict[str, str]] = {}
    for row in rows:
        task, operator = task_id(row["task"]), task_id(row["operator"]).strip().upper()
        if task not in line.index:
            raise InputError(f"unknown task {quote(task)} in the schedule")
        if task in station_of and whole_number(row.get("station", station_of[task])) != station_of[task]:
            raise InputError(f"task {quote(task)} is at station {station_of[task]}, and the schedule has it at another")
        crews[task] = (*crews.get(task, ()), operator)
        if row.get("person") and task in station_of:
            people.setdefault(station_of[task], {})[operator] = task_id(row["person"])
        if row.get("start") not in (None, ""):
            start = number(f"the start of task {quote(task)}", row["start"])
            if starts.setdefault(task, start) != start:
                raise InputError(f"task {quote(task)} has two starts, and its crew must start together")
    stations = []
    for at, (label, work, operators) in enumerate(plan, 1):
        if at in people and (line.works_side_by_side or not any(each.person for each in operators)):
            operators = tuple(Operator(*pair) for pair in people[at].items())
        work = tuple(each._replace(crew=crews.get(each.task, ()), start=starts.get(each.task)) for each in work)
        stations.append(Station(label, work, operators))
    return tuple(stations)
