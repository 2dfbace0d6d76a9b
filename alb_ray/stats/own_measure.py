"""A study that compares a measure of its functions' own: which algorithm is ahead over many instances."""

import numpy as np
import pandas as pd

from alb_ray.stats import pairwise
from alb_ray.stats.basis import Fairness
from alb_ray.stats.ranking import PAIR_COLUMNS, Costs, Ranking


class OwnMeasure:
    """An algorithm is left out if any of its runs lacks the measure."""

    def __init__(self, fairness: Fairness, column: str, control: str | None) -> None:
        runs = fairness.runs
        lacking = [name for instance, name in runs.rows if np.isnan(runs.values(instance, name, column)).any()]
        basis = next(fairness.across(list(runs.instances), list(dict.fromkeys(lacking))))
        means = [
            runs.values(instance, name, column).mean() for instance in basis.instances for name in basis.algorithms
        ]
        self._means = np.reshape(means, (len(basis.instances), len(basis.algorithms)))
        # A cost is above 0. So each instance's means become 1 for the lowest, and more by their share of the largest.
        lowest = self._means.min(axis=1, keepdims=True, initial=np.inf)
        largest = np.abs(self._means).max(axis=1, keepdims=True, initial=1e-300)
        self.ranking = Ranking(basis, Costs.plain(1 + (self._means - lowest) / largest), control, fairness.short)

    def tables(self) -> dict[str, pd.DataFrame]:
        """After its ranking has been judged."""
        ranking, names = self.ranking, self.ranking.basis.algorithms
        ranks = [(name, rank, self._means[:, names.index(name)].mean()) for name, rank in ranking.mean_rank.items()]
        return {
            "measure_ranks": pd.DataFrame(ranks, columns=["algorithm", "mean_rank", "mean"]),
            "measure_pairs": pairwise.as_frame([({}, ranking.pairs)] if ranking.pairs else [], PAIR_COLUMNS.split()),
        }
