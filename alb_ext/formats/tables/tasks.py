"""From a table whose layout is known to tasks, times and arcs."""

import re
from functools import partial
from itertools import pairwise

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import fault_at
from alb_ext.formats.advice import doubt
from alb_ext.formats.cells import Date, Unreadable
from alb_ext.formats.declarations import TIME_SHAPING_OPTIONS
from alb_ext.formats.draft import Draft
from alb_ext.formats.durations import is_time
from alb_ext.formats.line_rules import rules_from, with_absences
from alb_ext.formats.line_table import is_a_plan
from alb_ext.formats.tables.columns import TableColumn
from alb_ext.formats.tables.facts import share_above
from alb_ext.formats.tables.frequencies import with_frequencies
from alb_ext.formats.tables.hints import hints
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.left_out import refuse_odd_tasks, rows_option
from alb_ext.formats.tables.links import ROW_ORDER
from alb_ext.formats.tables.matrix import add_matrix
from alb_ext.formats.tables.people import people_of, with_skill_column
from alb_ext.formats.tables.plans import Entry, plan_in_table, without_what_the_line_lacks
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.rows import task_rows
from alb_ext.formats.tables.rule_columns import BY_WORDS, with_saved_options
from alb_ext.formats.tables.running import keep_for_running
from alb_ext.formats.tables.setups import setups_of
from alb_ext.formats.tables.stated import is_settled, unasked
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.time_study import standard_times
from alb_ext.formats.tables.times import TaskRows
from alb_ext.formats.tables.vocabulary import ALLOWANCE, Role, is_remark, words_of
from alb_ext.model.plan import Plan
from alb_ext.model.rules.schedule import side_of
from alb_ext.model.view import LineView


def add_tasks(layout: Layout, draft: Draft) -> tuple[Layout, Index]:
    """The layout comes back with the column of skills, which only the skill table can show."""
    table, sheet = layout.table, layout.table.sheet
    rows, by_order = task_rows(layout), layout.ids.column == ROW_ORDER
    if rows and layout.options.rows is None and not is_settled(table):
        refuse_odd_tasks(layout, rows)
        _advise_on_untimed_rows(layout, rows, draft)
    draft.task_rows = rows
    draft.account.use(table, rows, "task", dict(layout.uses) | dict.fromkeys(layout.matrix, "precedence matrix"))
    cells = [str(number) for number in range(1, len(rows) + 1)] if by_order else table.cells(layout.ids.column, rows)
    if all(re.fullmatch(r"\d+\.0", task) for task in cells):  # as a data frame writes whole numbers
        cells = [task.removesuffix(".0") for task in cells]
    header = "no header"
    if table.header_row is not None:
        header = f"the header in {'column' if sheet.is_turned else 'row'} {sheet.row_name(table.header_row)}"
    where = f"Sheet {quote(sheet.name)}" if sheet.kind == "workbook" else "The table"
    draft.notes.append(f"Columns: {layout}." if sheet.has_header else f"{where}, with {header}: {layout}.")
    tasks = TaskRows(table, rows, list(map(str, cells)), draft, layout.options)
    for row, cell, time in zip(rows, cells, standard_times(tasks, layout.times), strict=True):
        place = partial(sheet.place, row, None if by_order else layout.ids.column)
        if isinstance(cell, Unreadable | Date):
            draft.complain(
                place(), f"the id is {'a date' if isinstance(cell, Date) else 'an error'}; type it again, as text"
            )
        draft.add_task(str(cell), time, place, partial(sheet.place, row, layout.time))
    for column, values in ((layout.description, draft.descriptions), (layout.station, draft.current_stations)):
        if column is not None:
            values.update(
                (task, text) for task, text in zip(tasks.ids, tasks.cells(column), strict=True) if task and text
            )
    index = Index(tasks.ids)
    if layout.colour is not None:
        draft.categories = table.option_name(layout.colour), TableColumn(tasks, index, layout.colour).labels()
    _check_spills(layout, tasks, index)
    _add_links(layout, tasks, index)
    if layout.matrix:
        add_matrix(table, rows, index, draft, layout.options.matrix)
    if layout.options.in_order:
        for (before, after), row in zip(pairwise(tasks.ids), rows[1:], strict=True):
            draft.add_arc(before, after, partial(sheet.place, row))
        draft.notes.append("Arcs: each task comes after the one in the row above.")
    layout = with_skill_column(layout, tasks, index)
    draft.account.tables[0].columns |= dict(layout.uses)
    columns = {
        option: [TableColumn(tasks, index, column, number) for column, number in own.items()]
        for option, own in layout.rules.by_option.items()
    }
    draft.rules += [*with_frequencies(rules_from(layout.options, columns), layout, tasks), *setups_of(tasks, index)]
    draft.rules += with_absences(people_of(layout, tasks, index), layout.options)
    draft.problems[:] = dict.fromkeys(draft.problems)  # people's times are read for the task's own too
    left_out = table.ignored_by(layout.options)
    unused = [column for column in draft.account.tables[0].unused_columns if column not in left_out]
    draft.hints += hints(table, rows, unused, index, layout.options)
    draft.can_number_rows = not (layout.links or layout.matrix or by_order or layout.options.arcs is not None)
    _use_stated(layout, draft)
    _add_todays_line(layout, tasks)
    _keep_for_saving(layout, tasks, unused)
    keep_for_running(layout, tasks, unused)
    return layout, index


