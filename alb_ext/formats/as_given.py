"""A balance's line as it is saved: what the user gave, with the balance as today's line."""

import json
import shlex
from dataclasses import replace

from alb_ext.base.times import exact_text
from alb_ext.formats.line_table import options_text
from alb_ext.model.line import Line, from_view, view
from alb_ext.model.plan import Plan
from alb_ext.model.rules import Rule
from alb_ext.model.rules.people import Person
from alb_ext.model.rules.tasks import AllowedStations
from alb_ext.model.view import LineView


def line_as_given(line: Line, plan: Plan = ()) -> Line:
    """Before its efficiency slowed it down, and without the day's absences. Given a plan, it is fit for tomorrow."""
    fields, efficiency = view(line), view(line).origin.efficiency
    rules = [replace(rule, present=True, today=()) if isinstance(rule, Person) else rule for rule in fields.rules]
    if plan and fields.is_rebalancing:
        rules = [_among(plan, fields, rule) for rule in rules]
    if efficiency == 1:
        return line if tuple(rules) == fields.rules else from_view(replace(fields, rules=tuple(rules)))
    models = tuple(
        replace(model, times={task: time * efficiency for task, time in model.times.items()}) for model in fields.models
    )
    rules = [rule._with_times_multiplied(efficiency) for rule in rules]
    times = tuple(time * efficiency for time in fields.times)
    return from_view(replace(fields, times=times, models=models, rules=tuple(rules)))


def _among(plan: Plan, line: LineView, rule: Rule) -> Rule:
    """Allowed stations name today's, and some of those may have closed."""
    if not isinstance(rule, AllowedStations):
        return rule
    allowed = line.allowed_places[line.index[rule.task]]
    labels = [station.label for station in plan if station.label in line.today]
    return replace(rule, stations=[label for label in labels if allowed >> line.today[label] & 1])


def saved_options_text(line: Line) -> str:
    """Those that make the line from its table as given."""
    efficiency = view(line).origin.efficiency
    slowing = shlex.join(["--efficiency", exact_text(efficiency)]) if efficiency != 1 else ""
    return " ".join(filter(None, [options_text(line_as_given(line)), slowing]))


def source_record(line: Line) -> dict[str, object]:
    """What a check needs to read the user's own file again: its own pace, and the options that shaped its times."""
    origin = view(line).origin
    return {"own_cycle_time": origin.own_cycle_time, "options": dict(origin.time_options)}


def source_text(line: Line) -> str:
    """Where the line came from, as the text of a cell. It is empty if there is nothing to say."""
    record = source_record(line)
    return json.dumps(record, ensure_ascii=False) if any(record.values()) else ""
