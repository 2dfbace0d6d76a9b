"""Choosing the task table among all that a file holds, and reading it."""

import re
from collections import Counter
from dataclasses import dataclass
from enum import IntEnum

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import Fault, Remedy, fault_at
from alb_ext.formats.advice import OWN_SYNTAX, SIMPLEST, Ambiguous, as_flags
from alb_ext.formats.cells import Sheet
from alb_ext.formats.draft import Draft
from alb_ext.formats.durations import is_time
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.tables.elsewhere import Readings, add_other_arcs, holds_arcs, other_tables, with_ids_of_arcs
from alb_ext.formats.tables.facts import stated_cycle_time
from alb_ext.formats.tables.headers import find_tables, upright
from alb_ext.formats.tables.layout import Layout, find_layout
from alb_ext.formats.tables.left_out import OwnSyntax, refuse_lists_of_tasks, refuse_unread_text
from alb_ext.formats.tables.links import LINK_ROLES, ROW_ORDER, AmbiguousLinks, Ids
from alb_ext.formats.tables.matrix import own_matrix
from alb_ext.formats.tables.model_sheets import as_models, joined_models
from alb_ext.formats.tables.stated import is_settled
from alb_ext.formats.tables.table import Table, filled
from alb_ext.formats.tables.tasks import add_tasks
from alb_ext.formats.tables.time_columns import AmbiguousTimes
from alb_ext.formats.tables.vocabulary import RATE, Role, fold, role_of
from alb_ext.model.validation import MAX_TASKS

_FACT_ROWS = 4
_FEWEST_RIVAL_ROWS = 3  # with times, for another table to be taken for a line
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


def read_tables(readings: Readings, arc_readings: Readings, draft: Draft, options: ReadOptions) -> None:
    readings, options = joined_models(readings, options, draft)
    description, sheets, candidates = _best_reading(readings, draft, options)
    draft.account.sheets = list(sheets)
    chosen = _task_table(candidates, draft, options)
    table, layout = chosen.table, chosen.layout
    draft.table = table
    place = f"sheet {quote(table.sheet.name)}" if table.sheet.kind == "workbook" else ""
    is_homemade = table.header_row is None and table.sheet.separator.startswith(" ")
    if isinstance(layout, InputError):
        raise InputError(
            [
                *(fault_at(draft.at(place), problem) for problem in layout.problems),
                *_advice(table, is_homemade or not (chosen.rank or Role.TIME in table.roles)),
            ]
        )
    draft.notes.append(f"Format: {description}{', with the tasks across' if table.sheet.is_turned else ''}.")
    draft.advice = _advice(table, is_homemade)
    try:
        others = other_tables(layout, sheets, arc_readings)
        layout = with_ids_of_arcs(layout, others)
        layout, index = add_tasks(layout, draft)
        _find_cycle_time(layout, sheets, draft)
        add_other_arcs(layout, others, index, draft)
        if not is_settled(table):
            refuse_lists_of_tasks(layout, draft.task_rows, index)
        refuse_unread_text(layout, draft.account, len(draft.tasks))
    except OwnSyntax as error:
        raise InputError([fault_at(draft.at(place), error.problems[0]), *_advice(table, is_needed=True)]) from None
    except Ambiguous as error:
        raise InputError([*draft.problems, fault_at(draft.at(place), error.problems[0]), *draft.advice]) from None
    draft.layout = layout


def _advice(table: Table, is_needed: bool) -> list[str]:
    if not is_needed:
        return []
    first = ", ".join(map(quote, list(filter(None, table.sheet.rows[table.rows[0]]))[:8]))
    return [
        f"{OWN_SYNTAX}; its first row was split into {first}",
        *SIMPLEST,
    ]


