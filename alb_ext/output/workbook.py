"""A balance as an XLSX workbook, with a native stacked chart."""

from io import BytesIO
from typing import Any
from zipfile import ZipFile

from xlsxwriter import Workbook

from alb_ext.base.errors import InputError
from alb_ext.base.seals import BLANK_SEAL
from alb_ext.base.text import printable
from alb_ext.model.balance import Balance, plan_in
from alb_ext.model.line import view
from alb_ext.model.plan import Plan
from alb_ext.model.result import Result
from alb_ext.model.settling import settled_today
from alb_ext.model.stations import summaries_of
from alb_ext.output.colours import colouring_of
from alb_ext.output.facts import (
    Column,
    Measure,
    cautions,
    changes,
    measures,
    operator_name,
    people_left_out,
    proof,
    rule_columns,
    running_measures,
    share,
    trade_off_columns,
    work_line,
)
from alb_ext.output.records import check_size, task_table

_MOST_LAYERS = 100  # of the stack; a chart holds 255 series at most
_MOST_LABELS = 200
_WAITING, _SETUP = "(waiting)", "(set-up)"


def xlsx_file(balance: Balance, result: Result | None) -> bytes:
    with Workbook(file := BytesIO(), {"in_memory": True}) as book:
        facts = [
            *([[proof(result)]] if result else []),
            *([text] for text in filter(None, [view(balance.line).origin.stamp])),
            *([text] for text in cautions(balance.line)),
            *map(list, measures(balance)),
            *([text] for text in people_left_out(balance)),
        ]
        if colouring := colouring_of(balance.line):
            facts += [[f"{colouring.column}: {each.label}", share(each.share)] for each in colouring.shares]
        summary = _sheet(book, "Summary", [[balance.line.name or "Line balance"], *facts], (52, 14))
        header, rows = task_table(balance)
        check_size(header, rows)
        _sheet(book, "Balance", [header, *rows], (9, 12, 34, 10, 18, *[16] * (len(header) - 5))).freeze_panes(1, 0)
        summary.insert_chart(len(facts) + 2, 0, _chart(book, balance))
        if today := settled_today(view(balance.line)):
            _sheet(book, "Before and after", _before_and_after(balance, today), (24, 14, 14))
        if not view(balance.line).is_simple or balance.line.models:
            _columns(book, "Stations", _station_columns(balance))
        if view(balance.line).counts_moves:
            _sheet(book, "To carry out", [["Step"], *([step] for step in changes(balance))], (90,))
        if result and (columns := trade_off_columns(result)):
            _columns(book, "Trade-off", columns)
    return _with_blank_seal(file)


def table_file(rows: list[list[Any]]) -> bytes:
    with Workbook(file := BytesIO(), {"in_memory": True}) as book:
        _sheet(book, "Tasks", rows, (16,) * len(rows[0])).freeze_panes(1, 0)
    return _with_blank_seal(file)


def _with_blank_seal(file: BytesIO) -> bytes:
    with ZipFile(file, "a") as archive:
        archive.comment = BLANK_SEAL.encode()
    return file.getvalue()


def _before_and_after(balance: Balance, today: Plan) -> list[list[Any]]:
    before, after = (running_measures(balance.line, each) for each in (today, plan_in(balance)))
    rows = [[label.partition(" (")[0], old, new] for (label, old), (_, new) in zip(before, after, strict=True)]
    return [["Measure", "Today", "This balance"], *rows]


def _station_columns(balance: Balance) -> list[Column]:
    stations = summaries_of(balance.line, plan_in(balance))
    legs = {"Work": [[work_line(balance.line, station)] for station in stations]}
    if view(balance.line).is_u:
        legs = {"Outward leg": [each.outward for each in stations], "Return leg": [each.back for each in stations]}
    return [
        Column("Station", balance.station_labels),
        Column("Load", balance.loads),
        *rule_columns(balance.line, stations),
        *(Column(name, [printable(", ".join(tasks), 30_000) for tasks in lists]) for name, lists in legs.items()),
    ]


def _columns(book: Any, name: str, columns: list[Column]) -> None:
    rows = [list(row) for row in zip(*([column.header, *column.values] for column in columns), strict=True)]
    widths = [min(max(map(len, [column.header, *column.texts])) + 3, 60) for column in columns]
    _sheet(book, name, rows, tuple(widths)).freeze_panes(1, 0)


