"""The lines from which the combined annealer starts: stations in slots, written as in data.py."""

from itertools import pairwise
from random import Random

import numpy as np

from alb_ext.model.places import NEW
from alb_ext.solvers.combined.data import NOBODY, CombinedData
from alb_ext.solvers.stationwise.engine import Stations

_MERGE_NOISE = 0.5  # the most that chance adds to a pair's load, as a share of it
_MOST_MERGES = 50


def evenly_cut(data: CombinedData, operators: int, most_stations: int) -> Stations:
    """The working order in equal pieces, whatever that breaks. The annealer gives them their people."""
    line, side_by_side = data.line, data.line.works_side_by_side
    count = max(min(operators // (data.seat_count if side_by_side else 1), most_stations, len(line.tasks)), 1)
    order = list(line.working_order)
    ends = np.cumsum(data.work[order] + 1e-9 * (data.work.max() + 1))
    stations = [_empty(data, NEW) for _ in range(count)]
    for task, end in zip(order, ends.tolist(), strict=True):
        able = [1 << seat for seat in range(data.seat_count) if data.able[task] >> seat & 1]
        crew = sum(able[: data.crews[task]]) if side_by_side else 1
        stations[min(int(count * (end - data.work[task] / 2) / ends[-1]), count - 1)] += [task, line.bundle, crew, 0]
    return [station for station in stations if data.jobs_in(station)]


def seats_needed(data: CombinedData, stations: Stations) -> int:
    return sum(_seats(data, station).bit_count() for station in stations)


def _seats(data: CombinedData, station: list[int]) -> int:
    if not data.line.works_side_by_side:
        return station[1] or 1
    seats = 0
    for crew in station[4 + data.seat_count :: 4]:
        seats |= crew
    return seats


def forced_into(data: CombinedData, line: Stations, operators: int, stations: int, random: Random) -> Stations:
    """Light neighbours become one station, until the line is within both limits."""
    for _ in range(_MOST_MERGES):
        has_too_many = seats_needed(data, line) > operators
        if len(line) == 1 or not (has_too_many or len(line) > stations):
            break
        loads = [float(data.work[station[2 + data.seat_count :: 4]].sum()) for station in line]
        seats, ratings = [_seats(data, station) for station in line], []
        for at, (one, other) in enumerate(pairwise(seats)):
            load = (loads[at] + loads[at + 1]) / (one | other).bit_count()
            ratings.append((has_too_many and not one & other, load * (1 + _MERGE_NOISE * random.random())))
        at = ratings.index(min(ratings))
        line = [*line[:at], _merged(data, line[at], line[at + 1]), *line[at + 2 :]]
    return line


def _merged(data: CombinedData, one: list[int], other: list[int]) -> list[int]:
    """On each leg, the work of the station that comes first on it goes first."""
    seats = slice(2, 2 + data.seat_count)
    people = [mine if mine != NOBODY else theirs for mine, theirs in zip(one[seats], other[seats], strict=True)]
    first, second = data.jobs_in(one), data.jobs_in(other)
    jobs: dict[int, list[int]] = {}
    for job in [*(job for job in first if not job[3]), *second, *(job for job in first if job[3])]:
        if job[0] in jobs:
            jobs[job[0]][1] += job[1]
        else:
            jobs[job[0]] = job
    place = one[0] if len(first) >= len(second) else other[0]
    return [place, one[1] | other[1], *people, *(number for job in jobs.values() for number in job)]


def in_slots(
    data: CombinedData, stations: Stations, spare_share: float, most_stations: int, random: Random
) -> Stations:
    """The stations, with empty slots between them. Where the rules name places, each of those has a slot."""
    line = data.line
    if line.has_numbered_places:
        return _at_numbered_places(data, stations, spare_share)
    slots = _among_todays(data, stations) if line.is_rebalancing else list(stations)
    spare = int(spare_share * len(stations)) + 1 + (len(stations) < most_stations)
    if spare_share:
        for _ in range(spare):
            slots.insert(int(random.random() * (len(slots) + 1)), _empty(data, NEW))
    return slots


def _at_numbered_places(data: CombinedData, stations: Stations, spare_share: float) -> Stations:
    at_place, place = {}, -1
    for station in stations:
        place = max(place + 1, station[0])
        at_place[place] = [place, *station[1:]]
    count = max(place + 2 + int(spare_share * len(stations)), len(data.rules.opens) + 1)
    return [at_place.get(place) or _empty(data, place) for place in range(count)]


def _among_todays(data: CombinedData, stations: Stations) -> Stations:
    slots: Stations = []
    following = 0  # the next of today's places that has no slot yet
    for station in stations:
        if station[0] < following:
            slots.append([NEW, *station[1:]])
            continue
        slots += [*(_empty(data, place) for place in range(following, station[0])), station]
        following = station[0] + 1
    return slots + [_empty(data, place) for place in range(following, len(data.line.today))]


def _empty(data: CombinedData, place: int) -> list[int]:
    return [place, 0, *[NOBODY] * data.seat_count]


def is_well_formed(data: CombinedData, stations: Stations) -> bool:
    """Whether they keep what always holds in the annealer: each task whole, in order, with a crew that may do it."""
    people = [person for station in stations for person in station[2 : 2 + data.seat_count] if person != NOBODY]
    position: dict[int, tuple[int, int]] = {}
    for at, station in enumerate(stations):
        for rank, (task, units, crew, is_returning) in enumerate(data.jobs_in(station)):
            is_a_crew = crew.bit_count() == data.crews[task] and not crew & ~data.able[task]
            if task in position or units != data.line.bundle or not is_a_crew:
                return False
            position[task] = 2 * len(stations) - at if is_returning else at, rank
    if len(position) < data.graph.size or len(set(people)) < len(people):
        return False
    return all(position[before] < position[after] for before, after in data.line.arcs)
