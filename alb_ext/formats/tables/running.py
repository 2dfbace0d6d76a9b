"""The columns that only a simulation needs. A fault in one of them stops that, and not the balancing of the line."""

import re
from copy import copy
from dataclasses import replace
from fractions import Fraction

from alb_ext.base.errors import InputError
from alb_ext.formats.line_table import TAKE_RATE
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.times import TaskRows
from alb_ext.formats.tables.vocabulary import MTBF, MTTR, Role, words_of

_BY_ROLE = {Role.DEVIATION: "standard deviation", Role.VARIANCE: "variance"}
_BY_OPTION = {"deviation_column": "standard deviation", "variance_column": "variance"}


def keep_for_running(layout: Layout, tasks: TaskRows, unused: list[int]) -> None:
    """As `Origin.running` and `Origin.running_faults`."""
    kept, table = tasks.draft.kept, layout.table
    values, faults, found = dict(kept.get("running", {})), dict[str, str](), _columns(layout, unused)
    for name, columns in found.items():
        try:
            if len(columns) > 1:
                raise InputError(f"{tasks.draft.at('')}the {name} may be {' or '.join(map(table.name, columns))}")
            values[name] = _read(tasks, columns[0], name)
        except InputError as error:
            faults[name] = str(error)
    kept |= {"running": values, "running_faults": faults}
    if layout.options.confidence is None and layout.rules.by_option.keys() & _BY_OPTION.keys():
        tasks.draft.reading.append(
            "The deviations count in a simulation. For a balance to allow for them, give --confidence."
        )


def _columns(layout: Layout, unused: list[int]) -> dict[str, list[int]]:
    table, found = layout.table, dict[str, list[int]]()
    named = {name: list(own) for option, name in _BY_OPTION.items() if (own := layout.rules.by_option.get(option))}
    is_turned_off = "none" in (layout.options.deviation_column, layout.options.variance_column)
    for column in unused:
        words, role = words_of(table.headers[column]), table.roles[column]
        names = [name for name, pattern in (("MTBF", MTBF), ("MTTR", MTTR)) if re.search(pattern, words)]
        names += ["take rate"] * (table.headers[column] == TAKE_RATE)
        if role in _BY_ROLE and not (named or is_turned_off):
            names.append(_BY_ROLE[role])
        for name in names[:1]:
            found.setdefault(name, []).append(column)
    return found | named


def _read(tasks: TaskRows, column: int, name: str) -> dict[str, Fraction]:
    """Into a draft of its own, so that the line's gets neither its faults nor its unit."""
    draft = copy(tasks.draft)
    draft.problems, draft.time_unit = [], (unit := draft.time_unit or tasks.options.time_unit or "")
    own = replace(tasks, draft=draft)
    if name in ("variance", "take rate"):
        values = [value for value, _ in own.numbers(column, f"the {name}", blank_is_zero=True)]
    else:
        values = own.times(column, f"the {name}", blank_is_zero=True)
    if draft.time_unit != unit:
        draft.problems.append(
            f"{draft.at('')}{tasks.table.name(column)} has a unit, and the times none; give --time-unit"
        )
    if draft.problems:
        raise InputError(draft.problems)
    return {task: value for task, value in zip(tasks.ids, values, strict=True) if value}
