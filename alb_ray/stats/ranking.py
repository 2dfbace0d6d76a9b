"""Which algorithm is ahead over many instances (Demšar, 2006): ranks, tests and the verdict."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from alb_ext.toolkit import Problem
from alb_ray.stats import rank_tests
from alb_ray.stats.criteria import LEVEL, Sample
from alb_ray.stats.pairwise import corrected, pairs_of
from alb_ray.stats.two_samples import wilcoxon
from alb_ray.stats.verdict import p_text, relations

Rows = list[dict[str, Any]]


def ranked(gaps: pd.DataFrame, order: list[str], control: str | None = None) -> dict[str, Rows]:
    wide = gaps.pivot(index="instance", columns="algorithm", values="ranked_by").dropna()
    names = [name for name in order if name in wide]
    count = len(wide)
    if count < 2 or len(names) < 2:
        verdict = "Ranks across instances need two or more algorithms, with runs on two or more instances."
        return {"friedman": [{"instances": count, "verdict": verdict}]}
    means_found = wide[names].to_numpy(float)
    matrix = (means_found / means_found.min(axis=1, keepdims=True)).round(12)  # so that rounding cannot break a tie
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
    row: dict[str, Any] = {"instances": count}
    if len(names) > 2:
        name, test = "Friedman", rank_tests.friedman(matrix)
        row["kendall_w"] = test.statistic / (count * (len(names) - 1))
    else:
        name, test = "Wilcoxon", wilcoxon(_differences(gaps, *names))[0]
    pairs = _pairs(gaps, names, control)
    spread = np.sqrt(len(names) * (len(names) + 1) / (12 * count))
    row["critical_difference"] = stats.studentized_range.ppf(1 - LEVEL, len(names), np.inf) * spread
    row |= {"statistic": test.statistic, "p": test.p, "verdict": _verdict(name, test, count, mean_rank, pairs, control)}
    return {"friedman": [row], "ranks": ranks, "rank_pairs": pairs}


def _differences(gaps: pd.DataFrame, first: str, second: str) -> Sample:
    """On each instance, as a share of the better one's value. No other algorithm bears on it.

    A run without a balance counts as twice the worst of the pair's runs that have one.
    """
    a, b = (gaps[gaps["algorithm"] == name].sort_values("instance") for name in (first, second))
    worst = np.nan_to_num(np.fmax(a["worst"].to_numpy(float), b["worst"].to_numpy(float)), nan=1)

    def penalised(own: pd.DataFrame) -> Sample:
        lacking = (own["without_balance"] / own["runs"]).to_numpy(float)
        mean = np.where(own["problem"] == Problem.FEASIBILITY, worst, own["mean"].fillna(0))
        return (1 - lacking) * mean + lacking * 2 * worst

    one, other = penalised(a), penalised(b)
    return ((one - other) / np.minimum(one, other)).round(12)


def _pairs(gaps: pd.DataFrame, names: list[str], control: str | None) -> Rows:
    rows: Rows = []
    for first, second in pairs_of(names, control):
        difference = _differences(gaps, first, second)
        test, lead = wilcoxon(difference)
        counts = {"wins": difference < 0, "ties": difference == 0, "losses": difference > 0}
        rows.append(
            {"first": first, "second": second, "statistic": test.statistic, "p": test.p}
            | {key: int(each.sum()) for key, each in counts.items()}
            | {"least_p": test.least_p, "ahead": first if lead < 0 else second}
        )
    return corrected(rows)


def _verdict(
    name: str, test: rank_tests.Test, count: int, mean_rank: dict[str, float], pairs: Rows, control: str | None
) -> str:
    evidence = f"over {count:,} instances ({name}, {p_text(test.p)})"
    has_winner = any(pair["significant"] for pair in pairs)
    if test.least_p >= LEVEL and not has_winner:
        return f"Too few of the {count:,} instances differ to test: no outcome could have been significant."
    if test.p >= LEVEL and not has_winner:
        return f"No significant difference between the algorithms was found {evidence}."

    def defeats(algorithm: str) -> int:
        return sum(
            algorithm in (pair["first"], pair["second"]) and pair["better"] not in (None, algorithm) for pair in pairs
        )

    by_rank = sorted(mean_rank, key=mean_rank.__getitem__)
    leader, first = str(control) if control in by_rank else min(by_rank, key=defeats), by_rank[0]
    start = f"The algorithms differ {evidence}."
    if test.p >= LEVEL:
        start = f"The overall test finds no difference {evidence}, but the tests of pairs do."
    details = relations(leader, by_rank, pairs, "is significantly better than", "is significantly worse than")
    if leader == first:
        return f"{start} {leader} has the best mean rank, {mean_rank[leader]:.2f}. It {details}."
    return (
        f"{start} By Wilcoxon's test, which weighs each difference by its size, {leader} "
        f"{details}. The mean rank counts only wins, and favours {first}."
    )
