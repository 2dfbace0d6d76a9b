"""The figures of one instance."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure

from alb_ext.toolkit import colour, printable, styled
from alb_ray.report.curves import Curve, mean_at
from alb_ray.report.look import COLUMN, TWO_COLUMNS, Looks, add_legend, line_style, log_x, new_figure

MOST_ALGORITHMS = 40  # in one figure
_MOST_IN_A_COLUMN = 10
_MOST_PANELS = 12
_MOST_OUTLIERS = 100  # of one box
_NOT_TRACED = ["instance", "algorithm", "iteration", "runs", "evaluations", "stations"]


def can_draw(looks: Looks) -> bool:
    return len(looks) <= MOST_ALGORITHMS


def _by_algorithm(names: Sequence[str], looks: Looks, label: str) -> tuple[Figure, Axes]:
    figure, axes = new_figure(COLUMN if len(names) <= _MOST_IN_A_COLUMN else TWO_COLUMNS, 2.4)
    labels = [looks[name][1] for name in names]
    is_slanted = max(map(len, labels)) * len(names) > 10 * figure.get_figwidth()
    axes.set_xticks(range(len(names)), labels, rotation=40 * is_slanted, ha="right" if is_slanted else "center")
    axes.set(xlim=(-0.6, len(names) - 0.4), ylabel=label[0].upper() + label[1:])
    axes.grid(axis="y")
    return figure, axes


@styled()
def intervals(rows: pd.DataFrame, label: str, looks: Looks) -> Figure:
    """The paper's figures 1 to 6: each algorithm's mean, with its pooled 95% interval."""
    figure, axes = _by_algorithm(list(rows["algorithm"]), looks, label)
    places, colours = np.arange(len(rows)), [colour(looks[name][0]) for name in rows["algorithm"]]
    axes.vlines(places, rows["low"], rows["high"], colors=colours)
    for end in ("low", "high"):
        axes.scatter(places, rows[end], s=64, c=colours, marker="_", linewidths=1)
    axes.scatter(places, rows["mean"], s=12, c=colours)
    return figure


@styled()
def boxes(samples: Mapping[str, np.ndarray], label: str, looks: Looks) -> Figure:
    figure, axes = _by_algorithm(list(samples), looks, label)
    # Matplotlib's own box plot reads all of its settings, and that loads pyplot and a window toolkit.
    for place, box in enumerate(boxplot_stats(list(samples.values()))):
        left, right = place - 0.275, place + 0.275
        axes.plot([left, right, right, left, left], [box[side] for side in ("q1", "q1", "q3", "q3", "q1")], "k", lw=1)
        axes.plot([left, right], [box["med"]] * 2, "k", linewidth=1.6, solid_capstyle="butt")
        for edge, end in (("q1", "whislo"), ("q3", "whishi")):
            axes.plot([place, place], [box[edge], box[end]], "k", linewidth=1, marker="_", markevery=[1])
        outliers = np.unique(box["fliers"])  # more marks than the most would lie on each other
        outliers = outliers[np.linspace(0, len(outliers) - 1, min(len(outliers), _MOST_OUTLIERS), dtype=int)]
        axes.plot([place] * len(outliers), outliers, "k.", markersize=2)
    return figure


@styled()
def convergence(curves: Mapping[str, Sequence[Curve]], label: str, looks: Looks) -> Figure:
    """A mean starts once every run has a value."""
    figure, axes = new_figure(COLUMN if len(curves) <= _MOST_IN_A_COLUMN else TWO_COLUMNS, 2.3)
    for name, runs in curves.items():
        first, last = max(1, *(run.steps[0, 0] for run in runs)), max(run.length for run in runs)
        at = np.unique(np.geomspace(first, max(last, first), 150).clip(first))
        mean = mean_at(at, (run.steps for run in runs))
        style = line_style(looks[name][0])
        if len(at) == 1:
            style["markevery"] = None
        axes.plot(at, mean, label=" " + looks[name][1], **style)
    axes.set(xlabel=label, ylabel="Mean best fitness")
    if max(run.length for runs in curves.values() for run in runs) > 20:
        log_x(axes)
    axes.grid()
    add_legend(figure, axes)
    return figure


@styled()
def mean_gaps(points: pd.DataFrame, looks: Looks) -> Figure:
    figure, axes = new_figure(COLUMN * 1.4 if len(looks) <= _MOST_IN_A_COLUMN else TWO_COLUMNS, 2.6)
    for name, own in points.groupby("algorithm", sort=False):
        place, label = looks[str(name)]
        style = line_style(place)
        if len(own) == 1:
            style["markevery"] = None
        axes.plot(own["evaluations"], own["gap"], label=" " + label, **style)
    axes.set(xlabel="Evaluations", ylabel="Mean gap (%)")
    log_x(axes)
    axes.grid()
    add_legend(figure, axes)
    return figure


@styled()
def traces(means: pd.DataFrame, looks: Looks) -> Figure:
    """A panel for each column of the trace, against the evaluations."""
    columns = means.drop(columns=_NOT_TRACED, errors="ignore").dropna(axis="columns", how="all").columns[:_MOST_PANELS]
    rows = -(-len(columns) // 3)
    figure = Figure(figsize=(TWO_COLUMNS, 1.9 * rows))
    for at, column in enumerate(columns, 1):
        axes = figure.add_subplot(rows, 3, at)
        for name, own in means.groupby("algorithm", sort=False):
            place, label = looks[str(name)]
            if own[column].notna().any():
                axes.plot(own["evaluations"], own[column], label=" " + label, **line_style(place))
        axes.set(xlabel="Evaluations", ylabel=printable(column.replace("_", " ").capitalize(), 30))
        axes.tick_params(labelsize=8)
        axes.grid()
    add_legend(figure, figure.axes[0])
    return figure
