"""An instance's convergence curves, on the axis of the study's budget."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from alb_ext.toolkit import METHODS
from alb_ray.store import frames
from alb_ray.store.reader import reading

Curve = tuple[np.ndarray, float]  # rows of (how far the run was, its best fitness); and the run's length
_BUDGET_SHARES = (0.1, 0.25, 0.5, 1)


def curves_frame(folder: Path, algorithms: pd.DataFrame, instances: pd.DataFrame) -> pd.DataFrame:
    """A row for each improvement of each run whose curve is stored."""
    columns = ["instance", "algorithm", "replication", "objective", "unit", "spent", "fitness"]
    rows = []
    for at, instance in enumerate(instances["instance"]):
        numbers: dict[str, list[int]] = {}
        unit, groups = convergence_curves(folder, algorithms, instances[at : at + 1], numbers)
        for objective, curves in groups.items():
            for name, runs in curves.items():
                for number, (steps, _) in zip(numbers[name], runs, strict=True):
                    rows += [(instance, name, number, objective, unit.lower(), *step) for step in steps.tolist()]
    return pd.DataFrame(rows, columns=columns)


def at_budgets(folder: Path, algorithms: pd.DataFrame, instances: pd.DataFrame) -> pd.DataFrame:
    """The mean best fitness at shares of the shortest algorithm's run. It is empty until every run has a value."""
    rows = []
    for at, instance in enumerate(instances["instance"]):
        unit, groups = convergence_curves(folder, algorithms, instances[at : at + 1])
        for objective, curves in groups.items():
            lengths = [max(length for _, length in runs) for runs in curves.values()]
            shortest = min((length for length in lengths if length >= max(lengths) / 10), default=1)
            for spent in sorted({math.ceil(share * shortest) for share in _BUDGET_SHARES}):
                for name, runs in curves.items():
                    reached = [steps[steps[:, 0] <= spent, 1] for steps, _ in runs]
                    mean = np.mean([values[-1] if len(values) else np.nan for values in reached])
                    rows.append((instance, objective, unit.lower(), spent, name, len(runs), mean))
    return pd.DataFrame(rows, columns=["instance", "objective", "unit", "budget", "algorithm", "runs", "mean"])


def convergence_curves(
    folder: Path, table: pd.DataFrame, own: pd.DataFrame, replications: dict[str, list[int]] | None = None
) -> tuple[str, dict[str, dict[str, list[Curve]]]]:
    """The name of the axis; and the curves by objective, since only values of one objective can share an axis.

    `table` holds the algorithms, and `own` one instance. `replications` is filled with the curves' run numbers.
    """
    algorithms, instance = {row["algorithm"]: row for row in table.to_dict("records")}, own["instance"].iloc[0]
    with reading(folder) as connection:
        stored = {name: list(frames.curves(connection, instance, name)) for name in algorithms}
    if replications is not None:
        replications |= {name: [run.replication for run in runs] for name, runs in stored.items()}
    has_metered = any(run.iterations is None for runs in stored.values() for run in runs)
    by_evaluations = has_metered or any(row["settings"].get("evaluations") for row in algorithms.values())
    has_cycle_time = own["cycle_time"].notna().all()
    groups: dict[str, dict[str, list[Curve]]] = {}
    for name, runs in stored.items():
        if runs:
            objective = runs[0].objective or algorithms[name]["settings"].get("objective", "equation7")
            curves = list(_curves(runs, algorithms[name], by_evaluations))
            groups.setdefault(str(objective) if has_cycle_time else "cycle-time", {})[name] = curves
    return "Evaluations" if by_evaluations else "Iteration", groups


def _curves(runs: list[frames.StoredCurve], algorithm: dict[Any, Any], by_evaluations: bool) -> Iterator[Curve]:
    """A built-in method stores iterations. They all cost the same, after the evaluations of its first population."""
    first = 0
    if algorithm["method"] in METHODS and "population" in (settings := algorithm["settings"]):
        own = {name: settings[name] for name in ("population", "profile")}
        first = METHODS[algorithm["method"]].parameters(**own).costs()[0]
    for steps, iterations, evaluations, *_ in runs:
        if iterations is None:
            yield steps, evaluations
        elif not by_evaluations:
            yield steps, iterations
        else:
            before = min(first, evaluations - 1)
            yield (
                np.column_stack([before + steps[:, 0] * (evaluations - before) / iterations, steps[:, 1]]),
                evaluations,
            )
