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


class Place(str):
    """Where something was written, in words. It also knows the cell, counted from 0, or the option."""

    sheet: str
    row: int | None
    column: int | None
    option: str

    def __new__(
        cls, words: str, *, sheet: str = "", row: int | None = None, column: int | None = None, option: str = ""
    ) -> Self:
        place = super().__new__(cls, words)
        place.sheet, place.row, place.column, place.option = sheet, row, column, option
        return place


def reworded(place: str, words: str) -> Place:
    """The same place in other words, such as with its file's name before it."""
    return Place(words, **vars(place)) if isinstance(place, Place) else Place(words)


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
    place: Place | None  # where it was written, once a reader has said
    tasks: tuple[str, ...]
    remedies: tuple[Remedy, ...]
    rule: Any  # the Rule that it concerns, if any

    def __new__(
        cls,
        text: str,
        code: Code = Code.OTHER,
        *,
        cause: str = "",
        place: Place | None = None,
        tasks: tuple[str, ...] = (),
        remedies: tuple[Remedy, ...] = (),
        rule: Any = None,
    ) -> Self:
        fault = super().__new__(cls, text)
        fault.code, fault.cause, fault.place = code, cause or str(text), place
        fault.tasks, fault.remedies, fault.rule = tasks, remedies, rule
        return fault


def as_fault(problem: object) -> Fault:
    """From a sentence, or from an error that holds one."""
    if isinstance(problem, Exception) and problem.args and isinstance(problem.args[0], Fault):
        return problem.args[0]
    return problem if isinstance(problem, Fault) else Fault(str(problem))


def fault_at(start: str, problem: object, lead: str = "") -> Fault:
    """A fault whose sentence starts with its place, such as "line.csv, row 3: ", and then with `lead`."""
    fault = as_fault(problem)
    place = fault.place
    if place is None and isinstance(start, Place):
        place = start
    return Fault(
        f"{start}{lead}{fault}",
        fault.code,
        cause=lead + fault.cause,
        place=place,
        tasks=fault.tasks,
        remedies=fault.remedies,
        rule=fault.rule,
    )
