"""Writing a balance to a file, in the format that its suffix names."""

import os
import warnings
from importlib import import_module
from pathlib import Path

from alb_ext.base.errors import InputError
from alb_ext.base.files import write_file
from alb_ext.base.seals import check_replaceable, sealed
from alb_ext.model.balance import Balance
from alb_ext.model.line import Line, view
from alb_ext.model.result import Result
from alb_ext.output.style import DRAWING

# Each gives the file's bytes, with a blank seal. They are imported on use, so that JSON does not wait for Matplotlib.
_FORMATS = {
    ".html": ("page", "html_file"),
    ".xlsx": ("workbook", "xlsx_file"),
    ".csv": ("records", "csv_file"),
    ".json": ("records", "json_file"),
    ".svg": ("figures", "svg_file"),
    ".png": ("figures", "png_file"),
    ".pdf": ("pdf", "pdf_file"),
}


def check_target(path: Path, line: Line) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: the name must end in one of {', '.join(_FORMATS)}")
    if os.path.exists(path) and any(
        os.path.exists(source) and path.samefile(source) for source in view(line).origin.files
    ):
        raise InputError(f"{path}: this is the input file, which is never overwritten; choose another name")
    check_replaceable(path, "balance")


def file_content(target: Path, balance: Balance, result: Result | None) -> bytes:
    module, name = _FORMATS[target.suffix.lower()]
    try:
        with DRAWING, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a format that needs the glyph has refused the file
            content = getattr(import_module(f"alb_ext.output.{module}"), name)(balance, result)
    except InputError as error:
        raise InputError(f"{target}: {error}") from None
    return sealed(content, "balance")


def save(path: str | os.PathLike[str], balance: Balance, result: Result | None) -> None:
    check_target(target := Path(path), balance.line)
    write_file(target, file_content(target, balance, result))
