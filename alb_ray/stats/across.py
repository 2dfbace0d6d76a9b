"""Comparing algorithms over many instances. Each version of the problem is taken on its own."""

from typing import Any

import numpy as np
import pandas as pd

from alb_ray.stats.basis import across_instances
from alb_ray.stats.gaps import gaps, scored
from alb_ray.stats.ranking import ranked

_MOST_SIZES = 8
_COLUMNS = {
    "by_size": "problem size algorithm instances gap hit_rate",
    "friedman": "problem instances statistic p critical_difference kendall_w verdict",
    "ranks": "problem algorithm mean_rank gap hit_rate",
    "rank_pairs": "problem first second wins ties losses statistic p p_holm significant better testable",
    "run_times": "problem algorithm measure spent reached",
}
Rows = list[dict[str, Any]]


def across(
    runs: pd.DataFrame, instances: pd.DataFrame, algorithms: pd.DataFrame, known: pd.DataFrame, control: str | None
) -> tuple[dict[str, pd.DataFrame], Rows]:
    """The tables, and a row on the basis of each comparison."""
    tables: dict[str, Rows] = {name: [] for name in _COLUMNS}
    bases: Rows = []
    for problem, part in instances.groupby("problem"):
        if (own := runs[runs["instance"].isin(part["instance"])]).empty:
            continue
        for number, basis in enumerate(across_instances(own, list(algorithms["algorithm"])), 1):
            key, scores = {"problem": problem, "comparison": number}, scored(basis.runs, instances, known)
            means = gaps(scores, instances, algorithms)
            found = ranked(means, basis.algorithms, control)
            found["friedman"][0]["verdict"] = f"{found['friedman'][0]['verdict']} {basis.left_out_words()}".strip()
            if len(means):
                found |= {"run_times": _run_times(scores, basis.algorithms), "by_size": _by_size(means)}
            for name, rows in found.items():
                tables[name] += [key | row for row in rows]
            bases.append(key | basis.row())
    columns = {name: [*_COLUMNS[name].split(), "comparison"] for name in tables}
    return {name: pd.DataFrame(rows, columns=columns[name]) for name, rows in tables.items()}, bases


def _by_size(gaps: pd.DataFrame) -> list[Any]:
    """Each instance counts once, however many runs it has."""
    tasks = gaps["tasks"].astype(int)
    if tasks.nunique() > _MOST_SIZES:
        band = np.searchsorted([20, 50, 100, 300, 1000], tasks)
        size = tasks.groupby(band).transform("min").astype(str) + "–" + tasks.groupby(band).transform("max").astype(str)
    else:
        size = tasks.astype(str)
    sized = gaps.assign(size=size).sort_values("tasks", kind="stable")
    table = sized.groupby(["problem", "size", "algorithm"], as_index=False, sort=False).agg(
        instances=("instance", "size"), gap=("gap", "mean"), hit_rate=("hit_rate", "mean")
    )
    return table.to_dict("records")


def _run_times(scores: pd.DataFrame, order: list[str]) -> Rows:
    """The share of runs that had reached the best known value after so many evaluations, or seconds.

    A run's seconds are split evenly over its evaluations. A method that counts none is charged its whole time.
    """
    scores = scores[scores["hit"].notna()]
    found_at, evaluations = (scores[column].to_numpy(float, na_value=0) for column in ("found_at", "evaluations"))
    counted = evaluations > 0
    seconds = scores["seconds"].to_numpy(float, na_value=0)
    measures = {
        "evaluations": (np.where(counted, np.maximum(found_at, 1), np.nan), evaluations),
        "seconds": (seconds * np.where(counted, np.maximum(found_at, 1) / np.maximum(evaluations, 1), 1), seconds),
    }
    rows: Rows = []
    hit, rows_of = scores["hit"].to_numpy(float) == 1, scores.groupby("algorithm").indices
    for measure, (spent, whole) in measures.items():
        if not (spent > 0).any():
            continue
        first = max(spent[spent > 0].min(), 1e-4)  # shorter times are lost in the set-up of a run
        grid = np.geomspace(first, max(whole.max(), np.nanmax(spent), first), 60)
        for name in order:
            if len(own := rows_of.get(name, ())) and not np.isnan(spent[own]).all():
                reached = 100 * np.searchsorted(np.sort(spent[own][hit[own]]), grid, "right") / len(own)
                rows += [
                    {"algorithm": name, "measure": measure, "spent": x, "reached": y}
                    for x, y in zip(grid, reached, strict=True)
                ]
    return rows
