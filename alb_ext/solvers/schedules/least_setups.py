"""What set-ups must cost, whatever the balance. Waiting can hide one, so this is for stations of one operator."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from alb_ext.solvers.schedules.data import ScheduleData

Times = NDArray[np.int64]
_NEVER = 1 << 60
_MOST_TASKS = 3000


def _applies(data: ScheduleData) -> bool:
    return data.operator_count == 1 and len(data.times) <= _MOST_TASKS and bool(data.forward.any() or data.back.any())


def _possible_setups(data: ScheduleData) -> tuple[Times, Times]:
    """From each task to each other, forwards and on the return. What precedence rules out is _NEVER."""
    size = len(data.times)
    leads_to = np.unpackbits(data.graph.followers().view(np.uint8), axis=1, bitorder="little")[:, :size] > 0
    through_another = np.zeros_like(leads_to)
    for before, after in data.line.arcs:
        through_another[before] |= leads_to[after]
    by_task = np.ix_(data.class_of, data.class_of)
    forward = np.where(leads_to.T | through_another | np.eye(size, dtype=bool), _NEVER, data.forward[by_task])
    return forward, np.where(leads_to, _NEVER, data.back[by_task])


def least_setups(data: ScheduleData, cycle: int | None = None) -> tuple[Times, Times]:
    """Each task is entered once and left once in a cycle, so these can be counted into its time, before and after.

    At a given `cycle`, only tasks that fit a station together can follow each other. And a lone task has its whole
    station, so there its set-up to itself is passed over, and its figures are cut to what fills the cycle.
    """
    if not _applies(data):
        return np.zeros_like(data.times), np.zeros_like(data.times)
    least = np.minimum(*_possible_setups(data))
    room = _NEVER - data.times
    if cycle is not None:
        room = np.maximum(cycle - data.times, 0)
        least[(least > room[:, None] - data.times) | np.eye(len(least), dtype=bool)] = _NEVER
    before = np.minimum(least.min(axis=0), room)
    return before, np.minimum((least - before).min(axis=1), room - before)


def stations_for_long_tasks(data: ScheduleData, cycle: int) -> int:
    """No three tasks of over a third of the cycle share a station, and two only if their set-ups fit too."""
    long = np.flatnonzero(data.times > cycle // 3)
    if not _applies(data) or len(long) < 2 or not data.may_drop_tasks:
        return 0
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    # With the triangle inequality, no tasks between the two can shorten their round trip.
    pairs, times = np.ix_(data.class_of[long], data.class_of[long]), data.times[long]
    round_trip = times[:, None] + times + data.forward[pairs] + data.back[pairs].T
    fit = ((round_trip <= cycle) | (round_trip.T <= cycle)) & ~np.eye(len(long), dtype=bool)
    # Each station with two gives two pairs of this matching, one either way.
    matched = int((maximum_bipartite_matching(csr_array(fit)) >= 0).sum())
    return len(long) - matched // 2
