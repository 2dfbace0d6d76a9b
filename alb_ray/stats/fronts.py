"""Fronts of stations against cycle time: their means, and which algorithm's are larger over many instances."""

import json

import numpy as np
import pandas as pd

from alb_ray.stats import pairwise
from alb_ray.stats.basis import Fairness
from alb_ray.stats.ranking import PAIR_COLUMNS, Costs, Ranking

REFERENCE = "auto (validation)"


class Fronts:
    """The comparison of fronts, in a study in which some run has one.

    An algorithm whose balances come without one is left out.
    """

    def __init__(self, fairness: Fairness, control: str | None) -> None:
        runs, frame = fairness.runs, fairness.runs.frame
        with_fronts = set(frame["instance"][frame["front"].notna()])
        self._frame = frame[frame["instance"].isin(with_fronts)]
        self._frame = self._frame[
            [cell not in runs.crashes for cell in zip(self._frame["instance"], self._frame["algorithm"], strict=True)]
        ]
        lacking = self._frame["algorithm"][self._frame["front"].isna() & self._frame["stations"].notna()]
        basis = next(fairness.across([name for name in runs.instances if name in with_fronts], list(lacking.unique())))
        volumes = [
            np.nan_to_num(runs.values(instance, name, "hypervolume")).mean()
            for instance in basis.instances
            for name in basis.algorithms
        ]
        self._volumes = np.reshape(volumes, (len(basis.instances), len(basis.algorithms)))
        # A whole front costs 100, and none 200.
        self.ranking = Ranking(basis, Costs.plain(200 - self._volumes), control, fairness.short)
        self.spans_instances = len(with_fronts) > 1

    def tables(self, bounds: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """After its ranking has been judged."""
        ranking, tables = self.ranking, {"fronts": _mean_fronts(self._frame, bounds)}
        if self.spans_instances:
            names = ranking.basis.algorithms
            ranks = [
                (name, rank, self._volumes[:, names.index(name)].mean()) for name, rank in ranking.mean_rank.items()
            ]
            tables["front_test"] = pd.DataFrame([ranking.row], columns=["instances", "statistic", "p", "verdict"])
            tables["front_ranks"] = pd.DataFrame(ranks, columns=["algorithm", "mean_rank", "hypervolume"])
            tables["front_pairs"] = pairwise.as_frame(
                [({}, ranking.pairs)] if ranking.pairs else [], PAIR_COLUMNS.split()
            )
        return tables


def _mean_fronts(runs: pd.DataFrame, bounds: pd.DataFrame) -> pd.DataFrame:
    validated = bounds[bounds["instance"].isin(runs["instance"])].assign(algorithm=REFERENCE)
    stored = pd.concat([part[["instance", "algorithm", "front"]] for part in (validated, runs)]).dropna()
    points = pd.DataFrame(
        [(instance, name, *point) for instance, name, front in stored.to_numpy() for point in json.loads(front)],
        columns=["instance", "algorithm", "stations", "cycle_time"],
    )
    grouped = points.groupby(["instance", "algorithm", "stations"], as_index=False, sort=False)
    return grouped.agg(cycle_time=("cycle_time", "mean"), runs=("cycle_time", "size"))
