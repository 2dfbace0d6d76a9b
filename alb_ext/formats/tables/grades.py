"""What the cells of a skill table are worth. A grade or a level is never guessed."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

from alb_ext.base.errors import InputError, quote
from alb_ext.base.times import show
from alb_ext.formats.cells import Date, Unreadable
from alb_ext.formats.durations import rough_value
from alb_ext.formats.tables.references import loose

_CANNOT = {"", "-", "–", "—", "0", "no", "n", "false", "n/a", "none", "✗", "✘"}
_TICKS = {"✓", "✔", "√", "☑", "yes", "y", "true", "ok"}
_MOST_FACTOR = 2  # a number up to this may be a factor, such as 0.85
_MOST_LEVEL = 10  # and one above this is in per cent
_MOST_PER_CENT = 400


class Grades:
    """Reads each cell in the light of all the others."""

    def __init__(self, cells: Collection[str], given: Mapping[Any, Any]) -> None:
        self._given = {loose(str(grade)): _worth(grade, value) for grade, value in given.items()}
        self._open = {loose(cell) for cell in cells} - _CANNOT - self._given.keys()
        numbers = [number for cell in self._open if (number := rough_value(cell))]
        self._are_per_cent = bool(numbers) and min(numbers) > _MOST_LEVEL
        has_fractions = any(number.denominator > 1 for number in numbers)
        self._are_factors = bool(numbers) and max(numbers) <= _MOST_FACTOR and has_fractions
        # Beside levels that the user has explained, a 1 is one more level, and an x may be "cannot".
        self._are_ticks = len(self._open) == 1 and not self._given

    def efficiency(self, cell: str) -> Fraction:
        """0 for "cannot". Raises ValueError where it is not certain."""
        text = loose(cell)
        if isinstance(cell, Date | Unreadable):
            raise ValueError("the cell holds a date, an error, or a formula with no stored value")
        if text in self._given:
            return self._given[text]
        if text in _CANNOT:
            return Fraction(0)
        if text in _TICKS or (self._are_ticks and text in ("x", "1", "*", "●", "•")):
            return Fraction(1)
        number = rough_value(text.removesuffix("%").strip())
        if number is not None and (text.endswith("%") or self._are_per_cent or not number):
            if number > _MOST_PER_CENT:
                raise ValueError(f"{quote(cell)} is over {_MOST_PER_CENT}%, and so is no efficiency")
            return number / 100
        if number is not None and self._are_factors:
            return number
        raise ValueError(
            f"alb does not guess what the grade {quote(cell)} is worth; say so with --grade {cell}=100%, "
            f"or --grade {cell}=0 for 'cannot'"
        )

    @property
    def note(self) -> str:
        if self._are_per_cent:
            return "Its numbers are efficiencies in per cent."
        if self._are_factors:
            return "Its numbers are efficiencies, with 1 for the standard pace."
        return "A tick is the standard pace." if self._are_ticks or self._open & _TICKS else ""


def _worth(grade: object, given: object) -> Fraction:
    text = str(given).strip()
    number = rough_value(text.removesuffix("%").strip())
    if number is not None and (text.endswith("%") or number > _MOST_LEVEL):
        number /= 100
    if number is None or 100 * number > _MOST_PER_CENT:
        limit = show(_MOST_PER_CENT)
        raise InputError(
            f"--grade {quote(grade)} takes an efficiency of up to {limit}%, such as 85%, not {quote(given)}"
        )
    return number
