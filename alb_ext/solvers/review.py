"""Whose absence would cost most, and which one skill, taught to whom, would raise the output most.

Each question is a line with a changed team. They are solved in rounds of growing work, so that all get a first answer.
"""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count

from alb_ext.base.arguments import real, whole
from alb_ext.base.errors import InfeasibleError, InputError
from alb_ext.model.balance import Balance, from_plan, plan_in
from alb_ext.model.line import Line, require_line, view
from alb_ext.model.plan import without_starts
from alb_ext.model.result import balance_of
from alb_ext.model.review import TeamReview, WhatIf
from alb_ext.model.rules.base import number
from alb_ext.model.rules.layout import Rebalance
from alb_ext.model.rules.people import Person
from alb_ext.solvers.claims import Bracket
from alb_ext.solvers.lessons import Paces, possible_lessons, taught
from alb_ext.solvers.solve import solve

_FIRST_WORK = 0.5  # millions of steps for each question; each round has four times as many
_SHARES_OF_TIME = (0.15, 0.55, 1.0)  # by which the team as it is, the absences and the lessons are done


@dataclass
class _Case:
    person: Person | None = None  # takes the place of the one of that name
    skill: str = ""
    bound: float = 0
    balance: Balance | None = None
    efficiency: float | None = None  # at the skill, after the lesson

    @property
    def cycle(self) -> float:
        return self.balance.cycle_time if self.balance else math.inf

    @property
    def bracket(self) -> Bracket:
        return Bracket(self.bound, self.cycle)

    @property
    def is_settled(self) -> bool:
        return self.bracket.is_proven

    def told(self) -> WhatIf:
        return WhatIf(
            person=self.person.name if self.person else "",
            skill=self.skill,
            efficiency=self.efficiency,
            cycle_time=self.cycle if self.balance else None,
            lower_bound=self.bound,
            optimal=self.is_settled,
            balance=self.balance,
        )


def review_team(
    line: Line, *, efficiency: float | str | None = None, time_limit: float = 30, threads: int = 1
) -> TeamReview:
    """What each absence would cost a line with people, and which lessons would help, by the shortest cycle time.

    A lesson brings one person to `efficiency` in one skill, or in one task on a line without `Skills`, that they lack
    or are slower at. By default, a learner works at the pace of the slowest of the others who have that skill.
    The line's own cycle time, and any limit on moves, are set aside. `time_limit` is in seconds, for all of it.
    """
    require_line(line)
    if not any(person.present for person in line.people):
        raise InputError("the line has no people present; give --staff or --staff-times")
    seconds, pace = real("time_limit", time_limit, 0, 1e9), None if efficiency is None else _pace(efficiency)
    rules = [rule for rule in line.rules if not isinstance(rule, Rebalance)]
    deadlines = [time.monotonic() + seconds * share for share in _SHARES_OF_TIME]
    review = _Review(line.with_cycle_time(None).with_rules(rules), whole("threads", threads, 1, 256))

    review.settle([review.base], deadlines[0])
    absences = review.absences(deadlines[1])
    lessons, least_unlisted = review.lessons(pace, deadlines[2])
    best = lessons[0] if lessons else review.base
    rivals = [Bracket(least_unlisted, math.inf), *(case.bracket for case in lessons)]
    return TeamReview(
        as_it_is=review.base.told(),
        absences=tuple(case.told() for case in absences),
        lessons=tuple(case.told() for case in lessons),
        efficiency=None if pace is None else float(pace),
        costliest_is_proven=all(absences[0].bracket.is_no_shorter_than(other.bracket) for other in absences[1:]),
        best_lesson_is_proven=all(each.is_no_shorter_than(best.bracket) for each in rivals),
        time_unit=line.time_unit,
    )


def _pace(efficiency: float | str) -> Fraction:
    is_percent = str(efficiency).endswith("%")
    pace = number("efficiency", str(efficiency)[:-1]) / 100 if is_percent else number("efficiency", efficiency)
    if not 0 < pace <= 10:
        raise InputError("efficiency must be a factor above 0, such as 0.85 for 85%")
    return pace


