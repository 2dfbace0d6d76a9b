"""Precedence that is not in the task table: further down, on another sheet, or in another file."""

import os
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise, product

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import Fault
from alb_ext.formats.advice import ANY_ORDER, IN_ORDER, Ambiguous
from alb_ext.formats.cells import Sheet
from alb_ext.formats.draft import Draft
from alb_ext.formats.durations import rough_value
from alb_ext.formats.source import Source
from alb_ext.formats.tables.arcs import add_arcs, add_pairs, arc_columns, pair_column
from alb_ext.formats.tables.headers import find_tables, visible_tables
from alb_ext.formats.tables.layout import Layout, find_layout
from alb_ext.formats.tables.left_out import refuse_unread_text
from alb_ext.formats.tables.links import ROW_ORDER, Ids
from alb_ext.formats.tables.matrix import add_matrix, is_matrix
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.vocabulary import fold

Readings = Iterable[tuple[str, list[Sheet] | InputError]]
_SEQUENCE = (
    r"((op|operation|task|work|process|step) )?(seq|sequence|order|reihenfolge|secuencia|ordre)( no| nr| number)?"
)
_NO_PRECEDENCE = "if the rows are in working order, say --in-order"


def holds_arcs(table: Table, index: Index) -> bool:
    return is_matrix(table, index) or bool(arc_columns(table, index)) or pair_column(table, index) is not None


def other_tables(layout: Layout, sheets: Sequence[Sheet], arc_readings: Readings) -> list[Table]:
    if layout.options.arcs is not None:
        usable = [reading for _, reading in arc_readings if not isinstance(reading, InputError)]
        return [table for reading in usable for sheet in reading for table in find_tables(sheet)]
    own = layout.table.sheet
    if layout.links or layout.matrix:
        sheets = [sheet for sheet in sheets if sheet is not own]
    return [table for table in visible_tables(sheets) if (table.sheet, table.rows[0]) != (own, layout.table.rows[0])][
        :200
    ]


def with_ids_of_arcs(layout: Layout, others: Sequence[Table]) -> Layout:
    """Arcs may number the tasks by their rows, where the task table only names them."""
    if layout.guessed_links and any(holds_arcs(table, layout.ids.index) for table in others):
        return find_layout(layout.table, layout.given, has_arcs_elsewhere=True)  # stated arcs outweigh a guess
    if (
        layout.links
        or layout.options.id_column is not None
        or any(holds_arcs(table, layout.ids.index) for table in others)
    ):
        return layout
    by_row = Ids(layout.table, ROW_ORDER).index
    are_names = not any(task.isdecimal() for task in layout.ids.index.position)
    if are_names and any(holds_arcs(table, by_row) for table in others):
        return find_layout(layout.table, layout.given.changed(id_column="none"))
    return layout


def add_other_arcs(layout: Layout, others: Sequence[Table], index: Index, draft: Draft) -> None:
    options = layout.options
    if options.arcs is not None:
        file = options.arcs if isinstance(options.arcs, str | os.PathLike) else "arcs"
        if isinstance(options.arcs, Source):
            file = options.arcs.name
        holding = [table for table in others if holds_arcs(table, index)]
        if len(names := {table.sheet.name for table in holding if table.sheet.kind == "workbook"}) > 1:
            raise InputError(f"{file}: the arcs may be in {' or '.join(map(quote, sorted(names)))}; keep one of them")
        if (table := next(iter(holding), None)) is None:
            raise InputError([*draft.problems, f"{file}: no two columns in it name the tasks of {draft.source}"])
        _add(table, index, draft, layout, f"{file}, ")
        return
    if draft.arcs or layout.matrix or "format version" in layout.table.headers:
        return
    found = [] if options.predecessor_column == "none" else [table for table in others if holds_arcs(table, index)]
    if len(found) > 1:
        raise Ambiguous(
            f"the arcs may be in {' or '.join(quote(t.sheet.name) for t in found[:20])}; keep just one of them, or "
            "save it as a file of its own and give that with --arcs"
        )
    order_binds = options.layout != "bundles"
    if found:
        _add(found[0], index, draft, layout)
    elif not layout.links and options.predecessor_column != "none" and not options.in_order:
        refuse_unread_text(layout, draft.account, len(draft.tasks))
        if not _add_sequence(layout, draft) and order_binds:
            _refuse_if_unread(layout, others)
    if (
        order_binds
        and not draft.arcs
        and len(draft.tasks) > 1
        and not options.in_order
        and options.predecessor_column != "none"
    ):
        cause = "The file gives no precedence, so the tasks may go in any order"
        draft.cautions.append(Fault(f"{cause}; {_NO_PRECEDENCE}.", cause=f"{cause}.", remedies=(IN_ORDER, ANY_ORDER)))


def _add(table: Table, index: Index, draft: Draft, layout: Layout, file: str = "") -> None:
    if is_matrix(table, index):
        columns = add_matrix(table, table.rows, index, draft, layout.options.matrix)
        draft.account.use(table, table.rows, "arcs", dict.fromkeys(columns, "precedence matrix"))
    elif arc_columns(table, index):
        add_arcs(table, index, draft, layout.options, file)
    else:
        add_pairs(table, index, draft, file)


def _add_sequence(layout: Layout, draft: Draft) -> bool:
    """A column headed "Sequence" orders the tasks. Those with one number may go in any order among themselves."""
    table = layout.table
    columns = [column for column, header in enumerate(table.headers) if re.fullmatch(_SEQUENCE, fold(header))]
    if len(columns) != 1 or table.sheet.is_settled or columns[0] in table.ignored_by(layout.options):
        return False
    steps: dict[Fraction, list[tuple[str, int]]] = {}
    for (task, _), row in zip(draft.tasks, draft.task_rows, strict=True):
        if (step := rough_value(table.cell(row, columns[0]))) is None or step.denominator > 1:
            return False
        steps.setdefault(step, []).append((task, row))
    for earlier, later in pairwise(sorted(steps)):
        for (before, _), (after, row) in product(steps[earlier], steps[later]):
            draft.add_arc(before, after, partial(table.sheet.place, row, columns[0]))
    draft.account.tables[0].columns.setdefault(columns[0], "the working order")
    draft.reading.append(f"The working order is that of {table.name(columns[0])}; --predecessor-column none frees it.")
    return True


def _refuse_if_unread(layout: Layout, others: Sequence[Table]) -> None:
    """With no precedence found, whatever has not been explained might be it."""
    table = layout.table
    unread = [table.name(column) for column in layout.unexplained[:20]]
    unread += [
        f"the table in {each.sheet.place(each.rows[0])}"
        for each in others[:5]
        if len(each.rows) > 2 - (each.width > 1) - (each.header_row is not None)
    ]
    if layout.description is not None and table.roles[layout.description] is None:
        unread.append(table.name(layout.description))
    are_named = layout.ids.column != ROW_ORDER or layout.description is not None
    has_no_order = are_named and len(table.rows) > 1 and not table.sheet.is_settled and table.sheet.kind != "json"
    if unread or has_no_order or (table.roles[layout.time] is None and layout.times.kind == "times"):
        cause = f"no precedence was recognised{' in ' + ', '.join(unread) if unread else ''}"
        text = (
            f"{cause}. Name its column with --predecessor-column or --successor-column, or its file with --arcs; "
            f"{_NO_PRECEDENCE}; and if any order will do, say --predecessor-column none"
        )
        raise Ambiguous(Fault(text, cause=cause, remedies=(IN_ORDER, ANY_ORDER)))
