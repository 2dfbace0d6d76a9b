"""Reading a saved balance: the JSON or the table that alb wrote, or any table of stations and their tasks."""

import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from alb_ext.base.errors import InfeasibleError, InputError, quote
from alb_ext.base.faults import fault_at
from alb_ext.base.options import whole_number
from alb_ext.base.times import exact
from alb_ext.formats import json_tables, project, source
from alb_ext.formats.declarations import TIME_SHAPING_OPTIONS
from alb_ext.formats.line_table import OPTIONS_HEADER, SOURCE_HEADER, unit_suffix
from alb_ext.formats.options import ReadOptions, saved_options
from alb_ext.formats.tables.facts import stated_cycle_time
from alb_ext.formats.tables.headers import visible_tables
from alb_ext.formats.tables.plans import Entry, plan_in_table
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.vocabulary import Role, fold, is_total
from alb_ext.model.arguments import plan_from_arguments
from alb_ext.model.balance import Balance, from_plan
from alb_ext.model.checking import broken_rules
from alb_ext.model.line import Line, require_line, view
from alb_ext.model.plan import Plan
from alb_ext.model.rules.schedule import SETUP_HEADERS, Setups
from alb_ext.model.settling import settled_to_fit
from alb_ext.model.validation import check_cycle_time

# 2 added rules, and 3 people, shares and schedules. From 4 on, it has a pace only if one was asked for.
FORMAT_VERSION = 4
Record = dict[str, Any]
# Each brings the record of a saved balance from its version to the next.
# A table's columns go by their headers, so an older one only lacks some.
MIGRATIONS: dict[int, Callable[[Record], Record]] = {
    1: lambda record: record | {"options": ""},
    2: lambda record: record,
    3: lambda record: record | {"given_cycle_time": record.get("cycle_time")},
}


class SavedWith(NamedTuple):
    """What a saved balance says of its line."""

    options: ReadOptions  # those that made its rules
    is_by_alb: bool = False
    time_options: Mapping[str, Any] = {}  # those that shaped the times of the user's own file; never changed
    own_cycle_time: str | None = None  # as that file stated it; None if that is not known


class SavedBalance(NamedTuple):
    plan: Plan  # it is settled
    cycle_time: Fraction | None = None
    has_a_pace: bool = False  # it says which cycle time was asked for, or that none was
    options: str = ""
    implied_efficiency: Fraction | None = None  # where an older version has the line's times, all scaled alike


def read_balance(path: str | os.PathLike[str], line: Line) -> Balance:
    """A saved balance of `line`, at the cycle time saved with it. Raises InfeasibleError with every broken rule."""
    require_line(line)
    saved = read_saved(Path(path), line)
    if saved.has_a_pace and saved.cycle_time != view(line).cycle_time:
        line = line.with_cycle_time(saved.cycle_time)
        saved = read_saved(Path(path), line)  # what it leaves open is settled for that cycle time
    if problems := broken_rules(view(line), saved.plan):
        hint = [f"it was saved for a line with {saved.options}"] if saved.options and view(line).is_simple else []
        raise InfeasibleError(f"{path}: {problem}" for problem in [*problems, *hint])
    return from_plan(line, saved.plan)


def saved_with(path: Path) -> SavedWith:
    file = source.load(path)
    if project.recognises(file.text):
        return SavedWith(ReadOptions(), is_by_alb=True)
    if json_tables.recognises(file.text):
        value = json_tables.load(file.text, file.name)
        record = value if isinstance(value, dict) else {}
        return _saved_with(str(record.get("options") or ""), record.get("format_version"), record.get("source"))
    tables, origin = _tables_in(file), None
    options, version, text = (
        max((_longest_cell(table, header) for table in tables), key=len, default="")
        for header in (OPTIONS_HEADER, "format version", SOURCE_HEADER)
    )
    with suppress(ValueError, RecursionError):
        origin = json.loads(text)
    return _saved_with(options, version, origin)


def _saved_with(options: str, version: Any, origin: Any) -> SavedWith:
    origin = origin if isinstance(origin, dict) else {}
    given = origin["options"] if isinstance(origin.get("options"), dict) else {}
    own_cycle_time = str(origin.get("own_cycle_time") or "") if str(version) == str(FORMAT_VERSION) else None
    time_options = {name: given[name] for name in TIME_SHAPING_OPTIONS if name in given}
    return SavedWith(saved_options(options), bool(version or options), time_options, own_cycle_time)


def _tables_in(file: source.Source) -> list[Table]:
    sheets = next(source.readings(file), ("", []))[1]
    return [] if isinstance(sheets, InputError) else visible_tables(sheets)


def _longest_cell(table: Table, header: str) -> str:
    return max(table.cells(table.headers.index(header)), key=len, default="") if header in table.headers else ""


def read_saved(path: Path, line: Line) -> SavedBalance:
    """The stations as the file has them."""
    file = source.load(path)
    if project.recognises(file.text):
        return SavedBalance(project.active_scenario(file.text, file.name).plan(view(line)))
    if json_tables.recognises(file.text):
        value = json_tables.load(file.text, file.name)
        try:
            return _from_json(value, line)
        except InputError as error:
            raise InputError(fault_at(f"{file.name}: ", fault) for fault in error.problems) from None
    index = Index(line.tasks)
    for _, sheets in source.readings(file):
        if not (isinstance(sheets, InputError)):
            for table in visible_tables(sheets):
                if entries := _entries_in(table, index):
                    return _from_table(table, line, entries, file.name)
    raise InputError(f"{path}: no table with a 'station' column and this line's tasks was found")


