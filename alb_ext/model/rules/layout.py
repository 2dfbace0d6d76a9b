"""Rules on the shape of the line, and on how it relates to today's."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from alb_ext.base.arguments import whole
from alb_ext.base.options import Option, Takes, whole_number
from alb_ext.model.constraints import Constraint, PersonTimes, ReturnLeg, TodaysHands, TodaysStations
from alb_ext.model.rules.base import Columns, Options, Rule, registered
from alb_ext.model.rules.people import Person
from alb_ext.model.validation import MAX_TASKS

if TYPE_CHECKING:
    from alb_ext.model.view import LineView


LAYOUT = Option(
    "layout",
    Takes.CHOICE,
    label="Layout",
    help="On a U-line, a station may serve both legs. A two-sided station has a left and a right operator. "
    "Bundles are carried to anyone.",
    metavar="straight|u|two-sided|bundles",
    choices=("straight", "u", "two-sided", "bundles"),
    is_saved=True,
)


@registered
@dataclass(frozen=True)
class ULine(Rule):
    """Each task is on the outward or the return leg, and a station may serve both."""

    _noun = "U-lines"
    _most = 1
    _options = (LAYOUT,)

    def __str__(self) -> str:
        return "the line is a U"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        return [ReturnLeg()]

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        return [cls()] if options.get("layout") == "u" else []

    def _option(self) -> list[str]:
        return ["--layout", "u"]


@registered
@dataclass(frozen=True)
class Rebalance(Rule):
    """Today's stations keep their labels and their order, and as few tasks as possible leave theirs.

    On a line with people, as few tasks as possible change hands.
    """

    max_moves: int | None = None

    _noun = "rebalancing"
    _most = 1
    _options = (
        Option(
            "rebalance",
            Takes.SWITCH,
            label="Stay near today's line",
            help="Keep today's stations, and move few tasks.",
            is_saved=True,
        ),
        Option(
            "max_moves",
            Takes.WHOLE_NUMBER,
            label="Most moves from today",
            help="Rebalance, and move at most N tasks.",
            metavar="N",
            example="5",
            is_saved=True,
        ),
    )

    def __post_init__(self) -> None:
        if self.max_moves is not None:
            self._set(max_moves=whole("--max-moves", self.max_moves, 0, MAX_TASKS))

    def __str__(self) -> str:
        if self.max_moves is None:
            return "the line stays as near to today's as it can"
        return f"at most {self.max_moves} of the tasks may move"

    def _problems(self, line: LineView) -> Iterator[str]:
        if people := line.constraints_of(PersonTimes):
            if not any(person.today for person in people):
                yield "rebalancing people needs today's: a column 'Current operator', or --operator-column"
        elif not line.current_stations:
            yield "rebalancing needs today's stations: a column 'Current station', or --station-column"

    def _constraints(self, line: LineView) -> Sequence[Constraint]:
        has_people = any(isinstance(rule, Person) for rule in line.rules)
        return [TodaysHands(self.max_moves) if has_people else TodaysStations(self.max_moves)]

    @classmethod
    def _read(cls, options: Options, columns: Columns) -> Iterable[Rule]:
        if options.get("rebalance") or "max_moves" in options:
            yield cls(whole_number(options.get("max_moves")))

    def _option(self) -> list[str]:
        return ["--rebalance"] if self.max_moves is None else ["--rebalance", "--max-moves", str(self.max_moves)]

    def _switched_off(self) -> Rule | None:
        """Only the limit on moves restricts a line."""
        return Rebalance()
