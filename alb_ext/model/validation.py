"""Everything that can be wrong with a line, found in one pass."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import Code, Fault, Remedy, fault_at
from alb_ext.base.times import exact, show

MAX_TASKS = 20_000
MAX_ARCS = 1_000_000
MOST_OPERATORS = 100  # at one station


@dataclass(frozen=True)
class Places:
    """Where a reader found the i-th id, time and arc, as the start of a message."""

    task: Callable[[int], str] = lambda _: ""
    time: Callable[[int], str] = lambda _: ""
    arc: Callable[[int], str] = lambda _: ""
    file: str = ""


def check_cycle_time(value: object) -> Fraction:
    try:
        cycle = exact(value)
    except ValueError as error:
        raise InputError(f"the cycle time {error}") from None
    if not cycle:
        raise InputError("the cycle time must be greater than 0")
    return cycle


def validate(
    tasks: Sequence[tuple[str, object]],
    arcs: Sequence[tuple[str, str]],
    cycle: Fraction | None,
    operators: int | None,
    places: Places,
) -> tuple[list[Fraction], list[tuple[int, int]]]:
    """The exact times, and the distinct arcs as pairs of indices."""
    if not tasks:
        raise InputError(fault_at(places.file, "the line has no tasks"))
    for things, limit, noun in ((tasks, MAX_TASKS, "tasks"), (arcs, MAX_ARCS, "precedence relations")):
        if len(things) > limit:
            raise InputError(fault_at(places.file, f"the line has more than {limit:,} {noun}, which is the limit"))
    problems: list[str] = []
    index = _index_tasks(tasks, places, problems)
    times = _check_times(tasks, cycle, operators, places, problems)
    pairs = _index_arcs(arcs, index, places, problems)
    if problems:
        problems[:0] = _mistyped_ids([task for task, _ in tasks], arcs, places)
    if loop := _find_loop(list(pairs)):
        path = " -> ".join(tasks[task][0][:60] for task in loop[:200]) + (" -> ..." if len(loop) > 200 else "")
        fault = Fault(
            f"the precedence relations form a loop: {path}", Code.LOOP, tasks=tuple(tasks[at][0] for at in loop)
        )
        problems.append(fault_at(places.arc(pairs[loop[-2], loop[-1]]), fault))
    if problems:
        raise InputError(problems)
    return times, list(pairs)


def _index_tasks(tasks: Sequence[tuple[str, object]], places: Places, problems: list[str]) -> dict[str, int]:
    index: dict[str, int] = {}
    for at, (task, _) in enumerate(tasks):
        if not task.strip():
            problems.append(fault_at(places.task(at), f"task number {at + 1} has no id"))
        elif index.setdefault(task, at) != at:
            problems.append(fault_at(places.task(at), Fault(f"task {quote(task)} is repeated", Code.REPEATED_ID)))
    return index


def _check_times(
    tasks: Sequence[tuple[str, object]],
    cycle: Fraction | None,
    operators: int | None,
    places: Places,
    problems: list[str],
) -> list[Fraction]:
    times, capacity = [], None if cycle is None else (operators or 1) * cycle
    for at, (task, value) in enumerate(tasks):
        try:
            times.append(exact(value))
        except ValueError as error:
            problems.append(fault_at(places.time(at), f"task {quote(task)}: the time {error}"))
            continue
        if cycle is not None and capacity is not None and times[-1] > capacity:
            problems.append(fault_at(places.time(at), too_long(task, times[-1], cycle, operators)))
    return times


def too_long(task: str, time: Fraction, cycle: Fraction, operators: int | None) -> Fault:
    """`operators` may take units in turn; None where they work side by side, and so cannot."""
    capacity = ("" if operators in (1, None) else f"{operators} operators x ") + f"the cycle time of {show(cycle)}"
    cause = f"task {quote(task)} takes {show(time)}, which is longer than {capacity}"
    if (needed := math.ceil(time / cycle)) > MOST_OPERATORS or operators is None:
        return Fault(f"{cause}; check its unit, or split it", Code.TASK_TOO_LONG, tasks=(task,))
    text = f"{cause}; split it, or let operators share a station with --max-operators {needed}"
    remedy = Remedy(f"Allow {needed} operators", {"max_operators": needed})
    return Fault(text, Code.TASK_TOO_LONG, cause=cause, tasks=(task,), remedies=(remedy,))


def _index_arcs(
    arcs: Sequence[tuple[str, str]], index: dict[str, int], places: Places, problems: list[str]
) -> dict[tuple[int, int], int]:
    pairs: dict[tuple[int, int], int] = {}
    for at, (before, after) in enumerate(arcs):
        if before not in index or after not in index:
            unknown = quote(after if before in index else before)
            problems.append(
                fault_at(places.arc(at), f"unknown task {unknown} in the relation {quote(before)} -> {quote(after)}")
            )
        elif before == after:
            fault = Fault(f"task {quote(before)} is its own predecessor, which is a loop", Code.LOOP, tasks=(before,))
            problems.append(fault_at(places.arc(at), fault))
        else:
            pairs.setdefault((index[before], index[after]), at)
    return pairs


def _mistyped_ids(ids: list[str], arcs: Sequence[tuple[str, str]], places: Places) -> list[Fault]:
    """When a relation names an unknown task, the fault may lie in that task's own id."""
    unknown = {task for arc in arcs for task in arc}.difference(ids)
    is_numbered = 2 * sum(task == str(at + 1) for at, task in enumerate(ids)) > len(ids)
    by_spelling = {task.casefold(): task for task in sorted(unknown)}
    hints = []
    for at, task in enumerate(ids):
        if is_numbered:
            spellings = [str(at + 1)] if task.strip() and not task.isdecimal() else []
        else:
            spellings = [task, *re.findall(r"\w+", task)]
        for spelling in spellings:
            if meant := by_spelling.pop(spelling.casefold(), None):
                hints.append(
                    fault_at(places.task(at), f"no task has the id {quote(meant)}; should {quote(task)} be that?")
                )
                break
    return hints


def _find_loop(pairs: list[tuple[int, int]]) -> list[int]:
    if all(before < after for before, after in pairs):
        return []
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for before, after in pairs:
        sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError as error:
        loop = error.args[1][:-1]
        first = loop.index(min(loop))
        return [*loop[first:], *loop[: first + 1]]
    return []
