"""The part of the report that spans instances."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from alb_ext.toolkit import printable, styled
from alb_ray.report.figures import can_draw
from alb_ray.report.look import COLUMN, TWO_COLUMNS, Looks, Shown, add_legend, line_style, log_x, new_figure
from alb_ray.report.tables import for_people
from alb_ray.stats.criteria import GOALS

Show = Callable[[str, Figure, str], Shown]
_MOST_GROUPS = 60
_RANKS = (
    "Mean ranks, with the best on the left. A bar joins, at its dots, algorithms that were tested against each other "
    "and not told apart."
)


def of_comparison(table: pd.DataFrame, problem: object, number: object) -> pd.DataFrame:
    own = table[(table["problem"] == problem) & (table["comparison"] == number)]
    return own.drop(columns=["problem", "comparison"])


def sections(
    tables: dict[str, pd.DataFrame], looks: Looks, show: Show, control: str | None, seconds_words: str
) -> list[dict[str, Any]]:
    found = []
    if "friedman" in tables:
        for test in tables["friedman"].to_dict("records"):
            problem, number = test["problem"], test["comparison"]
            ranks, pairs, sizes, times, basis = (
                of_comparison(tables[name], problem, number)
                for name in ("ranks", "rank_pairs", "by_size", "run_times", "bases")
            )
            known = tables["optima"][tables["optima"]["problem"] == problem]
            stem = problem if number == 1 else f"{problem}-comparison-{number}"
            drawn = []
            if can_draw(looks) and len(pairs):
                tested = f" Only the pairs with {control} were tested." if control in set(ranks["algorithm"]) else ""
                if untestable := int((~pairs["testable"]).sum()):
                    tested += f" For {untestable} of the {len(pairs)} pairs, the instances are too few for a test."
                drawn.append(
                    show(f"{stem}-critical-difference", rank_diagram(ranks, pairs, looks, control), _RANKS + tested)
                )
            if can_draw(looks) and len(times):
                caption = f"The share of runs that had reached the best known value. {seconds_words}".strip()
                drawn.append(show(f"{stem}-run-times", run_times(times, looks), caption))
            found.append(
                {
                    "problem": problem,
                    "basis": basis.iloc[0].to_dict(),
                    "measure": GOALS[problem],
                    "verdict": test["verdict"],
                    "figures": drawn,
                    "known": len(known),
                    "proven": int(known["proven"].sum()),
                    "ranks": for_people(ranks),
                    "pairs": for_people(pairs),
                    "gap": for_people(_wide(sizes, "gap")),
                    "hit_rate": for_people(_wide(sizes, "hit_rate")),
                }
            )
    return found


def _wide(sizes: pd.DataFrame, column: str) -> pd.DataFrame:
    counts = sizes.groupby("size")["instances"].max()
    wide = sizes.dropna(subset=column).pivot_table(column, "algorithm", "size", sort=False)
    return wide.rename(columns=lambda size: f"{size} tasks ({counts[size]})").reset_index()


def groups_not_told_apart(names: list[str], pairs: pd.DataFrame) -> list[list[str]]:
    """Groups in which every pair was tested and is not significant, which between them hold every such pair."""
    level = set(map(frozenset, pairs[pairs["testable"] & ~pairs["significant"]][["first", "second"]].to_numpy()))

    def groups() -> Iterator[list[str]]:
        left = set(level)
        for group in ([one, other] for at, one in enumerate(names) for other in names[at + 1 :]):
            if frozenset(group) in left:
                for name in names:
                    if all(frozenset((name, member)) in level for member in group):
                        group.append(name)
                left -= {frozenset((one, other)) for one in group for other in group}
                yield sorted(group, key=names.index)

    return list(groups())


@styled()
def rank_diagram(ranks: pd.DataFrame, pairs: pd.DataFrame, looks: Looks, control: str | None) -> Figure:
    """Demšar's diagram, with the bars of Wilcoxon's tests in place of Nemenyi's critical difference.

    With a control, each other algorithm's label says how it stands to that, since no other pair was tested.
    """
    rank_of = dict(zip(ranks["algorithm"], ranks["mean_rank"], strict=True))
    groups, count = groups_not_told_apart(list(rank_of), pairs), len(rank_of)
    standing = {}
    if control in rank_of:
        for name, better, is_testable in pairs[["second", "better", "testable"]].to_numpy():
            untold = ", not told apart" if is_testable else ", not testable"
            standing[name] = {control: ", worse than the control", name: ", better than the control"}.get(
                better, untold
            )
        standing[control] = ", the control"
    step = 0.5 * min(1, _MOST_GROUPS / max(len(groups), 1))
    half, start = (count + 1) // 2, 0.9 + step * len(groups)
    figure, axes = new_figure(
        COLUMN if count <= 3 and not standing and max(map(len, rank_of)) < 9 else TWO_COLUMNS,
        0.55 + 0.2 * (start + half),
    )
    for at, (name, value) in enumerate(rank_of.items()):
        is_left = at < half
        y, x = start + (at if is_left else count - 1 - at), 1 - 0.02 * count if is_left else 1.02 * count
        axes.plot([value, value, x], [0, y, y], color="#566070", linewidth=0.8, clip_on=False)
        label = f" {printable(looks[name][1], 32)} ({value:.2f}){standing.get(name, '')} "
        axes.text(x, y, label, ha="right" if is_left else "left", va="center", size=8)
    for at, group in enumerate(groups):
        axes.plot(
            [rank_of[name] for name in group],
            [0.5 + step * at] * len(group),
            "ko-",
            linewidth=2,
            markersize=4,
            clip_on=False,
        )
    axes.set(
        xlim=(1, count),
        ylim=(start + half - 0.5, 0),
        yticks=[],
        xticks=range(1, count + 1, 1 + count // 20),
        xlabel="Mean rank",
    )
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    return figure


@styled()
def run_times(times: pd.DataFrame, looks: Looks) -> Figure:
    parts = list(times.groupby("measure"))
    figure = Figure(figsize=(TWO_COLUMNS if len(parts) > 1 else COLUMN, 2.5))
    for axes, (measure, part) in zip(figure.subplots(1, len(parts), sharey=True, squeeze=False)[0], parts, strict=True):
        for name, rows in part.groupby("algorithm", sort=False):
            place, label = looks[str(name)]
            axes.plot(rows["spent"], rows["reached"], label=" " + label, **line_style(place))
        axes.set(xlabel=str(measure).capitalize(), ylim=(0, 101))
        axes.tick_params(labelsize=8)
        log_x(axes)
        axes.grid()
    figure.axes[0].set(ylabel="Runs at the best known (%)")
    add_legend(figure, figure.axes[-1])
    return figure
