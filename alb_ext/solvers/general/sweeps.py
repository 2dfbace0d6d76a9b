"""Beams and branch and bounds, as jobs for the clock."""

from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext.kernel._budget import Budget
from alb_ext.solvers.exact.rankings import Ranking
from alb_ext.solvers.general._sweep import Sweep
from alb_ext.solvers.general.amounts import TIME
from alb_ext.solvers.general.bounds import Bounds, shares
from alb_ext.solvers.general.nodes import NEVER
from alb_ext.solvers.general.subproblem import Allocation, Subproblem
from alb_ext.solvers.general.tuning import TUNING

WEIGHT = 1 << 24  # of one operator's time
RANKINGS = (
    Ranking(premium=0.02, lead=0.02),
    Ranking(premium=0.2, lead=0.2),
    Ranking(dual=0.7, lead=0.01),
    Ranking(curve=0.01),
    Ranking(fee=0.0003, lead=0.001),
    Ranking(curve=0.2, lead=0.05),
)
# Where stations must be nearly full, short tasks are saved as fillers.
TIGHT_RANKINGS = (Ranking(fee=0.0003), Ranking(fee=0.003, lead=0.005), Ranking(fee=0.001, curve=0.003), *RANKINGS[:3])


class Settings(NamedTuple):
    width: int  # 0 for a branch and bound
    steps: int
    memory: int
    counts_moves: bool = False
    minimises_moves: bool = False
    move_weight: int = 0
    place_weight: int = WEIGHT // 50
    looks_ahead: bool = True  # a beam also weighs the moves that overfull stations ahead will need


class Outcome(NamedTuple):
    found: Allocation | None
    # Set where a sweep has proven that there is no line of so few operators, or so few moves.
    too_few: int | None = None


def is_nearly_full(problem: Subproblem, operators: int) -> bool:
    return problem.formulations.line.total_time > TUNING.tight_efficiency * operators * problem.cycle_time


def beam_plan(problem: Subproblem, operators: int, turn: int, work: int) -> tuple[Ranking, int, int]:
    """The ranking whose turn it is, the width that about this much work allows, and the steps for each state."""
    is_tight = is_nearly_full(problem, operators)
    rankings = TIGHT_RANKINGS if is_tight else RANKINGS
    work_a_state = work // min(operators, problem.nodes.size)
    steps = max(min(TUNING.tight_steps, work_a_state // 400), TUNING.beam_steps) if is_tight else TUNING.beam_steps
    width = work_a_state // (20 * (steps + problem.nodes.size))
    return rankings[turn % len(rankings)], min(max(width, 1), 1 << 22), steps


def weights_for(problem: Subproblem, bounds: Bounds, ranking: Ranking, random: Random) -> NDArray[np.int64]:
    """As Ranking describes, with x the share of an operator that a node's scarcest amounts take."""
    nodes, columns = problem.nodes, shares(problem)
    needs = columns.sum(axis=0)
    scarcity = needs / (needs.max() or 1)
    for _ in range(3):  # to the eighth power, by products, which round alike everywhere
        scarcity = scarcity * scarcity
    x = (columns * scarcity).sum(axis=1) / (scarcity.sum() or 1)
    followers = nodes.graph.follower_totals()[0] if bounds.ends else nodes.size - np.argsort(nodes.graph.order_array())
    if nodes.is_u and bounds.ends:
        followers = np.maximum(followers, nodes.graph.mirror().follower_totals()[0])
    if problem.formulations.amounts.most_operators > 1:  # half a cycle is then no threshold
        ranking = ranking._replace(premium=0, curve=ranking.curve / 4)
    weight = ranking.weigh(x, followers, bounds.prices)
    due = nodes.places.due
    weight += np.where(due < NEVER, TUNING.urgency * (1 - due / max(nodes.places.count, 1)), 0)
    weight *= 1 + np.array([random.random() for _ in x]) * (2e-3 * ranking.lead + 1e-4)
    return np.where(nodes.amounts[:, TIME] > 0, (weight * WEIGHT).astype(np.int64) + 1, 0)


@dataclass
class SweepJob:
    """Call it again to go on."""

    problem: Subproblem
    sweep: Sweep
    settings: Settings
    target: int
    most_moves: int
    enough: int = 0
    work: int = 1 << 60

    def __call__(self, budget: Budget) -> Outcome:
        traced = self.sweep.run(self.target, self.most_moves, self.enough, self.work, budget)
        found = None if traced is None else self.problem.solution(*traced)
        if found and self.settings.minimises_moves:
            self.most_moves = found.moves - 1
        elif found:
            self.target = found.operators - 1
        if not self.sweep.is_exhausted:
            return Outcome(found)
        return Outcome(found, self.most_moves if self.settings.minimises_moves else self.target)


def sweep_job(
    problem: Subproblem,
    bounds: Bounds,
    ranking: Ranking,
    settings: Settings,
    target: int,
    most_moves: int,
    random: Random,
) -> SweepJob:
    sweep = Sweep(problem.data, bounds, weights_for(problem, bounds, ranking, random), settings)
    return SweepJob(problem, sweep, settings, target, most_moves)
