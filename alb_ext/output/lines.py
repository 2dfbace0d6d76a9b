"""A line by itself, with no balance: as a data frame, a diagram, a file, and in a notebook."""

import json
import os
from io import BytesIO
from pathlib import Path
from typing import Any

from alb_ext.base.errors import InputError
from alb_ext.base.files import write_file
from alb_ext.base.seals import BLANK_SEAL, check_replaceable, sealed
from alb_ext.formats import alb
from alb_ext.formats.line_table import as_rows, line_columns, to_csv
from alb_ext.model.line import Line, view
from alb_ext.output import diagram_layout
from alb_ext.output.records import ids_as_given
from alb_ext.output.style import make_ready_to_print, styled, to_svg
from alb_ext.output.templates import render

_SUFFIXES = (".csv", ".xlsx", ".json", ".alb", ".svg", ".png", ".pdf")


def line_frame(line: Line) -> Any:
    from pandas import DataFrame

    columns = line_columns(line)
    headers = [
        header.partition(" (")[0] if header.startswith(("time (", "cycle time (")) else header for header in columns
    ]
    return DataFrame(as_rows(columns, line.tasks), columns=headers).assign(task=ids_as_given(line, line.tasks))


def line_html(line: Line) -> str:
    return render("alb_ext.output", "notebook_line.html", line=line, cautions=view(line).origin.cautions)


def plot_line(line: Line, ax: Any) -> Any:
    from alb_ext.output.canvas import drawn_for_the_user

    return drawn_for_the_user(lambda figure: _diagram(line, figure), ax)


def _diagram(line: Line, figure: Any = None) -> Any:
    from alb_ext.output.diagram import precedence

    if not diagram_layout.can_draw(line):
        raise InputError(
            f"a diagram has at most {diagram_layout.MOST_TASKS:,} tasks and {diagram_layout.MOST_ARCS:,} arcs"
        )
    return precedence(line, None, figure)


def save_line(path: str | os.PathLike[str], line: Line) -> None:
    target = Path(path)
    if target.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{target}: the name must end in one of {', '.join(_SUFFIXES)}")
    check_replaceable(target, "line")
    write_file(target, sealed(line_file(line, target.suffix.lower()), "line"))


def line_file(line: Line, suffix: str) -> bytes:
    """The content of a line's file, with a blank seal."""
    if suffix == ".csv":
        return to_csv(line, note=BLANK_SEAL).encode("utf-8-sig", "replace")
    if suffix == ".alb":
        if line.rules or line.models:
            raise InputError("an .alb file that alb writes holds no rules or models; save this line as .csv")
        return f"{alb.to_text(line)}{BLANK_SEAL}\n".encode()
    if suffix == ".json":
        columns = line_columns(line, note=BLANK_SEAL)
        return json.dumps([dict(zip(columns, row, strict=True)) for row in as_rows(columns, line.tasks)]).encode()
    if suffix == ".xlsx":
        from alb_ext.output.workbook import table_file

        columns = line_columns(line)
        return table_file([list(columns), *as_rows(columns, line.tasks)])
    with styled():
        if suffix == ".svg":
            return f"{to_svg(_diagram(line))}<!-- {BLANK_SEAL} -->\n".encode()
        metadata = {"Software" if suffix == ".png" else "Creator": BLANK_SEAL}
        make_ready_to_print(figure := _diagram(line))
        figure.savefig(file := BytesIO(), dpi=150, format=suffix[1:], metadata=metadata)
    return file.getvalue()
