"""What is left of a user's people, shares and crews once the tasks, or the rules, have changed."""

from collections import Counter

from alb_ext import Line
from alb_ext.scenario_toolkit import ScreenStation
from alb_ext.toolkit import view


def shared_tasks(line: Line, stations: list[ScreenStation]) -> set[str]:
    """Those that several stations have, each with its units."""
    if view(line).bundle == 1:
        return set()
    places = Counter(task for station in stations for task in set(station.tasks) if task in view(line).index)
    lack_units = {task for station in stations for task in station.tasks if task not in station.shares}
    return {task for task, count in places.items() if count > 1} - lack_units


def crews_of(line: Line, tasks: list[str], given: dict[str, list[str]]) -> dict[str, list[str]]:
    """Those that the user has chosen. A crew that is too small is filled up, first with those at work."""
    fields = view(line)
    names = fields.operator_names if fields.works_side_by_side else ()
    chosen = {task: [name for name in given.get(task, ()) if name in names] for task in tasks}
    working = sorted(name for crew in chosen.values() for name in crew)
    return {
        task: list(dict.fromkeys([*crew, *working, *names]))[: fields.crew_sizes[fields.index[task]]]
        for task, crew in chosen.items()
        if crew
    }


def people_of(line: Line, given: dict[str, str]) -> dict[str, str]:
    """A station's people, keyed by the names of the line's operators.

    Those of another layout take the places that are left.
    """
    fields = view(line)
    names = fields.operator_names if fields.works_side_by_side else [str(k + 1) for k in range(fields.most_operators)]
    known = {name: person for name, person in given.items() if person in fields.people}
    left = (name for name in names if name not in known)
    others = (person for name, person in known.items() if name not in names)
    return {name: known[name] for name in names if name in known} | dict(zip(left, others, strict=False))
