"""Lines with sides, crews and set-ups, against all their schedules. Set-ups may break the triangle inequality."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from random import Random

import alb_ext
from tests.audit.station_rules import StationRules, draw_graph, results_of


@dataclass
class Shop:
    times: dict
    arcs: list
    operators: tuple
    sides: dict
    crews: dict
    tools: dict
    change: int
    forward: dict
    back: dict | None
    most_stations: int | None
    rules: StationRules

    @classmethod
    def drawn(cls, random):
        operators = random.choice([(1,), (1,), ("L", "R"), ("L", "R"), (1, 2), (1, 2, 3)])
        tasks, arcs = draw_graph(random, random.randint(2, 7 - len(operators)))
        sides = {task: random.choice("LLRREEEB") for task in tasks} if "L" in operators else {}
        crews = {
            task: 2 for task in tasks if (sides[task] == "B" if sides else random.random() < 0.2 * (len(operators) > 1))
        }

        def matrix():
            return {pair: random.choice([0, 0, 1, 2, 9]) for pair in product(tasks, tasks)}

        has_pairs = random.random() < 0.6 or len(operators) == 1
        return cls(
            times={task: random.randint(1, 7) * (random.random() > 0.05 or not at) for at, task in enumerate(tasks)},
            arcs=arcs,
            operators=operators,
            sides=sides,
            crews=crews,
            tools={task: random.choice("pq") for task in tasks if random.random() < 0.8}
            if random.random() < 0.4
            else {},
            change=random.randint(1, 4),
            forward=matrix() if has_pairs else {},
            back=matrix() if has_pairs and random.random() < 0.5 else None,
            most_stations=random.randint(1, 3) if random.random() < 0.2 else None,
            rules=StationRules.drawn(random, tasks),
        )

    @classmethod
    def drawn_with_walks(cls, random, sizes=(5, 9)):
        """One operator, whose set-ups are walks between points of a floor. So a detour never saves time."""
        tasks, arcs = draw_graph(random, random.randint(*sizes))
        starts, ends = ({task: (random.randint(0, 3), random.randint(0, 3)) for task in tasks} for _ in range(2))
        ends = random.choice([starts, ends])

        def walk(one, other):
            return abs(one[0] - other[0]) + abs(one[1] - other[1])

        forward = {(one, other): walk(ends[one], starts[other]) for one, other in product(tasks, tasks)}
        to_the_next_unit = random.choice([0, 1, 4])
        return cls(
            times={task: walk(starts[task], ends[task]) + random.randint(1, 7) for task in tasks},
            arcs=arcs,
            operators=(1,),
            sides={},
            crews={},
            tools={},
            change=0,
            forward=forward,
            back={pair: time + to_the_next_unit for pair, time in forward.items()},
            most_stations=random.randint(2, 5) if random.random() < 0.1 else None,
            rules=StationRules.drawn(random, tasks) if random.random() < 0.5 else StationRules(),
        )

    def line(self):
        rules = [alb_ext.TwoSided(self.sides) if self.sides else alb_ext.MultiManned(len(self.operators), self.crews)]
        rules += [alb_ext.Setup("Tool", self.tools, self.change)] if self.tools else []
        rules += [alb_ext.Setups(self.forward, self.back)] if self.forward else []
        rules += [alb_ext.MaxStations(self.most_stations)] if self.most_stations else []
        return alb_ext.Line(self.times, self.arcs, rules=[*rules, *self.rules.for_alb()])

    def setups(self, own):
        """Before each of one operator's tasks. They keep the last tool over a task that has none, round the cycle."""
        held = next((self.tools[task] for task in reversed(own) if task in self.tools), None)
        for at, task in enumerate(own):
            pairs = self.back if at == 0 and self.back is not None else self.forward
            yield pairs.get((own[at - 1], task), 0) + self.change * (self.tools.get(task, held) != held)
            held = self.tools.get(task, held)

    def possible_crews(self, task):
        side = self.sides.get(task)
        return [(side,)] if side in ("L", "R") else list(combinations(self.operators, self.crews.get(task, 1)))

    def gaps(self, order, crews, cycle):
        """(one, other, the least by which the other starts later)."""
        found = [(one, other, self.times[one]) for one, other in self.arcs if one in crews and other in crews]
        for operator in self.operators:
            if own := [task for task in order if operator in crews[task]]:
                for at, setup in enumerate(self.setups(own)):
                    found.append((own[at - 1], own[at], self.times[own[at - 1]] + setup - (0 if at else cycle)))
        return found

    def fits(self, order, crews, cycle):
        starts, gaps = dict.fromkeys(order, 0), self.gaps(order, crews, cycle)
        while all(start + self.times[task] <= cycle for task, start in starts.items()):
            if all(starts[other] >= starts[one] + gap for one, other, gap in gaps):
                return True
            for one, other, gap in gaps:
                starts[other] = max(starts[other], starts[one] + gap)
            if max(starts.values()) > 0 and min(starts.values()) > 0:  # the earliest starts would have one at 0
                return False
        return False

    def operators_for(self, tasks, cycle):
        """The fewest at one station."""
        if sum(self.times[task] for task in tasks) > cycle * len(self.operators):
            return math.inf
        orders = [
            order
            for order in permutations(tasks)
            if all(order.index(one) < order.index(other) for one, other in self.arcs if {one, other} <= tasks)
        ]
        choices = [dict(zip(tasks, crews, strict=True)) for crews in product(*map(self.possible_crews, tasks))]
        for count, crews in sorted(
            ((len(set().union(*each.values())), each) for each in choices), key=lambda pair: pair[0]
        ):
            if any(self.fits(order, crews, cycle) for order in orders):
                return count
        return math.inf

    def outcomes(self, cycle):
        """Each (operators, stations) that a balance has, if none of its stations has more operators than it needs."""
        need = cache(lambda tasks: self.operators_for(tasks, cycle))

        @cache
        def rest(left, place):
            found = set() if left else {(0, 0)}
            for tasks in (frozenset(each) for size in range(len(left)) for each in combinations(left, size + 1)):
                is_ready = not any(other in tasks and one in left - tasks for one, other in self.arcs)
                if is_ready and self.rules.suits(tasks) and (own := self.rules.place_after(place, tasks)):
                    found |= {
                        (operators + need(tasks), stations + 1) for operators, stations in rest(left - tasks, own)
                    }
            return found

        found = rest(frozenset(self.times), 0)
        return [each for each in found if each[0] < math.inf and each[1] <= (self.most_stations or math.inf)]

    def checked(self, balance):
        """Returns its operators and stations."""
        rows, cycle, slack = balance.schedule, balance.cycle_time, 1e-9
        station = {row["task"]: row["station"] for row in rows}
        starts = {row["task"]: row["start"] for row in rows}
        assert all(station[one] <= station[other] for one, other in self.arcs)
        assert all(0 <= starts[task] <= cycle - time + slack for task, time in self.times.items())
        for order in balance.stations:
            crews = {task: tuple(sorted(row["operator"] for row in rows if row["task"] == task)) for task in order}
            assert all(crew in self.possible_crews(task) for task, crew in crews.items())
            assert all(starts[other] + slack >= starts[one] + gap for one, other, gap in self.gaps(order, crews, cycle))
        self.rules.check(balance)
        assert balance.operator_count == len({(row["station"], row["operator"]) for row in rows})
        assert balance.station_count <= (self.most_stations or math.inf)
        return balance.operator_count, balance.station_count


