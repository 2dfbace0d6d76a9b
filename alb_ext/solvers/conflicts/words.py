"""A conflict in the user's terms."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from alb_ext.base.errors import quote
from alb_ext.base.faults import Code, Fault
from alb_ext.base.times import show
from alb_ext.model.constraints import (
    DistinctLimit,
    MachineStock,
    ModelLimit,
    SideBySide,
    SumLimit,
    VariationMargin,
    capacity_words,
)
from alb_ext.model.evaluation import Evaluation
from alb_ext.model.plan import Station, Work, numbered_operators
from alb_ext.model.rules.bundles import TASK_COUNT
from alb_ext.model.station_checks import overloads
from alb_ext.model.validation import too_long
from alb_ext.model.view import LineView
from alb_ext.solvers.conflicts.restrictions import Restriction, Restrictions, Sort

_MOST_LINES = 15  # of rules, and of arcs. More are told in one line for each sort
_MOST_NAMED = 12  # people
_MOST_VALUES = 12  # tasks whose kinds or amounts are listed
_MOST_TOGETHER = 200  # tasks of which it is worth saying that they must share one station


def task_that_fits_nowhere(line: LineView) -> tuple[Fault, ...]:
    """The conflict of a line on which one task by itself breaks a rule; or none."""
    for find in (_too_large, _without_a_crew, _for_nobody_present, _too_slow, _machine_too_slow):
        if fault := find(line):
            return (fault,)
    return ()


def _too_large(line: LineView) -> Fault | None:
    for rule, constraint in line.station_constraints:
        if isinstance(constraint, SumLimit):
            task = constraint.amounts.times.index(max(constraint.amounts.times))
            if fault := constraint.fault_at(line, [task], f"task {quote(line.tasks[task])} alone", rule):
                return Fault(fault + rule._citation(), Code.RULE, tasks=(line.tasks[task],), rule=rule)
    return None


def _without_a_crew(line: LineView) -> Fault | None:
    for together in line.constraints_of(SideBySide):
        for task, crew in together.crews.items():
            if crew > together.limit:
                text = f"task {quote(task)} needs a crew of {crew}, and --multi-manned allows {together.limit}"
                return Fault(text, Code.RULE, tasks=(task,))
    return None


def _for_nobody_present(line: LineView) -> Fault | None:
    for task, name in enumerate(line.tasks if line.people else ()):
        if all(person.times[task] is None for person in line.present):
            able = [quote(person.name) for person in line.people.values() if person.times[task] is not None]
            text = f"nobody present can do {_task_words(line, name)}"
            if able:
                text += f"; {', '.join(able[:_MOST_NAMED])} could, but {'is' if len(able) == 1 else 'are'} absent"
            return Fault(text, Code.RULE, tasks=(name,))
    return None


def _too_slow(line: LineView) -> Fault | None:
    if line.cycle_time is None:
        return None
    if line.people or line.bundle > 1:
        return _too_slow_for_anyone(line, line.cycle_time)
    longest = line.exact_ticks.times.index(max(line.exact_ticks.times))
    if line.times[longest] > line.most_operators * line.cycle_time:
        in_turn = None if line.works_side_by_side else line.most_operators
        return too_long(line.tasks[longest], line.times[longest], line.cycle_time, in_turn)
    if line.operator_names or (line.peak is None and line.variation is None):
        return None
    name = line.tasks[line.hardest_task]
    alone = Evaluation(line, Station("", (Work(name),), numbered_operators(line.most_operators)))
    for text in overloads(alone, f"task {quote(name)} alone"):
        kind = VariationMargin if line.variation else ModelLimit
        rule = next(rule for rule, constraint in line.constraints if isinstance(constraint, kind))
        return Fault(text + rule._citation(), Code.RULE, tasks=(name,), rule=rule)
    return None


def _too_slow_for_anyone(line: LineView, cycle_time: Fraction) -> Fault | None:
    rows = [person.times for person in line.present] or [line.times]
    for task, name in enumerate(line.tasks):
        pieces = line.most_operators if name in line.whole_tasks else line.bundle * line.most_operators
        limit = pieces * cycle_time
        if all(time is None or time > limit for time in (row[task] for row in rows)):
            quickest = min(time for row in rows if (time := row[task]) is not None)
            who = "the quickest person present takes" if line.people else "it takes"
            part = f", so that even one unit in {pieces}" if pieces > 1 else ", which"
            text = f"for {_task_words(line, name)}, {who} {show(quickest)}{part}"
            return Fault(f"{text} is over the cycle time of {show(cycle_time)}", Code.TASK_TOO_LONG, tasks=(name,))
    return None


def _machine_too_slow(line: LineView) -> Fault | None:
    if line.machine_times is None or line.cycle_time is None:
        return None
    rows, machine = [person.times for person in line.present] or [line.times], line.machine_times.mean
    for task, name in enumerate(line.tasks):
        pieces = line.most_operators if name in line.whole_tasks else line.bundle * line.most_operators
        own = min(time for row in rows if (time := row[task]) is not None) if machine.times[task] else Fraction(0)
        if (total := own + machine.total([task])) > pieces * line.cycle_time:
            text = f"{_task_words(line, name)} takes {show(own)}, and its machine then runs for "
            text += f"{show(total - own)}: together that is over {capacity_words(line, pieces)}"
            if line.bundle == 1 and not (line.works_side_by_side or line.carries_bundles):
                text += f"; it needs {-(-total // line.cycle_time)} copies of its station, which --max-operators allows"
            return Fault(text, Code.TASK_TOO_LONG, tasks=(name,))
    return None


def _task_words(line: LineView, task: str) -> str:
    return f"task {quote(task)}" + (f" ({line.descriptions[task]})" if task in line.descriptions else "")


def limit_on_operators(line: LineView, most: int) -> Fault:
    noun = "station" if line.operators_a_station == 1 else "operator"
    return Fault(f"the line may have at most {most} {noun}{'s' if most > 1 else ''}", Code.OPERATOR_LIMIT)


def _people(line: LineView) -> Fault:
    names = [person.name for person in line.present]
    listed = f" ({', '.join(names)})" if len(names) <= _MOST_NAMED else ""
    text = f"each of the {len(names)} present{listed} has one station at most, and only tasks that they can do"
    return Fault(f"{text}, at their own pace", Code.RULE)


def in_words(restrictions: Restrictions, clash: Sequence[Restriction], is_minimal: bool) -> tuple[Fault, ...]:
    line, tasks = restrictions.line, restrictions.tasks_under(clash)

    def numbers(sort: Sort) -> list[int]:
        return sorted(each.number for each in clash if each.sort is sort)

    parts = []
    if numbers(Sort.OPERATORS):
        parts.append(limit_on_operators(line, restrictions.most_operators or 0))
    if numbers(Sort.PEOPLE):
        parts.append(_people(line))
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
    text, values = f"{rule._restriction()}{rule._citation()}", []
    for constraint in restrictions.constraints[number]:
        if len(tasks) <= _MOST_VALUES:
            for task in tasks:
                name = line.tasks[task]
                if isinstance(constraint, DistinctLimit) and name in constraint.values:
                    values.append(f"task {quote(name)} has {quote(constraint.values[name])}")
                elif isinstance(constraint, SumLimit) and constraint.name != TASK_COUNT:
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
    if line.people or line.operator_names:
        return Fault(f"an operator has only {capacity_words(line, 1)}", Code.CYCLE_TIME)
    if part is not None and part.cycle_time is not None and total > line.most_operators * part.cycle_time:
        from alb_ext.solvers.general.subproblem import is_one_unit

        is_plain = not (part.carries_bundles or part.machine_times or part.constraints_of(MachineStock))
        if part.bundle == 1 and is_plain and is_one_unit(part):
            return Fault(f"together they take {show(total)}, over {capacity}", Code.CYCLE_TIME)
    in_all = "in all, for the mean of the models" if line.models else "in all"
    text = f"the {len(tasks)} tasks take {show(total)} {in_all}, and a station has only {capacity}"
    if any(each.sort is Sort.OPERATORS for each in clash) and line.bundle == 1:
        fits_if_split = total <= (restrictions.most_operators or 0) * (line.cycle_time or 0)
        text += "; no task can be split" if fits_if_split else ""
    return Fault(text, Code.CYCLE_TIME)
