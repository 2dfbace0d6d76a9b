"""An order of launch as one run of a study. The built-in design `launch` names this function."""

from collections.abc import Mapping
from contextvars import Context
from fractions import Fraction
from typing import Any

from alb_ext.base.errors import InputError
from alb_ext.flow.sequencing import sequence
from alb_ext.model.balance import Balance, from_plan, plan_in
from alb_ext.model.line import Line, from_view, view
from alb_ext.model.settling import settled_today
from alb_ext.solvers.meter import meter_for
from alb_ext.solvers.solve import solve


def launch_order(line: Line, seed: int, parameters: Mapping[str, Any]) -> tuple[Balance, dict[str, float]]:
    """Every run has the same stations: the warm start's, or today's, or else those of the rule `rpw`.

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
    # Outside the run, whose budget is for the orders.
    return from_plan(line, plan_in(Context().run(solve, from_view(fields, run=""), "rpw").balance))