def _require_setups(line: Line, is_saved_with_them: bool, name: str = "") -> None:
    """A table of set-ups is no option that a balance could bring back, and must not be passed over unseen."""
    if is_saved_with_them and not any(isinstance(rule, Setups) for rule in line.rules):
        raise InputError(f"{name}it was saved for a line with set-up times by pair; give --setups again")


def _version(stated: object, name: str = "") -> int:
    """A file that someone made by hand has none."""
    if stated in (None, ""):
        return FORMAT_VERSION
    if stated not in [str(version + 1) for version in range(FORMAT_VERSION)]:
        raise InputError(
            f"{name}its format is version {quote(stated)}, and this alb reads up to {FORMAT_VERSION}; upgrade alb"
        )
    return int(str(stated))


def _from_json(value: Any, line: Line) -> SavedBalance:
    record = value if isinstance(value, dict) else {"stations": value}
    for version in range(_version(record.get("format_version")), FORMAT_VERSION):
        record = MIGRATIONS[version](record)
    _require_setups(line, isinstance(record.get("rules"), list) and str(Setups({})) in record["rules"])
    stations = record.get("stations")
    if not (stations and isinstance(stations, list) and all(isinstance(tasks, list) for tasks in stations)):
        raise InputError('"stations" must be a list that holds a list of task ids for each station')

    def listed(key: str, for_each_station: bool) -> list[str] | None:
        items = record.get(key)
        if items is None or (view(line).is_simple and not record.get("options")):
            return None
        if not isinstance(items, list) or (for_each_station and len(items) != len(stations)):
            raise InputError(f'"{key}" must be a list{", with an entry for each station" if for_each_station else ""}')
        return list(map(str, items))

    labels, operators = listed("station_labels", True), listed("operators", True)
    if labels and len(set(labels)) < len(labels):
        raise InputError('"station_labels" must all differ')
    plan = plan_from_arguments(
        view(line),
        [list(map(str, tasks)) for tasks in stations],
        labels=labels,
        operators=operators and list(map(whole_number, operators)),
        return_leg=listed("return_leg", False),
        **{key: record.get(key) for key in ("staff", "shares", "schedule")},
    )
    stated = record.get("given_cycle_time", record.get("cycle_time"))
    cycle = None if stated is None else check_cycle_time(stated)
    has_a_pace = cycle is not None or ("given_cycle_time" in record and "source" in record)
    return SavedBalance(settled_to_fit(view(line), plan), cycle, has_a_pace, str(record.get("options") or ""))


def _entries_in(table: Table, index: Index) -> list[Entry]:
    def tasks_in(cell: str) -> list[str]:
        try:
            return index.read(cell)
        except ValueError:
            return [cell]

    def known(column: int) -> int:
        return len({task for cell in table.cells(column) for task in tasks_in(cell)} & index.position.keys())

    columns = [column for column, role in enumerate(table.roles[:100]) if role in (Role.ID, Role.DESCRIPTION)]
    if Role.STATION not in table.roles or not any(map(known, columns)):
        return []
    stations, tasks = table.cells(table.roles.index(Role.STATION)), table.cells(max(columns, key=known))
    return [
        Entry(str(task), str(station), row)
        for row, station, cell in zip(table.rows, stations, tasks, strict=True)
        for task in tasks_in(cell)
        if station and (task in index.position or not (is_total(station) or is_total(task)))
    ]


def _from_table(table: Table, line: Line, entries: list[Entry], name: str) -> SavedBalance:
    columns = [column for column, header in enumerate(table.headers) if fold(header) == "format version"]
    versions = [_version(max(table.cells(column)), f"{name}: ") for column in columns]
    _require_setups(line, SETUP_HEADERS[0] in table.headers, f"{name}: ")
    stated = stated_cycle_time([table.sheet])
    return SavedBalance(
        plan=settled_to_fit(view(line), plan_in_table(table, view(line), entries, name)),
        cycle_time=stated[1] if stated else None,
        has_a_pace=bool(stated or versions),
        options=_longest_cell(table, OPTIONS_HEADER),
        implied_efficiency=_implied_efficiency(table, line, entries) if versions and versions[0] < 4 else None,
    )


def _implied_efficiency(table: Table, line: Line, entries: list[Entry]) -> Fraction | None:
    """Up to version 3, a table held the times after the line's efficiency, and did not name that."""
    header, fields, shares = f"time{unit_suffix(line)}", view(line), set()
    if header in table.headers:
        for task, _, row in entries:
            with suppress(ValueError, KeyError, ZeroDivisionError):
                saved = exact(table.cell(row, table.headers.index(header)))
                shares.add((fields.times[fields.index[task]] / saved).limit_denominator(10_000))
    return shares.pop() if len(shares) == 1 and Fraction(1, 20) <= min(shares) < 1 else None
