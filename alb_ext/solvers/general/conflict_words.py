"""A conflict in the user's terms."""

from collections.abc import Iterator, Sequence

from alb_ext.base.errors import quote
from alb_ext.base.faults import Code, Fault
from alb_ext.base.times import show
from alb_ext.model.constraints import DistinctLimit, StationConstraint, SumLimit, capacity_words
from alb_ext.model.view import LineView
from alb_ext.solvers.general.restrictions import Restriction, Restrictions, Sort
from alb_ext.solvers.general.subproblem import Formulations
from alb_ext.solvers.simple_bounds import limit_on_operators

_MOST_LINES = 15  # of rules, and of arcs. More are told in one line for each sort
_MOST_VALUES = 12  # tasks whose kinds or amounts are listed
_MOST_TOGETHER = 200  # tasks of which it is worth saying that they must share one station


def task_that_fits_nowhere(line: LineView) -> tuple[Fault, ...]:
    for rule, constraint in line.constraints:
        if isinstance(constraint, StationConstraint) and (task := constraint.hardest_task(line)) is not None:
            name = line.tasks[task]
            if fault := constraint.fault_at(line, [task], line.most_operators, f"task {quote(name)} alone", rule):
                return (Fault(fault + rule._citation(), Code.RULE, tasks=(name,), rule=rule),)
    return ()


def in_words(restrictions: Restrictions, clash: Sequence[Restriction], is_minimal: bool) -> tuple[Fault, ...]:
    line, tasks = restrictions.line, restrictions.tasks_under(clash)

    def numbers(sort: Sort) -> list[int]:
        return sorted(each.number for each in clash if each.sort is sort)

    parts = []
    if numbers(Sort.OPERATORS):
        parts.append(limit_on_operators(line, restrictions.most_operators or 0))
    parts += [_rule(restrictions, number, tasks) for number in numbers(Sort.MOVES)]
    parts += _rules(restrictions, numbers(Sort.RULE), tasks)
    if numbers(Sort.ALL_ARCS) or len(numbers(Sort.ARC)) > _MOST_LINES:
        parts.append(Fault("the tasks must keep their precedence", Code.PRECEDENCE))
    else:
        parts += [_arc(line, number) for number in numbers(Sort.ARC)]
    if numbers(Sort.CYCLE_TIME):
        parts.append(_cycle_time(restrictions, clash, tasks))
    if not is_minimal:
        parts.append(Fault("(there was not time to show that each of these is needed for the clash)", Code.CUT_SHORT))
    return tuple(parts)


def _rules(restrictions: Restrictions, numbers: list[int], tasks: Sequence[int]) -> Iterator[Fault]:
    if len(numbers) <= _MOST_LINES:
        yield from (_rule(restrictions, number, tasks) for number in numbers)
        return
    by_noun: dict[str, list[int]] = {}
    for number in numbers:
        by_noun.setdefault(restrictions.line.rules[number]._noun, []).append(number)
    for noun, alike in by_noun.items():
        if len(alike) <= 2:
            yield from (_rule(restrictions, number, tasks) for number in alike)
        else:
            yield Fault(f"the rules on {noun} must hold ({len(alike):,} of them are involved)", Code.RULE)


def _rule(restrictions: Restrictions, number: int, tasks: Sequence[int]) -> Fault:
    line, rule = restrictions.line, restrictions.line.rules[number]
    text, values = f"{rule}{rule._citation()}", []
    for constraint in restrictions.constraints[number]:
        for task in tasks if len(tasks) <= _MOST_VALUES else ():
            name = line.tasks[task]
            if isinstance(constraint, DistinctLimit) and name in constraint.values:
                values.append(f"task {quote(name)} has {quote(constraint.values[name])}")
            elif isinstance(constraint, SumLimit) and not constraint.per_operator:
                values.append(f"task {quote(name)} has {show(constraint.amounts.total([task]))}")
    named = tuple(line.tasks[task] for task in restrictions.tasks_named_by(Restriction(Sort.RULE, number)))
    return Fault(f"{text}: {', '.join(values)}" if values else text, Code.RULE, tasks=named, rule=rule)


def _arc(line: LineView, number: int) -> Fault:
    before, after = (line.tasks[task] for task in line.arcs[number])
    cell = f" ({line.origin.arc_cells[number]})" if line.origin.arc_cells else ""
    return Fault(f"task {quote(before)} must come before task {quote(after)}{cell}", Code.ARC, tasks=(before, after))


def _cycle_time(restrictions: Restrictions, clash: Sequence[Restriction], tasks: Sequence[int]) -> Fault:
    line = restrictions.line
    total, capacity = line.load(tasks), capacity_words(line, line.most_operators)
    part = restrictions.line_with(clash) if len(tasks) <= _MOST_TOGETHER else None
    if part is not None and part.cycle_time is not None and total > line.most_operators * part.cycle_time:
        nodes = Formulations(part).whole
        if nodes.span.max() == nodes.size:
            return Fault(f"together they take {show(total)}, over {capacity}", Code.CYCLE_TIME)
    text = f"the {len(tasks)} tasks take {show(total)} in all, and a station has only {capacity}"
    return Fault(text, Code.CYCLE_TIME)
