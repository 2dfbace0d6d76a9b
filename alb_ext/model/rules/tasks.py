"""Rules that name tasks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from alb_ext.base.errors import InputError, quote
from alb_ext.base.options import Option, Takes
from alb_ext.base.text import task_id
from alb_ext.model.constraints import AllowedPlaces, Constraint, DifferentStations, SameStation
from alb_ext.model.rules.base import Columns, Options, Rule, registered
from alb_ext.model.spans import is_span
from alb_ext.model.validation import MAX_TASKS

if TYPE_CHECKING:
    from alb_ext.model.view import LineView


@registered
@dataclass(frozen=True)
class AllowedStations(Rule):
    """`stations` is one such as 3, text such as "2..5" or "1, 4", or a list or range of them.

    They are places along the line, numbered from 1; or, with Rebalance, the labels of today's stations.
    """

    task: Any
    stations: Any

    _noun = "allowed stations"
    _options = (
        Option(
            "allowed_column",
            Takes.COLUMN,
            label="Allowed stations",
            help="Of allowed stations, under another header. Or none.",
            use="allowed stations",
            may_be_none=True,
        ),
    )

    def __post_init__(self) -> None:
        given = self.stations
        if isinstance(given, range) and given.step == 1 and given:
            given = f"{given.start}..{given.stop - 1}"
        if isinstance(given, str):
            given = re.split(r"[,;|\n]", given.strip("[] "))
        listed = given if isinstance(given, Iterable) else [given]
        parts = [task_id(part).strip() for part, _ in zip(listed, range(MAX_TASKS), strict=False)]
        self._set(task=task_id(self.task), stations=tuple(filter(None, parts)))
        if not self.stations:
            raise InputError(f"task {quote(self.task)} has an empty list of allowed stations")

    def __str__(self) -> str:
        if len(self.stations) == 1 and not is_span(self.stations[0]):
            return f"task {quote(self.task)} is fixed at station {self.stations[0]}"
        return f"task {quote(self.task)} is allowed only at stations {', '.join(self.stations)}"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [AllowedPlaces(self.task, self.stations)]

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        for column in columns["allowed_column"]:
            yield from (cls(task, stations, source=cell) for task, stations, cell in column.station_lists())

    def _names(self) -> list[str]:
        return [self.task]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        yield "Allowed stations", self.task, "; ".join(self.stations)


@dataclass(frozen=True)
class _Pair(Rule):
    first: Any
    second: Any

    _header: ClassVar[str]

    def __post_init__(self) -> None:
        first, second = sorted(map(task_id, (self.first, self.second)), key=lambda task: (len(task), task))
        self._set(first=first, second=second)

    def _problems(self, line: LineView) -> Iterator[str]:
        if self.first == self.second:
            yield f"task {quote(self.first)} is listed as {self._header.lower()} itself"

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        for column in columns[cls._options[0].name]:
            yield from (cls(task, other, source=cell) for task, other, cell in column.task_pairs())

    def _names(self) -> list[str]:
        return [self.first, self.second]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        yield self._header, self.first, self.second


@registered
@dataclass(frozen=True)
class Together(_Pair):
    """Two tasks share a station."""

    _noun, _header = "tasks that go together", "Together with"
    _options = (
        Option(
            "together_column",
            Takes.COLUMN,
            label=_header,
            help="Of tasks that must share the station. Or none.",
            use=_noun,
            may_be_none=True,
        ),
    )

    def __str__(self) -> str:
        return f"tasks {quote(self.first)} and {quote(self.second)} must be at the same station"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [SameStation(self.first, self.second)]


@registered
@dataclass(frozen=True)
class Apart(_Pair):
    """Two tasks are at different stations."""

    _noun, _header = "tasks that stay apart", "Apart from"
    _options = (
        Option(
            "apart_column",
            Takes.COLUMN,
            label=_header,
            help="Of tasks that must not share the station. Or none.",
            use=_noun,
            may_be_none=True,
        ),
    )

    def __str__(self) -> str:
        return f"tasks {quote(self.first)} and {quote(self.second)} must be at different stations"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [DifferentStations(self.first, self.second)]
