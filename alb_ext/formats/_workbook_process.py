"""Run as a script: workbook bytes on stdin, pickled sheets on stdout.

A small damaged workbook can make the Rust reader ask for gigabytes, which aborts the whole process. So it gets a
process of its own, with a cap on memory. This file imports nothing of alb, to start quickly.
"""

import contextlib
import gc
import io
import os
import pickle
import re
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice, product
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

Values = dict[str, list[list[Any]]]  # by sheet
Looks = dict[str, Any]  # of one sheet; see `_no_looks`
_MEMORY = 800_000_000
_EXTENDED_LIMITS, _LIMITS_PROCESS_MEMORY = 9, 0x100  # Windows' own numbers


def read(data: bytes, most_rows: int, most_columns: int, most_cells: int) -> Any:
    """A list of (name, hidden, rows, looks); or (amount, limit, noun) for a limit that is passed.

    calamine gives the values, and is quick enough to refuse a large file. It does not say how they are shown.
    """
    book, cells = CalamineWorkbook.from_filelike(io.BytesIO(data)), 0
    entries = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    values: Values = {}
    for entry in entries:
        sheet = book.get_sheet_by_name(entry.name)
        rows, columns = (end + 1 for end in sheet.end or (0, 0))
        cells += rows * columns
        for excess in ((rows, most_rows, "rows"), (columns, most_columns, "columns"), (cells, most_cells, "cells")):
            if excess[0] > excess[1]:
                return excess
        values[entry.name] = sheet.to_python(skip_empty_area=False)
    looks = dict(_looks(data, values))
    return [
        (entry.name, entry.visible != SheetVisibleEnum.Visible, values[entry.name], looks.get(entry.name, _no_looks()))
        for entry in entries
    ]


def _no_looks() -> Looks:
    """Rows and columns count from 0. A merged range is its first row, its last row and its column."""
    return {"unreadable": [], "formats": {}, "merged": [], "hidden_rows": [], "hidden_columns": []}


def _looks(data: bytes, values: Values) -> Iterator[tuple[str, Looks]]:
    if not data.startswith(b"PK"):
        return _of_xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        return _of_ods(archive.read("content.xml"), values)
    return _of_xlsx(data, archive, values)


def _of_xlsx(data: bytes, archive: zipfile.ZipFile, values: Values) -> Iterator[tuple[str, Looks]]:
    sys.modules["numpy"] = sys.modules["PIL"] = None  # type: ignore[assignment]  # openpyxl would load both for nothing
    os.environ["OPENPYXL_DEFUSEDXML"] = "False"  # twice as slow; the cap on this process's memory does its job
    import openpyxl
    from openpyxl.reader.excel import ExcelReader

    class WithoutTexts(ExcelReader):
        def read_strings(self) -> None:
            """calamine has read them, and they would take a third of the time."""
            self.shared_strings: dict[int, str] = defaultdict(str)

    reader = WithoutTexts(io.BytesIO(data), keep_links=False)
    reader.read()
    # XlsxWriter, and so pandas, stores 0 for every formula, and asks the spreadsheet to calculate when it opens.
    calculation = ElementTree.XML(archive.read("xl/workbook.xml")).find("{*}calcPr")
    zeros_are_stale = calculation is not None and calculation.get("fullCalcOnLoad") in ("1", "true")
    results = None
    for sheet in reader.wb.worksheets:
        looks, rows, blank_formulas = _no_looks(), values.get(sheet.title, []), set()
        for (row, column), cell in sheet._cells.items():  # `iter_rows` would make every empty cell too
            place = row - 1, column - 1
            value = rows[row - 1][column - 1] if row <= len(rows) and column <= len(rows[0]) else ""
            if cell.data_type == "e" or (cell.data_type == "f" and zeros_are_stale and value == 0):
                looks["unreadable"].append(place)
            elif cell.data_type == "f" and value == "":
                blank_formulas.add(place)
            elif not isinstance(value, str) and cell.has_style and cell.number_format != "General":
                looks["formats"][place] = cell.number_format
        if blank_formulas:  # one whose result is the empty text is rightly blank
            results = results or openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            results[sheet.title].reset_dimensions()
            stored = (cell for cells in results[sheet.title].iter_rows() for cell in cells)
            texts = {(cell.row - 1, cell.column - 1) for cell in stored if cell.data_type in ("s", "str")}
            looks["unreadable"] += blank_formulas - texts
        looks["merged"] = [(each.min_row - 1, each.max_row - 1, each.min_col - 1) for each in sheet.merged_cells.ranges]
        filters = [sheet.auto_filter, *(table.autoFilter for table in sheet.tables.values())]
        if not any(each is not None and each.filterColumn for each in filters):
            sizes = sheet.row_dimensions.items()
            looks["hidden_rows"] = [row - 1 for row, size in sizes if size.hidden and not size.outlineLevel]
        for size in sheet.column_dimensions.values():
            if size.hidden:
                looks["hidden_columns"] += range(size.min - 1, size.max)
        yield sheet.title, looks


