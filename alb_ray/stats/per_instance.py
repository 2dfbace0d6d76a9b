"""The paper's analysis (section 6), for each instance and criterion."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from alb_ray.stats import oneway, verdict
from alb_ray.stats.criteria import HIGHER_IS_BETTER, LEVEL, Sample, is_constant, samples, words
from alb_ray.stats.pairwise import pairwise

Rows = list[dict[str, Any]]
_ENOUGH_GROUPS = 10
_COLUMNS = {
    "anova": "f p df1 df2 f_critical published_f eta_squared omega_squared normal equal_variances levene_p test "
    "statistic test_p significant verdict assumptions group_size",
    "normality": "algorithm groups w p normal",
    "intervals": "algorithm groups mean low high",
    "pairwise": "first second test difference statistic p p_holm significant hedges_g a12 better testable",
}


def summary(runs: pd.DataFrame, instances: pd.DataFrame, algorithms: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for instance, criterion, found in samples(runs, instances, algorithms):
        for name, (_, values) in found.items():
            ends = (values.max(), values.min()) if criterion in HIGHER_IS_BETTER else (values.min(), values.max())
            spread = None if len(values) < 2 else 0.0 if is_constant(values) else values.std(ddof=1)
            rows.append((instance.instance, criterion, name, len(values), values.mean(), spread, *ends))
    return pd.DataFrame(rows, columns=["instance", "criterion", "algorithm", "runs", "mean", "sd", "best", "worst"])


def per_instance(
    runs: pd.DataFrame, instances: pd.DataFrame, algorithms: pd.DataFrame, group_size: int, is_fixed: bool = True
) -> dict[str, pd.DataFrame]:
    """Unless the group size `is_fixed`, single runs are tested wherever there would be too few groups."""
    tables: dict[str, Rows] = {name: [] for name in _COLUMNS}
    short = verdict.short_names(algorithms)
    in_full = {label: name for name, label in short.items()}
    for instance, criterion, found in samples(runs, instances, algorithms):
        if criterion == "stations" and is_constant(np.concatenate([values for _, values in found.values()])):
            continue
        fewest = min(len(values) for _, values in found.values())
        size = group_size if is_fixed or fewest >= _ENOUGH_GROUPS * group_size else 1
        means = {short[name]: oneway.group_means(*sample, size) for name, sample in found.items()}
        parts = _compare(criterion, means, size)
        parts["anova"][0] |= {"published_f": instance.published_f.get(criterion), "group_size": size}
        for name, rows in parts.items():
            for row in rows:
                names: dict[str, Any] = {
                    key: in_full[row[key]]
                    for key in ("algorithm", "first", "second", "better")
                    if row.get(key) is not None
                }
                tables[name].append({"instance": instance.instance, "criterion": criterion, **row, **names})
    return {
        name: pd.DataFrame(rows, columns=["instance", "criterion", *_COLUMNS[name].split()])
        for name, rows in tables.items()
    }


def _compare(criterion: str, all_means: dict[str, Sample], group_size: int) -> dict[str, Rows]:
    means = {name: sample for name, sample in all_means.items() if len(sample) > 1}
    parts: dict[str, Rows] = {"normality": _normality(means), "intervals": _intervals(means)}
    if reason := _why_no_test(criterion, all_means, means, group_size):
        return parts | {"anova": [{"test": "none", "verdict": reason, "assumptions": ""}]}
    not_normal = [row["algorithm"] for row in parts["normality"] if row["normal"] is False]
    untestable = [row["algorithm"] for row in parts["normality"] if row["normal"] is None]
    row = oneway.omnibus(list(means.values()), normal=not (not_normal or untestable))
    pairs = pairwise(means, row["test"], row["significant"], -1 if criterion in HIGHER_IS_BETTER else 1)
    row["verdict"] = verdict.verdict(criterion, row, {name: float(x.mean()) for name, x in means.items()}, pairs)
    if row.get("least_p", 0) >= LEVEL:
        row["significant"], smaller = None, ", or a smaller group_size" * (group_size > 1)
        row["verdict"] = (
            f"Too few {'groups' if group_size > 1 else 'runs'} differ to test the {words(criterion)}: no outcome could "
            f"have been significant. That takes more runs{smaller}."
        )
    if left_out := [name for name in all_means if name not in means]:
        row["verdict"] += f" Left out, with too few runs for two groups: {verdict.listed(left_out)}."
    row["assumptions"] = verdict.assumptions(row, not_normal, untestable)
    return parts | {"anova": [row], "pairwise": pairs}


def _why_no_test(criterion: str, all_means: dict[str, Sample], means: dict[str, Sample], group_size: int) -> str:
    if len(all_means) < 2:
        return f"Only one algorithm has values of {words(criterion)}, so there is nothing to compare."
    if len(means) < 2:
        return (
            f"Too few runs to test {words(criterion)}: with groups of {group_size}, "
            f"each algorithm needs at least {2 * group_size}."
        )
    pooled = np.concatenate(list(means.values()))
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
