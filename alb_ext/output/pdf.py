"""A balance as a report: a summary with the chart, the details, and a sheet to hang at each station."""

from datetime import date

from alb_ext.model.balance import Balance, plan_in
from alb_ext.model.line import view
from alb_ext.model.result import Result
from alb_ext.model.stations import StationSummary, summaries_of
from alb_ext.output import figures, u_plan
from alb_ext.output.facts import (
    Column,
    cautions,
    changes,
    details,
    headline,
    people_left_out,
    proof,
    rule_columns,
    trade_off_columns,
    with_unit,
    work_line,
)
from alb_ext.output.paper import QUIET, ROOM_ACROSS, ROOM_DOWN, Paper
from alb_ext.output.pdf_sheets import Sheets
from alb_ext.output.style import styled

_MOST_SHEETS = 1000  # stations
_MOST_RULE_COLUMNS = 5
_MOST_IN_A_DIAGRAM = 100  # tasks
_CHART_ROWS_A_PAGE = 2
_FIRST_CHART_HEIGHT = 5  # inches
_MOST_BESIDE_THE_CHART = 700  # letters; after more, the chart gets a page of its own
_OTHER_FIGURES = {
    "current": "The line today",
    "precedence": "Precedence",
    "trade-off": "Trade-off",
    "moves": "How few moves each count needs",
    "convergence": "Convergence",
}


@styled()
def pdf_file(balance: Balance, result: Result | None) -> bytes:
    line = balance.line
    title = f"Line balance: {line.name}" if line.name else "Line balance"
    stations = summaries_of(line, plan_in(balance))
    pace = f"at a cycle time of {with_unit(balance.cycle_time, line.time_unit)}"
    stamp = view(line).origin.stamp or date.today().isoformat()
    paper = Paper(f"{title}, {pace}. {stamp}")
    paper.start(title, 22)
    _summary(paper, balance, result)
    _overview(paper, balance, stations)
    _figures(paper, balance, result, stations)
    if view(line).counts_moves and (steps := changes(balance)):
        paper.start("To carry out")
        paper.table([Column("Step", list(range(1, len(steps) + 1))), Column("What to do", steps)], 11)
    if len(stations) <= _MOST_SHEETS:
        Sheets(paper, balance, stations, ", ".join(filter(None, [line.name, stamp]))).add_all()
    return paper.to_pdf(title)


def _summary(paper: Paper, balance: Balance, result: Result | None) -> None:
    if result is not None:
        paper.paragraph(proof(result), 11)
    for caution in cautions(balance.line):
        paper.paragraph(caution, 9, "#9a4d00")
    for sentence in people_left_out(balance):
        paper.paragraph(sentence, 9)
    paper.tiles(headline(balance))
    chart, name = figures.chart_of(balance, has_title=False), figures.chart_name(balance.line)
    rows = chart.rows
    if sum(len(each) + 60 for each in [*cautions(balance.line), *people_left_out(balance)]) > _MOST_BESIDE_THE_CHART:
        paper.start(name)
    paper.figure(chart.draw(rows=rows[:1], height=_FIRST_CHART_HEIGHT))
    for first in range(1, len(rows), _CHART_ROWS_A_PAGE):
        paper.start(f"{name}, continued")
        part = rows[first : first + _CHART_ROWS_A_PAGE]
        share = (len(part) + 0.3) / (_CHART_ROWS_A_PAGE + 0.3)  # the legend takes about 0.3 of a row
        paper.figure(chart.draw(rows=part, height=share * ROOM_DOWN))


def _overview(paper: Paper, balance: Balance, stations: list[StationSummary]) -> None:
    line = balance.line
    paper.start("Stations")
    columns = [
        Column("Station", balance.station_labels),
        Column("Load", balance.loads),
        Column("Idle", balance.idle_times),
        *rule_columns(line, stations)[:_MOST_RULE_COLUMNS],
        Column("Tasks", [work_line(line, station) for station in stations]),
    ]
    paper.table(columns, 9)
    paper.paragraph(". ".join(f"{label}: {value}" for label, value in details(balance)) + ".", 8, QUIET)
    if line.notes:
        paper.paragraph(" ".join(line.notes), 8, QUIET)


def _figures(paper: Paper, balance: Balance, result: Result | None, stations: list[StationSummary]) -> None:
    """One that is too large for the page is left to the HTML page, which scrolls."""
    kinds = figures.kinds(balance, result)
    rows = u_plan.rows_of(stations) if "u" in kinds else []
    for first in range(0, len(rows), _CHART_ROWS_A_PAGE):
        paper.start("The U")
        paper.figure(u_plan.u_plan(balance.line, stations, rows=rows[first : first + _CHART_ROWS_A_PAGE]))
    for kind, heading in _OTHER_FIGURES.items():
        if kind not in kinds or (kind == "precedence" and len(balance.line) > _MOST_IN_A_DIAGRAM):
            continue
        figure = figures.draw(kind, balance, result)
        width, height = figure.get_size_inches()
        if width <= ROOM_ACROSS and height <= ROOM_DOWN:
            paper.start(heading)
            paper.figure(figure)
            if kind in ("trade-off", "moves") and result is not None:
                paper.table(trade_off_columns(result), 9)
