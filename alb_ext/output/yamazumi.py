"""The Yamazumi chart: each station's tasks, stacked, under the cycle time. Heights are for one operator."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from alb_ext.base.text import printable
from alb_ext.model.line import Line, view
from alb_ext.model.plan import Plan
from alb_ext.model.stations import StationSummary, TimedWork, summaries_of
from alb_ext.output.canvas import InAxes
from alb_ext.output.colours import Colouring, colouring_of
from alb_ext.output.facts import task_name, with_unit, work_text
from alb_ext.output.labels import MOST_SEPARATE, Label, Labels
from alb_ext.output.lettering import fitted
from alb_ext.output.style import INK, RED, WIDTH, styled, tint

STATIONS_A_ROW = 25
_MOST_LABELLED = 2000  # tasks; beyond this, a single strip without labels
_MOST_FOLDED = 600  # stations
_HALF = 0.43  # of a bar's width
_MARKERS = "osD^v<>ph*"
_MARGIN: dict[str, Any] = {"facecolor": "#f4f6f8", "edgecolor": "#98a2b0", "hatch": "////", "linewidth": 0}
_SHARED: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": 0.9}
_MACHINE: dict[str, Any] = {"color": "#8a4b08", "linewidth": 2.2, "solid_capstyle": "butt"}
_RETURN: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": 1.1, "linestyle": (0, (2, 1.5))}


@dataclass(frozen=True)
class Yamazumi:
    line: Line
    stations: list[StationSummary]
    cycle: float
    title: str = ""
    colouring: Colouring | None = None
    came_from: Mapping[str, str] = field(default_factory=dict)  # today's station of each task that has moved
    inches: tuple[float, float] | None = None  # of the user's own axes

    @classmethod
    def of(cls, line: Line, plan: Plan, cycle: float, **details: Any) -> "Yamazumi":
        return cls(line, summaries_of(line, plan), cycle, colouring=colouring_of(line), **details)

    @property
    def rows(self) -> list[range]:
        """A long line is folded."""
        count = len(self.stations)
        rows = math.ceil(count / STATIONS_A_ROW) if len(self.line) <= _MOST_LABELLED and count <= _MOST_FOLDED else 1
        size = count if self.inches else math.ceil(count / rows)
        return [range(first, min(first + size, count)) for first in range(0, count, size)]

    @styled()
    def draw(self, figure: Figure | None = None, rows: Sequence[range] = (), height: float = 0) -> Figure:
        """All its rows, or these; `height` is that of the figure, in inches."""
        if isinstance(figure, InAxes) and not self.inches:  # the user's axes hold one row, at their own width
            box = figure.axes[0].get_window_extent()
            return replace(
                self, inches=(box.width / figure.axes[0].figure.dpi, box.height / figure.axes[0].figure.dpi)
            ).draw(figure)
        rows, handles = rows or self.rows, self._legend()
        across = 4 if max((len(str(handle.get_label())) for handle in handles), default=0) > 20 else 6
        legend_height = 0.2 * (math.ceil(len(handles) / across) + bool(self.colouring)) + 0.05 if handles else 0
        below = 0.42 + 0.14 * self._lines_under_a_bar
        row_height = (height - 0.45 - legend_height) / len(rows) if height else (3.9 if len(rows) == 1 else 2.2) + below
        figure, height = figure or Figure(), len(rows) * row_height + 0.45 + legend_height
        figure.set_layout_engine("none")  # margins are set here, since solving for them is slow with many rows
        figure.set_size_inches(WIDTH, height)
        for at, row in enumerate(rows):
            bottom = (len(rows) - 1 - at) * row_height + below + 0.08 + legend_height
            axes = figure.add_axes((0.075, bottom / height, 0.83, (row_height - below - 0.13) / height))
            self._row(axes, row, self.inches[1] if self.inches else row_height - below - 0.13)
            axes.set(xlabel="Station" if at == len(rows) - 1 else "", title="" if at else printable(self.title, 110))
        if handles:
            title = self.colouring and f"{printable(self.colouring.column, 60)}, with its share of the work"
            figure.legend(
                handles=handles,
                loc="lower center",
                bbox_to_anchor=(0.5, 0),
                bbox_transform=figure.transFigure,
                ncols=across,
                fontsize=8,
                title=title,
                borderpad=0,
            )
        return figure

    @property
    def _lines_under_a_bar(self) -> int:
        return (view(self.line).most_operators > 1 or bool(self.line.people)) + min(len(self.stations[0].distinct), 2)

    def _legend(self) -> list[Artist]:
        shares = self.colouring.shares if self.colouring else ()
        handles: list[Artist] = [Patch(facecolor=share.colour, label=f" {share}") for share in shares]
        if any(station.margin for station in self.stations):
            handles.append(Patch(label="Margin for variation", **_MARGIN))
        if any(station.back for station in self.stations):
            handles.append(Patch(label="Return leg", **_RETURN))
        if any(work.units for station in self.stations for work in station.work):
            handles.append(Patch(label="Shared task", **_SHARED))
        if any(station.machine_cycle for station in self.stations):
            handles.append(Line2D([], [], label="A task with its machine time", **_MACHINE))
        for marker, model in zip(_MARKERS, self.stations[0].model_loads, strict=False):
            handles.append(Line2D([], [], label=f"Load for {printable(model, 22)}", **_marker(marker)))
        return handles

    def _row(self, axes: Axes, row: range, inches: float) -> None:
        slots, unit = len(self.rows[0]), self.line.time_unit
        top = max(self.cycle, *map(_height, self.stations)) * 1.1 or 1
        size = 8.5 if slots <= 10 else 7
        characters = (
            (self.inches[0] if self.inches else 0.83 * WIDTH) * 72 * 0.84 / slots / (0.6 * size)
        )  # that fit across a bar
        is_labelled = len(self.line) <= _MOST_LABELLED and slots <= STATIONS_A_ROW
        self._bars(axes, row, is_labelled)
        if is_labelled:
            self._name_tasks(axes, row, size, characters, lines_in_unit_time=inches * 72 / (1.2 * size) / top)
            self._totals(axes, row, top, size)
        axes.axhline(self.cycle, color=RED, linestyle="--", linewidth=1.2)
        label = f" Cycle time\n {with_unit(self.cycle, unit)}"
        axes.text(1, self.cycle, label, transform=axes.get_yaxis_transform(), color=RED, va="center", fontsize=8.5)
        ticks = row[:: math.ceil(len(row) / STATIONS_A_ROW)]
        names = [self._under(self.stations[x], max(1.2 * characters, 5)) for x in ticks]
        if self._is_crowded:
            axes.set_xticks([])
            axes.xaxis.labelpad = 16 + 9 * self._lines_under_a_bar
            under = [Label(x, -0.06 / inches, name) for x, name in zip(ticks, names, strict=True)]
            Labels(under, 7.5, "top").add_to(axes, is_one_artist=True, transform=axes.get_xaxis_transform())
        else:
            axes.set_xticks(ticks, names, fontsize=9 if slots <= 10 else 7.5)
        time = "Time for each operator" if view(self.line).most_operators > 1 else "Time"
        axes.set(
            xlim=(row[0] - 0.55, row[0] + slots - 0.45), ylim=(0, top), ylabel=f"{time} ({unit})" if unit else time
        )

    @property
    def _is_crowded(self) -> bool:
        return len(self.line) > MOST_SEPARATE

    def _stack(self, x: int) -> Iterator[tuple[TimedWork, float, float]]:
        """Each task of a station, with the heights of its bottom and its top."""
        station, low = self.stations[x], 0.0
        for work in station.work:
            high = low + work.time / station.operators
            yield work, low, high
            low = high

    def _bars(self, axes: Axes, row: range, is_labelled: bool) -> None:
        boxes, colours, returning, margins, shared = [], [], [], [], []
        for x in row:
            station, stack = self.stations[x], list(self._stack(x))
            for at, ((task, *_), low, high) in enumerate(stack):
                boxes.append(_box(x, low, high))
                colours.append(self.colouring.of_task[task] if self.colouring else tint(x, 0.3 if at % 2 else 0.48))
            shared += [_box(x, low, high) for each, low, high in stack if each.units]
            work = station.operator_load
            if station.back:
                _, start_of_return, _ = stack[len(station.outward)]
                returning.append(_box(x, start_of_return, work))
            if station.margin:
                margins.append(_box(x, work, work + station.margin / station.operators))
        edges = "white" if is_labelled else "none"
        axes.add_collection(PolyCollection(boxes, facecolors=colours, edgecolors=edges, linewidths=0.8), autolim=False)
        axes.add_collection(PolyCollection(margins, **_MARGIN), autolim=False)
        axes.add_collection(PolyCollection(returning, **_RETURN), autolim=False)
        axes.add_collection(PolyCollection(shared, **_SHARED), autolim=False)
        for x in (x for x in row if self.stations[x].machine_cycle):
            top = self.stations[x].machine_cycle
            axes.plot([x - _HALF, x - _HALF, x + _HALF], [0, top, top], **_MACHINE)
        for marker, model in zip(_MARKERS, self.stations[0].model_loads, strict=False):
            loads = [self.stations[x].model_loads[model] / self.stations[x].operators for x in row]
            axes.plot([x + _HALF for x in row], loads, **_marker(marker, 4.5 if is_labelled else 1.5))

    def _name_tasks(self, axes: Axes, row: range, size: float, characters: float, lines_in_unit_time: float) -> None:
        if self.line.models:
            characters *= 0.88  # their markers take some of the bar
        labels = [
            Label(x, (low + high) / 2, self._label(work, characters, lines))
            for x in row
            for work, low, high in self._stack(x)
            if (lines := int((high - low) * lines_in_unit_time))
        ]
        Labels(labels, size, "center").add_to(axes, self._is_crowded)

    def _label(self, work: TimedWork, characters: float, lines: int) -> str:
        task, is_wide = work.task, characters >= 10
        origin = [fitted(f"from {self.came_from[task]}", characters, 1)] if task in self.came_from and lines > 1 else []
        if work.units and lines > 1:
            origin = [fitted(work_text(self.line, work).removeprefix(task).strip(" []"), characters, 1)]
        parts = fitted(task_name(self.line, task) if is_wide else task, characters, min(lines - len(origin), 3)).split(
            "\n"
        )
        if is_wide and lines > len(parts) + len(origin):
            parts.append(f"({with_unit(float(f'{work.time:.4g}'), self.line.time_unit)})")
        return "\n".join(parts + origin)

    def _totals(self, axes: Axes, row: range, top: float, size: float) -> None:
        labels = []
        for x in row:
            station = self.stations[x]
            height = (station.load + station.margin) / station.operators
            colour = RED if height > self.cycle * (1 + 1e-9) else "black"
            if self._is_crowded:  # without a white box behind it, the cycle time's line would strike it out
                height = max(height, self.cycle) if height > self.cycle - top / 12 else height
            labels.append(Label(x, height + top / 80, with_unit(float(f"{station.operator_load:.4g}")), colour))
        white_box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
        Labels(labels, size, "bottom", "bold").add_to(axes, self._is_crowded, bbox=white_box)

    def _under(self, station: StationSummary, characters: float) -> str:
        lines = [station.label, *filter(None, [station.person])]
        if view(self.line).most_operators > 1:
            many = f"{station.operators} operators" if characters >= 11 else f"×{station.operators}"
            lines.append(many if station.operators > 1 else " ")
        lines += [", ".join(kinds) for kinds in list(station.distinct.values())[:2]]
        return "\n".join(fitted(text, characters, 1) for text in lines)


def _height(station: StationSummary) -> float:
    """The height of all that is drawn for a station."""
    work = max([station.load + station.margin, *station.model_loads.values()]) / station.turns
    return max(work, station.machine_cycle)


def _box(x: int, low: float, high: float) -> list[tuple[float, float]]:
    return [(x - _HALF, low), (x + _HALF, low), (x + _HALF, high), (x - _HALF, high)]


def _marker(shape: str, size: float = 4.5) -> dict[str, Any]:
    return {
        "marker": shape,
        "markersize": size,
        "linestyle": "",
        "color": INK,
        "markerfacecolor": "white",
        "markeredgewidth": 0.9,
    }
