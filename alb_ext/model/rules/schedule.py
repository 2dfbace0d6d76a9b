"""Rules that make a station a schedule: two sides, crews, set-up times, and a limit on stations."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InputError, quote
from alb_ext.base.options import Option, Takes, whole_number
from alb_ext.base.text import task_id
from alb_ext.base.times import cell_value, show
from alb_ext.model.constraints import Constraint, KindChange, PairSetups, SideBySide, StationLimit
from alb_ext.model.constraints.schedule import Matrix
from alb_ext.model.rules.base import Columns, Options, Rule, by_task, number, registered
from alb_ext.model.rules.layout import LAYOUT
from alb_ext.model.validation import MAX_TASKS

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

MOST_SIDE_BY_SIDE = 10
SETUP_HEADERS = ("alb set-ups", "alb return set-ups")  # each cell is a JSON object: the times to other tasks
_SIDES = {
    "L": ("l", "left", "lh", "lhs", "left hand", "left side", "links"),
    "R": ("r", "right", "rh", "rhs", "right hand", "right side", "rechts"),
    "E": ("e", "either", "any", "l or r", "lh or rh"),
    "B": ("b", "both", "l+r", "lh+rh", "l&r", "lh&rh"),
}


def side_of(text: object) -> str:
    """Raises ValueError for anything else than a side."""
    for side, words in _SIDES.items():
        if str(text).strip().casefold() in words:
            return side
    raise ValueError(f"the side {quote(text)} is not one of L, R, E for either, and B for both")


def _listed(values: Mapping[str, object]) -> str:
    return f" ({', '.join(f'{quote(task)}: {value}' for task, value in values.items())})" if len(values) <= 12 else ""


def _unknown(line: LineView, tasks: Iterable[str], where: str) -> Iterator[str]:
    return (f"unknown task {quote(task)} in {where}" for task in dict.fromkeys(tasks) if task not in line.index)


@registered
@dataclass(frozen=True)
class TwoSided(Rule):
    """A station has a left and a right operator. `sides` gives a task "L", "R", "B" for both at once, or "E".

    A task that is left out may go on either side.
    """

    sides: Mapping[Any, Any] = field(default_factory=dict, hash=False, repr=False)
    _noun = "two-sided lines"
    _most = 1
    _options = (
        LAYOUT,
        Option(
            "side_column",
            Takes.COLUMN,
            label="Side",
            help="Of sides, under another header: L, R, E or B. Or none.",
            use="sides",
            may_be_none=True,
        ),
        Option(
            "current_side_column",
            Takes.COLUMN,
            label="Today's side",
            help="On which side each task is done today, under another header. Or none.",
            use="current sides",
            may_be_none=True,
        ),
    )

    def __post_init__(self) -> None:
        sides = {}
        for task, text in by_task("sides", self.sides).items():
            try:
                sides[task] = side_of(text)
            except ValueError as error:
                raise InputError(f"task {quote(task)}: {error}") from None
        self._set(sides={task: side for task, side in sides.items() if side != "E"})

    def __str__(self) -> str:
        return "the line has two sides"

    def _problems(self, line: LineView) -> Iterator[str]:
        return _unknown(line, self.sides, "the sides")

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [SideBySide(2, {task: 2 for task, side in self.sides.items() if side == "B"}, self.sides)]

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        if options.get("layout") == "two-sided":
            yield cls(
                {task: side for column in columns["side_column"] for task, side in column.parsed(side_of).items()}
            )
        elif columns["side_column"]:
            raise InputError("--side-column needs --layout two-sided")

    def _option(self) -> list[str]:
        return ["--layout", "two-sided"]

    def _switched_off(self) -> Rule | None:
        """Only the tasks' own sides restrict a line."""
        return TwoSided()

    def _restriction(self) -> str:
        return f"each task keeps to its side{_listed(self.sides)}"

    def _cells_on(self, line: LineView) -> Iterator[tuple[str, str, object]]:
        return (("Side", task, self.sides.get(task, "E")) for task in line.tasks)


