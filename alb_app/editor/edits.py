"""Edits that reach beyond one cell. They are made here, since only the reader knows which tasks a cell names."""

from collections.abc import Callable
from contextlib import suppress

from alb_app.scenarios.posing import pose
from alb_app.scenarios.stations import planned, require_names_in_order, tidied
from alb_ext import InputError
from alb_ext.scenario_toolkit import ARC, Scenario, free_header
from alb_ext.toolkit import Index, declared_options, view, with_today

_LINK_OPTIONS = ("predecessor_column", "together_column", "apart_column")  # their cells name tasks


def rename_task(scenario: Scenario, row: int, name: str) -> str:
    """Each edit changes the scenario, and returns what the user should be told."""
    ids, links = _ids(scenario), _link_columns(scenario)
    old = ids[row]
    if not name or name in ids:
        raise InputError("Each task needs a name of its own.")
    if old:
        _rewrite(scenario, links, old, lambda _: [name])
    _set(scenario, row, _id_column(scenario), name)
    for station in [*scenario.stations, *scenario.today]:
        station.returning = station.returning and [name if task == old else task for task in station.returning]
        station.tasks = [name if task == old else task for task in station.tasks]
        station.shares = {name if task == old else task: units for task, units in station.shares.items()}
        station.crews = {name if task == old else task: crew for task, crew in station.crews.items()}
    scenario.pins = [name if task == old else task for task in scenario.pins]
    for switch in scenario.off:
        switch.names = [name if task == old else task for task in switch.names]
    return ""


def delete_task(scenario: Scenario, row: int) -> str:
    """What had to follow it now follows what it had to follow."""
    ids, column = _ids(scenario), scenario.column_of("predecessor_column")
    task, earlier = ids[row], []
    off = {tuple(switch.names) for switch in scenario.off if switch.rule == ARC}
    if column is not None:
        with suppress(ValueError):
            earlier = [each for each in Index(ids).read(_cell(scenario, row, column)) if (each, task) not in off]
    others = [each for each in _link_columns(scenario) if each != column]
    followers: list[str] = []
    if task and column is not None:
        followers = _rewrite(scenario, [column], task, lambda own: [] if (task, own) in off else earlier)
    if task:
        _rewrite(scenario, others, task, lambda _: [])
    del scenario.rows[row]
    for station in [*scenario.stations, *scenario.today]:
        station.tasks = [each for each in station.tasks if each != task]
    scenario.pins = [each for each in scenario.pins if each != task]
    if followers and earlier:
        return (
            f"Task {task} is deleted. The order through it is kept: {', '.join(earlier)} before {', '.join(followers)}."
        )
    return f"Task {task} is deleted."


def make_today(scenario: Scenario) -> str:
    require_names_in_order([station.label for station in scenario.stations if station.tasks])
    posed = pose(scenario)
    stations = [station for station in tidied(posed.line, scenario.stations) if station.tasks]
    today = with_today(view(posed.line), planned(posed.line, stations))
    scenario.today, station_of = stations, today.current_stations
    if today.operator_names == ("L", "R"):  # the stations now say each task's side
        scenario.options["current_side_column"] = "none"
    if posed.line.people:
        hands = {task: " + ".join(names) for task, names in today.todays_people.items()}
        column = _column_for(scenario, "operator_column", "Current operator")
        for task, row in zip(posed.line.tasks, posed.rows, strict=True):
            _set(scenario, row, column, hands.get(task, ""))
    column = _column_for(scenario, "station_column", "Current station")
    for task, row in zip(posed.line.tasks, posed.rows, strict=True):
        _set(scenario, row, column, station_of.get(task, ""))
    # Today's stations that are not numbered stand in the order of their rows.
    if not all(station.label.isdecimal() for station in scenario.stations):
        rank = {station.label: at for at, station in enumerate(scenario.stations)}
        scenario.rows.sort(key=lambda cells: rank.get(cells[column] if column < len(cells) else "", len(rank)))
    return "This is now today's line. Moves are counted from it."


def _column_for(scenario: Scenario, option: str, header: str) -> int:
    """It is added if there is none."""
    if option not in scenario.options and header in scenario.headers:
        scenario.options[option] = header
    if (column := scenario.column_of(option)) is None:
        column = len(scenario.headers)
        scenario.headers.append(free_header(header, scenario.headers))
        scenario.options[option] = scenario.headers[column]
    return column


def rename_station(scenario: Scenario, at: int, name: str) -> str:
    """It is the same station, so today's line has it under its new name too."""
    old = scenario.stations[at].label
    if not name or name in (station.label for station in scenario.stations):
        raise InputError("Each station needs a name of its own.")
    scenario.stations[at].label = name
    require_names_in_order([station.label for station in scenario.stations])
    if (column := scenario.column_of("station_column")) is not None:
        today = [_cell(scenario, row, column) for row in range(len(scenario.rows))]
        for row, label in enumerate(today):
            if label == old and name not in today:
                _set(scenario, row, column, name)
        for station in scenario.today:
            if station.label == old and name not in today:
                station.label = name
    return ""


def _id_column(scenario: Scenario) -> int:
    if (column := scenario.column_of("id_column")) is None:
        raise InputError("Give a column the role of the task ids first.")
    return column


def _ids(scenario: Scenario) -> list[str]:
    return [_cell(scenario, row, _id_column(scenario)) for row in range(len(scenario.rows))]


def _link_columns(scenario: Scenario) -> list[int]:
    """Those that an option names, and those that the reader knows by their headers."""
    columns = {scenario.column_of(option) for option in _LINK_OPTIONS}
    uses = {declared_options()[option].use for option in _LINK_OPTIONS}
    with suppress(InputError):
        columns |= {column for column, use in pose(scenario).uses if use in uses}
    return [column for column in columns if column is not None]


def _rewrite(scenario: Scenario, columns: list[int], task: str, instead: Callable[[str], list[str]]) -> list[str]:
    """Where a cell names the task, it gets what `instead` gives for that row's task. Returns those rows' tasks."""
    ids, changed = _ids(scenario), []
    index = Index(ids)
    for column in columns:
        for row, own in enumerate(ids):
            with suppress(ValueError):  # such a cell is already shown as a fault
                if task in (named := index.read(_cell(scenario, row, column))):
                    new = [each for old in named for each in (instead(own) if old == task else [old])]
                    _set(scenario, row, column, "; ".join(dict.fromkeys(new)))
                    changed.append(own)
    return changed


def _cell(scenario: Scenario, row: int, column: int) -> str:
    cells = scenario.rows[row]
    return cells[column].strip() if column < len(cells) else ""


def _set(scenario: Scenario, row: int, column: int, text: str) -> None:
    cells = scenario.rows[row]
    cells += [""] * (column + 1 - len(cells))
    cells[column] = text
