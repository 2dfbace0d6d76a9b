"""The people who are there, what their tasks need of them, and the sharing of tasks between neighbours."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InputError, quote
from alb_ext.base.options import Option, Takes, whole_number
from alb_ext.base.text import task_id
from alb_ext.base.times import cell_value, show
from alb_ext.model.constraints import Constraint, PersonTimes, SharedTasks
from alb_ext.model.rules.base import Columns, Options, Rule, by_task, number, registered

if TYPE_CHECKING:
    from alb_ext.model.view import LineView

MOST_PEOPLE = 1000
MOST_IN_A_BUNDLE = 1000
TODAY_HEADER = "Current operator"
MOST_EFFICIENCY = 10
_OWN_HEADERS = ("station", "task", "description", "time", "predecessors", "person", "units", "cycle time")


def _names(name: str, given: Any) -> tuple[str, ...]:
    listed = [given] if isinstance(given, str | int) else given
    if not isinstance(listed, Iterable):
        raise InputError(f"{name} must be a list, not {quote(given)}")
    return tuple(dict.fromkeys(map(task_id, listed)))


@registered
@dataclass(frozen=True)
class Person(Rule):
    """Someone who may staff one station. Give their own `times` by task, or their `efficiencies`.

    An efficiency of 1.1 divides the standard time by 1.1. Efficiencies go by task or, on a line with `Skills`, by
    skill. What is left out, they cannot do. `today` lists the tasks that they do now, for `Rebalance`.
    """

    name: str
    times: Mapping[Any, Any] | None = field(default=None, hash=False, repr=False)
    efficiencies: Mapping[Any, Any] | None = field(default=None, hash=False, repr=False)
    present: bool = True
    today: Any = field(default=(), repr=False)
    _noun = "named people"
    _most = MOST_PEOPLE
    _is_of_people = _is_from_a_table = True
    _options = (
        Option(
            "staff_times",
            Takes.COLUMNS,
            label="A person's times",
            help="Columns such as D..H, each with one person's times. A blank is 'cannot'.",
            use="people's times",
            is_saved=True,
        ),
        Option(
            "staff",
            Takes.FILE,
            label="Skill table",
            help="A file, or a sheet of the workbook, that says who can do what, and how well. Or none.",
            needs_table=True,
        ),
        Option(
            "skill_column",
            Takes.COLUMN,
            label="Skills needed",
            help="What each task needs, in the words of the skill table.",
            use="skills",
            is_saved=True,
        ),
        Option(
            "grade",
            Takes.NUMBER_BY_NAME,
            label="What grades are worth",
            help="The efficiency of a grade or level in the skill table.",
            metavar="GRADE=PACE",
            example="A=110%",
            needs="staff",
            needs_table=True,
        ),
        Option("absent", Takes.NAMES, label="Absent", help="Leave this person out.", metavar="NAME", is_saved=True),
        Option(
            "operator_column",
            Takes.COLUMN,
            label="Today's operator",
            help="Who does each task today, under another header. Or none.",
            use="current operators",
            may_be_none=True,
        ),
    )

    def __post_init__(self) -> None:
        name = task_id(self.name).strip()
        if not name:
            raise InputError("a person needs a name")
        if name in _OWN_HEADERS:
            raise InputError(f"a person cannot be named {quote(name)}, which heads a column of alb's own tables")
        if (self.times is None) == (self.efficiencies is None):
            raise InputError(f"{quote(name)} needs either times or efficiencies")
        self._set(name=name, present=bool(self.present), today=tuple(sorted(_names("today", self.today))))
        if self.times is not None:
            given = {task: time for task, time in by_task("times", self.times).items() if time != math.inf}
            self._set(times={task: self._number("time", task, time) for task, time in given.items()})
        else:
            given = by_task("efficiencies", self.efficiencies)
            paces = {skill: self._number("efficiency", skill, value) for skill, value in given.items()}
            self._set(efficiencies={skill: pace for skill, pace in paces.items() if pace})

    def _number(self, noun: str, key: str, given: object) -> Fraction:
        words = f"the {noun} of {quote(self.name)} at {quote(key)}"
        value = number(words, given)
        if noun == "efficiency" and value > MOST_EFFICIENCY:
            raise InputError(f"{words} is {show(value)}; it is a factor, such as 0.85 for 85%")
        return value

    def __str__(self) -> str:
        return f"{quote(self.name)} {'has one station at most' if self.present else 'is absent'}"

    def _problems(self, line: LineView) -> Iterator[str]:
        by_skill = self.times is None and skills_of(line) is not None
        for task in [*self.today, *(() if by_skill else self.times or self.efficiencies or ())]:
            if task not in line.index:
                yield f"unknown task {quote(task)} for {quote(self.name)}"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [PersonTimes(self.name, self._times_on(line), self.present, self.today)]

    def _times_on(self, line: LineView) -> tuple[Fraction | None, ...]:
        if self.efficiencies is None:
            return tuple(map((self.times or {}).get, line.tasks))
        needs, times = skills_of(line), []
        paces: dict[tuple[str, ...], tuple[int, int]] = {}  # for each list of skills
        for task, standard in zip(line.tasks, line.times, strict=True):
            skills = (task,) if needs is None else tuple(needs.get(task, ()))
            if skills not in paces:
                paces[skills] = min((self.efficiencies.get(skill, 0) for skill in skills), default=1).as_integer_ratio()
            times.append(_time_at(standard.as_integer_ratio(), paces[skills]))
        return tuple(times)

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        """People may come from a second table, so `formats/tables/people.py` reads them."""
        return []

    def _option(self) -> list[str]:
        return ["--staff-times", self.name, *([] if self.present else ["--absent", self.name])]

    def _cells_on(self, line: LineView) -> Iterator[tuple[str, str, object]]:
        for task, time in zip(line.tasks, self._times_on(line), strict=True):
            yield self.name, task, "-" if time is None else cell_value(time)
        yield from ((TODAY_HEADER, task, self.name) for task in self.today)

    def _names(self) -> list[str]:
        return [self.name]

    def _with_times_multiplied(self, factor: Fraction) -> Rule:
        if self.times is None:
            return self
        return replace(self, times={task: time * factor for task, time in self.times.items()})


@registered
@dataclass(frozen=True)
class Skills(Rule):
    """What each task `needs`: a skill, or a list of them. Of several, a person's lowest efficiency counts.

    Anyone can do a task that needs none, in its standard time.
    """

    needs: Mapping[Any, Any] = field(hash=False, repr=False)
    name: str = field(default="Skills needed", compare=False, kw_only=True)  # of its column
    _noun = "skills"
    _is_of_people = True
    _most = 1

    def __post_init__(self) -> None:
        needs = {task: _names("a task's skills", own) for task, own in by_task("needs", self.needs).items()}
        self._set(needs={task: skills for task, skills in needs.items() if skills})

    def __str__(self) -> str:
        return "a task goes to someone who has its skills"

    def _problems(self, line: LineView) -> Iterator[str]:
        yield from (f"unknown task {quote(task)} in the skills" for task in self.needs if task not in line.index)
        if not any(isinstance(rule, Person) for rule in line.rules):
            yield "skills mean nothing without people who have them"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        """They are in each person's times."""
        return []

    def _option(self) -> list[str]:
        return ["--skill-column", self.name]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        return ((self.name, task, "; ".join(skills)) for task, skills in self.needs.items())

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        return []


