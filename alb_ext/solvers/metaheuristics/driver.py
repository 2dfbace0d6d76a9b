"""Runs a compiled search on any version of the problem, and turns what it found into a Result."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from alb_ext.base.errors import InputError
from alb_ext.base.times import plain
from alb_ext.kernel._budget import Budget
from alb_ext.model.balance import Balance, exact_cycle_time
from alb_ext.model.problem import Problem
from alb_ext.model.result import Progress, Result, make_result
from alb_ext.solvers.metaheuristics._search import Search
from alb_ext.solvers.metaheuristics.parameters import SearchParameters
from alb_ext.solvers.metaheuristics.scoring import count_bound, scoring_for, time_bounds
from alb_ext.solvers.request import Request
from alb_ext.solvers.trade_off import best_score, trade_off

_NO_SIZE = 2**63 - 1  # of a search that has only met broken lines


@dataclass(frozen=True)
class _Found:
    balance: Balance | None
    search: Search
    improvements: list[tuple[int, float]]
    stopped_by: str


def run(request: Request, parameters: SearchParameters) -> Result:
    parameters.check_size(len(request.line), max(len(request.stations), 1))
    if len(request.first_population) > (most := getattr(parameters, "population", math.inf)):
        raise InputError(f"first_population holds {len(request.first_population)} balances, and population is {most}")
    if request.problem is Problem.MOST_EFFICIENT:
        return _most_efficient(request, parameters)
    if request.problem is Problem.SHORTEST_CYCLE:
        (bound,) = time_bounds(request.line, request.stations).values()
        found = _search(request, parameters, request.stations[0], plain(bound), request.time_limit)
        return _result(request, found, plain(bound), bool(found.balance and exact_cycle_time(found.balance) == bound))
    lower, wanted = count_bound(request.line), request.stations[0] if request.stations else math.inf
    if lower > wanted:
        return make_result(request.problem, None, infeasible=True, lower_bound=lower, optimal=False, stopped_by="proof")
    found = _search(request, parameters, None, lower, request.time_limit)
    count = found.balance.operator_count if found.balance else 0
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
    goal, target = parameters.objective, 0
    if request.problem is Problem.FEASIBILITY:  # equation 7 can prefer a line with a station too many
        goal, target = "packing" if goal == "equation7" else goal, request.stations[0]
    scoring = scoring_for(request.line, goal, parameters.profile == "authors", stations)
    seed = (request.seed + (stations or 0) * 0x9E3779B97F4A7C15) % 2**64
    search = parameters.search_class()(scoring.objective, parameters, seed)
    starts = [each for each in request.first_population if each.operator_count <= (stations or each.operator_count)]
    starts.sort(key=scoring.score_of)
    start_fitness = None
    if starts:
        start_fitness, size = scoring.score_of(starts[0])
        search.begin_with(list(map(scoring.sequence_of, starts)), start_fitness, size)
    stopped = False

    def report() -> bool:
        nonlocal stopped
        score = request.problem.score(Fraction(stations or search.best_size), search.best_size * scoring.unit)
        scores = [*[score] * (search.best_size < _NO_SIZE), *([] if earlier is None else [earlier])]
        progress = Progress(
            seconds=request.seconds(),
            best=plain(min(scores)) if scores else math.inf,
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
    is_unbeaten = search.best_fitness == start_fitness
    if is_unbeaten and (starts[0].station_count >= (stations or 0) or not request.view.is_simple):
        balance: Balance | None = starts[0]
    else:
        balance = scoring.balance_of(sequence)
    reason = "cancelled" if stopped or request.cancelled() else "time limit" if budget.exhausted else "budget"
    return _Found(balance, search, improvements, reason)


def _most_efficient(request: Request, parameters: SearchParameters) -> Result:
    """A search for a short cycle at each station count, on equal shares of the budget.

    They go in order of their bounds, and their curves are joined into one of stations x cycle time.
    """
    counts = request.stations
    bounds = time_bounds(request.line, counts)
    bound = best_score(request, bounds)
    cycles: dict[int, Fraction] = {}
    improvements: list[tuple[int, float]] = []
    iterations = evaluations = found_at = 0
    winner = None
    for done, stations in enumerate(sorted(counts, key=lambda stations: stations * bounds[stations]), 1):
        deadline = request.time_limit and request.time_limit * done / len(counts)
        earlier = best_score(request, cycles) if cycles else None
        last = _search(request, parameters, stations, plain(bound), deadline, earlier)
        for iteration, fitness in last.improvements:
            if not improvements or stations * fitness < improvements[-1][1]:
                improvements.append((iterations + iteration, stations * fitness))
        if last.balance is not None:
            cycles[stations] = exact_cycle_time(last.balance)
            if earlier is None or stations * cycles[stations] < earlier:
                winner, found_at = last, evaluations + last.search.found_at
        iterations, evaluations = iterations + last.search.iteration, evaluations + last.search.evaluations
        if last.stopped_by == "cancelled" or (
            request.time_limit is not None and request.seconds() > request.time_limit
        ):
            break
    return _result(
        request,
        winner or last,
        plain(bound),
        bool(cycles) and best_score(request, cycles) == bound,
        stopped_by=last.stopped_by,
        iterations=iterations,
        evaluations=evaluations,
        found_at=found_at,
        improvements=tuple(improvements),
        trade_off=trade_off(request, cycles, bounds),
        fitness=improvements[-1][1],
    )
