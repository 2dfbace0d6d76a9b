"""Comparing algorithms over many instances (Demšar, 2006). Each version of the problem is taken on its own."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from alb_ext.toolkit import Problem
from alb_ray.stats.criteria import LEVEL
from alb_ray.stats.pairwise import holm
from alb_ray.stats.verdict import listed, p_text

_MOST_SIZES = 8
_COLUMNS = {
    "friedman": "problem instances statistic p critical_difference kendall_w verdict",
    "ranks": "problem algorithm mean_rank gap hit_rate",
    "rank_pairs": "problem first second wins ties losses statistic p p_holm significant",
    "run_times": "problem algorithm measure spent reached",
}
Rows = list[dict[str, Any]]


def across(scores: pd.DataFrame, gaps: pd.DataFrame, order: list[str]) -> dict[str, pd.DataFrame]:
    tables: dict[str, Rows] = {name: [] for name in _COLUMNS}
    for problem, part in gaps.groupby("problem"):
        found = _ranked(part, order) | {"run_times": _run_times(scores[scores["problem"] == problem], order)}
        for name, rows in found.items():
            tables[name] += [{"problem": problem, **row} for row in rows]
    frames = {name: pd.DataFrame(rows, columns=_COLUMNS[name].split()) for name, rows in tables.items()}
    return {"by_size": _by_size(gaps), **frames}


def _by_size(gaps: pd.DataFrame) -> pd.DataFrame:
    """Each instance counts once, however many runs it has."""
    tasks = gaps["tasks"].astype(int)
    if tasks.nunique() > _MOST_SIZES:
        band = np.searchsorted([20, 50, 100, 300, 1000], tasks)
        size = tasks.groupby(band).transform("min").astype(str) + "–" + tasks.groupby(band).transform("max").astype(str)
    else:
        size = tasks.astype(str)
    sized = gaps.assign(size=size).sort_values("tasks", kind="stable")
    return sized.groupby(["problem", "size", "algorithm"], as_index=False, sort=False).agg(
        instances=("instance", "size"), gap=("gap", "mean"), hit_rate=("hit_rate", "mean")
    )


def _ranked(gaps: pd.DataFrame, order: list[str]) -> dict[str, Rows]:
    # The mean of the objective on each instance, relative to the best mean there, so that instances weigh alike.
    value = 200 - gaps["hit_rate"] if gaps["problem"].iloc[0] == Problem.FEASIBILITY else gaps["mean"]
    wide = gaps.assign(value=value).pivot(index="instance", columns="algorithm", values="value").dropna()
    names = [name for name in order if name in wide]
    count = len(wide)
    if count < 2 or len(names) < 2:
        verdict = "Ranks across instances need two or more algorithms, with runs on two or more instances."
        return {"friedman": [{"instances": count, "verdict": verdict}]}
    matrix = wide[names].to_numpy(float)
    matrix = (matrix / matrix.min(axis=1, keepdims=True)).round(12)
    mean_rank = dict(zip(names, stats.rankdata(matrix, axis=1).mean(axis=0), strict=True))
    means = gaps[gaps["instance"].isin(wide.index)].groupby("algorithm")[["gap", "hit_rate"]].mean()
    ranks = [
        {
            "algorithm": name,
            "mean_rank": mean_rank[name],
            "gap": means["gap"][name],
            "hit_rate": means["hit_rate"][name],
        }
        for name in sorted(names, key=mean_rank.__getitem__)
    ]
    if (matrix == 1).all():
        verdict = f"All the algorithms have the same mean on each of the {count} instances."
        return {"ranks": ranks, "friedman": [{"instances": count, "verdict": verdict}]}
    pairs = _wilcoxon(matrix, names)
    row: dict[str, Any] = {"instances": count, "statistic": pairs[0]["statistic"], "p": pairs[0]["p"]}
    if len(names) > 2:
        row["statistic"], row["p"] = stats.friedmanchisquare(*matrix.T)
        row["kendall_w"] = row["statistic"] / (count * (len(names) - 1))
    spread = np.sqrt(len(names) * (len(names) + 1) / (12 * count))
    row["critical_difference"] = stats.studentized_range.ppf(1 - LEVEL, len(names), np.inf) * spread
    row["verdict"] = _verdict(row, "Friedman" if len(names) > 2 else "Wilcoxon", ranks[0], pairs)
    return {"friedman": [row], "ranks": ranks, "rank_pairs": pairs}


def _wilcoxon(matrix: np.ndarray, names: list[str]) -> Rows:
    rows: Rows = []
    for first, second in combinations(range(len(names)), 2):
        difference = (matrix[:, first] - matrix[:, second]).round(12)
        unequal = difference[difference != 0]
        # With ties among few values SciPy would try every permutation, one at a time.
        method = stats.PermutationMethod() if 1 < len(unequal) < 9 else "exact" if len(unequal) < 14 else "auto"
        statistic, p = stats.wilcoxon(unequal, method=method) if len(unequal) else (None, 1.0)
        rows.append(
            {
                "first": names[first], "second": names[second], "wins": int((unequal < 0).sum()),
                "ties": len(difference) - len(unequal), "losses": int((unequal > 0).sum()),
                "statistic": statistic, "p": p,
            }
        )  # fmt: skip
    adjusted = holm(np.array([row["p"] for row in rows]))
    return [row | {"p_holm": p, "significant": bool(p < LEVEL)} for row, p in zip(rows, adjusted, strict=True)]


def _verdict(row: dict[str, Any], test: str, best: dict[str, Any], pairs: Rows) -> str:
    evidence = f"over {row['instances']:,} instances ({test}, {p_text(row['p'])})"
    if not row["p"] < LEVEL:
        return f"No significant difference between the algorithms was found {evidence}."
    name = best["algorithm"]
    level = [
        pair["second" if pair["first"] == name else "first"]
        for pair in pairs
        if name in (pair["first"], pair["second"]) and not pair["significant"]
    ]
    against = f"cannot be told apart from {listed(level)}" if level else "differs significantly from every other"
    return f"The algorithms differ {evidence}. {name} has the best mean rank, {best['mean_rank']:.2f}, and {against}."


def _run_times(scores: pd.DataFrame, order: list[str]) -> Rows:
    """The share of runs that had reached the best known value after so many evaluations, or seconds.

    A run's seconds are split evenly over its evaluations. A method that counts none is charged its whole time.
    """
    scores = scores[scores["hit"].notna()]
    found_at, evaluations = (scores[column].to_numpy(float, na_value=0) for column in ("found_at", "evaluations"))
    counted = evaluations > 0
    seconds = scores["seconds"].to_numpy(float)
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
