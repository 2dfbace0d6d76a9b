"""The precedence diagram, coloured by station: tasks in layers, ordered to cross few arcs (Sugiyama's method)."""

from itertools import pairwise

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from alb_ext.base.text import printable
from alb_ext.model.balance import Balance
from alb_ext.model.line import Line, view
from alb_ext.output.facts import with_unit
from alb_ext.output.lettering import fitted
from alb_ext.output.style import styled, tint

MOST_TASKS = 2000
MOST_ARCS = 20_000
_MOST_BENDS = 1500  # with more, long arcs are drawn straight and may pass behind tasks


def can_draw(line: Line) -> bool:
    return len(line) <= MOST_TASKS and line.arc_count <= MOST_ARCS


def _layers(line: Line) -> list[int]:
    """As early as possible; but a task with no predecessor waits beside its first successor."""
    rank = {task: at for at, task in enumerate(view(line).graph.order_array().tolist())}
    layer, needed = [0] * len(line), dict.fromkeys(range(len(line)), len(line))
    for before, after in sorted(view(line).arcs, key=lambda arc: rank[arc[0]]):
        layer[after] = max(layer[after], layer[before] + 1)
    for before, after in view(line).arcs:
        needed[before] = min(needed[before], layer[after])
    return [needed[task] - 1 if not at and needed[task] < len(line) else at for task, at in enumerate(layer)]


def _arrange(line: Line) -> tuple[list[int], list[float], list[list[int]]]:
    """The layer and height of each task, and of each bend after them; and each arc as a path through these."""
    layer = _layers(line)
    bends = sum(layer[after] - layer[before] - 1 for before, after in view(line).arcs) <= _MOST_BENDS
    paths = []
    for before, after in view(line).arcs:
        between = range(layer[before] + 1, layer[after]) if bends else range(0)
        paths.append([before, *range(len(layer), len(layer) + len(between)), after])
        layer += between
    neighbours: tuple[list[list[int]], ...] = ([[] for _ in layer], [[] for _ in layer])
    for left, right in (step for path in paths for step in pairwise(path)):
        neighbours[0][right].append(left)
        neighbours[1][left].append(right)
    columns: list[list[int]] = [[] for _ in range(max(layer) + 1)]
    for node, at in enumerate(layer):
        columns[at].append(node)
    height = [0.0] * len(layer)
    for sweep in range(9):
        side = neighbours[sweep % 2]
        for column in columns[:: -1 if sweep % 2 else 1]:
            wanted = {
                node: sum(height[n] for n in side[node]) / len(side[node]) if side[node] else height[node]
                for node in column
            }
            column.sort(key=wanted.__getitem__)
            sizes = [1.0 if node < len(line) else 0.3 for node in column]
            level = -sum(sizes) / 2
            for node, size in zip(column, sizes, strict=True):
                height[node], level = level + size / 2, level + size
    return layer, height, paths


@styled()
def precedence(balance: Balance, figure: Figure | None = None) -> Figure:
    line = balance.line
    layer, height, paths = _arrange(line)
    described = bool(line.descriptions) and len(line) <= 150
    longest = min(max(map(len, line.tasks)), 22)
    box_width, box_height = max(0.95 if described else 0.68, 0.07 * longest + 0.1), 0.62 if described else 0.34
    step_x, step_y = box_width + 0.3, box_height + 0.16
    x, y = [at * step_x for at in layer], [-at * step_y for at in height]
    left, right, low, high = -step_x / 2, max(x) + step_x / 2, min(y) - step_y / 2, max(y) + step_y / 2
    figure = figure or Figure()
    figure.set_layout_engine("none")
    figure.set_size_inches(right - left, high - low)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(low, high))
    axes.set_axis_off()
    half, tall = box_width / 2, box_height / 2
    arcs = [
        [
            (x[path[0]] + half, y[path[0]]),
            *((x[bend] + side, y[bend]) for bend in path[1:-1] for side in (-half, half)),
            (x[path[-1]] - half - 0.06, y[path[-1]]),
        ]
        for path in paths
    ]
    axes.add_collection(
        LineCollection(arcs, colors="#6b7686", linewidths=0.8, alpha=1 if len(arcs) < 300 else 0.45, zorder=1)
    )
    heads = [
        [(x[t] - half, y[t]), (x[t] - half - 0.08, y[t] + 0.035), (x[t] - half - 0.08, y[t] - 0.035)]
        for t in sorted({path[-1] for path in paths})
    ]
    axes.add_collection(PolyCollection(heads, facecolors="#6b7686", zorder=2))
    station_of = {task: number for number, tasks in enumerate(balance.stations) for task in tasks}
    boxes = [
        [(x[t] + dx, y[t] + dy) for dx, dy in ((-half, -tall), (half, -tall), (half, tall), (-half, tall))]
        for t in range(len(line))
    ]
    names = [f"S{label}" if label.isdecimal() else printable(label, 8) for label in balance.station_labels]
    colours = [tint(station_of[task]) for task in line.tasks]
    axes.add_collection(PolyCollection(boxes, facecolors=colours, edgecolors="#566070", linewidths=0.6, zorder=3))
    for at, task in enumerate(line.tasks):
        name = (
            fitted(f"{task} {line.descriptions.get(task, '')}", box_width * 72 / 4.6, 2)
            if described
            else printable(task, 22)
        )
        time = with_unit(float(f"{line.times[task]:.3g}"), line.time_unit if described else "")
        axes.text(
            x[at],
            y[at],
            f"{name}\n{names[station_of[task]]} · {time}",
            ha="center",
            va="center",
            fontsize=7.5,
            zorder=4,
        )
    return figure
