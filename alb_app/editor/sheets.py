"""Reads what the user dropped or pasted, and tells what became of each column."""

import base64
import re
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Base64Bytes, BaseModel

from alb_ext import InputError
from alb_ext.scenario_toolkit import Project, parse_project, scenario_of
from alb_ext.toolkit import (
    EXAMPLES,
    FILE_BYTES,
    Draft,
    ReadOptions,
    fill_draft,
    load_file,
    project,
    read_options,
    set_cycle_time,
    sheets_in,
    view,
)

_MOST_ROWS = 2000  # that are sent to be shown
Example = Literal["example", "example-sewing", "example-u"]
_EXAMPLE_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "example": ("90", {}),
    "example-sewing": ("0.5", {"max_operators": 3, "max_kinds": {"Machine": 1}}),
    "example-u": (
        "75",
        {"layout": "u", "confidence": "0.95", "peak": "1.25", "model": {"Basic (s)": 5, "Plus (s)": 3, "Pro (s)": 2}},
    ),
}


class Upload(BaseModel):
    name: str  # only ever shown
    data: Base64Bytes
    options: dict[str, str | int | bool | list[str] | dict[str, str | int]] = {}
    cycle_time: str = ""

    @classmethod
    def of(cls, file: Path) -> Self:
        if not file.exists() and str(file) in EXAMPLES:
            return cls.example(str(file))
        with file.open("rb") as opened:
            return cls(name=file.name, data=base64.b64encode(opened.read(FILE_BYTES + 1)))

    @classmethod
    def example(cls, name: str) -> Self:
        cycle_time, options = _EXAMPLE_OPTIONS[name]
        data = base64.b64encode(EXAMPLES[name].read_bytes())
        return cls(name=EXAMPLES[name].name, data=data, options=options, cycle_time=cycle_time)


def read_upload(upload: Upload) -> dict[str, Any]:
    if "arcs" in upload.options:
        raise InputError("the page cannot name a file")
    draft, found, sheets = Draft(upload.name, name=Path(upload.name).stem), {}, []
    with tempfile.NamedTemporaryFile() as scratch:
        scratch.write(upload.data)
        scratch.flush()
        try:
            file = load_file(scratch.name)._replace(name=upload.name)
            if project.recognises(file.text):
                return {"project": parse_project(file.text, upload.name), "problems": []}
            options = read_options(upload.options)
            try:
                fill_draft(draft, file, options, ReadOptions())
            except InputError:
                sheets = sheets_in(file)
                raise
            sheets = draft.account.sheets
            found = _project(draft, options, upload.cycle_time)
        except InputError as error:
            found = {"problems": [_problem(text.replace(scratch.name, upload.name)) for text in error.problems[:200]]}
    return {"upload": upload, "sheet": _shown(draft, sheets), "problems": [], **found}


def _project(draft: Draft, options: ReadOptions, cycle_time: str) -> dict[str, Any]:
    set_cycle_time(draft, cycle_time or None, options)
    cycle, draft.cycle_time = draft.cycle_time, None  # a task that is too long is for the editor to show
    line = draft.build()
    scenario = scenario_of(line, None if cycle is None else Fraction(cycle))
    cautions = view(line).origin.cautions
    return {"project": Project(name=line.name, scenarios=[scenario]), "notes": line.notes, "cautions": cautions}


def _problem(text: str) -> dict[str, str]:
    cell = re.search(r"\bcell ([A-Z]+\d+)", text)
    return {"text": text, "place": cell[1] if cell else ""}


def _shown(draft: Draft, sheets: list[Any]) -> dict[str, Any] | None:
    account = draft.account.tables[0] if draft.account.tables else None
    table = account.table if account else draft.table
    if (sheet := table.sheet if table else next(iter(sheets), None)) is None:
        return None
    rows = sheet.rows[:_MOST_ROWS]
    width = max(map(len, rows), default=0)
    return {
        "name": sheet.name,
        "names": [each.name for each in sheets if each.kind == "workbook"],
        "rows": rows,
        "numbers": [sheet.row_name(row) for row in range(len(rows))],
        "uses": [account.rows.get(row, "") if account else "task" for row in range(len(rows))],
        "roles": [account.columns.get(column, "") if account else "" for column in range(width)],
        "isWhole": len(rows) == len(sheet.rows) and len(sheets) <= 1,
    }
