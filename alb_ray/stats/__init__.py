"""Statistics: from a study's runs to its tables. All tests come first, since the level depends on them all."""

from collections.abc import Mapping
from itertools import islice
from typing import Any

import pandas as pd

from alb_ray.stats import across, basis, factorial, oneway, pairwise
from alb_ray.stats.basis import Fairness
from alb_ray.stats.control import against_baselines
from alb_ray.stats.criteria import MAIN_CRITERION, Rows
from alb_ray.stats.fronts import Fronts
from alb_ray.stats.gaps import gaps, optima
from alb_ray.stats.journal import journal
from alb_ray.stats.level import Level
from alb_ray.stats.own_measure import OwnMeasure
from alb_ray.stats.per_instance import OnInstance, Protocol
from alb_ray.stats.ranking import FEWEST_INSTANCES
from alb_ray.stats.runs import Runs
from alb_ray.stats.verdict import Verdict
from alb_ray.store.frames import OWN_MEASURE

_COLUMNS = {
    "summary": "algorithm runs mean sd best worst left_out",
    "anova": "f p df1 df2 f_critical published_f eta_squared omega_squared normal equal_variances levene_p test "
    "statistic test_p significant verdict assumptions group_size",
    "normality": "algorithm groups w p normal",
    "intervals": "algorithm groups mean low high",
    "pairwise": "first second test difference statistic p p_holm significant hedges_g a12 better testable group_size "
    "differ_in",
}


class Analysis:
    def __init__(self, runs: Runs, algorithms: pd.DataFrame, bounds: pd.DataFrame, design: Mapping[str, Any]) -> None:
        self.fairness = fairness = Fairness(runs)
        control = design.get("control")
        protocol = Protocol(design["group_size"], design["sets_group_size"], control)
        measure = design.get("measure") and f"{OWN_MEASURE}{design['measure']}"
        self.compared = [
            OnInstance(fairness, instance, criterion, protocol)
            for instance in runs.instances
            if runs.on(instance)
            for criterion in ([measure] if measure else runs.criteria(instance))
        ]
        known = optima(runs, bounds)
        distances = gaps(fairness, known)
        is_spanning = len(runs.instances) > 1
        spanning = list(across.comparisons(fairness, distances, control)) if is_spanning and not measure else []
        by_measure = OwnMeasure(fairness, measure, control) if is_spanning and measure else None
        fronts = Fronts(fairness, control) if "front" in runs.frame and runs.frame["front"].notna().any() else None
        effects = factorial.effects(self.compared, algorithms)

        normality = iter(oneway.shapiro([sample for each in self.compared for sample in each.present.values()]))
        p_values = [each.test(list(islice(normality, len(each.present)))) for each in self.compared]
        p_values += [each.ranking.p for each in (*spanning, fronts, by_measure) if each]
        p_values += [min((term["p_holm"] for term in terms if "p_holm" in term), default=None) for terms in effects]
        self.level = Level.over([p for p in p_values if p is not None])
        if design["tests"] == "paper":
            self.level = Level(is_the_papers=True)

        wide = [
            each.ranking.judge(self.level, each.key["problem"], MAIN_CRITERION[each.key["problem"]])
            for each in spanning
        ]
        if fronts and fronts.spans_instances:
            wide.append(fronts.ranking.judge(self.level, "Fronts", "hypervolume"))
        if by_measure:
            wide.append(by_measure.ranking.judge(self.level, f"By the {design['measure']}", str(measure)))
        # That every run has the same number of stations is told in one sentence, and is no verdict.
        shown = [
            each for each in self.compared if not (each.is_constant and each.criterion in ("stations", "operators"))
        ]
        self.across_verdicts: list[Verdict] = wide if len(runs.instances) >= FEWEST_INSTANCES else []
        self.verdicts = [each.judge(self.level) for each in shown]

        self.tables = {"verdicts": _verdicts([*self.across_verdicts, *self.verdicts])}
        self.tables |= self._per_instance(shown) | {"optima": known, "gaps": distances}
        self.tables["journal"] = journal(fairness, distances.iloc[: 0 if measure else None], design["group_by"])
        if is_spanning:
            self.tables |= across.tables(spanning) | (by_measure.tables() if by_measure else {})
        bases = [each.key | fairness.row(each.basis) for each in spanning]
        bases += [
            self._key(each) | {"problem": runs.instances[each.instance].problem} | fairness.row(each.basis)
            for each in self.compared
        ]
        self.tables["bases"] = pd.DataFrame(bases, columns=basis.COLUMNS.split())
        if fronts:
            self.tables |= fronts.tables(bounds)
        if control in runs.algorithms:
            self.tables["control"] = against_baselines(control, self.compared, fairness, self.level)
        if (algorithms["grid"] != "").any():
            self.tables["leaders"] = factorial.leaders(self.tables["summary"], algorithms)
            self.tables["effects"] = factorial.effects_table(effects, self.level)

    @staticmethod
    def _key(each: OnInstance) -> dict[str, Any]:
        return {"instance": each.instance, "criterion": each.criterion}

    def _per_instance(self, shown: list[OnInstance]) -> dict[str, pd.DataFrame]:
        rows: dict[str, Rows] = {"anova": [], "normality": [], "intervals": []}
        rows = {"summary": [self._key(each) | row for each in self.compared for row in each.summary()], **rows}
        for each in shown:
            key, published = self._key(each), self.fairness.runs.instances[each.instance].published_f
            rows["anova"].append(key | each.row | {"published_f": published.get(each.criterion)})
            rows["normality"] += [key | row for row in each.normality]
            rows["intervals"] += [key | row for row in each.intervals()]
        columns = {name: ["instance", "criterion", *own.split()] for name, own in _COLUMNS.items()}
        tables = {name: pd.DataFrame(own, columns=columns[name]) for name, own in rows.items()}
        pairs = [(self._key(each) | {"test": "Mann-Whitney"}, each.pairs) for each in shown if each.pairs]
        return tables | {"pairwise": pairwise.as_frame(pairs, columns["pairwise"])}


def _verdicts(verdicts: list[Verdict]) -> pd.DataFrame:
    rows = [(each.scope, each.criterion, each.outcome.value, each.text) for each in verdicts]
    return pd.DataFrame(rows, columns=["scope", "criterion", "outcome", "verdict"])
