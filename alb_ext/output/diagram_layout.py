"""Where the precedence diagram has its tasks: in layers, ordered to cross few arcs (Sugiyama's method)."""

from itertools import pairwise

from alb_ext.model.line import Line, view

MOST_TASKS = 2000
MOST_ARCS = 20_000
_MOST_BENDS = 1500  # with more, long arcs are drawn straight and may pass behind tasks


def can_draw(line: Line) -> bool:
    return len(line) <= MOST_TASKS and line.arc_count <= MOST_ARCS


def _layers(line: Line) -> list[int]:
    """Each task's layer is as early as possible, but a task with no predecessor waits beside its first successor."""
    rank = {task: at for at, task in enumerate(view(line).graph.order_array().tolist())}
    layer, needed = [0] * len(line), dict.fromkeys(range(len(line)), len(line))
    for before, after in sorted(view(line).arcs, key=lambda arc: rank[arc[0]]):
        layer[after] = max(layer[after], layer[before] + 1)
    for before, after in view(line).arcs:
        needed[before] = min(needed[before], layer[after])
    return [needed[task] - 1 if not at and needed[task] < len(line) else at for task, at in enumerate(layer)]


def arrange(line: Line) -> tuple[list[int], list[float], list[list[int]]]:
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
