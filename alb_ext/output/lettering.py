"""Fitting users' text into boxes."""

import textwrap
import unicodedata

from alb_ext.base.text import printable


def letters_in(text: str, characters: float) -> int:
    """How many of its letters fit in a width. Korean and Chinese letters are twice as wide as others."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return max(int(characters / (1 + wide / max(len(text), 1))), 2)


def fitted(text: str, characters: float, lines: int) -> str:
    """Wrapped and cut to a box."""
    text = printable(text, 200)
    columns = letters_in(text, characters)
    wrapped = textwrap.wrap(text, columns)
    if len(wrapped) > lines:
        wrapped = [*wrapped[: lines - 1], printable(" ".join(wrapped[lines - 1 :]) + "  ", columns).rstrip()]
    return "\n".join(wrapped)
