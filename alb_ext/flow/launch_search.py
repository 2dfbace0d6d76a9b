"""The searches for an order of launch: alb's own, and any metaheuristic through random keys."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from alb_ext.base.errors import InputError
from alb_ext.flow._orders import OrderScore, OrderSearch
from alb_ext.flow.kernels import kernels
from alb_ext.flow.limits import Limits
from alb_ext.flow.paced import Paced
from alb_ext.kernel._graph import Graph
from alb_ext.kernel._objective import Objective
from alb_ext.model.line import Line, from_view, view
from alb_ext.solvers.meter import OF_A_SWARM
from alb_ext.solvers.methods import Configured

_FIRST_WORK = 2000  # for each unit; each further round has four times as much
_WORK_A_SECOND = 400_000_000  # a guess from above, so that a round which cannot end in time gets all of it
_FIRST_HEAT, _LAST_HEAT = 0.08, 0.015  # as shares of the typical rise of the overload by a change
_PASSING = 0.25  # of the stretches that might be turned round, the share that is worked out
_MOST_REMEMBERED = 2**24  # starts of operators, in the exact search
_MOST_EXACT_UNITS = 2000


class Found(NamedTuple):
    order: list[int]
    bound: int  # in ticks
    is_best: bool  # in ticks, which may be rounded
    stopped_by: str
    evaluations: int = 0


def by_auto(paced: Paced, seed: int, work: int | None, limits: Limits, anneals: bool) -> Found:
    """Annealing and the exact search take turns, each time with more work."""
    order, bound = paced.level_order(), paced.bound
    overload = kernels().OrderAnnealer(paced, order, seed).best_overload
    most_states = _MOST_REMEMBERED // len(paced.lengths) // 4
    may_prove = len(order) <= _MOST_EXACT_UNITS and (paced.state_count <= most_states or not anneals)
    left, effort = 2**62 if work is None else work, _FIRST_WORK * len(order)
    while overload > bound and np.count_nonzero(paced.counts) > 1:
        limits.report(overload * paced.unit, bound * paced.unit)
        if limits.reason or left <= 0:
            return Found(order, bound, False, limits.reason or "work limit")
        if anneals:
            annealer = kernels().OrderAnnealer(paced, order, seed + effort & 2**64 - 1)
            rise, budget = annealer.typical_rise() or 1, limits.budget(work=left)
            own = _last_or_next(effort, left, limits, is_alone=not may_prove)
            annealer.run(own, _FIRST_HEAT * rise, _LAST_HEAT * rise, _PASSING, bound, budget)
            order, overload, left = annealer.best_order(), annealer.best_overload, left - budget.work
        if may_prove and overload > bound and left > 0:
            budget = limits.budget(work=left)
            better, is_complete = OrderSearch(paced, most_states).run(overload, effort, budget)
            order, left = better or order, left - budget.work
            overload = kernels().OrderAnnealer(paced, order, seed).best_overload
            bound = overload if is_complete else bound
        elif not anneals:
            raise InputError(f"exact takes at most {_MOST_EXACT_UNITS:,} units; use auto")
        effort = min(4 * effort, 2**60)
    return Found(order, overload, True, "proof")


def _last_or_next(effort: int, left: int, limits: Limits, is_alone: bool) -> int:
    """One long cooling does far better than several short ones. So it soon takes all that is left."""
    if limits.time_limit is not None:
        left = min(left, int((limits.time_limit - limits.seconds) * _WORK_A_SECOND))
    return 2**62 if is_alone and 64 * effort > left else effort


def by_metaheuristic(paced: Paced, line: Line, method: Configured, seed: int, limits: Limits) -> Found:
    """Each unit has a key, and the units are launched in the order of their keys."""
    parameters, units = method.settings, len(paced.model_of_units)
    parameters.check_size(units, 1)
    graph = Graph(np.ones(units, np.int64), [])
    objective = Objective(graph, "stations", units, paced.unit, False, 1, OrderScore(paced))  # type: ignore[arg-type]
    search: Any
    if method.swarm is None:
        search = parameters.search_class()(objective, parameters, seed)
    else:
        own = {**method.own, "line": from_view(view(line), run=OF_A_SWARM)}
        search = method.swarm._set_up(objective, parameters, own, seed)._kernel
        if parameters.evaluations is not None:
            search.limit_evaluations(parameters.evaluations, parameters.iterations or 0)

    def report() -> bool:
        limits.report(search.best_fitness, paced.bound * paced.unit)
        return bool(limits.reason)

    watcher: Callable[[], bool] | None = report if limits.has_a_listener else None
    iterations = parameters.iteration_limit(limits.time_limit is not None, 1)
    sequence, _ = search.run(limits.budget(), iterations, paced.bound, watcher)
    is_best = search.best_size <= paced.bound
    order = paced.model_of_units[sequence].tolist()
    return Found(order, paced.bound, is_best, "proof" if is_best else limits.reason or "budget", search.evaluations)
