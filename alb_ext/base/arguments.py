"""Checks of arguments, so that nothing out of range reaches compiled code."""

from collections.abc import Collection
from numbers import Integral, Real

from alb_ext.base.errors import InputError, quote


def whole(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {quote(value)}")
    return int(value)


def real(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value < low or not value <= high:
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {quote(value)}")
    return float(value)


def choice(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        from difflib import get_close_matches

        close = get_close_matches(value, list(options), n=1) if isinstance(value, str) else []
        hint = f" (did you mean {close[0]!r}?)" if close else ""
        raise InputError(f"{name} must be one of {', '.join(options)}, not {quote(value)}{hint}")
    return value
