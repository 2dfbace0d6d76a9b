"""Which figures a balance has, and the image files made of them."""

from functools import partial
from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alb_ext.base.arguments import choice
from alb_ext.base.seals import BLANK_SEAL
from alb_ext.model.balance import Balance, plan_in
from alb_ext.model.line import Line, view
from alb_ext.model.result import Result
from alb_ext.model.settling import settled_today
from alb_ext.model.stations import summaries_of
from alb_ext.output import charts, diagram, diagram_layout, u_plan
from alb_ext.output.canvas import drawn_for_the_user
from alb_ext.output.facts import (
    count_noun,
    counted,
    export_notes,
    size_text,
)
from alb_ext.output.gantt import Gantt
from alb_ext.output.lettering import fitted
from alb_ext.output.style import make_ready_to_print, styled, to_svg
from alb_ext.output.yamazumi import Yamazumi


def kinds(balance: Balance, result: Result | None) -> list[str]:
    available = {
        "yamazumi": True,
        "u": view(balance.line).is_u and balance.station_count <= u_plan.MOST_STATIONS,
        "current": bool(view(balance.line).todays_plan),
        "precedence": diagram_layout.can_draw(balance.line),
        "trade-off": bool(result and result.trade_off),
        "moves": bool(result and len(result.move_trade_off) > 1),
        "convergence": bool(result and result.improvements),
        "trace": bool(result and result._trace),
    }
    return [kind for kind, present in available.items() if present]


def draw(kind: str, balance: Balance, result: Result | None, figure: Figure | None = None) -> Figure:
    line = balance.line
    choice("for this balance, the kind of figure", kind, kinds(balance, result))
    if kind == "precedence":
        return diagram.precedence(line, balance, figure)
    if kind == "trade-off" and result is not None:
        return charts.trade_off(result.trade_off, balance.operator_count, line.time_unit, count_noun(line), figure)
    if kind == "moves" and result is not None:
        return charts.moves(result.move_trade_off, count_noun(line), figure)
    if kind == "u":
        return u_plan.u_plan(line, summaries_of(line, plan_in(balance)), figure)
    if kind == "convergence" and result is not None:
        return charts.convergence(result.convergence, figure)
    if kind == "trace" and result is not None:
        return charts.trace(result._trace, figure)
    if kind == "current" and (current := settled_today(view(line))):
        title = f"Today: {counted(len(current), 'station')}"
        return (
            (Gantt if view(line).operator_names else Yamazumi)
            .of(line, current, balance.cycle_time, title=title)
            .draw(figure)
        )
    return chart_of(balance).draw(figure)


def chart_name(line: Line) -> str:
    return "Gantt chart" if view(line).operator_names else "Yamazumi chart"


def chart_of(balance: Balance, has_title: bool = True) -> Yamazumi | Gantt:
    """The figure of the kind "yamazumi". Stacked bars cannot show waiting, so a schedule gets a Gantt chart."""
    line = balance.line
    title = f"{line.name or 'Line'}: {size_text(balance)}, {balance.efficiency:.1%} efficient"
    came_from = {task: before for task, before, _ in balance.moves} if view(line).counts_moves else {}
    shown = title if has_title else ""
    cycle_time = line.cycle_time or balance.cycle_time  # an overloaded line runs at another than its own
    if view(line).operator_names:
        return Gantt.of(line, plan_in(balance), cycle_time, shown)
    return Yamazumi.of(line, plan_in(balance), cycle_time, title=shown, came_from=came_from)


def plot(kind: str, balance: Balance, result: Result | None, axes: Axes | None) -> Figure:
    kind = "yamazumi" if kind == "gantt" and view(balance.line).operator_names else kind
    choice("for this balance, the kind of figure", kind, kinds(balance, result))
    return drawn_for_the_user(partial(draw, kind, balance, result), axes)


def _add_footer(figure: Figure, notes: list[str]) -> None:
    """The figure grows downwards, and all that it holds keeps its size."""
    if not notes:
        return
    lines = [line for note in notes for line in fitted(note, 160, 2).splitlines()][:12]
    height, footer = figure.get_figheight(), 0.15 * len(lines) + 0.1
    share = footer / (height + footer)
    figure.set_figheight(height + footer)
    for axes in figure.axes:
        left, bottom, width, tall = axes.get_position().bounds
        axes.set_position((left, share + bottom * (1 - share), width, tall * (1 - share)))
    for legend in figure.legends:
        legend.set_bbox_to_anchor((0.5, share), figure.transFigure)
    figure.text(0.02, share, "\n".join(lines), size=8, va="top")


def _image(balance: Balance, result: Result | None) -> Figure:
    figure = draw("yamazumi", balance, result)
    _add_footer(figure, export_notes(balance.line))
    return figure


@styled()
def svg_file(balance: Balance, result: Result | None) -> bytes:
    return f"{to_svg(_image(balance, result))}<!-- {BLANK_SEAL} -->\n".encode()


@styled()
def png_file(balance: Balance, result: Result | None) -> bytes:
    make_ready_to_print(figure := _image(balance, result))
    figure.savefig(file := BytesIO(), dpi=150, format="png", metadata={"Software": BLANK_SEAL})
    return file.getvalue()
