"""What to offer where several columns may hold the times. Each offer must be right for the columns at hand."""

import re
from fractions import Fraction
from itertools import groupby

from alb_ext.base.faults import Fault, Remedy
from alb_ext.base.text import shell_word
from alb_ext.formats.cells import letter
from alb_ext.formats.durations import is_time, rough_value
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.vocabulary import PEOPLE, words_of

_VARIANT = re.compile(r"\b(models?|variants?|products?|types?|styles?|modell|modelo)\b|\b[a-f]$")
_PART = re.compile(
    r"\b(machine|m "
    r"c|manual|hand|handling|walk\w*|n?va|value|waste)\b.*\b(sam|smv)\b|\b(manual|hand|walk\w*|n?va|waste)\b"
)
_MOST_NAMED = 20


def choice_of_times(table: Table, columns: list[int]) -> Fault:
    cause = f"the task times may be {' or '.join(map(table.name, columns[:_MOST_NAMED]))}"
    offers = ["choose one with --time-column"]
    remedies = [Remedy(f"Use {table.name(each)}", {"time_column": table.option_name(each)}) for each in columns[:8]]
    words = {column: words_of(table.headers[column]) for column in columns}
    variants = [table.option_name(column) for column in columns if _VARIANT.search(words[column])]
    if all(_PART.search(text) for text in words.values()):
        total = "+".join(map(letter, columns))
        offers.insert(0, f"if they are parts of one time, add them with --time-column {total}")
        remedies.insert(0, Remedy("Add them up", {"time_column": total}))
    elif sum(bool(re.search(PEOPLE, text)) for text in words.values()) > 1:
        people = [table.option_name(column) for column in columns if re.search(PEOPLE, words[column])]
        offers.append(f"if each is one person's, give --staff-times {shell_word(', '.join(people))}")
        remedies.insert(0, Remedy("Each is a person's", {"staff_times": people}))
    elif len(variants) > 1:
        shares = [f"{name}=1" for name in variants[:_MOST_NAMED]]
        flags = " ".join(f"--model {shell_word(share)}" for share in shares)
        offers.append(f"if they are variants, give each its share, as in {flags}")
        remedies.append(Remedy("They are variants", {"model": shares}))
    elif timings := _repeated_timings(table, columns):
        span = f"{table.option_name(timings[0])}..{table.option_name(timings[-1])}"
        offers.append(f"if they are repeated timings, take their mean with --observations {shell_word(span)}")
        remedies.append(Remedy("They are repeated timings", {"observations": span}))
    return Fault(f"{cause}; {'; or, '.join(offers)}", cause=cause, remedies=tuple(remedies))


def choice_of_parts(table: Table, parts: list[int]) -> Fault:
    names = [table.cell(table.rows[0], column) for column in parts]
    letters = [table.sheet.column_name(column) for column in parts]
    cause = (
        f"the time is split into {' and '.join(f'{name!r} ({at})' for name, at in zip(names, letters, strict=True))}"
    )
    text = f"{cause}; add them with --time-column {'+'.join(letters)}, or choose one with --time-column"
    return Fault(text, cause=cause, remedies=(Remedy("Add them up", {"time_column": "+".join(letters)}),))


def parts_of_time(table: Table, column: int) -> list[int]:
    """The columns that one header spans, where a second row of the header names each of them."""
    first, parts = table.rows[0], [column]
    for beside in range(column + 1, table.width):
        if table.headers[beside] or not any(map(is_time, table.cells(beside, table.sample))):
            break
        parts.append(beside)
    names = [table.cell(first, each) for each in parts]
    is_split = len(parts) > 1 and all(name and not is_time(name) for name in names) and not table.sheet.is_turned
    return parts if is_split else []


def _repeated_timings(table: Table, columns: list[int]) -> list[int]:
    """The longest run of neighbours whose headers differ only in a number, without a mean or a total at its end."""

    def stem(column: int) -> str | None:
        cells = list(filter(None, table.cells(column, table.sample)))
        is_timed = column in columns or (column > columns[0] and 2 * sum(map(is_time, cells)) > len(cells))
        return re.sub(r"\d+(st|nd|rd|th)?", "#", table.headers[column]) if is_timed else None

    runs = [list(run) for name, run in groupby(range(table.width), stem) if name is not None]
    run = max((run for run in runs if not set(run).isdisjoint(columns)), key=len, default=[])
    for end in range(2, len(run)):
        if _sums_up(table, run[:end], run[end]):
            return run[:end]
    return run if len(run) > 1 else []


def _sums_up(table: Table, columns: list[int], summary: int) -> bool:
    """Whether `summary` holds the total of these columns in every row, or their mean where they differ."""
    totals = means = compared = 0
    for row in table.sample[:50]:
        values = [value for column in columns if (value := rough_value(table.cell(row, column))) is not None]
        if values and (stated := rough_value(table.cell(row, summary))) is not None:
            total = sum(values, Fraction(0))
            compared += 1
            totals += abs(total - stated) <= stated / 200
            means += abs(total / len(values) - stated) <= stated / 200
    return compared > 2 and compared in (totals, means)
