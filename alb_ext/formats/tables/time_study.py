"""From the columns of times to each task's standard time: observed x rating x (1 + allowance) x frequency."""

import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from alb_ext.base.errors import InputError, quote
from alb_ext.base.times import exact, show
from alb_ext.formats.durations import is_time, rough_value
from alb_ext.formats.line_table import OPTIONS_HEADER
from alb_ext.formats.tables.named_times import named_times
from alb_ext.formats.tables.time_columns import CANNOT, Times
from alb_ext.formats.tables.times import BLANKS, TaskRows
from alb_ext.formats.tables.vocabulary import unit_of
from alb_ext.model.mix import Model, mean_times

_MOST_SPREAD = 3  # times the median of a task's other timings


class _Factor(NamedTuple):
    words: str
    values: list[Fraction]
    is_added: bool = False  # an allowance that is a time


def _factors(tasks: TaskRows, times: Times) -> list[_Factor]:
    return [_factor(tasks, name, column) for name, column in times.factors.items()] + _common_allowance(tasks)


def _scaled(values: list[Fraction], factors: list[_Factor]) -> list[Fraction]:
    for factor in factors:
        pairs = zip(values, factor.values, strict=True)
        if factor.is_added:
            values = [value + extra if value else value for value, extra in pairs]
        else:
            values = [value * scale for value, scale in pairs]
    return values


def person_times(tasks: TaskRows, column: int, columns: list[int], times: Times | None = None) -> list[Fraction | None]:
    """Those of one of the people's `columns`, with None for "cannot". With `times`, its factors are applied."""
    own = replace(tasks, blank_words=CANNOT)
    values = named_times(own, column, columns, f"the time of {quote(tasks.table.option_name(column))}")
    cells = own.cells(column)
    if OPTIONS_HEADER not in tasks.table.headers:  # 0 is "cannot" too, where someone needs time for the task
        for at in (at for at, value in enumerate(values) if cells[at] and not value):
            if any(rough_value(tasks.table.cell(tasks.rows[at], other)) for other in columns):
                cells[at] = ""
    values = _scaled(values, _factors(tasks, times) if times else [])
    return [value if cell else None for value, cell in zip(values, cells, strict=True)]


def _best_of_people(tasks: TaskRows, columns: list[int]) -> list[Fraction]:
    rows = zip(*(person_times(tasks, column, columns) for column in columns), strict=True)
    return [min((time for time in row if time is not None), default=Fraction(0)) for row in rows]


def standard_times(tasks: TaskRows, times: Times) -> list[Fraction]:
    def scaled(values: list[Fraction]) -> list[Fraction]:
        return _scaled(values, _factors(tasks, times))  # an allowance in seconds is read once the line has its unit

    if times.kind == "times":
        base = tasks.times(times.columns[0])
    elif times.kind == "people":
        base = _best_of_people(tasks, times.columns)
        tasks.draft.notes.append("There is no standard time, so efficiency is counted against each task's best.")
    elif times.kind == "models":
        base = _mixed(tasks, times.columns, scaled)
    else:
        base = _of_filled_cells(tasks, times)
    factors = _factors(tasks, times)
    standard = _scaled(base, factors)
    if tasks.ids and (factors or times.kind == "observations"):
        formula = "the mean of the observations" if times.kind == "observations" else "the time"
        example = show(base[0])
        for factor in factors:
            formula = f"({formula} + {factor.words})" if factor.is_added else f"{formula} x {factor.words}"
            number = show(factor.values[0])
            example = f"({example} + {number})" if factor.is_added else f"{example} x {number}"
        result = f" = {show(standard[0])}" if factors else ""
        tasks.draft.notes.append(f"Standard time = {formula}. For task {quote(tasks.ids[0])}: {example}{result}.")
    return standard


def _mixed(tasks: TaskRows, columns: list[int], scaled: Callable[[list[Fraction]], list[Fraction]]) -> list[Fraction]:
    """Adds the models to the draft, and returns each row's weighted mean."""
    by_row = []
    for column, share in zip(columns, tasks.options.model.values(), strict=True):
        name = tasks.table.option_name(column)
        times = named_times(tasks, column, columns, f"the time for {quote(name)}")
        by_row.append(Model(name, dict(enumerate(times)), share))
        tasks.draft.models.append(Model(name, dict(zip(tasks.ids, scaled(times), strict=True)), share))
    return [time for _, time in mean_times(by_row)]


