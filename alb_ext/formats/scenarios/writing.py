"""From a file that has been read to a scenario, which reads as the same line."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from alb_ext.base.options import Takes
from alb_ext.base.times import exact, exact_text
from alb_ext.formats import line_table
from alb_ext.formats.cells import Number, letter, unmistakable
from alb_ext.formats.declarations import FINDING_OPTIONS, PACE_OPTIONS, declared_options
from alb_ext.formats.draft import Draft
from alb_ext.formats.options import ReadOptions, saved_options
from alb_ext.formats.scenarios.schema import Scenario, ScreenStation, free_header, screen_stations
from alb_ext.formats.side_tables import SIDE_OPTIONS, SideTable
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.links import ROW_ORDER
from alb_ext.formats.tables.vocabulary import Role
from alb_ext.model.line import Line, view
from alb_ext.model.settling import settled_today


def empty_scenario() -> Scenario:
    columns = {"id": "Task", "description": "Description", "time": "Time", "predecessor": "Predecessors"}
    options: dict[str, Any] = {f"{name}_column": header for name, header in columns.items()}
    return Scenario(headers=list(columns.values()), options=options | {"station_column": "none"})


def scenario_of(draft: Draft, line: Line, options: ReadOptions) -> Scenario:
    """`line` is the draft's, before any line efficiency has changed its times. The cycle time is left to the caller."""
    table = _FromTable(draft, draft.layout, line) if draft.layout else _FromLine(line)
    pace = {option.name: str(options.given[option.name]) for option in PACE_OPTIONS if option.name in options.given}
    pace = {name: value for name, value in draft.own_pace.items() if value not in (None, "none")} | {
        name: value for name, value in pace.items() if value != "none"
    }
    return Scenario(
        headers=list(table.columns),
        rows=[list(cells) for cells in zip(*table.columns.values(), strict=True)],
        tables=side_tables_of(draft.layout.options) if draft.layout else {},
        separator=draft.layout.table.sheet.separator if draft.layout else "",
        options=table.options | pace | ({"time_unit": line.time_unit} if line.time_unit else {}),
        pace="demand" if "demand" in pace else "cycle",
        any_order=draft.layout is None or options.predecessor_column == "none",
        stations=todays_stations(line),
        today=todays_stations(line) if view(line).current_plan else [],
    )


def side_tables_of(options: ReadOptions) -> dict[Any, list[list[str]]]:
    """The cells of each second table that the options hold."""
    tables = {name: table for name, table in options.given.items() if isinstance(table, SideTable)}
    return {
        name: [
            [_cell_text(table.cell(row, column)) for column in range(table.width)]
            for row in range(len(table.sheet.rows))
        ]
        for name, table in tables.items()
    }


def todays_stations(line: Line) -> list[ScreenStation]:
    return screen_stations(view(line), settled_today(view(line)))


def number_text(value: Any) -> str:
    """Text that reads back as the same number."""
    if not isinstance(value, Fraction):
        return str(value)
    decimal = exact_text(value)
    return decimal if len(decimal) < 40 and exact(decimal) == value else str(value)


def _predecessors(line: Line) -> list[str]:
    return list(line_table.task_columns(line)["predecessors"].values())


def _plain(value: Any) -> Any:
    """An option's value, as JSON holds it."""
    if isinstance(value, Mapping):
        return {str(key): number_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(str, value))
    return value if isinstance(value, bool) else number_text(value)


class _Table:
    def __init__(self) -> None:
        self.columns: dict[str, list[str]] = {}
        self.options: dict[str, Any] = {}

    def add(self, wanted: str, cells: list[str]) -> str:
        header = free_header(wanted, list(self.columns))
        self.columns[header] = cells
        return header


class _FromLine(_Table):
    """A table that is made from the line, for the formats that are no tables."""

    def __init__(self, line: Line) -> None:
        super().__init__()
        self.options = {
            name: _plain(value) for name, value in saved_options(line_table.options_text(line)).given.items()
        }
        self.options |= {
            "id_column": self.add("Task", list(line.tasks)),
            "description_column": self.add("Description", [line.descriptions.get(task, "") for task in line.tasks]),
            "time_column": self.add("Time", list(map(number_text, view(line).times))),
            "predecessor_column": self.add("Predecessors", _predecessors(line)),
            "station_column": "none",
            "decimal": "point",
        }
        for header, cells in line_table.rule_columns(line).items():
            if header != line_table.OPTIONS_HEADER:
                self.add(header, [str(cells.get(task, "")) for task in line.tasks])


