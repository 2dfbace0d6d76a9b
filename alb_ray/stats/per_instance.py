"""The paper's analysis (section 6), for each instance and criterion."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from alb_ray.stats import oneway, rank_tests, verdict
from alb_ray.stats.criteria import HIGHER_IS_BETTER, LEVEL, Sample, has_parallel_operators, is_constant, words
from alb_ray.stats.pairwise import pairwise
from alb_ray.stats.samples import Compared, Found

Rows = list[dict[str, Any]]
_ENOUGH_GROUPS = 10
_COLUMNS = {
    "anova": "f p df1 df2 f_critical published_f eta_squared omega_squared normal equal_variances levene_p test "
    "statistic test_p significant verdict assumptions group_size",
    "normality": "algorithm groups w p normal",
    "intervals": "algorithm groups mean low high",
    "pairwise": "first second test difference statistic p p_holm significant hedges_g a12 better testable group_size",
}


def summary(compared: list[Compared]) -> pd.DataFrame:
    rows = []
    for each in compared:
        for name, (_, values) in each.found.items():
            ends = values.min(), values.max()
            best, worst = ends[::-1] if each.criterion in HIGHER_IS_BETTER else ends
            spread = None if len(values) < 2 else 0.0 if is_constant(values) else values.std(ddof=1)
            rows.append((each.instance.instance, each.criterion, name, len(values), values.mean(), spread, best, worst))
    return pd.DataFrame(rows, columns=["instance", "criterion", "algorithm", "runs", "mean", "sd", "best", "worst"])


def per_instance(
    compared: list[Compared], algorithms: pd.DataFrame, group_size: int, is_fixed: bool, control: str | None
) -> dict[str, pd.DataFrame]:
    """Unless the group size `is_fixed`, pairs are tested on single runs, and so is all that has too few groups."""
    tables: dict[str, Rows] = {name: [] for name in _COLUMNS}
    short = verdict.short_names(algorithms)
    for each in compared:
        if not each.found and not each.basis.left_out_words():
            continue
        if each.criterion == "stations" and is_constant(np.concatenate([x for _, x in each.every_run.values()])):
            continue
        parts = _compare(each, group_size, is_fixed, control, short)
        parts["anova"][0]["published_f"] = each.instance.published_f.get(each.criterion)
        for name, rows in parts.items():
            tables[name] += [{"instance": each.instance.instance, "criterion": each.criterion, **row} for row in rows]
    return {
        name: pd.DataFrame(rows, columns=["instance", "criterion", *_COLUMNS[name].split()])
        for name, rows in tables.items()
    }


def _grouped(runs: Found, size: int, is_fixed: bool) -> tuple[dict[str, Sample], int]:
    """The values that the overall test takes, and the size of their groups."""
    groups = {name: oneway.whole_groups(*sample, size) for name, sample in runs.items()}
    fewest = 2 if is_fixed else _ENOUGH_GROUPS
    kept = {name: means for name, means in groups.items() if means is not None and len(means) >= fewest}
    if len(kept) == len(runs):
        return kept, size
    return {name: values for name, (_, values) in runs.items()}, 1


def _compare(
    each: Compared, group_size: int, is_fixed: bool, control: str | None, short: dict[str, str]
) -> dict[str, Rows]:
    criterion, sign = each.criterion, -1 if each.criterion in HIGHER_IS_BETTER else 1
    if criterion == "stations" and has_parallel_operators(each.basis.runs):
        criterion = "operators"  # as the sentences call it
    values, size = _grouped(each.every_run, group_size, is_fixed)
    lacking = {name: int(np.isnan(sample).sum()) for name, sample in values.items() if np.isnan(sample).any()}
    present = {name: own for name, sample in values.items() if len(own := sample[~np.isnan(sample)]) > 1}
    parts: dict[str, Rows] = {"normality": _normality(present), "intervals": _intervals(present)}
    notes = [each.basis.left_out_words()]
    if single := [short[name] for name, sample in values.items() if len(sample) < 2]:
        notes.append(f"Left out, with one run: {verdict.listed(single)}.")
    values = {name: sample for name, sample in values.items() if len(sample) > 1}
    if reason := _why_no_test(criterion, len(each.every_run), values):
        words_shown = " ".join([reason, notes[0]]).strip()
        return parts | {"anova": [{"test": "none", "verdict": words_shown, "assumptions": "", "group_size": size}]}
    row = _overall_test(values, parts["normality"], sign, short) | {"group_size": size}
    tested = {name: each.every_run[name] for name in values}
    pairs = pairwise(tested, group_size if is_fixed else 1, sign, control)
    means = {name: float(sample.mean()) for name, (_, sample) in each.found.items()}
    if lacking:
        counts = verdict.listed([f"{count:,} of {short[name]}" for name, count in lacking.items()])
        notes.append(f"Runs without a balance ({counts}) rank last in the tests, and are not in the means.")
    if row.get("least_p", 0) >= LEVEL and not any(pair["significant"] for pair in pairs):
        row["significant"], smaller = None, ", or a smaller group_size" if size > 1 else ""
        said = (
            f"Too few {'groups' if size > 1 else 'runs'} differ to test the {words(criterion)}: no outcome could "
            f"have been significant. That takes more runs{smaller}."
        )
    else:
        said = verdict.verdict(criterion, row, {name: means.get(name) for name in values}, pairs, short, control)
    row["verdict"] = " ".join(filter(None, [said, *notes]))
    return parts | {"anova": [row], "pairwise": pairs}


def _overall_test(values: dict[str, Sample], normality: Rows, sign: int, short: dict[str, str]) -> dict[str, Any]:
    if any(np.isnan(sample).any() for sample in values.values()):
        test = rank_tests.kruskal([np.where(np.isnan(sample), sign * np.inf, sample) for sample in values.values()])
        return {
            "test": "Kruskal-Wallis",
            "statistic": test.statistic,
            "test_p": test.p,
            "least_p": test.least_p,
            "significant": bool(test.p < LEVEL),
            "assumptions": "Some runs have no value, so there is no ANOVA, and the overall test is on ranks.",
        }
    not_normal = [short[row["algorithm"]] for row in normality if row["normal"] is False]
    untestable = [short[row["algorithm"]] for row in normality if row["normal"] is None]
    row = oneway.omnibus(list(values.values()), normal=not (not_normal or untestable))
    return row | {"assumptions": verdict.assumptions(row, not_normal, untestable)}


def _why_no_test(criterion: str, algorithms: int, values: dict[str, Sample]) -> str:
    if algorithms < 2:
        return f"No two algorithms have values of {words(criterion)} that can be compared."
    if len(values) < 2:
        return f"Too few runs to test {words(criterion)}: each algorithm needs at least 2."
    pooled = np.concatenate(list(values.values()))
    if np.isnan(pooled).all():
        return f"Too few runs have a balance to test {words(criterion)}."
    if is_constant(pooled):
        return f"The {words(criterion)} is constant, at {pooled[0]:.6g}, so there is no difference to test."
    return ""


def _normality(means: dict[str, Sample]) -> Rows:
    rows = []
    for name, sample in means.items():
        w, p = oneway.shapiro(sample)
        rows.append(
            {"algorithm": name, "groups": len(sample), "w": w, "p": p, "normal": None if p is None else p >= LEVEL}
        )
    return rows


def _intervals(means: dict[str, Sample]) -> Rows:
    """95% intervals from the pooled standard deviation, as in the paper's figures."""
    if not means:
        return []
    variance, freedom = oneway.pooled_variance(list(means.values()))
    reach = stats.t.isf(LEVEL / 2, freedom) * variance**0.5
    rows = []
    for name, sample in means.items():
        mean, half = sample.mean(), reach / len(sample) ** 0.5
        rows.append({"algorithm": name, "groups": len(sample), "mean": mean, "low": mean - half, "high": mean + half})
    return rows
