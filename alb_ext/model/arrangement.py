"""An assignment that may break the rules: the line as it runs today, or a table that someone has edited."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, Self

from alb_ext.base.errors import quote
from alb_ext.base.times import show
from alb_ext.model import staffing
from alb_ext.model.constraints import Breach, Placement, capacity_words
from alb_ext.model.labels import in_line_order, place_numbers
from alb_ext.model.line import Line, view
from alb_ext.model.ordering import in_order_alone, in_working_order
from alb_ext.model.scheduling import Schedule
from alb_ext.model.view import LineView


@dataclass(frozen=True)
class Arrangement:
    """What is left as None is worked out: the fewest operators that will do, and the fewest tasks on the return leg."""

    labels: list[str]
    stations: list[list[str]]
    operators: list[int] | None = None
    return_leg: frozenset[str] | None = None
    staff: list[str] | None = None  # the person at each station
    shares: list[dict[str, int]] | None = None  # each station's units of its tasks
    crews: Mapping[str, Sequence[str]] | None = None  # the operators of each task, on a line with schedules
    starts: Mapping[str, Fraction] | None = None

    @classmethod
    def current(cls, line: Line) -> Self | None:
        stations: dict[str, list[str]] = {label: [] for label in view(line).today}
        for task, label in line.current_stations.items():
            stations[label].append(task)
        team, staff = view(line).team, None
        if team and team.today:  # a station goes by whoever does most of its tasks
            hands = [Counter(team.today.get(task, "") for task in tasks) for tasks in stations.values()]
            staff = [names.most_common(1)[0][0] for names in hands]
        return cls(list(stations), list(stations.values()), staff=staff) if stations else None

    @classmethod
    def from_pairs(cls, pairs: Iterable[tuple[str, str]]) -> Self:
        """From (task, station label)."""
        pairs = list(pairs)
        stations: dict[str, list[str]] = {label: [] for label in in_line_order(label for _, label in pairs)}
        for task, label in pairs:
            stations[label].append(task)
        return cls(list(stations), list(stations.values()))

    def only(self, kept: Sequence[int]) -> Self:
        """With these stations alone."""
        for_each_station = {
            name: getattr(self, name) for name in ("labels", "stations", "operators", "staff", "shares")
        }
        changes: dict[str, Any] = {name: own and [own[at] for at in kept] for name, own in for_each_station.items()}
        return replace(self, **changes)

    def schedules(self, line: Line) -> list[Schedule]:
        """One for each station; or none, on a line without schedules."""
        fields, stations = view(line), self.in_working_order(line).stations
        if fields.timing is None:
            return []
        known = [
            list(dict.fromkeys(fields.index[task] for task in tasks if task in fields.index)) for tasks in stations
        ]
        return [Schedule(fields, fields.timing, tasks, self.crews, self.starts) for tasks in known]

    def load_ticks(self, line: Line) -> Sequence[int | Fraction]:
        fields = view(line)
        if fields.team:
            return [load / fields.exact_ticks.unit for load in staffing.loads_in(fields, self, fields.team)]
        if fields.timing:
            return [schedule.load / fields.exact_ticks.unit for schedule in self.schedules(line)]
        index, times = view(line).index, view(line).exact_ticks.times
        return [sum([times[index[task]] for task in station if task in index]) for station in self.stations]

    def loads(self, line: Line) -> list[float]:
        return [float(load * view(line).exact_ticks.unit) for load in self.load_ticks(line)]

    def placement(self, line: Line) -> Placement:
        fields = view(line)
        index, station_of = fields.index, [-1] * len(line)
        stations = [[index[task] for task in tasks if task in index] for tasks in self.stations]
        for station in range(len(stations) - 1, -1, -1):
            for task in stations[station]:
                station_of[task] = station
        last_station_of = station_of
        if fields.team and fields.team.bundle > 1:
            last = {task: station for station, tasks in enumerate(stations) for task in tasks}
            last_station_of = [last.get(task, -1) for task in range(len(line))]
        if fields.timing:
            operators = [len(Schedule(fields, fields.timing, tasks, self.crews).lanes) for tasks in stations]
        else:
            operators = self.operators or _fewest_operators(fields, stations)
        return Placement(self.labels, stations, station_of, operators, self._places(fields), last_station_of)

    def _places(self, line: LineView) -> Sequence[int]:
        if line.is_rebalancing:
            return [line.today.get(label, -1) for label in self.labels]
        if line.has_numbered_places:
            return [number - 1 for number in place_numbers(tuple(self.labels))]
        return range(len(self.labels))

    def legs(self, line: Line) -> frozenset[str]:
        """The tasks on the return leg."""
        if self.return_leg is not None or not view(line).is_u:
            return self.return_leg or frozenset()
        return frozenset(line.tasks[task] for task in must_return(view(line), self.placement(line).station_of))

    def in_working_order(self, line: Line) -> Self:
        """With each station's tasks in an order that keeps precedence, as near to their own as can be.

        Tasks that are unknown, or listed twice, are faults that `breaches` tells. They leave the order as it is.
        """
        fields = view(line)
        stations = [[fields.index.get(task, -1) for task in tasks] for tasks in self.stations]
        listed = [task for tasks in stations for task in tasks]
        if fields.team and fields.team.bundle > 1 and -1 not in listed:
            alone = [in_order_alone(fields, list(dict.fromkeys(tasks))) for tasks in stations]
            return replace(self, stations=staffing.in_cut_order([[line.tasks[task] for task in own] for own in alone]))
        if -1 in listed or len(set(listed)) < len(listed):
            return self
        ordered = in_working_order(fields, stations, {fields.index[task] for task in self.legs(line)})
        if ordered is stations:
            return self
        return replace(self, stations=[[line.tasks[task] for task in tasks] for tasks in ordered])

    def breaches(self, line: Line) -> Iterator[Breach]:
        fields, placement = view(line), self.placement(line)
        yield from self._misplaced(fields, placement)
        yield from _out_of_order(fields, placement, self.legs(line))
        yield from self._beyond_the_line(fields)
        if fields.team:
            yield from staffing.breaches(fields, self, placement, fields.team)
        for station, schedule in enumerate(self.schedules(line)):
            yield from schedule.breaches(station, self.labels[station])
        if not fields.timing:
            yield from _overloaded(fields, placement)
        if fields.has_numbered_places:
            for (one, first), (other, second) in pairwise(enumerate(place_numbers(tuple(self.labels)))):
                if first >= second:
                    yield Breach(f"station {first} must come after station {second}", (one, other))
        for rule, constraint in fields.constraints:
            yield from constraint.breaches(fields, placement, rule)

    def broken_rules(self, line: Line) -> list[str]:
        """One sentence for each rule that is broken."""
        return [breach.text for breach in self.breaches(line)]

    def _beyond_the_line(self, line: LineView) -> Iterator[Breach]:
        """What cannot be checked must not pass."""
        if any(self.staff or ()) and not (line.team and line.team.people):
            yield Breach("the balance names people, and the line has none; give --staff or --staff-times")
        if any(self.shares or ()) and line.team is None:
            yield Breach("the balance has shared tasks, and the line has none; give --share")
        if self.crews and line.timing is None:
            yield Breach("the balance has a schedule, and the line has no sides, crews or set-ups; give their options")

    def _misplaced(self, line: LineView, placement: Placement) -> Iterator[Breach]:
        labels, station_of = self.labels, placement.station_of
        if sum(map(len, self.stations)) == len(line.tasks) and min(station_of) >= 0:
            return
        seen = set()
        for station, tasks in enumerate(self.stations):
            for task in tasks:
                if task not in line.index:
                    yield Breach(f"station {labels[station]} holds the unknown task {quote(task)}", (station,))
                elif task in seen and not (line.team and line.team.bundle > 1 and tasks.count(task) == 1):
                    first = labels[station_of[line.index[task]]]
                    yield Breach(f"task {quote(task)} is in station {first} and in {labels[station]}", (), (task,))
                seen.add(task)
        yield from (
            Breach(f"task {quote(task)} is in no station", (), (task,)) for task in line.tasks if task not in seen
        )

    def moves_to(self, other: Self, line: Line) -> list[tuple[str, str, str]]:
        """(task, its station here, its station there) for each task that moves.

        Stations are the same by their labels where the line's rules give those a meaning, or where a user has kept
        the names, and otherwise by their order.
        """
        by_label = view(line).is_rebalancing or (view(line).has_numbered_places and self.labels[0].isdecimal())
        is_counted_afresh = other.labels == [str(at + 1) for at in range(len(other.labels))]
        by_label = by_label or not (is_counted_afresh or set(other.labels).isdisjoint(self.labels))
        here = {task: at for at, tasks in enumerate(self.stations) for task in tasks}
        return [
            (task, self.labels[here[task]] if task in here else "none", label)
            for at, (label, tasks) in enumerate(zip(other.labels, other.stations, strict=True))
            for task in tasks
            if task not in here or (self.labels[here[task]] != label if by_label else here[task] != at)
        ]


def _fewest_operators(line: LineView, stations: list[list[int]]) -> list[int]:
    if line.most_operators == 1 or line.cycle_time is None:
        return [1] * len(stations)
    return [min(max(math.ceil(line.need(tasks) / line.cycle_time), 1), line.most_operators) for tasks in stations]


def must_return(line: LineView, station_of: Sequence[int]) -> set[int]:
    """A task at an earlier station than its predecessor is on the return leg, and so is all that follows it."""
    rank = {task: at for at, task in enumerate(line.graph.order_array().tolist())}
    returning: set[int] = set()
    for before, after in sorted(line.arcs, key=lambda arc: rank[arc[0]]):
        if before in returning or station_of[before] > station_of[after] >= 0:
            returning.add(after)
    return returning


def _out_of_order(line: LineView, placement: Placement, return_leg: frozenset[str]) -> Iterator[Breach]:
    station_of = position = placement.station_of
    if return_leg and not line.is_u:
        yield Breach("some tasks are on a return leg, but the line is straight; a U-line needs --layout u")
    elif return_leg:
        last = 2 * len(placement.stations) - 1
        position = [
            last - at if at >= 0 and task in return_leg else at for task, at in zip(line.tasks, position, strict=True)
        ]

    ends = position if return_leg else placement.last_station_of

    def where(task: int, station: int) -> str:
        leg = "" if not line.is_u else ", return leg" if line.tasks[task] in return_leg else ", outward leg"
        return f"task {quote(line.tasks[task])} (station {placement.labels[station]}{leg})"

    for before, after in line.arcs:
        if ends[before] > position[after] >= 0:
            stations, tasks = (
                (placement.last_station_of[before], station_of[after]),
                (line.tasks[before], line.tasks[after]),
            )
            yield Breach(f"{where(before, stations[0])} must come before {where(after, stations[1])}", stations, tasks)


def _overloaded(line: LineView, placement: Placement) -> Iterator[Breach]:
    ticks, time_of = line.exact_ticks, line.exact_ticks.times.__getitem__
    for station, (tasks, operators) in enumerate(zip(placement.stations, placement.operators, strict=True)):
        label, load = placement.labels[station], sum(map(time_of, tasks))
        if operators > line.most_operators:
            text = f"station {label} has {operators} operators, and --max-operators allows {line.most_operators}"
            yield Breach(text, (station,))
        if load > operators * ticks.cycle > 0 and line.team is None:
            text = f"station {label} has a load of {show(load * ticks.unit)}, over {capacity_words(line, operators)}"
            yield Breach(text, (station,))


def shortest_cycle(line: Line, arrangement: Arrangement) -> Fraction:
    """The shortest cycle time that these stations and operators can keep."""
    fields = view(line)
    if fields.team:
        return max(staffing.loads_in(fields, arrangement, fields.team))
    if fields.timing:
        return max(schedule.cycle_needed for schedule in arrangement.schedules(line))
    placement = arrangement.placement(line)
    return (
        math.ceil(fields.slowest_pace(placement.stations, placement.operators) / fields.cycle_step) * fields.cycle_step
    )
