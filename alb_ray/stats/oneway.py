"""One comparison of algorithms: the paper's ANOVA, its assumptions, and the test to trust."""

import warnings
from typing import Any

import numpy as np
from scipy import stats

from alb_ray.stats import rank_tests
from alb_ray.stats.criteria import LEVEL, Sample, is_constant


def group_means(replications: Sample, values: Sample, size: int) -> Sample:
    """Means of replications 1 to size, size + 1 to 2 x size, and so on. A group that lacks a run is left out."""
    _, group, counts = np.unique((replications - 1) // size, return_inverse=True, return_counts=True)
    means = (np.bincount(group, values) / size)[counts == size]
    # Twelve digits, so that the order of a sum cannot break a tie.
    scale = 10.0 ** (11 - np.floor(np.log10(np.where(means > 1e-200, means, 1))))
    return np.round(means * scale) / scale


def whole_groups(replications: Sample, values: Sample, size: int) -> Sample | None:
    """The group means; or None if a run has no value, or if grouping would lose most runs or leave one group."""
    if np.isnan(values).any():
        return None
    means = group_means(replications, values, size)
    return means if size == 1 or (len(means) > 1 and 2 * size * len(means) >= len(values)) else None


def shapiro(means: Sample) -> tuple[float | None, float | None]:
    if len(means) < 3 or is_constant(means):
        return None, None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*N > 5000")  # there the p-value is approximate, as the docs say
        result = stats.shapiro(means)
    return float(result.statistic), float(result.pvalue)


def pooled_variance(groups: list[Sample]) -> tuple[float, int]:
    freedom = sum(len(group) - 1 for group in groups)
    squares = sum(0 if is_constant(group) else group.var() * len(group) for group in groups)
    return float(squares / freedom), freedom


def omnibus(groups: list[Sample], normal: bool) -> dict[str, Any]:
    """For two or more algorithms, each with two or more group means, not all equal."""
    within, df2 = pooled_variance(groups)
    df1, total = len(groups) - 1, float(np.concatenate(groups).var() * sum(map(len, groups)))
    between = total - within * df2
    row: dict[str, Any] = {
        "df1": df1,
        "df2": df2,
        "f_critical": stats.f.isf(LEVEL, df1, df2),
        "eta_squared": max(between / total, 0),
        "omega_squared": max((between - df1 * within) / (total + within), 0),
        "normal": normal,
    }
    with warnings.catch_warnings(action="ignore"):  # of constant samples, which are dealt with here
        if within:
            row["f"], row["p"] = stats.f_oneway(*groups)
            if min(map(len, groups)) > 2:
                row["levene_p"] = stats.levene(*groups).pvalue
                row["equal_variances"] = not row["levene_p"] < LEVEL
        result: Any
        if not normal:
            test, result = "Kruskal-Wallis", rank_tests.kruskal(groups)
            row["least_p"] = result[2]
        elif row["equal_variances"]:
            test, result = "ANOVA", (row["f"], row["p"])
        else:
            test, result = "Welch", stats.f_oneway(*groups, equal_var=False)
    return row | {"test": test, "statistic": result[0], "test_p": result[1], "significant": bool(result[1] < LEVEL)}
