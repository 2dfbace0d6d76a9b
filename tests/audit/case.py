"""A line with rules, written from the definitions in docs/rules.md. It imports nothing of alb."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from statistics import NormalDist

# The manual lets a margin for variation be one part in 10^12 short. Floats blur that edge, so a proof is judged just
# inside it, and a balance just outside.
GRACE_FOR_PROOFS = Fraction(99, 10**14)
GRACE_FOR_BALANCES = Fraction(101, 10**14)
ROOT_SCALE = 10**40


@dataclass(frozen=True)
class Case:
    """Tasks are 0, 1, 2 and so on. Places, and today's stations, are numbered from 1."""

    models: list  # each model's times
    shares: list
    arcs: list
    cycle: Fraction | None = None
    most_operators: int = 1
    allowed: dict = field(default_factory=dict)  # a set of places, by task
    together: list = field(default_factory=list)
    apart: list = field(default_factory=list)
    kinds: dict = field(default_factory=dict)  # (each task's kind, the limit), by name
    totals: dict = field(default_factory=dict)  # (each task's amount, the limit), by name
    peak: Fraction | None = None
    confidence: Fraction | None = None
    deviations: list = field(default_factory=list)
    is_u: bool = False
    today: dict = field(default_factory=dict)
    rebalances: bool = False
    max_moves: int | None = None

    @property
    def tasks(self):
        return range(len(self.models[0]))

    @cached_property
    def times(self):
        weighted = [[share * time for time in times] for times, share in zip(self.models, self.shares, strict=True)]
        return [Fraction(sum(parts)) / sum(self.shares) for parts in zip(*weighted, strict=True)]

    @cached_property
    def z(self):
        return Fraction(NormalDist().inv_cdf(float(self.confidence)))

    @cached_property
    def apart_from(self):
        others = {}
        for one, other in self.apart:
            others.setdefault(one, set()).add(other)
        return others

    def need(self, tasks, grace=0):
        """The least that operators x cycle time may be, at a station with these tasks."""
        need = sum(self.times[task] for task in tasks) + self.margin(tasks, grace)
        if self.peak or (self.confidence and len(self.models) > 1):
            for times in self.models:
                own = [task for task in tasks if times[task]]
                need = max(
                    need, (sum(times[task] for task in own) + self.margin(own, grace)) / Fraction(self.peak or 1)
                )
        return need

    def margin(self, tasks, grace):
        if not self.confidence:
            return 0
        variance = sum(self.deviations[task] ** 2 for task in tasks)
        return self.z * Fraction(math.isqrt(int(variance * ROOT_SCALE**2)), ROOT_SCALE) * (1 - grace)

    def can_share(self, tasks):
        """Whether these tasks keep the rules of a station that have nothing to do with time."""
        for task in tasks:
            if not self.apart_from.get(task, set()).isdisjoint(tasks):
                return False
        for kind_of, limit in self.kinds.values():
            if len({kind_of[task] for task in tasks if task in kind_of}) > limit:
                return False
        return all(sum(amounts[task] for task in tasks) <= limit for amounts, limit in self.totals.values())
