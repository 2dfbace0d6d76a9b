"""Tests of each pair of algorithms, on that pair's runs alone, corrected by Holm's method."""

from itertools import combinations
from typing import Any

import numpy as np

from alb_ray.stats.criteria import LEVEL, Sample
from alb_ray.stats.oneway import pooled_variance, whole_groups
from alb_ray.stats.two_samples import mann_whitney

Rows = list[dict[str, Any]]


def holm(p: Sample) -> Sample:
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return adjusted


def corrected(pairs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each has `p`, `least_p`, and which is `ahead`."""
    p = np.array([pair["p"] for pair in pairs])
    for at, (pair, adjusted) in enumerate(zip(pairs, holm(p), strict=True)):
        is_significant, least = bool(adjusted < LEVEL), pair.pop("least_p")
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


def pairs_of(names: list[str], control: str | None) -> list[tuple[str, str]]:
    if control in names:
        return [(str(control), name) for name in names if name != control]
    return list(combinations(names, 2))


def pairwise(runs: dict[str, tuple[Sample, Sample]], group_size: int, sign: int, control: str | None) -> Rows:
    """`sign` is 1 where lower values are ahead, and -1 where higher ones are. A NaN is behind every value."""
    grouped = {name: whole_groups(*sample, group_size) for name, sample in runs.items()}
    rows = []
    for first, second in pairs_of(list(runs), control):
        a, b, size = grouped[first], grouped[second], group_size
        if a is None or b is None:
            a, b, size = runs[first][1], runs[second][1], 1
        test = mann_whitney(*(np.where(np.isnan(values), sign * np.inf, values) for values in (a, b)))
        above = test.statistic / (len(a) * len(b))  # Vargha and Delaney's A
        a, b = a[~np.isnan(a)], b[~np.isnan(b)]
        rows.append(
            {
                "first": first,
                "second": second,
                "test": "Mann-Whitney",
                "group_size": size,
                "difference": a.mean() - b.mean() if len(a) and len(b) else None,
                "statistic": test.statistic,
                "p": test.p,
                "least_p": test.least_p,
                "ahead": first if sign * (above - 0.5) < 0 else second,
                "hedges_g": _hedges_g(a, b) if min(len(a), len(b)) > 1 else None,
                "a12": above,
            }
        )
    return corrected(rows)


def _hedges_g(first: Sample, second: Sample) -> float | None:
    variance, freedom = pooled_variance([first, second])
    return float((first.mean() - second.mean()) / variance**0.5 * (1 - 3 / (4 * freedom - 1))) if variance else None
