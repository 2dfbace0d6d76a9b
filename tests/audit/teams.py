"""Lines with people and sharing, against every balance that they have."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise, permutations
from random import Random

import alb_ext
from tests.audit.station_rules import StationRules, draw_graph, results_of


@dataclass
class Team:
    standard: dict
    arcs: list
    people: dict  # each one's times; empty if nobody has a name
    absent: list
    bundle: int
    whole: list
    today: dict  # who does each task; empty unless the line is rebalanced
    rules: StationRules

    @classmethod
    def drawn(cls, random):
        bundle = random.choice([1, 1, 2, 3])
        tasks, arcs = draw_graph(random, random.randint(2, 6 if bundle == 1 else 4))
        scale = random.choice([1, 1, Fraction(1, 10), Fraction(20, 17)])
        names = "ABCD"[: random.randint(bundle == 1, 4)]
        people = {
            name: {task: random.randint(1, 9) * scale for task in tasks if random.random() < 0.8} for name in names
        }
        is_rebalanced = bundle == 1 and random.random() < 0.4
        return cls(
            standard={task: random.randint(1, 9) for task in tasks},
            arcs=arcs,
            people=people,
            absent=[name for name in names[1:] if random.random() < 0.15],
            bundle=bundle,
            whole=[task for task in tasks if random.random() < 0.2],
            today={task: random.choice(names) for task in tasks} if is_rebalanced else {},
            rules=StationRules.drawn(random, tasks),
        )

    def line(self):
        rules = [
            alb_ext.Person(
                name, times, present=name not in self.absent, today=[t for t, by in self.today.items() if by == name]
            )
            for name, times in self.people.items()
        ]
        rules += [alb_ext.Share(self.bundle, self.whole)] if self.bundle > 1 else []
        rules += [alb_ext.Rebalance()] if self.today else []
        return alb_ext.Line(self.standard, self.arcs, rules=[*rules, *self.rules.for_alb()])

    @property
    def most(self):
        return len(self.people) - len(self.absent) if self.people else 4

    @cached_property
    def cuts(self):
        """Every way to cut a working order into stations, each as its units by task."""
        found = set()
        for order in permutations(self.standard):
            if all(order.index(one) < order.index(other) for one, other in self.arcs):
                units = [task for task in order for _ in range(self.bundle)]
                for count in range(self.most):
                    for ends in combinations(range(1, len(units)), count):
                        pieces = (units[start:end] for start, end in pairwise([0, *ends, len(units)]))
                        found.add(tuple(frozenset(Counter(piece).items()) for piece in pieces))
        return {cut for cut in found if self._keeps_rules(list(map(dict, cut)))}

    def _keeps_rules(self, stations):
        whole, place = {*self.whole, *(task for pair in self.rules.together for task in pair)}, 0
        for units in stations:
            if any(units[task] < self.bundle for task in units.keys() & whole) or not self.rules.suits(units):
                return False
            if (place := self.rules.place_after(place, units)) is None:
                return False
        return True

    def outcome(self, cut, staff):
        """The people, the cycle time and the changes of hands."""
        times = [self.people[name] if name else self.standard for name in staff]
        loads = [
            sum(own.get(task, math.inf) * Fraction(units, self.bundle) for task, units in piece)
            for own, piece in zip(times, cut, strict=True)
        ]
        moves = sum(
            self.today.get(task, name) != name for name, piece in zip(staff, cut, strict=True) for task, _ in piece
        )
        return len(cut), max(loads), moves

    @cached_property
    def outcomes(self):
        present = [name for name in self.people if name not in self.absent]
        found = {
            self.outcome(cut, staff)
            for cut in self.cuts
            for staff in (permutations(present, len(cut)) if self.people else [[""] * len(cut)])
        }
        return [each for each in found if each[1] < math.inf]

    def shortest_cycle(self, count=math.inf):
        return min((cycle for people, cycle, _ in self.outcomes if people <= count), default=math.inf)

    def checked(self, balance):
        shares = balance.shares or [dict.fromkeys(tasks, 1) for tasks in balance.stations]
        cut = tuple(frozenset(units.items()) for units in shares)
        assert cut in self.cuts
        assert len(set(balance.staff) - set(self.absent)) == (len(cut) if self.people else 0)
        self.rules.check(balance)
        return self.outcome(cut, balance.staff or [""] * len(cut))


def audit_team(seed):
    random = Random(seed)
    team = Team.drawn(random)
    count = random.randint(1, team.most)
    cycle = random.choice([each[1] for each in sorted(team.outcomes)[:30]] or [9]) * random.choice(
        [1, 1, Fraction(9, 10)]
    )
    questions = [{"operators": count}, {"operators": count, "cycle_time": cycle}, {"operators": (1, min(count, 2))}]
    questions += [{"cycle_time": cycle}, {}] if team.people else []
    question = random.choice(questions)
    results = list(results_of(team.line(), question, random))
    for result, is_complete in results:
        _check(team, question, result, is_complete)
    return results[0][0]


def _check(team, question, result, is_complete):
    asked, limit = question.get("operators", team.most), question.get("cycle_time", math.inf)
    most = asked[1] if isinstance(asked, tuple) else asked
    possible = [each for each in team.outcomes if each[0] <= most and each[1] <= limit]

    def score(outcome):
        people, cycle, _ = outcome
        return people if limit < math.inf else cycle * (people if isinstance(asked, tuple) else 1)

    if result.status in ("infeasible", "unknown"):
        assert not possible if result.status == "infeasible" else not is_complete
        return
    found, best = team.checked(result.balance), min(map(score, possible))
    assert found in possible
    assert result.lower_bound <= best * (1 + 1e-12)
    assert not result.optimal or score(found) == best
    assert result.optimal or not is_complete or result.problem == "SALBP-F"
    if team.today:
        assert result.moves == found[2]
        rivals = [each for each in possible if result.problem == "SALBP-F" or score(each) <= score(found)]
        rivals = [each for each in rivals if each[0] <= found[0]] if isinstance(asked, tuple) else rivals
        assert not result.moves_optimal or found[2] == min(moves for *_, moves in rivals)
    for row in result.trade_off:
        shortest = team.shortest_cycle(row.stations)
        assert row.lower_bound <= shortest * (1 + 1e-12)
        assert not row.optimal or math.isclose(row.cycle_time, shortest)
