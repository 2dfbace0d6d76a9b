"""What is compared in each version of the problem."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from alb_ext.toolkit import Problem

Sample = NDArray[np.float64]
Rows = list[dict[str, Any]]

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
    return WORDS.get(criterion, criterion.removeprefix("own_"))


def is_constant(values: Sample) -> bool:
    """Equal but for the rounding of a mean."""
    least, most = values.min(), values.max()
    return bool(most - least <= 1e-12 * max(abs(least), abs(most)))


def sign_of(criterion: str) -> int:
    """1 where lower values are ahead, and -1 where higher ones are."""
    return -1 if criterion in HIGHER_IS_BETTER else 1
