"""An instance's convergence curves, on the axis of the study's budget."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from alb_ext.toolkit import METHODS
from alb_ray.report.contents import Contents
from alb_ray.report.figures import Curve
from alb_ray.store import frames
from alb_ray.store.reader import reading


def convergence_curves(study: Contents, instance: str) -> tuple[str, dict[str, dict[str, list[Curve]]]]:
    """The name of the axis; and the curves by objective, since only values of one objective can share an axis."""
    algorithms = {row["algorithm"]: row for row in study.algorithms.to_dict("records")}
    with reading(study.source) as connection:
        stored = {name: list(frames.curves(connection, instance, name)) for name in algorithms}
    has_metered = any(run.iterations is None for runs in stored.values() for run in runs)
    by_evaluations = has_metered or any(row["settings"].get("evaluations") for row in algorithms.values())
    has_cycle_time = study.instances.set_index("instance")["cycle_time"].notna()[instance]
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
    for steps, iterations, evaluations, _ in runs:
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
