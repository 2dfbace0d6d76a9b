"""The problem: tasks, their times, and the order that they must keep."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import islice
from numbers import Real
from types import MappingProxyType
from typing import Any, NamedTuple

from alb_ext._graph import Graph
from alb_ext._times import Ticks, Time, common_denominator, plain, show, to_ticks
from alb_ext._validation import MAX_ARCS, MAX_TASKS, Places, check_cycle_time, validate
from alb_ext.errors import InputError, quote


class Origin(NamedTuple):
    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


class Line:
    """An assembly line to balance. It is checked when built, and never changes.

    `times` maps task ids to times; a plain list of times gets the ids "1", "2", and so on. `precedence` holds
    (before, after) pairs, or maps each task to its predecessors. Ids are kept as text. The cycle time may be left out
    where a station count is given to `solve`. `current_stations` says where each task is done today.
    """

    def __init__(
        self,
        times: Mapping[Any, Time] | Iterable[Time] | Iterable[tuple[Any, Time]],
        precedence: Iterable[Iterable[Any]] | Mapping[Any, Iterable[Any]] = (),
        cycle_time: Time | None = None,
        *,
        name: str = "",
        time_unit: str = "",
        descriptions: Mapping[Any, str] | None = None,
        current_stations: Mapping[Any, Any] | None = None,
        _places: Places | None = None,
    ) -> None:
        tasks = _task_pairs(times)
        self._cycle = None if cycle_time is None else check_cycle_time(cycle_time)
        self._times, self._arcs = validate(tasks, _arc_pairs(precedence), self._cycle, _places or Places())
        self._ids = tuple(task for task, _ in tasks)
        self._index = {task: at for at, task in enumerate(self._ids)}
        self._name, self._time_unit, self._origin = str(name), str(time_unit), Origin()
        self._descriptions = self._by_task("descriptions", descriptions)
        self._current_stations = self._by_task("current_stations", current_stations)
        # Exact integer arithmetic: every time is a whole count of 1 / denominator.
        self._denominator = common_denominator([*self._times, self._cycle or Fraction(0)])
        self._counts = [time.numerator * (self._denominator // time.denominator) for time in self._times]
        self._cycle_count = int((self._cycle or 0) * self._denominator)

    @classmethod
    def from_frame(cls, frame: Any, cycle_time: Time | None = None, **options: Any) -> Line:
        """A line from a pandas data frame. Its columns are found as in `read`, whose options this takes too."""
        from alb_ext.formats import read_frame

        return read_frame(frame, cycle_time, options)

    def _by_task(self, argument: str, values: Mapping[Any, Any] | None) -> dict[str, str]:
        if values is not None and not isinstance(values, Mapping):
            raise InputError(f"{argument} must map task ids to text")
        texts = {task_id(task): task_id(value) for task, value in (values or {}).items()}
        if unknown := [task for task in texts if task not in self._index]:
            raise InputError(f"unknown task {quote(task)} in {argument}" for task in unknown)
        return texts

    @property
    def name(self) -> str:
        return self._name

    @property
    def tasks(self) -> tuple[str, ...]:
        """The task ids, in the order given."""
        return self._ids

    @cached_property
    def _plain_times(self) -> dict[str, int | float]:
        return {task: plain(time) for task, time in zip(self._ids, self._times, strict=True)}

    @property
    def times(self) -> Mapping[str, int | float]:
        return MappingProxyType(self._plain_times)

    @property
    def precedence(self) -> tuple[tuple[str, str], ...]:
        """The distinct (before, after) pairs, as written."""
        return tuple((self._ids[before], self._ids[after]) for before, after in self._arcs)

    @property
    def cycle_time(self) -> int | float | None:
        return None if self._cycle is None else plain(self._cycle)

    @property
    def task_count(self) -> int:
        return len(self._ids)

    @property
    def arc_count(self) -> int:
        return len(self._arcs)

    @property
    def total_time(self) -> int | float:
        return plain(Fraction(sum(self._counts), self._denominator))

    @property
    def time_unit(self) -> str:
        """ "s", "min" and so on, or "" if it is not known."""
        return self._time_unit

    @property
    def descriptions(self) -> Mapping[str, str]:
        return MappingProxyType(self._descriptions)

    @property
    def current_stations(self) -> Mapping[str, str]:
        return MappingProxyType(self._current_stations)

    @property
    def order_strength(self) -> float:
        """The share of all pairs of tasks whose order is fixed, directly or through other tasks."""
        pairs = self.task_count * (self.task_count - 1) // 2
        return int(self._graph.follower_totals()[0].sum()) / pairs if pairs else 0.0

    @property
    def notes(self) -> tuple[str, ...]:
        """How the line was read from its file, and any rounding of its times."""
        if not self._ticks.rounded:
            return self._origin.notes
        step = show(self._ticks.unit)
        return (
            *self._origin.notes,
            f"To solve, task times are rounded up, and the cycle time down, to steps of {step}.",
        )

    def with_cycle_time(self, cycle_time: Time | None) -> Line:
        """The same tasks at another cycle time, or at none."""
        line = Line(
            list(zip(self._ids, self._times, strict=True)),
            self.precedence,
            cycle_time,
            name=self._name,
            time_unit=self._time_unit,
            descriptions=self._descriptions,
            current_stations=self._current_stations,
        )
        line._origin = self._origin
        return line

    @cached_property
    def _ticks(self) -> Ticks:
        return to_ticks(self._counts, self._cycle_count, self._denominator)

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self._ticks.times, self._arcs)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_graph", "_ticks", "_plain_times")}

    def __len__(self) -> int:
        return len(self._ids)

    def __eq__(self, other: object) -> bool:
        """Lines are equal when they pose the same problem; names and descriptions do not count."""
        if not isinstance(other, Line):
            return NotImplemented
        same_tasks = (self._ids, self._times, self._cycle) == (other._ids, other._times, other._cycle)
        return same_tasks and set(self._arcs) == set(other._arcs)

    def __hash__(self) -> int:
        return hash((self._ids, self._cycle))

    def __repr__(self) -> str:
        return f"<Line {self._name!r}: {self.task_count} tasks, {self.arc_count} arcs, cycle time {self.cycle_time}>"


def task_id(value: object) -> str:
    """An id as text. Data frames and spreadsheets turn 7 into 7.0, which is the same task."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def require_line(line: object, *, with_cycle_time: bool = False) -> None:
    if not isinstance(line, Line):
        raise InputError(f"expected a Line, not {type(line).__name__}; make one with read() or Line()")
    if with_cycle_time and line.cycle_time is None:
        raise InputError("the line has no cycle time: give a cycle time, or a number of stations")


def _items(name: str, values: Any, limit: int) -> list[Any]:
    if isinstance(values, str | bytes | Real) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list or a mapping, not {quote(values)}")
    return list(islice(values.items() if hasattr(values, "items") else values, limit + 1))


def _task_pairs(times: Any) -> list[tuple[str, object]]:
    items = _items("times", times, MAX_TASKS)
    if all(isinstance(item, tuple | list) and len(item) == 2 for item in items):
        return [(task_id(task), time) for task, time in items]
    return [(str(number), time) for number, time in enumerate(items, 1)]


def _arc_pairs(precedence: Any) -> list[tuple[str, str]]:
    items = _items("precedence", () if precedence is None else precedence, MAX_ARCS)
    if isinstance(precedence, Mapping):
        items = [
            (before, task)
            for task, listed in items
            for before in ([listed] if isinstance(listed, str | Real) else _items("predecessors", listed, MAX_TASKS))
        ]
    pairs = []
    for item in items:
        pair = item if type(item) is tuple else _items("a precedence relation", item, 2)
        if len(pair) != 2:
            raise InputError(f"a precedence relation must be a (before, after) pair, not {quote(item)}")
        pairs.append((task_id(pair[0]), task_id(pair[1])))
    return pairs
