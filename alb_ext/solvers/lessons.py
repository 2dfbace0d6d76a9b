"""The lessons that a team could take. A lesson is of a skill or, on a line without skills, of a task."""

from dataclasses import replace
from fractions import Fraction

from alb_ext.model.rules.people import Person, skills_of
from alb_ext.model.view import LineView

Paces = dict[str, Fraction]  # efficiencies, by skill or by task
_INSTANT = Fraction(10**9)  # the pace of someone who takes no time


def possible_lessons(line: LineView, pace: Fraction | None) -> dict[str, Paces]:
    """For each person who is present: what they could learn or get quicker at, and to which pace.

    Without a `pace`, it is that of the slowest of the others who have the skill; or the standard, if nobody has it.
    """
    people = [rule for rule in line.rules if isinstance(rule, Person)]
    paces = {person.name: _paces_of(line, person) for person in people}
    slowest: dict[str, list[tuple[Fraction, str]]] = {}  # the two slowest at each skill
    for name, own in paces.items():
        for skill, value in own.items():
            slowest[skill] = sorted([*slowest.get(skill, ()), (value, name)])[:2]
    lessons: dict[str, Paces] = {}
    for person in (person for person in people if person.present):
        own, lessons[person.name] = paces[person.name], {}
        for skill in _subjects(line, person):
            others = (value for value, name in slowest.get(skill, ()) if name != person.name)
            if (reached := pace or next(others, own.get(skill, Fraction(1)))) > own.get(skill, 0):
                lessons[person.name][skill] = reached
    return lessons


def _subjects(line: LineView, person: Person) -> list[str]:
    needs = skills_of(line)
    if person.efficiencies is None or needs is None:
        return list(line.tasks)
    return list(dict.fromkeys(skill for skills in needs.values() for skill in skills))


def _paces_of(line: LineView, person: Person) -> Paces:
    if person.efficiencies is not None:
        return dict(person.efficiencies)
    standard = dict(zip(line.tasks, line.times, strict=True))
    return {
        task: standard[task] / time if time and standard[task] else _INSTANT
        for task, time in (person.times or {}).items()
    }


def taught(line: LineView, person: Person, paces: Paces) -> Person:
    if person.efficiencies is not None:
        return replace(person, efficiencies={**person.efficiencies, **paces})
    learnt = {task: line.times[line.index[task]] / pace for task, pace in paces.items()}
    return replace(person, times={**(person.times or {}), **learnt})
