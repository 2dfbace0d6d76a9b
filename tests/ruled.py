"""Small lines with any combination of rules, and their optima by brute force, written from the definitions."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, product
from random import Random
from statistics import NormalDist

import alb_ext as alb

FEATURES = ("operators", "allowed", "together", "apart", "kinds", "totals", "models", "varying", "u", "rebalance")


@dataclass
class Spec:
    """Tasks are 0, 1, 2 and so on."""

    models: list[list[int]]
    shares: list[int]
    arcs: list[tuple[int, int]]
    cycle: int | None
    operators: int
    allowed: dict[int, set[int]]
    together: list[tuple[int, int]]
    apart: list[tuple[int, int]]
    kinds: dict[int, str]
    kind_limit: int
    spaces: list[int]
    peak: Fraction | None
    deviations: list[int]
    is_u: bool
    today: dict[int, int]
    max_moves: int | None

    @property
    def tasks(self):
        return range(len(self.models[0]))

    def line(self):
        rules = [alb.MaxOperators(self.operators)] * (self.operators > 1) + [alb.ULine()] * self.is_u
        rules += [alb.AllowedStations(task, sorted(places)) for task, places in self.allowed.items()]
        rules += [alb.Together(*pair) for pair in self.together] + [alb.Apart(*pair) for pair in self.apart]
        rules += [alb.MaxKinds("Machine", self.kinds, self.kind_limit)] if self.kinds else []
        rules += [alb.MaxTotal("Space", dict(enumerate(self.spaces)), 7)] if self.spaces else []
        rules += [alb.Peak(self.peak)] if self.peak else []
        rules += [alb.VaryingTimes(0.9, dict(enumerate(self.deviations)))] if self.deviations else []
        rules += [alb.Rebalance(self.max_moves)] if self.today else []
        times = dict(enumerate(self.models[0]))
        if len(self.models) > 1:
            times = [alb.Model(f"M{at}", dict(enumerate(own)), self.shares[at]) for at, own in enumerate(self.models)]
        return alb.Line(times, self.arcs, self.cycle, current_stations=self.today, rules=rules)

    def need(self, tasks):
        """The capacity that a station needs, or infinity if it breaks a rule."""
        is_broken = (
            any((a in tasks) != (b in tasks) for a, b in self.together)
            or any(a in tasks and b in tasks for a, b in self.apart)
            or len({self.kinds[task] for task in tasks if task in self.kinds}) > self.kind_limit
            or (self.spaces and sum(self.spaces[task] for task in tasks) > 7)
        )
        loads = [sum(model[task] for task in tasks) for model in self.models]
        need = Fraction(sum(map(math.prod, zip(loads, self.shares, strict=True))), sum(self.shares))
        need += self.margin(tasks)
        for model, load in zip(self.models, loads, strict=True):
            if self.peak or (self.deviations and len(self.models) > 1):
                need = max(
                    need, (load + self.margin([task for task in tasks if model[task]])) / (self.peak or Fraction(1))
                )
        return math.inf if is_broken else need

    def margin(self, tasks):
        variance = sum(self.deviations[task] ** 2 for task in tasks) if self.deviations else 0
        return variance and NormalDist().inv_cdf(0.9) * math.sqrt(variance)

    def lines(self):
        """(each station's need, the fewest moves) of every way to line up the tasks."""

        def extend(left, stations):
            if not left:
                if (moves := self.fewest_moves(stations)) is not None:
                    yield [self.need(tasks) for tasks in stations], moves
                return
            for size in range(1, len(left) + 1):
                for tasks in combinations(sorted(left), size):
                    if self.need(tasks) < math.inf and self.can_be_next(tasks, left):
                        yield from extend(left - set(tasks), [*stations, tasks])

        return list(extend(set(self.tasks), []))

    def can_be_next(self, tasks, left):
        for legs in product((0, 2) if self.is_u else (0,), repeat=len(tasks)):
            position = dict.fromkeys(left, 1) | dict(zip(tasks, legs, strict=True))
            if all(position[a] <= position[b] for a, b in self.arcs if a in left and b in left):
                return True
        return False

    def fewest_moves(self, stations, after=0):
        """Over every choice of places; None if there is none. Place 0 is a new station."""
        if not stations:
            return 0
        places = sorted(set(self.today.values())) if self.today else range(1, 13)
        found = []
        for place in [0] * bool(self.today) + [place for place in places if place > after]:
            if all(place in self.allowed[task] for task in stations[0] if task in self.allowed):
                rest = self.fewest_moves(stations[1:], place or after)
                if rest is not None:
                    found.append(rest + sum(self.today.get(task) != place for task in stations[0] if self.today))
                if not self.today:
                    break
        return min(
            (moves for moves in found if after or self.max_moves is None or moves <= self.max_moves), default=None
        )

    def staff(self, needs, cycle):
        counts = [max(math.ceil(need / cycle - 1e-9), 1) for need in needs]
        return sum(counts) if max(counts) <= self.operators else math.inf

    def fewest_operators(self):
        """(operators, moves), or None."""
        best = min(((self.staff(needs, self.cycle), moves) for needs, moves in self.lines()), default=(math.inf,))
        return best if best[0] < math.inf else None

    def shortest_cycles(self, counts):
        """(cycle, moves) for each count that has a balance."""
        found = {}
        for needs, moves in self.lines():
            for cycle in {need / k for need in needs if need for k in range(1, self.operators + 1)}:
                for count in (count for count in counts if self.staff(needs, cycle) <= count):
                    found[count] = min(found.get(count, (math.inf,)), (round(float(cycle), 6), moves))
        return found


def spec(seed, features=None, most=6):
    random = Random(seed)
    has = {name for name in FEATURES if random.random() < 0.35} if features is None else set(features)
    size, operators = random.randint(3, most), random.randint(2, 3) if "operators" in has else 1
    order = random.sample(range(size), size)

    def pairs(feature):
        return [tuple(random.sample(order, 2)) for _ in range(random.randint(1, 2))] if feature in has else []

    today = (
        {task: random.randint(1, 4) for task in order if task == order[0] or random.random() < 0.9}
        if "rebalance" in has
        else {}
    )
    places = sorted(set(today.values())) or range(1, 6)
    restricted = random.sample(order, 2) if "allowed" in has else []
    models = [
        [random.choice([0, *range(1, 12 * operators)]) for _ in order] for _ in range(2 if "models" in has else 1)
    ]
    models[0][0] += 1
    return Spec(
        models=models,
        shares=[2, 1][: len(models)],
        arcs=[pair for pair in combinations(order, 2) if random.random() < 0.4],
        cycle=random.choice([14, 17, 20]),
        operators=operators,
        allowed={task: set(random.choices(places, k=2)) for task in restricted},
        together=pairs("together")[:1],
        apart=pairs("apart"),
        kinds={task: random.choice("abc") for task in order if random.random() < 0.7} if "kinds" in has else {},
        kind_limit=random.randint(1, 2),
        spaces=[random.randint(0, 5) for _ in order] if "totals" in has else [],
        peak=random.choice([1, Fraction(11, 10)]) if "models" in has else None,
        deviations=[random.randint(0, 3) for _ in order] if "varying" in has else [],
        is_u="u" in has,
        today=today,
        max_moves=random.choice([None, None, 1, 2, 3]) if today else None,
    )


def without_cycle(given):
    return replace(given, cycle=None)
