"""Which rules do not go together. Such a line is refused when it is built, and the manual's table comes from here."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from alb_ext.base.errors import quote
from alb_ext.model.constraints import (
    AllowedPlaces,
    CarriedWork,
    Constraint,
    KindChange,
    ModelLimit,
    PairSetups,
    ParallelOperators,
    PersonTimes,
    ReturnLeg,
    SharedTasks,
    SideBySide,
    VariationMargin,
)
from alb_ext.model.mix import MOST_LIMITED_MODELS
from alb_ext.model.rules import Rule
from alb_ext.model.view import LineView

# Every pair that is not here combines. For these, alb has no definition of what the two together would mean.
_REFUSED: dict[type[Constraint], tuple[type[Constraint], ...]] = {
    SideBySide: (SideBySide, SharedTasks, VariationMargin, ReturnLeg, ParallelOperators),
    SharedTasks: (KindChange, PairSetups, ReturnLeg, ParallelOperators),
    CarriedWork: (
        *(SideBySide, KindChange, PairSetups, ReturnLeg, ParallelOperators),
        *(AllowedPlaces, ModelLimit, VariationMargin),
    ),
}
_ADVICE = {
    frozenset({SideBySide}): "; the side B needs both operators at once",
    frozenset({CarriedWork, AllowedPlaces}): "; a bundle line has no order of stations, so a task has no place in it",
    frozenset({SharedTasks, ParallelOperators}): "; with --share alone, a long task may already fill several stations",
}


def is_refused(one: type[Constraint], other: type[Constraint]) -> bool:
    return other in _REFUSED.get(one, ()) or one in _REFUSED.get(other, ())


def clashes(line: LineView) -> Iterator[str]:
    rules_of: dict[type[Constraint], list[Rule]] = {}
    for rule, constraint in line.constraints:
        if constraint != ParallelOperators(1):
            rules_of.setdefault(type(constraint), []).append(rule)
    present = [(rule, kind) for kind, rules in rules_of.items() for rule in rules[:2]]
    for (rule, one), (other_rule, other) in combinations(present, 2):
        if is_refused(one, other):
            advice = _ADVICE.get(frozenset({one, other}), "")
            yield f"alb cannot combine {rule._noun} with {other_rule._noun}{advice}"
            return
    if len(line.model_names) > MOST_LIMITED_MODELS and line.peak is not None:
        yield f"with --peak or --confidence, a line has at most {MOST_LIMITED_MODELS} models"
    for name, count in Counter(person.name for person in line.constraints_of(PersonTimes)).items():
        if count > 1:
            yield f"{count} people are named {quote(name)}"
