"""The table of a range of station counts, whichever method filled it."""

from collections.abc import Mapping
from fractions import Fraction

from alb_ext.base.times import plain
from alb_ext.model.problem import Problem
from alb_ext.model.result import TradeOff
from alb_ext.solvers.request import Request

Cycles = Mapping[int, Fraction]  # by station count


def trade_off(request: Request, found: Cycles, bounds: Cycles) -> tuple[TradeOff, ...]:
    """A row for each count that has a balance; none where no range was asked for."""
    return tuple(
        TradeOff(
            stations=stations,
            cycle_time=plain(cycle),
            lower_bound=plain(bounds[stations]),
            efficiency=float(request.view.total_time / (stations * cycle)),
            optimal=bounds[stations] == cycle,
        )
        for stations, cycle in sorted(found.items())
        if request.problem is Problem.MOST_EFFICIENT
    )


def best_score(request: Request, cycles: Cycles) -> Fraction:
    """Of the best row, in the terms of the problem."""
    return min(request.problem.score(Fraction(stations), cycle) for stations, cycle in cycles.items())
