"""The one entry point."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from itertools import islice
from threading import Event
from typing import Any, NamedTuple

from alb_ext.base.arguments import choice, real, whole
from alb_ext.base.errors import BudgetSpent, InputError
from alb_ext.base.faults import Fault
from alb_ext.base.times import Time
from alb_ext.model.balance import Balance, from_plan, plan_in
from alb_ext.model.line import Line, require_line, view
from alb_ext.model.plan import without_legs, without_starts
from alb_ext.model.problem import Problem, Stations, question, useful_counts
from alb_ext.model.result import Progress, Result, balance_of
from alb_ext.model.settling import settled_today
from alb_ext.model.validation import check_cycle_time, too_long
from alb_ext.solvers.claims import Evidence, result_of
from alb_ext.solvers.costs import budget_of, evaluations_of, within_budget
from alb_ext.solvers.engines import engine_for
from alb_ext.solvers.global_random import seeded_globally
from alb_ext.solvers.meter import Meter, meter_for
from alb_ext.solvers.methods import METHODS, Configured, MethodLike, configure, is_swarm_class, parameter_names
from alb_ext.solvers.request import Request
from alb_ext.swarms.choices import MAX_POPULATION, SHARED_CHOICES

_WARM_START_WORK = 50  # for `auto` and `exact`, in place of their time limit, so that a warm start repeats


def solve(
    line: Line,
    method: MethodLike = "auto",
    *,
    cycle_time: Time | None = None,
    stations: Stations | None = None,
    operators: Stations | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    threads: int = 1,
    warm_start: Balance | Result | str | Iterable[Iterable[Any]] | None = None,
    first_population: Iterable[Balance | Result | Iterable[Iterable[Any]]] | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
    trace: bool = False,
    **parameters: Any,
) -> Result:
    """Balance a line.

    By default this minimises the stations at the line's cycle time (SALBP-1). `stations=5` minimises the cycle time
    instead (SALBP-2), `stations=(4, 8)` maximises efficiency (SALBP-E), and `stations` with `cycle_time` asks whether
    both can be met (SALBP-F). `operators` is the same, for a line whose stations may have several. On a line with
    people and no cycle time, the default is the shortest cycle that those present can keep.

    `method` is a name, a class derived from `FishSchool` or `ParticleSwarm`, or a function(line, seed, parameters).
    `seed` is 0 by default; within a function's run, it comes from that run's. `trace` keeps a swarm's iterations.

    `warm_start` is a balance; "current", for today's line; or the name of a method that runs first, on half of the
    budget at most. `first_population` holds balances for a metaheuristic's first members, after any `warm_start`.
    `time_limit` is in seconds. The search ends early when `progress` returns True or when
    another thread sets `cancel`. `parameters` belong to the method: see docs/algorithms.md.
    """
    if not isinstance(method, str) and not is_swarm_class(method) and time_limit is None:
        time_limit = parameters.pop("seconds", None)  # as a function finds its time limit among its parameters
    options = Options(
        cycle_time=cycle_time, stations=stations, operators=operators, seed=seed, time_limit=time_limit,
        threads=threads, warm_start=warm_start, first_population=first_population, progress=progress, cancel=cancel,
        trace=trace,
    )  # fmt: skip
    return solve_with(line, method, parameters, options)


class Options(NamedTuple):
    """The keywords of `solve` that are not the method's own."""

    cycle_time: Time | None = None
    stations: Stations | None = None
    operators: Stations | None = None
    seed: int | None = None
    time_limit: float | None = None
    threads: int = 1
    warm_start: Any = None
    first_population: Any = None
    progress: Callable[[Progress], object] | None = None
    cancel: Event | None = None
    trace: bool = False

    def question(self, line: Line) -> tuple[Problem, range]:
        return question(line, self.stations, self.operators, self.cycle_time is not None)


def solve_with(line: Line, method: MethodLike, parameters: Mapping[str, Any], options: Options) -> Result:
    require_line(line)
    if meter := meter_for(line):
        return _solve_in_a_run(meter, line, method, parameters, options)
    return _solve_from_its_start(line, method, parameters, options)


def _solve_from_its_start(line: Line, method: MethodLike, parameters: Mapping[str, Any], options: Options) -> Result:
    configured, start = configure(method, parameters), options.warm_start
    if not isinstance(start, str):
        return _solve(line, configured, options)
    if choice("warm_start", start, ["current", *METHODS]) == "current":
        return _solve(line, configured, options._replace(warm_start=_todays_balance(line, options)))
    searches, seconds = len(options.question(line)[1]) or 1, options.time_limit
    has_clock = seconds is not None
    budget = budget_of(line, configured, searches, has_clock)
    too_small = InputError(f"the budget of {configured.name} is too small to share with a warm start by {start}")
    shared = {name: configured.parameters[name] for name in SHARED_CHOICES.keys() & configured.parameters.keys()}
    own = {name: value for name, value in shared.items() if name in parameter_names(start)}
    if METHODS[start].is_exact:
        own = {"work_limit": _WARM_START_WORK}
    if (starter := within_budget(start, own, budget / 2, searches, has_clock)) is None:
        raise too_small
    first = _solve(line, starter, options._replace(warm_start=None, trace=False, time_limit=seconds and seconds / 2))
    spent = evaluations_of(first, line)
    if (rest := within_budget(method, parameters, budget - spent, searches, has_clock)) is None:
        raise too_small
    seconds_left = seconds and max(seconds - first.seconds, 0)
    result = _solve(line, rest, options._replace(warm_start=balance_of(first), time_limit=seconds_left))
    return dataclasses.replace(
        result,
        seconds=first.seconds + result.seconds,
        evaluations=spent + evaluations_of(result, line),
        _work=0,
        found_at=spent + result.found_at,
        _steps=tuple(step._replace(evaluation=spent + step.evaluation) for step in result._steps),
        _trace=tuple(row | {"evaluations": spent + row["evaluations"]} for row in result._trace),
        parameters=configured.parameters | {"warm_start": start},
    )


