"""XLSX, XLS and ODS."""

import io
import os
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

from alb_ext.base.errors import InputError
from alb_ext.formats import limits
from alb_ext.formats.cells import Sheet, Unreadable, to_cell

_SECONDS = 30


def sheets(data: bytes, source: str) -> list[Sheet]:
    if data.startswith(b"PK"):
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                unpacked = sum(entry.file_size for entry in archive.infolist())
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
            raise InputError(f"{source}: the workbook is damaged or cut short") from None
        limits.check(source, unpacked, limits.UNPACKED_BYTES, "bytes when unpacked")
    found = []
    for name, hidden, values, unreadable in _in_own_process(data, source):
        rows = [["" if value == "" else to_cell(value) for value in row] for row in values]
        for row, column in unreadable:
            if 0 <= row < len(rows) and column < len(rows[row]):
                rows[row][column] = Unreadable("#ERROR")
        found.append(Sheet(name, rows, "workbook", hidden=hidden))
    return found


def _in_own_process(data: bytes, source: str) -> list[tuple[str, bool, list[list[object]], list[tuple[int, int]]]]:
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
