"""An assignment of tasks to stations, and its measures."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InfeasibleError, InputError, quote
from alb_ext.base.text import task_id
from alb_ext.base.times import plain
from alb_ext.model import upward
from alb_ext.model.arrangement import Arrangement, shortest_cycle
from alb_ext.model.labels import place_numbers
from alb_ext.model.line import Line, require_line, view
from alb_ext.model.places import NEW, best_places, labels_of
from alb_ext.model.validation import MAX_TASKS

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Balance:
    """A feasible balance: `stations` lists each station's task ids. Raises InfeasibleError with every broken rule.

    On a line without a cycle time, the fullest station sets it. What is not given is worked out: the fewest
    `operators` at each station, the fewest tasks on the `return_leg` of a U-line, and the `labels` that suit the
    allowed stations or today's. On a line with rules, an empty list is a place that stays empty.

    A station's tasks may be listed in any order. The balance keeps them in the nearest one that keeps precedence.
    """

    def __init__(
        self,
        line: Line,
        stations: Iterable[Iterable[Any]],
        *,
        labels: Iterable[Any] | None = None,
        operators: Iterable[int] | None = None,
        return_leg: Iterable[Any] | None = None,
    ) -> None:
        require_line(line)
        arrangement = _arranged(line, _as_ids(stations), labels, operators, return_leg)
        if problems := arrangement.broken_rules(line):
            raise InfeasibleError(problems)
        self._keep(line, arrangement)

    def _keep(self, line: Line, arrangement: Arrangement) -> None:
        fields, arrangement = view(line), arrangement.in_working_order(line)
        self._line, self._labels = line, tuple(arrangement.labels)
        self._stations = tuple(map(tuple, arrangement.stations))
        self._return_leg = arrangement.legs(line)
        self._load_ticks = arrangement.load_ticks(line)
        self._operators = (1,) * len(self._stations)
        self._cycle_ticks: int | Fraction = fields.exact_ticks.cycle or max(self._load_ticks)
        if not fields.is_simple:
            placement = arrangement.placement(line)
            self._operators = tuple(placement.operators)
            self._cycle_ticks = (fields.cycle_time or shortest_cycle(fields, placement)) / fields.exact_ticks.unit

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("_line", "_stations", "_labels", "_operators", "_return_leg")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        parts = (state.get(name) for name in ("_labels", "_operators", "_return_leg"))  # the first release had none
        self._keep(state["_line"], _arranged(state["_line"], list(map(list, state["_stations"])), *parts))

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
        return self._line

    @property
    def stations(self) -> list[list[str]]:
        return [list(station) for station in self._stations]

    @property
    def sequence(self) -> list[str]:
        """Every task id, station by station."""
        return [task for station in self._stations for task in station]

    @property
    def station_count(self) -> int:
        return len(self._stations)

    @property
    def station_labels(self) -> list[str]:
        """Each station's place along the line, or its label on a rebalanced line."""
        return list(self._labels)

    @property
    def operators(self) -> list[int]:
        return list(self._operators)

    @property
    def operator_count(self) -> int:
        return sum(self._operators)

    @property
    def return_leg(self) -> list[str]:
        """The tasks on the return leg of a U-line."""
        return [task for tasks in reversed(self._stations) for task in tasks if task in self._return_leg]

    @property
    def moves(self) -> list[tuple[str, str, str]]:
        """(task, today's station, its station here) for each task that moves."""
        return list(self._moves)

    @cached_property
    def _moves(self) -> list[tuple[str, str, str]]:
        today = Arrangement.current(self._line)
        return today.moves_to(arrangement_of(self), self._line) if today else []

    @property
    def cycle_time(self) -> int | float:
        return self._time(self._cycle_ticks)

    @property
    def loads(self) -> list[int | float]:
        return [self._time(load) for load in self._load_ticks]

    @property
    def idle_times(self) -> list[int | float]:
        return [
            self._time(k * self._cycle_ticks - load) for load, k in zip(self._load_ticks, self._operators, strict=True)
        ]

    @property
    def idle_time(self) -> int | float:
        return self._time(self._cycle_ticks * self.operator_count - sum(self._load_ticks))

    @property
    def bottleneck(self) -> int:
        """The number, from 1, of the first of the stations with the most load for each operator."""
        loads = self._operator_loads
        return loads.index(max(loads)) + 1

    @property
    def efficiency(self) -> float:
        """Total time / (operators x cycle time), from 0 to 1."""
        return float(sum(self._load_ticks) / (self._cycle_ticks * self.operator_count)) if self._cycle_ticks else 1.0

    @property
    def balance_delay(self) -> float:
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
        frame: DataFrame = upward.records().to_frame(self)
        return frame

    def plot(self, kind: str = "yamazumi") -> Figure:
        """A Matplotlib figure: "yamazumi", "precedence", "u" for a U-line, or "current" for today's stations."""
        figure: Figure = upward.figures().plot(kind, self, None)
        return figure

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .html, .xlsx, .csv, .json, .svg, .png or .pdf, by the suffix."""
        upward.files().save(path, self, None)

    def _repr_html_(self) -> str:
        return str(upward.page().notebook_html(self, None))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Balance):
            return NotImplemented
        return self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash(self._stations)

    def __repr__(self) -> str:
        return (
            f"<Balance: {self.station_count} stations, cycle time {self.cycle_time}, {self.efficiency:.1%} efficient>"
        )


def arrangement_of(balance: Balance) -> Arrangement:
    return Arrangement(balance.station_labels, balance.stations, balance.operators, balance._return_leg)


def from_arrangement(line: Line, given: Arrangement) -> Balance:
    """Labels count only where the line's rules give them a meaning."""
    labels = given.labels if view(line).is_rebalancing else None
    if view(line).has_numbered_places:
        labels = list(map(str, place_numbers(tuple(given.labels))))
    return Balance(line, given.stations, labels=labels, operators=given.operators, return_leg=given.return_leg)


