"""Every cell of the manual's table of combinations, against every balance of a small line."""

import math
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from random import Random

import alb_ext as alb
from tests.audit.floor import Floor
from tests.audit.station_rules import StationRules, draw_graph, results_of

LAYOUTS = ("one", "one", "two-sided", "multi-manned", "sharing", "bundles")
NINE_DIGITS = Fraction(1, 10**7)


def drawn(random, layout=None):
    layout = layout or random.choice(LAYOUTS)
    tasks, arcs = draw_graph(random, random.randint(2, 5 if layout == "one" else 4))

    def has(chance, *layouts):
        return random.random() < chance and (not layouts or layout in layouts)

    floor = {"models": [{task: random.randint(1, 8) for task in tasks}], "arcs": arcs}
    if has(0.4):
        floor["models"].append({task: random.choice([0, 1, 3, 6, 9]) for task in tasks})
        floor |= {"shares": (3, 1), "peak": random.choice([None, Fraction(11, 10), Fraction(5, 4)])}
    if layout == "two-sided":
        sides = {task: random.choice("LLRREEEB") for task in tasks}
        floor |= {"seats": ("L", "R"), "sides": sides, "crews": {task: 2 for task in tasks if sides[task] == "B"}}
    if layout == "multi-manned":
        floor |= {"seats": ("1", "2", "3")[: 2 + (len(tasks) < 4)], "crews": {task: 2 for task in tasks if has(0.25)}}
    if layout == "bundles":
        floor |= {"carries": True, "peak": None, "most_sharers": random.choice([None, 1, 2, 2])}
    if has(0.6, "bundles") or has(0.1, "one", "sharing"):
        floor["most_tasks"] = random.randint(1, 3)
    if has(0.25):
        floor["machine_times"] = {task: random.randint(1, 9) for task in tasks if has(0.4)}
    if has(0.3):
        floor |= {
            "drilled": tuple(random.sample(list(tasks), random.randint(2, len(tasks)))),
            "drills": random.randint(1, 3),
        }
    if layout in ("sharing", "bundles"):
        floor |= {"bundle": random.randint(2, 3), "whole": tuple(task for task in tasks if has(0.2))}
    floor |= {"most_in_turn": 1 + has(0.3, "one"), "is_u": has(0.3, "one")}
    if has(0.3, "one", "sharing"):
        floor["deviations"] = {task: Fraction(random.randint(0, 3), 2) for task in tasks}
    if has(0.4, "one", "two-sided", "multi-manned"):
        floor |= {"tools": {task: random.choice("pqr") for task in tasks if has(0.7)}, "change": random.randint(1, 3)}
    if has(0.2, "one", "two-sided", "multi-manned"):
        floor["forward"], back = ({pair: random.choice([0, 0, 1, 5]) for pair in product(tasks, tasks)} for _ in "ab")
        floor["back"] = random.choice([None, back])
    if has(0.5):
        paces = [Fraction(4, 5), 1, 1, Fraction(5, 4), Fraction(17, 20)]
        names = "ABCD"[: random.randint(2, 4)]
        floor["people"] = {
            name: {task: Fraction(random.choice(paces)) for task in tasks if has(0.88)} for name in names
        }
        floor["absent"] = tuple(name for name in names[2:] if has(0.2))
    rules = StationRules.drawn(random, tasks)
    if layout == "bundles":
        rules.allowed = {}
    if has(0.35):
        floor["today"] = {task: random.choice(list(floor.get("people", (1, 2, 3)))) for task in tasks}
        floor["most_moves"] = random.choice([None, None, 1, 2])
        if "people" not in floor:
            places = sorted(set(floor["today"].values()))
            rules.allowed = {task: {random.choice(places), random.choice(places)} for task in rules.allowed}
    return Floor(**floor, rules=rules, most_stations=random.randint(1, 3) if has(0.2) else None)