class _FromTable(_Table):
    """Every column is kept. The precedence, however it was written, becomes one column of predecessors."""

    def __init__(self, draft: Draft, layout: Layout, line: Line) -> None:
        super().__init__()
        self._layout, self._line, self._rows = layout, line, draft.task_rows
        self._header_of: dict[int, str] = {}
        self._copy_columns()
        self._keep_options()
        self._name_plain_columns()
        self._name_times()

    def _copy_columns(self) -> None:
        layout, table = self._layout, self._layout.table
        predecessors = [column for column, role in layout.links.items() if role is Role.PREDECESSORS]
        replaced = {*layout.links, *layout.matrix, *(layout.times.columns if layout.times.kind == "stations" else ())}
        if layout.ids.column == ROW_ORDER:
            self.options["id_column"] = self.add(free_header("Task", table.headers), list(self._line.tasks))
        for column, header in enumerate(table.headers):
            cells = [_cell_text(cell) for cell in table.cells(column, self._rows)]
            if predecessors[:1] == [column]:
                self.options["predecessor_column"] = self.add(header or "Predecessors", _predecessors(self._line))
            elif column not in replaced and header not in layout.own_columns and (header or any(cells)):
                cells = list(self._line.tasks) if column == layout.ids.column else cells
                self._header_of[column] = self.add(header or f"Column {letter(column)}", cells)
        if not predecessors:
            self.options["predecessor_column"] = self.add("Predecessors", _predecessors(self._line))

    def _keep_options(self) -> None:
        """The user's own, with each column by its header."""
        layout, declared = self._layout, declared_options()
        for name, value in layout.options.given.items():
            if declared[name] in FINDING_OPTIONS or name in self.options or name in SIDE_OPTIONS:
                continue
            if name == "efficiency":
                continue  # it is part of the pace
            if name == "operator_column" and value in layout.own_columns:
                self.options[name] = self.add("Current operator", self._todays_people())
            elif name in layout.rules.by_option:
                named = {
                    self._header(column): _plain(number) for column, number in layout.rules.by_option[name].items()
                }
                by_kind = {Takes.NUMBER_BY_COLUMN: named, Takes.COLUMNS: list(named)}
                self.options[name] = by_kind.get(declared[name].takes, next(iter(named)))
            elif not declared[name].takes_columns or value == "none":
                self.options[name] = _plain(value)

    def _todays_people(self) -> list[str]:
        return [" + ".join(view(self._line).todays_people.get(task, ())) for task in self._line.tasks]

    def _name_plain_columns(self) -> None:
        layout = self._layout
        if layout.ids.column != ROW_ORDER:
            self.options["id_column"] = self._header(layout.ids.column)
        for name, column in (("description_column", layout.description), ("station_column", layout.station)):
            self.options[name] = "none" if column is None else self._header(column)
        if layout.colour is not None:
            self.options["colour_by"] = self._header(layout.colour)
        for column in layout.rules.by_option.get("skill_column", ()):
            self.options["skill_column"] = self._header(column)
        self.options |= {f"{name}_column": self._header(column) for name, column in layout.times.factors.items()}

    def _name_times(self) -> None:
        layout, line = self._layout, self._line
        if layout.times.kind == "stations":  # two plain columns hold the same
            self.options["time_column"] = self.add("Time", [_cell_text(layout.time_cell(row)) for row in self._rows])
            today = [line.current_stations.get(task, "") for task in line.tasks]
            self.options["station_column"] = self.add("Current station", today)
            return
        headers = list(map(self._header, layout.times.columns))
        if layout.times.kind == "models":
            self.options["model"] = dict(zip(headers, map(_plain, layout.options.model.values()), strict=True))
        elif layout.times.kind == "observations":
            self.options["observations"] = headers
        elif layout.times.kind != "people":
            self.options["time_column"] = headers if len(headers) > 1 else headers[0]

    def _header(self, column: int) -> str:
        """A column that an option names is kept even if it is empty."""
        if column not in self._header_of:
            cells = list(map(_cell_text, self._layout.table.cells(column, self._rows)))
            self._header_of[column] = self.add(f"Column {letter(column)}", cells)
        return self._header_of[column]


def _cell_text(cell: str) -> str:
    return unmistakable(cell) if isinstance(cell, Number) else str(cell)
