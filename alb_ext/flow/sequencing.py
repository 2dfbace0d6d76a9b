"""`sequence`: the order in which to launch the models on a paced line."""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from fractions import Fraction
from threading import Event
from typing import Any

import numpy as np

from alb_ext.base.arguments import real, whole
from alb_ext.base.errors import InputError
from alb_ext.base.times import Time, plain
from alb_ext.flow.launch_search import by_auto, by_metaheuristic
from alb_ext.flow.limits import Limits, OnProgress
from alb_ext.flow.orders import MOST_UNITS, counts_by_share, model_numbers
from alb_ext.flow.paced import Paced
from alb_ext.flow.plans import balance_in_a_row
from alb_ext.flow.results import Launch
from alb_ext.model.balance import Balance, exact_cycle_time, plan_in
from alb_ext.model.evaluation import Evaluation
from alb_ext.model.line import Line, view
from alb_ext.model.result import Result
from alb_ext.model.rules.base import number
from alb_ext.solvers.global_random import seeded_globally
from alb_ext.solvers.methods import MethodLike, configure

DEFAULT_SECONDS = 10
MOST_VISITS = 2_000_000  # units x stations


def sequence(
    balance: Balance | Result | Line,
    method: MethodLike = "auto",
    *,
    station_length: Time | Sequence[Time],
    cycle_time: Time | None = None,
    units: int | None = None,
    orders: Iterable[str] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
    **parameters: Any,
) -> Launch:
    """The order of launch with the least overload, on a line that moves at its cycle time.

    A `Line` in place of the balance stands for its current stations.

    `station_length` is the time for which a unit is within a station, or a list with one for each station. The units
    are so many `units`, divided by the models' shares; or `orders`, a model's name for each. `cycle_time` takes the
    place of the line's own, and may be below a station's mean load.

    `method` is "auto", which stops at a proof or after 10 s, "exact", a metaheuristic or a swarm's class. `parameters`
    are the method's, as for `solve`. With `work_limit` in place of a time limit, "auto" repeats on any machine.
    """
    balance, configured = balance_in_a_row(balance, "an order of launch"), configure(method, parameters)
    if configured.function is not None:
        raise InputError("sequence takes a method's name or a swarm's class, and no function")
    lengths = _lengths(station_length, balance.station_count)
    cycle = _cycle(balance, cycle_time)
    paced = Paced(_loads(balance), lengths, cycle, _counts(balance, units, orders))
    seed, work = whole("seed", seed, 0, 2**64 - 1), parameters.get("work_limit")
    if configured.is_exact and (others := parameters.keys() - {"work_limit"}):
        raise InputError(f"for an order of launch, {configured.name} takes work_limit, and not {min(others)}")
    if configured.is_exact and time_limit is None and work is None:
        time_limit = DEFAULT_SECONDS
    limits = Limits(time_limit, progress, cancel)
    with limits.interrupt.deferred(), seeded_globally(seed) if configured.is_users else nullcontext():
        if configured.is_exact:
            steps = None if work is None else int(real("work_limit", work, 0, 1e12) * 1e6)
            found = by_auto(paced, seed, steps, limits, anneals=configured.name == "auto")
        else:
            found = by_metaheuristic(paced, balance.line, configured, seed, limits)
    ends, overloads, overload = paced.ends(found.order)
    bound = overload if found.is_best and not paced.is_rounded else min(plain(found.bound / paced.scale), overload)
    is_open = found.is_best and bound < overload
    return Launch(
        order=tuple(balance.line.models[model].name for model in found.order),
        overload=_whole_if_so(overload),
        lower_bound=_whole_if_so(bound),
        optimal=bound >= overload,
        level_overload=_whole_if_so(paced.ends(paced.level_order())[2]),
        cycle_time=plain(cycle),
        station_lengths=tuple(map(plain, lengths)),
        ends=tuple(map(tuple, ends.tolist())),
        overloads=tuple(map(tuple, overloads.tolist())),
        method=configured.name,
        evaluations=found.evaluations,
        seed=seed,
        stopped_by="rounding" if is_open else found.stopped_by,
        seconds=limits.seconds,
        balance=balance,
    )


def _whole_if_so(value: float) -> float:
    return int(value) if value == int(value) else value


def _cycle(balance: Balance, given: Time | None) -> Fraction:
    if given is None:
        return view(balance.line).cycle_time or exact_cycle_time(balance)
    if not (cycle := number("the cycle time", given)):
        raise InputError("the cycle time must be greater than 0")
    return cycle


def _loads(balance: Balance) -> list[list[Fraction]]:
    """For each model, how long it keeps each station."""
    line = view(balance.line)
    if not line.models:
        raise InputError("an order of launch needs several models; name their columns of times with --model")
    if any(Evaluation(line, station).turns > 1 for station in plan_in(balance)):
        raise InputError("alb cannot make an order of launch of a line with parallel operators")
    evaluations = [Evaluation(line, station) for station in plan_in(balance)]
    return [
        [max(each.span(model), each.machine_cycle(model)) for each in evaluations] for model in range(len(line.models))
    ]


def _lengths(given: Any, station_count: int) -> list[Fraction]:
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    lengths = [number("the station length", each) for each in ([given] * station_count if is_one else given)]
    if len(lengths) != station_count:
        raise InputError(f"station_length needs one time, or one for each of the {station_count} stations")
    if not all(lengths):
        raise InputError("the station length must be greater than 0")
    return lengths


def _counts(balance: Balance, units: int | None, orders: Iterable[str] | None) -> list[int]:
    line = view(balance.line)
    if (units is None) == (orders is None):
        raise InputError("give either --units or --orders, to say which units are to be made")
    if orders is None:
        counts = counts_by_share(line, whole("--units", units, 1, MOST_UNITS))
    else:
        counts = np.bincount(model_numbers(line, orders, "orders"), minlength=len(line.models)).tolist()
    if sum(counts) * balance.station_count > MOST_VISITS:
        raise InputError(f"units x stations must be at most {MOST_VISITS:,}")
    return counts
