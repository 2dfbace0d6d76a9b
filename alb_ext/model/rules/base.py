"""What every rule has."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from alb_ext.base.errors import InputError, quote
from alb_ext.base.text import task_id
from alb_ext.base.times import exact
from alb_ext.model.constraints import Constraint, Unknown

if TYPE_CHECKING:
    from alb_ext.model.view import LineView


@dataclass(frozen=True)
class Rule:
    """The base of every rule. `source` says where one was written, for messages.

    Users build rules and read their fields. The members with an underscore are for the rest of `alb_ext`.
    """

    source: str = field(default="", compare=False, repr=False, kw_only=True)

    _noun: ClassVar[str] = "rules of your own"  # what several of them are called
    _most: ClassVar[float] = math.inf  # that a line may have

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        """What the rule means. The model checks these, and the solvers keep them."""
        return [Unknown(type(self).__name__)]

    def _problems(self, line: LineView) -> Iterator[str]:
        """What is wrong with the rule itself on this line, beyond what its constraints find."""
        return iter(())

    def _with_times_multiplied(self, factor: Fraction) -> Rule:
        """The rule for a line whose tasks all take so much longer."""
        return self

    def _option(self) -> list[str]:
        """The words on a command line that make this rule."""
        return []

    def _citation(self) -> str:
        """Where it was written, or else its option, to follow its words."""
        source = self.source or " ".join(self._option())
        return f" ({source})" if source else ""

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
