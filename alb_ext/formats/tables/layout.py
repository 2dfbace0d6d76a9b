"""What each column of a task table is."""

import re
from dataclasses import dataclass, replace

from alb_ext.formats.advice import Ambiguous
from alb_ext.formats.durations import is_time
from alb_ext.formats.line_table import CREW, LEG, NOTES_HEADER, OPTIONS_HEADER, PERSON, SOURCE_HEADER, START, UNITS
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.tables.links import LINK_ROLES, ROW_ORDER, Ids, find_links
from alb_ext.formats.tables.matrix import own_matrix
from alb_ext.formats.tables.rule_columns import RuleColumns, find_rule_columns, with_saved_options
from alb_ext.formats.tables.stated import with_stated_columns, with_stated_factors
from alb_ext.formats.tables.table import Table, filled
from alb_ext.formats.tables.time_columns import (
    CANNOT,
    Times,
    given_times,
    is_serial,
    numeric_share,
    time_column,
    under_stations,
)
from alb_ext.formats.tables.vocabulary import Role, fold, unit_of
from alb_ext.model.rules.schedule import SETUP_HEADERS

_TIME_WORDS = {
    "times": "times",
    "models": "models' times",
    "parts": "parts of the times",
    "observations": "observations",
    "stations": "times by station",
    "people": "people's times",
}
OWN_COLUMNS = ("format version", OPTIONS_HEADER, SOURCE_HEADER, NOTES_HEADER)
_OF_A_BALANCE = (PERSON, UNITS, CREW, START, LEG)  # these are alb's own only beside its options


@dataclass(frozen=True)
class Layout:
    table: Table
    ids: Ids
    times: Times
    links: dict[int, Role]
    matrix: list[int]
    description: int | None
    station: int | None
    colour: int | None
    rules: RuleColumns
    options: ReadOptions  # with those that the table itself states
    given: ReadOptions

    @property
    def time(self) -> int:
        return self.times.columns[0]

    def time_cell(self, row: int) -> str:
        """Of several, the first that the row has, other than a zero."""
        if len(self.times.columns) == 1:
            return self.table.cell(row, self.time)
        cells = [self.table.cell(row, column) for column in self.times.columns]
        timed = list(filter(is_time, cells))
        if self.times.kind == "people" and not timed and all(cell and cell.lower() in CANNOT for cell in cells):
            return "0"  # a task that nobody can do is still a task
        return next((cell for cell in timed if cell.strip("0.,")), timed[0]) if timed else cells[0]

    @property
    def own_columns(self) -> list[str]:
        return _own_headers(self.table)

    @property
    def uses(self) -> list[tuple[int, str]]:
        """Each column that is used, and as what."""
        uses: list[tuple[int | None, str]] = [(None if self.ids.column == ROW_ORDER else self.ids.column, "ids")]
        uses += [(column, _TIME_WORDS[self.times.kind]) for column in self.times.columns]
        uses += [(column, role.name.lower()) for column, role in self.links.items()]
        uses += [(self.description, "descriptions"), (self.station, "current stations"), (self.colour, "colours")]
        uses += [] if unit_of(self.table.headers[self.time]) else [(self.table.unit_column, "units")]
        uses += [(column, f"the {name}") for name, column in self.times.factors.items()]
        uses += [use for use in self.rules.uses if use not in uses]
        uses += [
            (self.table.headers.index(name), "set-ups by pair") for name in SETUP_HEADERS if name in self.table.headers
        ]
        uses += [(self.table.headers.index(name), "alb's own record") for name in self.own_columns]
        return [(column, use) for column, use in uses if column is not None]

    @property
    def guessed_links(self) -> list[int]:
        """Those that neither a header nor an option vouches for."""
        is_given = (self.options.predecessor_column, self.options.successor_column) != (None, None)
        is_headed = any(self.table.roles[column] in LINK_ROLES for column in self.links)
        return [] if is_given or is_headed else list(self.links)

    @property
    def unexplained(self) -> list[int]:
        """Columns with something in them that might yet be the precedence."""
        used = {column for column, _ in self.uses} | self.table.ignored_by(self.options)
        open_columns = [column for column, role in enumerate(self.table.roles) if role is None and column not in used]
        return [column for column in open_columns if any(self.table.cells(column))]

    def __str__(self) -> str:
        by_use: dict[str, list[str]] = {"ids": ["the order of the rows"]} if self.ids.column == ROW_ORDER else {}
        for column, use in self.uses:
            by_use.setdefault(use, []).append(self.table.name(column))
        return ", ".join(f"{use} from {' and '.join(names[:20])}" for use, names in by_use.items())


