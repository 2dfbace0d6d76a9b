"""What a table states in its headers and above them is used with no option. Where that is in doubt, alb stops.

Each function turns a statement into the option that a user would have given, so that there is one way to use it.
"""

import re
from collections.abc import Collection, Iterator
from typing import Any

from alb_ext.base.errors import quote
from alb_ext.formats.advice import as_flags, doubt
from alb_ext.formats.cells import letter
from alb_ext.formats.declarations import TIME_OPTIONS, declared_options
from alb_ext.formats.durations import is_time, rough_value
from alb_ext.formats.line_table import OPTIONS_HEADER
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.tables.facts import share_above
from alb_ext.formats.tables.headers import CYCLES
from alb_ext.formats.tables.rule_columns import BY_WORDS
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.time_columns import Times, numeric_share
from alb_ext.formats.tables.times import BLANKS
from alb_ext.formats.tables.vocabulary import ALLOWANCE, Role, fold, is_total, words_of
from alb_ext.model.rules.schedule import MOST_SIDE_BY_SIDE, side_of

_CREW = r"(\w+ )?(crews?|team size|crew size)( (needed|required|persons|people|operators|workers))?"
_HEAD_COUNT = r"((number|no) of )?(operators|workers|people|persons|manpower|manning)( needed| required| per \w+)?"
_TIMING = r"(obs|observation|trial|reading|cycle|sample|timing) \d+( \w+)?"
_FACTORS = {
    "rating": r"(performance |pace )?(rating|leistungsgrad)( factor| pct| percent)?",
    "allowance": ALLOWANCE,
    "frequency": (
        r"(freq|frequency|occurrences?|haufigkeit|frecuencia)( times)?(( per)? "
        r"(unit|cycle|piece)| pct| percent)?"
    ),
}
# Headers that may mean the same, or something else: a quantity may be of parts, and already in the time.
_LIKE_FACTORS = {"rating": r"pace|pr|performance", "frequency": r"(qty|quantity|repeats?|repetitions)(( per)? unit)?"}
_OBSERVED = r"\b(observed|obs|measured|stopwatch|clocked|average|avg|mean)\b"
_RATED = r"\b(normal|basic|rated|nt)\b"  # has the rating in it
_STANDARD = r"\b(standard|std|sam|smv|allowed|st)\b"  # has the allowance too
_MACHINE_TIME = r"(machine|m c|auto|automatic|unattended)( run| running| auto)?( cycle| cycle time| time)( .*)?"
_LIKE_MACHINE_TIME = (
    r"(\w+ )?(cur(e|ing)|dwell|dry(ing)?|cool(ing)?|bak(e|ing)|oven|soak(ing)?|burn in|robot|machining)"
    r"( cycle)?( time)?( in)?( s| sec| secs| seconds| min| mins| minutes| h)?|(machine|m c|auto) (s|sec|min)"
)
_PLANNED_EFFICIENCY = r"(target|planned|plan|expected|assumed|operator) (line )?efficiency"


def is_settled(table: Table) -> bool:
    """A project, and a table that alb wrote, say in their options all that they mean."""
    return table.sheet.is_settled or "format version" in table.headers or OPTIONS_HEADER in table.headers


def with_stated_columns(table: Table, options: ReadOptions) -> ReadOptions:
    """Sides, crews, repeated timings and machine time."""
    stated: dict[str, Any] = {}
    if options.layout is None and options.side_column not in (None, "none"):
        stated["layout"] = "two-sided"
    if options.multi_manned is None and options.crew_column not in (None, "none"):
        stated["multi_manned"] = str(max(_largest_crew(table, table.named("crew_column", options.crew_column)), 2))
    if not is_settled(table):
        free = sorted(set(range(table.width)) - named_columns(table, options))
        sides = {} if options.multi_manned or "multi_manned" in stated else _sides(table, free, options)
        crews = {} if "two-sided" in (options.layout, stated.get("layout")) else _crews(table, free, options)
        if sides and crews and _are_the_sides_crews(table, sides["side_column"], crews["crew_column"]):
            crews = {}
        if sides and crews:
            readings = {"Use the sides": {"layout": "two-sided"}, "Use the crews": {"side_column": "none"}}
            raise doubt("the table has sides and crews, and a line can have only one of them", readings)
        stated |= sides | crews | _timings(table, free, options) | _machine_time(table, free, options)
    return options.changed(**stated) if stated else options


def named_columns(table: Table, options: ReadOptions) -> set[int]:
    """Those that any option names."""
    named, declared = table.named_by(options), declared_options()
    for name, value in options.given.items():
        is_plain = name.removesuffix("_column") in ("time", "predecessor", "successor")
        if declared[name].takes_columns and value != "none" and not is_plain:
            named.update(table.named_several(name, list(value) if isinstance(value, dict) else value))
    return named


