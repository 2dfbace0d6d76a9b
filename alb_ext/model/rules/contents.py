"""Limits on what one station holds, whatever its number of operators."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from alb_ext.base.arguments import whole
from alb_ext.base.errors import quote
from alb_ext.base.text import task_id
from alb_ext.base.times import exact_text, plain, show
from alb_ext.model.constraints import Constraint, DistinctLimit, SumLimit
from alb_ext.model.rules.base import Rule, by_task, number, numbers_by_task
from alb_ext.model.validation import MAX_TASKS

if TYPE_CHECKING:
    from alb_ext.model.view import LineView


@dataclass(frozen=True)
class _ColumnLimit(Rule):
    name: str
    values: Mapping[Any, Any] = field(hash=False, repr=False)
    limit: Any

    _most = 20

    def _problems(self, line: LineView) -> Iterator[str]:
        yield from (
            f"unknown task {quote(task)} in {quote(self.name)}" for task in self.values if task not in line.index
        )


@dataclass(frozen=True)
class MaxKinds(_ColumnLimit):
    """A station has at most `limit` different `values`: machines, zones, sides or skills. A blank goes with any."""

    _noun = "limits on kinds"

    def __post_init__(self) -> None:
        name = str(self.name)
        values = {task: task_id(value).strip() for task, value in by_task(name, self.values).items()}
        self._set(name=name, values=values, limit=whole(f"the limit on {quote(name)}", self.limit, 1, MAX_TASKS))

    def __str__(self) -> str:
        return f"a station has at most {self.limit} kind{'s' if self.limit > 1 else ''} of {quote(self.name)}"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [DistinctLimit(self.name, self.values, self.limit)]

    def _option(self) -> list[str]:
        return ["--max-kinds", f"{self.name}={self.limit}"]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        return ((self.name, task, value) for task, value in self.values.items())


@dataclass(frozen=True)
class MaxTotal(_ColumnLimit):
    """The `values` at a station sum to at most `limit`: space, parts or ergonomic load."""

    _noun = "limits on totals"

    def __post_init__(self) -> None:
        name = str(self.name)
        limit = number(f"the limit on {quote(name)}", self.limit)
        self._set(name=name, values=numbers_by_task(quote(name), self.values), limit=limit)

    def __str__(self) -> str:
        return f"a station's total of {quote(self.name)} is at most {show(self.limit)}"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [SumLimit(self.name, line.in_ticks(self.values), self.limit)]

    def _option(self) -> list[str]:
        return ["--max-total", f"{self.name}={exact_text(self.limit)}"]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        return ((self.name, task, plain(value)) for task, value in self.values.items())
