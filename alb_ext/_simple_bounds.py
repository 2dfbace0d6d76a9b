"""Lower bounds that take one pass over the times. They use the exact times, so no rounding can spoil them."""

from fractions import Fraction
from itertools import accumulate

from alb_ext.line import Line


def station_bound(line: Line) -> int:
    """The total time, and the tasks longer than half the cycle."""
    cycle = line._cycle_count
    halves = sum(2 if 2 * count > cycle else 1 for count in line._counts if 2 * count >= cycle)
    return max(1, -(-sum(line._counts) // cycle), (halves + 1) // 2)


def cycle_bound(line: Line, stations: int) -> Fraction:
    """The mean load; and of the k x stations + 1 longest tasks, some station holds k + 1."""
    running = [0, *accumulate(sorted(line._counts, reverse=True))]
    bound = -(-running[-1] // stations)
    for k in range((line.task_count - 1) // stations + 1):
        bound = max(bound, running[k * stations + 1] - running[k * stations - k])
    return Fraction(bound, line._denominator)
