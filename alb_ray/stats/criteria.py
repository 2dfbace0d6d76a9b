"""What is compared in each version of the problem."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from alb_ext.toolkit import Problem

Sample = NDArray[np.float64]

LEVEL = 0.05
CRITERIA: dict[str, tuple[str, ...]] = {
    Problem.FEWEST_STATIONS: ("smoothness", "iuc", "stations"),
    Problem.SHORTEST_CYCLE: ("cycle_time", "smoothness", "iuc"),
    Problem.MOST_EFFICIENT: ("efficiency", "smoothness", "iuc"),
    Problem.FEASIBILITY: ("feasible", "iuc"),
}
GOALS: dict[str, str] = {
    Problem.FEWEST_STATIONS: "number of stations",
    Problem.SHORTEST_CYCLE: "cycle time",
    Problem.MOST_EFFICIENT: "stations × cycle time",
    Problem.FEASIBILITY: "feasibility",
}
HIGHER_IS_BETTER = ("efficiency", "feasible")
WORDS = {
    "iuc": "IUC",
    "cycle_time": "cycle time",
    "stations": "number of stations",
    "feasible": "share of runs with a feasible balance",
}


def words(criterion: str) -> str:
    return WORDS.get(criterion, criterion)


def is_constant(values: Sample) -> bool:
    """Equal but for the rounding of a mean."""
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def samples(
    runs: pd.DataFrame, instances: pd.DataFrame, algorithms: pd.DataFrame
) -> Iterator[tuple[Any, str, dict[str, tuple[Sample, Sample]]]]:
    """For each instance and criterion: each algorithm's replication numbers and values, in the design's order."""
    rows_of: dict[Any, Any] = runs.groupby(["instance", "algorithm"]).indices
    needed = {"feasible", *(criterion for problem in set(instances["problem"]) for criterion in CRITERIA[problem])}
    has_gaps = set(runs["instance"][runs["stations"].isna()])  # on these, some run found no balance
    table = runs.assign(
        feasible=runs["stations"].notna(), stations=runs.get("operators", runs["stations"])
    )  # what is minimised
    columns = {name: table[name].to_numpy(float, na_value=np.nan) for name in (*needed, "replication")}
    names = list(algorithms["algorithm"])
    for instance in instances.itertuples():
        for criterion in dict.fromkeys(
            ("feasible",) * (instance.instance in has_gaps) + CRITERIA[str(instance.problem)]
        ):
            found = {}
            for name in names:
                rows = rows_of.get((instance.instance, name), np.zeros(0, int))
                if len(rows := rows[~np.isnan(columns[criterion][rows])]):
                    found[name] = columns["replication"][rows], columns[criterion][rows]
            if found:
                yield instance, criterion, found