def _headed(table: Table, columns: Collection[int], pattern: str) -> list[int]:
    """Those of the columns that have such a header, and something under it."""
    headed = [column for column in columns if re.fullmatch(pattern, words_of(table.headers[column]))]
    return [column for column in headed if _cells(table, column)]


def _cells(table: Table, column: int) -> list[str]:
    return [cell for cell in table.cells(column) if cell not in BLANKS]


def _machine_time(table: Table, free: list[int], options: ReadOptions) -> dict[str, Any]:
    """A column beside the tasks' own times. Where a total stands there too, that may have the machine's time in it."""
    timed = [column for column in free if any(map(rough_value, table.cells(column)))]
    sure, possible = (_headed(table, timed, pattern) for pattern in (_MACHINE_TIME, _LIKE_MACHINE_TIME))
    found = [*sure, *possible]
    if options.machine_time_column is not None or not found:
        return {}
    others = [column for column in timed if column not in found and table.roles[column] in (Role.TIME, Role.CYCLE_TIME)]
    if not others and options.given.keys().isdisjoint([*TIME_OPTIONS, "staff_times"]):
        return {}  # it is the tasks' own time
    has_a_total = any(re.search(r"\b(total|sam|smv)\b", words_of(header)) for header in table.headers)
    if len(sure) == 1 and not possible and not has_a_total:
        return {"machine_time_column": table.option_name(sure[0])}
    readings: dict[str, dict[str, Any]] = {
        f"A machine runs by itself for {table.name(column)}": {"machine_time_column": table.option_name(column)}
        for column in found
    }
    if len(others) == 1 and not has_a_total:
        readings["The operator waits for it"] = {"time_column": "+".join(map(letter, [*others, *found]))}
    readings["It is in the time already, or never holds up a station"] = {"machine_time_column": "none"}
    raise doubt(f"{table.name(found[-1])} may be time for which a unit holds up its station", readings)


def _sides(table: Table, free: list[int], options: ReadOptions) -> dict[str, Any]:
    if options.layout is not None or options.side_column is not None:
        return {}
    for column in _headed(table, free, rf"{BY_WORDS['side_column']}|.*\b(sides?|direction)\b.*"):
        sides = list(map(_side, _cells(table, column)))
        if {"L", "R"} & set(sides) and 2 * sides.count("") <= len(sides):
            return {"layout": "two-sided", "side_column": table.option_name(column)}
    return {}


def _side(cell: str) -> str:
    try:
        return side_of(cell)
    except ValueError:
        return ""


def _are_the_sides_crews(table: Table, side_column: str, crew_column: str) -> bool:
    """Whether the only crews are the two operators of a task on both sides, which the sides say already."""
    sides, crews = (table.cells(table.named("side_column", name)) for name in (side_column, crew_column))
    return all(
        (rough_value(crew) or 1) <= (2 if _side(side) == "B" else 1) for side, crew in zip(sides, crews, strict=True)
    )


def _largest_crew(table: Table, column: int) -> int:
    """0 unless the column holds whole numbers. A row of totals does not count."""
    sizes = [size for size in map(rough_value, _cells(table, column)) if size is not None]
    if len(sizes) > 2 and sizes[-1] == sum(sizes[:-1]) and any(map(is_total, table.sheet.rows[table.rows[-1]])):
        sizes.pop()
    return int(max(sizes, default=0)) if all(size.denominator == 1 for size in sizes) else 0


def _crews(table: Table, free: list[int], options: ReadOptions) -> dict[str, Any]:
    if options.multi_manned is not None or options.crew_column is not None:
        return {}
    for column in _headed(table, free, _CREW):
        if (largest := _largest_crew(table, column)) > 1:
            return {"multi_manned": str(min(largest, MOST_SIDE_BY_SIDE)), "crew_column": table.option_name(column)}
    for column in _headed(table, free, _HEAD_COUNT):
        is_staffing = options.max_operators is not None or _doubles_the_longest(table, column)
        if not is_staffing and 1 < _largest_crew(table, column) <= MOST_SIDE_BY_SIDE:
            readings = {
                "They do the task together": {"crew_column": table.option_name(column)},
                "It is only today's staffing": {"crew_column": "none"},
            }
            raise doubt(f"{table.name(column)} may be the crew that each task needs", readings)
    return {}


def _doubles_the_longest(table: Table, column: int) -> bool:
    """Several operators at just the longest tasks are a balance's doing: they work side by side, each on a unit."""
    if table.roles.count(Role.TIME) != 1:
        return False
    sizes, times = (map(rough_value, table.cells(each)) for each in (column, table.roles.index(Role.TIME)))
    pairs = [(size, time) for size, time in zip(sizes, times, strict=True) if size and time]
    alone, together = [time for size, time in pairs if size == 1], [time for size, time in pairs if size > 1]
    return bool(alone and together) and min(together) > max(alone)


