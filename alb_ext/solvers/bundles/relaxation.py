"""The linear relaxation of a bundle line: any person may take any part of a task, without limit on how many.

HiGHS finds its dual prices, and nothing rests on their being right. The bound is worked out here from the prices, and
holds for any that are not negative.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext.solvers.combined.data import CombinedData

_MOST_PAIRS = 20_000  # of a person and a task. With more, only each task's quickest people enter the relaxation
_DIGITS = 7  # of a price, so that the solver's last bits do not steer the search
Floats = NDArray[np.float64]


class TimePrices(NamedTuple):
    """What a tick is worth. A line whose cycle is c ticks has c x `supply` to spend on its work."""

    of_a_person: Floats  # 0 for someone who has time to spare; one row of 0 where operators have no names
    of_anyone: float  # what an operator's time is worth because the operators are limited
    costs: Floats  # [person, task]: of the whole task in those hands; endless where they cannot do it
    supply: float

    @property
    def bound(self) -> float:
        return float(self.costs.min(axis=0).sum()) / self.supply


def even_prices(data: CombinedData, operators: int) -> TimePrices:
    return _priced(data, operators, np.zeros(len(data.own_times)), 1, np.zeros(len(data.stocks)))


def best_prices(data: CombinedData, operators: int) -> TimePrices:
    """Minimise c, where each task is divided among people, and no person, team or stock has more than c of work."""
    from scipy import sparse
    from scipy.optimize import linprog

    times, (person_count, task_count) = data.own_times, data.own_times.shape
    rank = np.argsort(np.argsort(np.where(times < 0, np.inf, times), axis=0, kind="stable"), axis=0)
    people, tasks = np.nonzero((times >= 0) & (rank < max(_MOST_PAIRS // task_count, 4)))
    pairs, work = np.arange(len(tasks)), times[people, tasks] / max(times.max(), 1)
    by_person = sparse.coo_array((work, (people, pairs)), (person_count, len(pairs)))
    by_kind = [work * needs[tasks] for needs in data.needs_kind]
    loads = sparse.vstack([by_person, sparse.coo_array(np.array([work, *by_kind]))])
    supplies = np.array([*[1] * person_count, operators, *data.stocks], float)
    found = linprog(
        np.append(np.zeros(len(pairs)), 1),
        A_ub=sparse.hstack([loads, sparse.coo_array(-supplies[:, None])]),
        b_ub=np.zeros(len(supplies)),
        A_eq=sparse.coo_array((np.ones(len(pairs)), (tasks, pairs)), (task_count, len(pairs) + 1)),
        b_eq=np.ones(task_count),
    )
    even = even_prices(data, operators)
    if found.status != 0 or found.ineqlin.marginals.min() >= 0:
        return even
    duals = np.round(np.maximum(found.ineqlin.marginals / found.ineqlin.marginals.min(), 0), _DIGITS)
    prices = _priced(data, operators, duals[:person_count], duals[person_count], duals[person_count + 1 :])
    return prices if prices.bound > even.bound else even


def _priced(data: CombinedData, operators: int, of_people: Floats, of_anyone: float, of_kinds: Floats) -> TimePrices:
    of_tasks = sum((price * needs for price, needs in zip(of_kinds, data.needs_kind, strict=True)), start=of_anyone)
    costs = np.where(data.own_times < 0, np.inf, (of_people[:, None] + of_tasks) * data.own_times)
    supply = float(of_people.sum() + operators * of_anyone + (of_kinds * data.stocks).sum())
    return TimePrices(of_people, float(of_anyone), costs, supply or 1e-100)
