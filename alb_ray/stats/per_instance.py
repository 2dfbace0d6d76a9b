"""The paper's analysis (section 6), for one instance and criterion."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from alb_ray.stats import oneway, pairwise, rank_tests
from alb_ray.stats.basis import CRASHED, Fairness
from alb_ray.stats.criteria import LEVEL, Rows, Sample, is_constant, sign_of, words
from alb_ray.stats.level import Level
from alb_ray.stats.verdict import Outcome, Pairs, Verdict, listed, p_text, relations

_ENOUGH_GROUPS = 10


class Protocol(NamedTuple):
    """What the design says of the tests."""

    group_size: int = 15
    is_fixed: bool = False  # otherwise pairs are tested on single runs, and so is all that has too few groups
    control: str | None = None


class OnInstance:
    """It is made in three steps, since its normality is tested with that of others, and its level depends on theirs."""

    def __init__(self, fairness: Fairness, instance: str, criterion: str, protocol: Protocol) -> None:
        self.instance, self.criterion, self._protocol, self._fairness = instance, criterion, protocol, fairness
        self.basis, runs = fairness.on_instance(instance, criterion), fairness.runs
        self.samples = {name: runs.values(instance, name, criterion) for name in self.basis.algorithms}
        self._groups = {
            name: oneway.whole_groups(runs.values(instance, name, "replication"), sample, protocol.group_size)
            for name, sample in self.samples.items()
        }
        fewest = 2 if protocol.is_fixed else _ENOUGH_GROUPS
        grouped = {name: own for name, own in self._groups.items() if own is not None and len(own) >= fewest}
        self._size = protocol.group_size if len(grouped) == len(self.samples) else 1
        values = grouped if len(grouped) == len(self.samples) else self.samples
        self._tested = {name: sample for name, sample in values.items() if len(sample) > 1}
        self.present = {name: own for name, sample in values.items() if len(own := sample[~np.isnan(sample)]) > 1}
        self.normality: Rows = []
        self.row: dict[str, Any] = {"test": "none", "assumptions": "", "group_size": self._size}
        self.pairs: Pairs = {}
        self.is_constant = bool(self.samples) and is_constant(np.concatenate(list(self.samples.values())))

    def summary(self) -> Iterator[dict[str, Any]]:
        """Also of the algorithms that get no verdict, unless they crashed or have the value in another unit."""
        reasons = {name: reason for reason, names in self.basis.left_out.items() for name in names}
        for name in self._fairness.runs.on(self.instance):
            if reasons.get(name) == CRASHED or (name in reasons and self.criterion == "iuc"):
                continue
            values = self._fairness.runs.values(self.instance, name, self.criterion)
            if len(values := values[~np.isnan(values)]):
                best, worst = (values.min(), values.max())[:: sign_of(self.criterion)]
                spread = 0.0 if is_constant(values) else values.std(ddof=1)
                row = {"algorithm": name, "runs": len(values), "mean": values.mean(), "best": best, "worst": worst}
                yield row | {"sd": spread if len(values) > 1 else None, "left_out": reasons.get(name)}

    def intervals(self) -> Iterator[dict[str, Any]]:
        """95% intervals from the pooled standard deviation, as in the paper's figures."""
        if self.present:
            moments = oneway.Moments.of(list(self.present.values()))
            reach = oneway.critical_t(moments.freedom) * math.sqrt(moments.squares.sum() / moments.freedom)
            for name, size, mean in zip(self.present, moments.sizes.tolist(), moments.means.tolist(), strict=True):
                half = reach / math.sqrt(size)
                yield {"algorithm": name, "groups": size, "mean": mean, "low": mean - half, "high": mean + half}

    def test(self, normality: Sequence[tuple[float | None, float | None]]) -> float | None:
        """Takes Shapiro and Wilk's test of each that is `present`. Returns the overall p, if there is a test."""
        self.normality = [
            {"algorithm": name, "groups": len(sample), "w": w, "p": p, "normal": None if p is None else p >= LEVEL}
            for (name, sample), (w, p) in zip(self.present.items(), normality, strict=True)
        ]
        if self._why_no_test():
            return None
        samples = list(self._tested.values())
        if any(np.isnan(sample).any() for sample in samples):
            last = sign_of(self.criterion) * np.inf
            test = rank_tests.kruskal([np.where(np.isnan(sample), last, sample) for sample in samples])
            self.row |= {
                "test": "Kruskal-Wallis",
                "statistic": test.statistic,
                "test_p": test.p,
                "least_p": test.least_p,
            }
            self.row["assumptions"] = "Some runs have no value, so there is no ANOVA, and the overall test is on ranks."
        else:
            self.row |= oneway.omnibus(samples, normal=all(row["normal"] for row in self.normality))
            self.row["assumptions"] = self._assumptions()
        return float(self.row["test_p"]) if self.row["least_p"] <= LEVEL else None

    def _why_no_test(self) -> tuple[Outcome, str] | None:
        name = words(self.criterion)
        if len(self.samples) < 2:
            return Outcome.NOT_COMPARED, f"There is no comparison of the {name}, which takes two algorithms."
        if len(self._tested) < 2:
            return Outcome.UNTESTABLE, f"The {name} cannot be tested: each algorithm needs at least 2 runs."
        pooled = np.concatenate(list(self._tested.values()))
        if np.isnan(pooled).all():
            return Outcome.UNTESTABLE, f"The {name} cannot be tested: too few runs have a balance."
        if is_constant(pooled):
            return (
                Outcome.NOT_SIGNIFICANT,
                f"The {name} is constant, at {pooled[0]:.6g}, so there is no difference to test.",
            )
        return None

    def _assumptions(self) -> str:
        if self.row["test"] == "ANOVA":
            return "Neither normality nor equal variances is rejected, so the overall test is the ANOVA."
        if self.row["test"] == "Welch":
            return (
                f"The variances differ (Levene, {p_text(self.row['levene_p'])}), so the overall test is Welch's ANOVA."
            )
        reasons = []
        if rejected := [row["algorithm"] for row in self.normality if row["normal"] is False]:
            reasons.append(f"Shapiro-Wilk rejects it for {self._fairness.listed(rejected)}")
        if untestable := [row["algorithm"] for row in self.normality if row["normal"] is None]:
            reasons.append(f"the values of {self._fairness.listed(untestable)} are constant or too few to test")
        no_f = "" if "f" in self.row else " No algorithm varies between groups, so there is no F."
        return (
            f"The ANOVA assumes normality, but {', and '.join(reasons)}; so the overall test is Kruskal-Wallis.{no_f}"
        )

    def judge(self, level: Level) -> Verdict:
        """Gives the verdict, and tests the pairs."""
        notes, short = [self.basis.words], self._fairness.short
        if no_test := self._why_no_test():
            outcome, finding = no_test
        else:
            self._test_pairs(level)
            outcome, finding = self._finding(level)
            if single := [name for name in self.samples if name not in self._tested]:
                notes.append(f"Left out, with one run: {self._fairness.listed(single)}.")
            lacking = {name: int(np.isnan(sample).sum()) for name, sample in self._tested.items()}
            if counts := [f"{count:,} of {short[name]}" for name, count in lacking.items() if count]:
                notes.append(
                    f"Runs without a balance ({listed(counts)}) rank last in the tests, and are not in the means."
                )
            self.row["significant"] = None if outcome is Outcome.UNTESTABLE else level.is_met_by(self.row["test_p"])
        verdict = Verdict(self.instance, self.criterion, outcome, finding, " ".join(filter(None, notes)))
        self.row["verdict"] = verdict.text
        return verdict

    def _test_pairs(self, level: Level) -> None:
        names, (size, is_fixed, control) = list(self._tested), self._protocol
        grouped = [self._groups[name] if is_fixed else None for name in names]
        pairs = pairwise.on_runs(
            names, [self.samples[name] for name in names], grouped, sign_of(self.criterion), control
        )
        places = np.array([self.basis.algorithms.index(name) for name in names])
        pairs["differ_in"] = self.basis.differ_in(*(places[own] for own in pairwise.pairs_of(names, control)))
        pairs["group_size"] = np.where(pairs.pop("is_grouped"), size, 1)
        self.pairs = pairwise.judged(pairs, pairs.pop("lead"), pairs.pop("least_p"), level, self.row["test_p"])

    def _finding(self, level: Level) -> tuple[Outcome, str]:
        name, p, has_winner = words(self.criterion), self.row["test_p"], self.pairs["significant"].any()
        evidence = level.evidence(self.row["test"], p)
        if level.is_met_by(p):
            return Outcome.SIGNIFICANT, f"The algorithms differ in {name} {evidence}. {self._standing()}"
        if has_winner:
            start = f"The overall test of {name} finds no difference {evidence}, but the tests of pairs do."
            return Outcome.SIGNIFICANT, f"{start} {self._standing()}"
        if level.is_met_by(self.row["least_p"]):
            return Outcome.NOT_SIGNIFICANT, f"No significant difference in {name} was found {evidence}."
        few, cure = ("groups", "more runs, or a smaller group_size") if self._size > 1 else ("runs", "more runs")
        return Outcome.UNTESTABLE, (
            f"The {name} cannot be tested: with so few {few}, no outcome could have been "
            f"significant. That takes {cure}."
        )

    def _standing(self) -> str:
        """The means are the summary's. Ranks can disagree with them, so each pair's test gives the direction."""
        sign, short, control = sign_of(self.criterion), self._fairness.short, self._protocol.control
        signed = {name: _mean(sign * self.samples[name]) for name in self._tested}
        order = sorted(signed, key=signed.__getitem__)
        best, subject = order[0], control if control in signed else order[0]
        level = [short[name] for name in order if math.isclose(signed[name], signed[best], rel_tol=1e-12)]
        superlative, ahead, behind = "best", "is significantly better than", "ranks significantly behind"
        if self.criterion == "iuc":  # to stop improving early is not to do well
            superlative, ahead = "lowest", "stops improving significantly earlier than"
            behind = "ranks significantly later than"
        verb = "has" if len(level) == 1 else "share"
        name = "It" if subject == best and len(level) == 1 else short[subject]
        return (
            f"{listed(level)} {verb} the {superlative} mean, {sign * signed[best]:.5g}. "
            f"{name} {relations(subject, order, self.pairs, ahead, behind, short)}."
        )


def _mean(values: Sample) -> float:
    """An algorithm that never found a balance comes last."""
    present = values[~np.isnan(values)]
    return float(present.mean()) if len(present) else math.inf
