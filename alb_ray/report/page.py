"""Gathers what report.html shows."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from alb_ext.toolkit import fix_layout, printable, render, to_svg
from alb_ray.report import across, figures, fronts, journal, summary
from alb_ray.report.budget import budget_sentence
from alb_ray.report.contents import Contents
from alb_ray.report.curves import convergence_curves
from alb_ray.report.look import Looks, Shown
from alb_ray.report.matrix import matrices
from alb_ray.report.tables import for_people
from alb_ray.stats.criteria import words
from alb_ray.store.frames import Frames

_MOST_MATRIX_ROWS = 300
_MOST_COLUMNS = 60  # algorithms, in a table with columns for each
KeepFigure = Callable[[str, Figure], None]


def page(study: Contents, frames: Frames, keep: KeepFigure) -> str:
    """`keep` is handed each figure, with a name for its file."""

    def show(name: str, figure: Figure, caption: str) -> Shown:
        fix_layout(figure)
        keep(name, figure)
        return Shown(to_svg(figure), caption)

    analysis, tables = study.analysis, study.tables
    short, runs = analysis.fairness.short, analysis.fairness.runs
    looks = {name: (at, printable(label)) for at, (name, label) in enumerate(short.items())}
    is_detailed, is_narrow = len(study.instances) <= summary.DETAILED_INSTANCES, len(short) <= _MOST_COLUMNS
    labels = {name: row.label for name, row in runs.instances.items()}
    anova = tables["anova"].drop(
        columns=["verdict", "assumptions", "equal_variances", "normal", "significant", "statistic"]
    )
    settings = [", ".join(f"{k}={v}" for k, v in row.items() if v is not None) for row in study.algorithms["settings"]]
    values: dict[str, Any] = {
        "anova": None,
        "sections": [],
        "across": [],
        "matrices": [],
        "panels": [],
        "verdicts": None,
    }
    if is_detailed:
        values["anova"] = for_people(anova.assign(instance=anova["instance"].map(labels)))
        values["sections"] = [_section(study, frames, row, looks, show) for row in runs.instances.values()]
    else:
        values["verdicts"] = for_people(tables["verdicts"].iloc[len(analysis.across_verdicts) :])
    if analysis.across_verdicts:
        values["across"] = across.sections(tables, looks, show, study.design.get("control"), runs.seconds_words())
    measure = study.design.get("measure")
    if is_narrow and not measure and len(study.instances) <= _MOST_MATRIX_ROWS:
        values["matrices"] = list(matrices(study))
    if is_narrow and len(tables["journal"]):
        values |= {"panels": list(journal.panels(study)), "journal_caption": journal.caption(study)}
    return render(
        "alb_ray.report",
        "report.html",
        **values,
        design=study.design,
        status=study.status,
        software=study.software[-1] if study.software else None,
        notices=summary.notices(study),
        findings=summary.findings(study),
        first_figures=[] if measure else list(_mean_gaps(study, looks, show)),
        by_measure=[for_people(tables[name]) for name in ("measure_ranks", "measure_pairs") if name in tables],
        budget=budget_sentence(study),
        level=analysis.level.words,
        basis=study.basis.words,
        journal_headings=journal.HEADINGS,
        fronts=fronts.section(study, looks, show),
        control=summary.control_sentences(study),
        optima=for_people(tables["optima"].drop(columns="credit"), 100),
        credits=list(tables["optima"]["credit"].dropna().unique()),
        key=for_people(study.algorithms[["id", "algorithm"]]) if set(short) != set(short.values()) else None,
        failures=for_people(study.failures.drop(columns=["traceback", "output"]), 100),
        has_output=len(study.output) > 0,
        instances=for_people(study.instances[["instance", "problem", "tasks", "cycle_time", "stations"]], 100),
        algorithms=for_people(study.algorithms[["id", "algorithm", "method", "version"]].assign(settings=settings)),
        files=[f"{name}.csv" for name in ("runs", "details", *tables)],
    )


def _mean_gaps(study: Contents, looks: Looks, show: across.Show) -> Iterator[Shown]:
    if figures.can_draw(looks):
        for problem, points in study.tables["gap_curve"].groupby("problem"):
            count = points["instances"].iloc[0]
            caption = f"{problem}: the mean gap to the best known value, over {count:,} instance{'s' * int(count > 1)}."
            yield show(f"{problem}-mean-gap", figures.mean_gaps(points, looks), caption)


def _figures(study: Contents, frames: Frames, instance: Any, looks: Looks, show: across.Show) -> Iterator[Shown]:
    stem = f"{instance.Index + 1}-{study.file_stems[instance.instance]}"
    for each in study.analysis.compared:
        is_level = each.is_constant and each.criterion in ("stations", "operators")
        if each.instance != instance.instance or is_level or not each.present:
            continue
        label, rows = words(each.criterion), pd.DataFrame(each.intervals())
        caption = f"The {label}: means, with pooled 95% intervals."
        yield show(f"{stem}-{each.criterion}", figures.intervals(rows, label, looks), caption)
        if each.criterion not in ("iuc", "feasible"):
            values = {name: sample[~np.isnan(sample)] for name, sample in each.samples.items() if name in each.present}
            caption = f"The {label} of single runs. Whiskers reach 1.5 times the box."
            yield show(f"{stem}-{each.criterion}-boxes", figures.boxes(values, label, looks), caption)
    axis, groups = convergence_curves(frames, study.analysis.fairness.runs, instance.instance)
    for objective, curves in groups.items():
        name, caption = f"{stem}-convergence", "Convergence."
        if objective not in ("equation7", "cycle-time"):
            name += f"-objective-{re.sub(r'[^a-z0-9]+', '-', objective)}"
            caption = f"Convergence, objective {objective}."
        yield show(name, figures.convergence(curves, axis, looks), caption)
    if "trace" in study.tables and len(
        own := study.tables["trace"][study.tables["trace"]["instance"] == instance.instance]
    ):
        caption = f"What the swarms did: means over {own['runs'].max()} runs."
        yield show(f"{stem}-trace", figures.traces(own, looks), caption)


def _section(study: Contents, frames: Frames, instance: Any, looks: Looks, show: across.Show) -> dict[str, Any]:
    def own(table: str) -> pd.DataFrame:
        frame = study.tables.get(table, pd.DataFrame(columns=["instance"]))
        return frame[frame["instance"] == instance.instance].drop(columns="instance")

    gaps = own("gaps").drop(columns=["problem", "tasks", "ranked_by", "worst", "best_gap", "seconds_to_best"])
    return {
        "instance": instance,
        "verdicts": own("anova").to_dict("records"),
        "stations": summary.constant_stations(study, instance.instance),
        "figures": list(_figures(study, frames, instance, looks, show)) if figures.can_draw(looks) else [],
        **{name: for_people(own(name)) for name in ("summary", "pairwise", "normality", "intervals", "leaders")},
        "gaps": for_people(gaps.iloc[:0] if study.design.get("measure") else gaps.dropna(subset="hit_rate")),
        "bases": for_people(own("bases").drop(columns=["problem", "instances"]).replace("", None)),
        "at_budgets": for_people(own("at_budgets")),
        "optimum": summary.optimum_sentence(study, instance.instance),
        "effects": for_people(own("effects").drop(columns="grid", errors="ignore")),
    }
