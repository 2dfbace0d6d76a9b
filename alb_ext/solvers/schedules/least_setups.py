"""What set-ups must cost, whatever the balance. Waiting can hide one, so this is for stations of one operator."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from alb_ext.solvers.schedules.data import ScheduleData

Times = NDArray[np.int64]
_NEVER = 1 << 60
_MOST_TASKS = 1200  # the matrices of more would hold up the first balance
_MOST_COMPARED = 400  # tasks, or classes of them, of which every three are compared


def has_tours(data: ScheduleData) -> bool:
    has_setups = bool(data.forward.any() or data.back.any())
    return has_setups and data.operator_count == 1 and len(data.times) <= _MOST_TASKS


def _leads_to(data: ScheduleData) -> NDArray[np.bool_]:
    return np.unpackbits(data.graph.followers().view(np.uint8), axis=1, bitorder="little")[:, : len(data.times)] > 0


def possible_setups(data: ScheduleData) -> tuple[Times, Times]:
    """From each task to each other, forwards and on the return. What precedence rules out is _NEVER."""
    size, leads_to = len(data.times), _leads_to(data)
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
    if not has_tours(data):
        return np.zeros_like(data.times), np.zeros_like(data.times)
    least = np.minimum(*possible_setups(data))
    room = _NEVER - data.times
    if cycle is not None:
        room = np.maximum(cycle - data.times, 0)
        least[(least > room[:, None] - data.times) | np.eye(len(least), dtype=bool)] = _NEVER
    before = np.minimum(least.min(axis=0), room)
    return before, np.minimum((least - before).min(axis=1), room - before)


def keeps_triangle_inequality(data: ScheduleData) -> bool:
    """Whether taking a task out of an operator's work never delays the rest. If in doubt, no."""
    forward, back = data.forward, data.back
    shortest = np.full(len(forward), _NEVER)
    np.minimum.at(shortest, data.class_of, data.times)
    if max(forward.max(), back.max()) <= shortest.min():
        return True
    forward_leg, back_leg = forward, back
    if has_tours(data) and len(data.times) <= _MOST_COMPARED:  # only orders that precedence allows are of concern
        by_task, shortest = np.ix_(data.class_of, data.class_of), data.times
        forward, back, (forward_leg, back_leg) = forward[by_task], back[by_task], possible_setups(data)
    return len(forward) <= _MOST_COMPARED and all(
        (forward <= forward_leg[:, [via]] + time + forward_leg[via]).all()
        and (back <= forward_leg[:, [via]] + time + back_leg[via]).all()
        and (back <= back_leg[:, [via]] + time + forward_leg[via]).all()
        for via, time in enumerate(shortest.tolist())
    )


def stations_for_long_tasks(data: ScheduleData, cycle: int) -> int:
    """No three tasks of over a third of the cycle share a station, and two only if their set-ups fit too."""
    long = np.flatnonzero(data.times > cycle // 3)
    if not has_tours(data) or len(long) < 2 or not data.may_drop_tasks:
        return 0
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    # With the triangle inequality, no other tasks at the station can shorten the round trip of the two.
    pairs, times = np.ix_(data.class_of[long], data.class_of[long]), data.times[long]
    round_trip = times[:, None] + times + data.forward[pairs] + data.back[pairs].T
    fit = (round_trip <= cycle) & ~_leads_to(data)[np.ix_(long, long)].T & ~np.eye(len(long), dtype=bool)
    # Each station with two gives two pairs of this matching, one either way.
    matched = int((maximum_bipartite_matching(csr_array(fit | fit.T)) >= 0).sum())
    return len(long) - matched // 2
