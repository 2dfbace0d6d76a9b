"""An exact model: every way to fill the next station, from every set of tasks that can be left. It uses no bound and
no pruning rule, and imports nothing of alb.
"""

import math
from functools import cache

from tests.audit.case import GRACE_FOR_PROOFS

MOST_STEPS = 150_000


class TooLarge(Exception):
    """The model would take too long."""


class ExactModel:
    """Sets of tasks are the bits of a number."""

    def __init__(self, case, cycle, tasks=None):
        """A `cycle` of None sets no limit on time."""
        self.case, self.cycle = case, cycle
        self.tasks = list(case.tasks if tasks is None else tasks)
        self.before = dict.fromkeys(case.tasks, 0)
        self.after = dict.fromkeys(case.tasks, 0)
        for first, second in case.arcs:
            self.before[second] |= 1 << first
            self.after[first] |= 1 << second
        self.steps = 0
        self.members = cache(self.members)
        self.operators = cache(self.operators)
        self.placings = cache(self.placings)

    def fewest_moves_by_count(self):
        """For each number of operators that some balance needs, the fewest moves. It is empty if there is none."""
        everything = sum(1 << task for task in self.tasks)
        by_size = [{} for _ in range(len(self.tasks) + 1)]
        by_size[-1][everything] = {(0, 0): 0}  # the fewest moves, by (operators, last place)
        for size in range(len(self.tasks), 0, -1):
            for left, starts in by_size[size].items():
                starts = undominated(starts)
                for load in self.loads(left):
                    rest = left & ~load
                    self.extend(starts, load, by_size[rest.bit_count()], rest)
        found = {}
        for (operators, _), moves in by_size[0].get(0, {}).items():
            found[operators] = min(found.get(operators, moves), moves)
        return found

    def extend(self, starts, load, layer, rest):
        most_moves = math.inf if self.case.max_moves is None else self.case.max_moves
        for (operators, last_place), moves in starts.items():
            self.step()
            for place, moved in self.placings(load, last_place):
                if moves + moved <= most_moves:
                    ends = layer.setdefault(rest, {})
                    key = operators + self.operators(load), place
                    ends[key] = min(ends.get(key, math.inf), moves + moved)

    def loads(self, left):
        """Each set of the tasks that are left which can be the next station."""
        seen, waiting = set(), [0]
        while waiting:
            load = waiting.pop()
            rest = left & ~load
            self.step()
            for task in self.members(rest):
                is_ready = not self.before[task] & rest or (self.case.is_u and not self.after[task] & rest)
                larger = load | 1 << task
                if is_ready and larger not in seen and self.operators(larger):
                    seen.add(larger)
                    waiting.append(larger)
        together = self.case.together
        return [load for load in seen if all(load >> one & 1 == load >> other & 1 for one, other in together)]

    def members(self, tasks):
        return [task for task in self.tasks if tasks >> task & 1]

    def operators(self, load):
        """The fewest for a station, or 0 if none will do."""
        tasks = self.members(load)
        self.steps += 5
        if not self.case.can_share(tasks):
            return 0
        if self.cycle is None:
            return 1
        cycles = self.case.need(tasks, GRACE_FOR_PROOFS) / self.cycle
        operators = max(math.ceil(cycles), 1)
        return operators if operators <= self.case.most_operators else 0

    def placings(self, load, last_place):
        """(the last place then used, the tasks that move) for each way to place a station."""
        case, tasks = self.case, self.members(load)
        restrictions = [case.allowed[task] for task in tasks if task in case.allowed]
        places = set.intersection(*restrictions) if restrictions else set(case.today.values())
        later = sorted(place for place in places if place > last_place)
        if case.rebalances:
            ways = [(place, sum(case.today.get(task) != place for task in tasks)) for place in later]
            return ways if restrictions else [*ways, (last_place, len(tasks))]
        if restrictions:
            return [(place, 0) for place in later[:1]]
        return [(last_place + 1 if case.allowed else 0, 0)]

    def step(self):
        self.steps += 1
        if self.steps > MOST_STEPS:
            raise TooLarge


def undominated(starts):
    """Without each partial line that another beats in operators, places and moves at once."""
    kept = {}
    for (operators, place), moves in sorted(starts.items()):
        if not any(other_place <= place and other_moves <= moves for (_, other_place), other_moves in kept.items()):
            kept[operators, place] = moves
    return kept
