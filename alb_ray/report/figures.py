"""The figures of one instance."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from alb_ext.toolkit import COLOURS, colour, styled

MOST_ALGORITHMS = 40  # in one figure
Looks = Mapping[str, tuple[int, str]]  # an algorithm's place in the design, and its short label


def can_draw(looks: Looks) -> bool:
    return len(looks) <= MOST_ALGORITHMS


def line_style(place: int) -> dict[str, Any]:
    return {"color": colour(place), "linestyle": ("-", "--", ":", "-.")[place // len(COLOURS) % 4]}


@styled()
def intervals(rows: pd.DataFrame, title: str, looks: Looks) -> Figure:
    """The paper's figures 1 to 6: each algorithm's mean, with its pooled 95% interval."""
    figure = Figure(figsize=(3.45 if len(rows) <= 4 else min(10.5, 1.2 + 0.5 * len(rows)), 2.7))
    axes = figure.subplots()
    for x, (name, mean, high) in enumerate(zip(rows["algorithm"], rows["mean"], rows["high"], strict=True)):
        axes.errorbar(x, mean, high - mean, fmt="o", capsize=5, markersize=4, color=colour(looks[name][0]))
    labels = [looks[name][1] for name in rows["algorithm"]]
    slanted = max(map(len, labels)) > (10 if len(rows) <= 4 else 6)
    axes.set_xticks(range(len(rows)), labels, rotation=30 if slanted else 0, ha="right" if slanted else "center")
    axes.set(title=title, xlim=(-0.6, len(rows) - 0.4), ylabel="Mean and pooled 95% interval")
    axes.grid(axis="y")
    return figure


@styled()
def convergence(curves: Mapping[str, Sequence[tuple[np.ndarray, int]]], title: str, looks: Looks) -> Figure:
    figure = Figure(figsize=(7.2, 3.2))
    axes = figure.subplots()
    longest = max(length for runs in curves.values() for _, length in runs)
    for name, runs in curves.items():
        at = np.unique(np.geomspace(1, max(length for _, length in runs), 150).round())
        mean = np.mean([steps[np.searchsorted(steps[:, 0], at, "right") - 1, 1] for steps, _ in runs], axis=0)
        place, label = looks[name]
        axes.plot(at, mean, label=" " + label, marker="o" if len(at) == 1 else "", **line_style(place))
    axes.set(title=title, xlabel="Iteration", ylabel="Mean best fitness", xscale="log" if longest > 20 else "linear")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.grid()
    figure.legend(loc="outside right upper", ncols=1 + len(curves) // 14)
    return figure
