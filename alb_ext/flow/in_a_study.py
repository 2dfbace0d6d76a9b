"""An order of launch as one run of a study. The built-in design `launch` names this function."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from alb_ext.base.errors import InputError
from alb_ext.flow.sequencing import sequence
from alb_ext.model.balance import Balance, from_plan, from_sequence
from alb_ext.model.line import Line, view
from alb_ext.model.settling import settled_today
from alb_ext.solvers.meter import meter_for


def launch_order(line: Line, seed: int, parameters: Mapping[str, Any]) -> tuple[Balance, dict[str, float]]:
    """Every run has the same stations: the warm start's, or today's, or else the tasks cut off in their order.

    `parameters` holds the keywords of `sequence`. Its `method` is one of the metaheuristics. In place of a
    `station_length`, `cycles` may give that as a factor on the cycle time.
    """
    own = dict(parameters)
    balance = own.pop("warm_start", None) or _standing_balance(line)
    if (cycles := own.pop("cycles", None)) is not None:
        own["station_length"] = Fraction(str(cycles)) * (view(line).cycle_time or 0)
    own["time_limit"] = own.pop("seconds", None)
    if "station_length" not in own:
        raise InputError("an order of launch needs the parameter station_length, or cycles")
    found = sequence(balance, seed=seed, **own)
    if (meter := meter_for(line)) is not None and found.evaluations:
        meter.take(found.evaluations)
    return balance, {"overload": found.overload, "level_overload": found.level_overload}


def _standing_balance(line: Line) -> Balance:
    fields = view(line)
    if fields.todays_plan:
        return from_plan(line, settled_today(fields))
    station_of, station, load = [0] * len(line), 0, Fraction(0)
    for task in fields.working_order:
        if load and load + fields.times[task] > (fields.cycle_time or math.inf):
            station, load = station + 1, Fraction(0)
        station_of[task], load = station, load + fields.times[task]
    return from_sequence(line, fields.working_order, station_of)