def _add_todays_line(layout: Layout, tasks: TaskRows) -> None:
    """What the table says of it, beyond each task's station."""
    table, draft = layout.table, tasks.draft
    for column in layout.rules.by_option.get("current_side_column", ()):
        for task, side in TableColumn(tasks, Index(tasks.ids), column).parsed(side_of).items():
            if task in draft.current_stations and side != "E":
                draft.current_stations[task] += f" {side}"
    if is_a_plan(table.headers) and layout.station is not None and table.headers[layout.station] == "station":
        cells = zip(table.cells(layout.ids.column), table.cells(layout.station), table.rows, strict=True)
        entries = [Entry(str(task), str(station), row) for task, station, row in cells if task and station]

        def todays_plan(line: LineView) -> Plan:
            own = [entry for entry in entries if entry.task in line.index]
            return without_what_the_line_lacks(line, plan_in_table(table, line, own, draft.source)) if own else ()

        draft.todays_plan = todays_plan


def _keep_for_saving(layout: Layout, tasks: TaskRows, unused: list[int]) -> None:
    """The columns that only describe the tasks, and the options that shaped the times."""
    table, given = layout.table, layout.given.given
    columns = [column for column in [*unused, layout.colour] if column is not None and table.headers[column]]
    tasks.draft.kept["columns"] = tasks.draft.kept.get("columns", {}) | {
        table.headers[column]: dict(zip(tasks.ids, map(str, tasks.cells(column)), strict=True))
        for column in columns
        if table.roles[column] in (None, Role.OTHER, Role.DEVIATION, Role.VARIANCE)
        and not _is_todays(table.headers[column])
    }
    tasks.draft.kept["time_options"] = {
        name: list(map(str, given[name])) if isinstance(given[name], list) else str(given[name])
        for name in TIME_SHAPING_OPTIONS
        if name in given
    }


def _is_todays(header: str) -> bool:
    return any(re.search(BY_WORDS[name], words_of(header)) for name in ("operator_column", "current_side_column"))


def _use_stated(layout: Layout, draft: Draft) -> None:
    given, used = with_saved_options(layout.table, layout.given), layout.options
    draft.reading += unasked(given, used)
    if used.efficiency not in (None, "none"):
        draft.own_pace["efficiency"] = used.efficiency
    for name, label in (("efficiency", ".*efficiency"), ("allowance", ALLOWANCE)):
        if used.given.get(name) != given.given.get(name) and (above := share_above(layout.table, label)):
            draft.account.facts.append((layout.table.sheet, above[2]))


def _advise_on_untimed_rows(layout: Layout, rows: list[int], draft: Draft) -> None:
    timed = [row for row in rows if layout.time_cell(row)]
    if len(timed) in (0, len(rows)):
        return
    untimed = {layout.ids.of_row.get(row) for row in set(rows) - set(timed)}
    is_needed = any(named in untimed for column in layout.links for _, named in layout.ids.evidence(column).pairs)
    if not is_needed and (option := rows_option(layout.table.sheet, timed)):
        cause = "a row without a time may be no task, such as a heading or an end mark"
        draft.advice.append(fault_at(draft.at(""), doubt(cause, {"Leave such rows out": {"rows": option}}).problems[0]))


