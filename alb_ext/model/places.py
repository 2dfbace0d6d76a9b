"""Giving a sequence of stations their places: numbered ones along the line, or today's stations."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from alb_ext.model.labels import new_labels
from alb_ext.model.view import LineView

NEW = -1  # in place of one of today's stations
_MOST_CELLS = 30_000_000  # of the table that matches stations to today's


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


def matched_places(line: LineView, stations: Sequence[Sequence[int]]) -> list[int] | None:
    """Today's stations in their order, or NEW, so that the most tasks stay; None if allowed stations leave no way."""
    count, homes = len(line.today), line.homes
    if len(stations) * count > _MOST_CELLS:
        return None
    stays = np.zeros((len(stations) + 1, count + 1), np.float32)  # with so many stations, and today's places used up
    gains = []
    for at, tasks in enumerate(stations):
        gain, allowed = np.zeros(count, np.float32), _allowed(line, tasks)
        for place, staying in Counter(homes[task] for task in tasks if homes[task] != NEW).items():
            gain[place] = staying
        if allowed >= 0:
            bits = np.frombuffer(allowed.to_bytes(count // 8 + 1, "little"), np.uint8)
            gain[np.unpackbits(bits, count=count, bitorder="little") == 0] = -np.inf
        matched = np.maximum.accumulate(np.concatenate([[-np.inf], stays[at, :-1] + gain]))
        stays[at + 1] = matched if allowed >= 0 else np.maximum(matched, stays[at])
        gains.append(gain)
    if stays[-1, -1] < 0:
        return None
    places, end = [], count
    for at in range(len(stations) - 1, -1, -1):
        fitting = np.flatnonzero(stays[at, :end] + gains[at][:end] == stays[at + 1, end])
        places.append(int(fitting[-1]) if len(fitting) else NEW)
        end = end if places[-1] == NEW else places[-1]
    return places[::-1]


def best_places(line: LineView, stations: Sequence[Sequence[int]]) -> list[int] | None:
    return (matched_places if line.is_rebalancing else earliest_places)(line, stations)


def labels_of(line: LineView, places: Sequence[int]) -> list[str]:
    if not line.is_rebalancing:
        return [str(place + 1) for place in places]
    today, fresh = list(line.today), new_labels(line.today)
    return [next(fresh) if place == NEW else today[place] for place in places]
