"""Rules on the shape of the line, and on how it relates to today's."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from alb_ext.base.arguments import whole
from alb_ext.model.rules.base import Breach, Placement, Rule
from alb_ext.model.validation import MAX_TASKS

if TYPE_CHECKING:
    from alb_ext.model.view import LineView


@dataclass(frozen=True)
class ULine(Rule):
    """Each task is on the outward or the return leg, and a station may serve both."""

    _noun, _is_single, _restricts = "U-lines", True, False

    def __str__(self) -> str:
        return "the line is a U"

    def _option(self) -> list[str]:
        return ["--layout", "u"]


@dataclass(frozen=True)
class Rebalance(Rule):
    """Today's stations keep their labels and their order, and as few tasks as possible leave theirs."""

    max_moves: int | None = None

    _noun, _is_single, _restricts = "rebalancing", True, False

    def __post_init__(self) -> None:
        if self.max_moves is not None:
            self._set(max_moves=whole("--max-moves", self.max_moves, 0, MAX_TASKS))

    def __str__(self) -> str:
        if self.max_moves is None:
            return "today's stations keep their labels and their order"
        return f"at most {self.max_moves} of the tasks may move"

    def _problems(self, line: LineView) -> Iterator[str]:
        if not line.current_stations:
            yield "rebalancing needs today's stations: a column 'Current station', or --station-column"

    def _breaches(self, line: LineView, placement: Placement) -> Iterator[Breach]:
        labels = placement.labels
        kept = [station for station, label in enumerate(labels) if label in line.today]
        for one, other in pairwise(kept):
            if line.today[labels[one]] > line.today[labels[other]]:
                yield Breach(f"station {labels[other]} must stay before station {labels[one]}", (one, other))
        moves = sum(
            station >= 0 and line.current_stations.get(task) != labels[station]
            for task, station in zip(line.tasks, placement.station_of, strict=True)
        )
        if self.max_moves is not None and moves > self.max_moves:
            yield Breach(f"{self}, but {moves} do")

    def _option(self) -> list[str]:
        return ["--rebalance", *([] if self.max_moves is None else ["--max-moves", str(self.max_moves)])]