def _of_filled_cells(tasks: TaskRows, times: Times) -> list[Fraction]:
    """The mean of a row's observations, the sum of its parts, or its one time, whose column is today's station."""
    columns = {column: tasks.times(column, blank_is_zero=True) for column in times.columns}
    found = []
    for at, row in enumerate(tasks.rows):
        filled = [column for column in columns if tasks.table.cell(row, column) not in BLANKS]
        if times.kind == "stations":
            filled = [column for column in filled if columns[column][at]] or filled[:1]
            if len(filled) > 1:
                tasks.complain(at, filled[1], "it has a time under more than one station")
            elif filled:
                tasks.draft.current_stations[tasks.ids[at]] = tasks.table.option_name(filled[0])
        if not filled:
            tasks.complain(at, times.columns[0], "the time is missing")
        if times.kind == "observations":
            _refuse_outliers(tasks, at, {column: columns[column][at] for column in filled})
        total = sum((columns[column][at] for column in filled), Fraction(0))
        found.append(total if times.kind == "parts" else total / max(len(filled), 1))
    return found


def _refuse_outliers(tasks: TaskRows, at: int, timings: dict[int, Fraction]) -> None:
    """A slip of the decimal point would be averaged in unseen."""
    if len(timings) < 3 or max(timings.values()) <= _MOST_SPREAD * min(timings.values()):
        return
    middle = median(timings.values())
    column = max(
        timings, key=lambda each: max(timings[each], middle) / (min(timings[each], middle) or Fraction(1, 10**9))
    )
    usual = median(value for other, value in timings.items() if other != column)
    if not usual / _MOST_SPREAD <= timings[column] <= usual * _MOST_SPREAD:
        problem = f"the timing {show(timings[column])} is far from the others, near {show(usual)}; mend or clear it"
        tasks.complain(at, column, problem)


def _factor(tasks: TaskRows, name: str, column: int) -> _Factor:
    """A column is in per cent if its cells say so, or if as plain factors its numbers would be absurd."""
    cells, header = tasks.cells(column), tasks.table.name(column)
    has_units = any(re.search(r"\d ?[^\W\d]", cell) and is_time(cell) for cell in cells[:50])
    if name == "allowance" and (has_units or unit_of(tasks.table.headers[column]) or "time" in header.lower()):
        return _Factor(header, tasks.times(column, "the allowance", blank_is_zero=True), is_added=True)
    values = [value for value, _ in tasks.numbers(column, f"the {name}", blank_is_zero=True, suffix="%")]
    given = [value for value, cell in zip(values, cells, strict=True) if cell not in BLANKS and not cell.endswith("%")]
    largest, is_marked = max(given, default=0), "%" in tasks.table.headers[column]
    is_factor = name == "allowance" and not is_marked and bool(given) and min(given) >= 1 and largest < 2
    in_per_cent = {
        "rating": largest > 3,
        "allowance": largest >= 1 and not is_factor,
        "frequency": is_marked and largest > 1,
    }[name]
    factors = []
    for value, cell in zip(values, cells, strict=True):
        value /= 100 if cell.endswith("%") or in_per_cent else 1
        if name == "allowance" and not is_factor:
            value += 1
        factors.append(Fraction(1) if cell in BLANKS else value)
    words = f"{header} / 100" if in_per_cent else header
    return _Factor(f"(1 + {words})" if name == "allowance" and not is_factor else words, factors)


def frequencies_in(tasks: TaskRows, column: int) -> dict[str, Fraction]:
    return dict(zip(tasks.ids, _factor(tasks, "frequency", column).values, strict=True))


def _common_allowance(tasks: TaskRows) -> list[_Factor]:
    given = tasks.options.allowance
    if given in (None, "none"):
        return []
    try:
        is_per_cent = isinstance(given, str) and given.strip().endswith("%")
        share = exact(given.strip()[:-1]) / 100 if is_per_cent else exact(given)
    except ValueError as error:
        raise InputError(f"--allowance {error}") from None
    if share >= 1 and not is_per_cent:
        raise InputError(f"--allowance is a share, such as 15% or 0.15, not {quote(given)}")
    return [_Factor(f"(1 + {show(100 * share)}%)", [1 + share] * len(tasks.ids))]
