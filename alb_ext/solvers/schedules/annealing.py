"""Annealing, as jobs for the clock: where each run starts."""

from collections.abc import Callable
from itertools import pairwise
from random import Random

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.engine import Probe
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.schedules import tuning
from alb_ext.solvers.schedules._annealer import Annealer
from alb_ext.solvers.schedules.beam_parameters import one_of
from alb_ext.solvers.schedules.data import ScheduleData, operators_in
from alb_ext.solvers.stationwise.engine import Stations

Annealing = Callable[[ScheduleData, Stations, Probe, int, int, Budget], Stations | None]
_MOST_MERGES = 3
_MERGE_NOISE = 0.3  # the most that chance adds to a pair's load, as a share of it


def kinds_for(data: ScheduleData, probe: Probe, best: Solution) -> list[Annealing]:
    """Gathering saves operators. Only squeezing can shorten the cycle, or save a station."""
    if best.cycle > probe.cycle or best.operators <= probe.operators:
        return [squeeze]
    is_tight = int(data.work.sum()) > tuning.TIGHT_EFFICIENCY * probe.operators * probe.cycle
    return [gather, squeeze] if is_tight and data.graph.size <= tuning.LONG_LINE else [gather]


def gather(data: ScheduleData, start: Stations, probe: Probe, work: int, seed: int, budget: Budget) -> Stations | None:
    """Anneals a valid line towards one with as few operators as it can find."""
    schedule = tuning.GATHER_LONG if data.graph.size > tuning.LONG_LINE else tuning.GATHER
    slots = _with_spare_slots(start, schedule.spare_slots, probe.tie, Random(seed))
    return Annealer(data, probe.cycle, slots, schedule, seed).run(work, probe.operators, 0, budget)


def squeeze(data: ScheduleData, start: Stations, probe: Probe, work: int, seed: int, budget: Budget) -> Stations | None:
    """Force the line into the probe's limits, and then mend its overloads."""
    random = Random(seed)
    for _ in range(_MOST_MERGES):
        has_too_many = sum(map(operators_in, start)) > probe.operators
        if len(start) > 1 and (has_too_many or len(start) > (probe.tie or len(start))):
            start = _merged(data, start, must_save_an_operator=has_too_many, random=random)
    schedule = one_of(tuning.SQUEEZES, random)
    slots = _with_spare_slots(start, schedule.spare_slots, probe.tie, random)
    return Annealer(data, probe.cycle, slots, schedule, seed).run(work, probe.operators, probe.operators, budget)


def _merged(data: ScheduleData, line: Stations, *, must_save_an_operator: bool, random: Random) -> Stations:
    """Two light neighbours become one station, where the second's work follows the first's."""
    work, ratings = data.work.tolist(), []
    for one, other in pairwise(line):
        operators = operators_in(one + other)
        is_in_vain = must_save_an_operator and operators == operators_in(one) + operators_in(other)
        load = sum(work[task] for task in (one + other)[::2]) / operators
        ratings.append((is_in_vain, load * (1 + _MERGE_NOISE * random.random())))
    at = ratings.index(min(ratings))
    return [*line[:at], line[at] + line[at + 1], *line[at + 2 :]]


def _with_spare_slots(line: Stations, share: float, most_stations: int | None, random: Random) -> Stations:
    slots, spare = list(line), int(share * len(line)) + 1
    if most_stations is not None:
        spare = min(spare, most_stations - len(line))
    for _ in range(spare):
        slots.insert(int(random.random() * (len(slots) + 1)), [])
    return slots
