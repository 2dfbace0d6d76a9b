"""Tests on ranks. A small or tied sample gets an exact or a permutation p-value, and the least possible one."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from alb_ray.stats.criteria import Sample

_RESAMPLES = 9999  # with no more permutations than this, all are tried
SMALL_GROUP = 10
_FEW_UNTIED = 20  # values that differ from the commonest
_MANY_GROUPS = 8  # from here the chi-squared distribution is close, and errs on the safe side
_SMALL_FRIEDMAN = 15  # instances
Ranks = tuple[tuple[float, ...], ...]


class Test(NamedTuple):
    statistic: float
    p: float
    least_p: float = 0.0  # that any outcome with these sizes and ties would give


def _permuted(samples: Sequence[Any], statistic: Any, kind: str, alternative: str) -> float:
    result = stats.permutation_test(
        samples,
        statistic,
        permutation_type=kind,
        alternative=alternative,
        n_resamples=_RESAMPLES,
        vectorized=True,
        batch=500,
        rng=0,
    )
    return float(result.pvalue)


def is_small_or_tied(groups: Sequence[Sample]) -> bool:
    pooled = np.concatenate(groups)
    return (
        min(map(len, groups)) < SMALL_GROUP
        or len(pooled) - np.unique(pooled, return_counts=True)[1].max() < _FEW_UNTIED
    )


@lru_cache(1 << 16)
def _independent_p(ranks: Ranks) -> float:
    """Kruskal and Wallis's H rises with this statistic. For two groups it is Mann and Whitney's test."""

    def spread(*groups: Sample, axis: int) -> Any:
        return sum(group.sum(axis) ** 2 / group.shape[axis] for group in groups)

    return _permuted(list(map(np.array, ranks)), spread, "independent", "greater")


def _split(values: Sample, sizes: Sequence[int]) -> Ranks:
    return tuple(sorted(tuple(sorted(part.tolist())) for part in np.split(values, np.cumsum(sizes)[:-1])))


def exact_independent(groups: Sequence[Sample]) -> Test:
    """The statistic is the first group's mean rank less that of all."""
    ranks, sizes = stats.rankdata(np.concatenate(groups)), [len(group) for group in groups]
    lead = float(ranks[: sizes[0]].mean() - ranks.mean())
    if ranks.min() == ranks.max():
        return Test(0, 1, 1)
    p = _independent_p(_split(ranks, sizes))
    extremes = (_independent_p(_split(np.sort(ranks), order)) for order in (sorted(sizes), sorted(sizes)[::-1]))
    return Test(lead, p, min(p, *extremes))


def kruskal(groups: Sequence[Sample]) -> Test:
    statistic, p = stats.kruskal(*groups)
    if len(groups) >= _MANY_GROUPS or not is_small_or_tied(groups):
        return Test(statistic, p)
    return exact_independent(groups)._replace(statistic=statistic)


def friedman(matrix: Sample) -> Test:
    """A row for each instance."""
    statistic, p = stats.friedmanchisquare(*matrix.T)
    ranks = stats.rankdata(matrix, axis=1)
    ranks = ranks[np.ptp(ranks, axis=1) > 0]
    if len(ranks) >= _SMALL_FRIEDMAN:
        return Test(statistic, p)
    if len(ranks) < 2:
        return Test(statistic, 1, 1)

    def exact(table: Sample) -> float:
        return _permuted(
            list(table.T), lambda *columns, axis: sum(each.sum(axis) ** 2 for each in columns), "samples", "greater"
        )

    p = exact(ranks)
    return Test(statistic, p, min(p, exact(np.sort(ranks, axis=1))))