def exact_cycle_time(balance: Balance) -> Fraction:
    return balance._cycle_ticks * view(balance.line).exact_ticks.unit


def from_sequence(line: Line, sequence: Sequence[int], station_of: Sequence[int]) -> Balance:
    """From task indices in working order, and the station (counted from 0) of each task."""
    stations: list[list[str]] = [[] for _ in range(max(station_of) + 1)]
    ids = line.tasks
    for task in sequence:
        stations[station_of[task]].append(ids[task])
    return Balance(line, stations)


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


def _arranged(line: Line, stations: list[list[str]], labels: Any, operators: Any, return_leg: Any) -> Arrangement:
    fields, count = view(line), len(stations)
    if operators is not None:
        operators = [whole("operators", k, 1, MAX_TASKS) for k in _for_each_station("operators", operators, count)]
    if return_leg is not None:
        return_leg = frozenset(_as_ids([return_leg])[0])
        if unknown := return_leg - fields.index.keys():
            raise InputError(f"unknown task {quote(min(unknown))} in return_leg")
    if labels is None:
        labels = _fitting_labels(line, stations)
    elif len(set(labels := list(map(task_id, _for_each_station("labels", labels, count))))) < count:
        raise InputError("each station needs a label of its own")
    if fields.is_simple:
        return Arrangement(labels, stations, operators, return_leg)
    used = [at for at, tasks in enumerate(stations) if tasks]
    kept_operators = operators and [operators[at] for at in used]
    return Arrangement([labels[at] for at in used], [stations[at] for at in used], kept_operators, return_leg)


def _fitting_labels(line: Line, stations: list[list[str]]) -> list[str]:
    fields, in_order = view(line), list(range(len(stations)))
    if not fields.is_rebalancing and not (fields.has_numbered_places and all(stations)):
        return labels_of(fields, in_order)
    places = best_places(fields, [[fields.index[task] for task in tasks if task in fields.index] for tasks in stations])
    if places is None and fields.is_rebalancing:
        places = [place if place < len(fields.today) else NEW for place in in_order]
    return labels_of(fields, places or in_order)


def working_order(balance: Balance) -> list[int]:
    """Task indices station by station, and within a station in an order that keeps precedence."""
    line = view(balance.line)
    rank = {task: at for at, task in enumerate(line.graph.order_array().tolist())}
    return [
        task for ids in balance._stations for task in sorted(map(line.index.__getitem__, ids), key=rank.__getitem__)
    ]
