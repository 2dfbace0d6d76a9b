"""Rules on machines: how long they run by themselves, and how many there are."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InputError, quote
from alb_ext.base.options import Option, Takes, whole_number
from alb_ext.base.text import task_id
from alb_ext.base.times import cell_value
from alb_ext.model.constraints import Constraint, MachineStock, UnattendedTimes
from alb_ext.model.rules.base import Columns, Options, Rule, by_task, numbers_by_task, registered
from alb_ext.model.validation import MAX_TASKS

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

MOST_STOCKS = 60


@registered
@dataclass(frozen=True)
class MachineTimes(Rule):
    """After a task's own time, its machine runs by itself for so long. The operator is free meanwhile.

    The station cannot take its next unit sooner than the two times together. `times` go by task.
    """

    times: Mapping[Any, Any] = field(hash=False, repr=False)
    name: str = field(default="Machine time", compare=False, kw_only=True)  # of its column

    _noun = "machine time"
    _most = 1
    _options = (
        Option(
            "machine_time_column",
            Takes.COLUMN,
            label="Machine time",
            help="Of the time for which a machine runs by itself after the task. Or none.",
            use="machine times",
            may_be_none=True,
            is_saved=True,
        ),
    )

    def __post_init__(self) -> None:
        self._set(times={task: time for task, time in numbers_by_task("the machine time", self.times).items() if time})

    def __str__(self) -> str:
        return "a station takes its next unit only when its machines have run"

    def _problems(self, line: LineView) -> Iterator[str]:
        yield from (f"unknown task {quote(task)} in the machine times" for task in self.times if task not in line.index)

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [UnattendedTimes(self.times)] if self.times else []

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        return [cls(column.times("the machine time"), name=column.name) for column in columns["machine_time_column"]]

    def _option(self) -> list[str]:
        return ["--machine-time-column", self.name]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        return ((self.name, task, cell_value(time)) for task, time in self.times.items())


@registered
@dataclass(frozen=True)
class Stock(Rule):
    """The line has only `count` machines of one `kind`, and each operator who uses that kind needs one.

    `machines` gives each task's kind, or a list of them.
    """

    kind: str
    count: int
    machines: Mapping[Any, Any] = field(hash=False, repr=False)
    name: str = field(default="", compare=False, kw_only=True)  # of its column; by default it gets one of its own

    _noun = "stocks of machines"
    _most = MOST_STOCKS
    _options = (
        Option(
            "stock",
            Takes.NUMBER_BY_NAME,
            label="Machines in stock",
            help="Only N machines of this kind exist. Each operator who uses it needs one.",
            metavar="KIND=N",
            example="lockstitch=9",
            needs_table=True,
            is_saved=True,
        ),
        Option(
            "stock_column",
            Takes.COLUMNS,
            label="Machines, for the stock",
            help="Of the tasks' machines, if it is not that of --max-kinds or --skill-column.",
            needs="stock",
            use="machines",
            is_saved=True,
        ),
    )

    def __post_init__(self) -> None:
        kind, given = task_id(self.kind).strip(), by_task("machines", self.machines)
        lists = {task: own if isinstance(own, list | tuple | set) else [own] for task, own in given.items()}
        self._set(
            kind=kind,
            name=self.name or f"Needs {kind}",
            count=whole(f"the stock of {quote(kind)}", self.count, 0, MAX_TASKS),
            machines={task: tuple(task_id(each).strip() for each in own) for task, own in lists.items() if own},
        )

    def __str__(self) -> str:
        return f"the line has {self.count} of {quote(self.kind)}"

    @property
    def _tasks(self) -> frozenset[str]:
        kind = _plain(self.kind)
        return frozenset(task for task, own in self.machines.items() if kind in map(_plain, [*own, "".join(own)]))

    def _problems(self, line: LineView) -> Iterator[str]:
        yield from (
            f"unknown task {quote(task)} among the machines" for task in self.machines if task not in line.index
        )
        if not self._tasks:
            yield _needed_by_none(self.kind, self.machines.values())

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [MachineStock(self._tasks, self.count)]

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        if "stock" not in options:
            return
        sources = columns["stock_column"] or [*columns["max_kinds"], *columns["skill_column"]]
        if not sources:
            raise InputError("--stock needs a column of machines; name it with --stock-column")
        lists = {column.name: column.lists() for column in sources}
        for kind, count in options["stock"].items():
            rules = [cls(kind, whole_number(count), own, name=name) for name, own in lists.items()]
            if not (found := [rule for rule in rules if rule._tasks]):
                raise InputError(_needed_by_none(kind, (each for own in lists.values() for each in own.values())))
            if len({rule._tasks for rule in found}) > 1:
                raise InputError(f"{quote(kind)} is in several columns; name that of the machines with --stock-column")
            yield found[0]

    def _option(self) -> list[str]:
        return ["--stock", f"{self.kind}={self.count}", "--stock-column", self.name]

    def _citation(self) -> str:
        return f" (--stock {self.kind}={self.count})"

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        return ((self.name, task, "; ".join(own)) for task, own in self.machines.items())

    def _names(self) -> list[str]:
        return [self.kind]


def _plain(kind: str) -> str:
    """A kind's name in one spelling, so that "Over-lock" is "overlock"."""
    return re.sub(r"[\s_.,;/+&-]", "", kind.casefold())


def _needed_by_none(kind: str, machines: Iterable[Sequence[str]]) -> str:
    known = list(dict.fromkeys(each for own in machines for each in own))
    return f"no task needs {quote(kind)}, of which --stock speaks; the tasks have {', '.join(map(quote, known[:12]))}"