def audit_schedule(seed):
    random = Random(seed)
    shop = Shop.drawn(random)
    cycle, count = max(shop.times.values()) + random.randint(0, 12), random.randint(1, 4)
    question = random.choice(
        [{"cycle_time": cycle}] * 2 + [{"operators": count}, {"operators": count, "cycle_time": cycle}]
    )
    return _audit(shop, question, random)


def audit_walks(seed):
    random = Random(seed)
    shop = Shop.drawn_with_walks(random)
    return _audit(shop, {"cycle_time": max(shop.times.values()) + random.randint(4, 16)}, random)


def _audit(shop, question, random):
    results = list(results_of(shop.line(), question, random))
    outcomes = cache(
        lambda cycle: [each for each in shop.outcomes(cycle) if each[0] <= question.get("operators", math.inf)]
    )
    for result, is_complete in results:
        if result.status in ("infeasible", "unknown"):
            assert not outcomes(question.get("cycle_time", 1000)) if result.status == "infeasible" else not is_complete
            continue
        operators, stations = shop.checked(result.balance)
        assert operators <= question.get("operators", math.inf)
        assert result.optimal or not is_complete or result.problem == "SALBP-F"
        possible = outcomes(_exact(result.cycle_time))
        if "cycle_time" in question:
            assert result.lower_bound <= min(possible)[0]
            assert not result.optimal or operators == min(possible)[0]
        else:
            assert not outcomes(_exact(result.lower_bound) - Fraction(1, 10))
            assert not result.optimal or result.cycle_time == result.lower_bound
        if result.stations_optimal:
            assert stations == min(each[1] for each in possible if each[0] <= operators)
        assert result.stations_optimal or not is_complete or result.problem == "SALBP-F"
    return results[0][0]


def _exact(time):
    return Fraction(time).limit_denominator(60)
