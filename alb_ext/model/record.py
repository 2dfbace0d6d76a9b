"""A line as plain JSON values, without loss. Study files hold these, so a key never changes its meaning."""

from collections.abc import Callable
from dataclasses import fields
from fractions import Fraction
from typing import Any, NamedTuple

from alb_ext.model.line import Line, from_view, view
from alb_ext.model.view import LineView, Origin


class _Codec(NamedTuple):
    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


_TEXT, _TEXTS = _Codec(str, str), _Codec(dict, dict)
# One for each field of LineView. A fraction is written as "18" or "9/20", and an arc as two positions in "tasks".
_CODECS = {
    "tasks": _Codec(list, tuple),
    "times": _Codec(lambda times: list(map(str, times)), lambda texts: tuple(map(Fraction, texts))),
    "arcs": _Codec(lambda arcs: list(map(list, arcs)), lambda arcs: tuple(map(tuple, arcs))),
    "cycle_time": _Codec(lambda cycle: cycle and str(cycle), lambda text: text and Fraction(text)),
    "name": _TEXT,
    "time_unit": _TEXT,
    "descriptions": _TEXTS,
    "current_stations": _TEXTS,
    "origin": _Codec(lambda origin: list(map(list, origin)), lambda parts: Origin(*map(tuple, parts))),
}


def to_record(line: Line) -> dict[str, Any]:
    return {field.name: _CODECS[field.name].write(getattr(view(line), field.name)) for field in fields(LineView)}


def from_record(record: dict[str, Any]) -> Line:
    """A field that an older record lacks gets its default."""
    return from_view(LineView(**{name: _CODECS[name].read(value) for name, value in record.items()}))
