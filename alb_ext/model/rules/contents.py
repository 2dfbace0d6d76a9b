"""Limits on what one station holds, whatever its number of operators."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from alb_ext.base.arguments import whole
from alb_ext.base.errors import quote
from alb_ext.base.options import Option, Takes, whole_number
from alb_ext.base.text import task_id
from alb_ext.base.times import exact_text, plain, show
from alb_ext.model.constraints import Constraint, DistinctLimit, SumLimit
from alb_ext.model.rules.base import Columns, Options, Rule, by_task, number, numbers_by_task, registered
from alb_ext.model.validation import MAX_TASKS

if TYPE_CHECKING:
    from alb_ext.model.view import LineView


@dataclass(frozen=True)
class _ColumnLimit(Rule):
    name: str
    values: Mapping[Any, Any] = field(hash=False, repr=False)
    limit: Any

    _most = 20

    def _names(self) -> list[str]:
        return [self.name]

    def _problems(self, line: LineView) -> Iterator[str]:
        yield from (
            f"unknown task {quote(task)} in {quote(self.name)}" for task in self.values if task not in line.index
        )


@registered
@dataclass(frozen=True)
class MaxKinds(_ColumnLimit):
    """A station has at most `limit` different `values`: machines, zones, sides or skills. A blank goes with any."""

    _noun = "limits on kinds"
    _options = (
        Option(
            "max_kinds",
            Takes.NUMBER_BY_COLUMN,
            label="Machine, zone or skill",
            help="At most N different values at a station.",
            metavar="COLUMN=N",
            example="Machine=2",
            is_saved=True,
            use="kinds",
            first_number="1",
            number_label="Kinds of {} per station",
        ),
    )

    def __post_init__(self) -> None:
        name = str(self.name)
        values = {task: task_id(value).strip() for task, value in by_task(name, self.values).items()}
        self._set(name=name, values=values, limit=whole(f"the limit on {quote(name)}", self.limit, 1, MAX_TASKS))

    def __str__(self) -> str:
        return f"a station has at most {self.limit} kind{'s' if self.limit > 1 else ''} of {quote(self.name)}"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [DistinctLimit(self.name, self.values, self.limit)]

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        return [cls(column.name, column.labels(), whole_number(column.number)) for column in columns["max_kinds"]]

    def _option(self) -> list[str]:
        return ["--max-kinds", f"{self.name}={self.limit}"]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        return ((self.name, task, value) for task, value in self.values.items())


@registered
@dataclass(frozen=True)
class MaxTotal(_ColumnLimit):
    """The `values` at a station sum to at most `limit`: space, parts or ergonomic load."""

    _noun = "limits on totals"
    _options = (
        Option(
            "max_total",
            Takes.NUMBER_BY_COLUMN,
            label="Amount with a limit",
            help="The column's sum at a station is at most N.",
            metavar="COLUMN=N",
            example="Space=12",
            is_saved=True,
            use="totals",
            first_number="1000",
            number_label="Most {} per station",
        ),
    )

    def __post_init__(self) -> None:
        name = str(self.name)
        limit = number(f"the limit on {quote(name)}", self.limit)
        self._set(name=name, values=numbers_by_task(quote(name), self.values), limit=limit)

    def __str__(self) -> str:
        return f"a station's total of {quote(self.name)} is at most {show(self.limit)}"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [SumLimit(self.name, line.in_ticks(self.values), self.limit)]

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        for column in columns["max_total"]:
            yield cls(column.name, column.numbers(f"the {quote(column.name)}"), column.number)

    def _option(self) -> list[str]:
        return ["--max-total", f"{self.name}={exact_text(self.limit)}"]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        return ((self.name, task, plain(value)) for task, value in self.values.items())
