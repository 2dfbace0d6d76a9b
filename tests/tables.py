"""The kettle line as a table, and ways to save a table."""

import csv
import io

import xlsxwriter

from tests.kettle import ARCS, TIMES

_WORK = "Place base|Fit plate|Fit stat|Clean body|Fit window|Join body|Wire up|Fit handle|Make lid|Hinge|Leak test|Box"
NAMES = dict(zip(TIMES, _WORK.split("|"), strict=True))
NUMBER = {task: number for number, task in enumerate(TIMES, 1)}


def rows(
    header=("task", "description", "time", "predecessors"), name=NUMBER.get, time=lambda t: t, join=",".join, none=""
):
    body = [
        [
            name(task),
            NAMES[task],
            time(TIMES[task]),
            join(before) if (before := [str(name(a)) for a, b in ARCS if b == task]) else none,
        ]
        for task in TIMES
    ]
    return [list(header), *body] if header else body


def text_of(table, separator=","):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(table)
    return buffer.getvalue()


def write_csv(folder, table, separator=",", encoding="utf-8", name="line.csv"):
    (folder / name).write_bytes((table if isinstance(table, str) else text_of(table, separator)).encode(encoding))
    return folder / name


def write_xlsx(folder, sheets, hidden=(), extra=lambda book: None):
    with xlsxwriter.Workbook(folder / "line.xlsx", {"default_date_format": "hh:mm:ss"}) as book:
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(table):
                sheet.write_row(at, 0, row)
            if name in hidden:
                sheet.hide()
        extra(book)
    return folder / "line.xlsx"


def assert_is_kettle(line, scale=1):
    letter = dict(zip(line.tasks, TIMES, strict=True))
    assert [round(time * scale, 6) for time in line.times.values()] == list(TIMES.values())
    assert {(letter[a], letter[b]) for a, b in line.precedence} == set(ARCS)
