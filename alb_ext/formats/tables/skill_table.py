"""A skill table, in any of its shapes: a grid, a row for each pair, or a row for each person with a list of skills."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import Fault
from alb_ext.formats.side_tables import SideTable
from alb_ext.formats.tables.grades import Grades
from alb_ext.formats.tables.references import loose
from alb_ext.formats.tables.times import BLANKS
from alb_ext.formats.tables.vocabulary import PEOPLE, fold, is_remark, is_total, words_of

Finder = Callable[[str], str | None]  # from the text of a cell to the task or skill that it names
_PERSON = rf"{PEOPLE}|\bnames?\b"
_SKILL = r"\b(skills?|tasks?|operations?|ops?|machines?|process(es)?|can do|qualifications?)\b"
_VALUE = r"\b(efficiency|eff|grade|level|rating|pace|performance|proficiency|score)\b"
_ASIDE = r"\b(id|no|nr|number|code|shift|line|department|dept|description|time|smv|sam)\b"
_NAME_OR_TOTAL = r"\b(suma|soma)\b"  # first names in India, and a total in Poland or Portugal


class _Entry(NamedTuple):
    person: str
    skill: str  # as it is written
    value: str
    skill_cell: tuple[int, int]
    value_cell: tuple[int, int]


@dataclass
class SkillTable:
    efficiencies: dict[str, dict[str, Fraction]] = field(default_factory=dict)  # by person, and then by skill
    unknown: list[Fault] = field(default_factory=list)  # skills or tasks that the line does not have
    problems: list[Fault] = field(default_factory=list)
    cautions: list[Fault] = field(default_factory=list)
    note: str = ""


def parts_of(cell: str, find: Finder | None = None) -> list[str]:
    """The items of a list."""
    if find is not None and find(cell) is not None:
        return [cell]
    return [part for piece in re.split(r"[,;+|&\n]", cell) if (part := piece.strip()) not in BLANKS]


def read_skill_table(table: SideTable, find: Finder, noun: str, grades: dict[Any, Any]) -> SkillTable:
    """`noun` is what `find` knows: "task" or "skill"."""
    if len(table.rows) < 2:
        raise InputError(table.fault("the skill table has no people in it yet"))
    shape = _Shape(table, find, noun)
    entries = list(shape.entries())
    worth = Grades({entry.value for entry in entries}, grades)
    found = SkillTable({name: {} for name in shape.names.values()}, problems=shape.problems, cautions=shape.cautions)
    unknown: dict[str, Fault] = {}
    unreadable: dict[str, Fault] = {}
    for entry in entries:
        if (skill := find(entry.skill)) is None:
            words = f"{quote(entry.skill)} matches no {noun} of the line"
            unknown.setdefault(entry.skill, table.fault(words, *entry.skill_cell))
            continue
        try:
            efficiency = worth.efficiency(entry.value)
        except ValueError as error:
            unreadable.setdefault(entry.value, table.fault(error, *entry.value_cell))
            continue
        if found.efficiencies[entry.person].setdefault(skill, efficiency) != efficiency:
            words = f"{quote(entry.person)} has another value for {quote(entry.skill)} above"
            found.problems.append(table.fault(words, *entry.value_cell))
    found.unknown, found.problems = list(unknown.values()), [*found.problems, *unreadable.values()]
    unused = f"Columns of it not used: {', '.join(map(quote, shape.unused[:20]))}." if shape.unused else ""
    found.note = " ".join(filter(None, [f"Skill table: {shape.words}.", worth.note, unused]))
    return found


class _Shape:
    def __init__(self, table: SideTable, find: Finder, noun: str) -> None:
        self._table, self._find, self._noun = table, find, noun
        self._header, *self._rows = table.rows
        self._headers = [table.cell(self._header, column) for column in range(table.width)]
        self._columns = [at for at, header in enumerate(self._headers) if header or any(self._cells(at))]
        self.names: dict[str, str] = {}  # by their loose form
        self.problems: list[Fault] = []
        self.cautions: list[Fault] = []
        self.unused: list[str] = []
        self.words = ""

    def entries(self) -> Iterator[_Entry]:
        headed_by_skills = [column for column in self._columns[1:] if self._find(self._headers[column])]
        first = self._columns[0]
        if headed_by_skills:
            return self._people_down(headed_by_skills[0])
        has_a_person_column = any(self._is_headed(column, _PERSON, digits=False) for column in self._columns)
        if not has_a_person_column and not self._is_headed(first, _PERSON) and self._known_share(first) > 0.5:
            return self._people_across(first)
        return self._pairs()

    def _cells(self, column: int) -> list[str]:
        return [self._table.cell(row, column) for row in self._rows]

    def _is_headed(self, column: int, pattern: str, digits: bool = True) -> bool:
        """Without `digits`, a header such as "Operator 3" does not count."""
        words = words_of(self._headers[column])
        return re.search(pattern, words) is not None and (digits or not re.search(r"\d|\b\w$", words))

    def _known_share(self, column: int) -> float:
        parts = [part for cell in self._cells(column) for part in parts_of(cell, self._find)]
        return sum(self._find(part) is not None for part in parts) / max(len(parts), 1)

    def _is_aside(self, column: int) -> bool:
        header = self._headers[column]
        is_known_aside = is_total(header) or is_remark(header) or self._is_headed(column, _ASIDE, digits=False)
        return is_known_aside and not self._find(header)

    def _is_total(self, row: int, column: int, is_last: bool) -> bool:
        """Of a cell that stands where a name does. A total comes last."""
        name = self._table.cell(row, column)
        if not re.search(_NAME_OR_TOTAL, fold(name)):
            return is_total(name)
        if is_last and name not in self.names.values():
            problem = f"{quote(name)} may be a person or a total; delete a total, or put the person before another"
            raise InputError(self._table.fault(problem, row, column))
        return False

    def _heads_a_person(self, column: int) -> bool:
        """In a grid with the people across. A column that is left out is named, if it could be somebody's."""
        header, cells = self._headers[column], self._cells(column)
        if is_total(header):
            return not self._is_total(self._header, column, is_last=column == self._columns[-1])
        is_a_first_name = re.match(r"Sam\b", header) is not None and not re.search(r"[(\[]", header)
        if is_a_first_name or not self._is_aside(column):
            return True
        if any(cell.endswith("%") or cell in BLANKS for cell in cells) and any(cells) and not is_remark(header):
            words = f"{quote(header)} is not taken for a person. If it is one, change the heading."
            self.cautions.append(self._table.fault(words, self._header, column))
        return False

    def _person(self, row: int, column: int, may_repeat: bool) -> str | None:
        name = str(self._table.cell(row, column))
        if not name or (loose(name) in self.names and not may_repeat):
            fault = f"{quote(name)} is listed twice" if name else "the person's name is missing"
            self.problems.append(self._table.fault(fault, row, column))
            return None
        return self.names.setdefault(loose(name), name)

    def _name_column(self, columns: list[int]) -> int:
        """A name is likelier to be meant than a staff number beside it."""
        return min(columns, key=lambda at: (not self._is_headed(at, _PERSON), self._is_headed(at, _ASIDE), at))

    def _people_down(self, first_skill: int) -> Iterator[_Entry]:
        self.words = f"a grid, with a row for each person and a column for each {self._noun}"
        others = [at for at in self._columns if not self._find(self._headers[at])] or self._columns[:1]
        names = self._name_column([at for at in others if at < first_skill or self._is_headed(at, _PERSON)] or others)
        skills = [at for at in self._columns if at > names or (at < names and at not in others)]
        skills = [at for at in skills if not self._is_aside(at)]
        self.unused = [self._headers[at] for at in self._columns if at != names and at not in skills]
        for row in self._rows:
            if self._is_total(row, names, is_last=row == self._rows[-1]):
                continue
            if person := self._person(row, names, may_repeat=False):
                for at in skills:
                    yield _Entry(person, self._headers[at], self._table.cell(row, at), (self._header, at), (row, at))

    def _people_across(self, skills: int) -> Iterator[_Entry]:
        self.words = f"a grid, with a row for each {self._noun} and a column for each person"
        people = [at for at in self._columns if at != skills and self._heads_a_person(at)]
        self.unused = [self._headers[at] for at in self._columns if at != skills and at not in people]
        rows = [row for row in self._rows if not is_total(skill := self._table.cell(row, skills)) or self._find(skill)]
        for at in people:
            if person := self._person(self._header, at, may_repeat=False):
                for row in rows:
                    skill = self._table.cell(row, skills)
                    yield _Entry(person, skill, self._table.cell(row, at), (row, skills), (row, at))

    def _pairs(self) -> Iterator[_Entry]:
        """A row may list several skills, and without a column of values each is a tick."""
        matching = [at for at in self._columns if self._known_share(at) > 0 and not self._is_headed(at, _VALUE)]
        matching = [at for at in matching if self._is_headed(at, _SKILL)] or matching
        if not matching or len(self._columns) < 2:
            advice = "; if it lists machines or skills, name the tasks' own with --skill-column" * (
                self._noun == "task"
            )
            raise InputError(
                self._table.fault(f"no heading and no column in it names a {self._noun} of the line{advice}")
            )
        skills = max(matching, key=self._known_share)
        names = self._name_column([at for at in self._columns if at != skills])
        others = [at for at in self._columns if at not in (skills, names)]
        values = [at for at in others if self._is_headed(at, _VALUE)] or [at for at in others if not self._is_aside(at)]
        if len(values) > 1:
            rivals = " or ".join(quote(self._headers[at]) for at in values[:10])
            raise InputError(self._table.fault(f"the efficiency may be in {rivals}; keep one of them", self._header))
        self.unused = [self._headers[at] for at in others if at not in values]
        self.words = f"people from {quote(self._headers[names])}, and {self._noun}s from {quote(self._headers[skills])}"
        for row in self._rows:
            repeats_the_header = self._table.cell(row, names) == self._headers[names]
            if repeats_the_header or self._is_total(row, names, is_last=row == self._rows[-1]):
                continue
            person = self._person(row, names, may_repeat=True)
            value = self._table.cell(row, values[0]) if values else "yes"
            listed = parts_of(self._table.cell(row, skills), self._find)
            if listed and not value:
                self.problems.append(self._table.fault("the efficiency is missing", row, values[0]))
            if person is not None:
                yield from (
                    _Entry(person, skill, value, (row, skills), (row, [*values, skills][0])) for skill in listed
                )
