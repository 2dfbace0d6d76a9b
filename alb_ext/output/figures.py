"""Which figures a balance has, and the image and PDF files made of them."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from alb_ext.base.arguments import choice
from alb_ext.base.text import printable
from alb_ext.model.arrangement import Arrangement
from alb_ext.model.balance import Balance, arrangement_of
from alb_ext.model.result import Result
from alb_ext.output import charts, diagram
from alb_ext.output.facts import measures, proof, stations_text, with_unit
from alb_ext.output.style import styled, to_svg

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
    return charts.yamazumi(line, arrangement_of(balance), balance.cycle_time, title, figure)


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


def _listing(balance: Balance, result: Result | None) -> Iterator[str]:
    line = balance.line
    yield from (line.name, "", *([proof(result), ""] if result else []))
    yield from (f"{label}: {value}" for label, value in measures(balance))
    for number, (tasks, load) in enumerate(zip(balance.stations, balance.loads, strict=True), 1):
        yield from ("", f"Station {number}, load {with_unit(load, line.time_unit)}")
        names = [f"{task} {line.descriptions.get(task, '')}".strip() for task in tasks]
        yield from names if line.descriptions else ["; ".join(names)]


@styled()
def write_pdf(path: Path, balance: Balance, result: Result | None) -> None:
    lines = [
        part
        for text in map(printable, _listing(balance, result))
        for part in textwrap.wrap(text, charts.letters_in(text, 100), subsequent_indent="    ", break_on_hyphens=False)
        or [""]
    ]
    with PdfPages(path) as pages:
        for kind in kinds(balance, result):
            pages.savefig(draw(kind, balance, result))
        for first in range(0, len(lines), _LINES_A_PAGE):
            page = Figure(figsize=(8.27, 11.69))
            page.text(0.08, 0.95, "\n".join(lines[first : first + _LINES_A_PAGE]), va="top", linespacing=1.3)
            pages.savefig(page)
