"""Rules that speak of stations, drawn at random and checked from their definitions."""

from dataclasses import dataclass, field

import alb_ext

LAST_PLACE = 5
HEURISTICS = ("fss", "fss-sar", "pso", "fss-guided", "ga", "aco", "random", "comsoal", "rpw")


@dataclass
class StationRules:
    allowed: dict = field(default_factory=dict)
    together: list = field(default_factory=list)
    apart: list = field(default_factory=list)
    kinds: dict = field(default_factory=dict)  # one kind a station
    amounts: dict = field(default_factory=dict)
    most: int = 0

    @classmethod
    def drawn(cls, random, tasks):
        rules = cls()
        if random.random() < 0.2:
            rules.allowed = {task: set(random.sample(range(1, LAST_PLACE), 2)) for task in random.sample(tasks, 2)}
        if random.random() < 0.2:
            rules.together = [tuple(random.sample(tasks, 2))]
        if random.random() < 0.2:
            rules.apart = [
                pair for pair in [tuple(random.sample(tasks, 2))] if set(pair) not in map(set, rules.together)
            ]
        if random.random() < 0.2:
            rules.kinds = {task: random.choice("xy") for task in tasks if random.random() < 0.6}
        if random.random() < 0.2:
            rules.amounts, rules.most = {task: random.randint(0, 4) for task in tasks}, random.randint(4, 8)
        return rules

    def suits(self, tasks):
        """Whether one station may have a part in just these tasks."""
        return (
            all((one in tasks) == (other in tasks) for one, other in self.together)
            and not any(one in tasks and other in tasks for one, other in self.apart)
            and len({self.kinds[task] for task in tasks if task in self.kinds}) <= 1
            and sum(self.amounts.get(task, 0) for task in tasks) <= self.most
        )

    def place_after(self, place, tasks):
        """The first that suits them, or None."""
        later = range(place + 1, place + 1 + LAST_PLACE)
        return next((each for each in later if all(each in self.allowed.get(task, [each]) for task in tasks)), None)

    def check(self, balance):
        places = list(map(int, balance.station_labels))
        assert places == sorted(set(places))
        for place, tasks in zip(places, balance.stations, strict=True):
            assert self.suits(tasks)
            assert self.place_after(place - 1, tasks) == place

    def for_alb(self):
        return [
            *(alb_ext.AllowedStations(task, sorted(places)) for task, places in self.allowed.items()),
            *(alb_ext.Together(*pair) for pair in self.together),
            *(alb_ext.Apart(*pair) for pair in self.apart),
            *([alb_ext.MaxKinds("Machine", self.kinds, 1)] if self.kinds else []),
            *([alb_ext.MaxTotal("Space", self.amounts, self.most)] if self.amounts else []),
        ]


def draw_graph(random, size):
    """The rows are not in working order."""
    tasks, density = [f"t{task}" for task in range(size)], random.choice([0.1, 0.3, 0.6])
    order = random.sample(tasks, size)
    return tasks, [
        (one, other) for at, one in enumerate(order) for other in order[at + 1 :] if random.random() < density
    ]


def results_of(line, question, random):
    """Each with whether it had the work to finish."""
    yield alb_ext.solve(line, random.choice(["auto", "exact"]), threads=random.choice([1, 2]), **question), True
    yield alb_ext.solve(line, work_limit=random.choice([0.001, 0.02]), **question), False
    if alb_ext.Bundles() in line.rules:
        return
    method = random.choice(HEURISTICS)
    yield alb_ext.solve(line, method, **({} if method == "rpw" else {"iterations": 4}), **question), False
