"""Gathers what report.html shows."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from alb_ext.toolkit import printable, render, to_svg
from alb_ray.report import across, figures
from alb_ray.report.contents import Contents
from alb_ray.report.summary import (
    COMPARED_INSTANCES,
    DETAILED_INSTANCES,
    budget_sentence,
    constant_stations,
    notices,
    optimum_sentence,
)
from alb_ray.report.tables import for_people
from alb_ray.stats.criteria import words
from alb_ray.stats.verdict import short_names
from alb_ray.store import frames
from alb_ray.store.reader import reading

KeepFigure = Callable[[str, Figure], None]


def page(study: Contents, keep: KeepFigure) -> str:
    """`keep` is handed each figure, with a name for its file."""

    def show(name: str, figure: Figure) -> str:
        keep(name, figure)
        figure.set_layout_engine("none")  # the layout that was just found is slow to find again
        return to_svg(figure)

    short = short_names(study.algorithms)
    looks = {name: (at, printable(label)) for at, (name, label) in enumerate(short.items())}
    detailed = len(study.instances) <= DETAILED_INSTANCES
    labels = dict(zip(study.instances["instance"], study.instances["label"], strict=True))
    anova = study.tables["anova"].drop(
        columns=["verdict", "assumptions", "equal_variances", "normal", "significant", "statistic"]
    )
    settings = [", ".join(f"{k}={v}" for k, v in row.items() if v is not None) for row in study.algorithms["settings"]]
    return render(
        "alb_ray.report",
        "report.html",
        design=study.design,
        status=study.status,
        software=study.software[-1],
        notices=notices(study),
        budget=budget_sentence(study),
        anova=for_people(anova.assign(instance=anova["instance"].map(labels))) if detailed else None,
        sections=[_section(study, row, looks, show) for row in study.instances.itertuples()] if detailed else [],
        across=across.sections(study.tables, looks, show) if len(study.instances) >= COMPARED_INSTANCES else [],
        optima=for_people(study.tables["optima"].drop(columns="contradiction"), 100),
        key=for_people(study.algorithms[["id", "algorithm"]]) if set(short) != set(short.values()) else None,
        failures=for_people(study.failures, 100),
        instances=for_people(study.instances[["instance", "problem", "tasks", "cycle_time", "stations"]], 100),
        algorithms=for_people(study.algorithms[["id", "algorithm", "method", "version"]].assign(settings=settings)),
        files=[f"{name}.csv" for name in ("runs", "details", *study.tables)],
    )


def _section(
    study: Contents, instance: Any, looks: figures.Looks, show: Callable[[str, Figure], str]
) -> dict[str, Any]:
    def own(table: str) -> pd.DataFrame:
        frame = study.tables.get(table, pd.DataFrame(columns=["instance"]))
        return frame[frame["instance"] == instance.instance].drop(columns="instance")

    label, stem = printable(instance.label, 22), f"{instance.Index + 1}-{instance.instance}"
    drawn = []
    if figures.can_draw(looks):
        for criterion, rows in own("intervals").groupby("criterion", sort=False):
            figure = figures.intervals(rows, f"{label}: {words(str(criterion))}", looks)
            drawn.append(show(f"{stem}-{criterion}", figure))
        with reading(study.folder) as connection:
            curves = {
                name: runs for name in looks if (runs := list(frames.curves(connection, instance.instance, name)))
            }
        for objective, names in _by_objective(study, list(curves)).items():
            figure = figures.convergence(
                {name: curves[name] for name in names}, f"{label}: convergence{objective}", looks
            )
            drawn.append(show(f"{stem}-convergence{objective}", figure))
    return {
        "instance": instance,
        "verdicts": own("anova").to_dict("records"),
        "stations": constant_stations(study, instance.instance),
        "figures": drawn,
        **{name: for_people(own(name)) for name in ("summary", "pairwise", "normality", "intervals", "leaders")},
        "gaps": for_people(own("gaps").drop(columns=["problem", "tasks"]).dropna(subset="hit_rate")),
        "optimum": optimum_sentence(study, instance.instance),
        "effects": for_people(own("effects").drop(columns="grid", errors="ignore")),
    }


def _by_objective(study: Contents, names: list[str]) -> dict[str, list[str]]:
    """Fitness values share an axis only where they measure the same thing."""
    settings = dict(zip(study.algorithms["algorithm"], study.algorithms["settings"], strict=True))
    groups: dict[str, list[str]] = {}
    for name in names:
        objective = settings[name].get("objective", "equation7")
        groups.setdefault("" if objective == "equation7" else f", objective {objective}", []).append(name)
    return groups