class _Review:
    def __init__(self, line: Line, threads: int) -> None:
        self._line, self._threads = line, threads
        self._present = [person for person in line.people if person.present]
        self.base = _Case()

    def _line_with(self, person: Person | None) -> Line:
        if person is None:
            return self._line
        rules = self._line.rules
        return self._line.with_rules(
            [person if isinstance(rule, Person) and rule.name == person.name else rule for rule in rules]
        )

    def _solve(self, case: _Case, effort: int, deadline: float) -> None:
        start, person = case.balance or self.base.balance, case.person
        if start and person and not person.present and person.name not in start.unassigned:
            start = None
        result = solve(
            self._line_with(person),
            warm_start=start,
            threads=self._threads,
            time_limit=max(deadline - time.monotonic(), 0),
            work_limit=_FIRST_WORK * 4 ** min(effort, 15),
            seed=effort,
            smooth=0,
        )
        case.bound, case.balance = max(case.bound, Bracket.of(result).least), balance_of(result) or case.balance

    def settle(self, cases: list[_Case], deadline: float) -> None:
        for effort in count():
            if all(case.is_settled for case in cases):
                return
            for case in (case for case in cases if not case.is_settled):
                self._solve(case, effort, deadline)
                if time.monotonic() >= deadline:
                    return

    def absences(self, deadline: float) -> list[_Case]:
        """Nobody's absence can help, so the team's own bound holds for each."""
        cases = [_Case(replace(person, present=False), bound=self.base.bound) for person in self._present]
        self.settle(cases, deadline)
        best = min(cases, key=lambda case: case.cycle)
        if best.balance and best.cycle < self.base.cycle:
            self.base.balance = from_plan(self._line, plan_in(best.balance))
        # An absence for which nothing was found is not known to be costly, unless its bound says so.
        return sorted(cases, key=lambda case: (-(case.cycle if case.balance else case.bound), -case.bound))

    def lessons(self, pace: Fraction | None, deadline: float) -> tuple[list[_Case], float]:
        """Those that help, and a bound on the cycle time after any other."""
        # A person who has learnt all that they lack bounds each of their lessons.
        lacking = possible_lessons(view(self._line), pace)
        wholes = [_Case(taught(view(self._line), person, lacking[person.name])) for person in self._present]
        wholes = [case for case in wholes if case.person and lacking[case.person.name]]
        self.settle(wholes, time.monotonic() + (deadline - time.monotonic()) / 3)
        by_name, cases = {person.name: person for person in self._present}, list[_Case]()
        least_untried = math.inf
        for name, skill, bound in _by_promise(wholes, lacking):
            if bound >= self.base.cycle or time.monotonic() >= deadline:
                least_untried = min(least_untried, bound)
                continue
            person = taught(view(self._line), by_name[name], {skill: lacking[name][skill]})
            cases.append(_Case(person, skill, bound, efficiency=float(lacking[name][skill])))
            self._solve(cases[-1], 0, deadline)
        if time.monotonic() < deadline:
            self.settle([case for case in cases if case.bound < self.base.cycle], deadline)
        return self._helpful(cases, least_untried)

    def _helpful(self, cases: list[_Case], least_untried: float) -> tuple[list[_Case], float]:
        """A shorter cycle whose balance does not use the lesson is only a better balance of the team as it is."""
        for case in cases:
            if case.balance and case.cycle < self.base.cycle:
                with suppress(InfeasibleError):
                    own = from_plan(self._line, without_starts(plan_in(case.balance)))
                    if own.cycle_time < self.base.cycle:
                        self.base.balance = own
        helpful = sorted((case for case in cases if case.cycle < self.base.cycle), key=lambda case: case.cycle)
        return helpful, min([least_untried, *(case.bound for case in cases if case.cycle >= self.base.cycle)])


def _by_promise(wholes: list[_Case], lacking: dict[str, Paces]) -> Iterator[tuple[str, str, float]]:
    """Each lesson, with its bound. First come the people who would gain most from learning everything."""
    for case in sorted(wholes, key=lambda case: case.cycle):
        name = case.person.name if case.person else ""
        yield from ((name, skill, case.bound) for skill in lacking[name])
