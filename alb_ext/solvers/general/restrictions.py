"""The things that restrict a line, which a conflict is made of, and the line with only some of them."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from alb_ext.model.constraints import Constraint, TodaysStations
from alb_ext.model.view import LineView
from alb_ext.solvers.general.tuning import TUNING


class Sort(IntEnum):
    """In the order in which a conflict lists them."""

    OPERATORS = 0  # the question's limit
    MOVES = 1
    RULE = 2
    ARC = 3
    ALL_ARCS = 4
    CYCLE_TIME = 5


class Restriction(NamedTuple):
    sort: Sort
    number: int = 0  # among the line's rules, or its arcs


class Restrictions:
    def __init__(self, line: LineView, most_operators: int | None) -> None:
        self.line, self.most_operators = line, most_operators
        self.constraints: Sequence[Sequence[Constraint]] = line.constraints_by_rule
        # Under these every task counts. Without them, a task that nothing names can have a station to itself.
        self.limits = [Restriction(Sort.OPERATORS)] if most_operators else []
        self.others: list[Restriction] = []
        self._always_kept: list[int] = []
        for number, constraints in enumerate(self.constraints):
            if all(constraint.restricts for constraint in constraints):
                self.others.append(Restriction(Sort.RULE, number))
            else:
                self._always_kept.append(number)
            if any(isinstance(each, TodaysStations) and each.most_moves is not None for each in constraints):
                self.limits.append(Restriction(Sort.MOVES, number))
        self.others += [Restriction(Sort.ARC, number) for number in range(len(line.arcs))]
        if line.cycle_time:
            self.others.append(Restriction(Sort.CYCLE_TIME))

    def with_arcs_as_one(self, chosen: list[Restriction]) -> list[Restriction]:
        """Where they are many."""
        if len(self.line.arcs) <= TUNING.most_single_arcs:
            return chosen
        return sorted([*(each for each in chosen if each.sort is not Sort.ARC), Restriction(Sort.ALL_ARCS)])

    def tasks_named_by(self, restriction: Restriction) -> Sequence[int]:
        if restriction.sort is Sort.ARC:
            return self.line.arcs[restriction.number]
        if restriction.sort is not Sort.RULE:
            return ()
        return [self.line.index[task] for each in self.constraints[restriction.number] for task in each.named_tasks]

    def tasks_under(self, chosen: Sequence[Restriction]) -> Sequence[int]:
        if any(each.sort in (Sort.OPERATORS, Sort.MOVES, Sort.ALL_ARCS) for each in chosen):
            return range(len(self.line.tasks))
        named = {task for each in chosen for task in self.tasks_named_by(each)}
        return sorted(named.union(*(self.tasks_named_by(Restriction(Sort.RULE, kept)) for kept in self._always_kept)))

    def line_with(self, chosen: Sequence[Restriction]) -> LineView | None:
        """The line with only these restrictions, and the tasks that come under them; None if there are none."""
        line, sorts = self.line, {each.sort for each in chosen}
        if not (tasks := self.tasks_under(chosen)):
            return None
        position = {task: at for at, task in enumerate(tasks)}
        rules = [each.number for each in chosen if each.sort is Sort.RULE] + self._always_kept
        arcs = [line.arcs[each.number] for each in chosen if each.sort is Sort.ARC]
        if Sort.ALL_ARCS in sorts:
            arcs = list(line.arcs)
        return replace(
            line,
            tasks=tuple(line.tasks[task] for task in tasks),
            times=tuple(line.times[task] for task in tasks),
            arcs=tuple((position[before], position[after]) for before, after in arcs),
            cycle_time=line.cycle_time if Sort.CYCLE_TIME in sorts else None,
            rules=tuple(line.rules[number] for number in rules),
        )
