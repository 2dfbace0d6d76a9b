"""The table of engines: which constraints each knows, and so which of them apply to a line."""

from collections.abc import Iterator
from dataclasses import replace
from pkgutil import resolve_name
from typing import NamedTuple

from alb_ext.model.constraints import (
    AllowedPlaces,
    CarriedWork,
    Constraint,
    DifferentStations,
    DistinctLimit,
    KindChange,
    MachineStock,
    ModelLimit,
    PairSetups,
    ParallelOperators,
    PersonTimes,
    ReturnLeg,
    SameStation,
    SharedTasks,
    SharerLimit,
    SideBySide,
    StationLimit,
    SumLimit,
    TodaysHands,
    TodaysStations,
    UnattendedTimes,
    VariationMargin,
    require_known,
)
from alb_ext.model.view import LineView
from alb_ext.solvers.engine import Engine

Types = frozenset[type[Constraint]]


class Row(NamedTuple):
    """An engine's code is imported on first use."""

    name: str
    engine_class: str  # as module:name
    own: Types  # a line needs one of these for the engine to be of any use
    shared: Types = frozenset()  # the others that it knows

    @property
    def engine(self) -> type[Engine]:
        found: type[Engine] = resolve_name(f"alb_ext.solvers.{self.engine_class}")
        return found


_ON_STATIONS: Types = frozenset({AllowedPlaces, SameStation, DifferentStations, DistinctLimit, SumLimit})
_OF_ONE_OPERATOR: Types = frozenset({ModelLimit, VariationMargin, ParallelOperators, ReturnLeg, TodaysStations})
_OF_PEOPLE: Types = frozenset({PersonTimes, SharedTasks})
_OF_SCHEDULES: Types = frozenset({SideBySide, KindChange, PairSetups})
_OF_THE_LINE: Types = frozenset({TodaysHands, TodaysStations, StationLimit, UnattendedTimes, MachineStock})
_OF_BUNDLES: Types = frozenset({CarriedWork, SharerLimit})
_IN_A_ROW: Types = _ON_STATIONS | _OF_ONE_OPERATOR | _OF_PEOPLE | _OF_SCHEDULES | _OF_THE_LINE

SIMPLE = Row("simple", "exact.engine:SimpleEngine", frozenset())
RULES = Row("rules", "general.engine:RulesEngine", _ON_STATIONS | _OF_ONE_OPERATOR)
PEOPLE = Row("people", "people.engine:PeopleEngine", _OF_PEOPLE, _ON_STATIONS | {TodaysHands})
SCHEDULES = Row("schedules", "schedules.engine:ScheduleEngine", _OF_SCHEDULES, _ON_STATIONS | {StationLimit})
COMBINED = Row("combined", "combined.engine:CombinedEngine", _IN_A_ROW)
BUNDLES = Row("bundles", "bundles.engine:BundleEngine", _OF_BUNDLES, _ON_STATIONS | _OF_PEOPLE | _OF_THE_LINE)
_QUICKEST_FIRST = (SIMPLE, RULES, PEOPLE, SCHEDULES, COMBINED, BUNDLES)
_TRIAL_SHARE, _GUIDING_SHARE = 0.03, 0.25  # the second is for an engine that knows some of the line's rules


class Relaxation(NamedTuple):
    """A line with only the rules that an engine knows."""

    row: Row
    line: LineView
    bounds_the_line: bool  # whether leaving out the other rules can only have made it easier
    share: float  # of what is left, under a limit that the engines share


def engine_for(line: LineView) -> Row:
    """The quickest that keeps every rule."""
    require_known(line, _IN_A_ROW | _OF_BUNDLES, "alb")
    return next(row for row in _QUICKEST_FIRST if _keeps_every_rule(row, line))


def _keeps_every_rule(row: Row, line: LineView) -> bool:
    if row is SCHEDULES and line.timing and line.timing.has_blanks:  # its set-ups go by the task just before
        return False
    if row is PEOPLE and line.bundle > 1 and line.counts_moves:  # a station takes as many units as fit, moves or not
        return False
    types = {type(each) for each in line.constraints_by_type.get(ParallelOperators, ()) if each.limit > 1}
    types |= line.constraints_by_type.keys() - {ParallelOperators}
    return all(_knows(row, kind, line) for kind in types)


def _knows(row: Row, kind: type[Constraint], line: LineView) -> bool:
    """Where a station has one operator, a limit on stations is one on operators, which the driver keeps."""
    return kind in row.own | row.shared or (kind is StationLimit and line.operators_a_station == 1)


def relaxations_of(line: LineView) -> Iterator[Relaxation]:
    """For each quicker engine than the line's own that could give it a balance, a bound or a start."""
    if (own := engine_for(line)) is BUNDLES:
        return
    for row in _QUICKEST_FIRST[: _QUICKEST_FIRST.index(own)]:
        if row is not SIMPLE and own is not COMBINED:
            continue
        kept = [number for number in range(len(line.rules)) if _may_keep(row, line, number)]
        others = set(range(len(line.rules))).difference(kept)
        dropped = [each for number in others for each in line.constraints_by_rule[number]]
        if any(isinstance(each, PersonTimes) for each in dropped):
            continue  # at the standard times, neither a balance nor a bound carries over
        relaxed = line.with_only(kept)
        if not _is_of_use(row, relaxed, dropped):
            continue
        bounds_the_line = all(map(_only_restricts, dropped))
        if row is SCHEDULES and line.timing and line.timing.has_blanks:
            # The engine lets a blank save a set-up, which gives a bound. Its balances are of use only without blanks.
            yield Relaxation(row, relaxed, bounds_the_line, _TRIAL_SHARE)
            filled = replace(relaxed, rules=tuple(rule._without_blanks(relaxed) for rule in relaxed.rules))
            yield Relaxation(row, filled, False, 2 * _GUIDING_SHARE)
        else:
            yield Relaxation(row, relaxed, bounds_the_line, _GUIDING_SHARE if row.own else _TRIAL_SHARE)


def _may_keep(row: Row, line: LineView, number: int) -> bool:
    for constraint in line.constraints_by_rule[number]:
        kind = type(constraint)
        if not _knows(row, kind, line) or (kind is TodaysHands and line.bundle > 1):
            return False
        if kind is AllowedPlaces and line.is_rebalancing and not _knows(row, TodaysStations, line):
            return False  # they name today's stations
    return True


def _only_restricts(constraint: Constraint) -> bool:
    is_neutral = type(constraint) in (TodaysStations, TodaysHands) or constraint == ParallelOperators(1)
    return constraint.restricts or is_neutral


def _is_of_use(row: Row, relaxed: LineView, dropped: list[Constraint]) -> bool:
    if row.own and row.own.isdisjoint(relaxed.constraints_by_type):
        return False
    if any(isinstance(each, SideBySide) and (each.crews or each.sides) for each in dropped):
        return False  # a lone operator's station says nothing of one whose tasks need a side or a crew
    if relaxed.cycle_time is None or relaxed.people or relaxed.bundle > 1:
        return True
    return max(relaxed.times) <= relaxed.most_operators * relaxed.cycle_time
