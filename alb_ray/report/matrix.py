"""The table that papers print: an instance to a row, an algorithm to a column, and mean ± SD in each cell."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from alb_ext.toolkit import printable
from alb_ray.report.contents import Contents
from alb_ray.report.tables import decimals_for
from alb_ray.stats.criteria import HIGHER_IS_BETTER, words


class Entry(NamedTuple):
    text: str
    is_best: bool = False
    is_behind: bool = False


class Matrix(NamedTuple):
    criterion: str
    caption: str
    algorithms: list[str]
    rows: list[tuple[str, list[Entry]]]


def matrices(study: Contents) -> Iterator[Matrix]:
    names, pairs = list(study.algorithms["algorithm"]), study.tables["pairwise"].dropna(subset="better")
    beaten = {
        (row.instance, row.criterion, row.better, row.second if row.better == row.first else row.first)
        for row in pairs.itertuples()
    }
    labels = dict(zip(study.instances["instance"], study.instances["label"], strict=True))
    for criterion, part in study.tables["summary"].groupby("criterion", sort=False):
        places, rows = decimals_for(pd.concat([part["mean"], part["sd"]])), []
        for instance, cells in part.groupby("instance", sort=False):
            best = cells["mean"].max() if criterion in HIGHER_IS_BETTER else cells["mean"].min()
            leaders = set(cells["algorithm"][(cells["mean"] - best).abs() <= 1e-12 * abs(best)])
            entries = {
                name: Entry(
                    f"{mean:.{places}f}" + ("" if pd.isna(sd) else f" ± {sd:.{places}f}"),
                    name in leaders,
                    any((instance, criterion, leader, name) in beaten for leader in leaders),
                )
                for name, mean, sd in zip(cells["algorithm"], cells["mean"], cells["sd"], strict=True)
            }
            rows.append((printable(labels[instance]), [entries.get(name, Entry("–")) for name in names]))
        caption = _caption(str(criterion))
        if control := study.design.get("control"):
            caption += f" Only the pairs with {control} were tested."
        yield Matrix(str(criterion), caption, list(map(printable, names)), rows)


def _caption(criterion: str) -> str:
    best, behind = ("earliest", "later") if criterion == "iuc" else ("best", "worse")
    return (
        f"Mean ± standard deviation of the {words(criterion)}. The {best} mean is in bold; † marks those that are "
        f"significantly {behind} than it, at the 5% level with Holm's correction."
    )
