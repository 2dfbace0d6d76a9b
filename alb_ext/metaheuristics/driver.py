"""Runs a compiled search on any version of the problem, and turns what it found into a Result."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from alb_ext._budget import Budget
from alb_ext._request import Request
from alb_ext._simple_bounds import cycle_bounds, station_bound
from alb_ext._times import plain
from alb_ext.balance import Balance, working_order
from alb_ext.metaheuristics import assignments
from alb_ext.metaheuristics._objective import Objective
from alb_ext.metaheuristics._search import Search
from alb_ext.metaheuristics.parameters import SearchParameters
from alb_ext.result import Progress, Result, TradeOff


@dataclass(frozen=True)
class _Found:
    balance: Balance
    search: Search
    improvements: list[tuple[int, float]]
    stopped_by: str


def run(request: Request, parameters: SearchParameters) -> Result:
    parameters.check_size(len(request.line), max(len(request.stations), 1))
    if request.problem == "SALBP-E":
        return _most_efficient(request, parameters)
    if request.problem == "SALBP-2":
        (bound,) = cycle_bounds(request.line, request.stations).values()
        found = _search(request, parameters, request.stations[0], plain(bound), request.time_limit)
        return _result(request, found, plain(bound), _cycle(found.balance) == bound)
    lower = station_bound(request.line)
    wanted = request.stations[0] if request.stations else len(request.line)
    if lower > wanted:
        return Result(
            problem="SALBP-F", lower_bound=lower, optimal=False, stopped_by="proof", _balance=None, _infeasible=True
        )
    found = _search(request, parameters, None, lower, request.time_limit)
    count = found.balance.station_count
    return _result(request, found, lower, count == lower, **({"_balance": None} if count > wanted else {}))


def _result(request: Request, found: _Found, bound: float, optimal: bool, **changes: Any) -> Result:
    search = found.search
    values: dict[str, Any] = {
        "_balance": found.balance, "_fitness": search.best_fitness, "stopped_by": found.stopped_by,
        "iterations": search.iteration, "evaluations": search.evaluations, "found_at": search.found_at,
        "improvements": tuple(found.improvements),
    }  # fmt: skip
    return Result(problem=request.problem, lower_bound=bound, optimal=optimal, **(values | changes))


def _cycle(balance: Balance) -> Fraction:
    return Fraction(balance._cycle_count, balance.line._denominator)


def _search(
    request: Request, parameters: SearchParameters, stations: int | None, bound: float, seconds: float | None
) -> _Found:
    """One search: for few stations, or, given `stations`, for a short cycle."""
    line, ticks = request.line, request.line._ticks
    goal, target = parameters.objective if stations is None else "cycle-time", 0
    if request.problem == "SALBP-F":  # equation 7 can prefer a line with a station too many
        goal, target = "packing" if goal == "equation7" else goal, request.stations[0]
    objective = Objective(
        line._graph, goal, ticks.cycle, float(ticks.unit), parameters.profile == "authors", stations or 1
    )
    seed = (request.seed + (stations or 0) * 0x9E3779B97F4A7C15) % 2**64
    search = parameters.search_class()(objective, parameters, seed)
    start, start_fitness = request.warm_start, None
    if start is not None and start.station_count <= (stations or start.station_count):
        loads = [sum(ticks.times[line._index[task]] for task in station) for station in start.stations]
        start_fitness, size = objective.score_loads(loads)
        search.begin_with(working_order(start), start_fitness, size)
    stopped = False

    def report() -> bool:
        nonlocal stopped
        best = search.best_size if stations is None else plain(search.best_size * ticks.unit)
        progress = Progress(
            seconds=request.seconds(), best=best,
            lower_bound=bound, iteration=search.iteration, evaluations=search.evaluations, fitness=search.best_fitness,
        )  # fmt: skip
        stopped = request.progress is not None and request.progress(progress) is True
        return stopped

    limit = parameters.iteration_limit(seconds is not None, len(request.stations) or 1)
    budget = Budget(
        seconds and max(seconds - request.seconds(), 0), None, request.cancelled if request.cancel else None
    )
    sequence, improvements = search.run(budget, limit, target, report if request.progress else None)
    if start is not None and search.best_fitness == start_fitness and start.station_count >= (stations or 0):
        balance = start
    else:
        order, station_of = sequence, objective.pack(sequence)[1]
        if stations is not None:
            spread = assignments.spread(line._graph, np.array(station_of, np.intc), stations)
            order, station_of = line._graph.order_array(), spread.tolist()
        balance = Balance._from_sequence(line, order.tolist(), station_of)
    reason = "cancelled" if stopped or request.cancelled() else "time limit" if budget.exhausted else "budget"
    return _Found(balance, search, improvements, reason)


def _most_efficient(request: Request, parameters: SearchParameters) -> Result:
    """SALBP-E: a search for a short cycle at each station count, on equal shares of the budget.

    They go in order of their bounds, and their curves are joined into one of stations x cycle time.
    """
    line, counts = request.line, request.stations
    bounds = cycle_bounds(line, counts)
    found: dict[int, _Found] = {}
    improvements: list[tuple[int, float]] = []
    iterations = evaluations = found_at = winner = 0
    for done, stations in enumerate(sorted(counts, key=lambda stations: stations * bounds[stations]), 1):
        deadline = request.time_limit and request.time_limit * done / len(counts)
        last = found[stations] = _search(request, parameters, stations, plain(bounds[stations]), deadline)
        for iteration, fitness in last.improvements:
            if not improvements or stations * fitness < improvements[-1][1]:
                improvements.append((iterations + iteration, stations * fitness))
        if not winner or stations * _cycle(last.balance) < winner * _cycle(found[winner].balance):
            winner, found_at = stations, evaluations + last.search.found_at
        iterations, evaluations = iterations + last.search.iteration, evaluations + last.search.evaluations
        if last.stopped_by == "cancelled" or (
            request.time_limit is not None and request.seconds() > request.time_limit
        ):
            break
    table = tuple(
        TradeOff(
            stations=stations, cycle_time=each.balance.cycle_time, lower_bound=plain(bounds[stations]),
            efficiency=line.total_time / (stations * each.balance.cycle_time),
            optimal=_cycle(each.balance) == bounds[stations],
        )
        for stations, each in sorted(found.items())
    )  # fmt: skip
    bound = min(stations * bounds[stations] for stations in counts)
    return _result(
        request, found[winner], plain(bound), winner * _cycle(found[winner].balance) == bound,
        stopped_by=last.stopped_by,
        iterations=iterations, evaluations=evaluations, found_at=found_at, improvements=tuple(improvements),
        trade_off=table, _fitness=improvements[-1][1],
    )  # fmt: skip