def line_of(floor, cycle=None):
    rules = floor.rules.for_alb()
    chosen = [
        (floor.sides, lambda: alb.TwoSided(floor.sides)),
        (floor.seats[-1] in "23", lambda: alb.MultiManned(len(floor.seats), floor.crews)),
        (floor.most_in_turn > 1, lambda: alb.MaxOperators(floor.most_in_turn)),
        (floor.bundle > 1, lambda: alb.Share(floor.bundle, floor.whole)),
        (floor.is_u, alb.ULine),
        (floor.carries, alb.Bundles),
        (floor.most_tasks, lambda: alb.MaxTasks(floor.most_tasks)),
        (floor.most_sharers, lambda: alb.MaxSharers(floor.most_sharers)),
        (floor.machine_times, lambda: alb.MachineTimes(floor.machine_times)),
        (floor.drilled, lambda: alb.Stock("drill", floor.drills, dict.fromkeys(floor.drilled, "drill"))),
        (floor.peak, lambda: alb.Peak(floor.peak)),
        (floor.deviations, lambda: alb.VaryingTimes("0.95", floor.deviations)),
        (floor.tools, lambda: alb.Setup("Tool", floor.tools, floor.change)),
        (floor.forward, lambda: alb.Setups(floor.forward, floor.back)),
        (floor.most_stations, lambda: alb.MaxStations(floor.most_stations)),
        (floor.today, lambda: alb.Rebalance(floor.most_moves)),
    ]
    rules += [make() for is_there, make in chosen if is_there]
    people = [
        alb.Person(
            name,
            efficiencies=own,
            present=name not in floor.absent,
            today=[task for task, by in floor.today.items() if by == name],
        )
        for name, own in floor.people.items()
    ]
    times = floor.models[0]
    if len(floor.models) > 1:
        times = [alb.Model(name, *pair) for name, *pair in zip("XY", floor.models, floor.shares, strict=True)]
    today = None if floor.people else floor.today
    return alb.Line(times, floor.arcs, cycle, current_stations=today, rules=rules, people=people)


def drawn_cycle(random, floor):
    return math.ceil(max(floor.times.values()) / floor.most_in_turn / floor.bundle) + random.randint(0, 12)


def audit_combination(seed):
    random = Random(seed)
    floor = drawn(random)
    cycle, count = drawn_cycle(random, floor), random.randint(1, 4)
    questions = [{"cycle_time": cycle}] * 3 + [{"operators": count}, {"operators": count, "cycle_time": cycle}]
    question = random.choice([*questions, {"operators": (1, 2)}])
    results, outcomes = list(results_of(line_of(floor), question, random)), cache(floor.outcomes)
    for result, is_complete in results:
        check(floor, outcomes, question, result, is_complete)
    return results[0][0]


def check(floor, outcomes, question, result, is_complete):
    asked = question.get("operators", math.inf)
    most = asked[1] if isinstance(asked, tuple) else asked

    def possible(cycle, count=most):
        return [each for each in outcomes(cycle) if each.operators <= count]

    if result.status == "infeasible":
        assert not possible(question.get("cycle_time", 10_000)), "called infeasible, and there is a balance"
        check_conflict(floor, question.get("cycle_time"), most, result.conflict)
    if result.status in ("infeasible", "unknown"):
        assert result.status == "infeasible" or not is_complete, "a complete search found nothing, and proved nothing"
        return
    cycle = question.get("cycle_time") or Fraction(result.cycle_time) * (1 + Fraction(1, 10**13))
    found = floor.checked(result.balance, cycle)
    assert found.operators <= most, "more operators than were asked for"
    assert result.optimal or not is_complete or result.problem == "SALBP-F", "a complete search did not prove it"
    if "cycle_time" in question:
        assert result.lower_bound <= min(possible(cycle)).operators, "the bound is too high"
        assert not result.optimal or found.operators == min(possible(cycle)).operators, "fewer operators will do"
    else:
        for count in range(1, most + 1) if isinstance(asked, tuple) else [most]:
            bound = Fraction(result.lower_bound) / (count if isinstance(asked, tuple) else 1)
            assert not possible(bound * (1 - NINE_DIGITS), count), "a balance beats the bound"
        score = result.cycle_time * (found.operators if isinstance(asked, tuple) else 1)
        assert not result.optimal or score <= result.lower_bound * (1 + NINE_DIGITS), "optimal, above its bound"
    for row in result.trade_off:
        assert not possible(Fraction(row.lower_bound) * (1 - NINE_DIGITS), row.stations), "a row beats its bound"
    rivals = possible(cycle, most if isinstance(asked, int) else found.operators)
    if floor.today:
        assert result.moves == found.moves, "the moves are miscounted"
        assert not result.moves_optimal or found.moves == min(each.moves for each in rivals), "fewer moves will do"
        assert result.moves_optimal or not is_complete, "a complete search did not prove its moves"
    for row in result.move_trade_off:
        fewest = min(each.moves for each in possible(cycle, row.operators))
        assert row.moves == fewest if row.optimal else row.moves >= fewest, "a row of moves is wrong"
    rivals = [each for each in rivals if each.operators <= found.operators]
    assert not result.stations_optimal or found.stations == min(each.stations for each in rivals), (
        "fewer stations will do"
    )


