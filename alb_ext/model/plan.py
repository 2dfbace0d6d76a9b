"""A plan: which work each station has, and who does it.

Today's line, a warm start, a result, a saved file and the editor's screen are all plans. A plan may break the rules,
and may leave things open. `settling.py` works those out, `evaluation.py` says what a station needs, and `checking.py`
lists what is broken.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from alb_ext.model.labels import in_line_order

OUTWARD, RETURN = "outward", "return"


class Work(NamedTuple):
    """One task at one station."""

    task: str
    units: int = 0  # this station's units of each bundle; 0 for the whole task
    crew: tuple[str, ...] = ()  # the names of its operators, where a station is a schedule
    start: Fraction | None = None  # None for as early as it can
    leg: str = ""  # OUTWARD or RETURN, on a U-line


class Operator(NamedTuple):
    name: str  # "L" or "R" on a two-sided line, and otherwise "1", "2" and so on
    person: str = ""


class Station(NamedTuple):
    """Its operators either work side by side on one unit, or take units in turn and each do all the work."""

    label: str
    work: tuple[Work, ...]  # in the order in which it is handed out
    operators: tuple[Operator, ...] = ()  # left empty for the fewest that will do

    @property
    def tasks(self) -> list[str]:
        return [each.task for each in self.work]

    @property
    def people(self) -> list[str]:
        return [operator.person for operator in self.operators if operator.person]

    def people_on(self, work: Work) -> list[str]:
        """Those who have a hand in one of its tasks."""
        if len(self.operators) > 1 and work.crew:
            return [each.person for each in self.operators if each.person and each.name in work.crew]
        return self.people


Plan = tuple[Station, ...]


def numbered_operators(count: int, people: Iterable[str] = ()) -> tuple[Operator, ...]:
    """So many, or one for each of the people if those are more."""
    names = list(people)
    names += [""] * (count - len(names))
    return tuple(Operator(str(number), person) for number, person in enumerate(names, 1))


def plan_of(labelled_work: Iterable[tuple[str, Work]]) -> Plan:
    """From the rows of a table, each with its station's label."""
    rows = list(labelled_work)
    stations: dict[str, list[Work]] = {label: [] for label in in_line_order(label for label, _ in rows)}
    for label, work in rows:
        stations[label].append(work)
    return tuple(Station(label, tuple(work)) for label, work in stations.items())


def plan_in_order(work: Sequence[Work], order: Iterable[int], station_of: Sequence[int]) -> Plan:
    """From the positions of the tasks in a working order, and the station of each, counted from 0."""
    stations: list[list[Work]] = [[] for _ in range(max(station_of) + 1)]
    for task in order:
        stations[station_of[task]].append(work[task])
    return tuple([Station(str(number), tuple(own)) for number, own in enumerate(stations, 1)])


def without_empty(plan: Plan) -> Plan:
    return tuple(station for station in plan if station.work)


def without_starts(plan: Plan) -> Plan:
    """The order of work stays, so it holds at any cycle time that is long enough."""
    return tuple(
        station._replace(work=tuple(work._replace(start=None) for work in station.work))
        if any(work.start is not None for work in station.work)
        else station
        for station in plan
    )


def without_legs(plan: Plan) -> Plan:
    return tuple(each._replace(work=tuple(work._replace(leg="") for work in each.work)) for each in plan)


def operator_count(plan: Plan) -> int:
    return sum(len(station.operators) for station in plan if station.work)
