"""From a design's algorithm entries to single configurations, which all meet the design's problem at its cost."""

import json
import math
from collections.abc import Iterator
from itertools import product
from pathlib import PurePath
from typing import Any

from alb_ext import InputError
from alb_ext.toolkit import (
    DEFAULT_ITERATIONS,
    METHODS,
    SHARED_CHOICES,
    MethodLike,
    broken_rules,
    choice,
    classify,
    configure,
    is_swarm_class,
    parameter_names,
    quote,
    real,
    settled_today,
    view,
)
from alb_ray.code.own import OwnCode, Taken
from alb_ray.code.sources import never_ends
from alb_ray.design import DEFAULT_EVALUATIONS, MAX_GRID, Algorithm, Design
from alb_ray.plan.keys import under
from alb_ray.private_paths import without_private_paths
from alb_ray.specs import AlgorithmSpec, CodeSpec, InstanceSpec

_LIMITS = {"iterations", "evaluations", "time_limit", "work_limit"}
_EXACT_WORK = 1000  # under a budget of iterations, in place of the default time limit, so that a study repeats


class Algorithms:
    """Expands the entries of one design."""

    def __init__(self, design: Design, code: OwnCode, counts_iterations: bool = False) -> None:
        """With `counts_iterations`, the defaults are 500 iterations, and a fixed work limit for `auto` and `exact`."""
        self.design, self.code, self.counts_iterations = design, code, counts_iterations
        self.taken: dict[str, tuple[Taken, Taken]] = {}  # the function and the parameters of the user's own, by name
        self._budget: dict[str, Any] = design.budget.model_dump(exclude_none=True) if design.budget else {}
        if not self._budget and not counts_iterations:
            self._budget = {"evaluations": DEFAULT_EVALUATIONS}
        self._choices = {name: value for name in SHARED_CHOICES if (value := getattr(design, name))}

    def expand(self, entry: Algorithm) -> Iterator[AlgorithmSpec]:
        if math.prod(map(len, entry.grid.values())) > MAX_GRID:
            raise InputError(f"grid: more than {MAX_GRID:,} combinations, which is the limit")
        if both := sorted(set(entry.grid) & set(entry.parameters)):
            raise InputError(f"grid: {both[0]} is also under parameters")
        with under("warm_start"):
            start = entry.warm_start and choice("it", entry.warm_start, ["instance", "current", *METHODS])
        of_the_start: dict[str, Any] = {"warm_start": start} if start else {}
        if start in METHODS:
            of_the_start["warm_start_version"] = METHODS[start].version
        for values in product(*entry.grid.values()):
            yield self._configuration(entry, dict(zip(entry.grid, values, strict=True)), of_the_start)

    def _configuration(self, entry: Algorithm, factors: dict[str, Any], of_the_start: dict[str, Any]) -> AlgorithmSpec:
        given = entry.parameters | factors
        chosen = entry.method or entry.function or given.pop("method")
        own = None
        if entry.function or callable(chosen) or ":" in str(chosen):
            with under("function"):
                own = self.code.function(chosen)
        else:
            with under("method"):
                choice("method", chosen, METHODS)
        method: Any = own.value if own else chosen
        title: str = getattr(method, "__name__", "custom") if own else method
        family = entry.name or ("" if "method" in factors else title)
        shown = {key: getattr(value, "__name__", value) for key, value in factors.items()}
        levels = ", ".join(f"{key}={value}" for key, value in shown.items() if family or key != "method")
        name = f"{family or title}[{levels}]" if levels else family or title
        is_function = own is not None and not is_swarm_class(method)
        with under("grid" if factors else "parameters"):
            asks_trace = not is_function and bool(given.pop("trace", False))
            parameters, settings = self._of_a_function(given) if is_function else self._of_a_method(method, given)
            settings = as_json(settings, self.code) | of_the_start
        if is_function and never_ends(method) and not (parameters.get("evaluations") or parameters.get("seconds")):
            raise InputError("function: its loop has no end, so it needs a budget of evaluations or seconds")
        is_swarm = not is_function and (own is not None or bool(METHODS[method].swarm))
        common: dict[str, Any] = {"name": name, "settings": settings, "factors": as_json(shown, self.code)}
        common["grid"] = f"{family or 'grid'}({', '.join(factors)})" if factors else ""
        common["is_traced"] = is_swarm and (asks_trace or self.design.trace)
        if own is None:
            return AlgorithmSpec(method=method, version=str(METHODS[method].version), parameters=parameters, **common)
        with under("parameters"):
            self.taken[name] = own, (values := self.code.take(parameters))
        files = sorted(own.data | values.data | self.code.named_files)
        inputs = {file: str(self.code.copy.checksum_now(file)) for file in files}
        code = CodeSpec(own.name, values.name, inputs, entry.version is not None)
        version = own.identity if entry.version is None else str(entry.version)
        return AlgorithmSpec(method=None, version=version, code=code, **common)

    def _of_a_function(self, given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        parameters = self._choices | self._budget | given
        return parameters, parameters

    def _of_a_method(self, method: MethodLike, given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        """The arguments for `solve`, and every setting that decides the results."""
        takes, shared = {"time_limit", *parameter_names(method)}, dict[str, Any]()
        is_exact = "work_limit" in takes
        if not is_exact:
            shared |= self._choices
        if not _LIMITS & given.keys():
            shared |= {key.replace("seconds", "time_limit"): value for key, value in self._budget.items()}
        if is_exact and self.counts_iterations:
            shared.pop("evaluations", None)
        if is_swarm_class(method):  # what the body of a class sets is its own, as its parameters are
            shared = {key: value for key, value in shared.items() if key in _LIMITS or not hasattr(method, key)}
        parameters = {key: value for key, value in shared.items() if key in takes} | given
        if is_exact and not _LIMITS & parameters.keys():
            parameters["work_limit"] = _EXACT_WORK
        elif "iterations" in takes and not _LIMITS & parameters.keys():
            parameters["iterations"] = DEFAULT_ITERATIONS
        settings = _configured(method, parameters).parameters
        if "time_limit" in parameters:
            settings["time_limit"] = real("time_limit", parameters["time_limit"], 0, 1e9)
        return parameters, settings

    def check_together(self, instances: list[InstanceSpec], algorithms: list[AlgorithmSpec]) -> list[str]:
        """Mistakes that lie in the pairing of an algorithm with an instance."""
        problems = []
        largest = max(spec.task_count for spec in instances)
        searches = max(len(classify(spec.stations, False)[1]) or 1 for spec in instances)
        for spec in algorithms:
            method, parameters = spec.method, spec.parameters
            if spec.code:
                method, parameters = (each.value for each in self.taken[spec.name])
            try:
                if spec.warm_start in ("instance", "current"):
                    for instance in instances:
                        _check_warm_start(instance, spec.warm_start)
                if settings := _configured(method or "", parameters).settings:
                    settings.check_size(largest, searches)
                    if spec.warm_start in METHODS and not hasattr(settings, "evaluations"):
                        raise InputError("warm_start: it makes a single balance, so it has no budget to pay for one")
            except InputError as error:
                problems.append(f"algorithms: {quote(spec.name)}: {error}")
        return problems


def validation(work: float) -> AlgorithmSpec:
    """What finds each instance's optimum, or bounds on it, as SALOME did for the paper."""
    own = {"work_limit": float(work), "smooth": 0}
    return AlgorithmSpec(
        name="validation", method="auto", version=str(METHODS["auto"].version), settings=own, parameters=own
    )


def as_json(values: dict[str, Any], code: OwnCode) -> dict[str, Any]:
    """What JSON cannot hold is recorded by a digest. A path goes by its name in the study's copy."""

    def describe(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else code.identity_of(value)

    def portable(value: Any) -> Any:
        return (code.copy.place_of(str(value)) or str(value)) if isinstance(value, str | PurePath) else value

    try:
        text = json.dumps({key: portable(value) for key, value in values.items()}, default=describe)
    except (TypeError, ValueError) as error:
        raise InputError(f"they cannot be recorded in the study: {error}") from None
    return dict(without_private_paths(json.loads(text, parse_constant=str)))


def _check_warm_start(instance: InstanceSpec, kind: str) -> None:
    line = instance.line()
    today = settled_today(view(line))
    if kind == "instance" and not instance.warm_start():
        raise InputError(f"warm_start: the instance {quote(instance.name)} has none")
    if kind == "current" and (faults := broken_rules(view(line), today) if today else ["it has no current stations"]):
        raise InputError(f"warm_start: today's line of {quote(instance.name)} is no balance: {faults[0]}")


def _configured(method: MethodLike, parameters: dict[str, Any]) -> Any:
    """The time limit is an argument of `solve`, and not the method's."""
    return configure(method, {key: value for key, value in parameters.items() if key != "time_limit"})
