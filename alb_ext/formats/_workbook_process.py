"""Run as a script: workbook bytes on stdin, pickled sheets on stdout.

A small damaged workbook can make the Rust reader ask for gigabytes, which aborts the whole process. So it gets a
process of its own, with a cap on memory. This file imports nothing of alb, to start quickly.
"""

import contextlib
import io
import pickle
import re
import sys
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice, product
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

Place = tuple[str, int, int]  # sheet, row and column
_MEMORY = 400_000_000
_EXTENDED_LIMITS, _LIMITS_PROCESS_MEMORY = 9, 0x100  # Windows' own numbers
_LINKS = "xl/_rels/workbook.xml.rels"
# An error value, or a formula that no spreadsheet has calculated yet. The reader shows both as empty cells.
_ERROR = re.compile(rb'<(?:\w+:)?c ([^<>]{0,200}t="e"[^<>]{0,200})>')
_UNCALCULATED = re.compile(
    rb"<c ([^<>]{1,200})><f(?:[^<>]{0,200}/>|[^<>]{0,200}>[^<]{0,9000}</f>)(?:<v ?/>|<v></v>)?</c>"
)
# XlsxWriter, and so pandas, stores 0 for every formula, and asks the spreadsheet to calculate them when it opens.
_STORED_ZERO = re.compile(rb"<c ([^<>]{1,200})><f(?:[^<>]{0,200}/>|[^<>]{0,200}>[^<]{0,9000}</f>)<v>0</v></c>")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def unreadable_cells(data: bytes) -> Iterator[Place]:
    if not data.startswith(b"PK"):
        yield from _in_xls(data)
        return
    with contextlib.suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(io.BytesIO(data)) as archive:
        yield from _in_ods(archive) if "content.xml" in archive.namelist() else _in_xlsx(archive)


def _in_xlsx(archive: zipfile.ZipFile) -> Iterator[Place]:
    links = {link.get("Id"): link.get("Target", "") for link in ElementTree.XML(archive.read(_LINKS))}
    book = archive.read("xl/workbook.xml")
    for sheet in ElementTree.XML(book).iterfind("{*}sheets/{*}sheet"):
        target = links[_attribute(sheet, "id")]
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        cells = _ERROR.findall(xml) if b't="e"' in xml else []
        cells += [cell for cell in (_UNCALCULATED.findall(xml) if b"<f" in xml else []) if b't="str"' not in cell]
        cells += _STORED_ZERO.findall(xml) if b"<f" in xml and _NEVER_CALCULATED.search(book) else []
        for match in filter(None, (re.search(rb'\br="([A-Z]{1,3})(\d+)"', cell) for cell in cells)):
            column = sum((code - 64) * 26**power for power, code in enumerate(reversed(match[1])))
            yield sheet.get("name", ""), int(match[2]) - 1, column - 1


def _in_ods(archive: zipfile.ZipFile) -> Iterator[Place]:
    xml = archive.read("content.xml")
    for sheet in ElementTree.XML(xml).iterfind(".//{*}spreadsheet/{*}table") if b'-type="error"' in xml else []:
        for rows, row in _spans(sheet.iterfind(".//{*}table-row"), "number-rows-repeated"):
            for columns, cell in _spans(row, "number-columns-repeated"):
                if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
                    yield from product([_attribute(sheet, "name")], rows, columns)


def _spans(elements: Iterable[ElementTree.Element], repeats: str) -> Iterator[tuple[range, ElementTree.Element]]:
    """ODS writes a run of equal rows, or cells, once."""
    span = range(0)
    for element in elements:
        span = range(span.stop, span.stop + int(_attribute(element, repeats) or 1))
        yield span, element


def _attribute(element: ElementTree.Element, name: str) -> str:
    """In whichever namespace."""
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


def _in_xls(data: bytes) -> Iterator[Place]:
    import xlrd

    for sheet in xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
    ):
        for row in range(sheet.nrows):
            kinds = sheet.row_types(row)
            yield from ((sheet.name, row, column) for column, kind in enumerate(kinds) if kind == xlrd.XL_CELL_ERROR)


def read(data: bytes, most_rows: int, most_columns: int, most_cells: int) -> Any:
    """A list of (name, hidden, rows, unreadable cells); or (amount, limit, noun) for a limit that is passed."""
    book, sheets, cells = CalamineWorkbook.from_filelike(io.BytesIO(data)), [], 0
    for entry in book.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(entry.name)
            rows, columns = (end + 1 for end in sheet.end or (0, 0))
            cells += rows * columns
            for excess in ((rows, most_rows, "rows"), (columns, most_columns, "columns"), (cells, most_cells, "cells")):
                if excess[0] > excess[1]:
                    return excess
            sheets.append(
                (entry.name, entry.visible != SheetVisibleEnum.Visible, sheet.to_python(skip_empty_area=False))
            )
    unreadable: dict[str, list[tuple[int, int]]] = {}
    for name, row, column in islice(unreadable_cells(data), most_cells):
        unreadable.setdefault(name, []).append((row, column))
    return [(*sheet, unreadable.get(sheet[0], [])) for sheet in sheets]


def cap_memory() -> None:
    if sys.platform == "win32":
        import ctypes

        # A job object holds the cap. Its JOBOBJECT_EXTENDED_LIMIT_INFORMATION is 18 words long.
        kernel, limits = ctypes.windll.kernel32, (ctypes.c_uint64 * 18)()
        limits[2], limits[14] = _LIMITS_PROCESS_MEMORY, _MEMORY
        job, this_process = ctypes.c_void_p(kernel.CreateJobObjectW(None, None)), ctypes.c_void_p(-1)
        kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, limits, ctypes.sizeof(limits))
        kernel.AssignProcessToJobObject(job, this_process)
    else:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # macOS has no such limit
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))


if __name__ == "__main__":
    cap_memory()
    pickle.dump(read(sys.stdin.buffer.read(), *map(int, sys.argv[1:])), sys.stdout.buffer)
