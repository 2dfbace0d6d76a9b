"""The Yamazumi chart, the trade-off curve and the convergence curve."""

import math
import textwrap
import unicodedata
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from alb_ext.base.text import printable
from alb_ext.model.arrangement import Arrangement
from alb_ext.model.line import Line
from alb_ext.model.result import TradeOff
from alb_ext.output.facts import with_unit
from alb_ext.output.style import colour, styled

WIDTH = 10.0  # inches
_STATIONS_A_ROW = 25
_MOST_LABELLED = 2000  # tasks; beyond this, a single strip without labels
_RED = "#b3261e"


def tint(number: int, strength: float = 0.42) -> tuple[float, ...]:
    """A station's colour, light enough for black text."""
    return tuple(1 - strength * (1 - part) for part in to_rgb(colour(number)))


def letters_in(text: str, characters: float) -> int:
    """How many of its letters fit in a width. Korean and Chinese letters are twice as wide as others."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return max(int(characters / (1 + wide / max(len(text), 1))), 2)


def fitted(text: str, characters: float, lines: int) -> str:
    """Wrapped and cut to a box."""
    text = printable(text, 200)
    columns = letters_in(text, characters)
    wrapped = textwrap.wrap(text, columns)
    if len(wrapped) > lines:
        wrapped = [*wrapped[: lines - 1], printable(" ".join(wrapped[lines - 1 :]) + "  ", columns).rstrip()]
    return "\n".join(wrapped)


@styled()
def yamazumi(
    line: Line, arrangement: Arrangement, cycle: float, title: str = "", figure: Figure | None = None
) -> Figure:
    """Each station's tasks, stacked, under the cycle time. A long line is folded into rows."""
    count, labelled = len(arrangement.stations), len(line) <= _MOST_LABELLED
    rows = math.ceil(count / _STATIONS_A_ROW) if labelled and count <= 600 else 1
    per_row = math.ceil(count / rows)
    row_height = 4.3 if rows == 1 else 2.6
    figure = figure or Figure()
    figure.set_layout_engine("none")  # margins are set here, since solving for them is slow with many rows
    figure.set_size_inches(WIDTH, rows * row_height + 0.45)
    top = max(cycle, *arrangement.loads(line)) * 1.1 or 1
    height = figure.get_figheight()
    for row in range(rows):
        axes = figure.add_axes(
            (0.075, ((rows - 1 - row) * row_height + 0.5) / height, 0.83, (row_height - 0.55) / height)
        )
        chosen = range(row * per_row, min((row + 1) * per_row, count))
        _stacks(
            axes, line, arrangement, chosen, cycle, labelled and per_row <= _STATIONS_A_ROW, (per_row, top, row_height)
        )
        axes.axhline(cycle, color=_RED, linestyle="--", linewidth=1.2)
        label = f" Cycle time\n {with_unit(cycle, line.time_unit)}"
        axes.text(1, cycle, label, transform=axes.get_yaxis_transform(), color=_RED, va="center", fontsize=8.5)
        axes.set(
            xlim=(chosen[0] - 0.55, chosen[0] + per_row - 0.45),
            ylim=(0, top),
            xlabel="Station" if row == rows - 1 else "",
        )
        axes.set(
            ylabel=f"Time ({line.time_unit})" if line.time_unit else "Time", title="" if row else printable(title, 110)
        )
    return figure


def _stacks(
    axes: Axes, line: Line, arrangement: Arrangement, chosen: range, cycle: float, labelled: bool,
    scale: tuple[int, float, float],
) -> None:  # fmt: skip
    per_row, top, row_height = scale
    size = 8.5 if per_row <= 10 else 7
    characters = 0.83 * WIDTH * 72 * 0.84 / per_row / (0.6 * size)
    boxes, colours, times = [], [], line.times
    for x in chosen:
        low = 0.0
        for at, task in enumerate(arrangement.stations[x]):
            high = low + times[task]
            boxes.append([(x - 0.43, low), (x + 0.43, low), (x + 0.43, high), (x - 0.43, high)])
            colours.append(tint(x, 0.3 if at % 2 else 0.48))
            lines = int(times[task] / top * (row_height - 0.55) * 72 / (1.2 * size))
            if labelled and lines:
                name = f"{task} {line.descriptions.get(task, '')}" if characters >= 11 else task
                text = fitted(name, characters, min(lines, 3))
                if lines > text.count("\n") + 1 and characters >= 11:
                    text += f"\n({with_unit(float(f'{times[task]:.4g}'), line.time_unit)})"
                axes.text(x, (low + high) / 2, text, ha="center", va="center", fontsize=size)
            low = high
        if labelled:
            ink = _RED if low > cycle * (1 + 1e-12) else "black"
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
            total = with_unit(float(f"{low:.4g}"), "")
            axes.text(x, low + top / 80, total, ha="center", va="bottom", size=size, weight="bold", color=ink, bbox=box)
    axes.add_collection(
        PolyCollection(boxes, facecolors=colours, edgecolors="white" if labelled else "none", linewidths=0.8)
    )
    ticks = chosen[:: math.ceil(len(chosen) / _STATIONS_A_ROW)]
    axes.set_xticks(ticks, [fitted(arrangement.labels[x], max(characters, 5), 1) for x in ticks])


@styled()
def trade_off(rows: Sequence[TradeOff], chosen: int, unit: str, figure: Figure | None = None) -> Figure:
    figure = figure or Figure()
    figure.set_size_inches(WIDTH, 3.3)
    stations = [row.stations for row in rows]
    curves = {
        f"Cycle time ({unit})" if unit else "Cycle time": [row.cycle_time for row in rows],
        "Efficiency (%)": [100 * row.efficiency for row in rows],
    }
    for axes, (label, values) in zip(figure.subplots(1, 2), curves.items(), strict=True):
        axes.plot(stations, values, color=colour(0), zorder=1)
        for proven, name in ((True, "proven"), (False, "best found")):
            if points := [
                (row.stations, value) for row, value in zip(rows, values, strict=True) if row.optimal == proven
            ]:
                axes.plot(
                    *zip(*points, strict=True),
                    "o",
                    color=colour(0),
                    markerfacecolor=None if proven else "white",
                    markersize=5,
                    label=name,
                )
        best = values[stations.index(chosen)]
        axes.plot(chosen, best, "o", markersize=12, markerfacecolor="none", color=_RED, label="most efficient")
        axes.set(xlabel="Stations", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid()
    figure.axes[0].legend()
    return figure


@styled()
def convergence(curve: NDArray[np.float64], figure: Figure | None = None) -> Figure:
    figure = figure or Figure()
    figure.set_size_inches(7, 3.3)
    axes = figure.subplots()
    axes.step(np.arange(1, len(curve) + 1), curve, where="post", color=colour(0))
    axes.set(xlabel="Iteration", ylabel="Best fitness")
    axes.grid()
    return figure
