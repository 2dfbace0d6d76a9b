"""A plan from a table with a row for each task at each station, and perhaps the columns that alb writes."""

import re
from collections import Counter
from collections.abc import Container
from typing import Any, NamedTuple

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InputError
from alb_ext.base.faults import fault_at
from alb_ext.base.options import whole_number
from alb_ext.formats.durations import rough_value
from alb_ext.formats.line_table import COPIES, CREW, LEG, OPTIONS_HEADER, PERSON, START, UNITS
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.vocabulary import fold
from alb_ext.model.arguments import plan_from_arguments
from alb_ext.model.plan import RETURN, Plan, Work, plan_of, without_legs
from alb_ext.model.today import stations_with_sides
from alb_ext.model.validation import MAX_TASKS
from alb_ext.model.view import LineView


class Entry(NamedTuple):
    task: str
    station: str
    row: int


def names_in(cell: str, known: Container[str]) -> list[str]:
    """One person's name, or several with + or the like between them."""
    if cell in known or not cell:
        return [cell] if cell else []
    separator = r" \+ " if " + " in cell else r"[+;,/&]"
    return [name.strip() for name in re.split(separator, cell) if name.strip()]


def plan_in_table(table: Table, line: LineView, entries: list[Entry], name: str) -> Plan:
    """A task that was moved by hand may still carry its old station's people or operators, so the commonest count."""
    places = stations_with_sides(line, {entry.station for entry in entries})
    crews = {task: places[station][1] for task, station, _ in entries if station in places}
    entries = [entry._replace(station=places.get(entry.station, (entry.station,))[0]) for entry in entries]
    columns = _Columns(table, entries)
    plan = plan_of((entry.station, Work(entry.task)) for entry in entries)
    labels, is_albs = [station.label for station in plan], OPTIONS_HEADER in table.headers
    try:
        return plan_from_arguments(
            line,
            [station.tasks for station in plan],
            labels=labels,
            operators=columns.operators(labels, name) if is_albs and COPIES in table.headers else None,
            return_leg=columns.return_leg() if is_albs and LEG in table.headers else None,
            staff=None if line.works_side_by_side and CREW in table.headers else columns.staff(labels, line.people),
            shares=columns.shares(labels) if UNITS in table.headers else None,
            schedule=columns.schedule(line, crews) or None,
        )
    except InputError as error:
        raise InputError(fault if name in fault else fault_at(f"{name}: ", fault) for fault in error.problems) from None


def without_what_the_line_lacks(line: LineView, plan: Plan) -> Plan:
    """Tomorrow's options may have switched its layout off."""
    if not line.works_side_by_side:
        plan = tuple(each._replace(work=tuple(work._replace(crew=()) for work in each.work)) for each in plan)
    return plan if line.is_u else without_legs(plan)


class _Columns:
    def __init__(self, table: Table, entries: list[Entry]) -> None:
        self._table, self._entries = table, entries

    def _cells(self, header: str) -> list[tuple[Entry, str]]:
        if header not in self._table.headers:
            return [(entry, "") for entry in self._entries]
        column = self._table.headers.index(header)
        return [(entry, self._table.cell(entry.row, column)) for entry in self._entries]

    def operators(self, labels: list[str], name: str) -> list[int]:
        column, counts = self._table.headers.index(COPIES), {label: Counter[int]() for label in labels}
        for entry, cell in self._cells(COPIES):
            where = f"{name}, {self._table.sheet.place(entry.row, column)}: the operators"
            counts[entry.station][whole(where, whole_number(cell or "1"), 1, MAX_TASKS)] += 1
        return [own.most_common(1)[0][0] for own in counts.values()]

    def return_leg(self) -> list[str]:
        return [entry.task for entry, cell in self._cells(LEG) if fold(cell) == RETURN]

    def staff(self, labels: list[str], known: Container[str]) -> list[list[str]] | None:
        cells = {label: Counter[str]() for label in labels}
        for entry, cell in self._cells(PERSON):
            cells[entry.station][cell] += bool(cell)
        staff = [names_in(max(own, key=own.__getitem__), known) for own in cells.values()]
        return staff if any(staff) else None

    def shares(self, labels: list[str]) -> list[dict[str, str]]:
        units: dict[str, dict[str, str]] = {label: {} for label in labels}
        for entry, count in self._cells(UNITS):
            if count:
                units[entry.station][entry.task] = count
        return list(units.values())

    def schedule(self, line: LineView, sides: dict[str, tuple[str, ...]]) -> list[dict[str, Any]]:
        """`sides` are those that the stations' labels give."""
        rows, people = [], dict[tuple[str, str], Counter[str]]()
        for (entry, crew), (_, start), (_, cell) in zip(*map(self._cells, (CREW, START, PERSON)), strict=True):
            names = crew.replace("+", " ").split() or list(sides.get(entry.task, ()))
            for name, person in zip(names, names_in(cell, line.people), strict=False):
                people.setdefault((entry.station, name), Counter())[person] += 1
            start_time = rough_value(start) if "/" in start else start
            rows += [(entry, {"task": entry.task, "operator": name, "start": start_time}) for name in names]
        for entry, row in rows:
            if line.works_side_by_side and (own := people.get((entry.station, str(row["operator"])))):
                row["person"] = own.most_common(1)[0][0]
        return [row for _, row in rows]
