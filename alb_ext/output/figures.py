"""Which figures a balance has, and the image and PDF files made of them."""

from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from alb_ext._arguments import choice
from alb_ext.balance import Balance
from alb_ext.output import charts, diagram
from alb_ext.output.current import Arrangement
from alb_ext.output.facts import measures, proof, stations_text, with_unit
from alb_ext.output.style import styled, to_svg
from alb_ext.result import Result

_LINES_A_PAGE = 64


def kinds(balance: Balance, result: Result | None) -> list[str]:
    available = {
        "yamazumi": True,
        "current": bool(balance.line.current_stations),
        "precedence": diagram.can_draw(balance.line),
        "trade-off": bool(result and result.trade_off),
        "convergence": bool(result and result.improvements),
    }
    return [kind for kind, present in available.items() if present]


def draw(kind: str, balance: Balance, result: Result | None, figure: Figure | None = None) -> Figure:
    line = balance.line
    choice("for this balance, the kind of figure", kind, kinds(balance, result))
    if kind == "precedence":
        return diagram.precedence(balance, figure)
    if kind == "trade-off" and result is not None:
        return charts.trade_off(result.trade_off, balance.station_count, line.time_unit, figure)
    if kind == "convergence" and result is not None:
        return charts.convergence(result.convergence, figure)
    if kind == "current" and (current := Arrangement.current(line)):
        return charts.yamazumi(
            line, current, balance.cycle_time, f"Today: {stations_text(len(current.stations))}", figure
        )
    title = f"{line.name or 'Line'}: {stations_text(balance.station_count)}, {balance.efficiency:.1%} efficient"
    return charts.yamazumi(line, Arrangement.of(balance), balance.cycle_time, title, figure)


def plot(kind: str, balance: Balance, result: Result | None) -> Figure:
    """Through pyplot, so that notebooks and `pyplot.show()` display it."""
    from matplotlib import pyplot

    choice("for this balance, the kind of figure", kind, kinds(balance, result))
    with styled():
        return draw(kind, balance, result, pyplot.figure())


@styled()
def write_image(path: Path, balance: Balance, result: Result | None) -> None:
    figure = draw("yamazumi", balance, result)
    if path.suffix.lower() == ".svg":
        path.write_text(to_svg(figure), encoding="utf-8")
    else:
        figure.savefig(path, dpi=150, format="png")


@styled()
def write_pdf(path: Path, balance: Balance, result: Result | None) -> None:
    line = balance.line
    texts = [line.name, "", *([proof(result), ""] if result else []), *(f"{a}: {b}" for a, b in measures(balance))]
    for number, (tasks, load) in enumerate(zip(balance.stations, balance.loads, strict=True), 1):
        names = [f"{task} {line.descriptions.get(task, '')}".strip() for task in tasks]
        texts += ["", f"Station {number}, load {with_unit(load, line.time_unit)}"]
        texts += ["; ".join(names[at : at + 4]) for at in range(0, len(names), 4)]
    lines = [part for text in texts for part in charts.fitted(text, 100, 4).split("\n")]
    with PdfPages(path) as pages:
        for kind in kinds(balance, result):
            pages.savefig(draw(kind, balance, result))
        for first in range(0, len(lines), _LINES_A_PAGE):
            page = Figure(figsize=(8.27, 11.69))
            page.text(0.08, 0.95, "\n".join(lines[first : first + _LINES_A_PAGE]), va="top", linespacing=1.3)
            pages.savefig(page)
