"""Which algorithm is ahead over many instances (Demšar, 2006): ranks, tests and the verdict."""

from collections import Counter
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from alb_ray.stats import pairwise, rank_tests
from alb_ray.stats.basis import Basis
from alb_ray.stats.criteria import LEVEL, Sample
from alb_ray.stats.level import Level
from alb_ray.stats.two_samples import wilcoxon
from alb_ray.stats.verdict import Outcome, Pairs, Verdict, relations

FEWEST_INSTANCES = 4  # for a test across them
PAIR_COLUMNS = "first second wins ties losses statistic p p_holm significant better testable differ_in"


class Costs(NamedTuple):
    """Each has a row for each instance, and a column for each algorithm. They are above 0, and lower is better."""

    ranked_by: Sample
    mean: Sample  # of the runs with a balance
    worst: Sample  # of those
    lacking: Sample  # the share of runs without one

    @classmethod
    def plain(cls, values: Sample) -> "Costs":
        return cls(values, values, values, np.zeros_like(values))

    def differences(self, first: np.ndarray, second: np.ndarray) -> Sample:
        """A row for each pair, as a share of the better one's value. No other algorithm bears on it.

        A run without a balance counts as twice the worst of the pair's runs that have one.
        """
        worst = np.nan_to_num(np.fmax(self.worst.T[first], self.worst.T[second]), nan=1)
        one, other = (
            (1 - self.lacking.T[own]) * np.nan_to_num(self.mean.T[own]) + self.lacking.T[own] * 2 * worst
            for own in (first, second)
        )
        return np.round((one - other) / np.minimum(one, other), 12)


class Ranking:
    def __init__(self, basis: Basis, costs: Costs, control: str | None, short: Mapping[str, str]) -> None:
        self.basis, self._costs, self._control, self._short = basis, costs, control, short
        self.row: dict[str, Any] = {"instances": len(basis.instances)}
        self.pairs: Pairs = {}
        self.mean_rank: dict[str, float] = {}  # the best first
        self._test: rank_tests.Test | None = None
        count, names = len(basis.instances), basis.algorithms
        if count < 2 or len(names) < 2:
            return
        relative = (costs.ranked_by / costs.ranked_by.min(axis=1, keepdims=True)).round(12)  # so that ties hold
        ranks = stats.rankdata(relative, axis=1).mean(axis=0)
        self.mean_rank = {names[at]: float(ranks[at]) for at in np.argsort(ranks, kind="stable")}
        if count < FEWEST_INSTANCES or (relative == 1).all():
            return
        if len(names) > 2:
            self._name, self._test = "Friedman", rank_tests.friedman(relative)
            self.row["kendall_w"] = self._test.statistic / (count * (len(names) - 1))
        else:
            tests = wilcoxon(costs.differences(*pairwise.pairs_of(names, None)))
            self._name, self._test = "Wilcoxon", rank_tests.Test(tests.statistic[0], tests.p[0], tests.least_p)
        spread = np.sqrt(len(names) * (len(names) + 1) / (12 * count))
        self.row["critical_difference"] = _studentized_range(len(names)) * spread
        self.row |= {"statistic": self._test.statistic, "p": self._test.p}

    @property
    def p(self) -> float | None:
        """Of the overall test, if there is one that could be significant."""
        return self._test.p if self._test and self._test.least_p <= LEVEL else None

    def judge(self, level: Level, scope: str, criterion: str) -> Verdict:
        """Gives the verdict, and tests the pairs."""
        count = len(self.basis.instances)
        if len(self.basis.algorithms) < 2:
            outcome, finding = Outcome.NOT_COMPARED, "No two algorithms can be compared across these instances."
        elif count < FEWEST_INSTANCES:
            finding = f"The ranks cannot be tested: that takes {FEWEST_INSTANCES} different instances, not {count}."
            outcome = Outcome.UNTESTABLE
        elif self._test is None:
            outcome = Outcome.NOT_SIGNIFICANT
            finding = f"All the algorithms have the same mean on each of the {count:,} instances."
        else:
            self._test_pairs(level, self._test.p)
            outcome, finding = self._finding(level, self._test)
        verdict = Verdict(scope, criterion, outcome, finding, self.basis.words)
        self.row["verdict"] = verdict.text
        return verdict

    def _test_pairs(self, level: Level, overall_p: float) -> None:
        names = np.array(self.basis.algorithms, object)
        first, second = pairwise.pairs_of(self.basis.algorithms, self._control)
        parts = []
        for rows in pairwise.in_chunks(np.arange(len(first)), len(self.basis.instances)):
            tests = wilcoxon(differences := self._costs.differences(first[rows], second[rows]))
            counts = [own.sum(axis=1) for own in (differences < 0, differences == 0, differences > 0)]
            parts.append([*counts, tests.statistic, tests.p, tests.lead])
        *columns, lead = map(np.concatenate, zip(*parts, strict=True))
        pairs = dict(zip(("wins", "ties", "losses", "statistic", "p"), columns, strict=True))
        pairs |= {"first": names[first], "second": names[second], "differ_in": self.basis.differ_in(first, second)}
        self.pairs = pairwise.judged(pairs, lead, np.full(len(lead), tests.least_p), level, overall_p)

    def _finding(self, level: Level, test: rank_tests.Test) -> tuple[Outcome, str]:
        count, pairs = len(self.basis.instances), self.pairs
        evidence = f"over {count:,} instances {level.evidence(self._name, test.p)}"
        if level.is_met_by(test.p):
            start = f"The algorithms differ {evidence}."
        elif pairs["significant"].any():
            start = f"The overall test finds no difference {evidence}, but the tests of pairs do."
        elif level.is_met_by(test.least_p):
            return Outcome.NOT_SIGNIFICANT, f"No significant difference between the algorithms was found {evidence}."
        else:
            return Outcome.UNTESTABLE, (
                f"The ranks cannot be tested: with {count:,} instances, no outcome could have been significant "
                f"{level.words}."
            )
        losers = np.where(pairs["better"] == pairs["first"], pairs["second"], pairs["first"])[pairs["significant"]]
        defeats, by_rank = Counter(losers), list(self.mean_rank)
        leader = self._control if self._control in by_rank else min(by_rank, key=defeats.__getitem__)
        phrases = "is significantly better than", "is significantly worse than"
        details, name = relations(leader, by_rank, pairs, *phrases, self._short), self._short[leader]
        if leader == by_rank[0]:
            return (
                Outcome.SIGNIFICANT,
                f"{start} {name} has the best mean rank, {self.mean_rank[leader]:.2f}. It {details}.",
            )
        return Outcome.SIGNIFICANT, (
            f"{start} By Wilcoxon's test, which weighs each difference by its size, {name} {details}. "
            f"The mean rank counts only wins, and favours {self._short[by_rank[0]]}."
        )


@cache
def _studentized_range(count: int) -> float:
    return float(stats.studentized_range.ppf(1 - LEVEL, count, np.inf))
