"""Lower bounds that take one pass over the times. They use the exact times, so no rounding can spoil them."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate

from alb_ext.model.view import LineView


def station_bound(line: LineView) -> int:
    """The total time, and the tasks longer than half the cycle."""
    cycle, times = line.exact_ticks.cycle, line.exact_ticks.times
    halves = sum(2 if 2 * time > cycle else 1 for time in times if 2 * time >= cycle)
    return max(1, -(-sum(times) // cycle), (halves + 1) // 2)


def cycle_bounds(line: LineView, counts: range) -> dict[int, Fraction]:
    bounds = shortest_cycles(line.exact_ticks.times, counts)
    return {stations: bound * line.exact_ticks.unit for stations, bound in bounds.items()}


def shortest_cycles(times: Iterable[int], counts: range) -> dict[int, int]:
    """For each station count: the mean load; and of the k x stations + 1 longest tasks, some station holds k + 1."""
    running = [0, *accumulate(sorted(times, reverse=True))]

    def bound(stations: int) -> int:
        ends = range(1, len(running), stations)
        return max(-(-running[-1] // stations), *(running[end] - running[end - k - 1] for k, end in enumerate(ends)))

    return {stations: bound(stations) for stations in counts}
