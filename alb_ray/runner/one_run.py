"""One run of one algorithm on one instance."""

import copy
import json
import math
import time
from numbers import Real
from threading import Event
from typing import Any

from alb_ext import Balance, InputError, Line, Result, solve
from alb_ext.toolkit import (
    Arrangement,
    BudgetSpent,
    Meter,
    Problem,
    arrangement_of,
    balance_of,
    from_arrangement,
    iuc_of,
    station_range,
    view,
)
from alb_ray.records import CURVES_KEPT, Run, pack_balance, pack_curve
from alb_ray.runner.fronts import with_front
from alb_ray.specs import AlgorithmSpec, InstanceSpec

_WARM_START_WORK = 50  # for `auto` and `exact`, so that a warm start repeats


def perform(run: Run, line: Line, instance: InstanceSpec, algorithm: AlgorithmSpec, cancel: Event | None) -> Run:
    """`run` says which it is, and gives the seed. What a warm start spends is counted."""
    question = {
        "operators": instance.stations,
        "cycle_time": view(line).cycle_time if instance.problem == Problem.FEASIBILITY else None,
    }
    started = time.perf_counter()
    with (before := Meter(line, instance.stations)).running():
        start = _warm_start(line, instance, algorithm, question | {"seed": run.seed})
    if algorithm.function is None:
        arguments = {"seed": run.seed, "cancel": cancel, "warm_start": start, **question, **algorithm.parameters}
        result = solve(line, str(algorithm.method), **arguments)
        run = _with_search(_with_balance(run, balance_of(result)), result)
        run = run._replace(fitness=None if run.balance is None else result.fitness)
        cycles = {row.stations: row.cycle_time for row in result.trade_off}
    else:
        meter = Meter(line, instance.stations)
        run, cycles = _call(run, meter, instance, algorithm, start), meter.front
    seconds = time.perf_counter() - started
    if instance.problem == Problem.MOST_EFFICIENT and run.operators and run.cycle_time is not None:
        cycles[run.operators] = min(run.cycle_time, cycles.get(run.operators, math.inf))
        run = with_front(run, line, str(instance.stations), cycles)
    if before.evaluations and run.evaluations is not None:
        found_at = run.found_at and run.found_at + before.evaluations
        run = run._replace(evaluations=run.evaluations + before.evaluations, found_at=found_at)
    return run._replace(seconds=seconds)


def _warm_start(
    line: Line, instance: InstanceSpec, algorithm: AlgorithmSpec, question: dict[str, Any]
) -> Balance | None:
    if algorithm.warm_start is None:
        return None
    if algorithm.warm_start == "instance":
        return Balance(line, **instance.warm_start())
    if algorithm.warm_start == "current" and (today := Arrangement.current(line)):
        return from_arrangement(line, today)
    limit = {"work_limit": _WARM_START_WORK} if algorithm.warm_start in ("auto", "exact") else {}
    return balance_of(solve(line, algorithm.warm_start, **question, **limit))  # type: ignore[arg-type]


def _call(run: Run, meter: Meter, instance: InstanceSpec, algorithm: AlgorithmSpec, start: Balance | None) -> Run:
    assert algorithm.function is not None
    extra = {"stations": instance.stations, "warm_start": start}
    parameters = copy.deepcopy(algorithm.parameters) | {key: value for key, value in extra.items() if value is not None}
    line = meter.line
    meter.most_evaluations, meter.seconds = _limit(parameters.get("evaluations")), _limit(parameters.get("seconds"))
    try:
        with meter.running():
            found, stopped_by = algorithm.function(line, run.seed, parameters), None
    except BudgetSpent:
        found, stopped_by = None, meter.stopped_by
    if isinstance(found, tuple) and len(found) == 2 and isinstance(found[1], dict):
        found, run = found[0], run._replace(measures=_measures_text(found[1]))
    if found is None and (meter.objective is not None or meter.solved):
        most = station_range(instance.stations)[0][-1] if instance.stations else math.inf
        run = _with_balance(run, meter.answer if meter.answer and meter.answer.operator_count <= most else None)
    else:
        run = _with_balance(run, _checked(found, line, instance))
    if isinstance(found, Result):
        run = _with_search(run, found)._replace(lower_bound=None)  # it may be of any line
        if (spent := max(meter.evaluations, found.evaluations)) == found.evaluations:
            return run
        # The result's own curve is that of one part of the run.
        return run._replace(evaluations=spent, found_at=spent, iuc=None, iterations=None, curve=None)
    if not meter.evaluations:
        return run
    curve = tuple((evaluation, fitness) for _, evaluation, fitness in meter.improvements)
    return run._replace(
        iuc=iuc_of((call, fitness) for call, _, fitness in meter.improvements) if curve else None,
        evaluations=meter.evaluations,
        found_at=meter.evaluations if meter.solved else meter.found_at or None,
        curve=pack_curve(curve) if curve and run.replication <= CURVES_KEPT else None,
        objective=meter.objective,
        stopped_by=stopped_by,
    )


def _measures_text(measures: dict[Any, Any]) -> str:
    if not all(isinstance(name, str) and isinstance(value, Real) for name, value in measures.items()):
        raise InputError("a function's own measures must be numbers, each under a name")
    return json.dumps({name: float(value) for name, value in measures.items()})


def _limit(value: object) -> float:
    return value if isinstance(value, int | float) and value > 0 else math.inf


def _with_balance(run: Run, balance: Balance | None) -> Run:
    if balance is None:
        return run
    return run._replace(
        stations=balance.station_count,
        operators=balance.operator_count,
        cycle_time=float(balance.cycle_time),
        smoothness=balance.smoothness,
        fitness=balance.fitness,
        efficiency=balance.efficiency,
        balance=pack_balance(balance),
    )


def _with_search(run: Run, result: Result) -> Run:
    return run._replace(
        iuc=result.iuc,
        iterations=result.iterations,
        evaluations=result.evaluations,
        found_at=result.found_at,
        lower_bound=float(result.lower_bound),
        curve=pack_curve(result.improvements) if result.improvements and run.replication <= CURVES_KEPT else None,
        stopped_by=result.stopped_by,
    )


def _checked(found: object, line: Line, instance: InstanceSpec) -> Balance | None:
    """A user's answer, checked afresh against the study's own line."""
    stations: Any = balance_of(found) if isinstance(found, Result) else found
    if stations is None and (instance.problem == Problem.FEASIBILITY or not view(line).is_simple):
        return None
    if stations is None:
        raise InputError("the function returned nothing; it must return a Result, a Balance or a list of stations")
    balance = (
        from_arrangement(line, arrangement_of(stations)) if isinstance(stations, Balance) else Balance(line, stations)
    )
    if instance.stations is not None:
        counts, is_range = station_range(instance.stations)
        is_too_few = is_range and view(line).is_simple and balance.operator_count < min(counts[0], len(line))
        if balance.operator_count > counts[-1] or is_too_few:
            raise InputError(f"the balance has {balance.operator_count} stations, and {instance.stations} were asked")
    return balance