def _timings(table: Table, free: list[int], options: ReadOptions) -> dict[str, Any]:
    if not options.given.keys().isdisjoint((*TIME_OPTIONS, "staff_times")):
        return {}
    if table.sheet.is_turned and re.fullmatch(CYCLES, fold(table.headers[0])):
        cycles = [column + 1 for column in free[1:] if _cells(table, column) and not _is_no_cycle(table, column)]
        return {"observations": cycles, "id_column": options.id_column or 1}
    timings = _headed(table, free, _TIMING)
    others = [column for column in free if column not in timings and table.roles[column] in (Role.TIME, None)]
    if len(timings) > 1 and not any(numeric_share(table, column) >= 0.5 for column in others):
        return {"observations": [column + 1 for column in timings]}
    return {}


def _is_no_cycle(table: Table, column: int) -> bool:
    """Under the cycles of a time study may stand their mean, or a rating. Only a cycle has a number in its name."""
    return not re.search(r"\d", table.headers[column])


def with_stated_factors(table: Table, options: ReadOptions, times: Times, free: list[int]) -> ReadOptions:
    """The rating, allowance and frequency, unless the time has them in it already; and an efficiency."""
    if is_settled(table):
        return options
    stated: dict[str, Any] = {}
    header = "observed" if times.kind == "observations" else words_of(table.headers[times.columns[0]])
    has_others = any(
        table.roles[column] is Role.TIME and any(map(is_time, table.cells(column, table.sample)))
        for column in range(table.width)
        if column not in times.columns and table.option_name(column) != options.machine_time_column
    )
    for name, pattern in _FACTORS.items():
        option = f"{name}_column"
        if option in options.given or name in options.given or _is_included(name, header, has_others):
            continue
        found = [{option: table.option_name(column)} for column in _headed(table, free, pattern)]
        found = [each for each in found if _holds_numbers(table, table.named(option, each[option]))]
        if not found and name == "allowance" and (above := share_above(table, pattern)):
            found = [{name: above[1]}]
        is_in_doubt = has_others and not re.search(f"{_OBSERVED}|{_RATED}", header)
        if not found and name in _LIKE_FACTORS and not re.search(_STANDARD, header):
            alike = [column for column in _headed(table, free, _LIKE_FACTORS[name]) if _changes_a_time(table, column)]
            found, is_in_doubt = [{option: table.option_name(column)} for column in alike], True
        if len(found) > 1 or (found and is_in_doubt):
            readings = {f"Apply {quote(*each.values())}": each for each in found}
            readings["The time includes it"] = dict.fromkeys(found[0], "none")
            raise doubt(f"{table.name(times.columns[0])} may have the {name} in it already, or not", readings)
        stated |= found[0] if found else {}
    return options.changed(**stated, **_efficiency(table, options))


def _holds_numbers(table: Table, column: int) -> bool:
    return any(re.search(r"\d", cell) for cell in table.cells(column, table.sample))


def _changes_a_time(table: Table, column: int) -> bool:
    values = {rough_value(cell.removesuffix("%")) for cell in _cells(table, column)}
    return None not in values and bool(values - {1, 100})


def _is_included(factor: str, time_header: str, has_other_times: bool) -> bool:
    if re.search(_STANDARD, time_header):
        return factor != "frequency" or has_other_times
    if factor == "allowance":
        return re.search(r"\b(with|incl\w*) (pfd|allowance)", time_header) is not None
    return factor == "rating" and re.search(_RATED, time_header) is not None


def _efficiency(table: Table, options: ReadOptions) -> dict[str, Any]:
    above = share_above(table, rf"{_PLANNED_EFFICIENCY}|(line )?efficiency")
    if options.efficiency is not None or above is None:
        return {}
    label, share, _ = above
    if Role.STATION in table.roles and not re.fullmatch(_PLANNED_EFFICIENCY, fold(label)):
        readings = {"The line works at that pace": {"efficiency": share}, "It is a result": {"efficiency": "none"}}
        raise doubt(
            f"{quote(label)} above the table may be the pace to plan at, or the result of today's balance", readings
        )
    return {"efficiency": share}


def unasked(given: ReadOptions, used: ReadOptions) -> Iterator[str]:
    """A sentence for each thing that the table stated and no option did, with the way to turn it off."""
    words = {"side_column": "sides", "crew_column": "crews", "efficiency": "an efficiency", "allowance": "an allowance"}
    words |= {f"{name}_column": f"the {name}" for name in _FACTORS}
    for name, noun in words.items():
        if name in used.given and name not in given.given:
            yield f"The file states {noun}, {quote(used.given[name])}; {as_flags({name: 'none'})} leaves that out."
