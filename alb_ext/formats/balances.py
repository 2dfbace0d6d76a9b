"""Reading a saved balance: the JSON or the table that alb wrote, or any table of stations and their tasks."""

import os
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

from alb_ext.base.errors import InfeasibleError, InputError, quote
from alb_ext.formats import json_tables, source
from alb_ext.formats.tables.facts import stated_cycle_time
from alb_ext.formats.tables.headers import visible_tables
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.vocabulary import Role, fold, is_total
from alb_ext.model.arrangement import Arrangement
from alb_ext.model.balance import Balance
from alb_ext.model.line import Line, require_line
from alb_ext.model.validation import check_cycle_time

FORMAT_VERSION = 1
Record = dict[str, Any]
# Each brings the record of a saved balance from its version to the next.
# A table's columns go by their headers, so an older one only lacks some.
MIGRATIONS: dict[int, Callable[[Record], Record]] = {}


def read_balance(path: str | os.PathLike[str], line: Line) -> Balance:
    """A saved balance of `line`, at the cycle time saved with it. Raises InfeasibleError with every broken rule."""
    require_line(line)
    arrangement, cycle = read_arrangement(Path(path), line)
    line = line if cycle is None else line.with_cycle_time(cycle)
    if problems := arrangement.broken_rules(line):
        raise InfeasibleError(f"{path}: {problem}" for problem in problems)
    return Balance(line, arrangement.stations)


def read_arrangement(path: Path, line: Line) -> tuple[Arrangement, Fraction | None]:
    """The stations as the file has them, and its cycle time."""
    file = source.load(path)
    if json_tables.recognises(file.text):
        return _from_json(json_tables.load(file.text, file.name), file.name)
    index = Index(line.tasks)
    for _, sheets in source.readings(file):
        for table in [] if isinstance(sheets, InputError) else visible_tables(sheets):
            if found := _from_table(table, index, file.name):
                stated = stated_cycle_time([table.sheet])
                return found, stated[1] if stated else None
    raise InputError(f"{path}: no table with a 'station' column and this line's tasks was found")


def _version(stated: object, name: str) -> int:
    """A file that someone made by hand has none."""
    if stated in (None, ""):
        return FORMAT_VERSION
    if stated not in [str(version + 1) for version in range(FORMAT_VERSION)]:
        raise InputError(
            f"{name}: its format is version {quote(stated)}, and this alb reads up to {FORMAT_VERSION}; upgrade alb"
        )
    return int(str(stated))


def _migrated(record: Record, name: str) -> Record:
    for version in range(_version(record.get("format_version"), name), FORMAT_VERSION):
        record = MIGRATIONS[version](record)
    return record


def _from_json(value: Any, name: str) -> tuple[Arrangement, Fraction | None]:
    record = _migrated(value if isinstance(value, dict) else {"stations": value}, name)
    stations = record.get("stations")
    if not (stations and isinstance(stations, list) and all(isinstance(tasks, list) for tasks in stations)):
        raise InputError(f'{name}: "stations" must be a list that holds a list of task ids for each station')
    try:
        cycle = None if record.get("cycle_time") is None else check_cycle_time(record["cycle_time"])
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return Arrangement(
        [str(at + 1) for at in range(len(stations))], [list(map(str, tasks)) for tasks in stations]
    ), cycle


def _from_table(table: Table, index: Index, name: str) -> Arrangement | None:
    def tasks_in(cell: str) -> list[str]:
        try:
            return index.read(cell)
        except ValueError:
            return [cell]

    def known(column: int) -> int:
        return len({task for cell in table.cells(column) for task in tasks_in(cell)} & index.position.keys())

    columns = [column for column, role in enumerate(table.roles[:100]) if role in (Role.ID, Role.DESCRIPTION)]
    if Role.STATION not in table.roles or not any(map(known, columns)):
        return None
    for column in (column for column, header in enumerate(table.headers) if fold(header) == "format version"):
        _version(max(table.cells(column)), name)
    stations, tasks = table.cells(table.roles.index(Role.STATION)), table.cells(max(columns, key=known))
    pairs = [
        (str(task), str(station))
        for station, cell in zip(stations, tasks, strict=True)
        for task in tasks_in(cell)
        if station and (task in index.position or not (is_total(station) or is_total(task)))
    ]
    return Arrangement.from_pairs(pairs) if pairs else None
