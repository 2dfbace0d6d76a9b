"""The study in a few sentences, for the terminal and the top of the report."""

from alb_ext.metaheuristics.parameters import DEFAULT_ITERATIONS
from alb_ext.output.safe import printable
from alb_ray.stats.verdict import listed
from alb_ray.study import Study

DETAILED_INSTANCES = 12  # up to this many, each gets its own section


def notices(study: Study) -> list[str]:
    status, found = study._status, []
    if failed := len(study.failures):
        found.append(
            f"{failed:,} runs failed, and are left out of every table. The first: {study.failures['cause'][0]}"
        )
    if missing := status.planned - status.done - status.failed:
        found.append(f"This study is partial: {missing:,} of its {status.planned:,} runs have not been done yet.")
    return found


def budget_sentence(study: Study) -> str:
    budgets: dict[str, list[str]] = {}
    for name, method, settings in study.algorithms[["algorithm", "method", "settings"]].itertuples(index=False):
        units = {
            "iterations": "iterations",
            "evaluations": "evaluations",
            "time_limit": "seconds",
            "work_limit": "units of work",
        }
        limits = " or ".join(f"{settings[key]:,.12g} {unit}" for key, unit in units.items() if settings.get(key))
        if not limits:
            iterates = isinstance(method, str) and "iterations" in settings
            limits = f"{DEFAULT_ITERATIONS} iterations" if iterates else "no set limit"
        budgets.setdefault(limits, []).append(name)
    if len(budgets) == 1:
        sentence = f"The budget of each run is {next(iter(budgets))}."
    else:
        sentence = "Budgets: " + "; ".join(f"{limit} for {listed(names)}" for limit, names in budgets.items()) + "."
    spent = study.details.groupby("algorithm")["evaluations"].mean().dropna()
    spent = spent[spent > 1]
    if len(spent) > 1 and spent.max() > 1.1 * spent.min():
        sentence += (
            f" The mean number of evaluations is not equal: it runs from {spent.min():,.0f} to {spent.max():,.0f}."
        )
    if any("seconds" in limits for limits in budgets):
        sentence += " Runs that a clock ends do not repeat bit for bit."
    return sentence


def constant_stations(study: Study, instance: str) -> str:
    rows = study.tables["summary"]
    rows = rows[(rows["instance"] == instance) & (rows["criterion"] == "stations")]
    same = len(rows) and rows["best"].min() == rows["worst"].max()
    return f"Every run has {rows['best'].min():.0f} stations." if same else ""


def terminal_summary(study: Study) -> str:
    lines = [str(study._status), *notices(study)]
    if len(study.instances) <= DETAILED_INSTANCES:
        for instance, label in zip(study.instances["instance"], study.instances["label"], strict=True):
            verdicts = [
                *study.anova[study.anova["instance"] == instance]["verdict"],
                constant_stations(study, instance),
            ]
            lines += ["", label, *(f"  {verdict}" for verdict in verdicts if verdict)]
    return "\n".join(map(printable, [*lines, "", f"Report: {study.folder / 'report.html'}"]))
