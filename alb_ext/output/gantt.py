"""The Gantt chart of a line with schedules: a lane for each operator, with their work, set-ups and waiting."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from alb_ext.base.text import printable
from alb_ext.model.line import Line, view
from alb_ext.model.plan import Plan
from alb_ext.model.stations import Lane, StationSummary, TimedWork, summaries_of
from alb_ext.output.colours import Colouring, colouring_of
from alb_ext.output.facts import operator_name, task_name, with_unit
from alb_ext.output.labels import MOST_SEPARATE, Label, Labels
from alb_ext.output.lettering import fitted
from alb_ext.output.style import INK, RED, WIDTH, styled, tint

_LANES_A_ROW = 11  # a row is what goes on the first page of a PDF
_LANE = 0.36  # inches
_MOST_HEIGHT = 200.0  # inches; beyond it the lanes get thinner
_AROUND = 1.25  # inches, for the title, the axis and the legend
_GAP = 0.35  # between stations, in lanes
_LEFT, _ACROSS = 0.17, 0.79  # shares of the figure's width
_SIZE = 7.5  # of the labels

_SETUP: dict[str, Any] = {"facecolor": "#f3d58a", "edgecolor": "#8a6d1d", "hatch": "////", "linewidth": 0}
_WAITING: dict[str, Any] = {"facecolor": "white", "edgecolor": "#98a2b0", "hatch": "....", "linewidth": 0}
_CREW: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": 1.1}

Box = list[tuple[float, float]]


@dataclass(frozen=True)
class Gantt:
    line: Line
    stations: list[StationSummary]
    cycle: float
    title: str = ""
    colouring: Colouring | None = None

    @classmethod
    def of(cls, line: Line, plan: Plan, cycle: float, title: str = "") -> "Gantt":
        return cls(line, list(map(_for_each_unit, summaries_of(line, plan))), cycle, title, colouring_of(line))

    def _lanes(self, station: int) -> list[Lane]:
        """A two-sided line shows both sides, also one that has no operator."""
        own = {lane.operator: lane for lane in self.stations[station].lanes}
        names = "LR" if "L" in view(self.line).operator_names else own
        return [own.get(name, Lane(name, (), ())) for name in names]

    @property
    def rows(self) -> list[range]:
        """The stations, in groups that fit a page."""
        rows, first, lanes = [], 0, 0
        for station in range(len(self.stations)):
            if lanes and lanes + len(self._lanes(station)) > _LANES_A_ROW:
                rows.append(range(first, station))
                first, lanes = station, 0
            lanes += len(self._lanes(station))
        return [*rows, range(first, len(self.stations))]

    @styled()
    def draw(self, figure: Figure | None = None, rows: Sequence[range] = (), height: float = 0) -> Figure:
        """All its rows, or these; `height` is the most for the figure, in inches."""
        placed, y = [], 0.0
        for station in (station for row in rows or self.rows for station in row):
            for lane in self._lanes(station):
                placed.append((y, station, lane))
                y += 1
            y += _GAP
        height = min(_AROUND + _LANE * y, height or _MOST_HEIGHT)
        figure = figure or Figure()
        figure.set_layout_engine("none")
        figure.set_size_inches(WIDTH, height)
        axes = figure.add_axes((_LEFT, 0.8 / height, _ACROSS, 1 - _AROUND / height))
        end = 1.02 * max(self.cycle, *(station.span for station in self.stations)) or 1
        unit = self.line.time_unit
        axes.set(xlim=(0, end), ylim=(y - 0.6, -0.6), yticks=[], xlabel=f"Time ({unit})" if unit else "Time")
        axes.set_title(printable(self.title, 80))
        handles = self._bars(axes, placed)
        if (lane_points := 72 * (height - _AROUND) / y) > _SIZE:
            self._labels(axes, placed, end, lines=int(lane_points * 0.86 / (1.15 * _SIZE)) or 1)
        axes.axvline(self.cycle, color=RED, linestyle="--", linewidth=1.2)
        cycle = f"Cycle time {with_unit(self.cycle, unit)}"
        axes.text(self.cycle, 1, cycle, transform=axes.get_xaxis_transform(), color=RED, ha="right", va="bottom")
        figure.legend(handles=handles, loc="lower center", ncols=7, fontsize=8, borderpad=0, columnspacing=1)
        return figure

    def _bars(self, axes: Axes, placed: list[tuple[float, int, Lane]]) -> list[Patch]:
        """Returns the legend."""
        work = [(y, station, each) for y, station, lane in placed for each in lane.work]
        colours = [self.colouring.of_task[each.task] if self.colouring else tint(0) for _, _, each in work]
        boxes = [_box(y, each.start, each.start + each.time) for y, _, each in work]
        others = {
            "Set-up": ([_box(y, *span) for y, _, lane in placed for span in _setups(lane, self.cycle)], _SETUP),
            "Waiting": ([_box(y, *span) for y, _, lane in placed for span in _waits(lane, self.cycle)], _WAITING),
            "By a crew": ([box for box, (*_, each) in zip(boxes, work, strict=True) if len(each.crew) > 1], _CREW),
        }
        idle = [_box(y, 0, self.cycle) for y, _, lane in placed if lane.work]
        axes.add_collection(PolyCollection(idle, facecolors="#f1f3f6"), autolim=False)
        axes.add_collection(PolyCollection(boxes, facecolors=colours, edgecolors="white"), autolim=False)
        shares = self.colouring.shares if self.colouring else ()
        handles = [Patch(facecolor=share.colour, label=f" {share}") for share in shares]
        handles = handles or [Patch(facecolor=tint(0), label="Work")]
        for label, (own, style) in others.items():
            axes.add_collection(PolyCollection(own, **style), autolim=False)
            handles += [Patch(label=label, **style)] if own else []
        return [*handles, Patch(facecolor="#f1f3f6", label="Idle")]

    def _labels(self, axes: Axes, placed: list[tuple[float, int, Lane]], end: float, lines: int) -> None:
        characters_a_time = _ACROSS * WIDTH * 72 / (0.62 * _SIZE) / end
        is_alone, is_crowded = not view(self.line).works_side_by_side, len(self.line) > MOST_SEPARATE
        labels = []
        for y, station, lane in placed:
            name = f"Station {fitted(self.stations[station].label, 8, 1)}"
            if not is_alone:
                name += f", {operator_name(lane._replace(person=''))}"
            elif self.stations[station].turns > 1:
                name += f" (×{self.stations[station].turns})"
            labels.append(Label(-0.105 * end, y, f"{name}\n{fitted(lane.person, 24, 1)}" if lane.person else name))
            if not lane.work:
                labels.append(Label(self.cycle / 2, y, "no operator", "#5b6575"))
            for work in lane.work:
                if text := self._text(work, work.time * characters_a_time, lines):
                    labels.append(Label(work.start + work.time / 2, y, text))
        Labels(labels, _SIZE, "center").add_to(axes, is_crowded)

    def _text(self, work: TimedWork, characters: float, lines: int) -> str:
        if characters < len(work.task[:4]):
            return ""
        return fitted(task_name(self.line, work.task) if characters >= 8 else work.task, characters, min(lines, 2))


def _for_each_unit(station: StationSummary) -> StationSummary:
    """Operators who take units in turn have several cycles for a round, which is drawn that much shorter."""
    if station.turns == 1:
        return station
    (lane,) = station.lanes
    share = station.span / (sum(work.time for work in lane.work) + sum(lane.setups) or 1)
    work = tuple(each._replace(start=each.start * share, time=each.time * share) for each in lane.work)
    return replace(station, lanes=(lane._replace(work=work, setups=tuple(time * share for time in lane.setups)),))


def _setups(lane: Lane, cycle: float) -> Iterator[tuple[float, float]]:
    """The return to the first task may run on into the next cycle."""
    for work, setup in zip(lane.work, lane.setups, strict=True):
        start, end = work.start + work.time, work.start + work.time + setup
        if setup:
            yield start, min(end, max(cycle, start))
        if end > cycle >= start:
            yield 0, end - cycle


def _waits(lane: Lane, cycle: float) -> Iterator[tuple[float, float]]:
    ready = max(lane.work[-1].start + lane.work[-1].time + lane.setups[-1] - cycle, 0) if lane.work else 0
    for work, setup in zip(lane.work, lane.setups, strict=True):
        if work.start - ready > 1e-9 * cycle:
            yield ready, work.start
        ready = work.start + work.time + setup


def _box(y: float, start: float, end: float) -> Box:
    return [(start, y - 0.45), (end, y - 0.45), (end, y + 0.45), (start, y + 0.45)]
