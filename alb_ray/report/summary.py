"""The study in a few sentences, for the terminal and the top of the report."""

import math

from alb_ext.toolkit import Problem, printable
from alb_ray.report.contents import Contents
from alb_ray.report.tables import for_people
from alb_ray.stats.criteria import GOALS, MAIN_CRITERION, words
from alb_ray.stats.verdict import Outcome, listed

DETAILED_INSTANCES = 12  # up to this many, each gets its own section
_MOST_FINDINGS = 4
_OUTCOMES = {
    "significant": "significantly different",
    "not significant": "not told apart",
    "cannot be tested": "untestable",
}


def notices(study: Contents) -> list[str]:
    status, found = study.status, []
    if failed := len(study.failures):
        found.append(
            f"{failed:,} runs failed, of {listed(list(study.failures['algorithm'].unique()))}. An algorithm "
            "gets no mean, rank or verdict on an instance where that happened. The first: "
            f"{study.failures['cause'].iloc[0]}"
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
    gaps = study.tables["gaps"]
    if len(lacking := gaps[(gaps["without_balance"] > 0) & (gaps["problem"] != Problem.FEASIBILITY)]):
        found.append(
            f"{lacking['without_balance'].sum():,} runs of {listed(list(lacking['algorithm'].unique()))} found no "
            "balance that keeps the rules. Means and gaps leave them out; tests, ranks and the share that reached the "
            "best known count them."
        )
    if unchecked := list(study.algorithms["algorithm"][~study.algorithms["is_checked"]]):
        found.append(f"alb did not check the runs of {listed(unchecked)}, which another program made.")
    if len(below := gaps[gaps["gap_to_bound"] < 0]):
        found.append(
            f"{listed(list(below['algorithm'].unique()))} claims less than the lower bound on "
            f"{listed(list(below['instance'].unique()))}."
        )
    if study.design.get("trace") and "trace" not in study.tables and len(study.instances) <= DETAILED_INSTANCES:
        found.append("No run has a trace. Only swarms keep one, and only in runs that are made after it is asked for.")
    if study.is_part:
        found.append(
            f"This report holds {len(study.algorithms)} algorithms and {len(study.instances)} instances, "
            "chosen from a larger study."
        )
    return found


def optimum_sentence(study: Contents, instance: str) -> str:
    rows = study.tables["optima"]
    if (rows := rows[rows["instance"] == instance]).empty or study.design.get("measure"):
        return ""
    row = rows.iloc[0]
    goal = GOALS[row["problem"]]
    if study.analysis.fairness.runs.counts_operators(instance):
        goal = goal.replace("stations", "operators")
    if row["proven"]:
        return f"The optimal {goal} is {row['best_known']:.10g}, proven."
    best = f"{row['best_known']:.10g}" + ("" if row["best_known"] == row["found"] else " (published)")
    bound = f", and the lower bound is {row['lower_bound']:.10g}" + (
        "" if row["lower_bound"] == row["own_bound"] else " (published)"
    )
    return f"The best known {goal} is {best}{'' if math.isnan(row['lower_bound']) else bound}."


def constant_stations(study: Contents, instance: str) -> str:
    for each in study.analysis.compared:
        if each.instance == instance and each.criterion in ("stations", "operators") and each.is_constant:
            whose = f" of {study.analysis.fairness.listed(each.basis.algorithms)}" if each.basis.left_out else ""
            count = next(iter(each.samples.values()))[0]
            return f"Every run{whose} has {count:.0f} {each.criterion}. {each.basis.left_out_words}".strip()
    return ""


def findings(study: Contents) -> list[str]:
    """What the page opens with: the widest verdicts, or else the first of each instance that compares anything."""
    analysis, runs = study.analysis, study.analysis.fairness.runs
    if analysis.across_verdicts:
        widest = {each.scope: each for each in reversed(analysis.across_verdicts)}
        return [*(f"{each.scope}: {each.text}" for each in reversed(widest.values())), *tally(study)]
    said = []
    for name, row in runs.instances.items():
        own = [each for each in analysis.verdicts if each.scope == name and each.outcome is not Outcome.NOT_COMPARED]
        main = [each for each in own if each.criterion in (MAIN_CRITERION[row.problem], "operators")] or own
        if text := f"{constant_stations(study, name)} {main[0].text if main else ''}".strip():
            said.append(f"{row.label}: {text}")
    return said[:_MOST_FINDINGS]


def tally(study: Contents) -> list[str]:
    """Of the verdicts on single instances, where they are too many to read."""
    table = study.tables["verdicts"].iloc[len(study.analysis.across_verdicts) :]
    table = table[table["outcome"] != Outcome.NOT_COMPARED]
    if len(study.instances) <= DETAILED_INSTANCES or table.empty:
        return []
    parts = [
        f"the {words(str(criterion))} is "
        + listed([f"{_OUTCOMES[str(outcome)]} on {count:,}" for outcome, count in own.value_counts().items()])
        for criterion, own in table.groupby("criterion", sort=False)["outcome"]
    ]
    return [f"On single instances, {'; '.join(parts)}. verdicts.csv has each verdict with its basis."]


def control_sentences(study: Contents) -> list[str]:
    said = []
    if "control" in study.tables:
        for row in study.tables["control"].to_dict("records"):
            score = f"wins {row['wins']}, ties {row['ties']}, losses {row['losses']}"
            if row["untested"] == row["instances"]:
                score = f"cannot be tested, on any of the {row['instances']} instances"
            elif row["untested"]:
                score += f"; cannot be tested on {row['untested']}"
            pair = f"{study.design['control']} against {row['baseline']}"
            said.append(f"{pair}, on {row['problem']}: {score}. {row['basis']}".strip())
    return said


def terminal_summary(study: Contents) -> str:
    lines, analysis = [str(study.status), *notices(study)], study.analysis
    lines += [f"  {label:>4} {name}" for name, label in analysis.fairness.short.items() if label != name][:40]
    if len(study.instances) <= DETAILED_INSTANCES:
        for instance, label in zip(study.instances["instance"], study.instances["label"], strict=True):
            verdicts = [each.text for each in analysis.verdicts if each.scope == instance]
            lines += ["", f"{label}. {optimum_sentence(study, instance)}".strip()]
            lines += [f"  {verdict}" for verdict in (*verdicts, constant_stations(study, instance)) if verdict]
    if analysis.across_verdicts:
        ranks = study.tables["ranks"]
        for test in study.tables["friedman"].to_dict("records"):
            own = ranks[(ranks["problem"] == test["problem"]) & (ranks["comparison"] == test["comparison"])]
            table = for_people(own.drop(columns=["problem", "comparison"]), 20)
            width = max((len(row[0]) for row in table.rows), default=0)
            lines += ["", f"{test['problem']}. {test['verdict']}"]
            if table.rows:
                for name, *numbers in [table.headings, *table.rows]:
                    lines.append(f"  {name:<{max(width, 9)}}" + "".join(f"{number:>13}" for number in numbers))
        if "measure_ranks" in study.tables:
            lines += ["", f"{analysis.across_verdicts[-1].scope}. {analysis.across_verdicts[-1].text}"]
        if "front_test" in study.tables:
            lines += ["", f"Fronts, by hypervolume. {study.tables['front_test']['verdict'][0]}"]
    if rest := [*tally(study), *control_sentences(study)]:
        lines += ["", *rest]
    return "\n".join(map(printable, [*lines, "", f"Report: {study.folder / 'report.html'}"]))
