"""Mann and Whitney's test, and Wilcoxon's, for many pairs at once. Each row of a matrix belongs to one pair.

Small or tied samples get the p-value of all their permutations. SciPy's exact methods allow no ties, and its
permutation test draws a sample, which can neither reach a level that is corrected for many pairs nor be quick. So the
permutations are counted here, by their sums of ranks, once for each pattern of ties.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from alb_ray.stats.criteria import Sample
from alb_ray.stats.rank_tests import FEW_UNTIED, SMALL_GROUP, kruskal

_MOST_COUNTED = 1000  # values in two independent samples
_MOST_COUNTED_DIFFERENCES = 60


class Tests(NamedTuple):
    statistic: Sample
    p: Sample
    lead: Sample  # below 0 where the first has the lower values
    least_p: float  # that samples of this size could give


class _Ranked(NamedTuple):
    """Each row in rising order."""

    order: np.ndarray
    doubled: np.ndarray  # twice the ranks, which are whole numbers even with ties
    ties: np.ndarray  # how often each value comes
    is_new: np.ndarray  # it differs from the one before


def _ranked(rows: Sample) -> _Ranked:
    order = np.argsort(rows, axis=1)
    values, places = np.take_along_axis(rows, order, axis=1), np.arange(rows.shape[1], dtype=np.int32)
    is_new = np.ones(rows.shape, bool)
    is_new[:, 1:] = values[:, 1:] != values[:, :-1]
    is_last = np.ones(rows.shape, bool)
    is_last[:, :-1] = is_new[:, 1:]
    first = np.maximum.accumulate(np.where(is_new, places, 0), axis=1)
    last = np.minimum.accumulate(np.where(is_last, places, len(places))[:, ::-1], axis=1)[:, ::-1]
    return _Ranked(order, first + last + 2, last - first + 1, is_new)


def _alike(rows: np.ndarray, patterns: np.ndarray) -> Iterator[np.ndarray]:
    """These rows, in groups that have the same pattern of booleans."""
    if len(rows):
        packed = np.ascontiguousarray(np.packbits(patterns[rows], axis=1))
        kinds = pd.factorize(packed.view(f"S{packed.shape[1]}").ravel().astype(object))[0]
        yield from np.split(rows[np.argsort(kinds)], np.cumsum(np.bincount(kinds))[:-1])


def mann_whitney(first: Sample, second: Sample) -> Tests:
    """The statistic is the first sample's U."""
    n, m = first.shape[1], second.shape[1]
    total, ranked = n + m, _ranked(np.hstack([first, second]))
    u = np.where(ranked.order < n, ranked.doubled, 0).sum(axis=1) / 2 - n * (n + 1) / 2
    distance = np.abs(2 * u - n * m)
    variance = n * m / 12 * (total + 1 - (ranked.ties.astype(float) ** 2 - 1).sum(axis=1) / (total * (total - 1)))
    p = np.minimum(2 * special.ndtr(-(distance - 1) / 2 / np.sqrt(np.maximum(variance, 1e-300))), 1)
    untied = total - ranked.ties.max(axis=1)
    is_exact = (untied > 0) & ((untied < FEW_UNTIED) | (min(n, m) < SMALL_GROUP and total <= _MOST_COUNTED))
    if total > _MOST_COUNTED:
        p[is_exact] = [kruskal([first[row], second[row]]).p for row in np.flatnonzero(is_exact)]
    else:
        for rows in _alike(np.flatnonzero(is_exact), ranked.is_new):
            counts = ranked.ties[rows[0]][ranked.is_new[rows[0]]]
            p[rows] = _tail_of_u(tuple(counts.tolist()), min(n, m)).beyond(distance[rows])
    return Tests(u, p, 2 * u - n * m, least_p_of_runs(n, m))


def least_p_of_runs(n: int, m: int) -> float:
    return min(2 * math.exp(math.lgamma(n + 1) + math.lgamma(m + 1) - math.lgamma(n + m + 1)), 1)


class _Tail(NamedTuple):
    distances: np.ndarray  # rising
    chances: Sample  # of one so large or larger

    @classmethod
    def of(cls, distances: np.ndarray, chances: Sample) -> "_Tail":
        distinct, place = np.unique(distances[chances > 0], return_inverse=True)
        return cls(distinct, np.minimum(np.cumsum(np.bincount(place, chances[chances > 0])[::-1])[::-1], 1))

    def beyond(self, observed: Sample) -> Sample:
        return self.chances[np.searchsorted(self.distances, observed).clip(max=len(self.distances) - 1)]


@lru_cache(1 << 15)
def _tail_of_u(counts: tuple[int, ...], size: int) -> _Tail:
    """The tail of the distance of twice U from its mean. `counts` says how often each value comes."""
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
    every = math.comb(total, size)
    weights = np.array([math.comb(counts[commonest], size - k) / every for k in range(most + 1)])
    distances = np.abs(sums + (size - taken) * ranks[commonest] - size * (total + 1))
    return _Tail.of(distances, ways[taken, sums] * weights[taken])


def wilcoxon(differences: Sample) -> Tests:
    """The ranks of zero differences are split evenly between the two sides (Demšar)."""
    count, ranked = differences.shape[1], _ranked(np.abs(differences))
    signs = np.sign(np.take_along_axis(differences, ranked.order, axis=1))
    signed = signs * ranked.doubled
    lead, is_signed = signed.sum(axis=1), signs != 0
    p = 2 * special.ndtr(-np.abs(lead) / np.sqrt(np.maximum((signed**2).sum(axis=1), 1)))
    is_exact = is_signed.sum(axis=1) <= _MOST_COUNTED_DIFFERENCES
    for rows in _alike(np.flatnonzero(is_exact), np.hstack([ranked.is_new, is_signed[:, :1]])):
        ranks = ranked.doubled[rows[0]][is_signed[rows[0]]]
        p[rows] = _tail_of_signed_ranks(tuple(ranks.tolist())).beyond(np.abs(lead[rows]))
    return Tests((count * (count + 1) - np.abs(lead)) / 4, p, lead, 2.0 ** (1 - count))


@lru_cache(1 << 12)
def _tail_of_signed_ranks(ranks: tuple[int, ...]) -> _Tail:
    chances = np.zeros(sum(ranks) + 1)  # of each sum of the positive ones
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[:-rank].copy()
    return _Tail.of(np.abs(2 * np.arange(len(chances)) - sum(ranks)), chances / 2.0 ** len(ranks))
