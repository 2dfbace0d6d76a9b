"""A balance as one self-contained page, and as a notebook shows it."""

from base64 import b64encode
from functools import partial
from typing import Any

from alb_ext.base.seals import BLANK_SEAL
from alb_ext.model.balance import Balance, plan_in
from alb_ext.model.checking import broken_rules
from alb_ext.model.line import view
from alb_ext.model.result import Result
from alb_ext.model.settling import settled_today
from alb_ext.model.stations import summaries_of
from alb_ext.output import diagram_layout, figures
from alb_ext.output.facts import (
    bottleneck_load,
    cautions,
    changes,
    count_noun,
    details,
    headline,
    operator_name,
    people_left_out,
    proof,
    rule_columns,
    trade_off_columns,
    with_unit,
    work_text,
)
from alb_ext.output.style import to_svg
from alb_ext.output.templates import render

_MOST_IN_A_NOTEBOOK = 50  # stations


def _values(balance: Balance, result: Result | None) -> dict[str, Any]:
    return {
        "line": balance.line,
        "balance": balance,
        "measures": headline(balance),
        "details": details(balance),
        "stamp": view(balance.line).origin.stamp,
        "cautions": cautions(balance.line),
        "proof": proof(result) if result else "",
        "time": lambda value: with_unit(value, ""),
    }


def html_file(balance: Balance, result: Result | None) -> bytes:
    line, current = balance.line, settled_today(view(balance.line))
    drawn = {kind: figures.draw(kind, balance, result) for kind in figures.kinds(balance, result) if kind != "trace"}
    stations = summaries_of(line, plan_in(balance))
    html = render(
        "alb_ext.output",
        "line.html",
        **_values(balance, result),
        figures={kind: to_svg(figure) for kind, figure in drawn.items()},
        wide_diagram="precedence" in drawn and drawn["precedence"].get_figwidth() > 14,
        diagram_limits=(diagram_layout.MOST_TASKS, diagram_layout.MOST_ARCS),
        stations=list(zip(stations, balance.idle_times, strict=True)),
        columns=[(column.header, column.is_number, column.texts) for column in rule_columns(line, stations)],
        chart_name=figures.chart_name(line),
        left_out=people_left_out(balance),
        work_text=partial(work_text, line),
        operator_name=operator_name,
        is_u=view(line).is_u,
        is_scheduled=any(station.lanes for station in stations),
        noun=count_noun(line),
        fullest=bottleneck_load(balance),
        changes=changes(balance) if view(line).counts_moves else None,
        trade_off=trade_off_columns(result) if result else [],
        current=current,
        current_cycle=current and max(station.span for station in summaries_of(line, current)),
        broken=broken_rules(view(line), current) if current else [],
        moves=balance.moves,
    )
    return f"{html}\n<!-- {BLANK_SEAL} -->\n".encode(errors="replace")


def notebook_html(balance: Balance, result: Result | None) -> str:
    chart = to_svg(figures.draw("yamazumi", balance, result)) if balance.station_count <= _MOST_IN_A_NOTEBOOK else ""
    return render(
        "alb_ext.output", "notebook.html", **_values(balance, result), chart=b64encode(chart.encode()).decode()
    )
