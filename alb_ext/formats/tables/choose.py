"""Choosing the task table among all that a file holds, and reading it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from alb_ext.base.errors import InputError, quote
from alb_ext.formats.cells import Sheet
from alb_ext.formats.draft import Draft
from alb_ext.formats.durations import is_time
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.tables.arcs import add_arcs, arc_columns
from alb_ext.formats.tables.facts import stated_cycle_time
from alb_ext.formats.tables.headers import find_tables, visible_tables
from alb_ext.formats.tables.layout import AmbiguousTimes, Layout, find_layout
from alb_ext.formats.tables.links import LINK_ROLES, Ambiguous, AmbiguousLinks
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.tasks import add_tasks
from alb_ext.formats.tables.vocabulary import Role
from alb_ext.model.validation import MAX_TASKS

Readings = Iterable[tuple[str, list[Sheet] | InputError]]
_TOO_MANY_ROWS = MAX_TASKS + 1000  # the rest may be notes


class _Rank(IntEnum):
    """How much a table looks like one of tasks."""

    NONE = 0
    NUMBERS = 1
    TIMES = 2  # under a known header
    SURE = 3  # times and precedence


@dataclass(frozen=True)
class _Candidate:
    table: Table
    layout: Layout | InputError
    rank: _Rank


def read_tables(readings: Readings, arc_readings: Readings, draft: Draft, options: ReadOptions) -> ReadOptions:
    """Returns the options, with those that the table has saved."""
    description, sheets, candidates = _best_reading(readings, draft, options)
    top = [candidate for candidate in candidates if candidate.rank == max(each.rank for each in candidates)]
    top = [candidate for candidate in top if "format version" in candidate.table.headers] or top  # alb's own
    if top[0].rank is _Rank.NUMBERS:  # a table of arcs is also just numbers
        top = [c for c in top if not any(other is not c and _refers_to(c, other) for other in top[:20])] or top
    if len(top) > 1 and top[0].rank:
        names = [quote(name) for name in dict.fromkeys(candidate.table.sheet.name for candidate in top)]
        if len(names) > 1:
            raise InputError(
                f"{draft.at('')}there are task tables in {' and '.join(names[:20])}; choose one with --sheet"
            )
        places = " and ".join(candidate.table.sheet.place(candidate.table.rows[0]) for candidate in top[:20])
        raise InputError(f"{draft.at('')}there are several task tables, from {places}; give each its own sheet or file")
    table, layout = top[0].table, top[0].layout
    place = f"sheet {quote(table.sheet.name)}" if table.sheet.kind == "workbook" else ""
    if isinstance(layout, InputError):
        raise InputError(draft.at(place) + problem for problem in layout.problems)
    draft.notes.append(f"Format: {description}.")
    index = add_tasks(layout, draft)
    draft.stated_cycle_time = stated_cycle_time(
        [sheet for sheet in sheets if sheet is table.sheet or sheet.kind == "json"], (table.sheet, layout.time)
    )
    try:
        _add_other_arcs(layout, sheets, list(arc_readings), index, draft, options)
    except Ambiguous as error:
        raise InputError([*draft.problems, draft.at(place) + str(error)]) from None
    return layout.options


def _best_reading(readings: Readings, draft: Draft, options: ReadOptions) -> tuple[str, list[Sheet], list[_Candidate]]:
    best: tuple[tuple[int, bool, int], str, list[Sheet], list[_Candidate]] | None = None
    first_error = None
    for description, sheets in readings:
        if isinstance(sheets, InputError):
            if best is None and first_error is None:
                first_error = sheets
            continue
        by_spaces = any(sheet.separator.startswith(" ") for sheet in sheets)
        if by_spaces and (first_error or (best and best[0][0] >= _Rank.TIMES)):
            break
        tables = [table for sheet in _chosen(sheets, draft, options) for table in find_tables(sheet)]
        if candidates := [_judge(table, options) for table in tables[:200]]:
            score = max((c.rank, isinstance(c.layout, Layout), sum(map(bool, c.table.roles))) for c in candidates)
            if best is None or score > best[0]:
                best = score, description, sheets, candidates
            if score[:2] == (_Rank.SURE, True) or any(len(table.rows) > _TOO_MANY_ROWS for table in tables):
                break
    if first_error and (best is None or best[0][0] < _Rank.SURE):
        raise first_error
    if best is None:
        raise InputError(f"{draft.at('')}no table of tasks was found")
    return best[1:]


def _chosen(sheets: list[Sheet], draft: Draft, options: ReadOptions) -> list[Sheet]:
    if options.sheet is None:
        return [sheet for sheet in sheets if not sheet.hidden]
    wanted = str(options.sheet).strip()
    for found in (
        [sheet for sheet in sheets if sheet.name == wanted],
        [sheet for sheet in sheets if sheet.name.strip().casefold() == wanted.casefold()],
        [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted],
    ):
        if found:
            return found
    names = ", ".join(quote(sheet.name) for sheet in sheets[:30] if sheet.name) or "none, as it is not a workbook"
    raise InputError(f"{draft.at('')}there is no sheet {quote(wanted)}; its sheets are {names}")


def _judge(table: Table, options: ReadOptions) -> _Candidate:
    has_time = Role.TIME in table.roles or (Role.CYCLE_TIME in table.roles and len(table.rows) > 1)
    has_links = any(role in LINK_ROLES for role in table.roles)

    def rank(linked: bool) -> _Rank:
        return _Rank.SURE if linked else _Rank.TIMES if has_time else _Rank.NUMBERS

    if len(table.rows) > _TOO_MANY_ROWS:
        error = InputError(f"the table has more than {MAX_TASKS:,} tasks, which is the limit")
        return _Candidate(table, error, rank(has_links) if has_time else _Rank.NONE)
    if not has_time and not any(is_time(cell) for row in table.sample for cell in table.sheet.rows[row]):
        return _Candidate(table, InputError("no table of tasks was found, as no column holds times"), _Rank.NONE)
    try:
        layout = find_layout(table, options)
    except Ambiguous as error:
        has_room_for_links = isinstance(error, AmbiguousTimes) and table.width > 3 and not has_time
        return _Candidate(table, error, rank(has_links or isinstance(error, AmbiguousLinks) or has_room_for_links))
    except InputError as error:
        return _Candidate(table, error, _Rank.TIMES if has_time and has_links else _Rank.NONE)
    linked = any(table.roles[column] in LINK_ROLES or layout.ids.evidence(column).pairs for column in layout.links)
    return _Candidate(table, layout, rank(linked))


def _refers_to(candidate: _Candidate, other: _Candidate) -> bool:
    return isinstance(other.layout, Layout) and bool(arc_columns(candidate.table, other.layout.ids.index))


def _add_other_arcs(
    layout: Layout, sheets: Sequence[Sheet], arc_readings: Readings, index: Index, draft: Draft, options: ReadOptions
) -> None:
    if options.arcs is not None:
        file = options.arcs if isinstance(options.arcs, str) or hasattr(options.arcs, "__fspath__") else "arcs"
        for _, reading in arc_readings:
            tables = [] if isinstance(reading, InputError) else [t for sheet in reading for t in find_tables(sheet)]
            if found := [table for table in tables if arc_columns(table, index)]:
                add_arcs(found[0], index, draft, options, f"{file}, ")
                return
        raise InputError([*draft.problems, f"{file}: no two columns in it name the tasks of {draft.source}"])
    if draft.arcs or options.predecessor_column == "none":
        return
    own_place = layout.table.sheet, layout.table.rows[0]
    others = [table for table in visible_tables(sheets) if (table.sheet, table.rows[0]) != own_place]
    found = [table for table in others[:200] if arc_columns(table, index)]
    if len(found) > 1:
        raise Ambiguous(
            f"the arcs may be in {' or '.join(quote(t.sheet.name) for t in found[:20])}; give one with --arcs"
        )
    if found:
        add_arcs(found[0], index, draft, options)
    elif not layout.links:
        unread = [layout.table.name(column) for column in layout.unexplained[:20]]
        unread += [
            f"the table in {t.sheet.place(t.rows[0])}"
            for t in others[:5]
            if t.width > 1 and (len(t.rows) > 1 or t.header_row is not None)
        ]
        if layout.description is not None and layout.table.roles[layout.description] is None:
            unread.append(layout.table.name(layout.description))
        if unread or layout.table.roles[layout.time] is None:
            raise Ambiguous(
                f"no precedence was recognised{' in ' + ', '.join(unread) if unread else ''}. Name its column with "
                "--predecessor-column or --successor-column, or its file with --arcs; or say --predecessor-column none"
            )
    if not draft.arcs:
        draft.notes.append("The file gives no precedence, so the tasks may go in any order.")
