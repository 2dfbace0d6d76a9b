"""The stations that a user has arranged and named."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from alb_app.scenarios.posing import Posed
from alb_app.scenarios.staffing import crews_of, shared_tasks
from alb_ext import Balance, InputError, Line
from alb_ext.scenario_toolkit import Station, with_staffing
from alb_ext.toolkit import (
    Arrangement,
    Breach,
    arrangement_of,
    in_line_order,
    keywords_of,
    new_labels,
    place_numbers,
    view,
)


def are_numbers(labels: Sequence[str]) -> bool:
    return all(label.isdecimal() and len(label) < 9 for label in labels if label)


def require_names_in_order(labels: list[str]) -> None:
    """In a table, stations with numbers or letters for names stand in the order of those."""
    if in_line_order(labels) != labels:
        raise InputError("Stations that are numbered or lettered must be named in the order of the line.")


def tidied(line: Line, stations: list[Station]) -> list[Station]:
    """With only the line's tasks, each once and in working order, and with a name of its own for each station."""
    left, kept, shared = set(line.tasks), [], shared_tasks(line, stations)
    for station in stations:
        kept.append([task for task in dict.fromkeys(station.tasks) if task in left or task in shared])
        left.difference_update(kept[-1])
    labels = _named(line, [station.label.strip() for station in stations])
    if any(kept):
        kept = Arrangement(labels, kept).in_working_order(line).stations
    is_staffed, names = view(line).most_operators > 1, {person.name for person in line.people}
    return [
        Station(
            label=label,
            tasks=tasks,
            operators=station.operators if is_staffed and tasks else None,
            person=station.person if station.person in names else "",
            shares={task: station.shares[task] for task in tasks if task in shared},
            crews=crews_of(line, tasks, station.crews),
        )
        for label, tasks, station in zip(labels, kept, stations, strict=True)
    ]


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


def places_of(line: Line, stations: list[Station]) -> list[str]:
    """What the solver calls each station."""
    labels = tuple(station.label for station in stations)
    if view(line).is_rebalancing:
        return list(labels)
    numbers = place_numbers(labels) if view(line).has_numbered_places else range(1, len(labels) + 1)
    return list(map(str, numbers))


def stations_of(balance: Balance) -> list[Station]:
    found = arrangement_of(balance)
    return [
        Station(
            label=found.labels[at],
            tasks=tasks,
            operators=balance.operators[at],
            person=found.staff[at] if found.staff else "",
            shares=found.shares[at] if found.shares else {},
            crews={task: list(found.crews[task]) for task in tasks} if found.crews else {},
        )
        for at, tasks in enumerate(found.stations)
    ]


def renamed(line: Line, found: Balance, before: list[Station]) -> list[Station]:
    """The solver's stations, under the names that their places had. A place that stays empty keeps its name too."""
    if view(line).is_rebalancing:
        return tidied(line, stations_of(found))
    labels = [station.label for station in before]
    at_place = {int(station.label): station for station in stations_of(found)}
    name_of = dict(zip(map(int, places_of(line, before)), labels, strict=True))
    if view(line).has_numbered_places and are_numbers(labels):  # the names are the places
        return tidied(line, stations_of(found))
    stations = [
        at_place.get(place, Station()).model_copy(update={"label": name_of.get(place, "")})
        for place in range(1, max(at_place) + 1)
    ]
    return tidied(line, stations)


def arranged(line: Line, stations: list[Station]) -> Arrangement:
    """An empty station has no operator."""
    found = with_staffing(Arrangement([each.label for each in stations], [each.tasks for each in stations]), stations)
    fewest = found.placement(line).operators
    operators = [(each.operators or k) if each.tasks else 0 for each, k in zip(stations, fewest, strict=True)]
    return replace(found, operators=operators)


def without_empty(arrangement: Arrangement) -> Arrangement:
    return arrangement.only([at for at, tasks in enumerate(arrangement.stations) if tasks])


def breaches_of(posed: Posed, arrangement: Arrangement) -> Iterator[Breach]:
    yield from arrangement.breaches(posed.line)
    if posed.head_count and (count := sum(arrangement.operators or ())) > posed.head_count:
        yield Breach(f"the line has {count} operators, and the head count is {posed.head_count}")


def keeps_every_rule(posed: Posed, stations: list[Station]) -> bool:
    return bool(stations) and not any(breaches_of(posed, arranged(posed.line, stations)))


def as_balance(line: Line, stations: list[Station]) -> Balance:
    """A balance has no empty station. So where the rules count places past one, its stations go by their numbers."""
    whole = arranged(line, stations)
    if view(line).has_numbered_places and not all(whole.stations):
        whole = replace(whole, labels=places_of(line, stations))
    used = without_empty(whole)
    return Balance(line, used.stations, labels=used.labels, **keywords_of(used))


def moves_between(before: dict[str, str], stations: list[Station]) -> list[tuple[str, str, str]]:
    """(task, the station that it had, the one that it has), by their names."""
    return [
        (task, before.get(task, ""), station.label)
        for station in stations
        for task in station.tasks
        if before.get(task) != station.label
    ]


def station_of_each(stations: list[Station]) -> dict[str, str]:
    return {task: station.label for station in stations for task in station.tasks}
