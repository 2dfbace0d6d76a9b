"""Runs a compiled search on any version of the problem, and turns what it found into a Result."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from alb_ext.base.times import plain
from alb_ext.kernel import assignments
from alb_ext.kernel._budget import Budget
from alb_ext.kernel._objective import Objective
from alb_ext.model.balance import Balance, exact_cycle_time, from_sequence, working_order
from alb_ext.model.problem import Problem
from alb_ext.model.result import Progress, Result, make_result
from alb_ext.solvers.metaheuristics._search import Search
from alb_ext.solvers.metaheuristics.parameters import SearchParameters
from alb_ext.solvers.request import Request
from alb_ext.solvers.simple_bounds import cycle_bounds, station_bound
from alb_ext.solvers.trade_off import best_score, trade_off


@dataclass(frozen=True)
class _Found:
    balance: Balance
    search: Search
    improvements: list[tuple[int, float]]
    stopped_by: str


def run(request: Request, parameters: SearchParameters) -> Result:
    parameters.check_size(len(request.line), max(len(request.stations), 1))
    if request.problem is Problem.MOST_EFFICIENT:
        return _most_efficient(request, parameters)
    if request.problem is Problem.SHORTEST_CYCLE:
        (bound,) = cycle_bounds(request.view, request.stations).values()
        found = _search(request, parameters, request.stations[0], plain(bound), request.time_limit)
        return _result(request, found, plain(bound), exact_cycle_time(found.balance) == bound)
    lower = station_bound(request.view)
    wanted = request.stations[0] if request.stations else len(request.line)
    if lower > wanted:
        return make_result(request.problem, None, infeasible=True, lower_bound=lower, optimal=False, stopped_by="proof")
    found = _search(request, parameters, None, lower, request.time_limit)
    count = found.balance.station_count
    return _result(request, found, lower, count == lower, balance=None if count > wanted else found.balance)


def _result(request: Request, found: _Found, bound: float, optimal: bool, **changes: Any) -> Result:
    search = found.search
    values: dict[str, Any] = {
        "balance": found.balance,
        "fitness": search.best_fitness,
        "stopped_by": found.stopped_by,
        "iterations": search.iteration,
        "evaluations": search.evaluations,
        "found_at": search.found_at,
        "improvements": tuple(found.improvements),
    }
    return make_result(request.problem, lower_bound=bound, optimal=optimal, **(values | changes))


def _search(
    request: Request,
    parameters: SearchParameters,
    stations: int | None,
    bound: float,
    seconds: float | None,
    earlier: Fraction | None = None,
) -> _Found:
    """One search: for few stations, or, given `stations`, for a short cycle. `earlier` is the best score so far."""
    line, ticks = request.view, request.view.ticks
    goal, target = parameters.objective if stations is None else "cycle-time", 0
    if request.problem is Problem.FEASIBILITY:  # equation 7 can prefer a line with a station too many
        goal, target = "packing" if goal == "equation7" else goal, request.stations[0]
    objective = Objective(
        line.graph, goal, ticks.cycle, float(ticks.unit), parameters.profile == "authors", stations or 1
    )
    seed = (request.seed + (stations or 0) * 0x9E3779B97F4A7C15) % 2**64
    search = parameters.search_class()(objective, parameters, seed)
    start, start_fitness = request.warm_start, None
    if start is not None and start.station_count <= (stations or start.station_count):
        loads = [sum(ticks.times[line.index[task]] for task in station) for station in start.stations]
        start_fitness, size = objective.score_loads(loads)
        search.begin_with(working_order(start), start_fitness, size)
    stopped = False

    def report() -> bool:
        nonlocal stopped
        score = request.problem.score(Fraction(stations or search.best_size), search.best_size * ticks.unit)
        progress = Progress(
            seconds=request.seconds(),
            best=plain(score if earlier is None else min(score, earlier)),
            lower_bound=bound,
            iteration=search.iteration,
            evaluations=search.evaluations,
            fitness=search.best_fitness,
        )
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
            spread = assignments.spread(line.graph, np.array(station_of, np.intc), stations)
            order, station_of = line.graph.order_array(), spread.tolist()
        balance = from_sequence(request.line, order.tolist(), station_of)
    reason = "cancelled" if stopped or request.cancelled() else "time limit" if budget.exhausted else "budget"
    return _Found(balance, search, improvements, reason)


def _most_efficient(request: Request, parameters: SearchParameters) -> Result:
    """A search for a short cycle at each station count, on equal shares of the budget.

    They go in order of their bounds, and their curves are joined into one of stations x cycle time.
    """
    counts = request.stations
    bounds = cycle_bounds(request.view, counts)
    cycles: dict[int, Fraction] = {}
    found: dict[int, _Found] = {}
    improvements: list[tuple[int, float]] = []
    iterations = evaluations = found_at = winner = 0
    for done, stations in enumerate(sorted(counts, key=lambda stations: stations * bounds[stations]), 1):
        deadline = request.time_limit and request.time_limit * done / len(counts)
        earlier = best_score(request, cycles) if cycles else None
        last = _search(request, parameters, stations, plain(best_score(request, bounds)), deadline, earlier)
        found[stations], cycles[stations] = last, exact_cycle_time(last.balance)
        for iteration, fitness in last.improvements:
            if not improvements or stations * fitness < improvements[-1][1]:
                improvements.append((iterations + iteration, stations * fitness))
        if not winner or stations * cycles[stations] < winner * cycles[winner]:
            winner, found_at = stations, evaluations + last.search.found_at
        iterations, evaluations = iterations + last.search.iteration, evaluations + last.search.evaluations
        if last.stopped_by == "cancelled" or (
            request.time_limit is not None and request.seconds() > request.time_limit
        ):
            break
    bound = best_score(request, bounds)
    return _result(
        request,
        found[winner],
        plain(bound),
        best_score(request, cycles) == bound,
        stopped_by=last.stopped_by,
        iterations=iterations,
        evaluations=evaluations,
        found_at=found_at,
        improvements=tuple(improvements),
        trade_off=trade_off(request, cycles, bounds),
        fitness=improvements[-1][1],
    )
