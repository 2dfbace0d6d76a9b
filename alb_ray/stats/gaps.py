"""The paper's validation step: how far each algorithm is from the optimum, or from the best value known."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from alb_ext.toolkit import Problem
from alb_ray.stats.basis import CRASHED, Fairness
from alb_ray.stats.criteria import Sample
from alb_ray.stats.runs import Runs

_COLUMNS = (
    "instance algorithm problem tasks runs mean worst best_known gap gap_to_bound hit_rate without_balance ranked_by "
    "best_gap seconds seconds_to_best left_out"
)


def optima(runs: Runs, bounds: pd.DataFrame) -> pd.DataFrame:
    """What is known of each instance. `proven` rests on alb alone: its own bound, met by a balance that it has checked.

    A published value that alb's balances or bounds contradict is not used.
    """
    frame = bounds.assign(problem=[runs.instances[name].problem for name in bounds["instance"]])
    operators, cycle = frame["operators"].to_numpy(float), frame["cycle_time"].to_numpy(float)
    is_kind = [frame["problem"] == Problem.SHORTEST_CYCLE, frame["problem"] == Problem.MOST_EFFICIENT]
    found = np.select(is_kind, [cycle, operators * cycle], operators)
    for at, instance in enumerate(frame["instance"]):
        for name in runs.on(instance):
            if runs.algorithms[name].is_checked:
                found[at] = np.fmin.reduce(runs.minimised(instance, name), initial=found[at])
    proof, lower, upper = frame["lower_bound"].astype(float), frame["lower"].replace(0, np.nan), frame["upper"]
    contradiction = (lower > found * (1 + 1e-12)) | (proof > upper * (1 + 1e-12))
    table = frame[["instance", "problem"]].assign(
        best_known=np.fmin(found, upper.mask(contradiction)),
        lower_bound=np.fmax(proof, lower.mask(contradiction)),
        proven=np.isclose(found, proof, rtol=1e-12, atol=0),
        contradiction=contradiction,
        found=found,
        own_bound=proof,
        published_lower=lower,
        published_upper=upper,
        credit=frame["credit"],
    )
    return table[table["best_known"].notna() & (table["problem"] != Problem.FEASIBILITY)].reset_index(drop=True)


def gap_to(reference: float, values: Any) -> Any:
    """The gap of the values to the reference, in per cent."""
    return np.round(100 * (values / reference - 1), 10)


def hits(runs: Runs, instance: str, algorithm: str, best_known: float) -> Sample:
    """1 for each run that reached the best known value. In SALBP-F, any balance does."""
    if runs.instances[instance].problem == Problem.FEASIBILITY:
        return runs.values(instance, algorithm, "feasible")
    return np.where(np.isnan(best_known), np.nan, gap_to(best_known, runs.minimised(instance, algorithm)) <= 0)


def share_to_best(runs: Runs, instance: str, algorithm: str) -> Sample:
    """The share of each run's time that it took to reach its best.

    Its seconds are split evenly over its evaluations; one that counts none takes them all.
    """
    found_at, evaluations = (runs.values(instance, algorithm, name) for name in ("found_at", "evaluations"))
    return np.where((evaluations > 0) & (found_at > 0), found_at / np.fmax(evaluations, 1), 1)


def gaps(fairness: Fairness, known: pd.DataFrame) -> pd.DataFrame:
    references = {name: own for name, *own in known[["instance", "best_known", "lower_bound"]].to_numpy()}
    rows = [
        row
        for instance in fairness.runs.instances
        for row in _on_instance(fairness, instance, *references.get(instance, (np.nan, np.nan)))
    ]
    return pd.DataFrame(rows, columns=_COLUMNS.split())


def mean_of(values: Sample) -> float:
    """The mean of those values that are not missing."""
    present = values[~np.isnan(values)]
    return float(present.sum() / len(present)) if len(present) else np.nan


def _on_instance(fairness: Fairness, instance: str, best_known: float, bound: float) -> Iterator[dict[str, Any]]:
    runs, reasons = fairness.runs, fairness.reasons(instance)
    line = runs.instances[instance]
    values = {name: runs.minimised(instance, name) for name in runs.on(instance) if reasons.get(name) != CRASHED}
    worst = np.fmax.reduce(np.concatenate([[np.nan], *values.values()]))
    for name, own in values.items():
        is_missing, seconds = runs.values(instance, name, "feasible") == 0, runs.seconds(instance, name)
        # A run without a balance counts as twice the worst run with one; where any balance will do, as twice any.
        ranked = np.where(is_missing, 2 * worst, own)
        if line.problem == Problem.FEASIBILITY or (is_missing.all() and np.isnan(worst)):
            ranked = 1.0 + is_missing
        yield {
            "instance": instance,
            "algorithm": name,
            "problem": line.problem,
            "tasks": line.tasks,
            "runs": len(own),
            "mean": mean_of(own),
            "worst": np.fmax.reduce(own),
            "best_known": best_known,
            "gap": mean_of(gap_to(best_known, own)),
            "gap_to_bound": mean_of(gap_to(bound, own)) if bound else np.nan,
            "hit_rate": 100 * hits(runs, instance, name, best_known).mean(),
            "without_balance": int(is_missing.sum()),
            "ranked_by": ranked.mean(),
            "best_gap": gap_to(best_known, np.fmin.reduce(own)),
            "seconds": mean_of(seconds),
            "seconds_to_best": mean_of(seconds * share_to_best(runs, instance, name)),
            "left_out": reasons.get(name),
        }
