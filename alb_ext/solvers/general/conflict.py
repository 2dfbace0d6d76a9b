"""Why a line has no balance: a set of its rules that clash, from which none can be left out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import NamedTuple

from alb_ext.base.errors import quote
from alb_ext.base.times import show
from alb_ext.model.rules import MaxKinds, MaxTotal, Peak, Rebalance, Rule, VaryingTimes
from alb_ext.model.rules.base import Placement, capacity_words
from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Clock, Stop
from alb_ext.solvers.general.operators import OperatorSearch
from alb_ext.solvers.general.shop import Forms, Shop
from alb_ext.solvers.general.tuning import TUNING

_MOST_SINGLE_ARCS = 40  # where every task counts, more arcs than this are kept or left out as one
_STATION_RULES = (MaxKinds, MaxTotal, Peak, VaryingTimes)


class Arcs(NamedTuple):
    numbers: tuple[int, ...]


class Count(NamedTuple):
    operators: int


class Cycle(NamedTuple):
    time: Fraction


Item = Rule | Arcs | Count | Cycle


def explain(line: LineView, operators: int | None, clock: Clock) -> tuple[str, ...]:
    """For a line that is known to have no balance, with at most `operators` if those are given."""
    if lone := _task_that_fits_nowhere(line):
        return lone
    oracle = _Oracle(line, clock)
    items: list[Item] = [rule for rule in line.rules if rule._restricts]
    items += [Arcs((number,)) for number in range(len(line.arcs))]
    items += [Cycle(line.cycle_time)] if line.cycle_time else []
    limits: list[Item] = [Count(operators)] if operators else []
    limits += [rule for rule in line.rules_of(Rebalance) if rule.max_moves is not None]
    if limits and not oracle.clashes(items):
        if len(line.arcs) > _MOST_SINGLE_ARCS:
            items = [*(item for item in items if type(item) is not Arcs), Arcs(tuple(range(len(line.arcs))))]
        items = [*limits, *items]
    clash = _shrink([], items, oracle.clashes, False)
    doubt = ["(there was not time to show that each of these is needed for the clash)"] if oracle.was_unsure else []
    return (*(_words(item, clash, line) for item in clash), *doubt)


def _shrink(kept: list[Item], items: list[Item], clashes: Callable[[list[Item]], bool], has_grown: bool) -> list[Item]:
    """Junker's QuickXplain: the part of `items` that is needed for a clash with `kept`."""
    if has_grown and clashes(kept):
        return []
    if len(items) <= 1:
        return items
    first, second = items[: len(items) // 2], items[len(items) // 2 :]
    from_second = _shrink(kept + first, second, clashes, True)
    return _shrink(kept + from_second, first, clashes, bool(from_second)) + from_second


class _Oracle:
    def __init__(self, line: LineView, clock: Clock) -> None:
        self._line, self._clock = line, clock
        self.was_unsure = False

    def clashes(self, items: Sequence[Item]) -> bool:
        """True only with proof."""
        try:
            self._clock.check()
            if (part := _part(self._line, items)) is None:
                return False
            wanted = next(
                (item.operators for item in items if type(item) is Count), len(part.tasks) * part.most_operators
            )
            forms = Forms(part)
            cycle = part.cycle_time or 2 * part.need(range(len(part.tasks))) + 1
            search = OperatorSearch(Shop(forms, forms.whole, cycle), self._clock, Random(0), wanted=wanted)
            while not search.settled and search.rounds < TUNING.clash_rounds:
                search.advance()
        except Stop:
            self.was_unsure = True
            return False
        is_sure = search.is_met or (search.settled and (forms.whole.is_impossible or not forms.amounts.rounded))
        self.was_unsure |= not is_sure
        return is_sure and not search.is_met


def _tasks_in(line: LineView, items: Sequence[Item]) -> list[int]:
    """Unless the operators or the moves are limited, a task that nothing names can have a station to itself."""
    if any(isinstance(item, Count | Rebalance) for item in items):
        return list(range(len(line.tasks)))
    named = {line.index[task] for item in items if isinstance(item, Rule) for task in item._named_tasks()}
    return sorted(named.union(*(line.arcs[number] for item in items if type(item) is Arcs for number in item.numbers)))


def _part(line: LineView, items: Sequence[Item]) -> LineView | None:
    """The line with only these of its restrictions."""
    if not (tasks := _tasks_in(line, items)):
        return None
    position = {task: at for at, task in enumerate(tasks)}
    rules = [item for item in items if isinstance(item, Rule)]
    rules += [Rebalance() if isinstance(rule, Rebalance) else rule for rule in line.rules if not rule._restricts]
    arcs = [line.arcs[number] for item in items if type(item) is Arcs for number in item.numbers]
    return replace(
        line,
        tasks=tuple(line.tasks[task] for task in tasks),
        times=tuple(line.times[task] for task in tasks),
        arcs=tuple((position[before], position[after]) for before, after in arcs),
        cycle_time=next((item.time for item in items if type(item) is Cycle), None),
        rules=tuple(rules),
    )


def _task_that_fits_nowhere(line: LineView) -> tuple[str, ...]:
    for task, name in enumerate(line.tasks):
        alone = Placement(["?"], [[task]], [], [line.most_operators])
        for rule in line.rules:
            if isinstance(rule, _STATION_RULES) and (breach := next(rule._breaches(line, alone), None)):
                alone_words = breach.text.replace("station ?", f"task {quote(name)} alone")
                return (alone_words + _source(rule),)
    return ()


def _source(rule: Rule) -> str:
    source = rule.source or " ".join(rule._option())
    return f" ({source})" if source else ""


def _words(item: Item, clash: Sequence[Item], line: LineView) -> str:
    tasks = _tasks_in(line, clash)
    if isinstance(item, MaxKinds | MaxTotal) and len(tasks) <= 12:
        shown = quote if isinstance(item, MaxKinds) else show
        ids = [line.tasks[task] for task in tasks if line.tasks[task] in item.values]
        values = ", ".join(f"task {quote(task)} has {shown(item.values[task])}" for task in ids)
        return f"{item}{_source(item)}: {values}"
    if isinstance(item, Rule):
        return f"{item}{_source(item)}"
    if isinstance(item, Count):
        noun = "station" if line.most_operators == 1 else "operator"
        return f"the line may have at most {item.operators} {noun}{'s' if item.operators > 1 else ''}"
    if isinstance(item, Cycle):
        return _cycle_words(clash, line)
    if len(item.numbers) > 1:
        return "the tasks must keep their precedence"
    before, after = (quote(line.tasks[task]) for task in line.arcs[item.numbers[0]])
    cell = f" ({line.origin.arc_cells[item.numbers[0]]})" if line.origin.arc_cells else ""
    return f"task {before} must come before task {after}{cell}"


def _cycle_words(clash: Sequence[Item], line: LineView) -> str:
    part, capacity = _part(line, clash), capacity_words(line, line.most_operators)
    assert part is not None and line.cycle_time is not None
    is_one_station = Forms(part).whole.span.max() == Forms(part).whole.size
    if is_one_station and part.total_time > line.most_operators * line.cycle_time:
        return f"together they take {show(part.total_time)}, over {capacity}"
    return f"the {len(part.tasks)} tasks take {show(part.total_time)} in all, and a station has only {capacity}"