def _check_spills(layout: Layout, tasks: TaskRows, index: Index) -> None:
    """A list without quotes round it runs on into the next cell, and in a text file shifts the rest of its row."""
    table, remedy = layout.table, "put quotes round a value that holds the separator"
    width = (
        len(table.sheet.rows[table.header_row])
        if table.sheet.kind == "text" and table.header_row is not None
        else table.width
    )
    long_rows = [row for row in tasks.rows if len(table.sheet.rows[row]) > width]
    spilt = set()
    for column in (column for column in layout.links if column + 1 < table.width):
        if column + 1 in (*layout.links, *layout.rules.columns, layout.ids.column):
            continue
        cells = tasks.cells(column + 1)
        naming = {at for at, cell in enumerate(cells) if cell in index.position and table.cell(tasks.rows[at], column)}
        others = [cell for at, cell in enumerate(cells) if cell and at not in naming]
        is_odd = column + 1 != layout.station and _stand_out(
            table, column + 1, [cells[at] for at in naming], others, index
        )
        for at in sorted(naming):
            if is_odd or (2 * len(long_rows) < len(cells) and tasks.rows[at] in long_rows):
                spilt.add(tasks.rows[at])
                tasks.complain(
                    at,
                    column + 1,
                    f"its list of {layout.links[column].name.lower()} seems to spill into {table.name(column + 1)}, "
                    f"which holds the task {quote(cells[at])}; keep the list in one cell, and {remedy}",
                )
    for row in long_rows:
        extra = [column for column in range(width, len(table.sheet.rows[row])) if table.cell(row, column)]
        if row not in spilt and any(column not in layout.links for column in extra):
            tasks.draft.complain(table.sheet.place(row), f"the row has more cells than the header; {remedy}")


def _stand_out(table: Table, column: int, naming: list[str], others: list[str], index: Index) -> bool:
    """Whether the cells of a column that name tasks are out of place among its others."""
    if 2 * len(naming) > len(table.rows) or any(is_time(cell) or cell in index.position for cell in others):
        return False
    if table.roles[column] is None or is_remark(table.headers[column]):
        return True
    # Under a known header of its own, they are its values, unless all the others are plainly of another sort.
    return bool(others) and {_sort_of(cell) for cell in naming}.isdisjoint(map(_sort_of, others))


def _sort_of(cell: str) -> str:
    if cell.isdecimal():
        return "number"
    if any(map(str.isdigit, cell)):
        return re.sub(r"\d+", "9", cell)  # K4 is of a sort with K12, and not with press_2
    return "letters" if len(cell) <= 2 else "word"


def _add_links(layout: Layout, tasks: TaskRows, index: Index) -> None:
    table, draft = layout.table, tasks.draft
    arcs: dict[Role, set[tuple[str, str]]] = {}
    if guessed := layout.guessed_links:
        draft.guess = f"{' and '.join(map(table.name, guessed))} was taken for the precedence by its content"
    for column, role in layout.links.items():
        cells, none_word, first = tasks.cells(column), layout.ids.evidence(column).none_word, len(draft.arcs)
        index.learn_dashes(cells)
        if none_word:
            draft.notes.append(f"{quote(none_word)} is taken to mean no {role.name.lower()}.")
        for at, (row, task, cell) in enumerate(zip(tasks.rows, tasks.ids, cells, strict=True)):
            place = partial(table.sheet.place, row, column)
            try:
                for other in map(str, [] if cell == none_word or not task else index.read(cell)):
                    draft.add_arc(*((other, task) if role is Role.PREDECESSORS else (task, other)), place)
            except InputError:
                raise
            except ValueError as error:
                tasks.complain(at, column, str(error))
        if len(draft.arcs) > first:
            arcs.setdefault(role, set()).update(draft.arcs[first:])
    if len(arcs) == 2 and (differences := sorted(arcs[Role.PREDECESSORS] ^ arcs[Role.SUCCESSORS])):
        draft.complain(
            "",
            f"the predecessors and the successors disagree, first on {' -> '.join(map(quote, differences[0]))}; "
            "mend that, or choose with --predecessor-column or --successor-column",
        )
