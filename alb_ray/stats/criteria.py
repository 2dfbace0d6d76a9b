"""What is compared in each version of the problem."""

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
MAIN_CRITERION: dict[str, str] = {
    Problem.FEWEST_STATIONS: "stations",
    Problem.SHORTEST_CYCLE: "cycle_time",
    Problem.MOST_EFFICIENT: "efficiency",
    Problem.FEASIBILITY: "feasible",
}
GOALS: dict[str, str] = {
    Problem.FEWEST_STATIONS: "number of stations",
    Problem.SHORTEST_CYCLE: "cycle time",
    Problem.MOST_EFFICIENT: "stations × cycle time",
    Problem.FEASIBILITY: "feasibility",
}
HIGHER_IS_BETTER = ("efficiency", "feasible", "hypervolume")
WORDS = {
    "iuc": "IUC",
    "cycle_time": "cycle time",
    "stations": "number of stations",
    "operators": "number of operators",
    "feasible": "share of runs with a feasible balance",
}


def words(criterion: str) -> str:
    return WORDS.get(criterion, criterion)


def is_constant(values: Sample) -> bool:
    """Equal but for the rounding of a mean."""
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def criteria_of(problem: str, runs: pd.DataFrame) -> list[str]:
    """Where some run found no balance, whether one was found comes first."""
    first = ["feasible"] if runs["stations"].isna().any() else []
    last = ["hypervolume"] if "hypervolume" in runs and runs["hypervolume"].notna().any() else []
    return list(dict.fromkeys([*first, *CRITERIA[problem], *last]))


def has_parallel_operators(runs: pd.DataFrame) -> bool:
    return "operators" in runs and bool((runs["operators"] != runs["stations"])[runs["stations"].notna()].any())


def values_of(runs: pd.DataFrame, criterion: str) -> Sample:
    """NaN for a run without a balance. Where stations may have several operators, those are what is counted."""
    if criterion == "feasible":
        return np.array(runs["stations"].notna(), float)
    column = "operators" if criterion == "stations" and "operators" in runs else criterion
    return runs[column].to_numpy(float, na_value=np.nan)
