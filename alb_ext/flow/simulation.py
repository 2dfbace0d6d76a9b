"""`simulate`: how long to run a line, and what to say of it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from threading import Event
from typing import Any

from alb_ext.base.arguments import choice, real, whole
from alb_ext.base.errors import InputError, quote
from alb_ext.flow.buffers import BufferSearch, Layout
from alb_ext.flow.chance import chance_of, with_take_rates
from alb_ext.flow.limits import Limits, OnProgress
from alb_ext.flow.orders import model_numbers
from alb_ext.flow.plans import balance_in_a_row
from alb_ext.flow.replications import COUNT, Measured, Replications, half_width
from alb_ext.flow.results import BufferStep, Simulation, StationShares
from alb_ext.flow.unpaced_data import DISTRIBUTIONS, UnpacedData
from alb_ext.model.balance import Balance, plan_in
from alb_ext.model.line import Line, view
from alb_ext.model.result import Result
from alb_ext.model.stations import summaries_of

MOST_PLACES, MOST_IN_A_BUFFER, MOST_TO_PLACE = 100_000, 1000, 200
_LEAST_DRAWS = 30_000_000  # they take a moment, and settle the small shares too
_LEAST_FAILURES = 400  # of the rarest machine. With fewer, the replications might agree only because none had any
_SHARE_FOR_LAYOUTS = 0.6  # of the time


def simulate(
    balance: Balance | Result | Line,
    *,
    buffer: int | Mapping[int, int] | Sequence[int] = 0,
    distribution: str = "gamma",
    deviations: Mapping[Any, Any] | None = None,
    mtbf: Mapping[Any, Any] | None = None,
    mttr: Mapping[Any, Any] | None = None,
    order: Iterable[str] | None = None,
    place_buffers: int = 0,
    precision: float = 0.0025,
    seed: int = 0,
    time_limit: float | None = 60,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> Simulation:
    """What a balance gives on a line that is not paced, where times vary and machines fail.

    A `Line` in place of the balance stands for its current stations.

    `buffer` is the number of places after every station; or a mapping from a station's number, counted from 1, to the
    places after it; or a list with a number for each gap. `place_buffers` lays out so many further places.
    `deviations`, `mtbf` and `mttr` go by task, and take the place of the line's own columns. `order` lists models'
    names, and is repeated; without it, models are drawn by their shares.

    It runs until the throughput's 95% interval is within `precision` either way. `progress` gets the throughput so far
    as `best`, and the low end of its interval as `lower_bound`. A seed repeats bit for bit, unless a limit is met.
    """
    balance = balance_in_a_row(balance, "a simulation")
    line, limits = with_take_rates(view(balance.line)), Limits(time_limit, progress, cancel)
    if not line.total_time:
        raise InputError("every task takes no time, so there is nothing to simulate")
    plan = tuple(station for station in plan_in(balance) if station.work)
    layout, seed = _layout(buffer, len(plan)), whole("seed", seed, 0, 2**64 - 1)
    precision, places = real("precision", precision, 1e-5, 0.5), whole("place_buffers", place_buffers, 0, MOST_TO_PLACE)
    if places and not layout:
        raise InputError("the line has one station, so there is nowhere to place a buffer")
    numbers = [] if order is None else model_numbers(line, order, "order")
    data = UnpacedData(
        line,
        plan,
        chance_of(line, deviations, mtbf, mttr),
        choice("distribution", distribution, DISTRIBUTIONS),
        numbers,
    )
    with limits.interrupt.deferred():
        # The search has numbers of its own. On those, its winner looks better than it is.
        layouts = [layout, *BufferSearch(data, layout, seed ^ 2**63, limits, _SHARE_FOR_LAYOUTS).best_layouts(places)]
        measured, warm_up = _to_precision(data, layouts[-1], seed, precision, limits)
        steps = _steps(data, layouts, seed, warm_up, measured, limits) if places else ()
    is_complete = measured.relative_error <= precision and len(steps) == (places and places + 1) and not limits.reason
    shares = zip(plan, measured.blocked.tolist(), measured.starved.tolist(), measured.down.tolist(), strict=True)
    in_process = float(data.copies @ (1 - measured.starved) + measured.waiting.sum())
    return Simulation(
        throughput=1 / measured.cycle,
        throughput_interval=_interval(measured),
        work_in_process=in_process,
        lead_time=in_process * measured.cycle,
        stations=tuple(
            StationShares(
                label=each.label, busy=max(1 - blocked - starved - down, 0), blocked=blocked, starved=starved, down=down
            )
            for each, blocked, starved, down in shares
        ),
        buffers=layouts[-1],
        buffer_contents=tuple(measured.waiting[1:].tolist()),
        placements=steps,
        promised_throughput=1 / max(max(each.span, each.machine_cycle) for each in summaries_of(balance.line, plan)),
        distribution=distribution,
        is_random=data.is_random,
        units=COUNT * measured.rounds,
        seed=seed,
        stopped_by="precision" if is_complete else limits.reason or "time limit",
        seconds=limits.seconds,
        balance=balance,
    )


def _layout(buffer: Any, station_count: int) -> Layout:
    gaps = station_count - 1
    if isinstance(buffer, Mapping):
        for station in buffer:
            if not gaps or whole("the station of a buffer", station, 1, MOST_PLACES) > gaps:
                raise InputError(f"there is no gap after station {station}, since the line has {station_count}")
        buffer = [buffer.get(station, 0) for station in range(1, station_count)]
    elif isinstance(buffer, str) or not isinstance(buffer, Iterable):
        buffer = [whole("a buffer", buffer, 0, MOST_IN_A_BUFFER)] * gaps
    layout = tuple(whole("a buffer", places, 0, MOST_IN_A_BUFFER) for places in buffer)
    if len(layout) != gaps:
        raise InputError(f"buffer needs a number for each of the {gaps} gaps between the stations, not {quote(buffer)}")
    if sum(layout) > MOST_PLACES:
        raise InputError(f"the buffers may have at most {MOST_PLACES:,} places in all")
    return layout


def _interval(measured: Measured) -> tuple[float, float]:
    error = measured.relative_error
    return 1 / measured.cycle / (1 + error), 1 / measured.cycle / max(1 - error, 1e-9)


def _to_precision(
    data: UnpacedData, layout: Layout, seed: int, precision: float, limits: Limits
) -> tuple[Measured, int]:
    """Runs until the interval is narrow enough. Returns what was measured, and the rounds before that.

    A pilot run, which is then thrown away, says how long to run. Stopping as soon as the interval is narrow would
    favour the runs that happen to agree, whose intervals are too narrow. Sixteen values can also agree by chance, so
    the interval is never narrower than the pilot's spread says that it should be.
    """
    replications = Replications(data, layout, seed, limits.budget())
    settling = replications.warm_up_rounds
    replications.warm_up(settling)
    least = max(settling, len(data.order), int(_LEAST_FAILURES * data.cycles_between_failures / COUNT))
    pilot = replications.run(max(settling, least // 4))
    if limits.reason:
        return pilot, settling
    replications.warm_up(0)
    rounds = max(2 * least, _LEAST_DRAWS // (COUNT * len(data.jobs)) if data.is_random else 0)
    rounds = max(rounds, int(1.5 * pilot.rounds * (pilot.relative_error / precision) ** 2))
    step = max(4 * _LEAST_DRAWS // (COUNT * len(data.jobs)), 1)  # between two reports
    measured = replications.run(min(rounds, step) // 2 + 1)
    while (measured.rounds < rounds or measured.relative_error > precision) and not limits.reason:
        if measured.rounds >= rounds:
            rounds = math.ceil(1.5 * measured.rounds * (measured.relative_error / precision) ** 2)
        measured = replications.run(min(rounds - measured.rounds, step))
        limits.report(1 / measured.cycle, _interval(measured)[0])
    expected = pilot.relative_error * math.sqrt(pilot.rounds / measured.rounds)
    return measured._replace(least_error=expected), settling + pilot.rounds


def _steps(
    data: UnpacedData, layouts: list[Layout], seed: int, warm_up: int, last: Measured, limits: Limits
) -> tuple[BufferStep, ...]:
    """Every layout on the very numbers that the last has had. Those that a limit cuts short are left out."""
    measured = {len(layouts) - 1: last}
    for places, layout in enumerate(layouts[:-1]):
        replications = Replications(data, layout, seed, limits.budget())
        replications.warm_up(warm_up)
        if (own := replications.run(last.rounds)).rounds < last.rounds or limits.reason:
            break
        measured[places] = own
    steps = []
    if 0 in measured:
        for places, own in sorted(measured.items()):
            gain = measured[0].cycle / own.cycle - 1
            error = half_width(measured[0].cycles - (1 + gain) * own.cycles) / own.cycle
            interval = gain - error, gain + error
            steps.append(
                BufferStep(
                    places=places, buffers=layouts[places], throughput=1 / own.cycle, gain=gain, gain_interval=interval
                )
            )
    return tuple(steps)
