"""What the page shows of an arrangement: loads, measures, breaches, and where a task may go."""

from collections.abc import Iterator
from typing import Any

from alb_app.editor.faults import MOST_LISTED, shown, switch_for, without_flags
from alb_app.scenarios.posing import Posed
from alb_app.scenarios.stations import as_balance, breaches_of, over_the_head_count, planned
from alb_ext.scenario_toolkit import Scenario, ScreenStation
from alb_ext.toolkit import (
    Objections,
    as_fault,
    headline,
    moves_between,
    moves_from_today,
    operator_count,
    running_measures,
    settled,
    shortest_cycle,
    summaries_of,
    view,
    without_empty,
)


def describe_line(posed: Posed, scenario: Scenario) -> dict[str, Any]:
    line, fields = posed.line, view(posed.line)
    cautions = list(map(as_fault, fields.origin.cautions))
    return {
        "ids": line.tasks,
        "rows": posed.rows,
        "uses": dict(posed.uses),
        "times": list(map(float, fields.times)),
        "unit": line.time_unit,
        "models": fields.model_names,
        "rules": [str(rule) for rule in line.rules],
        "mostOperators": fields.most_operators,
        "isU": fields.is_u,
        "hasCycleTime": bool(fields.cycle_time),
        "people": [{"name": person.name, "isPresent": person.present} for person in line.people],
        "bundle": fields.bundle,
        "carriesBundles": fields.carries_bundles,
        "laneNames": fields.operator_names,
        "reading": " ".join(fields.origin.reading),
        "cautions": [
            each | {"switch": switch_for(fault)}
            for each, fault in zip(shown(cautions, scenario), cautions, strict=False)
        ],
    }


def assess(posed: Posed, stations: list[ScreenStation]) -> dict[str, Any]:
    line, fields = posed.line, view(posed.line)
    plan = planned(line, stations)
    used, breaches = without_empty(plan), list(breaches_of(posed, plan))
    cycle = fields.cycle_time or (shortest_cycle(fields, used) if used else 0)
    measures = []
    if used and cycle:
        measures = running_measures(line, used) if breaches else headline(as_balance(line, stations))
    summaries = summaries_of(line, plan)
    has_own_times = bool(fields.people or fields.bundle > 1 or fields.operator_names)
    moves = moves_between(fields.todays_plan, plan) if fields.todays_plan else None
    if fields.people:
        moves = moves_from_today(fields, plan) if fields.todays_people else None
    return {
        "stations": stations,
        "cycle": float(cycle),
        "hasPace": posed.has_pace,
        "loads": [each.load for each in summaries],
        "operators": [each.operators if each.work else 0 for each in summaries],
        "turns": [each.turns for each in summaries],
        "margins": [each.margin for each in summaries],
        "modelLoads": [list(each.model_loads.values()) for each in summaries],
        "returning": sorted(task for each in summaries for task in each.back),
        "breaches": [{"text": without_flags(each.text), "stations": each.stations} for each in breaches[:MOST_LISTED]],
        "breachCount": len(breaches),
        "broken": sorted({station for breach in breaches for station in breach.stations}),
        "measures": measures,
        "moves": moves,
        "plans": [
            {
                "times": {work.task: work.time for work in each.work},
                "lanes": list(map(_lane, each.lanes)),
                "span": each.span if each.lanes else 0,
            }
            for each in summaries
            if has_own_times
        ],
    }


def _lane(lane: Any) -> dict[str, Any]:
    steps = zip(lane.work, lane.setups, strict=True)
    return {
        "name": lane.operator,
        "steps": [{"id": work.task, "start": work.start, "setup": setup} for work, setup in steps],
    }


def objections(posed: Posed, stations: list[ScreenStation], task: str) -> Iterator[str]:
    """For each of the tidied stations, why it cannot take the task; or nothing."""
    line = view(posed.line)
    if task not in line.index:
        return
    restaffed = {at for at, station in enumerate(stations) if not station.operators and not line.people}
    plan = settled(line, tuple(station.station(line) for station in stations), is_in_order=True)
    found = Objections(line, plan, task, restaffed)
    operators = operator_count(found.others)
    for at, station in enumerate(stations):
        if task in station.tasks and task not in station.shares:
            yield ""
            continue
        moved, fault = found.at(at)
        count = operators - operator_count(found.others[at : at + 1]) + len(moved.operators)
        if not fault and posed.head_count and count > max(posed.head_count, operators):
            fault = over_the_head_count(posed, count)
        yield without_flags(fault)
