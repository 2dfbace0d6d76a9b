"""Stations as they stand, whatever rules they break, so that they can be printed and simulated."""

from dataclasses import replace
from fractions import Fraction

from alb_ext.base.errors import InputError
from alb_ext.base.times import Time, show
from alb_ext.model.balance import Balance, checked, unchecked
from alb_ext.model.checking import broken_rules, misplaced_work, shortest_cycle
from alb_ext.model.line import Line, from_view, view
from alb_ext.model.plan import Plan, without_empty
from alb_ext.model.settling import settled
from alb_ext.model.validation import check_cycle_time

_MOST_LISTED = 10


def at_any_cycle_time(line: Line, cycle_time: Time) -> Line:
    """The line at this cycle time, even if a task does not fit it.

    Such a line can be checked and run, but not solved.
    """
    return from_view(replace(view(line), cycle_time=check_cycle_time(cycle_time)))


def as_it_runs(line: Line, plan: Plan) -> Balance:
    """Its line's cautions list what is broken. Its figures are those at the pace of its slowest station.

    Raises InputError unless every task has a station.
    """
    fields = view(line)
    plan = settled(fields, without_empty(plan))
    if not (broken := broken_rules(fields, plan)):
        return checked(line, plan)
    if misplaced := misplaced_work(fields, plan):
        raise InputError(misplaced)
    pace = max(shortest_cycle(fields, plan), fields.cycle_time or Fraction(0))
    notes = [f"Breaks a rule: {text}." for text in broken[:_MOST_LISTED]]
    notes += [f"It breaks {len(broken) - _MOST_LISTED} more."] if len(broken) > _MOST_LISTED else []
    if fields.cycle_time and pace > fields.cycle_time:
        notes.append(
            f"The figures are those at which it would run: a cycle of {show(pace)}, not {show(fields.cycle_time)}."
        )
    origin = fields.origin._replace(
        cautions=(*notes, *fields.origin.cautions), provisos=("broken rules", *fields.origin.provisos)
    )
    return unchecked(from_view(replace(fields, origin=origin)), plan, pace)
