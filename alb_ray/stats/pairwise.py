"""Tests of each pair of algorithms, matched to the overall test and corrected by Holm's method."""

from typing import Any

import numpy as np
from scipy import stats

from alb_ray.stats import rank_tests
from alb_ray.stats.criteria import LEVEL, Sample
from alb_ray.stats.oneway import pooled_variance


def holm(p: Sample) -> Sample:
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return adjusted


def corrected(pairs: list[dict[str, Any]], do_differ: bool) -> list[dict[str, Any]]:
    """Each has `p`, `least_p`, and which is `ahead`. A pair is significant only if the algorithms differ overall."""
    p = np.array([pair["p"] for pair in pairs])
    for at, (pair, adjusted) in enumerate(zip(pairs, holm(p), strict=True)):
        is_significant, least = bool(do_differ and adjusted < LEVEL), pair.pop("least_p")
        is_testable = (
            is_significant or least * len(p) < LEVEL or holm(np.where(np.arange(len(p)) == at, least, p))[at] < LEVEL
        )
        ahead = pair.pop("ahead")
        pair |= {
            "p_holm": adjusted,
            "significant": is_significant,
            "better": ahead if is_significant else None,
            "testable": bool(is_testable),
        }
    return pairs


def pairwise(means: dict[str, Sample], overall_test: str, do_differ: bool, sign: int) -> list[dict[str, Any]]:
    """`sign` is 1 where lower values are ahead, and -1 where higher ones are."""
    names, groups = list(means), list(means.values())
    first, second = np.triu_indices(len(groups), 1)
    size, mean = np.array([len(group) for group in groups]), np.array([group.mean() for group in groups])
    deviation = np.array([group.std(ddof=1) for group in groups])
    inverse_sizes = 1 / size[first] + 1 / size[second]
    least = np.zeros(len(first))
    if overall_test == "ANOVA":
        variance, freedom = pooled_variance(groups)
        test, statistic = "pooled t", (mean[first] - mean[second]) / np.sqrt(variance * inverse_sizes)
        p = 2 * stats.t.sf(np.abs(statistic), freedom)
    elif overall_test == "Welch":
        test = "Welch t"
        statistic, p = stats.ttest_ind_from_stats(
            *(column[side] for side in (first, second) for column in (mean, deviation, size)), equal_var=False
        )
    elif rank_tests.is_small_or_tied(groups):
        tests = [rank_tests.exact_independent([groups[a], groups[b]]) for a, b in zip(first, second, strict=True)]
        test, (statistic, p, least) = "Mann-Whitney", np.array(tests).T
    else:
        ranks = stats.rankdata(np.concatenate(groups))
        mean_rank = np.add.reduceat(ranks, np.cumsum(size) - size) / size
        # The variance of the ranks themselves carries the correction for ties.
        test, statistic = "Dunn", (mean_rank[first] - mean_rank[second]) / np.sqrt(ranks.var(ddof=1) * inverse_sizes)
        p = 2 * stats.norm.sf(np.abs(statistic))
    pairs = [
        {
            "first": names[a],
            "second": names[b],
            "test": test,
            "difference": mean[a] - mean[b],
            "statistic": value,
            "p": raw,
            "least_p": lowest,
            "ahead": names[a if sign * value < 0 else b],
            "hedges_g": _hedges_g(groups[a], groups[b]),
            "a12": _a12(groups[a], groups[b]),
        }
        for a, b, value, raw, lowest in zip(first, second, statistic, p, least, strict=True)
    ]
    return corrected(pairs, do_differ)


def _hedges_g(first: Sample, second: Sample) -> float | None:
    variance, freedom = pooled_variance([first, second])
    return float((first.mean() - second.mean()) / variance**0.5 * (1 - 3 / (4 * freedom - 1))) if variance else None


def _a12(first: Sample, second: Sample) -> float:
    """Vargha and Delaney's A: the chance that a value of the first is above one of the second, ties counting half."""
    ordered = np.sort(second)
    below = np.searchsorted(ordered, first, "left") + np.searchsorted(ordered, first, "right")
    return float(below.mean() / (2 * len(second)))
