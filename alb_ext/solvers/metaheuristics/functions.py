"""One run of a user's function(line, seed, parameters), under a meter."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from alb_ext.base.errors import BudgetSpent, InputError
from alb_ext.model.balance import Balance, exact_cycle_time
from alb_ext.model.line import view
from alb_ext.model.problem import Problem
from alb_ext.model.result import Result, balance_of
from alb_ext.solvers.claims import CycleRow, Evidence
from alb_ext.solvers.metaheuristics.evidence import completed
from alb_ext.solvers.metaheuristics.scoring import count_bound, time_bounds
from alb_ext.solvers.meter import Meter
from alb_ext.solvers.methods import Configured
from alb_ext.solvers.request import Request


def run(request: Request, method: Configured) -> Evidence:
    assert method.function is not None
    meter, answer = Meter(request, method.own), None
    try:
        with meter.running():
            answer = method.function(meter.line, request.seed, _parameters(request, method.own))
    except BudgetSpent:
        pass
    measures: Mapping[Any, Any] = {}
    if isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[1], dict):
        answer, measures = answer
    if not all(isinstance(name, str) and isinstance(value, Real) for name, value in measures.items()):
        raise InputError("a function's own measures must be numbers, each under a name")
    if answer is None and not meter.calls and request.problem is not Problem.FEASIBILITY and request.view.is_simple:
        raise InputError("the function returned nothing; it must return a Result, a Balance or a list of stations")
    findings = meter.findings
    if (returned := _checked(answer, meter)) is not None:
        findings.offer_balance(returned, meter.calls, meter.evaluations)
    statistics: dict[str, Any] = {
        "evaluations": meter.evaluations,
        "found_at": findings.found_at,
        "iterations": meter.calls,
        "_counts_iterations": False,
        "_steps": tuple(findings.steps),
        "_used": {name: " and ".join(sorted(values)) for name, values in sorted(meter.used.items())},
        "_curve_objective": findings.objective,
        "measures": {name: float(value) for name, value in (meter.measures | dict(measures)).items()},
    }
    by_count = findings.by_count()
    best, stopped_by = next(iter(by_count.values()), None), meter.stopped_by
    if meter.calls == 1 and (only := meter.only_solve):
        # The run was that one search, and so has its iterations, its curve, its fitness and its end.
        stopped_by = only.stopped_by
        statistics |= {name: getattr(only, name) for name in ("iterations", "_counts_iterations", "_steps", "_trace")}
        if (own := balance_of(only)) and request.problem is Problem.MOST_EFFICIENT:
            # Where several counts of a range are equally good, the search has chosen among them.
            best = by_count.get(max(own.operator_count, request.stations[0]), best)
        if (best and best.stations) == (own and own.stations):
            statistics |= {"found_at": only.found_at, "_fitness": only._fitness}
    return replace(evidence_for(request, best, by_count), stopped_by=stopped_by, statistics=statistics)


def evidence_for(request: Request, best: Balance | None, by_count: Mapping[int, Balance]) -> Evidence:
    """The evidence of a search, with the simple bounds that every metaheuristic has."""
    if request.problem.has_cycle_time:
        bound = min(count_bound(request.line), request.most_operators + 1)
        return completed(request, Evidence(balance=best, stopped_by="budget", operator_bound=bound))
    rows = {count: CycleRow(exact_cycle_time(balance), balance) for count, balance in by_count.items()}
    bounds = time_bounds(request.line, request.stations)
    return completed(request, Evidence(balance=best, stopped_by="budget", cycle_bounds=bounds, cycle_rows=rows))


def _parameters(request: Request, own: Mapping[str, Any]) -> dict[str, Any]:
    parameters, counts = copy.deepcopy(dict(own)), request.stations
    if counts:
        is_range = request.problem is Problem.MOST_EFFICIENT
        parameters["stations"] = f"{counts[0]}..{counts[-1]}" if is_range else str(counts[0])
    if request.warm_start is not None:
        parameters["warm_start"] = request.warm_start
    if request.time_limit is not None:
        parameters["seconds"] = request.time_limit
    return parameters


def _checked(answer: Any, meter: Meter) -> Balance | None:
    """What the function returned, checked afresh against the run's own line and question."""
    request = meter.request
    if (stations := balance_of(answer) if isinstance(answer, Result) else answer) is None:
        return None
    balance = meter.findings.on_own_line(stations) if isinstance(stations, Balance) else Balance(request.line, stations)
    if counts := request.stations:
        is_range = request.problem is Problem.MOST_EFFICIENT
        is_too_few = is_range and view(request.line).is_simple and balance.operator_count < counts[0]
        if balance.operator_count > counts[-1] or is_too_few:
            asked = f"{counts[0]}..{counts[-1]}" if is_range else counts[0]
            raise InputError(f"the balance has {balance.operator_count} stations, and {asked} were asked")
    return balance
