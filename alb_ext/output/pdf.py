"""A balance as a report: a summary with the chart, the details, and a sheet to hang at each station."""

from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages

from alb_ext.model.balance import Balance, arrangement_of
from alb_ext.model.constraints import DistinctLimit
from alb_ext.model.line import view
from alb_ext.model.result import Result
from alb_ext.model.stations import Station, stations_of
from alb_ext.output import figures, u_plan
from alb_ext.output.facts import (
    Column,
    cautions,
    changes,
    details,
    headline,
    proof,
    rule_columns,
    trade_off_columns,
    with_unit,
)
from alb_ext.output.paper import QUIET, ROOM, Paper
from alb_ext.output.style import styled

_MOST_SHEETS = 1000  # stations
_MOST_RULE_COLUMNS = 6
_CHART_ROWS_A_PAGE = 2
_OTHER_FIGURES = {
    "current": "The line today",
    "precedence": "Precedence",
    "trade-off": "Trade-off",
    "moves": "How few moves each count needs",
    "convergence": "Convergence",
}


@styled()
def write_pdf(path: Path, balance: Balance, result: Result | None) -> None:
    line = balance.line
    title = f"Line balance: {line.name}" if line.name else "Line balance"
    stations = stations_of(line, arrangement_of(balance))
    with PdfPages(path, metadata={"Title": title[:200], "CreationDate": None}) as pages:
        paper = Paper(pages, f"{title}, at a cycle time of {with_unit(balance.cycle_time, line.time_unit)}")
        paper.start(title, 22)
        _summary(paper, balance, result)
        _overview(paper, balance, stations)
        _figures(paper, balance, result, stations)
        if view(line).is_rebalancing and (steps := changes(balance)):
            paper.start("To carry out")
            paper.table(
                ["Step", "What to do"], [-0.7, ROOM - 0.7], [[str(at), step] for at, step in enumerate(steps, 1)], 11
            )
        for station in stations if len(stations) <= _MOST_SHEETS else ():
            _sheet(paper, balance, station)
        paper.finish()


def _summary(paper: Paper, balance: Balance, result: Result | None) -> None:
    if result is not None:
        paper.paragraph(proof(result), 11)
    for caution in cautions(balance.line)[:4]:
        paper.paragraph(caution, 9, color="#9a4d00")
    paper.y += 0.08
    paper.tiles(headline(balance))
    chart = figures.yamazumi_of(balance, has_title=False)
    rows = chart.rows
    paper.make_room(3.2)
    paper.figure(chart.draw(rows=rows[:1], height=paper.left_over))
    for first in range(1, len(rows), _CHART_ROWS_A_PAGE):
        paper.start("Yamazumi chart, continued")
        part = rows[first : first + _CHART_ROWS_A_PAGE]
        paper.figure(chart.draw(rows=part, height=paper.left_over * (len(part) + 0.3) / (_CHART_ROWS_A_PAGE + 0.3)))


def _columns(paper: Paper, columns: list[Column], size: float) -> None:
    """The last takes the room that the others leave, if it is text."""
    widths = [-0.95 if column.is_number else 1.25 for column in columns]
    if not columns[-1].is_number:
        widths[-1] = ROOM - sum(map(abs, widths[:-1]))
    paper.table(
        [column.header for column in columns], widths, list(zip(*(each.texts for each in columns), strict=True)), size
    )


def _overview(paper: Paper, balance: Balance, stations: list[Station]) -> None:
    line = balance.line
    paper.start("Stations")
    tasks = [
        " | return: ".join(map(", ".join, [each.outward, *[each.back] * bool(each.back)])).lstrip(" |")
        for each in stations
    ]
    columns = [
        Column("Station", balance.station_labels),
        Column("Load", balance.loads),
        Column("Idle", balance.idle_times),
    ]
    _columns(paper, [*columns, *rule_columns(line, stations)[: _MOST_RULE_COLUMNS - 1], Column("Tasks", tasks)], 9)
    paper.y += 0.1
    paper.paragraph(". ".join(f"{label}: {value}" for label, value in details(balance)) + ".", 8, color=QUIET)
    if notes := [*line.notes, *cautions(line)[4:]]:
        paper.paragraph(" ".join(notes), 8, color=QUIET)


def _figures(paper: Paper, balance: Balance, result: Result | None, stations: list[Station]) -> None:
    """One that is too large for the page is left to the HTML page, which scrolls."""
    kinds = figures.kinds(balance, result)
    rows = u_plan.rows_of(stations) if "u" in kinds else []
    for first in range(0, len(rows), 2):
        paper.start("The U")
        paper.figure(u_plan.u_plan(balance.line, stations, rows=rows[first : first + 2]))
    for kind in (
        kind for kind in _OTHER_FIGURES if kind in kinds and (kind != "precedence" or len(balance.line) <= 100)
    ):
        figure = figures.draw(kind, balance, result)
        if figure.get_figwidth() <= ROOM + 0.8 and figure.get_figheight() <= 6.5:
            paper.start(_OTHER_FIGURES[kind])
            paper.figure(figure)
            if kind in ("trade-off", "moves") and result is not None:
                _columns(paper, trade_off_columns(result), 9)


def _sheet(paper: Paper, balance: Balance, station: Station) -> None:
    line, unit = balance.line, balance.line.time_unit
    paper.start(f"Station {station.label}", 30)
    capacity = station.operators * balance.cycle_time
    facts = [("Operators", str(station.operators)), ("Work for each unit", with_unit(station.load, unit))]
    facts += [("Time for each unit", with_unit(capacity, unit)), ("Busy", f"{station.load / (capacity or 1):.0%}")]
    paper.tiles(
        facts + [("Margin for variation", with_unit(float(f"{station.margin:.3g}"), unit))] * bool(station.margin)
    )
    for name, kinds in station.kinds.items():
        paper.paragraph(f"{name}: {', '.join(kinds) or 'none'}", 13)
    paper.y += 0.1
    tasks, is_large = station.tasks, len(station.tasks) <= 12
    extras = [("Leg", ["return" if task in station.back else "outward" for task in tasks])] * view(line).is_u
    extras += [
        (rule.name, [rule.values.get(task, "") for task in tasks])
        for rule in view(line).constraints_of(DistinctLimit)[:1]
    ]
    times = {model.name: model.times for model in line.models if len(line.models) <= 4} or {
        f"Time ({unit})" if unit else "Time": line.times
    }
    texts = {"Task": tasks}
    if line.descriptions:
        texts["Description"] = [line.descriptions.get(task, "") for task in tasks]
    room = ROOM - 1.3 * (len(extras) + len(times))
    id_width = min(max(map(len, tasks)) * 0.12 + 0.6, 0.4 * room) if line.descriptions else room
    columns = [
        *texts.items(),
        *extras,
        *((name, [with_unit(float(own.get(task, 0))) for task in tasks]) for name, own in times.items()),
    ]
    widths = [id_width, *[room - id_width] * bool(line.descriptions), *[1.3] * len(extras), *[-1.3] * len(times)]
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    paper.table([name for name, _ in columns], widths, rows, 14 if is_large else 10)
