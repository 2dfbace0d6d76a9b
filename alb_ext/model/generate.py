"""Seeded random lines."""

import math
from bisect import bisect_left
from collections.abc import Callable
from random import Random

import numpy as np
from numpy.typing import NDArray

from alb_ext.base.arguments import choice, real, whole
from alb_ext.kernel._graph import Graph
from alb_ext.model import families, staffed_families
from alb_ext.model.line import Line
from alb_ext.model.validation import MAX_TASKS

# Only Random.random() is used, since Python promises that its sequence never changes.
Draw = Callable[[], float]
FAMILIES = (*families.FAMILIES, *staffed_families.FAMILIES)


def _bell(draw: Draw, centre: float, reach: float) -> float:
    return abs(centre + reach * (draw() + draw() + draw() - 1.5) / 1.5)


# Times as shares of the cycle time. The bell-shaped ones follow those of Otto, Otto and Scholl (2013) in spirit.
DISTRIBUTIONS: dict[str, Callable[[Draw], float]] = {
    "short": lambda draw: _bell(draw, 0.13, 0.2),
    "middle": lambda draw: _bell(draw, 0.5, 0.45),
    "bimodal": lambda draw: _bell(draw, 0.13, 0.2) if draw() < 0.75 else _bell(draw, 0.5, 0.3),
    "uniform": lambda draw: draw(),
}


def generate(
    tasks: int,
    order_strength: float = 0.2,
    times: str = "bimodal",
    *,
    cycle_time: int = 1000,
    seed: int = 0,
    rules: str | None = None,
) -> Line:
    """A random line with whole-number times, whose order strength is close to the one asked (usually within 0.005).

    `rules` adds those of one family: rules, sewing, mixed, varying, u, rebalance or all; for people, team or
    team-sharing; and for schedules, sides, crews, tools, sides-tools or crews-tools. Such a line has a balance.
    One with people has a person for every five tasks, and no cycle time.
    """
    tasks = whole("tasks", tasks, 1, MAX_TASKS)
    order_strength = real("order_strength", order_strength, 0, 1)
    cycle_time = whole("cycle_time", cycle_time, 1, 10**9)
    share = DISTRIBUTIONS[choice("times", times, DISTRIBUTIONS)]
    draw = Random(whole("seed", seed, 0, 2**64 - 1)).random
    durations = [max(1, round(share(draw) * cycle_time)) for _ in range(tasks)]
    arcs = _without_implied(tasks, _random_arcs(tasks, order_strength, draw))
    line = Line(durations, [(a + 1, b + 1) for a, b in arcs], cycle_time, name=f"generated-{tasks}-{seed}")
    if rules is None:
        return line
    maker = families if choice("rules", rules, FAMILIES) in families.FAMILIES else staffed_families
    return maker.with_family(line, rules, draw)


def _random_arcs(tasks: int, order_strength: float, draw: Draw) -> NDArray[np.intc]:
    """The shortest start of a random list of arcs that is strong enough. The list ends with the full chain."""
    reach = max(2, round(tasks * (1 - order_strength) / 3))
    starts = [int(draw() * tasks) for _ in range(12 * tasks)]
    candidates = [(start, end) for start in starts if (end := start + 1 + int(draw() * reach)) < tasks]
    for span in (3, 2, 1):
        candidates += sorted(((task, task + span) for task in range(tasks - span)), key=lambda _: draw())
    arcs = np.array(list(dict.fromkeys(candidates)), np.intc).reshape(-1, 2)

    def ordered_pairs(count: int) -> int:
        return int(np.bitwise_count(Graph(np.zeros(tasks), arcs[:count]).followers()).sum())

    pairs = tasks * (tasks - 1) / 2
    wanted, count = order_strength * pairs, 0
    best, error = arcs, math.inf
    for _ in range(30):
        count = bisect_left(range(len(arcs)), wanted, lo=count, key=ordered_pairs)
        under, over = wanted - ordered_pairs(max(count - 1, 0)), abs(ordered_pairs(count) - wanted)
        if min(under, over) < error:
            best, error = arcs[: count - 1 if count and under < over else count], min(under, over)
        if error <= max(0.005 * pairs, 0.5) or count == len(arcs):
            break
        count -= 1
        arcs = np.delete(arcs, count, axis=0)  # this one arc jumps far past the target
    return best


def _without_implied(tasks: int, arcs: NDArray[np.intc]) -> list[tuple[int, int]]:
    followers = Graph(np.zeros(tasks), arcs).followers()
    indirect = np.zeros_like(followers)
    pairs = sorted((before, after) for before, after in arcs.tolist())
    for before, after in pairs:
        indirect[before] |= followers[after]
    return [(before, after) for before, after in pairs if not int(indirect[before, after >> 6]) >> (after & 63) & 1]
