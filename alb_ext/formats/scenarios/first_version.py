"""Version 1 of a project, which had a field for each rule, and its migration to a table with options."""

import ast
from contextlib import suppress
from typing import Any, Literal

from pydantic import Field

from alb_ext.base.errors import quote
from alb_ext.base.times import exact_text
from alb_ext.formats import durations
from alb_ext.formats.scenarios.schema import ARC, Part, Project, Scenario, ScreenStation, SwitchedOff, free_header
from alb_ext.model.validation import MAX_TASKS

_COLUMN_OPTIONS = {"kinds": "max_kinds", "total": "max_total", "model": "model"}
# Version 1 knew a rule of the whole line that was switched off only by its words. These are how they began.
_OLD_WORDS = {
    "each model's load": "Peak",
    "a station keeps to its time": "VaryingTimes",
    "the line is a U": "ULine",
    "at most ": "Rebalance",
}


class _Task(Part):
    id: str = ""
    description: str = ""
    time: str = ""  # not used where there are models
    predecessors: str = ""
    today: str = ""
    allowed: str = ""
    together: str = ""
    apart: str = ""
    spread: str = ""
    values: list[str] = []  # under the scenario's columns


class _Column(Part):
    name: str
    kind: Literal["kinds", "total", "model"]
    number: str  # the limit, or the model's share


class _Settings(Part):
    pace: Literal["cycle", "demand", "count"] = "cycle"
    cycle_time: str = ""
    demand: str = ""
    hours: str = ""
    count: str = ""
    time_unit: Literal["", "ms", "s", "min", "h"] = ""
    max_operators: str = ""
    peak: str = ""
    confidence: str = ""
    spread: Literal["deviation", "variance"] = "deviation"
    u: bool = False
    rebalance: bool = False
    max_moves: str = ""


class _Scenario(Part):
    name: str = "Scenario 1"
    tasks: list[_Task] = Field(default=[], max_length=MAX_TASKS)
    columns: list[_Column] = Field(default=[], max_length=80)
    settings: _Settings = _Settings()
    off: dict[str, str] = {}  # each switched-off rule's key, and its words
    stations: list[ScreenStation] = Field(default=[], max_length=MAX_TASKS)
    pins: list[str] = []


class OldProject(Part):
    format: Literal["alb project"] = "alb project"
    format_version: int = 1
    name: str = "line"
    active: int = Field(default=0, ge=0)
    scenarios: list[_Scenario] = Field(min_length=1, max_length=100)


def migrated(old: OldProject) -> Project:
    return Project(name=old.name, active=old.active, scenarios=list(map(_scenario, old.scenarios)))


def _scenario(old: _Scenario) -> Scenario:
    columns, options = _table(old)
    return Scenario(
        name=old.name,
        headers=list(columns),
        rows=[list(cells) for cells in zip(*columns.values(), strict=True)],
        options=options | _options(old.settings),
        pace=old.settings.pace,
        cycle_time=_plain(old.settings.cycle_time, old.settings.time_unit),
        count=old.settings.count,
        any_order=True,
        off=[switch for key in old.off if (switch := _switched_off(key, old))],
        stations=old.stations,
        pins=old.pins,
    )


def _table(old: _Scenario) -> tuple[dict[str, list[str]], dict[str, Any]]:
    """The cells by header, and the options that name them."""
    columns: dict[str, list[str]] = {}
    options: dict[str, Any] = {}
    own_names = [column.name for column in old.columns]

    def add(wanted: str, option: str, cells: list[str]) -> None:
        options[option] = header = free_header(wanted, [*columns, *own_names])
        columns[header] = [cell.strip() for cell in cells]

    add("Task", "id_column", [task.id for task in old.tasks])
    add("Description", "description_column", [task.description for task in old.tasks])
    add("Time", "time_column", [_plain(task.time, old.settings.time_unit) for task in old.tasks])
    for at, column in enumerate(old.columns):
        header = free_header(column.name, list(columns))
        cells = [task.values[at].strip() if at < len(task.values) else "" for task in old.tasks]
        columns[header] = cells if column.kind == "kinds" else list(map(_plain, cells))
        options.setdefault(_COLUMN_OPTIONS[column.kind], {})[header] = _plain(column.number)
    if "model" in options:
        del options["time_column"]
    if old.settings.confidence.strip() or any(task.spread for task in old.tasks):
        header = "Variance" if old.settings.spread == "variance" else "Standard deviation"
        add(header, f"{old.settings.spread}_column", [_plain(task.spread) for task in old.tasks])
    add("Predecessors", "predecessor_column", [task.predecessors for task in old.tasks])
    add("Current station", "station_column", [task.today for task in old.tasks])
    add("Allowed stations", "allowed_column", [task.allowed for task in old.tasks])
    add("Together with", "together_column", [task.together for task in old.tasks])
    add("Apart from", "apart_column", [task.apart for task in old.tasks])
    return columns, options


def _options(settings: _Settings) -> dict[str, Any]:
    options = {
        "decimal": "point",
        "demand": _plain(settings.demand),
        "available": f"{_plain(settings.hours)}h" if settings.hours.strip() else "",
        "time_unit": settings.time_unit,
        "max_operators": "" if settings.max_operators.strip() == "1" else settings.max_operators,
        "peak": _plain(settings.peak),
        "confidence": _plain(settings.confidence),
        "layout": "u" if settings.u else "",
        "rebalance": settings.rebalance,
        "max_moves": settings.max_moves if settings.rebalance else "",
    }
    return {name: value for name, value in options.items() if value}


def _plain(text: str, line_unit: str = "") -> str:
    """Version 1 read each cell by itself, and a table reads a column as a whole. So commas and units are taken out."""
    with suppress(ValueError):
        value, unit = durations.parse(text.strip(), None if "," in text else ".")
        if unit and line_unit:
            value *= durations.SECONDS[unit] / durations.SECONDS[line_unit]
        if (line_unit or not unit) and (unit or "," in text):
            return exact_text(value) if len(exact_text(value)) < 40 else str(value)
    return text.strip()


def _switched_off(key: str, old: _Scenario) -> SwitchedOff | None:
    """None for a key that no longer matches any rule, which had no effect."""
    for task in old.tasks:
        if key == f"allowed {task.id.strip()} {task.allowed}":
            return SwitchedOff(rule="AllowedStations", names=[task.id.strip()])
    for column in old.columns:
        if column.kind == "total" and key.startswith(f"a station's total of {quote(column.name)} "):
            return SwitchedOff(rule="MaxTotal", names=[column.name])
        if column.kind == "kinds" and key.endswith(f" of {quote(column.name)}"):
            return SwitchedOff(rule="MaxKinds", names=[column.name])
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        *field, first, second = map(str, ast.literal_eval(key[:1000]))
        return SwitchedOff(rule=field[0].capitalize() if field else ARC, names=[first, second])
    return next((SwitchedOff(rule=rule) for start, rule in _OLD_WORDS.items() if key.startswith(start)), None)
