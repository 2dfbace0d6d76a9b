"""Every rule that a settled plan breaks. `station_checks.py` has those that one station can break by itself."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from alb_ext.base.errors import quote
from alb_ext.model.constraints import Breach, Placement, StationConstraint
from alb_ext.model.evaluation import Evaluation
from alb_ext.model.labels import place_numbers
from alb_ext.model.moves import moves_from_today
from alb_ext.model.plan import RETURN, Plan
from alb_ext.model.station_checks import station_breaches
from alb_ext.model.view import LineView


def broken_rules(line: LineView, plan: Plan) -> list[str]:
    """One sentence for each."""
    return [breach.text for breach in breaches(line, plan)]


def breaches(line: LineView, plan: Plan) -> Iterator[Breach]:
    placement = placement_of(line, plan)
    yield from _misplaced(line, plan, placement)
    if not line.carries_bundles:
        yield from _out_of_order(line, plan, placement)
    if any(station.people for station in plan):
        yield from _people_in_two_places(plan)
    if line.bundle > 1:
        yield from _miscounted(line, plan)
        yield from _of_shares(line, plan)
    for at, station in enumerate(plan):
        yield from station_breaches(line, station, at)
    if line.has_numbered_places:
        for (one, first), (other, second) in pairwise(enumerate(place_numbers(tuple(placement.labels)))):
            if first >= second:
                yield Breach(f"station {first} must come after station {second}", (one, other))
    for rule, constraint in line.constraints:
        if not isinstance(constraint, StationConstraint):
            yield from constraint.breaches(line, placement, rule)
    if line.most_moves is not None and (moves := len(moves_from_today(line, plan))) > line.most_moves:
        yield too_many_moves(line, moves)


def misplaced_work(line: LineView, plan: Plan) -> list[str]:
    """A sentence for each task that is unknown, missing or done twice."""
    texts = [breach.text for breach in _misplaced(line, plan, placement_of(line, plan))]
    return texts + [breach.text for breach in _miscounted(line, plan)]


def too_many_moves(line: LineView, moves: int) -> Breach:
    verb = "change hands" if line.people else "move"
    return Breach(f"at most {line.most_moves} of the tasks may {verb}, but {moves} do")


def shortest_cycle(line: LineView, plan: Plan) -> Fraction:
    """That these stations and operators can keep."""
    return line.rounded_cycle(max(Evaluation(line, station).pace for station in plan))


def placement_of(line: LineView, plan: Plan) -> Placement:
    index, labels = line.index, [station.label for station in plan]
    stations = [[index[work.task] for work in station.work if work.task in index] for station in plan]
    station_of = [-1] * len(line.tasks)
    for at in range(len(stations) - 1, -1, -1):
        for task in stations[at]:
            station_of[task] = at
    last_station_of = station_of
    if line.bundle > 1:
        last = {task: at for at, tasks in enumerate(stations) for task in tasks}
        last_station_of = [last.get(task, -1) for task in range(len(line.tasks))]
    return Placement(labels, stations, station_of, _places(line, labels), last_station_of, plan)


def _places(line: LineView, labels: list[str]) -> Sequence[int]:
    if line.is_rebalancing:
        return [line.today.get(label, -1) for label in labels]
    if line.has_numbered_places:
        return [number - 1 for number in place_numbers(tuple(labels))]
    return range(len(labels))


def _misplaced(line: LineView, plan: Plan, placement: Placement) -> Iterator[Breach]:
    labels, station_of = placement.labels, placement.station_of
    if sum(len(station.work) for station in plan) == len(line.tasks) and min(station_of) >= 0:
        return
    seen = set()
    for at, station in enumerate(plan):
        tasks = station.tasks
        for task in tasks:
            if task not in line.index:
                yield Breach(f"station {labels[at]} holds the unknown task {quote(task)}", (at,))
            elif task in seen and not (line.bundle > 1 and tasks.count(task) == 1):
                first = labels[station_of[line.index[task]]]
                yield Breach(f"task {quote(task)} is in station {first} and in {labels[at]}", (), (task,))
            seen.add(task)
    yield from (Breach(f"task {quote(task)} is in no station", (), (task,)) for task in line.tasks if task not in seen)


def _out_of_order(line: LineView, plan: Plan, placement: Placement) -> Iterator[Breach]:
    returning = {work.task for station in plan for work in station.work if work.leg == RETURN}
    begins, ends = placement.station_of, placement.last_station_of
    if returning and not line.is_u:
        yield Breach("some tasks are on a return leg, but the line is straight; a U-line needs --layout u")
    elif returning:
        last = 2 * len(plan) - 1
        begins = ends = [
            last - at if at >= 0 and task in returning else at for task, at in zip(line.tasks, begins, strict=True)
        ]

    def where(task: int, station: int) -> str:
        leg = ""
        if line.is_u:
            leg = ", return leg" if line.tasks[task] in returning else ", outward leg"
        return f"task {quote(line.tasks[task])} (station {placement.labels[station]}{leg})"

    for before, after in line.arcs:
        if ends[before] > begins[after] >= 0:
            stations = placement.last_station_of[before], placement.station_of[after]
            text = f"{where(before, stations[0])} must come before {where(after, stations[1])}"
            yield Breach(text, stations, (line.tasks[before], line.tasks[after]))


def _people_in_two_places(plan: Plan) -> Iterator[Breach]:
    station_of: dict[str, int] = {}
    for at, station in enumerate(plan):
        if station.work:
            for name in station.people:
                if (other := station_of.get(name)) == at:
                    yield Breach(f"{quote(name)} is two of the operators at station {station.label}", (at,))
                elif other is not None:
                    yield Breach(f"{quote(name)} is at station {plan[other].label} and at {station.label}", (other, at))
                station_of.setdefault(name, at)


def _miscounted(line: LineView, plan: Plan) -> Iterator[Breach]:
    units: dict[str, dict[int, int]] = {}
    for at, station in enumerate(plan if line.bundle > 1 else ()):
        for work in station.work:
            units.setdefault(work.task, {})[at] = work.units or line.bundle
    for task, own in units.items():
        if (total := sum(own.values())) != line.bundle:
            text = f"task {quote(task)} has {total} units in all, and a bundle has {line.bundle}"
            yield Breach(text, tuple(own), (task,))


def _of_shares(line: LineView, plan: Plan) -> Iterator[Breach]:
    """Unless bundles are carried, the stations are pieces of one working order, with each task's units in a row."""
    units = [{work.task: work.units or line.bundle for work in station.work} for station in plan]
    used = [at for at, station in enumerate(plan) if station.work]
    turns_of: dict[str, list[int]] = {}
    for turn, at in enumerate(used):
        for task in units[at]:
            turns_of.setdefault(task, []).append(turn)
    for task, turns in turns_of.items():
        stations, named = tuple(used[turn] for turn in turns), f"task {quote(task)}"
        if len(turns) > 1 and task in line.whole_tasks:
            yield Breach(f"{named} must stay whole, but is shared", stations, (task,))
        if line.carries_bundles:
            continue
        if turns[-1] - turns[0] >= len(turns):
            yield Breach(f"{named} is shared by stations that are not neighbours", stations, (task,))
        for at in stations[1:-1]:
            if len(units[at]) > 1:
                text = f"{named} runs through station {plan[at].label}, which can then have no other task"
                yield Breach(text, (at,), (task,))
    for one, other in pairwise(used if line.shares_with_neighbours else ()):
        if len(both := [task for task in units[one] if task in units[other]]) > 1:
            text = f"stations {plan[one].label} and {plan[other].label} share {len(both)} tasks, and may share only one"
            yield Breach(text, (one, other), tuple(both))
