"""The paper's validation step: how far each algorithm is from the optimum, or from the best value known."""

import numpy as np
import pandas as pd

from alb_ext.toolkit import Problem


def _value(frame: pd.DataFrame) -> np.ndarray:
    """What each row's problem minimises: stations (or operators), the cycle time, or their product."""
    stations, cycle = (frame[column].to_numpy(float, na_value=np.nan) for column in ("operators", "cycle_time"))
    return np.select(
        [frame["problem"] == Problem.SHORTEST_CYCLE, frame["problem"] == Problem.MOST_EFFICIENT],
        [cycle, stations * cycle],
        stations,
    )


def optima(instances: pd.DataFrame, bounds: pd.DataFrame, runs: pd.DataFrame, built_in: set[str]) -> pd.DataFrame:
    """What is known of each instance. `proven` rests on alb alone: its own bound, met by a balance that it has checked.

    A published value that alb's balances or bounds contradict is not used.
    """
    frame = bounds.assign(problem=instances["problem"].to_numpy())
    own = runs[["instance", "algorithm", "operators", "cycle_time", "lower_bound"]].merge(
        instances[["instance", "problem"]]
    )
    own = own.assign(value=_value(own), lower_bound=own["lower_bound"].where(own["algorithm"].isin(built_in)))
    by_instance = own.groupby("instance").agg({"value": "min", "lower_bound": "max"}).reindex(frame["instance"])
    found = np.fmin(_value(frame), by_instance["value"].to_numpy())
    proof = np.fmax(frame["lower_bound"], by_instance["lower_bound"].to_numpy())
    lower, upper = frame["lower"].replace(0, np.nan), frame["upper"]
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
    )
    return table[table["best_known"].notna() & (table["problem"] != Problem.FEASIBILITY)].reset_index(drop=True)


def scored(runs: pd.DataFrame, instances: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """Each run's gaps in per cent, and whether it reached the best known. In SALBP-F, any balance reaches it."""
    frame = runs[["instance", "algorithm", "operators", "cycle_time", "found_at", "evaluations", "seconds"]]
    frame = frame.merge(instances[["instance", "problem", "tasks"]])
    frame = frame.merge(known[["instance", "best_known", "lower_bound"]], how="left")
    value, is_f = _value(frame), frame["problem"] == Problem.FEASIBILITY
    worst = pd.Series(value).groupby(frame["instance"]).transform("max")
    gap = (100 * (value / frame["best_known"] - 1)).round(10)
    return frame.assign(
        value=value,
        is_missing=np.isnan(value),
        # A run without a balance counts as twice the worst run with one; where any balance will do, as twice any.
        ranked_by=np.where(is_f | worst.isna(), 1 + np.isnan(value), np.where(np.isnan(value), 2 * worst, value)),
        gap=gap,
        gap_to_bound=(100 * (value / frame["lower_bound"] - 1)).round(10),
        hit=np.where(is_f, ~np.isnan(value), np.where(frame["best_known"].isna(), np.nan, gap <= 0)),
    )


def gaps(scores: pd.DataFrame, instances: pd.DataFrame, algorithms: pd.DataFrame) -> pd.DataFrame:
    table = scores.groupby(["instance", "algorithm"], as_index=False).agg(
        problem=("problem", "first"),
        tasks=("tasks", "first"),
        runs=("value", "size"),
        mean=("value", "mean"),
        worst=("value", "max"),
        best_known=("best_known", "first"),
        gap=("gap", "mean"),
        gap_to_bound=("gap_to_bound", "mean"),
        hit_rate=("hit", "mean"),
        without_balance=("is_missing", "sum"),
        ranked_by=("ranked_by", "mean"),
    )
    in_order = instances[["instance"]].merge(algorithms[["algorithm"]], how="cross")
    return in_order.merge(table.assign(hit_rate=100 * table["hit_rate"]))
