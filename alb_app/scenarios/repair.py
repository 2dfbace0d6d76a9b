"""Repair: the fewest moves from a line that breaks its rules to one that keeps them, at the same pace."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

from alb_app.scenarios.pins import PIN, pinned, with_pins_as_rules
from alb_app.scenarios.posing import Posed
from alb_app.scenarios.stations import keeps_every_rule, planned, renamed, tidied
from alb_ext import AllowedStations, InputError, Line, Rebalance, Result, solve
from alb_ext.scenario_toolkit import ScreenStation, screen_stations
from alb_ext.toolkit import (
    balance_of,
    counted,
    from_view,
    moves_between,
    operator_count,
    placement_of,
    plan_in,
    shortest_cycle,
    view,
    with_today,
    without_empty,
)


@dataclass(frozen=True)
class Repaired:
    """These stations have been checked against every rule and pin. `is_fewest` is a solve's own claim."""

    stations: list[ScreenStation]
    moves: list[tuple[str, str, str]]
    is_fewest: bool
    was_broken: bool = True
    is_by_hands: bool = False  # the moves name people, and not stations

    def __str__(self) -> str:
        if not self.was_broken:
            return "The line keeps every rule, so there is nothing to repair."
        doubt = "It is not proven that fewer would not do."
        if self.is_by_hands:
            doubt = "No line at this pace needs fewer." if self.is_fewest else doubt
            return f"Repaired. Tasks that change hands: {len(self.moves)}. {doubt}"
        if not self.moves:
            return "Repaired with 0 moves, by changing the stations' operators, their shares or their order of work."
        return f"Repaired with {counted(len(self.moves), 'move')}." + ("" if self.is_fewest else f" {doubt}")


class Repair:
    def __init__(
        self, posed: Posed, stations: list[ScreenStation], pins: list[str], seconds: float, cancel: Event | None = None
    ) -> None:
        if not any(station.tasks for station in stations):
            raise InputError("no task is at a station yet, so there is nothing to repair")
        self._posed, self._line, self._stations, self._pins = posed, posed.line, stations, pins
        self._before, self._cancel = planned(posed.line, stations), cancel
        self._end = time.monotonic() + seconds

    def run(self) -> Repaired | Result:
        """Or, if no line was found that keeps the rules, the search's result, which says why."""
        restaffed = [station.model_copy(update={"operators": None}) for station in self._stations]
        for stations in (self._stations, restaffed):
            if self._holds(stations):
                return Repaired(stations, [], is_fewest=True, was_broken=stations is restaffed)
        return self._by_hands() if self._line.people else self._by_stations()

    def _by_stations(self) -> Repaired | Result:
        best: list[ScreenStation] | None = None
        fewest_possible = 0
        for result, sees_every_repair in self._searches():
            found = self._named(result)
            if self._holds(found) and (best is None or len(self._moves(found)) < len(self._moves(best))):
                best = found
            if result.moves_optimal:  # every search sees the repairs that need no move
                fewest_possible = max(fewest_possible, result.moves if sees_every_repair else min(result.moves, 1))
            if best is not None and len(self._moves(best)) <= fewest_possible:
                break
        if best is None:
            result = self._solve(with_pins_as_rules(self._line, self._stations, self._pins), 1)
            if not balance_of(result):
                return result
            best = renamed(self._line, result.balance, self._stations)
        return Repaired(best, self._moves(best), is_fewest=len(self._moves(best)) <= fewest_possible)

    def _by_hands(self) -> Repaired | Result:
        """With people, it is changes of hands that count. Without a cycle time, the shortest cycle comes first."""
        if not any(station.people for station in self._before):
            raise InputError("nobody stands at a station yet, so there is nothing to repair")
        fields = with_today(view(with_pins_as_rules(self._line, self._stations, self._pins)), self._before)
        rules = [rule for rule in fields.rules if not isinstance(rule, Rebalance)]
        count = self._posed.head_count or fields.operator_ceiling
        line = from_view(replace(fields, rules=(*rules, Rebalance())))
        result = self._solve(line, 1, operators=count, cycle_time=fields.cycle_time)
        if not balance_of(result):
            return result
        stations = renamed(self._line, result.balance, self._stations)
        if not keeps_every_rule(self._posed, stations):
            raise InputError("the repair would pass the limit on moves from today's line; raise it, or solve afresh")
        return Repaired(stations, result.balance.moves, result.moves_optimal, is_by_hands=True)

    def _searches(self) -> Iterator[tuple[Result, bool]]:
        """First with no more operators than there are, so that a station is opened only if that saves a move.

        A line with rules on places, or a head count, may have repairs that these searches do not see.
        """
        fields, head_count = view(self._line), self._posed.head_count
        if (as_today := self._as_today()) is None:
            return
        present = without_empty(self._before)
        cycle, any_number = fields.cycle_time or shortest_cycle(fields, present), fields.operator_ceiling
        for operators in [head_count] if head_count else [min(operator_count(present), any_number), any_number]:
            result = self._solve(as_today, 0.5, operators=operators, cycle_time=cycle) if cycle else None
            if head_count and not (result and balance_of(result)):
                result = self._solve(as_today, 0.8)
            if result and balance_of(result):
                yield result, operators == any_number and not (head_count or fields.allowed_places)

    def _solve(self, line: Line, share_of_time: float, **question: Any) -> Result:
        seconds = max(share_of_time * (self._end - time.monotonic()), 0.1)
        question.setdefault("operators", self._posed.head_count)
        return solve(line, time_limit=seconds, cancel=self._cancel, smooth=0, **question)

    def _as_today(self) -> Line | None:
        """The line, with the stations on the screen as today's, numbered from 1. None if a rule needs another."""
        fields, places = view(self._line), placement_of(view(self._line), self._before).places
        rules = [rule for rule in fields.rules if not isinstance(rule, AllowedStations | Rebalance)]
        for task, bits in fields.allowed_places.items():
            allowed = [at + 1 for at, place in enumerate(places) if self._before[at].work and _has(bits, place)]
            if not allowed:
                return None
            rules.append(AllowedStations(fields.tasks[task], allowed))
        numbered = tuple(station._replace(label=str(at)) for at, station in enumerate(self._before, 1))
        today = with_today(fields, numbered)
        for pin in pinned(self._stations, self._pins):
            labels = [station.label for station in numbered if pin in station.tasks]
            rules.append(AllowedStations(pin, labels, source=PIN))
        return from_view(replace(today, rules=(*rules, Rebalance())))

    def _named(self, result: Result) -> list[ScreenStation]:
        """A station that was closed stays as an empty one where the rules count places."""
        stations, done = [], 0
        for station in screen_stations(view(self._line), plan_in(result.balance)):
            if not station.label.isdecimal():
                stations.append(station.model_copy(update={"label": ""}))
                continue
            at = int(station.label) - 1
            if view(self._line).has_numbered_places:
                stations += [ScreenStation(label=closed.label) for closed in self._stations[done:at]]
            stations.append(station.model_copy(update={"label": self._stations[at].label}))
            done = at + 1
        return tidied(self._line, stations)

    def _holds(self, stations: list[ScreenStation]) -> bool:
        keeps_pins = pinned(stations, self._pins) == pinned(self._stations, self._pins)
        return keeps_pins and keeps_every_rule(self._posed, stations)

    def _moves(self, stations: list[ScreenStation]) -> list[tuple[str, str, str]]:
        return moves_between(self._before, planned(self._line, stations))


def _has(places: int, place: int) -> bool:
    """`places` has a bit for each. A new station's place is below 0."""
    return place >= 0 and bool(places >> place & 1)
