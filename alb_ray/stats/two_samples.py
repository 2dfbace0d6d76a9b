"""Mann and Whitney's test, and Wilcoxon's. Small or tied samples get the p-value of all their permutations.

SciPy's exact methods allow no ties, and its permutation test draws a sample, which can neither reach a level that
is corrected for many pairs nor be quick. So the permutations are counted here, by their sums of ranks.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import stats

from alb_ray.stats.criteria import Sample
from alb_ray.stats.rank_tests import SMALL_GROUP, Test, exact_independent, is_small_or_tied

_MOST_COUNTED = 1000  # values in two independent samples
_MOST_COUNTED_PAIRS = 200


def mann_whitney(first: Sample, second: Sample) -> Test:
    """The statistic is the first sample's U."""
    pooled = np.concatenate([first, second])
    _, place, counts = np.unique(pooled, return_inverse=True, return_counts=True)
    doubled_ranks = 2 * np.cumsum(counts) - counts + 1  # whole numbers, even with ties
    u = doubled_ranks[place[: len(first)]].sum() / 2 - len(first) * (len(first) + 1) / 2
    if len(counts) == 1:
        return Test(u, 1, 1)
    smaller = min(len(first), len(second))
    if not is_small_or_tied([first, second]) or (len(pooled) > _MOST_COUNTED and smaller < SMALL_GROUP):
        return Test(u, stats.mannwhitneyu(place[: len(first)], place[len(first) :], method="asymptotic").pvalue)
    if len(pooled) > _MOST_COUNTED:
        return exact_independent([first, second])._replace(statistic=u)
    distances, chances = _distances_of_u(tuple(counts.tolist()), smaller)
    observed = abs(2 * u - len(first) * len(second))
    return Test(u, min(chances[distances >= observed].sum(), 1), chances[distances == distances.max()].sum())


@lru_cache(1024)
def _distances_of_u(counts: tuple[int, ...], size: int) -> tuple[Sample, Sample]:
    """How far twice U may be from its mean, and with what chance. `counts` says how often each value comes."""
    total, commonest = sum(counts), int(np.argmax(counts))
    ranks = (2 * np.cumsum(counts) - counts + 1).tolist()
    others = [rank for at, rank in enumerate(ranks) if at != commonest for _ in range(counts[at])]
    most = min(size, len(others))
    ways = np.zeros((most + 1, sum(others[-most:]) + 1))  # to take so many of the others, with such a sum
    ways[0, 0] = 1
    for rank in others:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    taken, sums = np.nonzero(ways)
    # The rest of the sample has the commonest value.
    weights = np.array([math.comb(counts[commonest], size - k) / math.comb(total, size) for k in range(most + 1)])
    chances = ways[taken, sums] * weights[taken]
    distances = np.abs(sums + (size - taken) * ranks[commonest] - size * (total + 1))
    return distances[chances > 0], chances[chances > 0]


def wilcoxon(differences: Sample) -> tuple[Test, float]:
    """The test, and its direction: the signed sum of the ranks. Ranks of zero differences are split evenly (Demšar)."""
    ranks = stats.rankdata(np.abs(differences))
    signed = (np.sign(differences) * ranks)[differences != 0]
    lead, count = float(signed.sum()), len(signed)
    if count > _MOST_COUNTED_PAIRS:
        p = 2 * stats.norm.sf(abs(lead) / math.sqrt((signed**2).sum()))
    else:
        doubled = np.rint(2 * np.abs(signed)).astype(int)
        chances = np.zeros(doubled.sum() + 1)  # of each sum of the positive ones
        chances[0] = 1
        for rank in doubled:
            chances = (chances + np.roll(chances, rank)) / 2
        p = min(chances[np.abs(2 * np.arange(len(chances)) - doubled.sum()) >= abs(2 * lead)].sum(), 1)
    return Test((ranks.sum() - abs(lead)) / 2, float(p), min(2.0 ** (1 - count), p)), lead
