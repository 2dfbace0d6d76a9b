"""From a design's algorithm entries to single configurations."""

import dataclasses
import hashlib
import inspect
import json
import math
import pickle
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from types import CodeType
from typing import Any

from alb_ext import InputError
from alb_ext.toolkit import (
    METHODS,
    Exact,
    Problem,
    choice,
    classify,
    method_parameters,
    quote,
    real,
    require_support,
    view,
)
from alb_ray.design import Algorithm, Design
from alb_ray.plan.keys import under
from alb_ray.specs import AlgorithmSpec, InstanceSpec

MAX_GRID = 10_000
_LIMITS = {"iterations", "evaluations", "time_limit", "work_limit"}
_EXACT_WORK = 1000  # in place of the default time limit, so that a study repeats


def expand_algorithm(entry: Algorithm, design: Design) -> Iterator[AlgorithmSpec]:
    if math.prod(map(len, entry.grid.values())) > MAX_GRID:
        raise InputError(f"grid: more than {MAX_GRID:,} combinations, which is the limit")
    if both := sorted(set(entry.grid) & set(entry.parameters)):
        raise InputError(f"grid: {both[0]} is also under parameters")
    family = entry.name or entry.method or getattr(entry.function, "__name__", "custom" if entry.function else "")
    for values in product(*entry.grid.values()):
        factors = dict(zip(entry.grid, values, strict=True))
        parameters = entry.parameters | factors
        method = entry.method or (None if entry.function else parameters.pop("method"))
        levels = ", ".join(f"{key}={value}" for key, value in factors.items() if family or key != "method")
        name = f"{family or method}[{levels}]" if levels else family or str(method)
        grid = f"{family or 'grid'}({', '.join(factors)})" if factors else ""
        if entry.function is None:
            with under("method"):
                method = choice("method", method, METHODS)
            with under("grid" if factors else "parameters"):
                parameters, settings = _built_in(method, parameters, design)
            version = str(METHODS[method].version)
        else:
            with under("function"):
                _check_signature(entry.function)
            parameters = (design.budget.model_dump(exclude_none=True) if design.budget else {}) | parameters
            with under("parameters"):
                settings = _as_json(parameters)
            version = _code_hash(entry.function) if entry.version is None else str(entry.version)
        yield AlgorithmSpec(name, method, parameters, version, settings, _as_json(factors), grid, entry.function)


def validation(design: Design) -> AlgorithmSpec:
    """What finds each instance's optimum, or bounds on it, as SALOME did for the paper."""
    parameters = {"work_limit": design.validation_work, "smooth": 0}
    return AlgorithmSpec("validation", "auto", parameters, str(METHODS["auto"].version), parameters)


def check_together(instances: list[InstanceSpec], algorithms: list[AlgorithmSpec]) -> list[str]:
    """Mistakes that lie in the pairing of an algorithm with an instance."""
    problems = []
    largest = max(spec.task_count for spec in instances)
    searches = max(len(classify(spec.stations, False)[1]) or 1 for spec in instances)
    with_rules = [spec for spec in instances if '"rules": [{' in spec.record]
    for spec in algorithms:
        try:
            for instance in with_rules if spec.method else ():
                require_support(str(spec.method), Problem(instance.problem), view(instance.line()))
            if spec.method is not None:
                _own_parameters(spec.method, spec.parameters).check_size(largest, searches)
        except InputError as error:
            problems.append(f"algorithms: {quote(spec.name)}: {error}")
    return problems


def _own_parameters(method: str, parameters: dict[str, Any]) -> Any:
    """The time limit is an argument of `solve`, and not the method's."""
    return method_parameters(method, {key: value for key, value in parameters.items() if key != "time_limit"})


def _built_in(method: str, given: dict[str, Any], design: Design) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arguments for `solve`, and every setting that decides the results."""
    kind = METHODS[method].parameters
    takes = {"time_limit", *(field.name for field in dataclasses.fields(kind))}
    shared: dict[str, Any] = {"profile": design.profile} if design.profile and not issubclass(kind, Exact) else {}
    if design.budget and not _LIMITS & given.keys():
        shared |= {key.replace("seconds", "time_limit"): value for key, value in design.budget if value is not None}
    parameters = {key: value for key, value in shared.items() if key in takes} | given
    if issubclass(kind, Exact) and not _LIMITS & parameters.keys():
        parameters["work_limit"] = _EXACT_WORK
    settings = dataclasses.asdict(_own_parameters(method, parameters))
    settings.pop("vector_path", None)  # every path gives the same bits
    if "time_limit" in parameters:
        settings["time_limit"] = real("time_limit", parameters["time_limit"], 0, 1e9)
    return parameters, _as_json(settings)


def _as_json(values: dict[str, Any]) -> dict[str, Any]:
    def describe(value: Any) -> Any:
        if hasattr(value, "tolist"):
            return value.tolist()
        if isinstance(value, set | frozenset):
            return sorted(map(repr, value))
        return _code_hash(value) if callable(value) else hashlib.sha256(pickle.dumps(value, 4)).hexdigest()[:12]

    try:
        return dict(json.loads(json.dumps(values, default=describe), parse_constant=str))
    except (TypeError, ValueError, AttributeError, pickle.PicklingError) as error:
        raise InputError(f"they cannot be recorded in the study: {error}") from None


def _check_signature(function: Callable[..., Any]) -> None:
    try:
        inspect.signature(function).bind("line", "seed", "parameters")
    except TypeError:
        raise InputError("it must take three arguments: line, seed and parameters") from None
    except ValueError:  # compiled functions may have no signature
        pass


def _code_hash(function: Any) -> str:
    """Changes with the function's own instructions and constants, and not with its comments or its place in a file."""

    def parts(code: CodeType) -> list[object]:
        constants = [
            parts(item) if isinstance(item, CodeType) else sorted(map(repr, item)) if type(item) is frozenset else item
            for item in code.co_consts
        ]
        return [code.co_code, code.co_names, constants]

    if isinstance(function, partial):
        content: object = [_code_hash(function.func), _as_json({"args": function.args, **function.keywords})]
    else:
        code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
        content = parts(code) if code else getattr(function, "__qualname__", "")
    return hashlib.sha256(repr(content).encode()).hexdigest()[:12]
