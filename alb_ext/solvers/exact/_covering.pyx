"""Steps towards the optimum of the LP that covers every task with given loads.

The method is the primal-dual hybrid gradient (Chambolle and Pock, 2011), with Halpern's anchor and reflection (Lu and
Yang, 2024). A step is one pass over the loads, where a pivot of the simplex method would take the square of the tasks.
"""

from alb_ext.kernel._budget cimport Budget

import numpy as np


def approach(
    const int[::1] starts not None,
    const int[::1] members not None,
    double[::1] amounts not None,
    double[::1] prices not None,
    int steps,
    double boldness,
    Budget budget not None,
):
    """Updates the loads' amounts and the tasks' prices. `boldness` trades the steps of the one for the other's."""
    cdef const double[::1] first_amounts = np.array(amounts), first_prices = np.array(prices)
    cdef const double[::1] amount_steps = boldness / np.diff(starts)
    cdef const double[::1] price_steps = 1 / (boldness * (2 + np.bincount(members, minlength=prices.shape[0])))
    cdef double[::1] cover = np.zeros(prices.shape[0])
    cdef double worth, moved, reflected, pull
    cdef int step, load, at, task
    cdef bint is_last = False
    with nogil:
        for step in range(steps):
            is_last = budget.spend((members.shape[0] + prices.shape[0]) // 2) or step == steps - 1
            pull = 1.0 / (step + 2)
            for load in range(amounts.shape[0]):
                worth = 0
                for at in range(starts[load], starts[load + 1]):
                    worth += prices[members[at]]
                moved = max(amounts[load] + amount_steps[load] * (worth - 1), 0.0)
                reflected = 2 * moved - amounts[load]
                for at in range(starts[load], starts[load + 1]):
                    cover[members[at]] += reflected
                amounts[load] = moved if is_last else reflected + pull * (first_amounts[load] - reflected)
            for task in range(prices.shape[0]):
                moved = min(max(prices[task] + price_steps[task] * (1 - cover[task]), 0.0), 1.0)
                reflected, cover[task] = 2 * moved - prices[task], 0
                prices[task] = moved if is_last else reflected + pull * (first_prices[task] - reflected)
            if is_last:
                break
