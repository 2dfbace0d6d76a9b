"""The one entry point, and the table of methods."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from threading import Event
from typing import Any, NamedTuple

from alb_ext._arguments import choice, real, whole
from alb_ext._request import Request, Stations, station_range
from alb_ext._times import Time
from alb_ext._validation import check_cycle_time
from alb_ext.balance import Balance
from alb_ext.errors import InputError
from alb_ext.exact.parameters import Auto, Exact
from alb_ext.line import Line, require_line
from alb_ext.metaheuristics import parameters as searches
from alb_ext.result import Progress, Result


class Method(NamedTuple):
    parameters: type
    driver: str  # a module with run(request, parameters), imported on first use
    version: int  # raised by any change to what a seed gives


MAX_RANGE = 500
_SEARCH = "alb_ext.metaheuristics.driver"
_EXACT = "alb_ext.exact.driver"
METHODS = {
    "auto": Method(Auto, _EXACT, 2),
    "exact": Method(Exact, _EXACT, 2),
    "fss": Method(searches.Fss, _SEARCH, 1),
    "fss-sar": Method(searches.FssSar, _SEARCH, 1),
    "pso": Method(searches.Pso, _SEARCH, 1),
    "ga": Method(searches.Ga, _SEARCH, 1),
    "aco": Method(searches.Aco, _SEARCH, 1),
    "random": Method(searches.RandomSearch, _SEARCH, 1),
    "comsoal": Method(searches.Comsoal, _SEARCH, 1),
    "rpw": Method(searches.RankedPositionalWeight, _SEARCH, 1),
    "largest-candidate": Method(searches.LargestCandidate, _SEARCH, 1),
}


def method_parameters(method: str, given: Mapping[str, Any]) -> Any:
    """The method's frozen parameters, checked, with defaults filled in."""
    kind = METHODS[choice("method", method, METHODS)].parameters
    known = [field.name for field in dataclasses.fields(kind)]
    for name in given:
        choice(f"a parameter of {method}", name, known)
    return kind(**given)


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
    problem, counts = classify(stations, cycle_time)
    if problem == "SALBP-F" and max(line._times) > check_cycle_time(cycle_time):
        return Result(
            problem=problem, method=method, lower_bound=counts[0] + 1, optimal=False, stopped_by="proof",
            _balance=None, _infeasible=True,
        )  # fmt: skip
    if cycle_time is not None or (counts and line.cycle_time is not None):
        line = line.with_cycle_time(cycle_time)
    require_line(line, with_cycle_time=not counts)
    if counts and cycle_time is None and not line.total_time:
        raise InputError("every task takes no time, so there is no cycle time to minimise")
    if problem == "SALBP-E":
        counts = _useful(counts, len(line))
    request = Request(line, problem, counts, seed, time_limit, threads, _start(line, warm_start), progress, cancel)
    result: Result = import_module(METHODS[method].driver).run(request, settings)
    return dataclasses.replace(result, method=method, seconds=request.seconds())


def classify(stations: Stations | None, cycle_time: Time | None) -> tuple[str, range]:
    """The version of the problem that these arguments ask for, and its station counts."""
    if stations is None:
        return "SALBP-1", range(0)
    counts, is_range = station_range(stations)
    if is_range and cycle_time is not None:
        raise InputError("a range of stations finds its own cycle time: give one station count, or no cycle time")
    return "SALBP-E" if is_range else "SALBP-2" if cycle_time is None else "SALBP-F", counts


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
