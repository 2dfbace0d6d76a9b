"""Advice that several readers give, and the stop where a file can be read in two ways."""

from collections.abc import Mapping
from typing import Any

from alb_ext.base.errors import InputError
from alb_ext.base.faults import Fault, Remedy
from alb_ext.base.options import flag
from alb_ext.base.text import shell_word

SIMPLEST = (
    "alb reads tables. `alb template line.xlsx` writes one to fill in. The simplest that works is:",
    "    Task,Time,Predecessors",
    "    A,20,",
    "    B,35,A",
    '    C,25,"A, B"',
)
OWN_SYNTAX = "this may be a syntax of its own, which alb does not read"
IN_ORDER = Remedy("The rows are in working order", {"in_order": True})
ANY_ORDER = Remedy("Any order will do", {"predecessor_column": "none"})
TIME_UNITS = {"Seconds": {"time_unit": "s"}, "Minutes": {"time_unit": "min"}}


class Ambiguous(InputError):
    """The table can be read in more than one way."""


def doubt(cause: str, readings: Mapping[str, dict[str, Any]]) -> Ambiguous:
    """`readings` has the options for each way of reading the file, under a few words for that way."""
    offers = [f"{as_flags(options)} ({words[0].lower()}{words[1:]})" for words, options in readings.items()]
    remedies = tuple(Remedy(words, options) for words, options in readings.items())
    return Ambiguous(Fault(f"{cause}; say {' or '.join(offers)}", cause=cause, remedies=remedies))


def as_flags(options: Mapping[str, Any]) -> str:
    words: list[str] = []
    for name, value in options.items():
        for each in value if isinstance(value, list) else [value]:
            words += [flag(name)] if each is True else [flag(name), each]
    return " ".join(map(shell_word, words))
