"""Test results as plain sentences."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from alb_ray.stats.criteria import HIGHER_IS_BETTER, words


def short_names(algorithms: pd.DataFrame) -> dict[str, str]:
    """What sentences and figures call each algorithm: its name, or its number where names are long, as in a grid."""
    by_number = any(len(name) > 24 for name in algorithms["algorithm"])
    rows = zip(algorithms["id"], algorithms["algorithm"], strict=True) if by_number else ()
    return {name: name for name in algorithms["algorithm"]} | {name: f"#{number}" for number, name in rows}


def listed(names: Sequence[str], most: int = 6) -> str:
    shown = [*names[: most - 1], f"{len(names) - most + 1} others"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def assumptions(row: dict[str, Any], not_normal: list[str], untestable: list[str]) -> str:
    if row["test"] == "ANOVA":
        return "Neither normality nor equal variances is rejected, so the verdict rests on the ANOVA."
    if row["test"] == "Welch":
        return f"The variances differ (Levene, {p_text(row['levene_p'])}), so the verdict rests on Welch's ANOVA."
    reasons = [f"Shapiro-Wilk rejects it for {listed(not_normal)}"] if not_normal else []
    reasons += [f"the group means of {listed(untestable)} are constant or too few to test"] if untestable else []
    no_f = "" if "f" in row else " No algorithm varies between groups, so there is no F."
    return f"The ANOVA assumes normality, but {', and '.join(reasons)}; so the verdict rests on Kruskal-Wallis.{no_f}"


def verdict(criterion: str, row: dict[str, Any], means: dict[str, float], pairs: list[dict[str, Any]]) -> str:
    evidence = f"({row['test']}, {p_text(row['test_p'])})"
    if not row["significant"]:
        return f"No significant difference in {words(criterion)} was found {evidence}."
    sign = -1 if criterion in HIGHER_IS_BETTER else 1
    order = sorted(means, key=lambda name: sign * means[name])
    best = order[0]
    # A rank test can disagree with the means, so the direction is that of the test itself.
    winner_of = {
        frozenset((pair["first"], pair["second"])): pair["first" if sign * pair["statistic"] < 0 else "second"]
        for pair in pairs
        if pair["significant"]
    }
    outcomes = {
        phrase: [name for name in order[1:] if (winner_of.get(frozenset((best, name))) or "") == expected(name)]
        for phrase, expected in (
            ("is significantly better than", lambda _: best),
            ("cannot be told apart from", lambda _: ""),
            ("ranks significantly behind", lambda name: name),
        )
    }
    details = "; it ".join(f"{phrase} {listed(names)}" for phrase, names in outcomes.items() if names)
    leader = f"{best} has the best mean, {means[best]:.5g}."
    return f"The algorithms differ in {words(criterion)} {evidence}. {leader} It {details}."
