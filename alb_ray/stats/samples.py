"""The values that are compared on each instance."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from alb_ray.stats.basis import Basis, attempts, on_instance
from alb_ray.stats.criteria import Sample, criteria_of, values_of

Found = dict[str, tuple[Sample, Sample]]  # each algorithm's replication numbers and values, in the design's order


class Compared(NamedTuple):
    instance: Any
    criterion: str
    basis: Basis
    every_run: Found  # with NaN for a run without a balance

    @property
    def found(self) -> Found:
        """Only the runs that have a value."""
        kept = {name: ~np.isnan(values) for name, (_, values) in self.every_run.items()}
        return {name: (a[kept[name]], b[kept[name]]) for name, (a, b) in self.every_run.items() if kept[name].any()}


def comparisons(runs: pd.DataFrame, instances: pd.DataFrame, algorithms: pd.DataFrame) -> Iterator[Compared]:
    runs = attempts(runs)
    rows_of = runs.groupby("instance").indices
    for instance in instances.itertuples():
        if instance.instance not in rows_of:
            continue
        own = runs.iloc[rows_of[instance.instance]]
        for criterion in criteria_of(str(instance.problem), own):
            basis = on_instance(own, algorithms, criterion)
            values, replications = values_of(basis.runs, criterion), basis.runs["replication"].to_numpy(float)
            rows = basis.runs.groupby("algorithm").indices
            found = {name: (replications[rows[name]], values[rows[name]]) for name in basis.algorithms if name in rows}
            yield Compared(instance, criterion, basis, found)
