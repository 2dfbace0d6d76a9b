"""From a file or a data frame to bytes, and from bytes to sheets."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from alb_ext.errors import InputError
from alb_ext.formats import delimited, json_tables, limits
from alb_ext.formats.cells import Sheet, to_cell
from alb_ext.formats.charsets import to_text

Reading = tuple[str, list[Sheet] | InputError]  # the format in words, and what it gives


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    limits.check(str(path), len(data), limits.FILE_BYTES, "bytes")
    if not data.strip():
        raise InputError(f"{path}: the file is empty")
    return data


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def readings(data: bytes, source: str, encoding: str | None) -> Iterator[Reading]:
    """Each way in which the bytes may be tables. Only text has more than one."""
    if is_workbook(data):
        from alb_ext.formats import workbook

        yield "a workbook", workbook.sheets(data, source)
        return
    text, encoding = to_text(data, source, encoding)
    if json_tables.recognises(text):
        yield "JSON", json_tables.sheets(json_tables.load(text, source), source)
        return
    for found in delimited.readings(text, source):
        if isinstance(found, InputError):
            yield "text", found
        else:
            yield f"text in {encoding}, split at {delimited.SEPARATORS.get(found.separator, found.separator)}", [found]


def frame_sheet(frame: Any, source: str) -> Sheet:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{source}: expected a pandas DataFrame, not {type(frame).__name__}")
    for amount, limit, noun in zip(
        (*frame.shape, frame.size),
        (limits.ROWS, limits.COLUMNS, limits.CELLS),
        ("rows", "columns", "cells"),
        strict=True,
    ):
        limits.check(source, amount, limit, noun)
    if frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index):
        frame = (
            frame.rename_axis(str(frame.index.name or "id")).reset_index(allow_duplicates=True)
            if frame.index.nlevels == 1
            else frame.reset_index()
        )
    header = [
        name.strip() if isinstance(name, str) and not name.startswith("Unnamed:") else "" for name in frame.columns
    ]
    columns = [frame.iloc[:, at].array for at in range(frame.shape[1])]  # one at a time, so that each keeps its type
    rows = [
        ["" if value is pd.NA or value is pd.NaT else to_cell(value) for value in row]
        for row in zip(*columns, strict=True)
    ]
    # A frame read from a sheet with a title has its true header further down.
    return Sheet("", [header, *rows], "frame", has_header=True if all(header) else None)
