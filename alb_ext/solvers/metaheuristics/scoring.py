"""Between a line and the sequences that the searches work on: how they are scored, and what balance each stands for."""

import math
from fractions import Fraction
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alb_ext.base.errors import InputError
from alb_ext.kernel import assignments
from alb_ext.kernel._objective import Objective
from alb_ext.model.balance import Balance, exact_cycle_time, from_sequence, working_order
from alb_ext.model.line import Line, view
from alb_ext.model.problem import Problem
from alb_ext.solvers.engines import BUNDLES, RULES, SIMPLE, Row, engine_for
from alb_ext.solvers.simple_bounds import cycle_bounds, station_bound

Sequence = NDArray[np.intc]
NO_SIZE = 2**63 - 1  # of a search that has only met broken lines


class Scoring:
    """Scores the sequences of a line without rules. Given `stations`, the cycle time is what is minimised."""

    def __init__(self, line: Line, goal: str, is_strict: bool, stations: int | None) -> None:
        self.line, self.stations, self.key_count = line, stations, len(line)
        self.unit, ticks = view(line).ticks.unit, view(line).ticks
        goal = goal if stations is None else "cycle-time"
        self.objective = Objective(view(line).graph, goal, ticks.cycle, float(ticks.unit), is_strict, stations or 1)

    def keys_of_nodes(self, keys: NDArray[np.float64]) -> NDArray[np.float64]:
        return keys

    def sequence_of(self, balance: Balance) -> list[int]:
        return working_order(balance)

    def score_of(self, balance: Balance) -> tuple[float, int]:
        """Its fitness, and its station count or cycle time."""
        fields = view(self.line)
        loads = [sum(fields.ticks.times[fields.index[task]] for task in tasks) for tasks in balance.stations]
        return self.objective.score_loads(loads)

    def balance_of(self, sequence: Sequence) -> Balance | None:
        """None if it breaks a rule."""
        order, station_of, graph = sequence, self.objective.pack(sequence)[1], self.objective.graph
        if self.stations is not None:
            order = graph.order_array()
            station_of = assignments.spread(graph, np.array(station_of, np.intc), self.stations).tolist()
        if max(station_of) >= view(self.line).operator_ceiling:
            return None
        return from_sequence(self.line, order.tolist(), station_of)


def scoring_for(line: Line, goal: str, is_strict: bool, stations: int | None) -> Scoring:
    """Where a station has one operator, a limit on stations is one on operators, which the caller keeps."""
    row = _engine_of(line)
    stations = stations and min(stations, view(line).operator_ceiling)
    if row is SIMPLE:
        return Scoring(line, goal, is_strict, stations)
    if row is not RULES:
        return _stationwise().StationwiseScoring(line, goal, stations)
    from alb_ext.solvers.metaheuristics.ruled_scoring import RuledScoring

    return RuledScoring(line, goal, stations)


def _engine_of(line: Line) -> Row:
    if (row := engine_for(view(line))) is BUNDLES:
        raise InputError("a bundle line has no order of stations, so no sequence decodes to it; use auto or exact")
    return row


def _is_stationwise(line: Line) -> bool:
    return _engine_of(line) not in (SIMPLE, RULES)


def _stationwise() -> Any:
    """Loaded only for the lines that need it."""
    return import_module(f"{__package__}.stationwise_scoring")


def score_under_rules(balance: Balance, goal: str, unit: Fraction) -> tuple[float, int]:
    if goal == "cycle-time":
        return float(balance.cycle_time), math.ceil(exact_cycle_time(balance) / unit)
    count = balance.operator_count
    spread = 0.5 * balance.smoothness / math.sqrt(count) / balance.cycle_time
    fitness = {"equation7": balance.fitness, "stations": count + spread, "packing": count + 0.5 - spread}
    return fitness[goal], count


def value_of(problem: Problem, stations: int | None, size: float, unit: Fraction) -> float:
    """What the problem minimises, from a search's size: its stations or, given `stations`, its cycle time in ticks."""
    if size >= NO_SIZE:
        return math.inf
    return size if stations is None else problem.score(stations, size * unit.numerator / unit.denominator)


def seed_for(seed: int, stations: int | None) -> int:
    """Each station count has random numbers of its own."""
    return (seed + (stations or 0) * 0x9E3779B97F4A7C15) % 2**64


def count_bound(line: Line) -> int:
    if _is_stationwise(line):
        return _stationwise().count_bound(line)
    fields = view(line)
    return (
        station_bound(fields)
        if fields.most_operators == 1
        else max(-(-fields.total_time // (fields.cycle_time or 1)), 1)
    )


def time_bounds(line: Line, counts: range) -> dict[int, Fraction]:
    if _is_stationwise(line):
        return _stationwise().time_bounds(line, counts)
    fields = view(line)
    if fields.most_operators == 1:
        return cycle_bounds(fields, counts)
    return {count: max(fields.total_time / count, max(fields.times) / fields.most_operators) for count in counts}


def has_rounded_times(line: Line) -> bool:
    """Whether the bounds of `time_bounds` are those of times that were rounded down."""
    return bool(_stationwise().data_of(line).is_rounded) if _is_stationwise(line) else view(line).ticks.rounded
