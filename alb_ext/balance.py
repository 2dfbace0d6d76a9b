"""An assignment of tasks to stations, and its measures."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from alb_ext._times import plain, show
from alb_ext.errors import InfeasibleError, InputError, quote
from alb_ext.line import Line, require_line, task_id
from alb_ext.output.save import save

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
        if problems := broken_rules(line, self._stations):
            raise InfeasibleError(problems)
        self._line = line
        self._counts = load_counts(line, self._stations)
        self._cycle_count = line._cycle_count or max(self._counts)

    @classmethod
    def _from_sequence(cls, line: Line, sequence: Sequence[int], station_of: Sequence[int]) -> Balance:
        """From task indices in working order, and the station (counted from 0) of each task."""
        stations: list[list[str]] = [[] for _ in range(max(station_of) + 1)]
        ids = line.tasks
        for task in sequence:
            stations[station_of[task]].append(ids[task])
        return cls(line, stations)

    def _time(self, count: int) -> int | float:
        denominator = self._line._denominator
        return count if denominator == 1 else plain(Fraction(count, denominator))

    def _distance_from(self, level: int) -> float:
        squares, denominator = sum((level - count) ** 2 for count in self._counts), self._line._denominator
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
        return self._time(self._cycle_count)

    @property
    def loads(self) -> list[int | float]:
        return [self._time(count) for count in self._counts]

    @property
    def idle_times(self) -> list[int | float]:
        return [self._time(self._cycle_count - count) for count in self._counts]

    @property
    def idle_time(self) -> int | float:
        return self._time(self._cycle_count * self.station_count - sum(self._counts))

    @property
    def bottleneck(self) -> int:
        """The number, from 1, of the first of the fullest stations."""
        return self._counts.index(max(self._counts)) + 1

    @property
    def efficiency(self) -> float:
        """Total time / (stations x cycle time), from 0 to 1."""
        return sum(self._counts) / (self._cycle_count * self.station_count) if self._cycle_count else 1.0

    @property
    def balance_delay(self) -> float:
        return 1 - self.efficiency

    @property
    def smoothness(self) -> float:
        """The paper's smoothness: the root of the summed squares of idle time, against the cycle time."""
        return self._distance_from(self._cycle_count)

    @property
    def smoothness_index(self) -> float:
        """The textbook index: the same, against the fullest station."""
        return self._distance_from(max(self._counts))

    @property
    def fitness(self) -> float:
        """Equation 7: stations x smoothness."""
        return self.station_count * self.smoothness

    def to_frame(self) -> DataFrame:
        """A row for each task: its station, id, description, time and predecessors."""
        from pandas import DataFrame

        from alb_ext.output.records import task_table

        rows = [row[:5] for row in task_table(self)[1]]
        return DataFrame(rows, columns=["station", "task", "description", "time", "predecessors"])

    def plot(self, kind: str = "yamazumi") -> Figure:
        """A Matplotlib figure: "yamazumi", "precedence", or "current" for the line's current stations."""
        from alb_ext.output.figures import plot

        return plot(kind, self, None)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .html, .xlsx, .csv, .json, .svg, .png or .pdf, by the suffix."""
        save(path, self, None)

    def _repr_html_(self) -> str:
        from alb_ext.output.page import notebook_html

        return notebook_html(self, None)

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


def load_counts(line: Line, stations: Sequence[Sequence[str]]) -> list[int]:
    index, counts = line._index, line._counts
    return [sum([counts[index[task]] for task in station if task in index]) for station in stations]


def broken_rules(line: Line, stations: Sequence[Sequence[str]], labels: Sequence[object] = ()) -> list[str]:
    """One sentence for each rule that an assignment breaks. Stations go by `labels`, or by number."""
    labels = labels or range(1, len(stations) + 1)
    problems = []
    ids, index = line.tasks, line._index
    station_of = [-1] * len(ids)
    for number, station in enumerate(stations):
        for task in station:
            at = index.get(task)
            if at is None:
                problems.append(f"station {labels[number]} holds the unknown task {quote(task)}")
            elif station_of[at] >= 0:
                problems.append(f"task {quote(task)} is in station {labels[station_of[at]]} and in {labels[number]}")
            else:
                station_of[at] = number
    problems += [f"task {quote(ids[at])} is in no station" for at, number in enumerate(station_of) if number < 0]
    for before, after in line._arcs:
        if station_of[before] > station_of[after] >= 0:
            problems.append(
                f"task {quote(ids[before])} (station {labels[station_of[before]]}) must come before "
                f"task {quote(ids[after])} (station {labels[station_of[after]]})"
            )
    if line._cycle is not None:
        problems += [
            f"station {labels[number]} has a load of {show(Fraction(count, line._denominator))}, "
            f"over the cycle time of {show(line._cycle)}"
            for number, count in enumerate(load_counts(line, stations))
            if count > line._cycle_count
        ]
    return problems


def _as_ids(stations: Any) -> tuple[tuple[str, ...], ...]:
    def is_list(value: object) -> bool:
        return type(value) is list or (isinstance(value, Iterable) and not isinstance(value, str | bytes))

    listed: list[Any] = list(stations) if is_list(stations) else [None]
    if not all(map(is_list, listed)):
        raise InputError("stations must be a list that holds a list of task ids for each station")
    return tuple(tuple([task if type(task) is str else task_id(task) for task in station]) for station in listed)


def working_order(balance: Balance) -> list[int]:
    """Task indices station by station, and within a station in an order that keeps precedence."""
    line = balance.line
    rank = {task: at for at, task in enumerate(line._graph.order_array().tolist())}
    return [
        task for ids in balance._stations for task in sorted(map(line._index.__getitem__, ids), key=rank.__getitem__)
    ]
