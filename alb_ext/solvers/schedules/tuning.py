"""The values that steer the engine for schedules. None bears on whether a claim is true."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

WIDEST = 1 << 22
SAMPLES = (12, 24, 40)  # schedules for each state; a beam draws one of these
WASTE_PRICES = (10, 30, 50)  # the most that waiting and set-ups count against a task, beside its weight; likewise
NOISE = 3.0  # the most that chance adds to a task's appeal, as a share of its weight
FRESH_STYLES = 0.4  # the share of beams with a style drawn afresh; the others vary the best so far
TRIAL_EFFORTS, TRIALS = range(4, 7), 4  # at these efforts there are so many times the beams, narrower, to try styles
TASKS_A_STATE = 150  # a beam over more tasks than this is narrower in proportion, for the same effort
MOST_TASKS_FOR_A_FIRST_BEAM = 1500
WINDOW_TASKS = (15, 70)  # the least and the most
WINDOW_WIDTHS = (2, 4, 8)
WINDOW_SHARE = 0.7  # the work that windows get, beside that of the beams
LONG_TASK_BONUS = 0.5  # the most that a task of a whole cycle weighs above its time, as a share of it
FOLLOWER_BONUS = 5.0  # likewise for one that every other task follows
STATION_PRICE = 0.6  # the most that a station costs in cycles, where their number is limited
URGENCY = 2.0  # the most that a task which is due at once weighs above its time
EXACT_WORK = 100_000  # for the exact search at the least effort
FEW_TASKS, MANY_TASKS_A_STATION = 60, 7  # past both, a station has too many schedules for the exact search to end,
CROWDED_EXACT_PART = 8  # and so it gets only this part of its work
EFFORT_FROM_BOTH_ENDS = 7  # beyond it, the exact search starts only from the end at which it got further
MOST_EXACT_TASKS = 400
BOUND_WORK = 0.2  # millions of steps for the simple solver's bounds, at the least effort


@dataclass(frozen=True, kw_only=True)
class Setting:
    """Of one compiled search."""

    cycle: int
    most_operators: int
    most_stations: int | None
    memory: int
    from_back: bool
    width: int
    weights: NDArray[np.float64]
    station_price: float = 0
    # For a beam:
    samples: int = 0
    waste_price: float = 1
    noise: float = 0
    seed: int = 0
    outsiders: tuple[NDArray[np.intc], NDArray[np.intc]] | None = None
    # For the exact search:
    work_limit: int = 0
    least_setups: tuple[NDArray[np.int64], NDArray[np.int64]] | None = None
