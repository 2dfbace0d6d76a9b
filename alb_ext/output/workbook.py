"""A balance as an XLSX workbook, with a native stacked chart."""

from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from alb_ext.base.errors import InputError
from alb_ext.base.text import printable
from alb_ext.model.balance import Balance
from alb_ext.model.result import Result
from alb_ext.output.facts import measures, proof
from alb_ext.output.records import task_table

_MOST_LAYERS = 100  # of the stack; a chart holds 255 series at most
_MOST_LABELS = 200


def write_workbook(path: Path, balance: Balance, result: Result | None) -> None:
    try:
        with Workbook(path, {"in_memory": True}) as book:
            facts = [*([[proof(result)]] if result else []), *map(list, measures(balance))]
            summary = _sheet(book, "Summary", [[balance.line.name or "Line balance"], *facts], (52, 14))
            header, rows = task_table(balance)
            _sheet(book, "Balance", [header, *rows], (9, 12, 34, 10, 18, 16, 16)).freeze_panes(1, 0)
            summary.insert_chart(len(facts) + 2, 0, _chart(book, balance))
            if result and result.trade_off:
                table = [
                    [row.stations, row.cycle_time, row.efficiency, "yes" if row.optimal else "no"]
                    for row in result.trade_off
                ]
                header = ["stations", "shortest cycle", "efficiency", "proven"]
                sheet = _sheet(book, "Trade-off", [header, *table], (16,) * 4)
                sheet.set_column(2, 2, 16, book.add_format({"align": "left", "num_format": "0.0%"}))
    except FileCreateError as error:
        raise error.args[0] from None


def _sheet(book: Any, name: str, rows: list[list[Any]], widths: tuple[int, ...]) -> Any:
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True})
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    left = book.add_format({"align": "left"})  # or a station's number would run into the id beside it
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width, left)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell != "":  # write_string never makes a formula or a link of its text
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


def _chart(book: Any, balance: Balance) -> Any:
    line, stations, count = balance.line, balance.stations, balance.station_count
    layers, labelled = min(max(map(len, stations)), _MOST_LAYERS), len(line) <= _MOST_LABELS
    rows: list[list[Any]] = [["station", "limit", *(f"layer {at + 1}" for at in range(layers))]]
    for number, tasks in enumerate(stations, 1):
        times = [line.times[task] for task in tasks]
        stack = [*times[: layers - 1], sum(times[layers - 1 :])] if len(times) > layers else times
        rows.append([number, balance.cycle_time, *stack])
    _sheet(book, "Chart data", rows, ()).hide()

    def column(at: int) -> list[Any]:
        return ["Chart data", 1, at, count, at]

    chart = book.add_chart({"type": "column", "subtype": "stacked"})
    for layer in range(layers):
        names = [{"value": _label(tasks[layer])} if layer < len(tasks) else {"delete": True} for tasks in stations]
        style = {"fill": {"color": ("#9DBBDD", "#CFDEEE")[layer % 2]}, "border": {"color": "white"}, "gap": 30}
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
    chart.set_y_axis(
        {"name": f"Time ({line.time_unit})" if line.time_unit else "Time", "major_gridlines": {"visible": False}}
    )
    chart.set_size({"width": min(max(760, 24 * count), 4000), "height": 440})
    return chart
