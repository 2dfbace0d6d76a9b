"""A U-line from above: the outward leg, the turn, the return leg, and the stations between them."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Rectangle

from alb_ext.model.line import Line
from alb_ext.model.stations import StationSummary
from alb_ext.output.facts import counted, task_name
from alb_ext.output.lettering import fitted
from alb_ext.output.style import INK, WIDTH, styled, tint

MOST_STATIONS = 120
_STATIONS_A_ROW = 12
_MOST_LINES = 7  # of a leg's box
_LINE = 0.135  # inches


def rows_of(stations: Sequence[StationSummary]) -> list[range]:
    size = math.ceil(len(stations) / math.ceil(len(stations) / _STATIONS_A_ROW))
    return [range(first, min(first + size, len(stations))) for first in range(0, len(stations), size)]


@styled()
def u_plan(
    line: Line, stations: Sequence[StationSummary], figure: Figure | None = None, rows: Sequence[range] = ()
) -> Figure:
    """A long line is folded into rows, and turns in the last."""
    slots, rows = len(rows_of(stations)[0]), rows or rows_of(stations)
    step = min((WIDTH - 1.3) / slots, 2.2)
    longest = max(len(leg) for station in stations for leg in (station.outward, station.back))
    box = _LINE * min(max(longest, 2), _MOST_LINES) + 0.1
    row_height = 2 * box + 1.15
    figure = figure or Figure()
    figure.set_layout_engine("none")
    figure.set_size_inches(WIDTH, row_height * len(rows))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(row_height * len(rows), 0))
    axes.set_axis_off()
    for at, row in enumerate(rows):
        middle = (at + 0.5) * row_height
        _conveyor(axes, 0.8 + step * len(row), middle, box + 0.42, row[0] == 0, row[-1] == len(stations) - 1)
        for number in row:
            station, left = stations[number], 0.8 + step * (number - row[0])
            frame = (left + 0.04, middle - box - 0.27), step - 0.08, 2 * box + 0.54
            axes.add_patch(FancyBboxPatch(*frame, boxstyle="round,pad=0,rounding_size=0.06", fc="none", ec="#c3cad4"))
            name = fitted(f"Station {station.label}" if step > 0.9 else station.label, step * 14, 1)
            staff = f"\n{counted(station.operators, 'operator')}" if station.operators > 1 else ""
            axes.text(left + step / 2, middle, name + staff, ha="center", va="center", size=8, weight="bold")
            for tasks, top in ((station.outward, middle - box - 0.22), (station.back, middle + 0.22)):
                if tasks:
                    axes.add_patch(Rectangle((left + 0.09, top), step - 0.18, box, fc=tint(number)))
                    axes.text(
                        left + step / 2, top + box / 2, _listed(line, tasks, step), ha="center", va="center", size=7.5
                    )
    return figure


def _listed(line: Line, tasks: Sequence[str], inches: float) -> str:
    characters = (inches - 0.2) * 16
    if len(tasks) > _MOST_LINES or characters < 11:
        return fitted(", ".join(tasks), characters, min(max(len(tasks), 2), _MOST_LINES))
    return "\n".join(fitted(task_name(line, task), characters, 1) for task in tasks)


def _conveyor(axes: Axes, right: float, middle: float, reach: float, starts: bool, turns: bool) -> None:
    arrow = {"arrowstyle": "-|>", "color": INK, "linewidth": 1.4, "shrinkA": 0, "shrinkB": 0}
    top, bottom, end = middle - reach, middle + reach, right + 0.2
    axes.annotate("", (end, top), (0.72, top), arrowprops=arrow)
    axes.annotate("", (0.72, bottom), (end, bottom), arrowprops=arrow)
    if turns:
        axes.annotate("", (end, bottom), (end, top), arrowprops=arrow | {"connectionstyle": f"arc3,rad={-0.2 / reach}"})
    for y, word in ((top, "In" if starts else "Outward"), (bottom, "Out" if starts else "Return")):
        axes.text(0.66, y, word, ha="right", va="center", size=8.5)
