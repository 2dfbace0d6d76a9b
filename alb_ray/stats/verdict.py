"""Test results as plain sentences."""

import math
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
        return "Neither normality nor equal variances is rejected, so the overall test is the ANOVA."
    if row["test"] == "Welch":
        return f"The variances differ (Levene, {p_text(row['levene_p'])}), so the overall test is Welch's ANOVA."
    reasons = [f"Shapiro-Wilk rejects it for {listed(not_normal)}"] if not_normal else []
    reasons += [f"the values of {listed(untestable)} are constant or too few to test"] if untestable else []
    no_f = "" if "f" in row else " No algorithm varies between groups, so there is no F."
    return f"The ANOVA assumes normality, but {', and '.join(reasons)}; so the overall test is Kruskal-Wallis.{no_f}"


def verdict(
    criterion: str,
    row: dict[str, Any],
    means: dict[str, float | None],
    pairs: list[dict[str, Any]],
    short: dict[str, str],
    control: str | None,
) -> str:
    """`means` are those of the summary table. An algorithm that never found a balance has none."""
    evidence = f"({row['test']}, {p_text(row['test_p'])})"
    start = f"The algorithms differ in {words(criterion)} {evidence}."
    if not row["significant"]:
        if not any(pair["significant"] for pair in pairs):
            return f"No significant difference in {words(criterion)} was found {evidence}."
        start = f"The overall test of {words(criterion)} finds no difference {evidence}, but the tests of pairs do."
    sign = -1 if criterion in HIGHER_IS_BETTER else 1
    signed = {name: math.inf if mean is None else sign * mean for name, mean in means.items()}
    order = sorted(means, key=signed.__getitem__)
    best, subject = order[0], control if control in means else order[0]
    level = [short[name] for name in order if math.isclose(signed[name], signed[best], rel_tol=1e-12)]
    # To stop improving early is not to do well. And a rank test can disagree with the means, so it gives the direction.
    superlative, ahead, behind = "best", "is significantly better than", "ranks significantly behind"
    if criterion == "iuc":
        superlative, ahead = "lowest", "stops improving significantly earlier than"
        behind = "ranks significantly later than"
    leaders = f"{listed(level)} {'has' if len(level) == 1 else 'share'} the {superlative} mean, {means[best]:.5g}."
    name = "It" if subject == best and len(level) == 1 else short[str(subject)]
    return f"{start} {leaders} {name} {relations(str(subject), order, pairs, ahead, behind, short)}."


def relations(
    name: str,
    order: Sequence[str],
    pairs: list[dict[str, Any]],
    ahead: str,
    behind: str,
    short: dict[str, str] | None = None,
) -> str:
    """How one algorithm stands to each of the others, by the pairs' own tests."""
    phrase_for = {}
    for pair in (pair for pair in pairs if name in (pair["first"], pair["second"])):
        level = "cannot be told apart from" if pair["testable"] else "has too few differences for a test against"
        other = pair["second" if pair["first"] == name else "first"]
        phrase_for[other] = level if pair["better"] is None else ahead if pair["better"] == name else behind
    groups: dict[str, list[str]] = {ahead: []}
    for other in filter(phrase_for.__contains__, order):
        groups.setdefault(phrase_for[other], []).append(short[other] if short else other)
    return "; it ".join(f"{phrase} {listed(names)}" for phrase, names in groups.items() if names)
