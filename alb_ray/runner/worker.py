"""The body of an actor, or of a thread: it does one run at a time."""

import copy
import time
import traceback
from collections.abc import Sequence
from functools import lru_cache
from threading import Event
from typing import Any

from alb_ext import Balance, InputError, Line, Result, __version__, solve
from alb_ext.toolkit import METHODS, Problem, arrangement_of, balance_of, from_arrangement, station_range, view
from alb_ray.records import CURVES_KEPT, Failure, Outcome, Run, Segment, pack_balance, pack_curve
from alb_ray.specs import AlgorithmSpec, InstanceSpec, run_seed

ATTEMPTS = 3


def versions() -> dict[str, str]:
    return {"alb": __version__} | {name: str(method.version) for name, method in METHODS.items()}


class Worker:
    def __init__(self, study_seed: int, cancel: Event | None = None) -> None:
        self._study_seed, self._cancel = study_seed, cancel
        self._instances: dict[int, InstanceSpec] = {}
        self._algorithms: dict[int, AlgorithmSpec] = {}
        self._line = lru_cache(4)(lambda instance: self._instances[instance].line())

    def ready(self) -> dict[str, str]:
        return versions()

    def run(
        self,
        segments: Sequence[Segment],
        seconds: float,
        new_instances: dict[int, InstanceSpec],
        new_algorithms: dict[int, AlgorithmSpec],
    ) -> Outcome:
        """Start runs until `seconds` have gone, and hand back the rest; so a wrong estimate leaves no long tail."""
        self._instances |= new_instances
        self._algorithms |= new_algorithms
        started, elapsed = time.perf_counter(), 0.0
        runs: list[tuple[object, ...]] = []
        failures: list[Failure] = []
        seconds_a_run: dict[tuple[int, int], float] = {}
        for at, (instance, algorithm, first, size) in enumerate(segments):
            before = elapsed
            for done in range(size):
                if seconds_a_run and (elapsed > seconds or (self._cancel and self._cancel.is_set())):
                    rest = Segment(instance, algorithm, first + done, size - done)
                    return Outcome(runs, failures, [rest, *segments[at + 1 :]], elapsed, seconds_a_run)
                result = self._attempt(instance, algorithm, first + done)
                if isinstance(result, Run):
                    runs.append(tuple(result))
                else:
                    failures.append(result)
                elapsed = time.perf_counter() - started
                seconds_a_run[instance, algorithm] = (elapsed - before) / (done + 1)
        return Outcome(runs, failures, [], elapsed, seconds_a_run)

    def _attempt(self, *key: int) -> Run | Failure:
        instance, algorithm, replication = key
        for _ in range(ATTEMPTS):
            try:
                return self._run_once(instance, algorithm, replication)
            except (Exception, SystemExit) as error:
                frame = traceback.extract_tb(error.__traceback__)[-1]
                place = "" if isinstance(error, InputError) else f" (in {frame.name}, line {frame.lineno})"
                cause = f"{type(error).__name__}: {str(error)[:1000]}{place}"
        return Failure(instance, algorithm, replication, ATTEMPTS, cause.encode(errors="replace").decode())

    def _run_once(self, instance_id: int, algorithm_id: int, replication: int) -> Run:
        instance, algorithm, line = (
            self._instances[instance_id],
            self._algorithms[algorithm_id],
            self._line(instance_id),
        )
        seed = run_seed(self._study_seed, instance.name, algorithm.name, replication)
        started = time.perf_counter()
        if algorithm.function is None:
            found: Any = solve(
                line,
                str(algorithm.method),
                seed=seed,
                operators=instance.stations,
                cancel=self._cancel,
                cycle_time=view(line).cycle_time if instance.problem == Problem.FEASIBILITY else None,
                **algorithm.parameters,
            )
            balance = balance_of(found)
        else:
            extra = {} if instance.stations is None else {"stations": instance.stations}
            found = algorithm.function(line, seed, copy.deepcopy(algorithm.parameters) | extra)
            balance = _checked(found, line, instance)
        run = Run(instance_id, algorithm_id, replication, seed, time.perf_counter() - started)
        if balance is not None:
            run = run._replace(
                stations=balance.station_count,
                operators=balance.operator_count,
                cycle_time=float(balance.cycle_time),
                smoothness=balance.smoothness,
                fitness=balance.fitness if algorithm.function else found.fitness,
                efficiency=balance.efficiency,
                balance=pack_balance(balance),
            )
        if isinstance(found, Result):
            keeps_curve = replication <= CURVES_KEPT and found.improvements
            run = run._replace(
                iuc=found.iuc,
                iterations=found.iterations,
                evaluations=found.evaluations,
                found_at=found.found_at,
                lower_bound=float(found.lower_bound),
                curve=pack_curve(found.improvements) if keeps_curve else None,
            )
        return run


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
