"""Moves: the difference between two plans. A move is a pair of a task and its station, or its person, that is new."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from alb_ext.model.plan import Plan, without_empty
from alb_ext.model.rules.people import Person
from alb_ext.model.view import LineView

Move = tuple[str, str, str]  # the task, where it was, and where it is
NOWHERE = "none"


def moves_from_today(line: LineView, plan: Plan) -> list[Move]:
    """With people, they go by name."""
    if line.todays_people:
        return _new_pairs(line.todays_people, hands_in(plan))
    if not line.todays_plan:
        return []
    if line.is_rebalancing or _shares_its_labels(line, plan):
        return moves_between(line.todays_plan, plan)
    labels = [station.label for station in line.todays_plan]
    renamed = tuple(each._replace(label=labels[at] if at < len(labels) else "") for at, each in enumerate(plan))
    own_label = {task: station.label for station in plan for task in station.tasks}
    return [(task, before, own_label[task]) for task, before, _ in moves_between(line.todays_plan, renamed)]


def _shares_its_labels(line: LineView, plan: Plan) -> bool:
    """Stations are the same by their labels where the rules give those a meaning, or where a user has kept the names.

    Otherwise they are the same by their order.
    """
    labels = [station.label for station in plan]
    if line.has_numbered_places and line.todays_plan[0].label.isdecimal():
        return True
    is_counted_afresh = labels == [str(at + 1) for at in range(len(labels))]
    return not (is_counted_afresh or line.today.keys().isdisjoint(labels))


def moves_between(before: Plan, after: Plan) -> list[Move]:
    """The moves from one plan to another. Stations are matched by their labels."""
    return _new_pairs(grouped(_stations_in(before)), _stations_in(after))


def with_today(line: LineView, plan: Plan) -> LineView:
    """The line, with this plan as today's. Its people then do today what they do in the plan."""
    plan, tasks_of = without_empty(plan), grouped((name, task) for task, name in hands_in(plan) if task in line.index)
    rules = [
        replace(rule, today=tasks_of.get(rule.name, ())) if isinstance(rule, Person) else rule for rule in line.rules
    ]
    first_station = {task: station.label for station in reversed(plan) for task in station.tasks}
    labels = {task: first_station[task] for task in line.tasks if task in first_station}
    return replace(line, rules=tuple(rules), current_stations=labels, current_plan=plan)


def side_changes(line: LineView, plan: Plan) -> list[Move]:
    """The tasks that stay at today's station, but go to its other side."""
    today = {(work.task, each.label): work.crew for each in line.todays_plan for work in each.work}
    return [
        (work.task, before[0], work.crew[0])
        for station in plan
        for work in station.work
        if {before := today.get((work.task, station.label), ()), work.crew} == {("L",), ("R",)}
    ]


def _stations_in(plan: Plan) -> list[tuple[str, str]]:
    return [(work.task, station.label) for station in plan for work in station.work]


def hands_in(plan: Plan) -> list[tuple[str, str]]:
    """Each pair of a task and a person who has a part in it."""
    return [(work.task, name) for each in plan for work in each.work for name in each.people_on(work) or [""]]


def grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    holders: dict[str, list[str]] = {}
    for task, holder in pairs:
        holders.setdefault(task, []).append(holder)
    return holders


def _new_pairs(before: Mapping[str, Sequence[str]], pairs: Sequence[tuple[str, str]]) -> list[Move]:
    """A task comes from one who gives it up, if there is one."""
    now, moves = set(pairs), []
    for task, holder in pairs:
        if holder not in (earlier := before.get(task, ())):
            givers = [each for each in earlier if (task, each) not in now] or earlier
            moves.append((task, givers[0] if givers else NOWHERE, holder))
    return moves
