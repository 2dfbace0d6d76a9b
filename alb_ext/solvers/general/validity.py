"""The constraints that the engine knows, and those under which each of its shortcuts is sound.

Nothing is supported by default. A new type of constraint must be added to each list, once there is an argument for it.
"""

from alb_ext.model.constraints import (
    AllowedPlaces,
    Constraint,
    DifferentStations,
    DistinctLimit,
    ModelLimit,
    ParallelOperators,
    ReturnLeg,
    SameStation,
    StationLimit,
    SumLimit,
    TodaysStations,
    VariationMargin,
    require_known,
)
from alb_ext.model.view import LineView

Types = frozenset[type[Constraint]]

_ON_A_STATION: Types = frozenset({SumLimit, ModelLimit, VariationMargin, DistinctLimit, DifferentStations})
_ON_THE_COUNT: Types = frozenset({StationLimit})  # the driver keeps it, where a station has one operator
_ON_PLACES: Types = frozenset({AllowedPlaces, TodaysStations})
_WIDENING: Types = frozenset({ParallelOperators, ReturnLeg})
_MERGED: Types = frozenset({SameStation})  # into nodes, before any search

# What every search and decoder relies on. A line with a constraint that any of these lacks is refused.
_ESSENTIAL: dict[str, Types] = {
    # nodes.py and amounts.py have arrays for them.
    "the engine for lines with rules": _ON_A_STATION | _ON_PLACES | _WIDENING | _MERGED | _ON_THE_COUNT,
    # Taking a task out of a station breaks none of them. _loads.pyx makes exceptions for moves, and for units on a U.
    "the rule of maximal loads": _ON_A_STATION | _ON_PLACES | _WIDENING | _MERGED | _ON_THE_COUNT,
    # It is used only between nodes that nothing but amounts names, and never where moves count.
    "Jackson's rule": _ON_A_STATION | _ON_PLACES | _WIDENING | _MERGED | _ON_THE_COUNT,
    # The rest of a line depends only on the nodes that are left, the place, the operators and the moves.
    "the memory of states": _ON_A_STATION | _ON_PLACES | _WIDENING | _MERGED | _ON_THE_COUNT,
    # None lets an operator carry more of an amount than its limit.
    "the bounds by weightings": _ON_A_STATION | _ON_PLACES | _WIDENING | _MERGED | _ON_THE_COUNT,
}

# Shortcuts that are simply left out on other lines.
BIN_PACKING: Types = _ON_A_STATION | _ON_PLACES | _MERGED | _ON_THE_COUNT | {ReturnLeg}  # a station is one bin
TAILS: Types = (
    _ON_A_STATION | _ON_PLACES | _MERGED | _ON_THE_COUNT | {ParallelOperators}
)  # followers are at no earlier station
SIMPLE_SOLVERS_BOUND: Types = (
    _ON_A_STATION | _ON_PLACES | _MERGED | _ON_THE_COUNT
)  # leaving them out only makes a line easier


def require_support(line: LineView) -> None:
    for part, known in _ESSENTIAL.items():
        require_known(line, known, part)


def holds(shortcut: Types, line: LineView) -> bool:
    types = set(line.constraints_by_type)
    if line.most_operators == 1:
        types.discard(ParallelOperators)
    return types <= shortcut
