"""Runs a compiled search on any version of the problem, and turns what it found into evidence."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from alb_ext.base.errors import InputError
from alb_ext.base.times import plain
from alb_ext.kernel._budget import Budget
from alb_ext.kernel._search import Search
from alb_ext.model.balance import Balance, exact_cycle_time
from alb_ext.model.line import from_view
from alb_ext.model.problem import Problem
from alb_ext.model.result import Progress, Step
from alb_ext.solvers.claims import CycleRow, Evidence, best_score
from alb_ext.solvers.metaheuristics.evidence import completed
from alb_ext.solvers.metaheuristics.front import FrontSchool
from alb_ext.solvers.metaheuristics.scoring import NO_SIZE, count_bound, scoring_for, seed_for, time_bounds, value_of
from alb_ext.solvers.meter import OF_A_SWARM
from alb_ext.solvers.methods import Configured
from alb_ext.solvers.request import Request
from alb_ext.swarms.parameters import FssGuided


@dataclass(frozen=True)
class _Found:
    balance: Balance | None
    search: Search
    steps: list[Step]
    stopped_by: str
    trace: list[dict[str, float]]


def run(request: Request, method: Configured) -> Evidence:
    return completed(request, _run(request, method))


def _run(request: Request, method: Configured) -> Evidence:
    parameters = method.settings
    parameters.check_size(len(request.line), max(len(request.stations), 1))
    if len(request.first_population) > (most := getattr(parameters, "population", math.inf)):
        raise InputError(f"first_population holds {len(request.first_population)} balances, and population is {most}")
    if request.problem is Problem.MOST_EFFICIENT and isinstance(parameters, FssGuided):
        return FrontSchool(request, parameters).run()
    if request.problem is Problem.MOST_EFFICIENT:
        return _most_efficient(request, method)
    if request.problem is Problem.SHORTEST_CYCLE:
        count, bounds = request.stations[0], time_bounds(request.line, request.stations)
        found = _search(request, method, count, plain(bounds[count]), request.time_limit)
        return replace(_evidence(found), cycle_bounds=bounds)
    lower = count_bound(request.line)
    if lower > request.most_operators:
        return Evidence(balance=None, stopped_by="proof", operator_bound=request.most_operators + 1)
    found = _search(request, method, None, lower, request.time_limit)
    if found.balance is not None and found.balance.operator_count > request.most_operators:
        found = replace(found, balance=None)
    return replace(_evidence(found), operator_bound=lower)


def _evidence(found: _Found) -> Evidence:
    statistics = {
        "_fitness": found.search.best_fitness,
        "iterations": found.search.iteration,
        "evaluations": found.search.evaluations,
        "found_at": found.search.found_at,
        "_steps": tuple(found.steps),
        "_trace": tuple(found.trace),
    }
    return Evidence(balance=found.balance, stopped_by=found.stopped_by, statistics=statistics)


def _search(
    request: Request,
    method: Configured,
    stations: int | None,
    bound: float,
    seconds: float | None,
    earlier: Fraction | None = None,
) -> _Found:
    """One search: for few stations, or, given `stations`, for a short cycle. `earlier` is the best score so far."""
    parameters, searches = method.settings, len(request.stations) or 1
    goal, target = parameters.objective, 0
    if request.problem is Problem.FEASIBILITY:  # equation 7 can prefer a line with a station too many
        goal, target = "packing" if goal == "equation7" else goal, request.stations[0]
    scoring = scoring_for(request.line, goal, parameters.profile == "authors", stations)
    seed, swarm = seed_for(request.seed, stations), None
    if method.swarm is None:
        search = parameters.search_class()(scoring.objective, parameters, seed)
    else:
        line = from_view(request.view, run=OF_A_SWARM)
        swarm = method.swarm._set_up(scoring.objective, parameters, {**method.own, "line": line}, seed)
        search = swarm._kernel
        if parameters.evaluations is not None:  # the user's operators may evaluate more or less than ours
            most_iterations = parameters.iterations and max(parameters.iterations // searches, 1)
            search.limit_evaluations(parameters.evaluations // searches, most_iterations or 0)
    starts = [each for each in request.first_population if each.operator_count <= (stations or each.operator_count)]
    starts.sort(key=scoring.score_of)
    start_fitness = None
    if starts:
        start_fitness, size = scoring.score_of(starts[0])
        search.begin_with(list(map(scoring.sequence_of, starts)), start_fitness, size)
    stopped = False
    trace: list[dict[str, float]] = []

    def after_iteration() -> bool:
        nonlocal stopped
        if request.trace and swarm is not None:
            row = {
                "iteration": search.iteration,
                "evaluations": search.evaluations,
                "best_fitness": search.best_fitness,
            }
            trace.append(row | search.measures() | swarm._recorded)
            swarm._recorded = {}
        if request.progress is None:
            return False
        score = request.problem.score(Fraction(stations or search.best_size), search.best_size * scoring.unit)
        scores = [score] if search.best_size < NO_SIZE else []
        if earlier is not None:
            scores.append(earlier)
        progress = Progress(
            seconds=request.seconds(),
            best=plain(min(scores)) if scores else math.inf,
            lower_bound=bound,
            iteration=search.iteration,
            evaluations=search.evaluations,
            fitness=search.best_fitness,
        )
        stopped = request.progress(progress) is True
        return stopped

    limit = parameters.iteration_limit(seconds is not None, searches)
    budget = Budget(
        seconds and max(seconds - request.seconds(), 0), None, request.cancelled if request.cancel else None
    )
    sequence, curve = search.run(budget, limit, target, after_iteration if request.progress or request.trace else None)
    if search.best_fitness == math.inf and swarm is not None:
        raise InputError(f"{method.name} evaluated no balance; its operators must call score or evaluate")
    steps = [
        Step(iteration, fitness, evaluation, value_of(request.problem, stations, size, scoring.unit))
        for iteration, fitness, evaluation, size in curve
    ]
    is_unbeaten = search.best_fitness == start_fitness
    if is_unbeaten and (starts[0].station_count >= (stations or 0) or not request.view.is_simple):
        balance: Balance | None = starts[0]
    else:
        balance = scoring.balance_of(sequence)
    reason = "time limit" if budget.exhausted else "budget"
    if stopped or request.cancelled():
        reason = "cancelled"
    return _Found(balance, search, steps, reason, trace)


def _most_efficient(request: Request, method: Configured) -> Evidence:
    """A search for a short cycle at each station count, on equal shares of the budget.

    They go in order of their bounds, and their curves are joined into one of stations x cycle time.
    """
    counts = request.stations
    bounds = time_bounds(request.line, counts)
    bound = best_score(request, bounds)
    cycles: dict[int, Fraction] = {}
    rows: dict[int, CycleRow] = {}
    steps: list[Step] = []
    trace: list[dict[str, float]] = []
    iterations = evaluations = found_at = 0
    winner = None
    for done, stations in enumerate(sorted(counts, key=lambda stations: stations * bounds[stations]), 1):
        deadline = request.time_limit and request.time_limit * done / len(counts)
        earlier = best_score(request, cycles) if cycles else None
        last = _search(request, method, stations, plain(bound), deadline, earlier)
        for step in last.steps:
            if not steps or stations * step.fitness < steps[-1].fitness:
                steps.append(
                    Step(
                        iterations + step.iteration, stations * step.fitness, evaluations + step.evaluation, step.value
                    )
                )
        for row in last.trace:
            spent = {"iteration": iterations + row["iteration"], "evaluations": evaluations + row["evaluations"]}
            trace.append(row | spent | {"stations": stations})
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
        "_fitness": steps[-1].fitness,
        "iterations": iterations,
        "evaluations": evaluations,
        "found_at": found_at,
        "_steps": tuple(steps),
        "_trace": tuple(trace),
    }
    return Evidence(
        balance=(winner or last).balance,
        stopped_by=last.stopped_by,
        cycle_bounds=bounds,
        cycle_rows=rows,
        statistics=statistics,
    )