def _task_table(candidates: list[_Candidate], draft: Draft, options: ReadOptions) -> _Candidate:
    """The likeliest, unless it has a plausible rival."""
    if len(own := [each for each in candidates if each.rank and "format version" in each.table.headers]) == 1:
        return own[0]  # alb wrote it
    candidates = [each for each in candidates if not (_is_a_fact(each.table) or _is_a_matrix(each.table))] or candidates
    top = [candidate for candidate in candidates if candidate.rank == max(each.rank for each in candidates)]
    # A table of arcs is also just numbers.
    top = [
        c for c in top if c.rank is _Rank.SURE or not any(other is not c and _refers_to(c, other) for other in top[:20])
    ] or top
    if len(top) == 1 and top[0].rank and (top[0].rank < _Rank.SURE or len(top[0].table.rows) < 3):
        larger = [each for each in candidates if each.rank and len(each.table.rows) > 2 * len(top[0].table.rows) + 1]
        top += [each for each in larger if not _refers_to(each, top[0])]
    if len(top) == 1 and top[0].rank:
        top += [each for each in candidates if each is not top[0] and _could_be_the_line(each, top[0], options)]
    if len(top) > 1 and top[0].rank:
        names = [quote(name) for name in dict.fromkeys(candidate.table.sheet.name for candidate in top)]
        if len(names) > 1:
            cause = f"there are task tables in {' and '.join(names[:20])}"
            sheets = dict.fromkeys(candidate.table.sheet.name for candidate in top[:20])
            remedies = tuple(Remedy(f"Read the sheet {quote(name)}", {"sheet": name}) for name in sheets)
            advice = "choose one with --sheet"
            if shares := as_models([candidate.layout for candidate in top]):
                advice += f"; or, if each is a model, give its share of the mix, as in {as_flags(shares)}"
                remedies += (Remedy("Each is a model", shares),)
            raise InputError(Fault(f"{draft.at('')}{cause}; {advice}", cause=cause, remedies=remedies))
        places = " and ".join(candidate.table.sheet.place(candidate.table.rows[0]) for candidate in top[:20])
        raise InputError(f"{draft.at('')}there are several task tables, from {places}; choose one with --rows")
    return top[0]


def _could_be_the_line(candidate: _Candidate, chosen: _Candidate, options: ReadOptions) -> bool:
    """Whether its headers name tasks and times, over enough rows. The options may suit it or not."""
    table = candidate.table
    is_chosen_by_rows = options.rows is not None and table.sheet is chosen.table.sheet
    if is_chosen_by_rows or table.sheet.kind == "json" or _refers_to(candidate, chosen):
        return False
    if table.headers == chosen.table.headers and any(table.headers):
        timed = chosen.layout.times.columns if isinstance(chosen.layout, Layout) else []
    elif {Role.ID, Role.DESCRIPTION}.intersection(table.roles):
        timed = [column for column, role in enumerate(table.roles) if role is Role.TIME]
    else:
        return False
    fewest = min(_FEWEST_RIVAL_ROWS, len(chosen.table.rows))
    return any(sum(map(is_time, table.cells(column, table.sample))) >= fewest for column in timed)


def _is_plainly_split(sheet: Sheet) -> bool:
    """Whether most rows have the same three or more cells, which no other separator need then be tried for."""
    widths = Counter(len(cells) for cells in sheet.rows[:1000] if filled(cells) > 2)
    rows = sum(map(any, sheet.rows[:1000]))
    share = 0.4 if sheet.separator == "\t" else 0.9  # a tab is never part of a cell, as a comma may be
    return sheet.separator.strip(" ") != "" and max(widths.values(), default=0) >= max(share * rows, 3)


def _is_a_matrix(table: Table) -> bool:
    matrix = own_matrix(table)
    return matrix is not None and len(matrix[1]) + 1 == sum(
        any(table.cells(each)) or each in matrix[1] for each in range(table.width)
    )


def _is_a_fact(table: Table) -> bool:
    """A sheet that only says what the cycle time is."""
    says_so = role_of(table.sheet.name) is Role.CYCLE_TIME or stated_cycle_time([table.sheet]) is not None
    return says_so and sum(map(any, table.sheet.rows[:100])) <= _FACT_ROWS and Role.PREDECESSORS not in table.roles


