"""A balance as JSON and as a table of tasks. `alb check` reads both back, so their layout is a stored format."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from alb_ext.base.errors import InputError
from alb_ext.base.seals import BLANK_SEAL, sealed
from alb_ext.base.times import cell_value
from alb_ext.formats import limits, line_table
from alb_ext.formats.as_given import line_as_given, saved_options_text, source_record, source_text
from alb_ext.formats.balances import FORMAT_VERSION
from alb_ext.formats.line_table import Columns, not_below, unit_suffix
from alb_ext.model.balance import Balance, exact_cycle_time, plan_in
from alb_ext.model.line import Line, view
from alb_ext.model.moves import Move, side_changes
from alb_ext.model.result import Result
from alb_ext.model.stations import summaries_of
from alb_ext.output.facts import export_notes

_MEASURES = (
    *("stations", "station_labels", "operators", "return_leg", "station_count", "operator_count", "cycle_time"),
    *("loads", "smoothness", "smoothness_index", "efficiency"),
)
_OWN_HEADERS = (
    line_table.PERSON,
    line_table.UNITS,
    line_table.CREW,
    line_table.START,
    line_table.LEG,
    line_table.COPIES,
)
_OUTCOME = ("problem", "method", "status", "lower_bound", "optimal", "stopped_by", "seconds")


def _record(line: Line, balance: Balance | None, result: Result | None, more: dict[str, Any]) -> bytes:
    record: dict[str, Any] = {"format_version": FORMAT_VERSION, "name": line.name}
    record |= {name: getattr(balance, name, None) for name in _MEASURES}
    record |= {name: getattr(line, name) for name in ("task_count", "arc_count", "total_time", "time_unit", "notes")}
    record |= {"reading": view(line).origin.reading, "cautions": view(line).origin.cautions}
    if stamp := view(line).origin.stamp:
        record["stamp"] = stamp
    fields = view(line)
    if options := saved_options_text(line):
        record["options"] = options
    if line.rules or line.models:
        record["rules"] = list(map(str, line.rules))
    has = {
        "staff": line.people,
        "unassigned": line.people,
        "shares": fields.bundle > 1,
        "schedule": fields.operator_names,
    }
    record |= {name: getattr(balance, name, None) for name, is_there in has.items() if is_there}
    asked = view(balance.line).cycle_time if balance else fields.cycle_time
    record |= {"given_cycle_time": asked and not_below(asked), "source": source_record(line)}
    if balance is not None:
        record["cycle_time"] = not_below(exact_cycle_time(balance))
    if balance is not None and fields.variation:
        record["least_chances"] = [each.least_chance for each in summaries_of(balance.line, plan_in(balance))]
    if view(line).counts_moves:
        record |= moves_record(balance.moves) if balance else {"moves": None, "move_list": None}
        if balance and fields.operator_names == ("L", "R") and not line.people:
            record["side_changes"] = len(side_changes(view(balance.line), plan_in(balance)))
    if result is not None:
        record |= _outcome(line, balance, result)
    return json.dumps(record | more | {"seal": BLANK_SEAL}).encode() + b"\n"


def moves_record(moves: list[Move]) -> dict[str, Any]:
    return {"moves": len(moves), "move_list": [dict(zip(("task", "from", "to"), each, strict=True)) for each in moves]}


def to_json(line: Line, balance: Balance | None, result: Result | None, **more: Any) -> str:
    return sealed(_record(line, balance, result, more), "balance").decode().rstrip()


def _outcome(line: Line, balance: Balance | None, result: Result) -> dict[str, Any]:
    record = {name: getattr(result, name) for name in _OUTCOME}
    record |= {"seed": result.seed, "parameters": {name: _plain(value) for name, value in result.parameters.items()}}
    if balance is None:
        record["conflict"] = result.conflict
    else:
        record |= {name: getattr(result, name) for name in ("fitness", "iuc", "evaluations")}
    if view(line).counts_moves:
        record["moves_optimal"] = result.moves_optimal
    if view(line).operator_names or view(line).most_stations:
        record["stations_optimal"] = result.stations_optimal
    tables: dict[str, Any] = {"trade_off": result.trade_off, "move_trade_off": result.move_trade_off}
    return record | {name: [asdict(row) for row in rows] for name, rows in tables.items() if rows}


def _plain(value: object) -> object:
    """A parameter of a user's function may be anything."""
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return value if value is None or isinstance(value, str | int | float) else repr(value)


