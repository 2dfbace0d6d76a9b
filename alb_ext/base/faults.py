"""A fault as a value, so that no code has to read alb's own sentences."""

from enum import StrEnum, auto
from typing import Any, NamedTuple, Self


class Code(StrEnum):
    OTHER = auto()
    # In a line's data
    LOOP = auto()
    REPEATED_ID = auto()
    TASK_TOO_LONG = auto()
    AMBIGUOUS_NUMBER = auto()
    UNUSED_COLUMN = auto()  # a caution
    # The parts of a conflict
    OPERATOR_LIMIT = auto()
    RULE = auto()
    ARC = auto()
    PRECEDENCE = auto()
    CYCLE_TIME = auto()
    CUT_SHORT = auto()  # the search for a small conflict did not finish


class Remedy(NamedTuple):
    """Options of `read` that would mend a fault, and what to call that on a button."""

    label: str
    options: dict[str, Any]


class Fault(str):
    """One sentence, as the command prints it. Errors and conflicts have always held text, so this is text too.

    `cause` is the sentence without its place, and without the flags that `remedies` stand for.
    """

    code: Code
    cause: str
    place: Any  # where it was written, if a reader knows: a Place of alb_ext.base.places
    tasks: tuple[str, ...]
    remedies: tuple[Remedy, ...]
    rule: Any  # the Rule that it concerns, if any

    def __new__(
        cls,
        text: str,
        code: Code = Code.OTHER,
        *,
        cause: str = "",
        place: Any = None,
        tasks: tuple[str, ...] = (),
        remedies: tuple[Remedy, ...] = (),
        rule: Any = None,
    ) -> Self:
        fault = super().__new__(cls, text)
        fault.code, fault.cause, fault.place = code, cause or str(text), place
        fault.tasks, fault.remedies, fault.rule = tasks, remedies, rule
        return fault
