"""What each column of a task table is."""

import re
from dataclasses import dataclass
from itertools import pairwise

from alb_ext.base.errors import InputError
from alb_ext.formats.durations import is_time
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.tables.links import ROW_ORDER, Ambiguous, Ids, find_links
from alb_ext.formats.tables.rule_columns import RuleColumns, find_rule_columns, with_saved_options
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.vocabulary import Role, fold

_RULE_WORDS = {
    Role.ALLOWED: "allowed stations",
    Role.TOGETHER: "tasks that go together",
    Role.APART: "tasks that stay apart",
    Role.DEVIATION: "standard deviations",
    Role.VARIANCE: "variances",
}


class AmbiguousTimes(Ambiguous):
    """Several columns may hold the times."""


@dataclass(frozen=True)
class Layout:
    table: Table
    ids: Ids
    time: int
    links: dict[int, Role]
    description: int | None
    station: int | None
    rules: RuleColumns
    options: ReadOptions

    def time_cell(self, row: int) -> str:
        """With models, the first time that the row has."""
        cells = [self.table.cell(row, column) for column in self.rules.models or [self.time]]
        return next(filter(is_time, cells), cells[0]) if len(cells) > 1 else cells[0]

    @property
    def unexplained(self) -> list[int]:
        """Columns with something in them that might yet be the precedence."""
        used = {self.ids.column, self.time, self.description, self.station, *self.links, *self.rules.columns}
        open_columns = [column for column, role in enumerate(self.table.roles) if role is None and column not in used]
        return [column for column in open_columns if any(self.table.cells(column))]

    def __str__(self) -> str:
        name = self.table.name
        parts = [f"ids from {'the order of the rows' if self.ids.column == ROW_ORDER else name(self.ids.column)}"]
        parts.append(f"times from {' and '.join(map(name, self.rules.models or [self.time]))}")
        parts += [f"{role.name.lower()} from {name(column)}" for column, role in self.links.items()]
        extras = [("descriptions", self.description), ("current stations", self.station)]
        extras += [(_RULE_WORDS[role], column) for column, role in self.rules.by_role.items()]
        extras += [
            *(("kinds", column) for column in self.rules.kinds),
            *(("totals", column) for column in self.rules.totals),
        ]
        return ", ".join(parts + [f"{what} from {name(column)}" for what, column in extras if column is not None])


def find_layout(table: Table, options: ReadOptions) -> Layout:
    options = with_saved_options(table, options)
    rules = find_rule_columns(table, options)
    given = {
        option: table.named(option, value)
        for option in ("time_column", "station_column")
        if (value := getattr(options, option)) is not None and value != "none"
    }
    numeric = [column for column in range(table.width) if _numeric_share(table, column) >= 0.5]
    taken = set(given.values()) | rules.columns
    if rules.models:
        given["time_column"] = next(iter(rules.models))
    if len(numeric) == 1 and table.roles[numeric[0]] in (None, Role.TIME):
        taken.add(numeric[0])  # nothing else can be the time
    ids, links = find_links(table, options, taken)
    if not links and ids.column in numeric and table.roles[ids.column] is None and not _is_serial(table, ids.column):
        raise Ambiguous(f"{table.name(ids.column)} may be ids or times; name both with --id-column and --time-column")
    free = [column for column in range(table.width) if column != ids.column and column not in links]
    station = given.get("station_column")
    if options.station_column is None:
        stations = [
            column for column in free if table.roles[column] is Role.STATION and any(table.cells(column, table.sample))
        ]
        stations.sort(key=lambda column: not re.search("current|today|present", fold(table.headers[column])))
        station = next((column for column in stations if column not in taken), None)
    free = [column for column in free if column != station and column not in rules.columns]
    time = given["time_column"] if "time_column" in given else _time_column(table, free, numeric)
    if time in links or time == ids.column:
        raise Ambiguous(f"{table.name(time)} cannot hold the times and something else too")
    texts = [
        column
        for column in free
        if column not in (time, *numeric)
        and table.roles[column] in (Role.DESCRIPTION, Role.ID, None)
        and sum(any(map(str.isalpha, cell)) for cell in table.cells(column, table.sample))
        >= (0.7 * len(table.sample) if table.roles[column] is None else 1)
    ]
    description = min(texts, key=lambda column: table.roles[column] is not Role.DESCRIPTION, default=None)
    return Layout(table, ids, time, links, description, station, rules, options)


def _numeric_share(table: Table, column: int) -> float:
    return sum(map(is_time, table.cells(column, table.sample))) / len(table.sample)


def _time_column(table: Table, free: list[int], numeric: list[int]) -> int:
    def values(column: int) -> set[str]:
        return set(filter(None, table.cells(column, table.sample)))

    headed = [column for column in free if table.roles[column] is Role.TIME]
    # "Cycle time" over a column of different numbers is a common name for the task time.
    headed += [
        column
        for column in free
        if table.roles[column] is Role.CYCLE_TIME and len(values(column)) > 1 and column in numeric
    ]
    found = (
        [column for column in headed if column in numeric]
        or [column for column in headed if _numeric_share(table, column)]
        or headed
    )
    if not found:
        found = [
            column for column in free if column in numeric and table.roles[column] in (None, Role.ID, Role.DESCRIPTION)
        ]
        found = [column for column in found if not _is_serial(table, column)] or found
        found = [column for column in found if not _is_grade(table, column)] or found
    if not found:
        raise InputError("no column of task times was found; name it with --time-column")
    if len(found) > 1:
        raise AmbiguousTimes(
            f"the task times may be {' or '.join(map(table.name, found[:20]))}; choose with --time-column, "
            "or give each model's column and share with --model"
        )
    return found[0]


def _whole_numbers(table: Table, column: int) -> list[int]:
    cells = [cell for cell in table.cells(column, table.sample[:100]) if is_time(cell)]
    return [int(cell) for cell in cells] if all(cell.isdecimal() for cell in cells) else []


def _is_serial(table: Table, column: int) -> bool:
    numbers = _whole_numbers(table, column)
    steps = {after - before for before, after in pairwise(numbers)}
    return bool(numbers) and (steps <= {1} or steps == {10} or sorted(numbers) == list(range(1, len(numbers) + 1)))


def _is_grade(table: Table, column: int) -> bool:
    """Small whole numbers that repeat, such as a crew size or a skill level; or station numbers, which only rise."""
    numbers = _whole_numbers(table, column)
    if len(numbers) < 4 or len(set(numbers)) > 0.6 * len(numbers):
        return False
    return max(numbers) <= 5 or (numbers[0] <= 1 and {after - before for before, after in pairwise(numbers)} <= {0, 1})
