"""Seeded rules for a generated line. They are drawn round one balance, which so keeps them all."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from alb_ext.model.line import Line, view
from alb_ext.model.mix import Model
from alb_ext.model.rules import Rule
from alb_ext.model.rules.capacity import MaxOperators, Peak, VaryingTimes
from alb_ext.model.rules.contents import MaxKinds, MaxTotal
from alb_ext.model.rules.layout import Rebalance, ULine
from alb_ext.model.rules.tasks import AllowedStations, Apart, Together

Draw = Callable[[], float]
Item = TypeVar("Item")
# What each family has.
FAMILIES = {
    "rules": {"places", "pairs", "kinds", "totals"},
    "sewing": {"operators", "kinds"},
    "mixed": {"models"},
    "varying": {"variation"},
    "u": {"u"},
    "rebalance": {"today"},
    "all": {"places", "pairs", "kinds", "totals", "operators", "models", "variation", "u"},
}
_MACHINES = ("press", "drill", "oven")
_SHARES = {"Time A": 5, "Time B": 3, "Time C": 2}


def with_family(base: Line, family: str, draw: Draw) -> Line:
    has = FAMILIES[family]
    rules: list[Rule] = [ULine()] if "u" in has else []
    models = []
    if "models" in has:
        for name, share in _SHARES.items():
            times = {task: round(time * (0.7 + 0.6 * draw())) * (draw() > 0.1) for task, time in base.times.items()}
            models.append(Model(name, times, share))
        rules.append(Peak("1.1"))
    if "variation" in has:
        rules.append(
            VaryingTimes("0.95", {task: round(time * (0.05 + 0.2 * draw())) for task, time in base.times.items()})
        )
    if "operators" in has:
        rules.append(MaxOperators(3 if family == "sewing" else 2))
    line = Line(models or base.times, base.precedence, name=f"{base.name}-{family}", rules=rules)
    cycle = _cycle_time(line, base, family)
    stations = _loose_stations(line, cycle * view(line).most_operators, draw)
    rules += _station_rules(stations, has, draw)
    today = {task: number for number, station in enumerate(stations, 1) for task in station} if "today" in has else None
    if today:
        rules.append(Rebalance())
    return Line(models or base.times, base.precedence, cycle, name=line.name, current_stations=today, rules=rules)


def _cycle_time(line: Line, base: Line, family: str) -> int:
    """A sewing line's is shorter than many of its tasks. No task may need more than a station has."""
    fields = view(line)
    longest = fields.largest_need / fields.most_operators
    return max(
        math.ceil(longest), math.ceil(1.2 * line.total_time / len(line) if family == "sewing" else base.cycle_time or 1)
    )


def _loose_stations(line: Line, capacity: int, draw: Draw) -> list[list[str]]:
    """Filled in the order of the tasks, each to a random share of its capacity."""
    stations: list[list[int]] = []
    limit = 0.0
    for task in range(len(line)):
        if not stations or view(line).need([*stations[-1], task]) > limit:
            stations.append([])
            limit = capacity * (0.85 + 0.15 * draw())
        stations[-1].append(task)
    return [[line.tasks[task] for task in tasks] for tasks in stations]


def _station_rules(stations: list[list[str]], has: set[str], draw: Draw) -> list[Rule]:
    def pick(items: Sequence[Item]) -> Item:
        return items[int(draw() * len(items))]

    rules: list[Rule] = []
    machines: dict[str, str] = {}
    spaces = {task: 1 + int(9 * draw()) for tasks in stations for task in tasks}
    for at, tasks in enumerate(stations):
        machine = pick(_MACHINES)
        machines |= {task: machine for task in tasks if draw() < 0.5}
        for task in tasks:
            if "places" in has and draw() < 0.08:
                rules.append(AllowedStations(task, range(max(at + 1 - int(4 * draw()), 1), at + 2 + int(4 * draw()))))
            if "pairs" in has and draw() < 0.04 and (other := pick(tasks)) != task:
                rules.append(Together(task, other))
            if "pairs" in has and draw() < 0.06 and at:
                rules.append(Apart(task, pick(stations[at - 1])))
    if "kinds" in has:
        rules.append(MaxKinds("Machine", machines, 1))
    if "totals" in has:
        rules.append(MaxTotal("Space", spaces, max(sum(spaces[task] for task in tasks) for tasks in stations)))
    return rules