def _crew_of(text: str) -> int:
    crew = whole_number(text.removesuffix(".0"))
    if not isinstance(crew, int) or not 1 <= crew <= MAX_TASKS:
        raise ValueError(f"the crew {quote(text)} is not a whole number of 1 or more")
    return crew


@registered
@dataclass(frozen=True)
class MultiManned(Rule):
    """Up to `limit` operators work at a station, all on the same unit. `crews` says how many do a task together."""

    limit: int
    crews: Mapping[Any, Any] = field(default_factory=dict, hash=False, repr=False)
    _noun = "multi-manned stations"
    _most = 1
    _options = (
        Option(
            "multi_manned",
            Takes.WHOLE_NUMBER,
            label="Operators on one unit",
            help="Let up to K operators work on the same unit at a station.",
            metavar="K",
            example="3",
            is_saved=True,
        ),
        Option(
            "crew_column",
            Takes.COLUMN,
            label="Crew",
            help="How many do each task together, under another header. Or none.",
            needs="multi_manned",
            use="crews",
            may_be_none=True,
        ),
    )

    def __post_init__(self) -> None:
        given = by_task("crews", self.crews)
        crews = {task: whole(f"the crew of task {quote(task)}", crew, 1, MAX_TASKS) for task, crew in given.items()}
        limit = whole("--multi-manned", self.limit, 1, MOST_SIDE_BY_SIDE)
        self._set(limit=limit, crews={task: crew for task, crew in crews.items() if crew > 1})

    def __str__(self) -> str:
        return f"at most {self.limit} operator{'s work' if self.limit > 1 else ' works'} on a unit at a station"

    def _problems(self, line: LineView) -> Iterator[str]:
        return _unknown(line, self.crews, "the crews")

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [SideBySide(self.limit, self.crews)] if self.limit > 1 or self.crews else []

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        if "multi_manned" in options:
            crews = {task: crew for column in columns["crew_column"] for task, crew in column.parsed(_crew_of).items()}
            yield cls(whole_number(options["multi_manned"]), crews)

    def _option(self) -> list[str]:
        return ["--multi-manned", str(self.limit)]

    def _switched_off(self) -> Rule | None:
        """Only the crews restrict a line."""
        return MultiManned(self.limit)

    def _restriction(self) -> str:
        return f"each task has its crew{_listed(self.crews)}, and {self}"

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        return (("Crew", task, crew) for task, crew in self.crews.items())


@registered
@dataclass(frozen=True)
class Setup(Rule):
    """`time` passes between two tasks of an operator whose `values` differ, such as their tools.

    A task with a blank needs none, and the operator keeps the last value over it.
    """

    name: str
    values: Mapping[Any, Any] = field(hash=False, repr=False)
    time: Any
    _noun = "set-ups by kind"
    _most = 20
    _options = (
        Option(
            "setup",
            Takes.NUMBER_BY_COLUMN,
            label="Tool or place, with a set-up",
            help="This time passes between two tasks of an operator that differ in the column.",
            metavar="COLUMN=TIME",
            example="Tool=4s",
            is_saved=True,
            use="set-ups",
            first_number="1",
            number_label="Time to change {}",
        ),
    )

    def __post_init__(self) -> None:
        name = str(self.name)
        values = {task: task_id(value).strip() for task, value in by_task(name, self.values).items()}
        self._set(name=name, values=values, time=number(f"the set-up time of {quote(name)}", self.time))

    def __str__(self) -> str:
        return f"a change of {quote(self.name)} takes {show(self.time)}"

    def _problems(self, line: LineView) -> Iterator[str]:
        return _unknown(line, self.values, quote(self.name))

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [KindChange(self.values, self.time)]

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        return [cls(column.name, column.labels(), column.duration("--setup")) for column in columns["setup"]]

    def _option(self) -> list[str]:
        return ["--setup", f"{self.name}={cell_value(self.time)}"]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        return ((self.name, task, value) for task, value in self.values.items())

    def _names(self) -> list[str]:
        return [self.name]

    def _with_times_multiplied(self, factor: Fraction) -> Rule:
        return replace(self, time=self.time * factor)

    def _without_blanks(self, line: LineView) -> Rule:
        """A task without a value takes that of a predecessor, or else of the task before it."""
        values, last = dict(self.values), next(iter(self.values.values()), "")
        for task in line.working_order:
            before = [values[line.tasks[each]] for each in line.predecessors[task]]
            last = values.setdefault(line.tasks[task], before[-1] if before else last)
        return replace(self, values=values)


