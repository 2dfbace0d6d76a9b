"""A skill table, in any of its shapes: a grid, a row for each pair, or a row for each person with a list of skills."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import Fault
from alb_ext.formats import durations
from alb_ext.formats.side_tables import SideTable
from alb_ext.formats.tables.grades import Grades
from alb_ext.formats.tables.references import loose
from alb_ext.formats.tables.roster import (
    Part,
    is_no_person,
    is_present,
    is_yes_or_no,
    may_be_a_name,
    part_of,
    says_absent,
)
from alb_ext.formats.tables.table import filled
from alb_ext.formats.tables.time_columns import CANNOT
from alb_ext.formats.tables.times import BLANKS
from alb_ext.formats.tables.vocabulary import is_remark, is_total, unit_of

Finder = Callable[[str], str | None]  # from the text of a cell to the task or skill that it names
Cell = tuple[int, int]
_HEADER_ROWS = 6  # in which the header is looked for


class _Entry(NamedTuple):
    person: str
    skill: str  # as it is written
    value: str
    skill_cell: Cell
    value_cell: Cell
    pace_cell: Cell | None = None  # the person's pace at everything, beside a grid of ticks


@dataclass
class SkillTable:
    values: dict[str, dict[str, Fraction]] = field(default_factory=dict)  # by person, and then by skill
    time_units: dict[tuple[str, str], str] | None = None  # of each value, if they are times and no efficiencies
    absent: set[str] = field(default_factory=set)
    unknown: dict[str, Fault] = field(default_factory=dict)  # skills or tasks that the line does not have
    problems: list[Fault] = field(default_factory=list)
    note: str = ""


def parts_of(cell: str, find: Finder | None = None) -> list[str]:
    """The items of a list."""
    if find is not None and find(cell) is not None:
        return [cell]
    return [part for piece in re.split(r"[,;+|&\n]", cell) if (part := piece.strip()) not in BLANKS]


def read_skill_table(
    side: SideTable, find: Finder, noun: str, grades: dict[Any, Any], needed: Sequence[str]
) -> SkillTable:
    """`noun` is what `find` knows: "task" or "skill". `needed` are all of those that the line has."""
    if len(side.rows) < 2:
        raise InputError(side.fault("the skill table has no people in it yet"))
    shape = _Shape(side, find, noun, needed)
    entries = list(shape.entries())
    if shape.time_unit is not None and noun != "task":
        raise InputError(side.fault("it holds times, so it must name tasks, and not the skills that they need"))
    found = SkillTable({name: {} for name in shape.names.values()}, absent=shape.absent, problems=shape.problems)
    cells = {entry.value for entry in entries if find(entry.skill) is not None}
    worth, mark = Grades(cells, grades), durations.decimal_mark(cells, side.sheet.separator)
    paces = Grades({side.cell(*entry.pace_cell) for entry in entries if entry.pace_cell}, grades)
    units: dict[tuple[str, str], str] = {}
    unreadable: dict[str, Fault] = {}
    for entry in entries:
        if (skill := find(entry.skill)) is None:
            words = f"{quote(entry.skill)} matches no {noun} of the line"
            found.unknown.setdefault(entry.skill, side.fault(words, *entry.skill_cell))
            continue
        try:
            if shape.time_unit is None:
                value = worth.efficiency(entry.value)
                value *= paces.efficiency(side.cell(*entry.pace_cell)) if entry.pace_cell and value else 1
            else:
                value, unit = (Fraction(0), "") if entry.value.lower() in CANNOT else durations.parse(entry.value, mark)
                units[entry.person, skill] = unit or shape.units.get(entry.person, shape.time_unit)
        except ValueError as error:
            unreadable.setdefault(entry.value, side.fault(error, *entry.value_cell))
            continue
        if found.values[entry.person].setdefault(skill, value) != value:
            words = f"{quote(entry.person)} has another value for {quote(entry.skill)} above"
            found.problems.append(side.fault(words, *entry.value_cell))
    found.problems += unreadable.values()
    found.time_units = None if shape.time_unit is None else units
    meaning = worth.note if shape.time_unit is None else "Its numbers are each person's own times."
    unused = f"Columns of it not used: {', '.join(map(quote, shape.unused[:20]))}." if shape.unused else ""
    found.note = " ".join(filter(None, [f"Skill table: {shape.words}.", meaning, unused]))
    return found


class _Shape:
    def __init__(self, side: SideTable, find: Finder, noun: str, needed: Sequence[str]) -> None:
        self._side, self._find, self._noun, self._needed = side, find, noun, needed
        self._header = self._header_row()
        self._table = table = side.under(self._header)
        above = side.sheet.rows[self._header - 1] if self._header - 1 in side.rows else []
        # Of a header in two rows, the upper names the columns that the lower leaves blank.
        self._headers = [own or "".join(above[at : at + 1]) for at, own in enumerate(table.headers)]
        self._columns = [at for at, header in enumerate(self._headers) if header or any(table.cells(at))]
        self._parts = {at: None if find(self._headers[at]) else part_of(self._headers[at]) for at in self._columns}
        self._used: set[int] = set()
        self.names: dict[str, str] = {}  # by their loose form
        self.absent: set[str] = set()
        self.problems: list[Fault] = []
        self.time_unit: str | None = table.title_unit or None  # None unless the values are times
        self.units: dict[str, str] = {}  # of the people whose headings have their own
        self.words = ""

    @property
    def unused(self) -> list[str]:
        return [self._headers[at] for at in self._columns if at not in self._used]

    def _header_row(self) -> int:
        """The first row that names a skill, or that is about as wide as the table and has no skills just under it."""
        rows = {row: self._side.sheet.rows[row] for row in self._side.rows[:-1][:_HEADER_ROWS]}
        widest = max(map(filled, rows.values()))
        for row, cells in rows.items():
            named = sum(self._find(cell) is not None for cell in cells[1:])
            below = self._side.sheet.rows[row + 1]
            is_over_skills = not named and sum(self._find(cell) is not None for cell in below[1:]) > 1
            is_over_skills = is_over_skills and (not below[0] or part_of(below[0]) is not None)
            if named or (filled(cells) >= widest - 1 and not is_over_skills):
                return row
        return self._side.rows[0]

    def entries(self) -> Iterator[_Entry]:
        across = [at for at in self._columns[1:] if self._find(self._headers[at])]
        first = max(self._columns[:3], key=lambda at: (self._known_share(at) > 0.5, self._parts[at] is Part.SKILL, -at))
        corner = part_of(re.split(r"[\\/]", self._headers[first])[0])
        are_skills_down = self._known_share(first) > 0.5 and corner not in (Part.NAME, Part.PACE)
        if across and are_skills_down and first < across[0] and corner is not Part.SKILL:
            if first == self._columns[0] and not self._with(Part.NAME):
                problem = f"the rows may be people or {self._noun}s; write Person or {self._noun.title()} in the corner"
                raise InputError(self._side.fault(problem, self._header, first))
            are_skills_down = False
        if across and not (are_skills_down and first < across[0]):
            return self._people_down(across[0])
        is_a_list = any(at != first for at in self._with(Part.NAME, Part.PACE, Part.NUMBER) if at != self._columns[0])
        has_names_first = first != self._columns[0] and self._parts[self._columns[0]] in (Part.NAME, None)
        has_numbers_first = first != self._columns[0] and self._parts[first] is Part.SKILL and not across
        if are_skills_down and not (is_a_list or has_names_first or has_numbers_first):
            return self._people_across(first)
        return self._pairs()

    def _with(self, *parts: Part | None) -> list[int]:
        return [at for at in self._columns if self._parts[at] in parts]

    def _known_share(self, column: int) -> float:
        parts = [part for cell in self._table.cells(column) for part in parts_of(cell, self._find)]
        return sum(self._find(part) is not None for part in parts) / max(len(parts), 1)

    def _name_column(self, columns: list[int]) -> int:
        """A name is likelier to be meant than a staff number beside it."""
        rank = {Part.NAME: 0, None: 1, Part.NUMBER: 2}
        return min(columns, key=lambda at: (rank.get(self._parts[at], 3), at))

    def _is_passed_over(self, row: int, column: int, is_last: bool) -> bool:
        """Whether a cell that stands where a name does is something else. A total comes last."""
        name = self._side.cell(row, column)
        if is_last and may_be_a_name(name) and name not in self.names.values():
            problem = f"{quote(name)} may be a person or a total; delete a total, or put the person before another"
            raise InputError(self._side.fault(problem, row, column))
        return is_no_person(name)

    def _person(self, name: str, cell: Cell, may_repeat: bool) -> str | None:
        if not name or (loose(name) in self.names and not may_repeat):
            fault = f"{quote(name)} is listed twice" if name else "the person's name is missing"
            self.problems.append(self._side.fault(fault, *cell))
            return None
        return self.names.setdefault(loose(name), str(name))

    def _people_in(self, column: int, may_repeat: bool) -> Iterator[tuple[str, int]]:
        """Each with their row. Namesakes are told apart by their staff numbers."""
        table, attendance = self._table, self._with(Part.PRESENT, Part.ABSENT)
        numbers = [at for at in self._with(Part.NUMBER) if at != column]
        if may_repeat:  # a number that only counts the rows says nothing of who is who
            numbers = [at for at in numbers if table.cells(at) != [str(n + 1) for n in range(len(table.rows))]]
        self._used |= {column, *attendance}
        numbers_of: dict[str, set[str]] = {}
        for row in table.rows:
            numbers_of.setdefault(loose(table.cell(row, column)), set()).update(
                table.cell(row, at) for at in numbers[:1]
            )
        for row in table.rows:
            name = table.cell(row, column)
            is_in_the_header = name == self._headers[column] or (
                not name and row == self._header + 1 and not may_repeat
            )
            if is_in_the_header or self._is_passed_over(row, column, is_last=row == table.rows[-1]):
                continue
            if not name and any(map(is_no_person, table.sheet.rows[row][:column])):
                continue
            if name and len(numbers_of[loose(name)] - {""}) > 1:
                name = f"{name} ({table.cell(row, numbers[0])})"
            if person := self._person(name, (row, column), may_repeat):
                self._take_attendance(person, row, attendance)
                yield person, row

    def _take_attendance(self, person: str, row: int, columns: list[int]) -> None:
        if any(says_absent(self._table.cell(row, at)) for at in self._with(Part.ASIDE)):
            self.absent.add(person)
        for at in columns:
            self._mark_if_absent(person, (row, at), self._parts[at] or Part.PRESENT, self._table.cells(at))

    def _mark_if_absent(self, person: str, cell: Cell, part: Part, everyones: list[str]) -> None:
        try:
            if not is_present(self._table.cell(*cell), part, everyones):
                self.absent.add(person)
        except ValueError as error:
            self.problems.append(self._side.fault(error, *cell))

    def _people_down(self, first_skill: int) -> Iterator[_Entry]:
        self.words = f"a grid, with a row for each person and a column for each {self._noun}"
        others = [at for at in self._columns if not self._find(self._headers[at])] or self._columns[:1]
        names = self._name_column([at for at in others if at < first_skill or self._parts[at] is Part.NAME] or others)
        skills = [at for at in self._with(None, Part.SKILL) if at > names or (at < names and at not in others)]
        self._used |= set(skills)
        self._find_times_in(self._headers[names])
        has_numbers = any(re.search(r"[2-9]|1\d", cell) for at in skills for cell in self._table.cells(at))
        paces = [] if has_numbers else self._with(Part.PACE)[:1]
        self._used |= set(paces)
        for person, row in self._people_in(names, may_repeat=False):
            pace = (row, paces[0]) if paces else None
            for at in skills:
                yield _Entry(person, self._headers[at], self._table.cell(row, at), (self._header, at), (row, at), pace)

    def _find_times_in(self, corner: str) -> None:
        """The corner of a grid may name a unit. The "(s)" of "Operator(s)" is only a plural."""
        is_a_plural = re.search(r"\w\(s\)$", corner) is not None and "time" not in corner.lower()
        if not is_a_plural and (unit := unit_of("".join(re.findall(r"\(..+\)|\(s\)", corner)))):
            self.time_unit = unit

    def _heads_a_person(self, column: int) -> bool:
        """A name may be a header's word too, as in "Line Hansen". Then its cells show that it is a person's."""
        header, cells = self._headers[column], self._table.cells(column)
        if self._parts[column] is None:
            return True
        are_grades = any(cells) and all(cell in BLANKS or cell.endswith("%") or cell in "xX✓✔" for cell in cells)
        return are_grades and self._parts[column] is not Part.PACE and not (is_remark(header) or is_total(header))

    def _people_across(self, skills: int) -> Iterator[_Entry]:
        self.words = f"a grid, with a row for each {self._noun} and a column for each person"
        table, people = self._table, [at for at in self._columns if at != skills and self._heads_a_person(at)]
        self._used |= {skills}
        labels = {row: table.cell(row, skills) for row in table.rows}
        parts = {row: None if self._find(label) else part_of(label) for row, label in labels.items()}
        attendance = {row: part for row, part in parts.items() if part in (Part.PRESENT, Part.ABSENT)}
        rows = [row for row, label in labels.items() if self._find(label) or not (is_total(label) or row in attendance)]
        for at in people:
            if self._parts[at] is None and self._is_passed_over(self._header, at, is_last=at == self._columns[-1]):
                continue
            self._used.add(at)
            name = self._headers[at]
            if in_brackets := re.fullmatch(r"(.+?) ?\((s|sec|secs|min|h)\)", name):
                name, self.units[in_brackets[1]] = in_brackets[1], unit_of(f"({in_brackets[2]})")
                self.time_unit = self.time_unit or self.units[name]
            if person := self._person(name, (self._header, at), may_repeat=False):
                for row, part in attendance.items():
                    self._mark_if_absent(person, (row, at), part, [table.cell(row, each) for each in people])
                for row in rows:
                    yield _Entry(person, labels[row], table.cell(row, at), (row, skills), (row, at))

    def _pairs(self) -> Iterator[_Entry]:
        """A row may list several skills, and without a column of values each is a tick."""
        matching = [at for at in self._with(Part.SKILL, None, Part.ASIDE) if self._known_share(at) > 0]
        matching = [at for at in matching if self._parts[at] is Part.SKILL] or matching
        is_a_roster = bool(self._with(Part.PACE, Part.PRESENT, Part.ABSENT)) and not self._with(Part.SKILL)
        unknown = [cell for at in self._with(None) if at != self._columns[0] for cell in self._table.cells(at)]
        is_a_roster = is_a_roster and not any(re.fullmatch(r"[\d.,]+ ?%|[xX✓✔]", cell) for cell in unknown)
        if is_a_roster:  # a staff number or an age may happen to be a task's id
            matching = [at for at in matching if self._parts[at] is None and at != self._columns[0]]
        if not (matching or is_a_roster) or len(self._columns) < 2:
            advice = "; if it lists machines or skills, name the tasks' own with --skill-column"
            problem = f"no heading and no column in it names a {self._noun} of the line"
            raise InputError(self._side.fault(problem + (advice if self._noun == "task" else ""), self._header))
        skills = max(matching, key=self._known_share, default=None)
        names = self._name_column([at for at in self._columns if at != skills])
        values = self._value_column([at for at in self._columns if at not in (skills, names)])
        self._used |= {at for at in (skills, values) if at is not None}
        what = (
            f"who can all do every {self._noun}"
            if skills is None
            else f"and {self._noun}s from {quote(self._headers[skills])}"
        )
        self.words = f"people from {quote(self._headers[names])}, {what}"
        for person, row in self._people_in(names, may_repeat=skills is not None):
            value = "yes" if values is None else self._table.cell(row, values)
            listed = self._needed if skills is None else parts_of(self._table.cell(row, skills), self._find)
            skill_cell = row, names if skills is None else skills
            value_cell = skill_cell if values is None else (row, values)
            if listed and not value:
                self.problems.append(self._side.fault("the efficiency is missing", *value_cell))
            yield from (_Entry(person, skill, value, skill_cell, value_cell) for skill in listed)

    def _value_column(self, columns: list[int]) -> int | None:
        """Under a header that says nothing, numbers are efficiencies only if they look like nothing else."""
        found = [at for at in columns if self._parts[at] is Part.PACE] or [
            at for at in columns if self._parts[at] is Part.TIME
        ]
        if not (found):
            for at in [at for at in columns if self._parts[at] is None]:
                cells = list(filter(None, self._table.cells(at)))
                numbers = [durations.rough_value(cell) for cell in cells]
                if cells and all(number is not None and number > 2 for number in numbers) and self._headers[at]:
                    problem = (
                        f"{quote(self._headers[at])} may hold efficiencies or not; head it Efficiency, or delete it"
                    )
                    raise InputError(self._side.fault(problem, self._header, at))
                if cells and all(map(is_yes_or_no, cells)):
                    problem = (
                        f"{quote(self._headers[at])} may say who is there; head it Present or Qualified, or delete it"
                    )
                    raise InputError(self._side.fault(problem, self._header, at))
                if any(len(cell) < 3 or re.fullmatch(r"[\d., ]+%?", cell) for cell in cells):
                    found.append(at)
        if len(found) > 1:
            rivals = " or ".join(quote(self._headers[at]) for at in found[:10])
            raise InputError(self._side.fault(f"the efficiency may be in {rivals}; keep one of them", self._header))
        is_timed = bool(found) and self._parts[found[0]] is Part.TIME
        self.time_unit = unit_of(self._headers[found[0]]) or self.time_unit or "" if is_timed else None
        return found[0] if found else None
