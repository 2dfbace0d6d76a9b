"""What every rule has, and the list of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar

from alb_ext.base.errors import InputError, quote
from alb_ext.base.options import Option, Takes, whole_number
from alb_ext.base.text import task_id
from alb_ext.base.times import exact, exact_text
from alb_ext.model.constraints import Constraint, Unknown

if TYPE_CHECKING:
    from alb_ext.model.view import LineView


class TaskColumn(Protocol):
    """A column of the table that is being read. Each method reads its cells in one way, and reports the bad ones."""

    name: str
    number: Any  # what the option gave with it, as the 2 of Machine=2

    def labels(self) -> dict[str, str]: ...

    def lists(self) -> dict[str, list[str]]:
        """Of the cells that are not blank, each of which may list several things."""

    def numbers(self, noun: str) -> dict[str, Fraction]: ...

    def times(self, noun: str) -> dict[str, Fraction]: ...

    def parsed(self, parse: Callable[[str], Any]) -> dict[str, Any]:
        """The parsed value of each cell that is not blank. `parse` raises ValueError for a bad one."""

    def yes_or_no(self) -> dict[str, bool]: ...

    def duration(self, flag: str) -> Fraction:
        """Its `number`, as a time in the line's unit."""

    def task_pairs(self) -> Iterator[tuple[str, str, str]]:
        """The row's task, a task that its cell names, and where that cell is."""

    def station_lists(self) -> Iterator[tuple[str, Any, str]]:
        """The row's task, the stations that its cell names, and where that cell is."""


Options = Mapping[str, Any]  # those that were given, by name
Columns = Mapping[str, Sequence[TaskColumn]]  # by the option that stands for them


@dataclass(frozen=True)
class Rule:
    """The base of every rule. `source` says where one was written, for messages.

    Users build rules and read their fields. The members with an underscore are for the rest of `alb_ext`.
    """

    source: str = field(default="", compare=False, repr=False, kw_only=True)

    _noun: ClassVar[str] = "rules of your own"  # what several of them are called
    _most: ClassVar[float] = math.inf  # that a line may have
    _options: ClassVar[tuple[Option, ...]] = ()
    _is_of_people: ClassVar[bool] = False  # it says who is there, or what they can do
    _is_from_a_table: ClassVar[bool] = False  # options alone can neither make nor replace it

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        """What the rule means. The model checks these, and the solvers keep them."""
        return [Unknown(type(self).__name__)]

    def _problems(self, line: LineView) -> Iterator[str]:
        """What is wrong with the rule itself on this line, beyond what its constraints find."""
        return iter(())

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        """The rules of this class that options and columns make. By default, its one option gives its one field."""
        option = cls._options[0]
        if option.name not in options:
            return []
        value = options[option.name]
        return [cls(whole_number(value) if option.takes is Takes.WHOLE_NUMBER else value)]  # type: ignore[call-arg]

    def _option(self) -> list[str]:
        """The words on a command line that make this rule: the reverse of `_read`."""
        if not self._options or self._options[0].takes_columns:
            return []
        value = getattr(self, fields(self)[-1].name)
        return [self._options[0].flag, exact_text(value) if isinstance(value, Fraction) else str(value)]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        """(header, task, value) for each cell of a table that holds its data."""
        return iter(())

    def _cells_on(self, line: LineView) -> Iterator[tuple[str, str, object]]:
        """The same, for a rule whose cells depend on the line."""
        return self._cells()

    def _names(self) -> list[str]:
        """The tasks or the column that tell it from the line's other rules of its class."""
        return []

    def _switched_off(self) -> Rule | None:
        """What is left of it, if a user switches it off."""
        return None

    def _restriction(self) -> str:
        """How a conflict names this rule: the words for what switching it off would lift."""
        return str(self)

    def _without_blanks(self, line: LineView) -> Rule:
        """A stricter rule, for an engine whose set-ups go by the task just before."""
        return self

    def _with_times_multiplied(self, factor: Fraction) -> Rule:
        """The rule for a line whose tasks all take so much longer."""
        return self

    def _citation(self) -> str:
        """Where it was written, or else its option, to follow its words."""
        source = self.source or " ".join(self._option())
        return f" ({source})" if source else ""

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)


RuleClass = TypeVar("RuleClass", bound=type[Rule])
RULES: dict[str, type[Rule]] = {}  # by the name under which each is stored


def registered(rule_class: RuleClass) -> RuleClass:
    """Makes a rule one that is read, stored, and offered by the command and the editor."""
    RULES[rule_class.__name__] = rule_class
    return rule_class


def stored_name(rule: Rule) -> str:
    """A user's subclass of one of alb's rules goes by that rule's name."""
    for rule_class in type(rule).__mro__:
        if RULES.get(rule_class.__name__) is rule_class:
            return rule_class.__name__
    raise Unknown(type(rule).__name__).refusal()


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
