"""Writing a balance to a file, in the format that its suffix names."""

import os
import warnings
from importlib import import_module
from pathlib import Path

from alb_ext.base.errors import InputError
from alb_ext.base.files import replacing
from alb_ext.model.balance import Balance
from alb_ext.model.line import Line, view
from alb_ext.model.result import Result
from alb_ext.output.style import DRAWING

# Imported on use, so that JSON and CSV do not wait for Matplotlib.
_WRITERS = {
    ".html": ("page", "write_page"),
    ".xlsx": ("workbook", "write_workbook"),
    ".csv": ("records", "write_csv"),
    ".json": ("records", "write_json"),
    ".svg": ("figures", "write_image"),
    ".png": ("figures", "write_image"),
    ".pdf": ("pdf", "write_pdf"),
}


def check_target(path: Path, line: Line) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: the name must end in one of {', '.join(_WRITERS)}")
    if os.path.isdir(path) or any(os.path.isfile(parent) for parent in path.parents):
        raise InputError(f"{path}: a file cannot be written there")
    if os.path.exists(path) and any(
        os.path.exists(source) and path.samefile(source) for source in view(line).origin.files
    ):
        raise InputError(f"{path}: this is the input file, which is never overwritten; choose another name")


def save(path: str | os.PathLike[str], balance: Balance, result: Result | None) -> None:
    target = Path(path)
    check_target(target, balance.line)
    module, name = _WRITERS[target.suffix.lower()]
    try:
        with replacing(target) as scratch, DRAWING, warnings.catch_warnings(record=True) as caught:
            getattr(import_module(f"alb_ext.output.{module}"), name)(scratch, balance, result)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{target}: {error}") from None
    if any("Glyph" in str(warning.message) for warning in caught):
        warnings.warn(
            f"{target}: no installed font has some of the letters; HTML and SVG do not need one", stacklevel=3
        )