def _matrix(name: str, given: Any) -> Matrix:
    """From {(from, to): time} or {from: {to: time}}. Zeros are left out."""
    if not isinstance(given, Mapping):
        raise InputError(f"{name} must map (from, to) pairs of tasks to times, not {quote(given)}")
    matrix: dict[str, dict[str, Fraction]] = {}
    for key, value in given.items():
        is_pair = isinstance(key, tuple) and len(key) == 2
        if not is_pair and not isinstance(value, Mapping):
            raise InputError(f"{name} must map (from, to) pairs of tasks to times, not {quote(key)}")
        first, row = (key[0], {key[1]: value}) if is_pair else (key, value)
        noun = f"a set-up time from task {quote(first)}"
        if times := {task_id(second): time for second, each in row.items() if (time := number(noun, each))}:
            matrix.setdefault(task_id(first), {}).update(times)
    return matrix


@registered
@dataclass(frozen=True)
class Setups(Rule):
    """`times` maps (from, to) pairs of tasks to the time that passes between them. A missing pair takes none.

    `returns` holds those from an operator's last task to their first on the next unit, if they differ from `times`.
    """

    times: Mapping[Any, Any] = field(hash=False, repr=False)
    returns: Mapping[Any, Any] | None = field(default=None, hash=False, repr=False)
    _noun = "set-ups by pair"
    _most = 1
    _is_from_a_table = True
    _options = (
        Option(
            "setups",
            Takes.FILE,
            label="Set-up times",
            help="A file or sheet of set-up times: a matrix, or rows of from, to and time.",
            needs_table=True,
        ),
        Option(
            "return_setups",
            Takes.FILE,
            label="Return set-up times",
            help="The same, from an operator's last task to their first on the next unit.",
            needs_table=True,
        ),
    )

    def __post_init__(self) -> None:
        self._set(times=_matrix("times", self.times))
        if self.returns is not None:
            self._set(returns=_matrix("returns", self.returns))

    def __str__(self) -> str:
        return "set-up times pass between pairs of tasks"

    def _problems(self, line: LineView) -> Iterator[str]:
        matrices = (self.times, self.returns or {})
        named = (task for matrix in matrices for first, row in matrix.items() for task in (first, *row))
        return _unknown(line, named, "the set-up times")

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [PairSetups(self.times, self.times if self.returns is None else self.returns)]

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        """They come from a second table, so `formats/tables/setups.py` reads them."""
        return []

    def _option(self) -> list[str]:
        return []

    def _cells_on(self, line: LineView) -> Iterator[tuple[str, str, object]]:
        for header, matrix in zip(SETUP_HEADERS, (self.times, self.returns), strict=True):
            if matrix is not None:
                for task in line.tasks:
                    row = {other: cell_value(time) for other, time in (matrix or {}).get(task, {}).items()}
                    yield header, task, json.dumps(row, ensure_ascii=False)

    def _with_times_multiplied(self, factor: Fraction) -> Rule:
        def scaled(matrix: Matrix) -> Matrix:
            return {task: {other: time * factor for other, time in row.items()} for task, row in matrix.items()}

        return replace(self, times=scaled(self.times), returns=None if self.returns is None else scaled(self.returns))


@registered
@dataclass(frozen=True)
class MaxStations(Rule):
    """The floor has room for at most `limit` stations."""

    limit: int
    _noun = "a limit on stations"
    _most = 1
    _options = (
        Option(
            "max_stations",
            Takes.WHOLE_NUMBER,
            label="Most stations",
            help="The floor has room for M stations.",
            metavar="M",
            example="12",
            is_saved=True,
        ),
    )

    def __post_init__(self) -> None:
        self._set(limit=whole("--max-stations", self.limit, 1, MAX_TASKS))

    def __str__(self) -> str:
        return f"the line has at most {self.limit} station{'s' if self.limit > 1 else ''}"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [StationLimit(self.limit)]