def json_file(balance: Balance, result: Result | None) -> bytes:
    return _record(balance.line, balance, result, {})


def _own_columns(balance: Balance, line: Line) -> dict[str, list[Any]]:
    """A cell for each task at each of its stations. `line` is the balance's, or that as it was given."""
    fields = view(balance.line)
    entries = [(station, work) for station in plan_in(balance) for work in station.work]
    labels = [station.label for station, _ in entries]
    columns = {"station": [label if fields.is_rebalancing or not label.isdecimal() else int(label) for label in labels]}
    further: dict[str, list[Any]] = _in_sequence(balance, line_table.task_columns(line))
    if fields.most_operators > 1:
        further[line_table.COPIES] = [len(station.operators) for station, _ in entries]
    if fields.is_u:
        further[line_table.LEG] = [work.leg for _, work in entries]
    if fields.people:
        further[line_table.PERSON] = [" + ".join(station.people_on(work)) for station, work in entries]
    if fields.bundle > 1:
        further[line_table.UNITS] = [work.units or fields.bundle for _, work in entries]
    if starts := [cell_value(work.start) for _, work in entries if work.start is not None]:
        further[line_table.CREW] = ["+".join(work.crew or "1") for _, work in entries]
        further[line_table.START] = starts
    return columns | further


def _in_sequence(balance: Balance, columns: Columns) -> dict[str, list[Any]]:
    sequence = balance.sequence
    return {header: [cells.get(task, "") for task in sequence] for header, cells in columns.items()}


def task_table(balance: Balance, *more_notes: str) -> tuple[list[str], list[list[Any]]]:
    """The header, and a row for each task at each of its stations. It is also a line that `read` takes."""
    line, count = line_as_given(balance.line, plan_in(balance)), len(balance.sequence)
    columns = _own_columns(balance, line)
    if (asked := view(line).cycle_time) is not None:
        columns[f"cycle time{unit_suffix(line)}"] = [not_below(asked)] * count
    columns["format version"] = [FORMAT_VERSION] * count
    further = line_table.rule_columns(line)
    further.pop(line_table.TODAYS_STATION, None)  # the balance itself is today's line, when the table is read
    if options := saved_options_text(balance.line):
        further[line_table.OPTIONS_HEADER] = dict.fromkeys(line.tasks, options)
    taken = {header.casefold() for header in (*columns, *further, *_OWN_HEADERS)}
    further |= {
        header: dict(own) for header, own in view(line).origin.columns.items() if header.casefold() not in taken
    }
    columns |= {header: cells for header, cells in _in_sequence(balance, further).items() if header not in columns}
    if source := source_text(line):
        columns[line_table.SOURCE_HEADER] = [source, *[""] * (count - 1)]
    if notes := [*export_notes(line), *more_notes]:
        columns[line_table.NOTES_HEADER] = [" ".join(notes), *[""] * (count - 1)]
    return list(columns), list(map(list, zip(*columns.values(), strict=True)))


def ids_as_given(line: Line, tasks: Iterable[str]) -> list[Any]:
    """The ids in their first type, so that a frame merges with the one that the line came from."""
    return [view(line).origin.ids.get(task, task) for task in tasks]


def to_frame(balance: Balance) -> Any:
    from pandas import DataFrame

    columns = _own_columns(balance, balance.line)
    columns["task"] = ids_as_given(balance.line, columns["task"])
    return DataFrame({header.partition(" (")[0].removeprefix("station "): cells for header, cells in columns.items()})


def check_size(header: list[str], rows: list[list[Any]], byte_count: int = 0) -> None:
    """A table that alb could not open again is not saved."""
    if len(header) > limits.COLUMNS or len(header) * (len(rows) + 1) > limits.CELLS or byte_count > limits.FILE_BYTES:
        raise InputError("as a table, this balance would be past the limits of what alb reads; save it as JSON")


def csv_file(balance: Balance, _: Result | None) -> bytes:
    header, rows = task_table(balance, BLANK_SEAL)
    content = line_table.csv_text(header, rows).encode("utf-8-sig", "replace")  # the mark tells Excel it is UTF-8
    check_size(header, rows, len(content))
    return content
