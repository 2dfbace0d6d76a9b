"""The study in a few sentences, for the terminal and the top of the report."""

import math
from typing import Any

from alb_ext.toolkit import DEFAULT_ITERATIONS, printable
from alb_ray.report.contents import Contents
from alb_ray.report.tables import for_people
from alb_ray.stats.criteria import GOALS
from alb_ray.stats.verdict import listed, short_names

DETAILED_INSTANCES = 12  # up to this many, each gets its own section
COMPARED_INSTANCES = 4  # from this many, they are also compared as a set
_LIMIT_UNITS = {
    "iterations": "iterations",
    "evaluations": "evaluations",
    "time_limit": "seconds",
    "seconds": "seconds",
    "work_limit": "million steps of work",
}


def notices(study: Contents) -> list[str]:
    status, found = study.status, []
    if failed := len(study.failures):
        found.append(
            f"{failed:,} runs failed, and are left out of every table. The first: {study.failures['cause'][0]}"
        )
    if missing := status.planned - status.done - status.failed:
        found.append(f"This study is partial: {missing:,} of its {status.planned:,} runs have not been done yet.")
    known = study.tables["optima"]
    if wrong := list(known["instance"][known["contradiction"]]):
        found.append(f"The table of best-known values contradicts what the solver found, for {listed(wrong)}.")
    return found


def optimum_sentence(study: Contents, instance: str) -> str:
    rows = study.tables["optima"]
    rows = rows[rows["instance"] == instance]
    if rows.empty:
        return ""
    problem, best, lower, proven = rows.iloc[0, 1:5]
    if proven:
        return f"The optimal {GOALS[problem]} is {best:.10g}, proven."
    bound = "" if math.isnan(lower) else f", and the lower bound is {lower:.10g}"
    return f"The best known {GOALS[problem]} is {best:.10g}{bound}."


def _budget(method: object, settings: dict[str, Any]) -> str:
    if limits := [f"{settings[key]:,.12g} {unit}" for key, unit in _LIMIT_UNITS.items() if settings.get(key)]:
        return " or ".join(limits)
    if not isinstance(method, str):  # a user's function
        return "no set limit"
    return f"{DEFAULT_ITERATIONS} iterations" if "iterations" in settings else "a single pass"


def budget_sentence(study: Contents) -> str:
    budgets: dict[str, list[str]] = {}
    for name, method, settings in study.algorithms[["algorithm", "method", "settings"]].itertuples(index=False):
        budgets.setdefault(_budget(method, settings), []).append(name)
    if len(budgets) == 1:
        sentence = f"The budget of each run is {next(iter(budgets))}."
    else:
        sentence = "Budgets: " + "; ".join(f"{limit} for {listed(names)}" for limit, names in budgets.items()) + "."
    spent = study.details.groupby("algorithm")["evaluations"].mean().dropna()
    spent = spent[spent > 50]  # not the rules
    if len(spent) > 1 and spent.max() > 1.1 * spent.min():
        sentence += (
            f" The mean number of evaluations is not equal: it runs from {spent.min():,.0f} to {spent.max():,.0f}."
        )
    if any("seconds" in limits for limits in budgets):
        sentence += " Runs that a clock ends do not repeat bit for bit."
    return sentence


def constant_stations(study: Contents, instance: str) -> str:
    rows = study.tables["summary"]
    rows = rows[(rows["instance"] == instance) & (rows["criterion"] == "stations")]
    same = len(rows) and rows["best"].min() == rows["worst"].max()
    return f"Every run has {rows['best'].min():.0f} stations." if same else ""


def terminal_summary(study: Contents) -> str:
    lines = [str(study.status), *notices(study)]
    if len(study.instances) <= DETAILED_INSTANCES:
        lines += [f"  {label:>4} {name}" for name, label in short_names(study.algorithms).items() if label != name][:40]
        for instance, label in zip(study.instances["instance"], study.instances["label"], strict=True):
            verdicts = study.tables["anova"][study.tables["anova"]["instance"] == instance]["verdict"]
            lines += ["", f"{label}. {optimum_sentence(study, instance)}".strip()]
            lines += [f"  {verdict}" for verdict in (*verdicts, constant_stations(study, instance)) if verdict]
    for test in study.tables["friedman"].itertuples() if len(study.instances) >= COMPARED_INSTANCES else ():
        ranks = study.tables["ranks"]
        table = for_people(ranks[ranks["problem"] == test.problem].drop(columns="problem"), 20)
        width = max((len(row[0]) for row in table.rows), default=0)
        lines += ["", f"{test.problem!s}. {test.verdict!s}"]
        for name, *numbers in [table.headings, *table.rows] if table.rows else []:
            lines.append(f"  {name:<{max(width, 9)}}" + "".join(f"{number:>13}" for number in numbers))
    return "\n".join(map(printable, [*lines, "", f"Report: {study.folder / 'report.html'}"]))