def _sheet(book: Any, name: str, rows: list[list[Any]], widths: tuple[int, ...]) -> Any:
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True})
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    left = book.add_format({"align": "left"})  # or a station's number would run into the id beside it
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width, left)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, Measure):
                sheet.write_number(row, column, cell.number, book.add_format({"num_format": cell.excel_format}))
            elif cell != "":  # write_string never makes a formula or a link of its text
                write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                if write(row, column, _as_text(cell), None if row else bold):  # it would cut the text short
                    raise InputError(
                        f"row {row + 1} of {name} needs {len(cell):,} characters for its {rows[0][column]}, "
                        "which is more than a cell holds; save it as CSV or JSON"
                    )
    return sheet


def _as_text(cell: Any) -> Any:
    """XlsxWriter takes a string between <r> and </r> for ready-made XML. Readers trim the space that prevents it."""
    return f"{cell} " if isinstance(cell, str) and cell.startswith("<r>") else cell


def _label(task: str) -> str:
    """XlsxWriter takes a label like Sheet!A1 for a formula, unless an unseen space follows the mark."""
    return printable(task, 40).replace("!", "!\u200b")


def _bars(balance: Balance) -> list[tuple[str, list[tuple[str, float]]]]:
    """The name of each bar, and its layers: a task or a pause, with its time. A schedule's are by operator."""
    bars = []
    for station in summaries_of(balance.line, plan_in(balance)):
        for lane in station.lanes:
            layers, ready = [], 0.0
            for work, setup in zip(lane.work, lane.setups, strict=True):
                pauses = [(_WAITING, work.start - ready)] if work.start - ready > 1e-9 * station.span else []
                own = [*pauses, (work.task, work.time), *([(_SETUP, setup)] if setup else [])]
                layers += [(name, time / station.turns) for name, time in own]
                ready = work.start + work.time + setup
            bars.append((f"{station.label}, {operator_name(lane)}", layers))
        if not station.lanes:
            note = station.person or (f"×{station.operators}" if station.operators > 1 else "")
            layers = [(work.task, work.time / station.operators) for work in station.work]
            bars.append((f"{station.label} ({note})" if note else station.label, layers))
    return bars


def _chart(book: Any, balance: Balance) -> Any:
    line, bars = balance.line, _bars(balance)
    stations, count = [[task for task, _ in own] for _, own in bars], len(bars)
    layers, labelled = min(max(map(len, stations)), _MOST_LAYERS), len(line) <= _MOST_LABELS
    rows: list[list[Any]] = [["station", "limit", *(f"layer {at + 1}" for at in range(layers))]]
    for name, own in bars:
        times = [time for _, time in own]
        stack = [*times[: layers - 1], sum(times[layers - 1 :])] if len(times) > layers else times
        rows.append([name, balance.cycle_time, *stack])
    _sheet(book, "Chart data", rows, ()).hide()

    def column(at: int) -> list[Any]:
        return ["Chart data", 1, at, count, at]

    colouring, has_pauses = colouring_of(line), bool(balance.schedule)
    colours = {_WAITING: "#F1F3F6", _SETUP: "#F3D58A"} | (colouring.of_task if colouring else {})
    chart = book.add_chart({"type": "column", "subtype": "stacked"})
    for layer in range(layers):
        names = [{"value": _label(tasks[layer])} if layer < len(tasks) else {"delete": True} for tasks in stations]
        style: dict[str, Any] = {
            "fill": {"color": ("#9DBBDD", "#CFDEEE")[layer % 2]},
            "border": {"color": "white"},
            "gap": 30,
        }
        if colouring or has_pauses:
            fills = [colours.get(tasks[layer]) if layer < len(tasks) else None for tasks in stations]
            style["points"] = [fill and {"fill": {"color": fill}, "border": {"color": "white"}} for fill in fills]
        labels = {"data_labels": {"value": True, "custom": names}} if labelled else {}
        chart.add_series({"categories": column(0), "values": column(2 + layer), **style, **labels})
    limit = book.add_chart({"type": "line"})
    limit.add_series(
        {
            "name": "Cycle time",
            "categories": column(0),
            "values": column(1),
            "line": {"color": "#B3261E", "dash_type": "dash"},
        }
    )
    chart.combine(limit)
    chart.set_title({"name": "Yamazumi chart"})
    chart.set_legend({"position": "bottom", "delete_series": list(range(layers))})
    chart.set_x_axis({"name": "Station"})
    time = "Time for each operator" if balance.operator_count > count else "Time"
    chart.set_y_axis(
        {"name": f"{time} ({line.time_unit})" if line.time_unit else time, "major_gridlines": {"visible": False}}
    )
    chart.set_size({"width": min(max(760, 24 * count), 4000), "height": 440})
    return chart
