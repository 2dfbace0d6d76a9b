"""Families of tasks, such as those of one tool. Two tasks are of one family if one can follow the other with no set-up.

Where each family can have whole stations of its own, a balance may need no set-ups at all. An ordinary beam misses it,
because it cannot see what it will cost to have left a part of a family behind.
"""

import numpy as np
from numpy.typing import NDArray

from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.schedules.least_setups import has_tours, possible_setups


def families_of(data: ScheduleData) -> NDArray[np.intc] | None:
    """Each task's family, by number. None if the line has only one, or several operators at a station."""
    if not has_tours(data):
        return None
    from scipy.sparse.csgraph import connected_components

    forward, _ = possible_setups(data)
    count, family_of = connected_components(forward == 0, directed=False)
    return np.array(family_of, np.intc) if count > 1 else None


def stations_for_families(family_of: NDArray[np.intc], data: ScheduleData, cycle: int) -> int:
    """A lower bound on the stations, if no two families share one."""
    times = np.zeros(family_of.max() + 1, np.int64)
    np.add.at(times, family_of, data.times)
    return int((-(-times // max(cycle, 1))).sum())
