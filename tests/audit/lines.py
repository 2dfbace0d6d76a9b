"""Seeded cases, with the awkward values weighted up. Their rules are drawn round one balance, which is planted."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from tests.audit.case import GRACE_FOR_PROOFS, Case

FEATURES = ("operators", "allowed", "together", "apart", "kinds", "totals", "models", "varying", "u", "today")
# Rules that bear on each other, and would seldom meet by chance.
THEMES = [set()] * 4 + [{"u", "allowed", "together"}] * 2 + [{"operators", "varying"}, {"today", "allowed"}]


class Planted(NamedTuple):
    """A case, and a balance that keeps its rules."""

    case: Case
    operators: int
    moves: int


def number_source(random):
    """A function that draws numbers from 0 to 20, all of one style."""
    few_fine = [Fraction(f"{random.uniform(1, 20):.15g}") for _ in range(4)]
    styles = [
        lambda: Fraction(random.randint(1, 20)),
        lambda: Fraction(random.randint(1, 6)),
        lambda: Fraction(random.randint(1, 2000), 100),
        lambda: Fraction(f"{random.uniform(0.5, 20):.15g}"),
        lambda: Fraction(repr(random.uniform(0.5, 20))),
        lambda: random.choice(few_fine),
        lambda: random.randint(1, 9) + Fraction(random.randint(-2, 2), 10**16),
        lambda: Fraction(random.randint(1, 20) * 60, random.choice([47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97])),
    ]
    style, zero_share = random.choice(styles), random.choice([0, 0, 0.1, 0.3])
    return lambda: Fraction(0) if random.random() < zero_share else style()


def precedence(random, order, is_u):
    """Longer lines get a stricter order, which keeps them within reach of the exact model."""
    size = len(order)
    if size > 25:
        return [
            (order[at - random.randint(1, min(at, 30))], order[at]) for at in range(1, size) if random.random() < 0.9
        ]
    width = random.choice([1, 2, 2, 3] if size > 16 or is_u else [1, 2, 3, 4, 6])
    strands = [[] for _ in range(width)]
    for task in order:
        random.choice(strands).append(task)
    arcs = {pair for strand in strands for pair in pairwise(strand) if size > 12 or random.random() < 0.8}
    for at in range(size - 1):
        if random.random() < size / 40:
            arcs.add((order[at], order[min(at + random.randint(1, 4), size - 1)]))
    return sorted(arcs)


def cut_into_stations(random, order, is_u):
    left, stations, largest = list(order), [], random.choice([2, 3, 4, 6])
    while left:
        station = []
        for _ in range(min(random.randint(1, largest), len(left))):
            station.append(left.pop(-1 if is_u and random.random() < 0.4 else 0))
        stations.append(station)
    return stations


def planted(random, size):
    chance = random.choice([0, 0.15, 0.3, 0.5])
    has = {feature for feature in FEATURES if random.random() < chance} | random.choice(THEMES)
    order = random.sample(range(size), size) if random.random() < 0.5 else list(range(size))
    stations = cut_into_stations(random, order, "u" in has)
    case = with_times(random, has, size, precedence(random, order, "u" in has))
    case = with_station_rules(random, has, case, stations)
    case, moves = with_places(random, has, case, stations)
    needs = [case.need(tasks, GRACE_FOR_PROOFS) for tasks in stations]
    cycle = max(needs) / case.most_operators
    if case.confidence:  # a cycle of ordinary length, at the edge of the margin
        digits = random.choice([2, 8, 14, 20])
        cycle = Fraction(math.ceil(cycle * 10**digits), 10**digits)
    if random.random() < 0.3:
        cycle = Fraction(math.ceil(cycle))
    operators = sum(max(math.ceil(need / cycle), 1) for need in needs)
    return Planted(replace(case, cycle=cycle), operators, moves)


def with_times(random, has, size, arcs):
    draw = number_source(random)
    models = [[draw() for _ in range(size)] for _ in range(random.randint(2, 3) if "models" in has else 1)]
    models[0][0] += 1  # so that the line takes some time
    case = Case(models, [random.randint(1, 5) for _ in models], arcs, is_u="u" in has)
    if "operators" in has:
        case = replace(case, most_operators=random.randint(2, 4))
    if "models" in has and random.random() < 0.8:
        case = replace(case, peak=random.choice([Fraction(1), Fraction(11, 10), Fraction(5, 4), Fraction(9, 10)]))
    if "varying" in has:
        spread, scale = number_source(random), random.choice([Fraction(1, 10**6), Fraction(1, 5), Fraction(1, 5), 1])
        confidence = Fraction(random.choice(["0.5", "0.9", "0.95", "0.975"]))
        case = replace(case, confidence=confidence, deviations=[spread() * scale for _ in range(size)])
    return case


def with_station_rules(random, has, case, stations):
    pair_count = random.randint(1, 2 + len(stations) // 3)
    if "together" in has:
        shared = [tasks for tasks in random.choices(stations, k=pair_count) if len(tasks) > 1]
        case = replace(case, together=[tuple(random.sample(tasks, 2)) for tasks in shared])
    if "apart" in has and len(stations) > 1:
        neighbours = random.choices(list(pairwise(stations)), k=2 * pair_count)
        case = replace(case, apart=[(random.choice(one), random.choice(other)) for one, other in neighbours])
    if "kinds" in has:
        columns = {}
        for name in ["Machine", "Zone"][: random.randint(1, 2)]:
            limit, kind_of = random.randint(1, 2), {}
            for tasks in stations:
                own = random.sample("abcd", limit)
                kind_of |= {task: random.choice(own) for task in tasks if random.random() < 0.7}
            columns[name] = kind_of, limit
        case = replace(case, kinds=columns)
    if "totals" in has:
        draw = number_source(random)
        amounts = [draw() for _ in case.tasks]
        limit = max(sum(amounts[task] for task in tasks) for tasks in stations)
        case = replace(case, totals={"Space": (amounts, limit)})
    return case


def with_places(random, has, case, stations):
    """Also returns how many tasks the planted balance moves."""
    place_of, place = {}, 0
    for tasks in stations:
        place += random.choice([1, 1, 1, 2, 3])  # some places stay empty
        place_of |= dict.fromkeys(tasks, place)
    moves, known = 0, range(1, place + 3)
    if "today" in has:
        today, stray_share = dict(place_of), random.choice([0, 0.1, 0.3])
        for tasks in stations:
            for task in tasks[1:]:
                if random.random() < stray_share:
                    today[task] = max(today[task] + random.choice([-2, -1, 1, 2]), 1)
                    if random.random() < 0.2:
                        del today[task]
        case = replace(case, today=today, rebalances=random.random() < 0.85)
        moves = sum(today.get(task) != place_of[task] for task in case.tasks)
        if case.rebalances:
            known = set(today.values())
            case = replace(case, max_moves=random.choice([None, None, moves, moves + 2]))
    if "allowed" in has:
        allowed = {}
        for task in random.sample(case.tasks, min(random.choice([1, 2, 3, 5, 9, len(stations) // 10 + 1]), 300)):
            near = [place_of[task] + random.randint(-3, 3) for _ in range(random.choice([0, 0, 1, 3]))]
            allowed[task] = {place_of[task], *(place for place in near if place in known)}
        case = replace(case, allowed=allowed)
    return case, moves


def disturbed(random, case):
    """The case, perhaps with a change that may leave it no balance."""
    pair = tuple(random.sample(case.tasks, 2))
    places = sorted(set(case.today.values())) if case.rebalances else range(1, 8)
    changes = [
        {},
        {},
        {"cycle": case.cycle - Fraction(1, 10**17)},
        {"cycle": case.cycle * Fraction(random.randint(70, 130), 100)},
        {"together": [*case.together, pair]},
        {"apart": [*case.apart, pair]},
        {"allowed": case.allowed | {pair[0]: {random.choice(places)}}},
        {
            "totals": {
                name: (amounts, limit * (1 - Fraction(1, 10**18))) for name, (amounts, limit) in case.totals.items()
            }
        },
    ]
    if case.rebalances:
        changes += [{"max_moves": random.randint(0, 4)}, {"cycle": case.cycle * Fraction(9, 10)}]
    changed = replace(case, **random.choice(changes))
    return replace(changed, cycle=max(changed.cycle, max(case.times) / case.most_operators))
