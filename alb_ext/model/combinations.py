"""Which rules do not go together. Such a line is refused when it is built, and the manual's table comes from here."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from alb_ext.base.errors import quote
from alb_ext.model.constraints import (
    Constraint,
    KindChange,
    PairSetups,
    ParallelOperators,
    PersonTimes,
    ReturnLeg,
    SharedTasks,
    SideBySide,
    VariationMargin,
)
from alb_ext.model.view import LineView

# Every pair that is not here combines. For these, alb has no definition of what the two together would mean.
_REFUSED: dict[type[Constraint], tuple[type[Constraint], ...]] = {
    SideBySide: (SideBySide, SharedTasks, VariationMargin, ReturnLeg, ParallelOperators),
    SharedTasks: (KindChange, PairSetups, ReturnLeg, ParallelOperators),
}
_ADVICE = {
    frozenset({SideBySide}): "; the side B needs both operators at once",
    frozenset({SharedTasks, ParallelOperators}): "; with --share alone, a long task may already fill several stations",
}


def is_refused(one: type[Constraint], other: type[Constraint]) -> bool:
    return other in _REFUSED.get(one, ()) or one in _REFUSED.get(other, ())


def clashes(line: LineView) -> Iterator[str]:
    concerned = {*_REFUSED, *(kind for kinds in _REFUSED.values() for kind in kinds)}
    present = [(rule, type(each)) for rule, each in line.constraints if each != ParallelOperators(1)]
    for (rule, one), (other_rule, other) in combinations([pair for pair in present if pair[1] in concerned], 2):
        if is_refused(one, other):
            advice = _ADVICE.get(frozenset({one, other}), "")
            yield f"alb cannot combine {rule._noun} with {other_rule._noun}{advice}"
            return
    for name, count in Counter(person.name for person in line.constraints_of(PersonTimes)).items():
        if count > 1:
            yield f"{count} people are named {quote(name)}"
