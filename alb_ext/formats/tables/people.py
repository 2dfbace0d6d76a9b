"""From columns of times by person, or from a skill table, to people."""

import re
from collections import Counter
from dataclasses import replace
from difflib import get_close_matches
from fractions import Fraction

from alb_ext.base.errors import InputError, quote
from alb_ext.base.times import exact
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.named_times import unit_in_heading
from alb_ext.formats.tables.plans import names_in
from alb_ext.formats.tables.references import Index, loose
from alb_ext.formats.tables.rule_columns import RuleColumns
from alb_ext.formats.tables.skill_table import SkillTable, parts_of, read_skill_table
from alb_ext.formats.tables.time_study import person_times
from alb_ext.formats.tables.times import BLANKS, TaskRows
from alb_ext.formats.tables.vocabulary import fold
from alb_ext.model.rules import Rule
from alb_ext.model.rules.people import MOST_EFFICIENCY, Person, Skills

_NEEDS = r"\b(skills?|machines?|m c|qualifications?|equipment|competenc\w+)\b"
_LIKE_A_SLIP = 0.85  # difflib's likeness of two spellings


def people_of(layout: Layout, tasks: TaskRows, index: Index) -> list[Rule]:
    options, columns = layout.options, layout.rules.by_option
    if options.staff is not None and options.staff_times is not None:
        raise InputError("give --staff or --staff-times, but not both")
    for name, flag in (("skill_column", "--skill-column"), ("grade", "--grade")):
        if name in options.given and options.staff is None and not (name == "skill_column" and options.staff_times):
            raise InputError(f"{flag} needs --staff, which names the skill table")
    skills: list[Rule] = []
    if options.staff is not None:
        people, skills = _from_skill_table(layout, tasks, index)
    else:
        people = [_from_column(layout, tasks, column) for column in columns.get("staff_times", ())]
        for column in columns.get("skill_column", ()):
            people, skills = _by_skill(people, tasks, column)
    for column in columns.get("operator_column", ()):
        if not people:
            raise InputError("--operator-column needs --staff or --staff-times")
        people = _with_todays_tasks(people, tasks, column)
    return [*people, *skills]


def _from_column(layout: Layout, tasks: TaskRows, column: int) -> Person:
    name, columns = tasks.table.option_name(column), list(layout.rules.by_option["staff_times"])
    times = person_times(tasks, column, columns, layout.times)
    if unit_in_heading(tasks.table, column, columns) and name.endswith(")") and "(" in name[1:]:
        name = name.rpartition("(")[0]
    return Person(name, {task: time for task, time in zip(tasks.ids, times, strict=True) if time is not None})


def _by_skill(people: list[Person], tasks: TaskRows, column: int) -> tuple[list[Person], list[Rule]]:
    """Times by person become efficiencies by skill, if those give the very same times. A saved table has such."""
    needs = {task: parts_of(cell) for task, cell in zip(tasks.ids, tasks.cells(column), strict=True)}
    try:
        standard = {task: exact(time) for task, time in tasks.draft.tasks}
    except ValueError:  # building the line reports it
        return people, []
    skilled = []
    for person in people:
        own, paces = person.times or {}, dict[str, Fraction]()
        for task in (task for task in own if own[task] and standard[task]):
            for skill in needs[task]:
                paces[skill] = max(paces.get(skill, Fraction(0)), standard[task] / own[task])
        for task, skills in needs.items():
            pace = min((paces.get(skill, Fraction(0)) for skill in skills), default=Fraction(1))
            if own.get(task) != (standard[task] / pace if pace else None) or pace > MOST_EFFICIENCY:
                return people, []
        skilled.append(Person(person.name, efficiencies=paces))
    return skilled, [Skills(needs, name=tasks.table.option_name(column))]


def with_skill_column(layout: Layout, tasks: TaskRows, index: Index) -> Layout:
    """A skill table that names no task may name the values of a column such as "Machine". That column is then used."""
    side, table = layout.options.staff, layout.table
    if side is None or layout.options.skill_column is not None or table.sheet.is_settled:
        return layout
    cells = {loose(part) for row in side.rows[:200] for cell in side.sheet.rows[row] for part in parts_of(cell)}
    if any(
        loose(text) in cells for text in [*index.position, *tasks.draft.descriptions.values()] if not text.isdecimal()
    ):
        return layout
    found = []
    for column, header in enumerate(table.headers):
        needs = (
            {loose(part) for cell in tasks.cells(column) for part in parts_of(cell)}
            if re.search(_NEEDS, fold(header))
            else set()
        )
        if 2 * len({need for need in needs & cells if not need.isdecimal()}) >= max(len(needs), 1):
            found.append(column)
    if len(found) != 1:
        return layout
    tasks.draft.reading.append(f"What each task needs of a person is in {table.name(found[0])}.")
    rules = RuleColumns(layout.rules.by_option | {"skill_column": {found[0]: None}})
    return replace(layout, rules=rules)


