"""The one entry point."""

import dataclasses
import time
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from itertools import islice
from threading import Event
from typing import Any

from alb_ext.base.arguments import real, whole
from alb_ext.base.errors import InputError
from alb_ext.base.faults import Fault
from alb_ext.base.times import Time
from alb_ext.model.arguments import keywords_of
from alb_ext.model.balance import Balance, arrangement_of
from alb_ext.model.line import Line, require_line, view
from alb_ext.model.problem import Problem, Stations, question, useful_counts
from alb_ext.model.result import Progress, Result, balance_of
from alb_ext.model.validation import check_cycle_time, too_long
from alb_ext.solvers.claims import Evidence, result_of
from alb_ext.solvers.metaheuristics.choices import MAX_POPULATION
from alb_ext.solvers.meter import CURRENT, BudgetSpent, Meter
from alb_ext.solvers.methods import METHODS, method_parameters
from alb_ext.solvers.request import Request


def solve(
    line: Line,
    method: str = "auto",
    *,
    cycle_time: Time | None = None,
    stations: Stations | None = None,
    operators: Stations | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int = 1,
    warm_start: Balance | Result | Iterable[Iterable[Any]] | None = None,
    first_population: Iterable[Balance | Result | Iterable[Iterable[Any]]] | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
    **parameters: Any,
) -> Result:
    """Balance a line.

    By default this minimises the stations at the line's cycle time (SALBP-1). `stations=5` minimises the cycle time
    instead (SALBP-2), `stations=(4, 8)` maximises efficiency (SALBP-E), and `stations` with `cycle_time` asks whether
    both can be met (SALBP-F). `operators` is the same, for a line whose stations may have several. On a line with
    people and no cycle time, the default is the shortest cycle that those present can keep.

    `first_population` holds balances for a metaheuristic's first members, after any `warm_start`.
    `time_limit` is in seconds. The search ends early when `progress` returns True or when
    another thread sets `cancel`. `parameters` belong to the method: see docs/algorithms.md.
    """
    require_line(line)
    settings = method_parameters(method, parameters)
    if meter := CURRENT.get():
        settings = _within_budget(meter, method, settings, parameters)
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function that takes a Progress")
    if cancel is not None and not isinstance(cancel, Event):
        raise InputError("cancel must be a threading.Event")
    seed, threads = whole("seed", seed, 0, 2**64 - 1), whole("threads", threads, 1, 256)
    time_limit = None if time_limit is None else real("time_limit", time_limit, 0, 1e9)
    problem, counts = question(line, stations, operators, cycle_time is not None)
    driver = METHODS[method].driver_for(view(line))  # imported before the clock starts
    request = Request(line, problem, counts, seed, time_limit, threads, (), progress, cancel, time.monotonic())
    if problem is Problem.FEASIBILITY and (conflict := _task_too_long(line, cycle_time)):
        evidence = Evidence(balance=None, stopped_by="proof", operator_bound=counts[0] + 1, conflict=conflict)
        return result_of(request, method, evidence)
    if cycle_time is not None or (counts and line.cycle_time is not None):
        line = line.with_cycle_time(cycle_time)
    require_line(line, with_cycle_time=not counts)
    if counts and cycle_time is None and not line.total_time:
        raise InputError("every task takes no time, so there is no cycle time to minimise")
    if problem is Problem.MOST_EFFICIENT:
        counts = useful_counts(line, counts)
    starts = _starts(line, warm_start, first_population)
    request = dataclasses.replace(request, line=line, stations=counts, first_population=starts)
    with request.interrupt.deferred() if METHODS[method].survives_interrupt else nullcontext():
        result = result_of(request, method, driver.run(request, settings))
    if meter:
        asks = meter.asks(line, range(0) if problem is Problem.FEASIBILITY else counts)
        meter.count_solve(result.evaluations, balance_of(result) if asks else None)
        for row in result.trade_off if asks else ():
            meter.extend_front(row.stations, row.cycle_time)
    return dataclasses.replace(result, stopped_by="interrupt") if request.interrupt.has_come else result


def _within_budget(meter: Meter, method: str, settings: Any, parameters: dict[str, Any]) -> Any:
    """In a study, a function's solves share its budget. One that is limited otherwise is counted, but runs in full."""
    wanted = parameters.get("evaluations") or 1
    if (allowed := meter.allowance(wanted)) >= wanted:
        return settings
    try:
        return method_parameters(method, parameters | {"evaluations": allowed})
    except InputError:  # too few for a first population
        raise BudgetSpent from None


def _task_too_long(line: Line, cycle_time: Time | None) -> tuple[Fault, ...]:
    """The conflict of a line at a cycle time that one of its tasks does not fit; or none."""
    cycle, fields = check_cycle_time(cycle_time), view(line)
    ticks, task = max(zip(fields.exact_ticks.times, fields.tasks, strict=True))
    longest = ticks * fields.exact_ticks.unit
    if longest <= fields.most_operators * cycle or fields.team:
        return ()
    return (too_long(task, longest, cycle, fields.most_operators),)


def _starts(line: Line, warm_start: Any, population: Any) -> tuple[Balance, ...]:
    if population is not None and (isinstance(population, str) or not isinstance(population, Iterable)):
        raise InputError("first_population must be a list of balances")
    named = [] if warm_start is None else [("warm_start", warm_start)]
    members = [] if population is None else islice(population, MAX_POPULATION)
    named += [(f"first_population[{at}]", member) for at, member in enumerate(members)]
    return tuple(_start(line, given, name) for name, given in named)


def _start(line: Line, given: Balance | Result | Iterable[Iterable[Any]], name: str) -> Balance:
    try:
        if not isinstance(given, Balance | Result):
            return Balance(line, given)
        known = arrangement_of(given.balance if isinstance(given, Result) else given)
        keeps_operators = line.cycle_time is None and view(line).most_operators > 1
        kept = dataclasses.replace(known, operators=known.operators if keeps_operators else None, return_leg=None)
        return Balance(line, known.stations, **keywords_of(kept))
    except InputError as error:
        raise InputError(f"{name}: {problem}" for problem in error.problems) from None
