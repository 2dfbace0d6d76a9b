"""The study in a few sentences, for the terminal and the top of the report."""

import math

from alb_ext.toolkit import Problem, printable
from alb_ray.report.contents import Contents
from alb_ray.report.tables import for_people
from alb_ray.stats.criteria import GOALS, has_parallel_operators
from alb_ray.stats.verdict import listed, short_names

DETAILED_INSTANCES = 12  # up to this many, each gets its own section
COMPARED_INSTANCES = 4  # from this many, they are also compared as a set


def notices(study: Contents) -> list[str]:
    status, found = study.status, []
    if failed := len(study.failures):
        found.append(
            f"{failed:,} runs failed, of {listed(list(study.failures['algorithm'].unique()))}. They count as runs "
            f"without a balance. The first: {study.failures['cause'].iloc[0]}"
        )
    if missing := status.planned - status.done - status.failed:
        found.append(f"This study is partial: {missing:,} of its {status.planned:,} runs have not been done yet.")
    known = study.tables["optima"]
    if wrong := list(known["instance"][known["contradiction"]]):
        found.append(
            f"The table of published values contradicts alb's own balances or bounds for {listed(wrong)}, "
            "and is not used there."
        )
    runs = study.details
    if len(short := runs["algorithm"][runs["stopped_by"] == "memory limit"]):
        found.append(
            f"{len(short):,} runs of {listed(list(short.unique()))} were cut short by memory, "
            "before their budget was spent."
        )
    asks_feasibility = study.instances["instance"][study.instances["problem"] == Problem.FEASIBILITY]
    if len(lacking := runs["algorithm"][runs["stations"].isna() & ~runs["instance"].isin(asks_feasibility)]):
        found.append(
            f"{len(lacking):,} runs of {listed(list(lacking.unique()))} found no balance that keeps the rules. Means "
            "and gaps leave them out; tests, ranks and the share that reached the best known count them."
        )
    if study.is_part:
        found.append(
            f"This report holds {len(study.algorithms)} algorithms and {len(study.instances)} instances, "
            "chosen from a larger study."
        )
    return found


def optimum_sentence(study: Contents, instance: str) -> str:
    rows = study.tables["optima"]
    if (rows := rows[rows["instance"] == instance]).empty:
        return ""
    row = rows.iloc[0]
    goal = GOALS[row["problem"]]
    if has_parallel_operators(study.details[study.details["instance"] == instance]):
        goal = goal.replace("stations", "operators")
    if row["proven"]:
        return f"The optimal {goal} is {row['best_known']:.10g}, proven."
    best = f"{row['best_known']:.10g}" + ("" if row["best_known"] == row["found"] else " (published)")
    bound = f", and the lower bound is {row['lower_bound']:.10g}" + (
        "" if row["lower_bound"] == row["own_bound"] else " (published)"
    )
    return f"The best known {goal} is {best}{'' if math.isnan(row['lower_bound']) else bound}."


def constant_stations(study: Contents, instance: str) -> str:
    rows = study.tables["summary"]
    rows = rows[(rows["instance"] == instance) & (rows["criterion"] == "stations")]
    same = len(rows) and rows["best"].min() == rows["worst"].max()
    if not same:
        return ""
    runs = study.details[study.details["instance"] == instance]
    is_all = runs["stations"].notna().all() and instance not in set(study.failures["instance"])
    noun = "operators" if has_parallel_operators(runs) else "stations"
    return f"Every run {'' if is_all else 'with a balance '}has {rows['best'].min():.0f} {noun}."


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
        own = ranks[(ranks["problem"] == test.problem) & (ranks["comparison"] == test.comparison)]
        table = for_people(own.drop(columns=["problem", "comparison"]), 20)
        width = max((len(row[0]) for row in table.rows), default=0)
        lines += ["", f"{test.problem!s}. {test.verdict!s}"]
        for name, *numbers in [table.headings, *table.rows] if table.rows else []:
            lines.append(f"  {name:<{max(width, 9)}}" + "".join(f"{number:>13}" for number in numbers))
    if "front_test" in study.tables and len(study.instances) >= COMPARED_INSTANCES:
        lines += ["", f"Fronts, by hypervolume. {study.tables['front_test']['verdict'][0]}"]
    for row in study.tables["control"].itertuples() if "control" in study.tables else ():
        score = f"wins {row.wins!s}, ties {row.ties!s}, losses {row.losses!s}"
        lines.append(f"{study.design['control']} against {row.baseline!s}, on {row.problem!s}: {score}.")
    return "\n".join(map(printable, [*lines, "", f"Report: {study.folder / 'report.html'}"]))
