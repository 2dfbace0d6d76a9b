"""Improving a long line by balancing a stretch of its stations afresh."""

from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.kernel._graph import Graph
from alb_ext.kernel.assignments import Assignment, count
from alb_ext.solvers.exact._beam import Beam
from alb_ext.solvers.exact._model import Model, both_ends
from alb_ext.solvers.exact.rankings import BACK, FRONT, Ranking
from alb_ext.solvers.exact.tuning import TUNING


@dataclass(frozen=True)
class Window:
    """A beam leaves its idle time in the last station that it fills. So a window that saves no station still gathers
    slack at one end, where a later window can use it."""

    graph: Graph
    cycle: int
    assignment: Assignment
    ranking: Ranking
    prices: NDArray[np.float64]
    width: int
    memory: int
    seed: float

    def __call__(self, budget: Budget) -> Assignment | None:
        random, total, times = Random(self.seed), count(self.assignment), self.graph.time_array()
        fewest, most = TUNING.window_tasks
        length = max(2, min(total - 1, int((fewest + (most - fewest) * random.random()) * total / self.graph.size)))
        first = min(max(int(random.random() * (total + length / 2) - 0.75 * length), 0), total - length)
        inside = (self.assignment >= first) & (self.assignment < first + length)
        arcs = self.graph.arc_array()
        part = Graph(times[inside], (np.cumsum(inside) - 1)[arcs[inside[arcs].all(axis=1)]])
        model, end = Model(*both_ends(part), self.cycle), FRONT if random.random() < 0.5 else BACK
        ranking = self.ranking._replace(lead=self.ranking.lead * (0.25 + random.random()))
        budget.charge(1000 * part.size)
        weights = ranking.weights(model, end, random, self.prices[inside])
        found = Beam(model, end, weights, self.width, self.memory).run(length, TUNING.window_steps, budget)
        if found is None:
            return None
        result = self.assignment - np.where(self.assignment >= first + length, length - count(found), 0).astype(np.intc)
        result[inside] = first + found
        return result