def _of_xls(data: bytes) -> Iterator[tuple[str, Looks]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        ragged_rows=True,
        formatting_info=True,
        ignore_workbook_corruption=True,
    )
    filtered = {name.scope for name in book.name_map.get("_filterdatabase", [])}
    for sheet in book:
        looks = _no_looks()
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    looks["unreadable"].append((row, column))
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                    looks["formats"][row, column] = (style and style.format_str) or ""
        looks["merged"] = [(first, end - 1, column) for first, end, column, _ in sheet.merged_cells]
        if sheet.number not in filtered:
            sizes = sheet.rowinfo_map.items()
            looks["hidden_rows"] = [row for row, size in sizes if size.hidden and not size.outline_level]
        looks["hidden_columns"] = [column for column, size in sheet.colinfo_map.items() if size.hidden]
        yield sheet.name, looks


def _of_ods(content: bytes, values: Values) -> Iterator[tuple[str, Looks]]:
    """The libraries for ODS give this same tree of elements, and no more."""
    for sheet in ElementTree.XML(content).iterfind(".//{*}spreadsheet/{*}table"):
        looks, own = _no_looks(), values.get(_attribute(sheet, "name"), [])
        height, width = len(own), len(own[0]) if own else 0
        for columns, column in _spans(sheet.iterfind(".//{*}table-column"), "number-columns-repeated", width):
            if _attribute(column, "visibility") == "collapse":
                looks["hidden_columns"] += columns
        for rows, row in _spans(sheet.iterfind(".//{*}table-row"), "number-rows-repeated", height + 1):
            if _attribute(row, "visibility") == "collapse":
                looks["hidden_rows"] += rows
            for columns, cell in _spans(row, "number-columns-repeated", width + 1):
                kinds = {value for key, value in cell.items() if key.endswith("}value-type")}
                if "error" in kinds:
                    looks["unreadable"] += product(rows, columns)
                elif kinds & {"float", "percentage", "time"}:
                    looks["formats"] |= dict.fromkeys(product(rows, columns), _format_shown_by(cell))
                if (spanned := int(_attribute(cell, "number-rows-spanned") or 1)) > 1:
                    looks["merged"].append((rows.start, rows.start + spanned - 1, columns.start))
        yield _attribute(sheet, "name"), looks


def _format_shown_by(cell: ElementTree.Element) -> str:
    """As much of a number format as the cell's text shows: a per cent sign, or a word after the number."""
    shown = re.fullmatch(r"[-\d., ]+(\D+)", "".join(islice(cell.itertext(), 10)).strip())
    if _attribute(cell, "value-type") == "percentage":
        return "0%"
    return f'0"{shown[1]}"' if shown else ""


def _spans(
    elements: Iterable[ElementTree.Element], repeats: str, end: int
) -> Iterator[tuple[range, ElementTree.Element]]:
    """ODS writes a run of equal rows, or cells, once."""
    span = range(0)
    for element in elements:
        span = range(span.stop, min(span.stop + int(_attribute(element, repeats) or 1), end))
        yield span, element


def _attribute(element: ElementTree.Element, name: str) -> str:
    """The value of an attribute, in whichever namespace it is."""
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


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
    gc.disable()  # a third of the time would go to searching cells that all stay alive
    pickle.dump(read(sys.stdin.buffer.read(), *map(int, sys.argv[1:])), sys.stdout.buffer)
    sys.stdout.flush()
    os._exit(0)  # without freeing each cell first