def _from_skill_table(layout: Layout, tasks: TaskRows, index: Index) -> tuple[list[Person], list[Rule]]:
    draft, table, grades = tasks.draft, layout.options.staff, layout.options.grade or {}
    column = next(iter(layout.rules.by_option.get("skill_column", ())), None)
    skills: list[Rule] = []
    if column is None:
        described = Counter(map(loose, draft.descriptions.values()))
        by_text = {loose(text): task for task, text in draft.descriptions.items() if described[loose(text)] == 1}
        found = read_skill_table(
            table, lambda text: index.find(text) or by_text.get(loose(text)), "task", grades, tasks.ids
        )
        draft.problems += found.unknown.values()
    else:
        spellings: dict[str, str] = {}
        needs = {
            task: [spellings.setdefault(_squeezed(part), part) for part in parts_of(cell)]
            for task, cell in zip(tasks.ids, tasks.cells(column), strict=True)
        }
        found = read_skill_table(
            table, lambda text: spellings.get(_squeezed(text)), "skill", grades, list(spellings.values())
        )
        _account_for_other_skills(found, spellings, tasks)
        _caution_on_missing_skills(tasks, column, needs, found.values)
        skills = [Skills(needs, name=layout.table.option_name(column))]
    draft.problems += found.problems
    draft.notes.append(found.note)
    if found.absent:
        draft.reading.append(f"The skill table marks as absent: {', '.join(map(quote, sorted(found.absent)[:20]))}.")
    if unskilled := [quote(name) for name, own in found.values.items() if not any(own.values())]:
        draft.cautions.append(
            f"In the skill table, {', '.join(unskilled[:20])} can do nothing that this line asks for."
        )
    return [_person(name, found, tasks) for name in found.values], skills


def _person(name: str, found: SkillTable, tasks: TaskRows) -> Person:
    own, is_present = found.values[name], name not in found.absent
    if (units := found.time_units) is None:
        return Person(name, efficiencies=own, present=is_present)
    times = {task: tasks.in_line_unit(time, units[name, task], "the people's times") for task, time in own.items()}
    return Person(name, {task: time for task, time in times.items() if time}, present=is_present)


def _squeezed(skill: str) -> str:
    """A skill's name without spaces or hyphens, so that "Over lock" is "Overlock"."""
    return re.sub(r"[ _-]", "", loose(skill))


def _account_for_other_skills(found: SkillTable, spellings: dict[str, str], tasks: TaskRows) -> None:
    """A skill table may have skills that this line does not need. One that is nearly a needed one is a slip."""
    for text, fault in found.unknown.items():
        close = get_close_matches(_squeezed(text), spellings, cutoff=_LIKE_A_SLIP)
        close = [each for each in close if re.findall(r"\d+", each) == re.findall(r"\d+", text)]
        if close and not tasks.table.sheet.is_settled:
            tasks.draft.problems.append(f"{fault}, and is close to {quote(spellings[close[0]])}; mend it, or rename it")
        else:
            tasks.draft.cautions.append(f"{fault}, and is not used.")


def _caution_on_missing_skills(
    tasks: TaskRows, column: int, needs: dict[str, list[str]], efficiencies: dict[str, dict[str, Fraction]]
) -> None:
    known = {skill for own in efficiencies.values() for skill in own}
    for row, task in zip(tasks.rows, tasks.ids, strict=True):
        for skill in (skill for skill in needs[task] if skill not in known):
            known.add(skill)
            place = tasks.draft.at(tasks.table.sheet.place(row, column))
            tasks.draft.cautions.append(f"{place}the skill {quote(skill)} is not in the skill table.")


def _with_todays_tasks(people: list[Person], tasks: TaskRows, column: int) -> list[Person]:
    today: dict[str, list[str]] = {loose(person.name): [] for person in people}
    for at, (task, cell) in enumerate(zip(tasks.ids, tasks.cells(column), strict=True)):
        for name in [cell] if loose(cell) in today or cell in BLANKS else names_in(cell, ()):
            if loose(name) in today:
                today[loose(name)].append(task)
            elif name not in BLANKS:
                tasks.complain(at, column, f"today's operator {quote(name)} is not one of the people")
    return [replace(person, today=today[loose(person.name)]) for person in people]
