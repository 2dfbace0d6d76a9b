"""A line as plain JSON values, without loss. Study files hold these, so a key never changes its meaning."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from fractions import Fraction
from typing import Any, NamedTuple

from alb_ext.model.line import Line, from_view, view
from alb_ext.model.mix import Model
from alb_ext.model.plan import Operator, Plan, Station, Work
from alb_ext.model.rules import RULES
from alb_ext.model.rules.base import stored_name
from alb_ext.model.rules.people import Share
from alb_ext.model.view import LineView, Origin


class _Codec(NamedTuple):
    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


def _write_value(value: Any) -> dict[str, Any]:
    """A rule or a model: its class, and its fields."""

    def plain(part: Any) -> Any:
        if isinstance(part, Mapping):
            return {key: plain(item) for key, item in part.items()}
        if isinstance(part, Fraction):
            return [part.numerator, part.denominator]
        return str(part) if isinstance(part, str) else part

    return {"class": "Model" if isinstance(value, Model) else stored_name(value)} | {
        each.name: plain(getattr(value, each.name)) for each in fields(value)
    }


def _read_value(record: dict[str, Any]) -> Any:
    def exact(part: Any) -> Any:
        if isinstance(part, dict):
            return {key: exact(item) for key, item in part.items()}
        return Fraction(*part) if isinstance(part, list) and part and isinstance(part[0], int) else part

    values = exact(record)
    return {**RULES, "Model": Model}[values.pop("class")](**values)


def _write_plan(plan: Plan) -> list[Any]:
    def written(work: Work) -> list[Any]:
        return [work.task, work.units, list(work.crew), None if work.start is None else str(work.start), work.leg]

    return [[label, list(map(written, work)), list(map(list, staff))] for label, work, staff in plan]


def _read_plan(records: list[Any]) -> Plan:
    def work_of(task: str, units: int, crew: list[str], start: str | None, leg: str) -> Work:
        return Work(task, units, tuple(crew), None if start is None else Fraction(start), leg)

    return tuple(
        Station(label, tuple(work_of(*each) for each in work), tuple(Operator(*each) for each in operators))
        for label, work, operators in records
    )


_VALUES = _Codec(lambda values: list(map(_write_value, values)), lambda records: tuple(map(_read_value, records)))
_TEXT, _TEXTS = _Codec(str, str), _Codec(dict, dict)
# One for each field of LineView. A fraction is written as "18" or "9/20", and an arc as two positions in "tasks".
_CODECS = {
    "tasks": _Codec(list, tuple),
    "times": _Codec(lambda times: list(map(str, times)), lambda texts: tuple(map(Fraction, texts))),
    "arcs": _Codec(lambda arcs: list(map(list, arcs)), lambda arcs: tuple(map(tuple, arcs))),
    "cycle_time": _Codec(lambda cycle: cycle and str(cycle), lambda text: text and Fraction(text)),
    "models": _VALUES,
    "rules": _VALUES,
    "name": _TEXT,
    "time_unit": _TEXT,
    "descriptions": _TEXTS,
    "current_stations": _TEXTS,
    "current_plan": _Codec(_write_plan, _read_plan),
    "categories": _Codec(lambda pair: pair and list(pair), lambda pair: pair and tuple(pair)),
    "origin": _Codec(
        lambda origin: [list(map(str, part)) for part in origin if isinstance(part, tuple)],
        lambda parts: Origin(*[_texts(part) for part in parts]),
    ),
}


def to_record(line: Line) -> dict[str, Any]:
    """A line without a `current_plan` has no such key, so its record is the same in every release."""
    record = {field.name: _CODECS[field.name].write(getattr(view(line), field.name)) for field in fields(LineView)}
    if _has_a_corrected_meaning(view(line)):
        record["definitions"] = 2
    return {name: value for name, value in record.items() if value or name != "current_plan"}


def _has_a_corrected_meaning(line: LineView) -> bool:
    """Runs on such a line cannot be mixed with those that a release made before the second set of definitions."""
    has_one_kind_of_station = line.most_stations is not None and not line.operator_names
    shares_nothing = any(isinstance(rule, Share) and rule.bundle == 1 for rule in line.rules)
    keeps_tools = line.timing is not None and line.timing.has_blanks
    return bool(line.variation and line.models) or keeps_tools or has_one_kind_of_station or shares_nothing


def from_record(record: dict[str, Any]) -> Line:
    """Keys that are no field belong to whoever stored it."""
    return from_view(LineView(**{name: codec.read(record[name]) for name, codec in _CODECS.items() if name in record}))


def _texts(part: list[str]) -> Any:
    return tuple(part)
