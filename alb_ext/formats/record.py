"""A line as plain JSON values, without loss. Study files and saved balances hold these, so the layout is fixed."""

from fractions import Fraction
from typing import Any

from alb_ext.line import Line


def to_record(line: Line) -> dict[str, Any]:
    return {
        "name": line.name,
        "tasks": list(line.tasks),
        "times": [str(time) for time in line._times],  # "18", or "9/20"
        "arcs": [list(arc) for arc in line._arcs],  # as positions in "tasks"
        "cycle_time": None if line._cycle is None else str(line._cycle),
        "time_unit": line.time_unit,
        "descriptions": dict(line.descriptions),
    }


def from_record(record: dict[str, Any]) -> Line:
    ids = record["tasks"]
    return Line(
        list(zip(ids, map(Fraction, record["times"]), strict=True)),
        [(ids[before], ids[after]) for before, after in record["arcs"]],
        record["cycle_time"] and Fraction(record["cycle_time"]),
        name=record["name"],
        time_unit=record["time_unit"],
        descriptions=record["descriptions"],
    )
