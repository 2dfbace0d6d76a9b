"""Bundle lines, on which work is carried between the machines, and their limits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from alb_ext.base.arguments import whole
from alb_ext.base.options import Option, Takes
from alb_ext.base.times import Ticks
from alb_ext.model.constraints import CarriedWork, Constraint, SharerLimit, SumLimit
from alb_ext.model.rules.base import Columns, Options, Rule, registered
from alb_ext.model.rules.layout import LAYOUT
from alb_ext.model.validation import MAX_TASKS

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

TASK_COUNT = "Task count"


@registered
@dataclass(frozen=True)
class Bundles(Rule):
    """Bundles are carried between the stations, so their order does not bind. Carrying is not timed.

    With `Share`, each task's units are divided among any people who can do it.
    """

    _noun = "bundle lines"
    _most = 1
    _options = (LAYOUT,)

    def __str__(self) -> str:
        return "bundles are carried to anyone, and carrying is not timed"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [CarriedWork()]

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        return [cls()] if options.get("layout") == "bundles" else []

    def _option(self) -> list[str]:
        return ["--layout", "bundles"]


@registered
@dataclass(frozen=True)
class MaxTasks(Rule):
    """An operator has a part in at most `limit` tasks."""

    limit: int

    _noun = "a limit on tasks"
    _most = 1
    _options = (
        Option(
            "max_tasks",
            Takes.WHOLE_NUMBER,
            label="Most tasks for one operator",
            help="An operator has a part in at most K tasks.",
            metavar="K",
            example="3",
            is_saved=True,
        ),
    )

    def __post_init__(self) -> None:
        self._set(limit=whole("--max-tasks", self.limit, 1, MAX_TASKS))

    def __str__(self) -> str:
        return f"an operator has a part in at most {self.limit} task{'s' if self.limit > 1 else ''}"

    def _problems(self, line: LineView) -> Iterator[str]:
        if line.works_side_by_side:
            yield "alb cannot combine --max-tasks with several operators on one unit"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [SumLimit(TASK_COUNT, Ticks(Fraction(1), (1,) * len(line.tasks), 0), Fraction(self.limit))]


@registered
@dataclass(frozen=True)
class MaxSharers(Rule):
    """On a line with `Bundles`, at most `limit` operators have a part in one task."""

    limit: int

    _noun = "a limit on sharers"
    _most = 1
    _options = (
        Option(
            "max_sharers",
            Takes.WHOLE_NUMBER,
            label="Most operators for one task",
            help="On a bundle line, at most M operators have a part in a task.",
            metavar="M",
            example="3",
            is_saved=True,
        ),
    )

    def __post_init__(self) -> None:
        self._set(limit=whole("--max-sharers", self.limit, 1, MAX_TASKS))

    def __str__(self) -> str:
        return f"at most {self.limit} operator{'s have' if self.limit > 1 else ' has'} a part in a task"

    def _problems(self, line: LineView) -> Iterator[str]:
        if not line.carries_bundles:
            yield "--max-sharers needs --layout bundles"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [SharerLimit(self.limit)]
