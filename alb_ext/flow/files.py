"""A simulation, or an order of launch, as a figure or a file."""

import json
import os
from io import BytesIO
from pathlib import Path
from typing import Any

from alb_ext.base.errors import InputError
from alb_ext.base.files import write_file
from alb_ext.base.seals import BLANK_SEAL, check_replaceable, sealed
from alb_ext.flow.results import Launch
from alb_ext.flow.words import Flow, account_of, flow_record
from alb_ext.formats.line_table import NOTES_HEADER, csv_text
from alb_ext.output.style import make_ready_to_print, styled, to_svg
from alb_ext.output.templates import render

_SUFFIXES = (".html", ".json", ".csv", ".svg", ".png", ".pdf")


def check_flow_target(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(_SUFFIXES)}")
    check_replaceable(path, "study of flow")


def save_flow(path: str | os.PathLike[str], flow: Flow) -> None:
    check_flow_target(target := Path(path))
    try:
        content = _content(flow, target.suffix.lower())
    except InputError as error:
        raise InputError(f"{target}: {error}") from None
    write_file(target, sealed(content, "study of flow"))


def plot_flow(flow: Flow, axes: Any) -> Any:
    from alb_ext.flow.charts import chart_of
    from alb_ext.output.canvas import drawn_for_the_user

    return drawn_for_the_user(lambda figure: chart_of(flow, figure), axes)


def _content(flow: Flow, suffix: str) -> bytes:
    if suffix == ".json":
        return json.dumps(flow_record(flow) | {"seal": BLANK_SEAL}).encode() + b"\n"
    if suffix == ".csv":
        return _table(flow).encode("utf-8-sig", "replace")
    from alb_ext.flow.charts import chart_of

    with styled():
        figure = chart_of(flow)
        if suffix == ".pdf":
            return _pdf(flow, figure)
        if suffix == ".png":
            make_ready_to_print(figure)
            figure.savefig(file := BytesIO(), dpi=150, format="png", metadata={"Software": BLANK_SEAL})
            return file.getvalue()
        text = to_svg(figure)
    if suffix == ".html":
        text = render("alb_ext.flow", "flow.html", account=account_of(flow), chart=text)
    return f"{text}\n<!-- {BLANK_SEAL} -->\n".encode(errors="replace")


def _table(flow: Flow) -> str:
    """Of an order, a row for each unit, which `alb simulate --order` reads. Of a simulation, one for each station."""
    rows: list[list[Any]]
    if isinstance(flow, Launch):
        header = ["Position", "Model", "Overload"]
        units = zip(flow.order, zip(*flow.overloads, strict=True), strict=True)
        rows = [[position, name, sum(overloads)] for position, (name, overloads) in enumerate(units, 1)]
    else:
        columns = account_of(flow).tables[0]
        header, rows = (
            [each.header for each in columns],
            list(map(list, zip(*(each.values for each in columns), strict=True))),
        )
    return csv_text([*header, NOTES_HEADER], [[*row, "" if at else BLANK_SEAL] for at, row in enumerate(rows)])


def _pdf(flow: Flow, figure: Any) -> bytes:
    from alb_ext.output.paper import Paper

    account = account_of(flow)
    paper = Paper(account.title)
    paper.start(account.title, 22)
    paper.tiles(account.measures)
    paper.figure(figure)
    paper.start("In detail")
    for sentence in account.sentences:
        paper.paragraph(sentence)
    for table in account.tables:
        paper.table(table, 9)
    return paper.to_pdf(account.title)
