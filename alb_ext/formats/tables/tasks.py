"""From a table whose layout is known to tasks, times and arcs."""

import re

from alb_ext.base.errors import InputError, quote
from alb_ext.formats.cells import Date, Unreadable
from alb_ext.formats.draft import Draft
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.links import ROW_ORDER
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.rows import task_rows
from alb_ext.formats.tables.rules import add_rules, mixed_times
from alb_ext.formats.tables.times import TaskRows
from alb_ext.formats.tables.vocabulary import Role


def add_tasks(layout: Layout, draft: Draft) -> Index:
    table, sheet = layout.table, layout.table.sheet
    rows, skipped = task_rows(layout)
    by_order = layout.ids.column == ROW_ORDER
    ids = [str(number) for number in range(1, len(rows) + 1)] if by_order else table.cells(layout.ids.column, rows)
    if all(re.fullmatch(r"\d+\.0", task) for task in ids):  # as a data frame writes whole numbers
        ids = [task.removesuffix(".0") for task in ids]
    header = (
        "no header" if table.header_row is None else f"the header in {sheet.place(table.header_row).split(', ')[-1]}"
    )
    where = f"Sheet {quote(sheet.name)}" if sheet.kind == "workbook" else "The table"
    draft.notes.append(f"Columns: {layout}." if sheet.has_header else f"{where}, with {header}: {layout}.")
    if skipped:
        shown = [
            f"{sheet.place(row).split(', ')[-1]} {quote(next(filter(None, sheet.rows[row])))}" for row in skipped[:6]
        ]
        draft.notes.append(f"Not tasks: {', '.join(shown)}{', and more' if len(skipped) > 6 else ''}.")
    tasks = TaskRows(table, rows, list(map(str, ids)), draft, layout.options)
    times = mixed_times(tasks, layout.rules.models) if layout.rules.models else tasks.times(layout.time)
    for row, task, time in zip(rows, ids, times, strict=True):
        place = sheet.place(row, None if by_order else layout.ids.column)
        if isinstance(task, Unreadable | Date):
            draft.complain(
                place, f"the id is {'a date' if isinstance(task, Date) else 'an error'}; type it again, as text"
            )
        draft.add_task(str(task), time, place, sheet.place(row, layout.time))
        for column, values in ((layout.description, draft.descriptions), (layout.station, draft.current_stations)):
            if column is not None and table.cell(row, column) and task:
                values[task] = table.cell(row, column)
    _check_widths(layout, rows, draft)
    index = Index(ids)
    _add_links(layout, rows, ids, index, draft)
    add_rules(tasks, layout.rules, index)
    return index


def _check_widths(layout: Layout, rows: list[int], draft: Draft) -> None:
    """In a text file, a separator inside a value shifts the rest of its row."""
    table = layout.table
    if table.sheet.kind != "text" or table.header_row is None:
        return
    width = len(table.sheet.rows[table.header_row])
    for row in rows:
        extra = [column for column in range(width, len(table.sheet.rows[row])) if table.cell(row, column)]
        if any(column not in layout.links for column in extra):
            draft.complain(
                table.sheet.place(row),
                "the row has more cells than the header; put quotes round a value that holds the separator",
            )


def _add_links(layout: Layout, rows: list[int], ids: list[str], index: Index, draft: Draft) -> None:
    table = layout.table
    arcs: dict[Role, set[tuple[str, str]]] = {}
    for column, role in layout.links.items():
        cells, none_word = table.cells(column, rows), layout.ids.evidence(column).none_word
        index.learn_dashes(cells)
        if none_word:
            draft.notes.append(f"{quote(none_word)} is taken to mean no {role.name.lower()}.")
        for row, task, cell in zip(rows, ids, cells, strict=True):
            try:
                for other in [] if cell == none_word or not task else index.read(cell):
                    arc = (str(other), str(task)) if role is Role.PREDECESSORS else (str(task), str(other))
                    draft.add_arc(*arc, table.sheet.place(row, column))
                    arcs.setdefault(role, set()).add(arc)
            except InputError:
                raise
            except ValueError as error:
                draft.complain(table.sheet.place(row, column), f"task {quote(task)}: {error}")
    if len(arcs) == 2 and (differences := sorted(arcs[Role.PREDECESSORS] ^ arcs[Role.SUCCESSORS])):
        draft.complain(
            "", f"the predecessors and the successors disagree, first on {' -> '.join(map(quote, differences[0]))}; "
            "mend that, or choose with --predecessor-column or --successor-column",
        )  # fmt: skip
