"""XLSX, XLS and ODS, as their users see them."""

import io
import os
import pickle
import re
import subprocess
import sys
import zipfile
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from alb_ext.base.errors import InputError
from alb_ext.formats import limits
from alb_ext.formats.cells import Duration, HoursAndMinutes, Number, Sheet, Unreadable, to_cell, unmistakable
from alb_ext.formats.tables.vocabulary import UNITS, fold

_SECONDS = 60
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


def sheets(data: bytes, source: str) -> list[Sheet]:
    if data.startswith(b"PK"):
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                unpacked = sum(entry.file_size for entry in archive.infolist())
                is_binary = "xl/workbook.bin" in archive.namelist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
            raise InputError(f"{source}: the workbook is damaged or cut short") from None
        limits.check(source, unpacked, limits.UNPACKED_BYTES, "bytes when unpacked")
        if is_binary:
            raise InputError(f"{source}: in XLSB, alb cannot tell an error value from an empty cell; save it as XLSX")
    return [_sheet(*parts) for parts in _in_own_process(data, source)]


def _sheet(name: str, hidden: bool, values: list[list[object]], looks: dict[str, Any]) -> Sheet:
    rows = [["" if value == "" else to_cell(value) for value in row] for row in values]
    for (row, column), number_format in looks["formats"].items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = _as_shown(rows[row][column], number_format)
    for row, column in looks["unreadable"]:
        rows += ([] for _ in range(len(rows), min(row + 1, limits.ROWS)))
        if row < len(rows) and column < limits.COLUMNS:
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = Unreadable("#ERROR")
    return Sheet(
        name,
        rows,
        "workbook",
        hidden=hidden,
        merged=[each for each in looks["merged"] if each[1] > each[0]],
        hidden_rows=frozenset(looks["hidden_rows"]),
        hidden_columns=frozenset(looks["hidden_columns"]),
    )


def _as_shown(cell: str, number_format: str) -> str:
    """The cell, with the per cent sign or the unit that its format shows. Its digits are never rounded."""
    code, words = _parts_of(number_format)
    if isinstance(cell, Duration) and cell.endswith(":00") and "h" in code and "s" not in code:
        return HoursAndMinutes(cell.removesuffix(":00"))
    if isinstance(cell, Number) and "%" in code:
        return unmistakable(f"{(Decimal(cell) * 100).normalize():f}") + "%"
    if isinstance(cell, Number) and (words == "%" or fold(words) in UNITS):
        return f"{unmistakable(cell)} {words}"
    return cell


@lru_cache(256)
def _parts_of(number_format: str) -> tuple[str, str]:
    """The codes of a format for positive numbers, and the text that it prints as it stands."""
    first = number_format.split(";")[0]
    words = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(first))
    return _LITERAL.sub("", first).lower(), words.strip()


def _in_own_process(data: bytes, source: str) -> list[tuple[str, bool, list[list[object]], dict[str, Any]]]:
    script = Path(__file__).with_name("_workbook_process.py")
    command = [sys.executable, "-P", "-S", str(script), *map(str, (limits.ROWS, limits.COLUMNS, limits.CELLS))]
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"}
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, env=variables, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"{source}: the workbook could not be read within {_SECONDS} s") from None
    if done.returncode:
        report = done.stderr.decode(errors="replace").strip()
        if "memory" in report.lower() or "capacity overflow" in report:
            raise InputError(
                f"{source}: the workbook is damaged, or spans far more than the limit of {limits.CELLS:,} cells"
            )
        cause = report.rpartition("\n")[2].partition(": ")[2][:200]
        raise InputError(f"{source}: not a readable XLSX, XLS or ODS workbook ({cause or 'the reader failed'})")
    answer = pickle.loads(done.stdout)
    if isinstance(answer, tuple):
        limits.check(source, *answer)
    return list(answer)
