"""Repair: the fewest moves from a line that breaks its rules to one that keeps them, at the same pace."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

from alb_app.scenarios.pins import PIN, pinned, with_pins_as_rules
from alb_app.scenarios.posing import Posed
from alb_app.scenarios.stations import (
    arranged,
    keeps_every_rule,
    moves_between,
    renamed,
    station_of_each,
    stations_of,
    tidied,
    without_empty,
)
from alb_ext import AllowedStations, InputError, Line, Person, Rebalance, Result, solve
from alb_ext.scenario_toolkit import Station
from alb_ext.toolkit import balance_of, counted, from_view, shortest_cycle, view


@dataclass(frozen=True)
class Repaired:
    """These stations have been checked against every rule and pin."""

    stations: list[Station]
    moves: list[tuple[str, str, str]]
    is_fewest: bool
    was_broken: bool = True
    is_by_hands: bool = False  # the moves name people, and not stations

    def __str__(self) -> str:
        if not self.was_broken:
            return "The line keeps every rule, so there is nothing to repair."
        if self.is_by_hands:
            doubt = (
                "No line at this pace needs fewer." if self.is_fewest else "It is not proven that fewer would not do."
            )
            return f"Repaired. Tasks that change hands: {len(self.moves)}. {doubt}"
        if not self.moves:
            return "Repaired with 0 moves, by changing how many operators the stations have."
        doubt = "" if self.is_fewest else " It is not proven that fewer would not do."
        return f"Repaired with {counted(len(self.moves), 'move')}.{doubt}"


class Repair:
    def __init__(
        self, posed: Posed, stations: list[Station], pins: list[str], seconds: float, cancel: Event | None = None
    ) -> None:
        if not any(station.tasks for station in stations):
            raise InputError("no task is at a station yet, so there is nothing to repair")
        self._posed, self._line, self._stations, self._pins = posed, posed.line, stations, pins
        self._before, self._cancel = station_of_each(stations), cancel
        self._end = time.monotonic() + seconds
        self._fewest_possible = 0  # moves, as far as is proven

    def run(self) -> Repaired | Result:
        """Or, if no line was found that keeps the rules, the search's result, which says why."""
        restaffed = [station.model_copy(update={"operators": None}) for station in self._stations]
        for stations in (self._stations, restaffed):
            if self._holds(stations):
                return Repaired(stations, [], is_fewest=True, was_broken=stations is restaffed)
        team = view(self._line).team
        if view(self._line).timing or (team and team.bundle > 1):
            raise InputError("a repair cannot be combined with sharing or schedules; solve the line afresh")
        if team and team.people:
            return self._by_hands()
        # With a cycle time the staffing above is the best there is, so some task has to move.
        self._fewest_possible = 1 if self._line.cycle_time or view(self._line).most_operators == 1 else 0
        best: list[Station] | None = None
        for found in self._searches():
            if self._holds(found) and (best is None or self._count(found) < self._count(best)):
                best = found
            if best is not None and self._count(best) <= self._fewest_possible:
                break
        if best is None:
            result = self._solve(with_pins_as_rules(self._line, self._stations, self._pins), 1)
            if not balance_of(result):
                return result
            best = renamed(self._line, result.balance, self._stations)
        moves = moves_between(self._before, best)
        return Repaired(best, moves, is_fewest=len(moves) <= self._fewest_possible)

    def _by_hands(self) -> Repaired | Result:
        """With people, it is changes of hands that count. Without a cycle time, the shortest cycle comes first."""
        line = with_pins_as_rules(self._line, self._stations, self._pins)
        own: dict[str, list[str]] = {person.name: [] for person in line.people}
        for station in self._stations:
            own.get(station.person, []).extend(station.tasks)
        rules = [replace(each, today=own[each.name]) if isinstance(each, Person) else each for each in line.rules]
        rules = [rule for rule in rules if not isinstance(rule, Rebalance)]
        if not any(own.values()):
            raise InputError("nobody stands at a station yet, so there is nothing to repair")
        count = self._posed.head_count or view(line).operator_ceiling or 1
        result = self._solve(
            line.with_rules([*rules, Rebalance()]), 1, operators=count, cycle_time=view(line).cycle_time
        )
        if not balance_of(result):
            return result
        stations = renamed(self._line, result.balance, self._stations)
        if not keeps_every_rule(self._posed, stations):
            raise InputError("the repair would pass the limit on moves from today's line; raise it, or solve afresh")
        return Repaired(stations, result.balance.moves, result.moves_optimal, is_by_hands=True)

    def _searches(self) -> Iterator[list[Station]]:
        """First with no more operators than there are, so that a station is opened only if that saves a move."""
        line, head_count = self._line, self._posed.head_count
        if (as_today := self._as_today()) is None:
            return
        present = without_empty(arranged(line, self._stations))
        cycle = view(line).cycle_time or shortest_cycle(line, present)
        any_number = len(line) * view(line).most_operators
        for operators in [head_count] if head_count else [sum(present.operators or ()), any_number]:
            result = self._solve(as_today, 0.5, operators=operators, cycle_time=cycle) if cycle else None
            if head_count and not (result and balance_of(result)):
                result = self._solve(as_today, 0.8)
            if result and balance_of(result):
                # A line with rules on places may have repairs that this search does not see.
                names_no_place = not any(isinstance(rule, AllowedStations) for rule in line.rules)
                if operators == any_number and result.moves_optimal and names_no_place and not head_count:
                    self._fewest_possible = result.moves
                yield self._named(result)

    def _solve(self, line: Line, share_of_time: float, **question: Any) -> Result:
        seconds = max(share_of_time * (self._end - time.monotonic()), 0.1)
        question.setdefault("operators", self._posed.head_count)
        return solve(line, time_limit=seconds, cancel=self._cancel, **question)

    def _as_today(self) -> Line | None:
        """The line, with the stations on the screen as today's, numbered from 1. None if a rule needs another."""
        fields, stations = view(self._line), self._stations
        places = arranged(self._line, stations).placement(self._line).places
        rules = [rule for rule in fields.rules if not isinstance(rule, AllowedStations | Rebalance)]
        for task in dict.fromkeys(rule.task for rule in fields.rules if isinstance(rule, AllowedStations)):
            bits = fields.allowed_places[fields.index[task]]
            allowed = [at + 1 for at, place in enumerate(places) if stations[at].tasks and _has(bits, place)]
            if not allowed:
                return None
            rules.append(AllowedStations(task, allowed))
        today = {task: str(at + 1) for at, station in enumerate(stations) for task in station.tasks}
        rules += [AllowedStations(task, today[task], source=PIN) for task in pinned(stations, self._pins)]
        return from_view(replace(fields, current_stations=today, rules=(*rules, Rebalance())))

    def _named(self, result: Result) -> list[Station]:
        """A station that was closed stays as an empty one where the rules count places."""
        found, stations, done = stations_of(result.balance), [], 0
        for station in found:
            if not station.label.isdecimal():
                stations.append(station.model_copy(update={"label": ""}))
                continue
            at = int(station.label) - 1
            if view(self._line).has_numbered_places:
                stations += [Station(label=closed.label) for closed in self._stations[done:at]]
            stations.append(station.model_copy(update={"label": self._stations[at].label}))
            done = at + 1
        return tidied(self._line, stations)

    def _holds(self, stations: list[Station]) -> bool:
        keeps_pins = pinned(stations, self._pins) == pinned(self._stations, self._pins)
        return keeps_pins and keeps_every_rule(self._posed, stations)

    def _count(self, stations: list[Station]) -> int:
        return len(moves_between(self._before, stations))


def _has(places: int, place: int) -> bool:
    """`places` has a bit for each. A new station's place is below 0."""
    return place >= 0 and bool(places >> place & 1)
