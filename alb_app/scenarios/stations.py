"""The stations that a user has arranged and named."""

from collections.abc import Iterator, Sequence

from alb_app.scenarios.posing import Posed
from alb_app.scenarios.staffing import crews_of, people_of, shared_tasks
from alb_ext import Balance, InputError, Line
from alb_ext.scenario_toolkit import ScreenStation, screen_stations
from alb_ext.toolkit import (
    Breach,
    Plan,
    breaches,
    checked,
    in_line_order,
    new_labels,
    operator_count,
    place_numbers,
    plan_in,
    settled,
    view,
    without_empty,
)


def are_numbers(labels: Sequence[str]) -> bool:
    return all(label.isdecimal() and len(label) < 9 for label in labels if label)


def require_names_in_order(labels: list[str]) -> None:
    """In a table, stations with numbers or letters for names stand in the order of those."""
    if in_line_order(labels) != labels:
        raise InputError("Stations that are numbered or lettered must be named in the order of the line.")


def tidied(line: Line, stations: list[ScreenStation]) -> list[ScreenStation]:
    """With only the line's tasks, each once and in working order, and with a name of its own for each station."""
    left, kept, shared = set(line.tasks), [], shared_tasks(line, stations)
    for station in stations:
        kept.append([task for task in dict.fromkeys(station.tasks) if task in left or task in shared])
        left.difference_update(kept[-1])
    labels = _named(line, [station.label.strip() for station in stations])
    fields, own = view(line), []
    for label, tasks, station in zip(labels, kept, stations, strict=True):
        people = people_of(line, station.people)
        count = station.operators if fields.most_operators > 1 and tasks else None
        if count and people:
            people = {name: person for name, person in people.items() if int(name) <= count}
        own.append(
            ScreenStation(
                label=label,
                tasks=tasks,
                operators=count,
                people=people,
                shares={task: station.shares[task] for task in tasks if task in shared},
                crews=crews_of(line, tasks, station.crews),
                returning=station.returning,
            )
        )
    if fields.is_u and not _keeps_its_legs(line, own):
        own = [station.model_copy(update={"returning": None}) for station in own]
    # Operators that are left open stay so, and a person keeps their place while they have no task.
    return [
        worked_out.model_copy(update={"operators": station.operators, "people": station.people})
        for station, worked_out in zip(own, screen_stations(fields, planned(line, own)), strict=True)
    ]


def _keeps_its_legs(line: Line, stations: list[ScreenStation]) -> bool:
    """Whether the legs that the stations have from before still keep precedence."""
    position: dict[str, int] = {}
    for at, station in enumerate(stations):
        if station.returning is None and station.tasks:
            return False
        position |= {
            task: 2 * len(stations) - at if task in (station.returning or ()) else at for task in station.tasks
        }
    return all(
        position[before] <= position[after] for before, after in line.precedence if {before, after} <= position.keys()
    )


def _named(line: Line, given: list[str]) -> list[str]:
    """A blank or repeated name is replaced. No other changes, unless rules go by numbers and these must make room."""
    fields, seen, labels = view(line), set(), []
    for label in given:
        labels.append("" if label in seen else label)
        seen.add(label)
    spare = new_labels({*labels, *fields.today})
    if fields.is_rebalancing or not are_numbers(labels):
        return [label or next(spare) for label in labels]
    last, step = 0, 1
    for at, label in enumerate(labels):
        if fields.has_numbered_places:
            labels[at] = label if label and int(label) > last else str(last + 1)
        elif not label:
            labels[at] = _number_after(last, step, labels[at + 1 :], seen) or next(spare)
            seen.add(labels[at])
        if labels[at].isdecimal():
            step = max(int(labels[at]) - last, 1)
            last = int(labels[at])
    return labels


def _number_after(last: int, step: int, later: list[str], taken: set[str]) -> str:
    """50 after 30 and 40; 35 between them; and nothing between 3 and 4."""
    following = next(filter(None, later), None)
    number = last + step if following is None else (last + int(following) + 1) // 2
    return "" if str(number) in taken or number <= last else str(number)


def places_of(line: Line, stations: list[ScreenStation]) -> list[str]:
    """What the solver calls each station."""
    labels = tuple(station.label for station in stations)
    if view(line).is_rebalancing:
        return list(labels)
    numbers = place_numbers(labels) if view(line).has_numbered_places else range(1, len(labels) + 1)
    return list(map(str, numbers))


def renamed(line: Line, found: Balance, before: list[ScreenStation]) -> list[ScreenStation]:
    """The solver's stations, under the names that their places had. A place that stays empty keeps its name too."""
    solved = screen_stations(view(line), plan_in(found))
    if view(line).is_rebalancing:
        return tidied(line, solved)
    labels = [station.label for station in before]
    at_place = {int(station.label): station for station in solved}
    name_of = dict(zip(map(int, places_of(line, before)), labels, strict=True))
    if view(line).has_numbered_places and are_numbers(labels):  # the names are the places
        return tidied(line, solved)
    stations = [
        at_place.get(place, ScreenStation()).model_copy(update={"label": name_of.get(place, "")})
        for place in range(1, max(at_place) + 1)
    ]
    return tidied(line, stations)


def planned(line: Line, stations: list[ScreenStation]) -> Plan:
    """The settled plan. An empty station stays in it."""
    return settled(view(line), tuple(station.station(view(line)) for station in stations))


def breaches_of(posed: Posed, plan: Plan) -> Iterator[Breach]:
    yield from breaches(view(posed.line), plan)
    if posed.head_count and (count := operator_count(plan)) > posed.head_count:
        yield Breach(over_the_head_count(posed, count))


def over_the_head_count(posed: Posed, operators: int) -> str:
    return f"the line has {operators} operators, and the head count is {posed.head_count}"


def keeps_every_rule(posed: Posed, stations: list[ScreenStation]) -> bool:
    return bool(stations) and not any(breaches_of(posed, planned(posed.line, stations)))


def as_balance(line: Line, stations: list[ScreenStation]) -> Balance:
    """A balance has no empty station. So where the rules count places past one, its stations go by their numbers."""
    plan = planned(line, stations)
    if view(line).has_numbered_places and not all(station.work for station in plan):
        plan = tuple(each._replace(label=place) for each, place in zip(plan, places_of(line, stations), strict=True))
    return checked(line, without_empty(plan))


def station_of_each(stations: list[ScreenStation]) -> dict[str, str]:
    return {task: station.label for station in stations for task in station.tasks}
