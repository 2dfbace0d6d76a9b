"""What any method costs in evaluations, and how it is made to keep to a number of them."""

import math
from collections.abc import Mapping
from typing import Any

from alb_ext.model.line import Line
from alb_ext.model.result import Result
from alb_ext.solvers.methods import Configured, MethodLike, configure
from alb_ext.solvers.parameters import steps_of_an_evaluation

_MILLION = 1e6  # steps, which is the unit of `work_limit`


def evaluations_of(result: Result, line: Line) -> int:
    return result.evaluations + math.ceil(result._work / steps_of_an_evaluation(len(line)))


def budget_of(line: Line, method: Configured, searches: int, has_clock: bool) -> float:
    """The most evaluations that it may spend. They are endless where only a clock ends it."""
    settings = method.settings
    if method.function is not None:
        return float(method.own.get("evaluations") or math.inf)
    if method.is_exact:
        by_work = (settings.work_limit or math.inf) * _MILLION / steps_of_an_evaluation(len(line))
        return float(min(by_work, settings.evaluations or math.inf))
    if not hasattr(settings, "evaluations"):
        return searches
    if settings.evaluations is not None and settings.iterations is None:
        return int(settings.evaluations)
    first, each = settings.costs()
    return float(searches * (first + each * (settings.iteration_limit(has_clock, searches) or math.inf)))


def within_budget(
    method: MethodLike, parameters: Mapping[str, Any], most: float, searches: int, has_clock: bool
) -> Configured | None:
    """The method, cut so that it spends `most` evaluations at most; or None, if it cannot start with so few."""
    configured, limits = configure(method, parameters), dict[str, float]()
    settings = configured.settings
    if most < searches:
        return None
    if configured.function is not None:
        limits["evaluations"] = min(parameters.get("evaluations") or most, most)
    elif configured.is_exact:
        limits["evaluations"] = min(settings.evaluations or most, most)
    elif hasattr(settings, "evaluations"):  # a priority rule has none, and makes one balance for each search
        if most < searches * sum(settings.costs()):
            return None
        limits["evaluations"] = min(settings.evaluations or most, most)
        if settings.evaluations is None and settings.iterations is None and not has_clock:
            limits["iterations"] = searches * settings.iteration_limit(has_clock, searches)
    finite = {name: int(limit) for name, limit in limits.items() if limit < math.inf}
    return configure(method, {**parameters, **finite})
