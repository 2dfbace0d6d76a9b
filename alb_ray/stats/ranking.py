"""Which algorithm is ahead over many instances (Demšar, 2006): ranks, tests and the verdict."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from alb_ray.stats import rank_tests
from alb_ray.stats.criteria import LEVEL, Sample
from alb_ray.stats.pairwise import corrected
from alb_ray.stats.verdict import p_text, relations

Rows = list[dict[str, Any]]


def ranked(gaps: pd.DataFrame, order: list[str]) -> dict[str, Rows]:
    wide = gaps.pivot(index="instance", columns="algorithm", values="ranked_by").dropna()
    names = [name for name in order if name in wide]
    count = len(wide)
    if count < 2 or len(names) < 2:
        verdict = "Ranks across instances need two or more algorithms, with runs on two or more instances."
        return {"friedman": [{"instances": count, "verdict": verdict}]}
    matrix = wide[names].to_numpy(float)
    matrix = (matrix / matrix.min(axis=1, keepdims=True)).round(12)  # so that instances weigh alike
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
        name, test = "Wilcoxon", rank_tests.wilcoxon((matrix[:, 0] - matrix[:, 1]).round(12), 1)[0]
    pairs = _pairs(matrix, names, test.p < LEVEL)
    spread = np.sqrt(len(names) * (len(names) + 1) / (12 * count))
    row["critical_difference"] = stats.studentized_range.ppf(1 - LEVEL, len(names), np.inf) * spread
    row |= {"statistic": test.statistic, "p": test.p, "verdict": _verdict(name, test, count, mean_rank, pairs)}
    return {"friedman": [row], "ranks": ranks, "rank_pairs": pairs}


def _pairs(matrix: Sample, names: list[str], do_differ: bool) -> Rows:
    rows: Rows = []
    chosen = list(combinations(range(len(names)), 2))
    for first, second in chosen:
        difference = (matrix[:, first] - matrix[:, second]).round(12)
        test, lead = rank_tests.wilcoxon(difference, len(chosen))
        counts = {"wins": difference < 0, "ties": difference == 0, "losses": difference > 0}
        rows.append(
            {"first": names[first], "second": names[second], "statistic": test.statistic, "p": test.p}
            | {key: int(each.sum()) for key, each in counts.items()}
            | {"least_p": test.least_p, "ahead": names[first if lead < 0 else second]}
        )
    return corrected(rows, do_differ)


def _verdict(name: str, test: rank_tests.Test, count: int, mean_rank: dict[str, float], pairs: Rows) -> str:
    evidence = f"over {count:,} instances ({name}, {p_text(test.p)})"
    if test.least_p >= LEVEL:
        return f"Too few of the {count:,} instances differ to test: no outcome could have been significant."
    if test.p >= LEVEL:
        return f"No significant difference between the algorithms was found {evidence}."

    def defeats(algorithm: str) -> int:
        return sum(
            algorithm in (pair["first"], pair["second"]) and pair["better"] not in (None, algorithm) for pair in pairs
        )

    by_rank = sorted(mean_rank, key=mean_rank.__getitem__)
    leader, first = min(by_rank, key=defeats), by_rank[0]
    details = relations(leader, by_rank, pairs, "is significantly better than", "is significantly worse than")
    if leader == first:
        return (
            f"The algorithms differ {evidence}. {leader} has the best mean rank, {mean_rank[leader]:.2f}. It {details}."
        )
    return (
        f"The algorithms differ {evidence}. By Wilcoxon's test, which weighs each difference by its size, {leader} "
        f"{details}. The mean rank counts only wins, and favours {first}."
    )
