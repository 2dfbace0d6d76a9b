"""Which column holds the ids, and which refer to them: judged by header and by content."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from alb_ext.formats.advice import Ambiguous
from alb_ext.formats.durations import is_time
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.vocabulary import Role, fold, is_total

ROW_ORDER = -1  # in place of an id column
LINK_ROLES = (Role.PREDECESSORS, Role.SUCCESSORS)
_MOST_CANDIDATES = 8
_NEARLY_ALL = 0.9


class AmbiguousLinks(Ambiguous):
    """A column names tasks, which may come before or after."""


@dataclass
class Evidence:
    """What a column looks like when read as references."""

    pairs: list[tuple[str, str]] = field(default_factory=list)  # (the row's task, a task that it names)
    unknown: list[str] = field(default_factory=list)
    empty: int = 0
    lists: int = 0

    @property
    def share(self) -> float:
        """The share of the references that are sound.

        One unknown word, where nothing else says "none", may be that word.
        """
        unknown = 0 if self.none_word else len(self.unknown)
        return sum(own != named for own, named in self.pairs) / max(len(self.pairs) + unknown, 1)

    @property
    def none_word(self) -> str | None:
        words = set(self.unknown)
        word = words.pop() if len(words) == 1 and not self.empty and self.pairs else ""
        return word if word.replace(" ", "").isalpha() and (len(word) > 1 or not word.isascii()) else None

    @property
    def is_plausible(self) -> bool:
        """Some task has no predecessor, and a crew size or a grade would name the same few tasks over and over."""
        varied = self.lists or 2 * len({named for _, named in self.pairs}) >= len(self.pairs)
        return self.share >= 0.6 and bool(self.empty or self.none_word) and bool(varied)


def _gets_a_number(cells: list[str]) -> bool:
    """Whether a row counts, where their order gives the ids. A row of totals does not."""
    label = next(filter(None, cells))
    return any(map(is_time, cells)) and not (" " not in label and not label.isdecimal() and is_total(label))


class Ids:
    def __init__(self, table: Table, column: int) -> None:
        self.table, self.column = table, column
        if column == ROW_ORDER:
            rows = [row for row in table.rows if _gets_a_number(table.sheet.rows[row])]
            self.of_row = {row: str(number) for number, row in enumerate(rows, 1)}
        else:
            self.of_row = dict(zip(table.rows, table.cells(column), strict=True))
        self._evidence: dict[int, Evidence] = {}

    @cached_property
    def index(self) -> Index:
        return Index(self.of_row.values())

    def evidence(self, column: int) -> Evidence:
        if column not in self._evidence:
            found = self._evidence[column] = Evidence()
            for row in (row for row in self.table.sample if self.of_row.get(row)):
                try:
                    tasks = self.index.read(self.table.cell(row, column))
                except ValueError:
                    found.lists += 1
                    continue
                found.empty += not tasks
                found.lists += len(tasks) > 1 and not re.fullmatch(r"\d+\.\d+", self.table.cell(row, column))
                found.pairs += [(self.of_row[row], task) for task in tasks if task in self.index.position]
                found.unknown += [task for task in tasks if task not in self.index.position]
                if len(found.unknown) > 30 + 2 * len(found.pairs):
                    break
        return self._evidence[column]

    def direction(self, pairs: Sequence[tuple[str, str]]) -> Role | None:
        """Lists mostly name earlier tasks, or mostly later ones: by row, and by number where the ids have one."""

        def number(task: str) -> list[tuple[int, str]]:
            return [(len(part), part) for part in re.findall(r"\d+|\D+", task.upper())]

        orders = [[self.index.position[named] < self.index.position[own] for own, named in pairs]]
        if all(len(task) <= 2 or task[-1].isdigit() for pair in pairs for task in pair):
            orders.append([number(named) < number(own) for own, named in pairs])
        shares = [sum(earlier) / len(earlier) for earlier in orders if earlier]
        votes = {Role.PREDECESSORS if share >= 0.8 else Role.SUCCESSORS for share in shares if not 0.1 < share < 0.8}
        return votes.pop() if len(votes) == 1 else None


def find_links(table: Table, options: ReadOptions, not_these: set[int]) -> tuple[Ids, dict[int, Role]]:
    """The ids, and the columns of predecessors and of successors."""
    given = {
        table.named(option, value): role
        for option, role in zip(("predecessor_column", "successor_column"), LINK_ROLES, strict=True)
        if (value := getattr(options, option)) is not None and value != "none" and options.arcs is None
    }
    by_header = {column: role for column, role in enumerate(table.roles) if role in LINK_ROLES and role is not None}
    none = options.predecessor_column == "none" or options.arcs is not None or bool(options.in_order and not by_header)
    known = given or ({} if none and options.arcs is None else by_header)
    if options.id_column is not None:
        candidates = [
            Ids(table, ROW_ORDER if options.id_column == "none" else table.named("id_column", options.id_column))
        ]
    else:
        candidates = id_candidates(table, not_these | set(known))
        candidates[:0] = _unlikely_ids(table, candidates, list(known), not_these)
    if known:
        ids = _best_ids(table, candidates, list(known))
        links = known if given else _by_header(table, ids, known)
    elif none:
        return candidates[0], {}
    else:
        ids, links = _by_content(table, candidates, not_these)
    if not (given):  # a column that the user names is used alone
        for column, role in list(links.items()):
            while _continues(table, ids, column, column + 1) and column + 1 not in not_these:
                column += 1
                links.setdefault(column, role)
    return ids, links


def id_candidates(table: Table, not_these: set[int]) -> list[Ids]:
    """Likeliest first; the order of the rows comes last."""
    columns = []
    for column, role in enumerate(table.roles):
        cells = [cell for cell in table.cells(column, table.sample) if cell]
        distinct = len(set(cells)) >= 0.7 * len(cells) and len(cells) >= 0.6 * len(table.sample)
        if (
            column not in not_these
            and cells
            and role not in (Role.TIME, Role.CYCLE_TIME)
            and (distinct or role is Role.ID)
        ):
            columns.append((not distinct, {Role.ID: 0, None: 1, Role.DESCRIPTION: 1}.get(role, 2), column))
    return [*(Ids(table, column) for *_, column in sorted(columns)[:_MOST_CANDIDATES]), Ids(table, ROW_ORDER)]


def _unlikely_ids(table: Table, candidates: list[Ids], links: list[int], not_these: set[int]) -> list[Ids]:
    """Where no likely column holds what the precedence names, any other that does, whatever its header."""

    def is_named(ids: Ids) -> bool:
        return any(ids.evidence(column).share >= _NEARLY_ALL for column in links)

    is_by_rows = any(candidates[-1].evidence(column).share == 1 for column in links)  # that fits any small numbers
    if not links or is_by_rows or any(map(is_named, candidates[:-1])):
        return []
    found = []
    for column in sorted(set(range(min(table.width, 100))) - {*not_these, *links, *(ids.column for ids in candidates)}):
        cells = list(filter(None, table.cells(column, table.sample)))
        if table.roles[column] is not Role.TIME and len(set(cells)) == len(cells) > 2:
            found.append(Ids(table, column))
    return list(filter(is_named, found))


def _best_ids(table: Table, candidates: list[Ids], columns: list[int]) -> Ids:
    first, roles = candidates[0], [table.roles[ids.column] for ids in candidates if ids.column != ROW_ORDER]
    if roles[:1] == [Role.ID] and roles.count(Role.ID) == 1 and any(first.evidence(c).share == 1 for c in columns):
        return first
    shares = [max(ids.evidence(column).share for column in columns) for ids in candidates]
    # The order of the rows resolves any small number, so it must not win over real ids on a mistake or two.
    if len(candidates) > 1 and max(shares[:-1]) >= 0.5 * shares[-1]:
        shares[-1] = -1
    best = max(shares)
    good = [
        ids
        for ids, share in zip(candidates, shares, strict=True)
        if share >= best - (0.3 if table.roles[ids.column] is Role.ID and ids.column >= 0 else 0)
    ]
    rivals = [ids for ids in good[1:] if table.roles[ids.column] is table.roles[good[0].column] and best > 0]
    for rival in rivals:
        if any(_rows(rival, column) != _rows(good[0], column) for column in columns):
            names = f"{table.name(good[0].column)} or {table.name(rival.column)}"
            raise Ambiguous(f"the task ids may be {names}; choose with --id-column")
    return good[0]


def _rows(ids: Ids, column: int) -> list[int]:
    return [ids.index.position[named] for _, named in ids.evidence(column).pairs]


def _by_header(table: Table, ids: Ids, known: dict[int, Role]) -> dict[int, Role]:
    sound = {
        column: role
        for column, role in known.items()
        if ids.evidence(column).share >= 0.5 or not ids.evidence(column).unknown
    }
    links = sound if any(ids.evidence(column).pairs for column in sound) else known
    for role, option in zip(LINK_ROLES, ("--predecessor-column", "--successor-column"), strict=True):
        columns = [column for column in links if links[column] is role and ids.evidence(column).pairs]
        if len({_stem(table.headers[column]) for column in columns}) > 1:
            raise Ambiguous(f"the precedence may be {' or '.join(map(table.name, columns))}; choose with {option}")
    return links


def _by_content(table: Table, candidates: list[Ids], not_these: set[int]) -> tuple[Ids, dict[int, Role]]:
    open_columns = [
        column
        for column, role in enumerate(table.roles)
        if role in (None, Role.ID, Role.DESCRIPTION) and column not in not_these
    ]
    found = [
        column
        for column in open_columns[:100]
        if any(ids.column != column and ids.evidence(column).is_plausible for ids in candidates)
    ]
    if not found:
        return candidates[0], {}
    ids = _best_ids(table, [ids for ids in candidates if ids.column not in found or ids.column == ROW_ORDER], found)
    found = [column for column in found if column - 1 not in found or not _continues(table, ids, column - 1, column)]
    found = [column for column in found if ids.evidence(column).lists] or found
    directions = {column: ids.direction(ids.evidence(column).pairs) for column in found}
    links = {column: role for column, role in directions.items() if role is not None}
    if len(links) < len(found) or len(set(links.values())) < len(found):
        raise AmbiguousLinks(
            f"{' or '.join(map(table.name, found))} may list predecessors or successors; "
            "say which with --predecessor-column or --successor-column"
        )
    return ids, links


def _stem(header: str) -> str:
    return re.sub(r"[\d ]+", "", fold(header))


def _continues(table: Table, ids: Ids, column: int, following: int) -> bool:
    """Whether a list runs on into the next column: one under no header, or under the same with another number."""
    if (
        following >= table.width
        or following == ids.column
        or _stem(table.headers[following]) not in ("", _stem(table.headers[column]))
    ):
        return False
    rows = [row for row in table.rows if (cell := table.cell(row, following)) and not ids.index.is_none(cell)]
    named = [ids.index.find(table.cell(row, following)) for row in rows if table.cell(row, column)]
    return bool(rows) and len(named) == len(rows) and 2 * sum(map(bool, named)) >= len(rows)