def find_layout(table: Table, given: ReadOptions, *, has_arcs_elsewhere: bool = False) -> Layout:
    options = with_stated_columns(table, with_saved_options(table, given))
    rules, times = find_rule_columns(table, options), given_times(table, options)
    station, description, colour = (
        None if (value := getattr(options, name)) in (None, "none") else table.named(name, value)
        for name in ("station_column", "description_column", "colour_by")
    )
    taken = {*rules.columns, *times.columns, *times.factors.values(), *({station, description} - {None})}
    taken |= {table.headers.index(name) for name in SETUP_HEADERS if name in table.headers}
    taken |= table.ignored_by(options) | {table.unit_column}
    has_standard_times = any(role is Role.TIME for column, role in enumerate(table.roles) if column not in taken)
    if options.staff_times is not None and not times.columns and not has_standard_times:
        times = replace(times, columns=list(rules.by_option["staff_times"]), kind="people")
    search = options.changed(predecessor_column="none") if has_arcs_elsewhere else options
    matrix_ids, matrix = (options.predecessor_column is None and own_matrix(table)) or (None, [])
    if rules.by_option.get("staff_times", {}).keys() & set(matrix):
        matrix_ids, matrix = None, []  # people may be numbered as the tasks are
    if matrix_ids is not None:
        search = options.changed(predecessor_column="none", id_column=options.id_column or matrix_ids + 1)
    free = [column for column in range(table.width) if column not in taken and column not in matrix]
    if not times.columns and (spread := under_stations(table, free)):
        times, free = (
            replace(times, columns=spread, kind="stations"),
            [column for column in free if column not in spread],
        )
    numeric = [column for column in free if numeric_share(table, column) >= 0.5]
    not_links = set(range(table.width)) - set(free)
    if not times.columns and len(numeric) == 1 and table.roles[numeric[0]] in (None, Role.TIME):
        not_links.add(numeric[0])  # nothing else can be the time
    ids, links = find_links(table, search, not_links)
    is_guess = not (links or times.columns or search.id_column) and ids.column in numeric
    if is_guess and table.roles[ids.column] is None and not is_serial(table, ids.column):
        raise Ambiguous(f"{table.name(ids.column)} may be ids or times; name both with --id-column and --time-column")
    if not (links or matrix or search.id_column) and _has_repeated_names(ids):
        ids = Ids(table, ROW_ORDER)
    free = [column for column in free if column != ids.column and column not in links]
    if options.station_column is None and times.kind != "stations":
        station = _station_column(table, [column for column in free if column not in not_links])
    free = [column for column in free if column != station]
    times = times if times.columns else replace(times, columns=[time_column(table, free, numeric)])
    if clash := next((column for column in times.columns if column in links or column == ids.column), None):
        raise Ambiguous(f"{table.name(clash)} cannot hold the times and something else too")
    if options.description_column is None:
        spoken_for = {*times.columns, *numeric, colour, *map(table.headers.index, _own_headers(table))}
        description = _description_column(table, [column for column in free if column not in spoken_for])
    options = with_stated_factors(table, options, times, [column for column in free if column not in times.columns])
    times = replace(times, factors=given_times(table, options).factors)
    return Layout(table, ids, times, links, matrix, description, station, colour, rules, options, given)


def _own_headers(table: Table) -> list[str]:
    """Those of the columns that alb wrote for itself."""
    headers = table.headers
    is_a_balance = OPTIONS_HEADER in headers and "format version" in headers
    return [name for name in (*OWN_COLUMNS, *(_OF_A_BALANCE if is_a_balance else ())) if name in headers]


def _has_repeated_names(ids: Ids) -> bool:
    names = [task for task in ids.of_row.values() if task]
    are_words = sum(bool(re.search(r"[^\W\d]{3}(?!.*\d)|\s", name)) for name in names[:50]) > 0.8 * len(names[:50])
    return are_words and len(set(names)) < len(names)


def _station_column(table: Table, free: list[int]) -> int | None:
    stations = [
        column
        for column in free
        if table.roles[column] is Role.STATION and filled(table.cells(column, table.sample)) > table.sheet.is_turned
    ]  # where the tasks run across, a row with one number says how many stations there are
    return min(
        stations, key=lambda column: not re.search("current|today|present", fold(table.headers[column])), default=None
    )


def _description_column(table: Table, free: list[int]) -> int | None:
    """A header says so, and the texts differ from row to row: a column that holds the line's name does not."""

    def is_text(column: int) -> bool:
        cells = table.cells(column, table.sample)
        if table.roles[column] is None and max(map(len, cells)) <= 2:  # codes, such as the letters of sides
            return False
        enough = 0.7 * len(table.sample) if table.roles[column] is None else 1
        return sum(any(map(str.isalpha, cell)) for cell in cells) >= enough

    def rank(column: int) -> tuple[bool, bool, bool]:
        cells = list(filter(None, table.cells(column, table.sample)))
        return (
            2 * len(set(cells)) <= len(cells),
            table.roles[column] is not Role.DESCRIPTION,
            table.roles[column] is None and len(set(cells)) < len(cells),
        )

    texts = [column for column in free if table.roles[column] in (Role.DESCRIPTION, Role.ID, None) and is_text(column)]
    return min(texts, key=rank, default=None)