# A conflict is a conflict


def check_conflict(floor, cycle, most, conflict):
    """Posed again by itself it has no balance, and without any one of its items it has."""
    if len(conflict) == 1 and re.search(
        "nobody present|alone|is over the cycle|longer than|its machine then", conflict[0]
    ):
        return  # it speaks of one task, and the whole line is known to have no balance
    items = [each for each in conflict if "not time" not in each]
    assert not has_a_balance(floor, cycle, most, items), f"these do not clash: {items}"
    for item in items if len(items) == len(conflict) else []:
        others = [each for each in items if each != item]
        assert has_a_balance(floor, cycle, most, others), f"{item!r} is not needed among {items}"


def has_a_balance(floor, cycle, most, items):
    """With only the restrictions that these sentences name."""

    def says(words):
        return any(words in item for item in items)

    own, has_people = floor.rules, says("present") or not floor.people
    rules = StationRules(
        allowed={task: places for task, places in own.allowed.items() if says(f"task '{task}' is ")},
        together=own.together if says("same station") else [],
        apart=own.apart if says("different stations") else [],
        kinds=own.kinds if says("kind of") else {},
        amounts=own.amounts if says("total of") else {},
        most=own.most,
    )
    keeps_crews = says("keeps to its side") or says("has its crew")
    part = replace(
        floor,
        arcs=[arc for arc in floor.arcs if says("task '{}' must come before task '{}'".format(*arc))],
        sides=floor.sides if keeps_crews else {},
        crews=floor.crews if keeps_crews else {},
        people=floor.people if has_people else {},
        # The confidence holds each model within the peak, so without the peak it would ask more than the user did.
        peak=floor.peak if says("each model's load") or says("confidence") else None,
        deviations=floor.deviations if says("confidence") else {},
        tools=floor.tools if says("a change of") else {},
        forward=floor.forward if says("between pairs") else {},
        back=floor.back if says("between pairs") else None,
        most_stations=floor.most_stations if says("the line has at most") else None,
        today=floor.today if has_people else {},
        most_moves=floor.most_moves if says("may move") and has_people else None,
        machine_times=floor.machine_times if says("its machines have run") else {},
        drilled=floor.drilled if says("of 'drill'") else (),
        most_tasks=floor.most_tasks if says("an operator has a part in at most") else None,
        most_sharers=floor.most_sharers if says("a part in a task") else None,
        rules=rules,
    )
    if not has_people:  # anyone is then as quick as the quickest
        present = [own for name, own in floor.people.items() if name not in floor.absent]
        quickest = {task: time / max([1, *(own.get(task, 0) for own in present)]) for task, time in floor.times.items()}
        machine_times = {task: floor.machine_time(floor.times, task) for task in part.machine_times}
        part = replace(part, machine_times=machine_times, models=[quickest], shares=(1,), peak=None, deviations={})
    limit = most if says("may have at most") else math.inf
    return any(each.operators <= limit for each in part.outcomes(cycle if says("the cycle time of") else 10_000))
