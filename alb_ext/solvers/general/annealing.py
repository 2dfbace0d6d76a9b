"""Annealing, as jobs for the clock: where it starts, and how the stations are laid out in slots."""

from dataclasses import dataclass
from random import Random

import numpy as np

from alb_ext.kernel._budget import Budget
from alb_ext.model.places import NEW
from alb_ext.solvers.general._anneal import Annealer
from alb_ext.solvers.general.amounts import TIME
from alb_ext.solvers.general.nodes import NEVER, Ints, arcs_in_order, first_from, last_up_to
from alb_ext.solvers.general.subproblem import Allocation, Subproblem
from alb_ext.solvers.general.sweeps import Outcome
from alb_ext.solvers.general.tuning import ANNEALING, AnnealingSchedule


@dataclass(frozen=True)
class AnnealingRun:
    """`start` must keep precedence and tasks that go together. It may break any other rule."""

    problem: Subproblem
    start: Allocation
    schedule: AnnealingSchedule
    work: int
    seed: float
    target: int = 0
    most_moves: int = NEVER
    enough: int = 0

    def __call__(self, budget: Budget) -> Outcome:
        random, stations = Random(self.seed), len(self.start.places)
        spare = int(self.schedule.spare_slots * stations) + 2 if self.schedule.spare_slots else 0
        if self.target:
            spare = max(
                spare,
                min(self.target, self.problem.nodes.size) // self.problem.formulations.amounts.most_operators
                - stations,
            )
        slot_of, places = _lay_out(self.problem, self.start, spare, random)
        positions = _positions(self.problem, slot_of[self.problem.by_node(self.start)], len(places))
        if positions is None or budget.charge(50_000 + 500 * self.problem.nodes.size):
            return Outcome(None)
        if len(places) * len(self.problem.nodes.limit_of_value) > ANNEALING.most_value_counts:
            return Outcome(None)
        annealer = Annealer(self.problem.data, positions, places, int(random.random() * 2**53))
        moves = max(self.work // ANNEALING.work_a_move, 1)
        slots = annealer.run(self.schedule, moves, self.target, self.most_moves, self.enough, budget)
        return Outcome(None if slots is None else self.problem.solution(slots, places))


def _evenly(count: int, chosen: int, random: Random) -> Ints:
    """Chooses so many of 0 .. count - 1, spread out evenly. count - 1, spread out. Some repeat if they are too many."""
    return ((np.arange(chosen) + random.random()) * count / max(chosen, 1)).astype(np.intc)


def _lay_out(problem: Subproblem, start: Allocation, spare: int, random: Random) -> tuple[Ints, Ints]:
    """The slot of each station, and the place of each slot."""
    stations = len(start.places)
    if problem.nodes.is_rebalancing:
        return _among_todays(start.places, problem.nodes.places.count, spare, random)
    extent = max(stations + spare, problem.nodes.places.count)
    places = _spread_places(problem, start, extent, random)
    unused = np.setdiff1d(np.arange(max(extent, places[-1] + 1)), places)
    slots = np.union1d(places, unused[_evenly(len(unused), min(spare, len(unused)), random)]).astype(np.intc)
    return np.searchsorted(slots, places).astype(np.intc), slots


def _spread_places(problem: Subproblem, start: Allocation, extent: int, random: Random) -> Ints:
    """Numbered places, with the empty ones as evenly between them as the allowed stations let them be."""
    count = len(start.places)
    wanted = np.setdiff1d(np.arange(extent), _evenly(extent, extent - count, random))[:count].astype(np.intc)
    if not problem.nodes.places.masks:
        return wanted
    masks, station_of = [-1] * count, problem.by_node(start)
    for node, mask in problem.nodes.places.masks.items():
        masks[station_of[node]] &= mask
    latest = [NEVER]
    for mask in reversed(masks):
        latest.append(last_up_to(mask, latest[-1] - 1))
    if latest[-1] < 0:  # the start breaks the rule
        return start.places
    places = [-1]
    for mask, place, last in zip(masks, wanted.tolist(), reversed(latest), strict=False):
        places.append(min(first_from(mask, max(place, places[-1] + 1)), last))
    return np.array(places[1:], np.intc)


def _among_todays(places: Ints, count: int, spare: int, random: Random) -> tuple[Ints, Ints]:
    """Each of today's stations has a slot. New ones lie in the gaps: gap g comes before today's place g."""
    gaps = np.maximum.accumulate(places) + 1
    keys = np.where(places == NEW, 2 * gaps, 2 * places + 1)
    closed = np.setdiff1d(np.arange(count), places)
    all_keys = np.concatenate([keys, 2 * closed + 1, 2 * _evenly(count + 1, spare, random)])
    order = np.argsort(all_keys, kind="stable")
    slot_places = np.where(all_keys % 2, all_keys // 2, NEW)[order]
    return np.argsort(order)[: len(places)].astype(np.intc), slot_places.astype(np.intc)


def _positions(problem: Subproblem, slots: Ints, slot_count: int) -> Ints | None:
    """On a U-line, with the fewest nodes on the return leg. None if no legs keep precedence, or a unit is split."""
    positions, last = slots.tolist(), 2 * slot_count - 1
    if problem.nodes.is_u:
        for before, after in arcs_in_order(problem.nodes.graph):
            if positions[before] > positions[after] and positions[after] < slot_count:
                positions[after] = last - positions[after]
    found, arcs = np.array(positions, np.intc), problem.nodes.graph.arc_array()
    holds = (found[arcs[:, 0]] <= found[arcs[:, 1]]).all() and (slots == slots[problem.nodes.lead]).all()
    return found if holds else None


def within_windows(problem: Subproblem, loose: Allocation) -> Allocation:
    """A start for a repair: a balance that ignored allowed stations, stretched over the places and pushed into them."""
    nodes, stations = problem.nodes, len(loose.places)
    slots = problem.by_node(loose)
    if nodes.is_rebalancing:
        return problem.solution(slots * nodes.places.count // stations, np.arange(nodes.places.count, dtype=np.intc))
    extent = max(nodes.places.count, stations)
    slots = slots * extent // stations
    if not nodes.is_u:
        slots = np.clip(slots, nodes.places.release, nodes.places.due)
    return problem.solution(slots, np.arange(extent, dtype=np.intc))


def from_today(problem: Subproblem, operators: int, random: Random) -> Allocation:
    """Today's line, with precedence mended, and with stations merged into a neighbour until so few are left.

    The lightest stations are the likeliest to close.
    """
    nodes, count = problem.nodes, problem.nodes.places.count
    starts, homes = nodes.homes
    has_home = np.diff(starts) > 0
    slots = np.where(has_home, homes[np.minimum(starts[:-1], len(homes) - 1)], 0)[nodes.lead].astype(np.intc)
    if _positions(problem, slots, count) is None:
        for before, after in arcs_in_order(nodes.graph):
            slots[after] = max(slots[after], slots[before])
    tasks, loads = np.bincount(slots, minlength=count), np.bincount(slots, nodes.amounts[:, TIME], count)
    need = np.maximum(np.ceil(loads / problem.capacity.cycle - 0.25), 1).clip(
        max=problem.formulations.amounts.most_operators
    )
    merged, open_places = np.arange(count, dtype=np.intc), np.flatnonzero(tasks).tolist()
    excess = int(need[open_places].sum()) - operators
    for place in sorted(
        open_places, key=lambda place: (tasks[place] + loads[place] / problem.capacity.cycle) * (0.3 + random.random())
    ):
        if excess <= 0 or len(open_places) == 1:
            break
        at = open_places.index(place)
        open_places.pop(at)
        merged[merged == place] = open_places[min(max(at - (random.random() < 0.5), 0), len(open_places) - 1)]
        excess -= int(need[place])
    return problem.solution(merged[slots], np.arange(count, dtype=np.intc))


def one_station_fewer(problem: Subproblem, solution: Allocation, random: Random) -> Allocation:
    """Two light neighbours, merged."""
    loads = problem.loads(solution.station_of)[:, TIME]
    if len(loads) < 2:
        return solution
    noise = np.array([1 + 0.3 * random.random() for _ in loads[1:]])
    gone = 1 + int(np.argmin((loads[:-1] + loads[1:]) * noise))
    return problem.rated(solution.station_of - (solution.station_of >= gone), np.delete(solution.places, gone))
