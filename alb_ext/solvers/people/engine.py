"""The probes of the engine for people: beams from both ends, and the search along one fixed order."""

from collections.abc import Iterator
from functools import partial
from random import Random

import numpy as np

from alb_ext.kernel._budget import Budget
from alb_ext.model.view import LineView
from alb_ext.solvers.clock import Clock, Job
from alb_ext.solvers.engine import Pacing, Probe
from alb_ext.solvers.ledger import Solution
from alb_ext.solvers.people._chain import Chain
from alb_ext.solvers.people._sweep import Sweep
from alb_ext.solvers.people.data import TeamData
from alb_ext.solvers.people.tuning import MOST_CHAIN_CELLS, Effort
from alb_ext.solvers.stationwise.engine import Stations, StationwiseEngine

Outcome = tuple[Stations | None, bool]  # a balance; or else whether it is proven that there is none


class PeopleEngine(StationwiseEngine):
    pacing = Pacing(bisecting_passes=1)
    can_even_out = False
    data: TeamData

    def __init__(self, line: LineView, clock: Clock, random: Random, uses_heuristics: bool) -> None:
        super().__init__(line, clock, random, uses_heuristics)
        self.data = data = TeamData(line)
        self.use(data)
        self._memory = clock.memory // clock.threads
        self._chain_prices = np.ones(len(data.names))
        self._is_chain = data.graph.depth == data.graph.size - 1
        self._starts_at_back = False  # the end that last gave an answer

    def least_tie(self, cycle: int, operators: int) -> int:
        return int(self.data.moves.min(axis=0).sum())

    def refutes(self, probe: Probe, best: Solution | None) -> bool:
        if not self.data.is_possible.all():
            return True
        jobs = self._jobs(probe, best)
        for stations, is_refuted in self.clock.run(jobs, settles=lambda outcome: any(outcome)):
            if stations:
                self.keep(self.data.solution(stations))
            if stations or is_refuted:
                return is_refuted
        return False

    def _jobs(self, probe: Probe, best: Solution | None) -> Iterator[Job[Outcome]]:
        data, effort = self.data, Effort(probe.effort)
        most_moves = self.line.most_moves if probe.tie is None else probe.tie
        if most_moves is None and self._suits_a_chain():
            if self._is_chain:
                yield partial(self._along, data.graph.order_array().tolist(), probe, effort)
                return
            if best is not None and self.uses_heuristics and not probe.seeks_proof and data.bundle > 1:
                order = list(dict.fromkeys(node for station in best.held for node in station[1::2]))
                yield partial(self._along, order, probe, Effort(max(probe.effort - 2, 0)))
        first = self._starts_at_back
        for from_back in [False] if data.rules.has_places else [first, not first]:
            yield partial(self._sweep, from_back, probe, most_moves, effort)

    def _suits_a_chain(self) -> bool:
        data = self.data
        is_small = data.graph.size * data.bundle * len(data.names) <= min(MOST_CHAIN_CELLS, self._memory // 8)
        return is_small and not (data.is_anonymous or data.rules.has_places)

    def _along(self, order: list[int], probe: Probe, effort: Effort, budget: Budget) -> Outcome:
        chain = Chain(self.data, order, probe.cycle, probe.operators, effort, self._chain_prices, self._memory)
        stations, is_refuted = chain.run(budget)
        return stations, is_refuted and self._is_chain

    def _sweep(self, from_back: bool, probe: Probe, most_moves: int | None, effort: Effort, budget: Budget) -> Outcome:
        most = probe.operators if self.data.is_anonymous else min(probe.operators, len(self.data.names))
        stations, is_refuted = Sweep(self.data, from_back, probe.cycle, most, most_moves, effort, self._memory).run(
            budget
        )
        if self.clock.threads == 1 and (stations or is_refuted):
            self._starts_at_back = from_back
        return (
            [_turned(station) for station in reversed(stations)] if stations and from_back else stations
        ), is_refuted


def _turned(station: list[int]) -> list[int]:
    parts = list(zip(station[1::2], station[2::2], strict=True))
    return [station[0], *(number for part in reversed(parts) for number in part)]
