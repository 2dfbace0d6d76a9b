"""The part of the report that spans instances."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from alb_ext.toolkit import colour, printable, styled
from alb_ray.report.figures import Looks, can_draw, line_style
from alb_ray.report.tables import for_people
from alb_ray.stats.criteria import GOALS


def sections(tables: dict[str, pd.DataFrame], looks: Looks, show: Callable[[str, Figure], str]) -> list[dict[str, Any]]:
    found = []
    for test in tables["friedman"].to_dict("records") if "friedman" in tables else []:
        problem = test["problem"]
        ranks, pairs, sizes, times, known = (
            tables[name][tables[name]["problem"] == problem].drop(columns="problem")
            for name in ("ranks", "rank_pairs", "by_size", "run_times", "optima")
        )
        drawn = []
        if can_draw(looks) and test["critical_difference"] > 0:
            drawn.append(
                show(f"{problem}-critical-difference", critical_difference(ranks, test["critical_difference"], looks))
            )
        if can_draw(looks) and len(times):
            drawn.append(show(f"{problem}-run-times", run_times(times, looks)))
        found.append(
            {
                "problem": problem, "measure": GOALS[problem], "verdict": test["verdict"], "figures": drawn,
                "known": len(known), "proven": int(known["proven"].sum()), "ranks": for_people(ranks),
                "pairs": for_people(pairs), "gap": for_people(_wide(sizes, "gap")),
                "hit_rate": for_people(_wide(sizes, "hit_rate")),
            }
        )  # fmt: skip
    return found


def _wide(sizes: pd.DataFrame, column: str) -> pd.DataFrame:
    counts = sizes.groupby("size")["instances"].max()
    wide = sizes.dropna(subset=column).pivot_table(column, "algorithm", "size", sort=False)
    return wide.rename(columns=lambda size: f"{size} tasks ({counts[size]})").reset_index()


@styled()
def critical_difference(ranks: pd.DataFrame, difference: float, looks: Looks) -> Figure:
    """Demšar's diagram: a bar joins algorithms whose mean ranks are within Nemenyi's critical difference."""
    names, values, count = list(ranks["algorithm"]), list(ranks["mean_rank"]), len(ranks)
    reach = [max(last for last in range(count) if values[last] - value <= difference) for value in values]
    groups = [
        (first, last) for first, last in enumerate(reach) if last > first and (not first or last > reach[first - 1])
    ]
    half, start = (count + 1) // 2, 0.9 + 0.45 * len(groups)
    figure = Figure(figsize=(9, 1.1 + 0.24 * (start + half)))
    axes = figure.subplots()
    for at, (name, value) in enumerate(zip(names, values, strict=True)):
        left = at < half
        y, x = start + (at if left else count - 1 - at), 0.85 if left else count + 0.15
        axes.plot([value, value, x], [0, y, y], color=colour(looks[name][0]), clip_on=False)
        axes.text(
            x + (-0.01 if left else 0.01) * count,
            y,
            f"{printable(name, 48)} ({value:.2f})",
            ha="right" if left else "left",
            va="center",
        )
    for at, (first, last) in enumerate(groups):
        axes.plot([values[first] - 0.03, values[last] + 0.03], [0.5 + 0.45 * at] * 2, color="black", linewidth=3)
    axes.set(xlim=(1, count), ylim=(start + half - 0.5, 0), yticks=[], xticks=range(1, count + 1, 1 + count // 20))
    axes.set_title(
        f"Mean rank, best on the left. Bars join those within the critical difference, {difference:.2f}", loc="center"
    )
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    return figure


@styled()
def run_times(times: pd.DataFrame, looks: Looks) -> Figure:
    figure = Figure(figsize=(10.4, 3.5))
    parts = list(times.groupby("measure"))
    for axes, (measure, part) in zip(figure.subplots(1, len(parts), sharey=True, squeeze=False)[0], parts, strict=True):
        for name, rows in part.groupby("algorithm", sort=False):
            place, label = looks[str(name)]
            axes.plot(rows["spent"], rows["reached"], label=" " + label, **line_style(place))
        axes.set(xscale="log", xlabel=str(measure).capitalize(), ylim=(0, 101))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        axes.grid()
    figure.axes[0].set(title="Run-time distributions", ylabel="Runs at the best known (%)")
    figure.legend(*figure.axes[-1].get_legend_handles_labels(), loc="outside right upper", ncols=1 + len(looks) // 15)
    return figure
