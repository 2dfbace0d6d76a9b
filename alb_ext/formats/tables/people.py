"""From columns of times by person, or from a skill table, to people."""

from dataclasses import replace
from fractions import Fraction

from alb_ext.base.errors import InputError, quote
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.named_times import unit_in_heading
from alb_ext.formats.tables.references import Index, loose
from alb_ext.formats.tables.skill_table import parts_of, read_skill_table
from alb_ext.formats.tables.time_study import person_times
from alb_ext.formats.tables.times import BLANKS, TaskRows
from alb_ext.model.rules import Rule
from alb_ext.model.rules.people import Person, Skills


def people_of(layout: Layout, tasks: TaskRows, index: Index) -> list[Rule]:
    options, columns = layout.options, layout.rules.by_option
    if options.staff is not None and options.staff_times is not None:
        raise InputError("give --staff or --staff-times, but not both")
    for name, flag in (("skill_column", "--skill-column"), ("grade", "--grade")):
        if name in options.given and options.staff is None:
            raise InputError(f"{flag} needs --staff, which names the skill table")
    skills: list[Rule] = []
    if options.staff is not None:
        people, skills = _from_skill_table(layout, tasks, index)
    else:
        people = [_from_column(layout, tasks, column) for column in columns.get("staff_times", ())]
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


def _from_skill_table(layout: Layout, tasks: TaskRows, index: Index) -> tuple[list[Person], list[Rule]]:
    draft, table, grades = tasks.draft, layout.options.staff, layout.options.grade or {}
    column = next(iter(layout.rules.by_option.get("skill_column", ())), None)
    if column is None:
        described = [loose(text) for text in draft.descriptions.values()]
        by_text = {loose(text): task for task, text in draft.descriptions.items() if described.count(loose(text)) == 1}
        found = read_skill_table(table, lambda text: index.find(text) or by_text.get(loose(text)), "task", grades)
        draft.problems += found.unknown
        skills: list[Rule] = []
    else:
        spellings: dict[str, str] = {}
        needs = {
            task: [spellings.setdefault(loose(part), part) for part in parts_of(cell)]
            for task, cell in zip(tasks.ids, tasks.cells(column), strict=True)
        }
        found = read_skill_table(table, lambda text: spellings.get(loose(text)), "skill", grades)
        # A skill table serves many products, so it may well have skills that this line does not need.
        draft.cautions += [f"{fault}, and is not used." for fault in found.unknown]
        _caution_on_missing_skills(tasks, column, needs, found.efficiencies)
        skills = [Skills(needs)]
    draft.problems += found.problems
    draft.cautions += found.cautions
    draft.notes.append(found.note)
    if unskilled := [quote(name) for name, own in found.efficiencies.items() if not any(own.values())]:
        draft.cautions.append(
            f"In the skill table, {', '.join(unskilled[:20])} can do nothing that this line asks for."
        )
    return [Person(name, efficiencies=own) for name, own in found.efficiencies.items()], skills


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
    for at, (task, name) in enumerate(zip(tasks.ids, tasks.cells(column), strict=True)):
        if loose(name) in today:
            today[loose(name)].append(task)
        elif name not in BLANKS:
            tasks.complain(at, column, f"today's operator {quote(name)} is not one of the people")
    return [replace(person, today=today[loose(person.name)]) for person in people]
