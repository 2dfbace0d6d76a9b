"""What is left of a user's shares and crews once the tasks, or the rules, have changed."""

from collections import Counter

from alb_ext import Line
from alb_ext.scenario_toolkit import Station
from alb_ext.toolkit import Arrangement, view


def shared_tasks(line: Line, stations: list[Station]) -> set[str]:
    """Those that several stations have, each with its units."""
    team = view(line).team
    if team is None or team.bundle == 1:
        return set()
    places = Counter(task for station in stations for task in set(station.tasks) if task in view(line).index)
    lack_units = {task for station in stations for task in station.tasks if task not in station.shares}
    return {task for task, count in places.items() if count > 1} - lack_units


def crews_of(line: Line, tasks: list[str], given: dict[str, list[str]]) -> dict[str, list[str]]:
    """The operators of each of a station's tasks. A crew that is too small is filled up, first with those at work."""
    fields = view(line)
    if (timing := fields.timing) is None:
        return {}
    chosen = {task: [name for name in given.get(task, ()) if name in timing.operators] for task in tasks}
    working = sorted(name for crew in chosen.values() for name in crew)
    crews = {
        task: list(dict.fromkeys([*crew, *working, *timing.operators]))[: timing.crews[fields.index[task]]]
        for task, crew in chosen.items()
        if crew
    }
    (schedule,) = Arrangement([""], [tasks], crews=crews).schedules(line)
    return {line.tasks[task]: list(crew) for task, crew in schedule.crews.items()}