def _todays_balance(line: Line, options: Options) -> Balance:
    if options.cycle_time is not None or options.question(line)[1]:
        line = line.with_cycle_time(options.cycle_time)
    if not (today := settled_today(view(line))):
        raise InputError("warm_start: the line has no current stations")
    return from_plan(line, today)


def _solve(line: Line, method: Configured, options: Options) -> Result:
    if options.progress is not None and not callable(options.progress):
        raise InputError("progress must be a function that takes a Progress")
    if options.cancel is not None and not isinstance(options.cancel, Event):
        raise InputError("cancel must be a threading.Event")
    if options.trace and method.swarm is None:
        raise InputError(f"trace is for fss, fss-sar, pso and the classes derived from them, not for {method.name}")
    cycle_time = options.cycle_time
    problem, counts = options.question(line)
    search = _search_for(method, line)  # imported before the clock starts
    request = Request(
        line=line,
        problem=problem,
        stations=counts,
        seed=whole("seed", 0 if options.seed is None else options.seed, 0, 2**64 - 1),
        time_limit=None if options.time_limit is None else real("time_limit", options.time_limit, 0, 1e9),
        threads=whole("threads", options.threads, 1, 256),
        progress=options.progress,
        cancel=options.cancel,
        trace=bool(options.trace),
    )
    if problem is Problem.FEASIBILITY and (conflict := _task_too_long(line, cycle_time)):
        evidence = Evidence(balance=None, stopped_by="proof", operator_bound=counts[0] + 1, conflict=conflict)
        return result_of(request, method.name, evidence)
    if cycle_time is not None or (counts and line.cycle_time is not None):
        line = line.with_cycle_time(cycle_time)
    require_line(line, with_cycle_time=not counts)
    if counts and cycle_time is None and not line.total_time:
        raise InputError("every task takes no time, so there is no cycle time to minimise")
    if problem is Problem.MOST_EFFICIENT:
        counts = useful_counts(line, counts)
    starts = _starts(line, options.warm_start, options.first_population)
    request = dataclasses.replace(request, line=line, stations=counts, first_population=starts)
    with ExitStack() as stack:
        if method.is_exact:
            stack.enter_context(request.interrupt.deferred())
        elif method.is_users:
            stack.enter_context(seeded_globally(request.seed))
        result = result_of(request, method.name, search(request))
    stopped_by = "interrupt" if request.interrupt.has_come else result.stopped_by
    return dataclasses.replace(result, stopped_by=stopped_by, parameters=method.parameters)


def _search_for(method: Configured, line: Line) -> Callable[[Request], Evidence]:
    if method.function is not None:
        return partial(import_module("alb_ext.solvers.metaheuristics.functions").run, method=method)
    if not method.is_exact:
        return partial(import_module("alb_ext.solvers.metaheuristics.driver").run, method=method)
    _ = engine_for(view(line)).engine
    return partial(import_module("alb_ext.solvers.driver").run, parameters=method.settings)


def _solve_in_a_run(meter: Meter, line: Line, method: MethodLike, given: Mapping[str, Any], options: Options) -> Result:
    """A function's solves take the run's problem, and share its budget. They go one at a time, in any thread."""
    with meter.lock:
        meter.require_time()
        parameters = meter.parameters_for(method, given)
        problem, counts = options.question(line)
        searches, has_clock = len(counts) or 1, options.time_limit is not None
        limits = [limit for limit in (options.time_limit, meter.seconds_left) if limit is not None]
        options = options._replace(
            seed=meter.next_seed() if options.seed is None else options.seed,
            time_limit=min(limits, default=None),
            cancel=options.cancel or meter.request.cancel,
        )
        if (configured := within_budget(method, parameters, meter.left, searches, has_clock)) is None:
            raise BudgetSpent
        meter.note_use(configured.choices, configured.parameters)
        result = _solve_from_its_start(line, method, configured.given, options)
        objective = configured.choices.get("objective", "") if problem.has_cycle_time else "cycle-time"
        meter.add_solve(result, counts, int(min(evaluations_of(result, line), meter.left)), objective)
    return result


def _task_too_long(line: Line, cycle_time: Time | None) -> tuple[Fault, ...]:
    """The conflict of a line at a cycle time that one of its tasks does not fit; or none."""
    cycle, fields = check_cycle_time(cycle_time), view(line)
    ticks, task = max(zip(fields.exact_ticks.times, fields.tasks, strict=True))
    longest = ticks * fields.exact_ticks.unit
    if longest <= fields.most_operators * cycle or fields.people or fields.bundle > 1:
        return ()
    return (too_long(task, longest, cycle, None if fields.works_side_by_side else fields.most_operators),)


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
        plan = without_starts(plan_in(given.balance if isinstance(given, Result) else given))
        if line.cycle_time is not None and not line.people:  # at this cycle time, fewer operators may do
            plan = tuple(station._replace(operators=()) for station in plan)
        if not view(line).is_u:
            plan = without_legs(plan)
        return from_plan(line, plan, keeps_places=False)
    except InputError as error:
        raise InputError(f"{name}: {problem}" for problem in error.problems) from None
