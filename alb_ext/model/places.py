"""Giving a sequence of stations their places: numbered ones along the line, or today's stations."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from alb_ext.model.labels import new_labels
from alb_ext.model.plan import Plan, Station
from alb_ext.model.view import LineView

NEW = -1  # in place of one of today's stations
# Each station with a restricted task shifts every way to match those before it. These keep that work in bounds on a
# line with thousands of such stations, where the match may then keep fewer tasks at home than the best one.
_MOST_SHIFTS = 300_000
_FEWEST_WAYS = 16


def _allowed(line: LineView, tasks: Sequence[int]) -> int:
    """The places that all these tasks allow, as bits; -1 for all."""
    places = -1
    for task in tasks:
        places &= line.allowed_places.get(task, -1)
    return places


def earliest_places(line: LineView, stations: Sequence[Sequence[int]]) -> list[int] | None:
    """Counted from 0; None if the allowed stations leave no way."""
    places = [-1]
    for tasks in stations:
        ahead = _allowed(line, tasks) >> (places[-1] + 1)
        if not ahead:
            return None
        places.append(places[-1] + (ahead & -ahead).bit_length())
    return places[1:]


class _Match(NamedTuple):
    """A way to place the first stations, which uses today's places below `end`, and lets so many tasks stay."""

    end: int
    stays: int


class _Matches:
    """The ways that no other beats in both respects. They rise in `end`, and so in `stays` too."""

    def __init__(self) -> None:
        self.ways = [_Match(0, 0)]
        self._changes: list[tuple[slice, list[_Match]]] = []

    def most_stays(self, end: int) -> float:
        """The most tasks that can stay, if only the places below `end` are used."""
        count = bisect_left(self.ways, (end + 1,))
        return self.ways[count - 1].stays if count else -math.inf

    def add(self, new: _Match) -> None:
        if self.most_stays(new.end) >= new.stays:
            return
        start = stop = bisect_left(self.ways, (new.end,))
        while stop < len(self.ways) and self.ways[stop].stays <= new.stays:
            stop += 1
        self.replace(start, stop, [new])

    def replace(self, start: int, stop: int, ways: list[_Match]) -> None:
        self._changes.append((slice(start, start + len(ways)), self.ways[start:stop]))
        self.ways[start:stop] = ways

    def mark(self) -> int:
        return len(self._changes)

    def go_back_to(self, mark: int) -> None:
        while len(self._changes) > mark:
            part, ways = self._changes.pop()
            self.ways[part] = ways


def matched_places(line: LineView, stations: Sequence[Sequence[int]]) -> list[int] | None:
    """Today's stations in their order, or NEW, so that the most tasks stay; None if allowed stations leave no way."""
    allowed = [_allowed(line, tasks) for tasks in stations]
    gains = [_stays_by_place(line, tasks, places) for tasks, places in zip(stations, allowed, strict=True)]
    most_ways = max(_MOST_SHIFTS // (len(allowed) - allowed.count(-1) + 1), _FEWEST_WAYS)
    matches, marks = _Matches(), []
    for places, gain in zip(allowed, gains, strict=True):
        marks.append(matches.mark())
        found = [_Match(place + 1, stays) for place, stays in _totals(matches, gain).items()]
        if places >= 0:  # it cannot be a new station, so every way must give it a place
            matches.replace(0, len(matches.ways), _shifted(matches.ways, places, most_ways))
        for way in found:
            matches.add(way)
        if not matches.ways:
            return None

    chosen, end = [], len(line.today)
    for places, gain, mark in zip(reversed(allowed), reversed(gains), reversed(marks), strict=True):
        wanted = matches.most_stays(end)
        matches.go_back_to(mark)
        last_allowed = (places & ((1 << end) - 1)).bit_length() - 1 if places >= 0 else end - 1
        totals = _totals(matches, {last_allowed: 0} | gain)
        place = max((place for place, stays in totals.items() if place < end and stays >= wanted), default=NEW)
        chosen.append(place)
        if place != NEW:
            end = place
    return chosen[::-1]


def _stays_by_place(line: LineView, tasks: Sequence[int], allowed: int) -> dict[int, int]:
    stays: dict[int, int] = {}
    for task in tasks:
        for home in line.todays_places[task]:
            if allowed >> home & 1:
                stays[home] = stays.get(home, 0) + 1
    return stays


def _totals(matches: _Matches, gain: dict[int, int]) -> dict[int, int]:
    """The most tasks that stay in all, if the next station takes each of these places."""
    before = {place: matches.most_stays(place) for place in gain}
    return {place: int(stays) + gain[place] for place, stays in before.items() if stays >= 0}


def _shifted(ways: list[_Match], allowed: int, most: int) -> list[_Match]:
    """Each way, with the next station at its first allowed place. Of very many, the earliest and the best go on."""
    if len(ways) > most:
        ways = [ways[0], *ways[-most:]]
    stays_by_end = {}
    for end, stays in ways:
        if ahead := allowed >> end:
            stays_by_end[end + (ahead & -ahead).bit_length()] = stays
    return [_Match(end, stays) for end, stays in stays_by_end.items()]


def best_places(line: LineView, stations: Sequence[Sequence[int]]) -> list[int] | None:
    return (matched_places if line.is_rebalancing else earliest_places)(line, stations)


def labels_of(line: LineView, places: Sequence[int]) -> list[str]:
    if not line.is_rebalancing:
        return [str(place + 1) for place in places]
    today, fresh = list(line.today), new_labels(line.today)
    return [next(fresh) if place == NEW else today[place] for place in places]


def fitting_labels(line: LineView, stations: Sequence[Sequence[str]]) -> list[str]:
    """For stations given by their task ids: those that suit the allowed stations, or today's."""
    in_order = list(range(len(stations)))
    if not line.is_rebalancing and not (line.has_numbered_places and all(stations)):
        return labels_of(line, in_order)
    places = best_places(line, [[line.index[task] for task in tasks if task in line.index] for tasks in stations])
    if places is None and line.is_rebalancing:
        places = [place if place < len(line.today) else NEW for place in in_order]
    return labels_of(line, places or in_order)


def at_fitting_places(line: LineView, plan: Plan) -> Plan:
    labels = fitting_labels(line, [station.tasks for station in plan])
    return tuple([Station(label, work, operators) for label, (_, work, operators) in zip(labels, plan, strict=True)])
