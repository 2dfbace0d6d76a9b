"""The things that restrict a line, which a conflict is made of, and the line with only some of them."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from alb_ext.model.constraints import (
    MachineStock,
    ModelLimit,
    StationLimit,
    TodaysHands,
    TodaysStations,
    VariationMargin,
)
from alb_ext.model.rules import Rule
from alb_ext.model.view import LineView

_MOST_SINGLE_ARCS = 40  # where every task counts in a conflict, more arcs than this are kept or left out as one


class Sort(IntEnum):
    """The sorts of restriction, in the order in which a conflict lists them."""

    OPERATORS = 0  # the question's limit
    PEOPLE = 1  # those who are there, and what they can do
    MOVES = 2
    RULE = 3
    ARC = 4
    ALL_ARCS = 5
    CYCLE_TIME = 6


class Restriction(NamedTuple):
    sort: Sort
    number: int = 0  # among the line's rules, or its arcs


class Restrictions:
    """A rule that also widens the line, as two sides do, is never left out. Only what it asks of the tasks is."""

    def __init__(self, line: LineView, most_operators: int | None) -> None:
        self.line, self.most_operators, self.constraints = line, most_operators, line.constraints_by_rule
        # Under these every task counts. Without them, a task that nothing names can have a station to itself.
        self.limits = [Restriction(Sort.OPERATORS)] if most_operators else []
        self.limits += [Restriction(Sort.PEOPLE)] if line.people else []
        self.others: list[Restriction] = []
        self._of_people: list[int] = []
        self._loosened: dict[int, Rule] = {}  # what stands for each rule that widens, when it is not chosen
        for number, rule in enumerate(line.rules):
            self._add(number, rule)
        self.others += [Restriction(Sort.ARC, number) for number in range(len(line.arcs))]
        if line.cycle_time:
            self.others.append(Restriction(Sort.CYCLE_TIME))

    def _add(self, number: int, rule: Rule) -> None:
        constraints = self.constraints[number]
        if rule._is_of_people:
            self._of_people.append(number)
        elif any(isinstance(each, StationLimit | MachineStock) for each in constraints):
            self.limits.append(Restriction(Sort.RULE, number))
        elif constraints and all(each.restricts for each in constraints):
            self.others.append(Restriction(Sort.RULE, number))
        else:
            self._loosened[number] = rule._switched_off() or rule
            is_of_moves = any(isinstance(each, TodaysStations | TodaysHands) for each in constraints)
            if self._loosened[number] != rule:
                self.limits.append(Restriction(Sort.MOVES if is_of_moves else Sort.RULE, number))

    def with_arcs_as_one(self, chosen: list[Restriction]) -> list[Restriction]:
        """The restrictions, with the arcs joined into one where they are many."""
        if len(self.line.arcs) <= _MOST_SINGLE_ARCS:
            return chosen
        return sorted([*(each for each in chosen if each.sort is not Sort.ARC), Restriction(Sort.ALL_ARCS)])

    def tasks_named_by(self, restriction: Restriction) -> Sequence[int]:
        if restriction.sort is Sort.ARC:
            return self.line.arcs[restriction.number]
        if restriction.sort is not Sort.RULE:
            return ()
        return [self.line.index[task] for each in self.constraints[restriction.number] for task in each.named_tasks]

    def tasks_under(self, chosen: Sequence[Restriction]) -> Sequence[int]:
        line = self.line
        has_whole_columns = line.people or line.operator_names or line.bundle > 1 or line.machine_times
        if has_whole_columns or any(each in self.limits or each.sort is Sort.ALL_ARCS for each in chosen):
            return range(len(line.tasks))
        return sorted({task for each in chosen for task in self.tasks_named_by(each)})

    def line_with(self, chosen: Sequence[Restriction]) -> LineView | None:
        """The line with only these restrictions, and the tasks that come under them; None if there are none."""
        line, sorts = self.line, {each.sort for each in chosen}
        if not (tasks := self.tasks_under(chosen)):
            return None
        position = {task: at for at, task in enumerate(tasks)}
        rules = self._loosened | {
            each.number: line.rules[each.number] for each in chosen if each.sort in (Sort.RULE, Sort.MOVES)
        }
        if not rules.keys().isdisjoint(self._rules_with(VariationMargin)):
            # A model's margin must fit within the peak. Without the peak, it would be held to more than was asked.
            rules |= {number: line.rules[number] for number in self._rules_with(ModelLimit)}
        times = line.times
        if Sort.PEOPLE in sorts:
            rules |= {number: line.rules[number] for number in self._of_people}
        elif line.people:
            times = self._quickest_times
            rules = {number: rule for number, rule in rules.items() if not self._needs_people(number)}
        arcs = [line.arcs[each.number] for each in chosen if each.sort is Sort.ARC]
        if Sort.ALL_ARCS in sorts:
            arcs = list(line.arcs)
        return replace(
            line,
            tasks=tuple(line.tasks[task] for task in tasks),
            times=tuple(times[task] for task in tasks),
            arcs=tuple((position[before], position[after]) for before, after in arcs),
            cycle_time=line.cycle_time if Sort.CYCLE_TIME in sorts else None,
            current_plan=line.todays_plan,
            rules=tuple(rules[number] for number in sorted(rules)),
        )

    def _rules_with(self, kind: type) -> list[int]:
        """The numbers of the rules that have a constraint of this kind."""
        return [number for number, own in enumerate(self.constraints) if any(isinstance(each, kind) for each in own)]

    def _needs_people(self, number: int) -> bool:
        """Changes of hands do; and so does a model's load or a margin, since those go by each person's pace."""
        return any(isinstance(each, TodaysHands | ModelLimit | VariationMargin) for each in self.constraints[number])

    @cached_property
    def _quickest_times(self) -> tuple[Fraction, ...]:
        """Without its people, a line has any number of operators, who are as quick as the standard or as anyone."""
        rows = zip(self.line.times, *(person.times for person in self.line.present), strict=True)
        return tuple(min({id(time): time for time in row if time is not None}.values()) for row in rows)
