"""The one entry point."""

import dataclasses
from collections.abc import Callable, Iterable
from importlib import import_module
from threading import Event
from typing import Any

from alb_ext.base.arguments import real, whole
from alb_ext.base.errors import InputError
from alb_ext.base.times import Time
from alb_ext.model.balance import Balance
from alb_ext.model.line import Line, require_line, view
from alb_ext.model.problem import Problem, Stations, classify
from alb_ext.model.result import Progress, Result, make_result
from alb_ext.model.validation import check_cycle_time
from alb_ext.solvers.methods import METHODS, method_parameters, require_support
from alb_ext.solvers.request import Request

MAX_RANGE = 500


def solve(
    line: Line,
    method: str = "auto",
    *,
    cycle_time: Time | None = None,
    stations: Stations | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int = 1,
    warm_start: Balance | Result | Iterable[Iterable[Any]] | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
    **parameters: Any,
) -> Result:
    """Balance a line.

    By default this minimises the stations at the line's cycle time (SALBP-1). `stations=5` minimises the cycle time
    instead (SALBP-2), `stations=(4, 8)` maximises efficiency (SALBP-E), and `stations` with `cycle_time` asks whether
    both can be met (SALBP-F). `time_limit` is in seconds. The search ends early when `progress` returns True or when
    another thread sets `cancel`. `parameters` belong to the method: see docs/algorithms.md.
    """
    require_line(line)
    settings = method_parameters(method, parameters)
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function that takes a Progress")
    if cancel is not None and not isinstance(cancel, Event):
        raise InputError("cancel must be a threading.Event")
    seed, threads = whole("seed", seed, 0, 2**64 - 1), whole("threads", threads, 1, 256)
    time_limit = None if time_limit is None else real("time_limit", time_limit, 0, 1e9)
    problem, counts = classify(stations, cycle_time is not None)
    require_support(method, problem)
    if problem is Problem.FEASIBILITY and max(view(line).times) > check_cycle_time(cycle_time):
        return make_result(
            problem, None, infeasible=True, method=method, lower_bound=counts[0] + 1, optimal=False, stopped_by="proof"
        )
    if cycle_time is not None or (counts and line.cycle_time is not None):
        line = line.with_cycle_time(cycle_time)
    require_line(line, with_cycle_time=not counts)
    if counts and cycle_time is None and not line.total_time:
        raise InputError("every task takes no time, so there is no cycle time to minimise")
    if problem is Problem.MOST_EFFICIENT:
        counts = _useful(counts, len(line))
    request = Request(line, problem, counts, seed, time_limit, threads, _start(line, warm_start), progress, cancel)
    result: Result = import_module(METHODS[method].driver).run(request, settings)
    return dataclasses.replace(result, method=method, seconds=request.seconds())


def _useful(counts: range, task_count: int) -> range:
    if counts[0] > task_count:
        raise InputError(f"the line has {task_count} tasks, so it cannot fill {counts[0]} stations or more")
    counts = counts[: task_count - counts[0] + 1]
    if len(counts) > MAX_RANGE:
        raise InputError(f"a range of stations may hold at most {MAX_RANGE} counts")
    return counts


def _start(line: Line, given: Balance | Result | Iterable[Iterable[Any]] | None) -> Balance | None:
    if given is None:
        return None
    try:
        return Balance(line, given.stations if isinstance(given, Balance | Result) else given)
    except InputError as error:
        raise InputError(f"warm_start: {problem}" for problem in error.problems) from None
