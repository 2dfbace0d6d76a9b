"""What the page shows of an arrangement: loads, measures, breaches, and where a task may go."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from alb_app.editor.lines import SOURCE, Posed, arranged
from alb_ext import InputError, Line, MaxKinds
from alb_ext.scenario_toolkit import Station
from alb_ext.toolkit import Arrangement, Breach, from_arrangement, measures, shortest_cycle, view, with_unit

_MOST_LISTED = 200


def problems_of(error: InputError) -> list[dict[str, str]]:
    pattern = re.compile(rf"(?:{SOURCE}(?:, (row \d+, [a-z]+(?: \d+)?|column \d+|setting \w+))?: )?(.*)", re.DOTALL)
    matches = filter(None, map(pattern.match, error.problems[:_MOST_LISTED]))
    return [{"place": match[1] or "", "text": match[2]} for match in matches]


def breaches_of(posed: Posed, arrangement: Arrangement) -> Iterator[Breach]:
    yield from arrangement.breaches(posed.line)
    if posed.head_count and (count := sum(arrangement.operators or ())) > posed.head_count:
        yield Breach(f"the line has {count} operators, and the head count is {posed.head_count}")


def without_empty(arrangement: Arrangement) -> Arrangement:
    used = [at for at, tasks in enumerate(arrangement.stations) if tasks]
    labels, operators = arrangement.labels, arrangement.operators or []
    return Arrangement(
        [labels[at] for at in used], [arrangement.stations[at] for at in used], [operators[at] for at in used]
    )


def describe_line(line: Line) -> dict[str, Any]:
    fields = view(line)
    kinds = next((rule for rule in line.rules if isinstance(rule, MaxKinds)), None)
    return {
        "ids": line.tasks,
        "times": list(map(float, fields.times)),
        "arcs": fields.arcs,
        "order": fields.graph.order_array().tolist(),
        "kinds": [kinds.values.get(task, "") if kinds else "" for task in line.tasks],
        "models": [model.name for model in line.models],
        "mostOperators": fields.most_operators,
        "isU": fields.is_u,
    }


def assess(posed: Posed, stations: list[Station]) -> dict[str, Any]:
    line, fields = posed.line, view(posed.line)
    whole = arranged(line, stations)
    used, breaches = without_empty(whole), list(breaches_of(posed, whole))
    cycle = fields.cycle_time or (shortest_cycle(fields, used.placement(line)) if used.stations else 0)
    loads, operators = whole.loads(line), whole.operators or []
    facts = [("Operators", str(sum(operators))), ("Stations", str(len(used.stations)))]
    if used.stations and not breaches and cycle:
        facts = measures(from_arrangement(line, used))
    elif cycle:
        facts.append(("Cycle time", with_unit(float(cycle), line.time_unit)))
    return {
        "stations": stations,
        "cycle": float(cycle),
        "hasPace": bool(fields.cycle_time or posed.head_count),
        "loads": loads,
        "operators": operators,
        "modelLoads": [
            [float(sum(model.times.get(task, 0) for task in tasks)) for model in line.models]
            for tasks in whole.stations
        ],
        "returning": sorted(whole.legs(line)),
        "breaches": [breach._asdict() for breach in breaches[:_MOST_LISTED]],
        "breachCount": len(breaches),
        "broken": sorted({station for breach in breaches for station in breach.stations}),
        "measures": facts,
    }


def objections(posed: Posed, stations: list[Station], task: str) -> Iterator[str]:
    """For each station, why it cannot take the task; or nothing."""
    start = arranged(posed.line, stations)
    known = set(start.broken_rules(posed.line))
    source = next((at for at, tasks in enumerate(start.stations) if task in tasks), None)
    others = [[each for each in tasks if each != task] for tasks in start.stations]
    staff = [k if tasks else 0 for k, tasks in zip(start.operators or (), others, strict=True)]
    for at, station in enumerate(stations):
        if at == source:
            yield ""
            continue
        moved, operators = list(others), list(staff)
        moved[at] = [*others[at], task]
        operators[at] = station.operators or Arrangement([""], [moved[at]]).placement(posed.line).operators[0]
        for breach in breaches_of(posed, replace(start, stations=moved, operators=operators)):
            is_here = at in breach.stations or task in breach.tasks
            if is_here or (breach.text not in known and breach.stations != (source,)):
                yield breach.text
                break
        else:
            yield ""
