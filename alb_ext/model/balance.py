"""An assignment of tasks to stations, and its measures."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from alb_ext.base.errors import InfeasibleError, InputError
from alb_ext.base.times import plain
from alb_ext.model import upward
from alb_ext.model.arrangement import Arrangement
from alb_ext.model.line import Line, require_line, task_id, view

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Balance:
    """A feasible balance: `stations` lists each station's task ids. Raises InfeasibleError with every broken rule.

    On a line without a cycle time, the fullest station sets it.
    """

    def __init__(self, line: Line, stations: Iterable[Iterable[Any]]) -> None:
        require_line(line)
        self._stations = _as_ids(stations)
        self._line = line
        if problems := arrangement_of(self).broken_rules(line):
            raise InfeasibleError(problems)
        self._measure()

    def _measure(self) -> None:
        self._load_ticks = arrangement_of(self).load_ticks(self._line)
        self._cycle_ticks = view(self._line).exact_ticks.cycle or max(self._load_ticks)

    def __getstate__(self) -> dict[str, Any]:
        return {"_line": self._line, "_stations": self._stations}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._line, self._stations = state["_line"], state["_stations"]
        self._measure()

    def _time(self, ticks: int) -> int | float:
        unit = view(self._line).exact_ticks.unit
        return ticks if unit == 1 else plain(ticks * unit)

    def _distance_from(self, level: int) -> float:
        squares = sum((level - load) ** 2 for load in self._load_ticks)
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
    def cycle_time(self) -> int | float:
        return self._time(self._cycle_ticks)

    @property
    def loads(self) -> list[int | float]:
        return [self._time(load) for load in self._load_ticks]

    @property
    def idle_times(self) -> list[int | float]:
        return [self._time(self._cycle_ticks - load) for load in self._load_ticks]

    @property
    def idle_time(self) -> int | float:
        return self._time(self._cycle_ticks * self.station_count - sum(self._load_ticks))

    @property
    def bottleneck(self) -> int:
        """The number, from 1, of the first of the fullest stations."""
        return self._load_ticks.index(max(self._load_ticks)) + 1

    @property
    def efficiency(self) -> float:
        """Total time / (stations x cycle time), from 0 to 1."""
        return sum(self._load_ticks) / (self._cycle_ticks * self.station_count) if self._cycle_ticks else 1.0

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
        return self._distance_from(max(self._load_ticks))

    @property
    def fitness(self) -> float:
        """Equation 7: stations x smoothness."""
        return self.station_count * self.smoothness

    def to_frame(self) -> DataFrame:
        """A row for each task: its station, id, description, time and predecessors."""
        frame: DataFrame = upward.records().to_frame(self)
        return frame

    def plot(self, kind: str = "yamazumi") -> Figure:
        """A Matplotlib figure: "yamazumi", "precedence", or "current" for the line's current stations."""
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
        return self._stations == other._stations and self._line == other._line

    def __hash__(self) -> int:
        return hash(self._stations)

    def __repr__(self) -> str:
        return (
            f"<Balance: {self.station_count} stations, cycle time {self.cycle_time}, {self.efficiency:.1%} efficient>"
        )


def arrangement_of(balance: Balance) -> Arrangement:
    return Arrangement([str(number + 1) for number in range(balance.station_count)], balance.stations)


def exact_cycle_time(balance: Balance) -> Fraction:
    return balance._cycle_ticks * view(balance.line).exact_ticks.unit


def from_sequence(line: Line, sequence: Sequence[int], station_of: Sequence[int]) -> Balance:
    """From task indices in working order, and the station (counted from 0) of each task."""
    stations: list[list[str]] = [[] for _ in range(max(station_of) + 1)]
    ids = line.tasks
    for task in sequence:
        stations[station_of[task]].append(ids[task])
    return Balance(line, stations)


def _as_ids(stations: Any) -> tuple[tuple[str, ...], ...]:
    def is_list(value: object) -> bool:
        return type(value) is list or (isinstance(value, Iterable) and not isinstance(value, str | bytes))

    listed: list[Any] = list(stations) if is_list(stations) else [None]
    if not all(map(is_list, listed)):
        raise InputError("stations must be a list that holds a list of task ids for each station")
    return tuple(tuple([task if type(task) is str else task_id(task) for task in station]) for station in listed)


def working_order(balance: Balance) -> list[int]:
    """Task indices station by station, and within a station in an order that keeps precedence."""
    line = view(balance.line)
    rank = {task: at for at, task in enumerate(line.graph.order_array().tolist())}
    return [
        task for ids in balance._stations for task in sorted(map(line.index.__getitem__, ids), key=rank.__getitem__)
    ]
