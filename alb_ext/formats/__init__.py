"""Reading lines. The format is detected by content, never by the file's name."""

import os
from pathlib import Path
from typing import Any

from alb_ext.base.errors import InputError, quote
from alb_ext.base.times import Time
from alb_ext.formats import alb, alwabp, in2, json_tables, project, source
from alb_ext.formats.draft import Draft
from alb_ext.formats.line_rules import rules_from, with_absences
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.pace import set_cycle_time
from alb_ext.formats.side_tables import SIDE_OPTIONS, with_side_tables
from alb_ext.formats.tables.choose import read_tables
from alb_ext.model.line import Line

_FOLDER = Path(__file__).parents[1] / "examples"
EXAMPLES = {
    "example": _FOLDER / "bicycle.csv",
    "example-sewing": _FOLDER / "shirt.csv",
    "example-u": _FOLDER / "pump.csv",
    "example-team": _FOLDER / "shirt-team.csv",
    "example-two-sided": _FOLDER / "van.csv",
}


def example() -> Line:
    """An invented bicycle line of 16 tasks, at a cycle time of 90 s."""
    return read(EXAMPLES["example"], 90)


def read(path: str | os.PathLike[str], cycle_time: Time | None = None, **options: Any) -> Line:
    """Read a line from an .alb, .IN2, CSV, text, JSON, XLSX, XLS or ODS file. Its `notes` say how it was read.

    `cycle_time`, or `demand` with `available`, overrides the file's own. The other options are those of the command,
    with underscores. Some settle what the file leaves open, such as `sheet` and `time_column`: see docs/formats.md.
    Others make rules, such as `max_operators` and `layout`: see docs/rules.md.
    """
    chosen = ReadOptions(**options)
    draft = read_draft(path, chosen)
    set_cycle_time(draft, cycle_time, chosen)
    return draft.build()


def read_draft(path: str | os.PathLike[str], options: ReadOptions, saved: ReadOptions | None = None) -> Draft:
    """`saved` holds the options that a balance was saved with. They count where `options` are silent."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {quote(path)}")
    draft = Draft(str(path), name=Path(path).stem)
    files = (path, options.arcs, *map(options.given.get, SIDE_OPTIONS))
    draft.files = [os.path.abspath(each) for each in files if isinstance(each, str | os.PathLike) and each != "none"]
    fill_draft(draft, source.load(path, options.encoding), options, saved or ReadOptions())
    return draft


def fill_draft(
    draft: Draft, file: source.Source, options: ReadOptions, saved: ReadOptions, may_open_files: bool = True
) -> None:
    """If this raises, the draft's account still shows how far the reading got."""
    if project.recognises(file.text):
        project.fill(draft, file.text, with_side_tables(options, [], None, may_open_files)[0])
        return
    reader = next((reader for reader in (alb, in2) if reader.recognises(file.text)), None)
    if reader is None and not options.names_a_table and alwabp.recognises(file.text):
        reader = alwabp
    if reader is in2 and in2.may_be_a_list(file.text) and (options.names_a_table or not in2.has_its_count(file.text)):
        reader = None
    if reader:
        options.refuse_table_options(draft.source)
        options = options.over(saved.without_table_options())
        draft.own_pace["efficiency"] = options.efficiency
        reader.parse(file.text, draft)
        own_types = set(map(type, draft.rules))  # a file's own sides say more than the option does
        added = [rule for rule in rules_from(options) if type(rule) not in own_types]
        draft.rules = with_absences([*draft.rules, *added], options)
    else:
        options = options.over(saved)
        if json_tables.recognises(file.text):
            options = options.over(json_tables.options_in(json_tables.load(file.text, file.name)))
        options, readings, unasked = with_side_tables(options, source.readings(file), file, may_open_files)
        side_tables = [options.given[name] for name in SIDE_OPTIONS if name in options.given]
        advice = [table.advice for table in side_tables if table.advice]
        try:
            read_tables(readings, arc_readings(options), draft, options)
        except InputError as error:
            is_theirs = any(f"sheet {table.sheet.name!r}" in str(error) for table in side_tables)
            raise InputError([*error.problems, *(advice if is_theirs else [])]) from None
        draft.advice += advice
        draft.reading += unasked


def arc_readings(options: ReadOptions) -> list[source.Reading]:
    if options.arcs is None:
        return []
    if isinstance(options.arcs, source.Source):
        return list(source.readings(options.arcs))
    if isinstance(options.arcs, str | os.PathLike):
        return list(source.readings(source.load(options.arcs, options.encoding)))
    return [("a data frame", [source.frame_sheet(options.arcs, "arcs")])]
