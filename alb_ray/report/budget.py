"""What each algorithm was allowed to spend, and what it is known to have spent."""

from typing import Any

import pandas as pd

from alb_ext.toolkit import DEFAULT_ITERATIONS
from alb_ray.report.contents import Contents
from alb_ray.stats.verdict import listed

_LIMIT_UNITS = {
    "iterations": "iterations",
    "evaluations": "evaluations",
    "time_limit": "seconds",
    "seconds": "seconds",
    "work_limit": "million steps of work",
}
_LATE = 1.5  # a run of this many times its seconds, and a second more, has not kept to them


def _budget(is_built_in: bool, settings: dict[str, Any], runs: pd.DataFrame) -> str:
    """A function's budget is stated as one only where its runs show that it was kept."""
    limits = {key: value for key in _LIMIT_UNITS if isinstance(value := settings.get(key), int | float) and value}
    words = " or ".join(f"{value:,.12g} {_LIMIT_UNITS[key]}" for key, value in limits.items())
    if is_built_in:
        return words or (f"{DEFAULT_ITERATIONS} iterations" if "iterations" in settings else "a single pass")
    if not limits:
        return "no set limit"
    spent = {
        "evaluations": runs["evaluations"],
        "iterations": runs["iterations"],
        "seconds": (runs["seconds"] - 1) / _LATE,
    }
    for key in limits.keys() & spent.keys():
        if (spent[key].dropna() > limits[key]).any():
            return f"{words}, which was not kept (up to {runs[key].max():,.0f} were spent)"
    is_checked = all(key in spent and spent[key].notna().all() for key in limits)
    return words if is_checked else f"{words}, which alb could not count or enforce"


def budget_sentence(study: Contents) -> str:
    budgets: dict[str, list[str]] = {}
    rows_of = study.details.groupby("algorithm").indices
    for name, method, settings in study.algorithms[["algorithm", "method", "settings"]].itertuples(index=False):
        runs = study.details[["evaluations", "iterations", "seconds"]].iloc[rows_of.get(name, [])]
        budgets.setdefault(_budget(isinstance(method, str), settings, runs), []).append(name)
    if len(budgets) == 1:
        sentence = f"The budget of each run is {next(iter(budgets))}."
    else:
        sentence = "Budgets: " + "; ".join(f"for {listed(names)}, {limit}" for limit, names in budgets.items()) + "."
    means = study.details.groupby("algorithm")["evaluations"].mean().dropna()
    means = means[means > 50]  # not the rules
    if len(means) > 1 and means.max() > 1.1 * means.min():
        sentence += (
            f" The mean number of evaluations is not equal: it runs from {means.min():,.0f} to {means.max():,.0f}."
        )
    starts = zip(study.algorithms["algorithm"], study.algorithms["settings"], strict=True)
    if warm := [f"{name} (from {settings['warm_start']})" for name, settings in starts if settings.get("warm_start")]:
        sentence += f" Warm starts come on top of the budget, and count in what is spent: {listed(warm)}."
    if any("seconds" in limits for limits in budgets):
        sentence += " Runs that a clock ends do not repeat bit for bit."
    return sentence
