"""Seeded people, sides, crews and tools for a generated line. Each such line has a balance."""

import math
from collections.abc import Callable
from fractions import Fraction

from alb_ext.model.line import Line
from alb_ext.model.rules import Rule
from alb_ext.model.rules.contents import MaxKinds
from alb_ext.model.rules.people import MOST_PEOPLE, Person, Share, Skills
from alb_ext.model.rules.schedule import MultiManned, Setup, TwoSided

Draw = Callable[[], float]

FAMILIES = ("team", "team-sharing", "sides", "crews", "tools", "sides-tools", "crews-tools")
_TASKS_A_PERSON = 5
_MACHINES = ("lockstitch", "overlock", "coverstitch", "buttonhole", "bartack", "press")
_TOOLS = ("driver", "wrench", "riveter", "gun")
_BUNDLE = 20


def with_family(base: Line, family: str, draw: Draw) -> Line:
    has, cycle = family.split("-"), max(base.cycle_time or 1, *base.times.values())
    rules: list[Rule] = []
    if "team" in has:
        rules += _team(base, draw)
    if "sharing" in has:
        rules.append(Share(_BUNDLE))
    if "sides" in has:
        rules.append(TwoSided({task: "LLLRRREEEE"[int(10 * draw())] for task in base.tasks}))
    if "crews" in has:
        rules.append(MultiManned(3, {task: 2 for task in base.tasks if draw() < 0.15}))
    if "tools" in has:
        tools = {task: _TOOLS[int(len(_TOOLS) * draw())] for task in base.tasks if draw() < 0.8}
        rules.append(Setup("Tool", tools, math.ceil(cycle / 25)))
    return Line(
        base.times, base.precedence, None if "team" in has else cycle, name=f"{base.name}-{family}", rules=rules
    )


def _team(base: Line, draw: Draw) -> list[Rule]:
    """Each person can work the two machines of their own stretch of the tasks, and some others."""
    count = min(max(len(base) // _TASKS_A_PERSON, 1), MOST_PEOPLE)
    own_machines = [[_MACHINES[int(len(_MACHINES) * draw())] for _ in range(2)] for _ in range(count)]
    needs = {task: own_machines[at * count // len(base)][draw() < 0.3] for at, task in enumerate(base.tasks)}
    shuffled = sorted(own_machines, key=lambda _: draw())
    people: list[Rule] = []
    for number, own in enumerate(shuffled, 1):
        skills = [machine for machine in _MACHINES if machine in own or draw() < 0.3]
        efficiencies = {machine: Fraction(14 + int(11 * draw()), 20) for machine in skills}  # 70% to 120%
        people.append(Person(f"P{number:0{max(len(str(count)), 2)}}", efficiencies=efficiencies))
    return [*people, Skills(needs), MaxKinds("Machine", needs, 2)]
