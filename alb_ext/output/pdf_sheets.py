"""The PDF's sheets, to hang at the line: one for each station, or for each operator of a schedule."""

from collections.abc import Sequence

from alb_ext.model.balance import Balance
from alb_ext.model.constraints import DistinctLimit
from alb_ext.model.line import Line, view
from alb_ext.model.stations import Lane, StationSummary, TimedWork
from alb_ext.output.facts import Column, operator_name, with_unit
from alb_ext.output.paper import Paper

_MOST_MODEL_COLUMNS = 4


def add_sheets(paper: Paper, balance: Balance, station: StationSummary) -> None:
    for lane in station.lanes:
        _operators_sheet(paper, balance, station, lane)
    if not station.lanes:
        _stations_sheet(paper, balance, station)


def _stations_sheet(paper: Paper, balance: Balance, station: StationSummary) -> None:
    line, unit = balance.line, balance.line.time_unit
    facts = [("Operators", str(station.operators)), *_times(station.load, station.operators * balance.cycle_time, unit)]
    if station.margin:
        facts.append(("Margin for variation", with_unit(float(f"{station.margin:.3g}"), unit)))
    _start(paper, f"Station {station.label}" + (f": {station.person}" if station.person else ""), facts, station)
    columns, bundle = _work_columns(line, station, station.work), view(line).bundle
    if bundle > 1:
        columns.append(Column(f"Units of each {bundle}", [work.units or bundle for work in station.work]))
    paper.table(columns, 11, fills_page=True)


def _operators_sheet(paper: Paper, balance: Balance, station: StationSummary, lane: Lane) -> None:
    line, unit = balance.line, balance.line.time_unit
    facts = _times(sum(work.time for work in lane.work), station.turns * balance.cycle_time, unit)
    name = f": {lane.person}" if lane.person else ""
    if view(line).works_side_by_side:
        name = f", {operator_name(lane)}"
    _start(paper, f"Station {station.label}{name}", facts, station)
    columns = [Column("Start", [work.start for work in lane.work]), *_work_columns(line, station, lane.work)]
    if any(lane.setups):
        columns.append(Column("Set-up after it", list(lane.setups)))
    if any(len(work.crew) > 1 for work in lane.work):
        others = [", ".join(name for name in work.crew if name != lane.operator) for work in lane.work]
        columns.append(Column("Together with operator", others))
    paper.table(columns, 11, fills_page=True)


def _times(load: float, capacity: float, unit: str) -> list[tuple[str, str]]:
    return [
        ("Work for each unit", with_unit(load, unit)),
        ("Time for each unit", with_unit(capacity, unit)),
        ("Busy", f"{load / (capacity or 1):.0%}"),
    ]


def _start(paper: Paper, title: str, facts: list[tuple[str, str]], station: StationSummary) -> None:
    paper.start(title, 30)
    paper.tiles(facts)
    for name, values in station.distinct.items():
        paper.paragraph(f"{name}: {', '.join(values) or 'none'}", 13)


def _work_columns(line: Line, station: StationSummary, work: Sequence[TimedWork]) -> list[Column]:
    fields, tasks = view(line), [each.task for each in work]
    columns = [Column("Task", tasks)]
    if line.descriptions:
        columns.append(Column("Description", [line.descriptions.get(task, "") for task in tasks]))
    if fields.is_u:
        columns.append(Column("Leg", ["return" if each.is_returning else "outward" for each in work]))
    for limit in fields.constraints_of(DistinctLimit)[:1]:
        columns.append(Column(limit.name, [limit.values.get(task, "") for task in tasks]))
    if 0 < len(line.models) <= _MOST_MODEL_COLUMNS:
        position = {task: at for at, task in enumerate(station.tasks)}
        by_model = station.model_times.items()
        return columns + [Column(name, [times[position[task]] for task in tasks]) for name, times in by_model]
    header = f"Time ({line.time_unit})" if line.time_unit else "Time"
    return [*columns, Column(header, [float(each.time) for each in work])]
