"""Which rules do not go with people, sharing or schedules. Such a line is refused when it is built."""

from collections import Counter
from collections.abc import Iterator

from alb_ext.base.errors import quote
from alb_ext.model.constraints import (
    AllowedPlaces,
    Constraint,
    DifferentStations,
    DistinctLimit,
    KindChange,
    PairSetups,
    ParallelOperators,
    PersonTimes,
    SameStation,
    SharedTasks,
    SideBySide,
    StationLimit,
    SumLimit,
    TodaysHands,
)
from alb_ext.model.view import LineView

_ON_STATIONS = (AllowedPlaces, SameStation, DifferentStations, DistinctLimit, SumLimit)
_OF_SCHEDULES = (SideBySide, KindChange, PairSetups, StationLimit)
_GOES_WITH: dict[type[Constraint], tuple[type[Constraint], ...]] = {
    PersonTimes: (PersonTimes, SharedTasks, TodaysHands, *_ON_STATIONS),
    SharedTasks: (PersonTimes, SharedTasks, *_ON_STATIONS),
    **dict.fromkeys(_OF_SCHEDULES, (*_OF_SCHEDULES, *_ON_STATIONS)),
}


def clashes(line: LineView) -> Iterator[str]:
    leading = {type(each): rule for rule, each in line.constraints if type(each) in _GOES_WITH}
    for kind, rule in leading.items():
        for other, constraint in line.constraints:
            is_a_peak = isinstance(constraint, SumLimit) and constraint.per_operator
            if constraint == ParallelOperators(1) or (type(constraint) in _GOES_WITH[kind] and not is_a_peak):
                continue
            is_parallel = isinstance(constraint, ParallelOperators) and kind not in _OF_SCHEDULES
            advice = "; in place of --max-operators, let neighbours divide a task with --share" if is_parallel else ""
            yield f"alb cannot combine {rule._noun} with {other._noun}{advice}"
            return
    if len(line.constraints_of(SideBySide)) > 1:
        yield "alb cannot combine two-sided lines with multi-manned stations; the side B needs both operators at once"
    people = line.constraints_of(PersonTimes)
    for name, count in Counter(person.name for person in people).items():
        if count > 1:
            yield f"{count} people are named {quote(name)}"
    for task, count in Counter(task for person in people for task in person.today).items():
        if count > 1:
            yield f"{count} people do task {quote(task)} today"
