"""What every rule has."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from alb_ext.base.errors import InputError, quote
from alb_ext.base.text import task_id
from alb_ext.base.times import exact, show

if TYPE_CHECKING:
    from alb_ext.model.view import LineView


class Placement(NamedTuple):
    """An arrangement with tasks as positions in the line. A task that is in no station is at -1."""

    labels: Sequence[str]
    stations: list[list[int]]
    station_of: list[int]
    operators: list[int]


class Breach(NamedTuple):
    text: str
    stations: tuple[int, ...] = ()
    tasks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Rule:
    """The base of every rule. `source` says where one was written, for messages.

    Users build rules and read their fields. The members with an underscore are for the rest of `alb_ext`.
    """

    source: str = field(default="", compare=False, repr=False, kw_only=True)

    _noun: ClassVar[str]  # for a method that does not support it
    _is_single: ClassVar[bool] = False  # a line has at most one
    _restricts: ClassVar[bool] = True  # leaving it out cannot make a line worse

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _named_tasks(self) -> Sequence[str]:
        return ()

    def _problems(self, line: LineView) -> Iterator[str]:
        """What is wrong with the rule itself, on this line."""
        for task in self._named_tasks():
            if task not in line.index:
                yield f"unknown task {quote(task)} in the rule that {self}"

    def _need(self, line: LineView, tasks: Sequence[int]) -> Fraction:
        """The capacity that a station with these tasks must have."""
        return Fraction(0)

    def _breaches(self, line: LineView, placement: Placement) -> Iterator[Breach]:
        return iter(())

    def _option(self) -> list[str]:
        """The words on a command line that make this rule."""
        return []

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        """(header, task, value) for each cell of a table that holds its data."""
        return iter(())


def number(name: str, value: object) -> Fraction:
    try:
        return exact(value)
    except ValueError as error:
        raise InputError(f"{name} {error}") from None


def by_task(name: str, values: Any) -> dict[str, Any]:
    """A mapping, or a list for the tasks "1", "2" and so on. Blanks are left out."""
    if isinstance(values, str | bytes) or not (hasattr(values, "items") or hasattr(values, "__len__")):
        raise InputError(f"{name} must map task ids to values, not {quote(values)}")
    pairs = values.items() if hasattr(values, "items") else enumerate(values, 1)
    return {task_id(task): value for task, value in pairs if not _is_blank(value)}


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip()) or str(value) in ("nan", "<NA>")


def numbers_by_task(name: str, values: Any) -> Mapping[str, Fraction]:
    return {task: number(f"task {quote(task)}: {name}", value) for task, value in by_task(name, values).items()}


def sum_over(values: Mapping[str, Fraction], line: LineView, tasks: Sequence[int]) -> Fraction:
    return sum((values[name] for task in tasks if (name := line.tasks[task]) in values), Fraction(0))


def capacity_words(line: LineView, operators: int) -> str:
    cycle = f"the cycle time of {show(line.cycle_time or 0)}"
    return cycle if operators == 1 else f"{operators} operators x {cycle}"