@lru_cache(1 << 16)
def _time_at(standard: tuple[int, int], pace: tuple[int, int]) -> Fraction | None:
    """A large team has millions of times, but few that differ. Pairs of integers are quicker keys than fractions."""
    return Fraction(*standard) / Fraction(*pace) if pace[0] else None


def skills_of(line: LineView) -> Mapping[str, tuple[str, ...]] | None:
    return next((rule.needs for rule in line.rules if isinstance(rule, Skills)), None)


@registered
@dataclass(frozen=True)
class Share(Rule):
    """Work goes in bundles of `bundle` units, and neighbours may divide one task's units. Those in `whole` stay so."""

    bundle: int
    whole: Any = field(default=(), repr=False)
    _noun = "sharing"
    _most = 1
    _options = (
        Option(
            "share",
            Takes.WHOLE_NUMBER,
            label="Share tasks, in bundles of",
            help="Let neighbours divide a task's units, with work in bundles of B. With --layout bundles, anyone may.",
            metavar="B",
            example="20",
            is_saved=True,
        ),
        Option(
            "shareable_column",
            Takes.COLUMN,
            label="Shareable",
            help="Where 'no' keeps a task whole, under another header. Or none.",
            needs="share",
            use="whether a task may be shared",
            may_be_none=True,
        ),
    )

    def __post_init__(self) -> None:
        bundle = whole("--share", self.bundle, 1, MOST_IN_A_BUNDLE)
        self._set(bundle=bundle, whole=tuple(sorted(_names("whole", self.whole))))

    def __str__(self) -> str:
        return f"operators may share a task, in bundles of {self.bundle}"

    def _problems(self, line: LineView) -> Iterator[str]:
        yield from (f"unknown task {quote(task)} among the whole ones" for task in self.whole if task not in line.index)

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [SharedTasks(self.bundle, self.whole)] if self.bundle > 1 else []

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        if "share" in options:
            answers = [pair for column in columns["shareable_column"] for pair in column.yes_or_no().items()]
            yield cls(whole_number(options["share"]), [task for task, may_be_shared in answers if not may_be_shared])

    def _option(self) -> list[str]:
        return ["--share", str(self.bundle)]

    def _cells(self) -> Iterator[tuple[str, str, object]]:
        return (("Shareable", task, "no") for task in self.whole)