def _find_cycle_time(layout: Layout, sheets: list[Sheet], draft: Draft) -> None:
    own = layout.table.sheet
    near = [sheet for sheet in sheets if sheet is own or sheet.kind in ("json", "facts")]
    small = [sheet for sheet in sheets if sheet not in near and not sheet.hidden and len(sheet.rows) <= 3 * _FACT_ROWS]
    if "format version" in layout.table.headers:  # alb's other sheets tell of the cycle time that was reached
        small = []
    if stated := stated_cycle_time(near, (own, layout.time)) or stated_cycle_time(small):
        draft.stated_cycle_time = stated[:3]
        if stated.sheet is own and stated.row == layout.table.header_row:
            draft.account.tables[0].columns[stated.column] = "the cycle time"
        else:
            is_under = not any(map(is_time, stated.sheet.rows[stated.row])) and stated.sheet is not own
            draft.account.facts += [(stated.sheet, stated.row + below) for below in range(1 + is_under)]


def _best_reading(readings: Readings, draft: Draft, options: ReadOptions) -> tuple[str, list[Sheet], list[_Candidate]]:
    best: tuple[tuple[int, bool, int], str, list[Sheet], list[_Candidate]] | None = None
    first_error, is_plainly_split = None, False
    for description, sheets in readings:
        if isinstance(sheets, InputError):
            if best is None and first_error is None:
                first_error = sheets
            continue
        sheets = list(map(upright, sheets))
        by_spaces = any(sheet.separator.startswith(" ") for sheet in sheets)
        if by_spaces and (first_error or is_plainly_split or (best and best[0][0] >= _Rank.TIMES)):
            break
        tables = [table for sheet in _chosen(sheets, draft, options) for table in find_tables(sheet)]
        if candidates := [_judge(table, options) for table in _with_chosen_rows(tables, options)[:200]]:
            score = max((c.rank, isinstance(c.layout, Layout), sum(map(bool, c.table.roles))) for c in candidates)
            if best is None or score > best[0]:
                best = score, description, sheets, candidates
            if score[:2] == (_Rank.SURE, True) or any(len(table.rows) > _TOO_MANY_ROWS for table in tables):
                break
        plain = [sheet.separator for sheet in sheets if _is_plainly_split(sheet)]
        if candidates and "\t" in plain:
            break
        is_plainly_split = is_plainly_split or bool(candidates and plain)
    if first_error and (best is None or best[0][0] < _Rank.SURE):
        raise first_error
    if best is None:
        raise InputError([f"{draft.at('')}no table of tasks was found", *SIMPLEST])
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
    has_time = has_time or any(re.search(RATE, fold(header)) for header in table.headers[:100])
    has_links = any(role in LINK_ROLES for role in table.roles)

    def rank(linked: bool) -> _Rank:
        if linked:
            return _Rank.SURE
        return _Rank.TIMES if has_time else _Rank.NUMBERS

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
    linked = bool(layout.matrix) or any(
        table.roles[column] in LINK_ROLES or layout.ids.evidence(column).pairs for column in layout.links
    )
    return _Candidate(table, layout, rank(linked))


def _refers_to(candidate: _Candidate, other: _Candidate) -> bool:
    if not isinstance(other.layout, Layout):
        return False
    return any(
        holds_arcs(candidate.table, index) for index in (other.layout.ids.index, Ids(other.table, ROW_ORDER).index)
    )


def _with_chosen_rows(tables: list[Table], options: ReadOptions) -> list[Table]:
    """Of several tables on a sheet, --rows picks the one in which they start."""
    first = re.search(r"\d{1,9}", str(options.rows or ""))
    holding = [table for table in tables if first and first[0] in map(table.sheet.row_name, table.rows)]
    return holding or tables
