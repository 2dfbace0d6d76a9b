"""An assignment of tasks to stations, and its measures."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from alb_ext.base.errors import InfeasibleError
from alb_ext.base.options import whole_number
from alb_ext.base.times import plain
from alb_ext.model import upward
from alb_ext.model.arguments import plan_from_arguments
from alb_ext.model.checking import broken_rules
from alb_ext.model.evaluation import Evaluation
from alb_ext.model.labels import place_numbers
from alb_ext.model.line import Line, require_line, view
from alb_ext.model.moves import moves_from_today
from alb_ext.model.places import fitting_labels
from alb_ext.model.plan import RETURN, Plan, numbered_operators, plan_in_order, without_empty
from alb_ext.model.settling import settled, with_starts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Balance:
    """A feasible balance: `stations` lists each station's task ids. Raises InfeasibleError with every broken rule.

    On a line without a cycle time, the fullest station sets it. What is not given is worked out: the fewest
    `operators` at each station, the fewest tasks on the `return_leg` of a U-line, and the `labels` that suit the
    allowed stations or today's. On a line with rules, an empty list is a place that stays empty.

    A station's tasks may be listed in any order. The balance keeps them in the nearest one that keeps precedence.

    On a line with people, `staff` names the person at each station, or lists them where a station has several. With
    sharing, `shares` maps each station's tasks to its units of them. A `schedule` has a row for each task and each of
    its operators, with the keys "task", "operator", perhaps "person" and, if it is not to be the earliest, "start".
    """

    def __init__(
        self,
        line: Line,
        stations: Iterable[Iterable[Any]],
        *,
        labels: Iterable[Any] | None = None,
        operators: Iterable[int] | None = None,
        return_leg: Iterable[Any] | None = None,
        staff: Iterable[Any] | None = None,
        shares: Iterable[Mapping[Any, int]] | None = None,
        schedule: Iterable[Mapping[str, Any]] | None = None,
    ) -> None:
        require_line(line)
        plan = plan_from_arguments(
            view(line),
            stations,
            labels=labels,
            operators=operators,
            return_leg=return_leg,
            staff=staff,
            shares=shares,
            schedule=schedule,
        )
        self._take(line, plan)

    def _take(self, line: Line, plan: Plan) -> None:
        fields = view(line)
        plan = settled(fields, plan if fields.is_simple else without_empty(plan))
        if fields.is_simple:  # where an empty station counts, with its idle operator
            plan = tuple([each if each.work else each._replace(operators=numbered_operators(1)) for each in plan])
        if problems := broken_rules(fields, plan):
            raise InfeasibleError(problems)
        self._line, self._order = line, plan  # without the starts that it left open, which take a while
        self._operators = [len(station.operators) for station in plan]

    @cached_property
    def _plan(self) -> Plan:
        return with_starts(view(self._line), self._order)

    @cached_property
    def _evaluations(self) -> list[Evaluation]:
        return [Evaluation(view(self._line), station) for station in self._order]

    @cached_property
    def _load_ticks(self) -> Sequence[int | Fraction]:
        fields = view(self._line)
        if fields.is_simple:  # whole ticks are far quicker than fractions
            ticks, index = fields.exact_ticks.times, fields.index
            return [sum([ticks[index[work.task]] for work in station.work]) for station in self._plan]
        return [_whole_if_so(each.load() / fields.exact_ticks.unit) for each in self._evaluations]

    @cached_property
    def _cycle_ticks(self) -> int | Fraction:
        fields = view(self._line)
        if fields.cycle_time or fields.is_simple:
            return fields.exact_ticks.cycle or max(self._load_ticks)
        return fields.rounded_cycle(max(each.pace for each in self._evaluations)) / fields.exact_ticks.unit

    @property
    def _operator_loads(self) -> list[int | Fraction]:
        """In ticks, for each station."""
        return [
            load if k == 1 else Fraction(load, k) for load, k in zip(self._load_ticks, self._operators, strict=True)
        ]

    def _time(self, ticks: int | Fraction) -> int | float:
        unit = view(self._line).exact_ticks.unit
        return ticks if unit == 1 and type(ticks) is int else plain(ticks * unit)

    def _distance_from(self, level: int | Fraction) -> float:
        squares = sum(k * (level - load) ** 2 for load, k in zip(self._operator_loads, self._operators, strict=True))
        denominator = view(self._line).exact_ticks.unit.denominator
        if denominator.bit_length() > 200:  # the squares alone would not fit a float
            return math.sqrt(squares / denominator**2)
        return math.sqrt(squares) * (1 / denominator)

    @property
    def line(self) -> Line:
        """The line that it balances."""
        return self._line

    @property
    def stations(self) -> list[list[str]]:
        """Each station's task ids, in working order. A shared task is at each of its stations."""
        return [station.tasks for station in self._plan]

    @property
    def sequence(self) -> list[str]:
        """Every task id, station by station."""
        return [work.task for station in self._plan for work in station.work]

    @property
    def station_count(self) -> int:
        """How many stations have tasks."""
        return len(self._order)

    @property
    def station_labels(self) -> list[str]:
        """Each station's place along the line, or its label on a rebalanced line."""
        return [station.label for station in self._plan]

    @property
    def operators(self) -> list[int]:
        """How many operators each station has."""
        return list(self._operators)

    @property
    def operator_count(self) -> int:
        """How many operators the line has."""
        return sum(self._operators)

    @property
    def return_leg(self) -> list[str]:
        """The tasks on the return leg of a U-line."""
        return [work.task for station in reversed(self._plan) for work in station.work if work.leg == RETURN]

    @property
    def staff(self) -> list[Any]:
        """The person at each station, or a list of them where it may have several; empty on a line without people."""
        fields = view(self._line)
        if not fields.people:
            return []
        return [each.people if fields.operators_a_station > 1 else "".join(each.people) for each in self._plan]

    @property
    def unassigned(self) -> list[str]:
        """Those who are present, and have no station."""
        standing = {name for station in self._plan for name in station.people}
        return [person.name for person in self._line.people if person.present and person.name not in standing]

    @property
    def shares(self) -> list[dict[str, int]]:
        """For each station, its units of each of its tasks; empty on a line without sharing."""
        if (bundle := view(self._line).bundle) == 1:
            return []
        return [{work.task: work.units or bundle for work in station.work} for station in self._plan]

    @property
    def schedule(self) -> list[dict[str, Any]]:
        """A row for each task and each of its operators, with its "station" from 1, its "start" and any "person".

        It is empty on a line without schedules. Of operators who take units in turn, it is that of the first.
        """
        rows = []
        for number, station in enumerate(self._plan, 1):
            for work in station.work:
                for name, person in station.operators:
                    if work.start is not None and name in (work.crew or ("1",)):
                        row = {"task": work.task, "station": number, "operator": whole_number(name)}
                        rows.append(row | {"start": plain(work.start)} | ({"person": person} if person else {}))
        return rows

    @property
    def moves(self) -> list[tuple[str, str, str]]:
        """(task, today's station, its station here) for each task that moves. With people, they go by name."""
        return list(self._moves)

    @cached_property
    def _moves(self) -> list[tuple[str, str, str]]:
        return moves_from_today(view(self._line), self._order)

    @property
    def cycle_time(self) -> int | float:
        """The line's own or, if it has none, the shortest that these stations can keep."""
        return self._time(self._cycle_ticks)

    @property
    def loads(self) -> list[int | float]:
        """Each station's work on a unit, for all its operators together, with any set-ups."""
        return [self._time(load) for load in self._load_ticks]

    @property
    def idle_times(self) -> list[int | float]:
        """For each station: operators x cycle time, less its load."""
        return [
            self._time(k * self._cycle_ticks - load) for load, k in zip(self._load_ticks, self._operators, strict=True)
        ]

    @property
    def idle_time(self) -> int | float:
        """The sum of `idle_times`."""
        return self._time(self._cycle_ticks * self.operator_count - sum(self._load_ticks))

    @property
    def bottleneck(self) -> int:
        """The number, from 1, of the first station with the most load for each operator, or the slowest machine."""
        loads: Sequence[int | Fraction] = self._operator_loads
        if view(self._line).works_side_by_side or view(self._line).machine_times:
            loads = [max(each.span(), each.machine_cycle()) / each.turns for each in self._evaluations]
        return loads.index(max(loads)) + 1

    @property
    def efficiency(self) -> float:
        """Standard time / (operators x cycle time). It passes 1 only where people are quicker than the standard."""
        fields = view(self._line)
        work = sum(self._load_ticks) if fields.is_simple else fields.total_work / fields.exact_ticks.unit
        return float(work / (self._cycle_ticks * self.operator_count)) if self._cycle_ticks else 1.0

    @property
    def balance_delay(self) -> float:
        """1 - efficiency."""
        return 1 - self.efficiency

    @property
    def smoothness(self) -> float:
        """The paper's smoothness: the root of the summed squares of idle time, against the cycle time."""
        return self._distance_from(self._cycle_ticks)

    @property
    def smoothness_index(self) -> float:
        """The textbook index: the same, against the fullest station."""
        return self._distance_from(max(self._operator_loads))

    @property
    def fitness(self) -> float:
        """Equation 7: stations x smoothness, with each operator counted as a station."""
        return self.operator_count * self.smoothness

    def to_frame(self) -> DataFrame:
        """A row for each task: its station, id, description, time and predecessors."""
        frame: DataFrame = upward.to_frame(self)
        return frame

    def plot(self, kind: str = "yamazumi", ax: Axes | None = None) -> Figure:
        """A Matplotlib figure: "yamazumi", "precedence", "u" for a U-line, or "current" for today's stations.

        On a line with schedules, the first is a Gantt chart, and "gantt" names it too. With `ax`, it is drawn there.
        """
        figure: Figure = upward.plot(kind, self, None, ax)
        return figure

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .html, .xlsx, .csv, .json, .svg, .png or .pdf, by the suffix."""
        upward.save(path, self, None)

    def _repr_html_(self) -> str:
        return str(upward.notebook_html(self, None))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Balance):
            return NotImplemented
        return self._line == other._line and self._plan == other._plan

    def __hash__(self) -> int:
        return hash(tuple(self.sequence))

    def __repr__(self) -> str:
        return (
            f"<Balance: {self.station_count} stations, cycle time {self.cycle_time}, {self.efficiency:.1%} efficient>"
        )


def _whole_if_so(ticks: Fraction) -> int | Fraction:
    return ticks.numerator if ticks.denominator == 1 else ticks


def plan_in(balance: Balance) -> Plan:
    """It is settled, and has every start."""
    return balance._plan


def checked(line: Line, plan: Plan) -> Balance:
    """The plan, labels and all, as a balance. Raises InfeasibleError with every broken rule."""
    balance = Balance.__new__(Balance)
    balance._take(line, plan)
    return balance


def unchecked(line: Line, plan: Plan, cycle_time: Fraction) -> Balance:
    """A `Balance` for a settled plan that breaks rules. `running.py` is the one place that may make such."""
    balance = Balance.__new__(Balance)
    balance._line, balance._order, balance._operators = line, plan, [len(station.operators) for station in plan]
    balance._cycle_ticks = _whole_if_so(cycle_time / view(line).exact_ticks.unit)
    return balance


def from_plan(line: Line, plan: Plan, *, keeps_places: bool = True) -> Balance:
    """Labels count only where the line's rules give them a meaning. Unless it `keeps_places`, they are chosen anew."""
    fields, labels = view(line), [station.label for station in plan]
    if keeps_places and fields.has_numbered_places:
        labels = list(map(str, place_numbers(tuple(labels))))
    elif not (keeps_places and fields.is_rebalancing):
        labels = fitting_labels(fields, [station.tasks for station in plan])
    return checked(line, tuple(station._replace(label=label) for station, label in zip(plan, labels, strict=True)))


def exact_cycle_time(balance: Balance) -> Fraction:
    return balance._cycle_ticks * view(balance.line).exact_ticks.unit


def from_sequence(line: Line, sequence: Sequence[int], station_of: Sequence[int]) -> Balance:
    """From task indices in working order, and the station (counted from 0) of each task."""
    return checked(line, plan_in_order(list(view(line).plain_work.values()), sequence, station_of))


def working_order(balance: Balance) -> list[int]:
    """Task indices station by station, and within a station in an order that keeps precedence."""
    line = view(balance.line)
    rank = {task: at for at, task in enumerate(line.graph.order_array().tolist())}
    return [task for ids in balance.stations for task in sorted(map(line.index.__getitem__, ids), key=rank.__getitem__)]
