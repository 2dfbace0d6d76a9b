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


def optima(instances: pd.DataFrame, bounds: pd.DataFrame) -> pd.DataFrame:
    """The better of the validation run and the table, at each end."""
    frame = bounds.assign(problem=instances["problem"])
    best, lower = (
        np.fmin(_value(frame), frame["upper"]),
        np.fmax(frame["lower_bound"], frame["lower"].replace(0, np.nan)),
    )
    # Where the table contradicts the solver, one of them is wrong, and nothing counts as proven.
    contradiction = lower > best * (1 + 1e-12)
    table = frame[["instance", "problem"]].assign(
        best_known=best, lower_bound=lower, proven=np.isclose(best, lower, rtol=1e-12), contradiction=contradiction
    )
    return table[table["best_known"].notna() & (table["problem"] != Problem.FEASIBILITY)].reset_index(drop=True)


def scored(runs: pd.DataFrame, instances: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """Each run's gaps in per cent, and whether it reached the best known. In SALBP-F, any balance reaches it."""
    frame = runs[["instance", "algorithm", "operators", "cycle_time", "found_at", "evaluations", "seconds"]]
    frame = frame.merge(instances[["instance", "problem", "tasks"]]).merge(known.drop(columns="problem"), how="left")
    value, is_f = _value(frame), frame["problem"] == Problem.FEASIBILITY
    gap = (100 * (value / frame["best_known"] - 1)).round(10)
    return frame.assign(
        value=value,
        gap=gap,
        gap_to_bound=(100 * (value / frame["lower_bound"] - 1)).round(10),
        hit=np.where(is_f, ~np.isnan(value), np.where(gap.isna(), np.nan, gap <= 0)),
    )


def gaps(scores: pd.DataFrame, instances: pd.DataFrame, algorithms: pd.DataFrame) -> pd.DataFrame:
    table = scores.groupby(["instance", "algorithm"], as_index=False).agg(
        problem=("problem", "first"), tasks=("tasks", "first"), runs=("value", "size"), mean=("value", "mean"),
        best_known=("best_known", "first"), gap=("gap", "mean"), gap_to_bound=("gap_to_bound", "mean"),
        hit_rate=("hit", "mean"),
    )  # fmt: skip
    in_order = instances[["instance"]].merge(algorithms[["algorithm"]], how="cross")
    return in_order.merge(table.assign(hit_rate=100 * table["hit_rate"]))
