"""Runs a compiled search on any version of the problem, and turns what it found into evidence."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from alb_ext.base.errors import InputError
from alb_ext.base.times import plain
from alb_ext.kernel._budget import Budget
from alb_ext.model.balance import Balance, exact_cycle_time
from alb_ext.model.problem import Problem
from alb_ext.model.result import Progress
from alb_ext.solvers.claims import CycleRow, Evidence, best_score
from alb_ext.solvers.metaheuristics._search import Search
from alb_ext.solvers.metaheuristics.front import FrontSchool
from alb_ext.solvers.metaheuristics.parameters import FssGuided, SearchParameters
from alb_ext.solvers.metaheuristics.scoring import NO_SIZE, count_bound, scoring_for, seed_for, time_bounds
from alb_ext.solvers.request import Request


@dataclass(frozen=True)
class _Found:
    balance: Balance | None
    search: Search
    improvements: list[tuple[int, float]]
    stopped_by: str


def run(request: Request, parameters: SearchParameters) -> Evidence:
    parameters.check_size(len(request.line), max(len(request.stations), 1))
    if len(request.first_population) > (most := getattr(parameters, "population", math.inf)):
        raise InputError(f"first_population holds {len(request.first_population)} balances, and population is {most}")
    if request.problem is Problem.MOST_EFFICIENT and isinstance(parameters, FssGuided):
        return FrontSchool(request, parameters).run()
    if request.problem is Problem.MOST_EFFICIENT:
        return _most_efficient(request, parameters)
    if request.problem is Problem.SHORTEST_CYCLE:
        count, bounds = request.stations[0], time_bounds(request.line, request.stations)
        found = _search(request, parameters, count, plain(bounds[count]), request.time_limit)
        return replace(_evidence(found), cycle_bounds=bounds)
    lower = count_bound(request.line)
    if lower > request.most_operators:
        return Evidence(balance=None, stopped_by="proof", operator_bound=lower)
    found = _search(request, parameters, None, lower, request.time_limit)
    if found.balance is not None and found.balance.operator_count > request.most_operators:
        found = replace(found, balance=None)
    return replace(_evidence(found), operator_bound=lower)


def _evidence(found: _Found) -> Evidence:
    statistics = {
        "_fitness": found.search.best_fitness,
        "iterations": found.search.iteration,
        "evaluations": found.search.evaluations,
        "found_at": found.search.found_at,
        "improvements": tuple(found.improvements),
    }
    return Evidence(balance=found.balance, stopped_by=found.stopped_by, statistics=statistics)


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
    search = parameters.search_class()(scoring.objective, parameters, seed_for(request.seed, stations))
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
        scores = [*[score] * (search.best_size < NO_SIZE), *([] if earlier is None else [earlier])]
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


def _most_efficient(request: Request, parameters: SearchParameters) -> Evidence:
    """A search for a short cycle at each station count, on equal shares of the budget.

    They go in order of their bounds, and their curves are joined into one of stations x cycle time.
    """
    counts = request.stations
    bounds = time_bounds(request.line, counts)
    bound = best_score(request, bounds)
    cycles: dict[int, Fraction] = {}
    rows: dict[int, CycleRow] = {}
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
            rows[stations] = CycleRow(cycles[stations], last.balance)
            if earlier is None or stations * cycles[stations] < earlier:
                winner, found_at = last, evaluations + last.search.found_at
        iterations, evaluations = iterations + last.search.iteration, evaluations + last.search.evaluations
        if last.stopped_by == "cancelled" or (
            request.time_limit is not None and request.seconds() > request.time_limit
        ):
            break
    statistics = {
        "_fitness": improvements[-1][1],
        "iterations": iterations,
        "evaluations": evaluations,
        "found_at": found_at,
        "improvements": tuple(improvements),
    }
    return Evidence(
        balance=(winner or last).balance,
        stopped_by=last.stopped_by,
        cycle_bounds=bounds,
        cycle_rows=rows,
        statistics=statistics,
    )
