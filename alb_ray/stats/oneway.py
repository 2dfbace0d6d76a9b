"""One comparison of algorithms: the paper's ANOVA, its assumptions, and the test to trust.

The sums are written out, since a large study makes tens of thousands of these, and each of SciPy's takes a millisecond.
"""

import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from alb_ray.stats import rank_tests
from alb_ray.stats.criteria import LEVEL, Sample, is_constant


class Moments(NamedTuple):
    """The moments of each of several samples."""

    sizes: np.ndarray
    means: Sample
    squares: Sample  # the summed squares about the mean; exactly 0 for a constant one

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> "Moments":
        means, squares = np.full(len(samples), np.nan), np.zeros(len(samples))
        for at, sample in enumerate(samples):
            if len(sample):
                means[at] = sample.sum() / len(sample)
                squares[at] = 0 if is_constant(sample) else ((sample - means[at]) ** 2).sum()
        return cls(np.array([len(sample) for sample in samples]), means, squares)

    @property
    def freedom(self) -> int:
        return int(self.sizes.sum()) - len(self.sizes)

    @property
    def between(self) -> float:
        return float(self.sizes @ (self.means - self.sizes @ self.means / self.sizes.sum()) ** 2)

    def anova(self) -> tuple[float, float]:
        f = self.between / (len(self.sizes) - 1) / (self.squares.sum() / self.freedom)
        return f, special.fdtrc(len(self.sizes) - 1, self.freedom, f)

    def welch(self) -> tuple[float, float]:
        count, weights = len(self.sizes), self.sizes * (self.sizes - 1) / self.squares
        spread = ((1 - weights / weights.sum()) ** 2 / (self.sizes - 1)).sum() / (count**2 - 1)
        between = weights @ (self.means - weights @ self.means / weights.sum()) ** 2 / (count - 1)
        f = between / (1 + 2 * (count - 2) * spread)
        return f, special.fdtrc(count - 1, 1 / (3 * spread), f)


def whole_groups(replications: Sample, values: Sample, size: int) -> Sample | None:
    """Means of replications 1 to size, size + 1 to 2 x size, and so on. A group that lacks a run is left out.

    None if a run has no value, or if grouping would lose most runs or leave one group.
    """
    if np.isnan(values).any():
        return None
    number = (replications - 1) // size
    group = np.cumsum(np.concatenate([[False], number[1:] != number[:-1]]))
    means = (np.bincount(group, values) / size)[np.bincount(group) == size]
    if size > 1 and (len(means) < 2 or 2 * size * len(means) < len(values)):
        return None
    # Twelve digits, so that the order of a sum cannot break a tie.
    scale = 10.0 ** (11 - np.floor(np.log10(np.where(means > 1e-200, means, 1))))
    return np.round(means * scale) / scale


def shapiro(samples: Sequence[Sample]) -> list[tuple[float | None, float | None]]:
    """W and p for each. Those of one size are tested in one call."""
    results: list[tuple[float | None, float | None]] = [(None, None)] * len(samples)
    by_size: dict[int, list[int]] = {}
    for at, sample in enumerate(samples):
        if len(sample) > 2 and not is_constant(sample):
            by_size.setdefault(len(sample), []).append(at)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*N > 5000")  # there the p-value is approximate, as the docs say
        for places in by_size.values():
            tested = stats.shapiro([samples[at] for at in places], axis=1)
            for at, w, p in zip(places, tested.statistic.tolist(), tested.pvalue.tolist(), strict=True):
                results[at] = w, p
    return results


@cache
def _critical_f(between: int, within: int) -> float:
    return float(stats.f.isf(LEVEL, between, within))


@cache
def critical_t(freedom: int) -> float:
    return float(stats.t.isf(LEVEL / 2, freedom))


def _median(sample: Sample) -> float:
    ordered = np.sort(sample)
    return float(ordered[len(sample) // 2] + ordered[(len(sample) - 1) // 2]) / 2


def omnibus(groups: list[Sample], normal: bool) -> dict[str, Any]:
    """For two or more algorithms, each with two or more group means, not all equal."""
    moments = Moments.of(groups)
    df1, df2, between, within = len(groups) - 1, moments.freedom, moments.between, moments.squares.sum()
    row: dict[str, Any] = {
        "df1": df1,
        "df2": df2,
        "f_critical": _critical_f(df1, df2),
        "eta_squared": between / (between + within),
        "omega_squared": max((between - df1 * within / df2) / (between + within + within / df2), 0),
        "normal": normal,
    }
    if within:
        row["f"], row["p"] = moments.anova()
    if within and moments.sizes.min() > 2:
        with np.errstate(all="ignore"):  # where the distances from each median are all equal
            row["levene_p"] = Moments.of([np.abs(group - _median(group)) for group in groups]).anova()[1]
        row["equal_variances"] = not row["levene_p"] < LEVEL
    if not normal:
        name, test = "Kruskal-Wallis", rank_tests.kruskal(groups)
    elif row["equal_variances"]:
        name, test = "ANOVA", rank_tests.Test(row["f"], row["p"])
    else:
        name, test = "Welch", rank_tests.Test(*moments.welch())
    return row | {"test": name, "statistic": test.statistic, "test_p": test.p, "least_p": test.least_p}
