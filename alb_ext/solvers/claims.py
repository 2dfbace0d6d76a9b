"""The one place that builds a Result, and so the one place that says "optimal", "fewest moves" or "infeasible".

A search hands over only evidence: balances that the model has checked, and bounds. The claims are derived from those.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from alb_ext.base.errors import InternalError
from alb_ext.base.times import plain, show
from alb_ext.model.balance import Balance, exact_cycle_time
from alb_ext.model.problem import Problem
from alb_ext.model.result import MoveTradeOff, Result, TradeOff, balance_of
from alb_ext.model.view import CYCLE_DIGITS
from alb_ext.solvers.request import Request

# How long past a limit the rows of a table may be checked. A row that is left unchecked is not called proven.
_SECONDS_FOR_ROWS = 0.2


class CycleRow(NamedTuple):
    """The shortest cycle found for one count. Its balance is checked already, or by the call that gives it."""

    cycle_time: Fraction
    balance: Balance | Callable[[], Balance]


class MoveRow(NamedTuple):
    """The fewest moves found with at most so many operators, and a bound on them."""

    operators: int
    moves: int
    bound: int
    check: Callable[[], Balance]


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What a search found. Its bounds hold for the line's exact times."""

    balance: Balance | None
    stopped_by: str  # "proof" if it had nothing left to try
    # At a given cycle time: no balance has fewer operators. Where there is no balance, it passes the most allowed.
    operator_bound: int = 1
    # Otherwise: no balance of each count has a shorter cycle. A count that has no balance at all is left out.
    cycle_bounds: Mapping[int, Fraction] = field(default_factory=dict)
    move_bound: int | None = None  # no balance that is as good in the rest has fewer moves
    station_bound: int | None = None  # or fewer stations, on a line with schedules
    cycle_rows: Mapping[int, CycleRow] = field(default_factory=dict)
    move_rows: Sequence[MoveRow] = ()  # for counts above the balance's own
    conflict: tuple[str, ...] = ()
    statistics: Mapping[str, Any] = field(default_factory=dict)  # a metaheuristic's own fields of the Result
    has_rounded_times: bool = False  # a cycle time may then lie a hair above its bound, however long the search runs

    def rules_out_every_balance(self, request: Request) -> bool:
        if request.problem.has_cycle_time:
            return self.operator_bound > request.most_operators
        return not self.cycle_bounds


def result_of(request: Request, method: str, evidence: Evidence) -> Result:
    balance, bound = evidence.balance, _bound(request, evidence)
    is_infeasible = evidence.rules_out_every_balance(request)
    is_to_nine_digits = evidence.has_rounded_times and not request.problem.has_cycle_time
    is_optimal = has_fewest_moves = False
    if balance is not None:
        _require(not is_infeasible, "it found a balance, and a proof that there is none")
        _require_an_answer(request, balance)
        is_optimal = _meets(_score(request, balance), bound, is_to_nine_digits)
        has_fewest_moves = evidence.move_bound is not None and _meets_count(len(balance.moves), evidence.move_bound)
    conflict = evidence.conflict if is_infeasible else ()
    _require(bool(conflict) == is_infeasible, "it proved that there is no balance, and did not say why")
    is_settled = is_optimal or is_infeasible or (balance is not None and request.problem is Problem.FEASIBILITY)
    has_time = _time_for_rows(request, evidence)
    return Result(
        problem=request.problem.value,
        method=method,
        lower_bound=plain(bound),
        optimal=is_optimal,
        moves_optimal=has_fewest_moves,
        stations_optimal=is_optimal and _has_fewest_stations(evidence),
        stopped_by="rounding" if evidence.stopped_by == "proof" and not is_settled else evidence.stopped_by,
        trade_off=tuple(_cycle_table(request, evidence, has_time)),
        move_trade_off=tuple(_move_table(request, evidence, has_fewest_moves, has_time)),
        conflict=conflict,
        seconds=request.seconds(),
        seed=request.seed,
        _balance=balance,
        _balances=tuple(row.balance for row in evidence.cycle_rows.values() if isinstance(row.balance, Balance)),
        _line=None if balance else request.line,
        _work=sum(clock.work for clock in request.clocks),
        _infeasible=is_infeasible,
        _is_to_nine_digits=is_to_nine_digits,
        **evidence.statistics,
    )


def _has_fewest_stations(evidence: Evidence) -> bool:
    balance, bound = evidence.balance, evidence.station_bound
    return balance is not None and bound is not None and _meets_count(balance.station_count, bound)


class Bracket(NamedTuple):
    """Where the shortest cycle of a line lies. Either end is infinite if it has no balance, or none is known."""

    least: float
    most: float

    @classmethod
    def of(cls, result: Result) -> "Bracket":
        if (balance := balance_of(result)) is None:
            return cls(math.inf if result.status == "infeasible" else result.lower_bound, math.inf)
        return cls(balance.cycle_time if result.optimal else result.lower_bound, balance.cycle_time)

    @property
    def is_proven(self) -> bool:
        return self.least >= self.most

    def is_no_shorter_than(self, other: "Bracket") -> bool:
        return self.least >= other.most


def best_score(request: Request, cycles: Mapping[int, Fraction]) -> Fraction:
    """The best of a cycle time for each count, in the terms of the problem."""
    return min(request.problem.score(Fraction(count), cycle) for count, cycle in cycles.items())


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise InternalError(fault)


def _require_an_answer(request: Request, balance: Balance) -> None:
    """The model has checked the line's rules, the limit on moves among them. This checks the question."""
    _require(balance.line is request.line, "it balanced another line than the one asked for")
    operators, most = balance.operator_count, request.most_operators
    _require(operators <= most, f"its balance has {operators} operators, and at most {most} were asked for")


def _bound(request: Request, evidence: Evidence) -> Fraction:
    if request.problem.has_cycle_time:
        return Fraction(evidence.operator_bound)
    most = request.most_operators
    return best_score(request, evidence.cycle_bounds or {most: request.view.total_time / most})


def _score(request: Request, balance: Balance) -> Fraction:
    """A balance with fewer operators than a range starts at counts as having that many."""
    if request.problem.has_cycle_time:
        return Fraction(balance.operator_count)
    return best_score(request, {max(balance.operator_count, request.stations[0]): exact_cycle_time(balance)})


def _meets_count(count: int, bound: int) -> bool:
    _require(count >= bound, f"a checked balance has {count}, which beats its bound of {bound}")
    return count == bound


def _meets(score: Fraction, bound: Fraction, is_to_nine_digits: bool) -> bool:
    if score <= bound:
        _require(score == bound, f"a checked balance has {show(score)}, which beats its bound of {show(bound)}")
        return True
    return is_to_nine_digits and (score - bound) * 10**CYCLE_DIGITS <= score


def _time_for_rows(request: Request, evidence: Evidence) -> Callable[[], bool]:
    limit = math.inf if request.time_limit is None else request.time_limit
    if evidence.stopped_by in ("time limit", "cancelled", "interrupt"):
        limit = 0
    deadline = max(limit, request.seconds()) + _SECONDS_FOR_ROWS
    return lambda: request.seconds() < deadline


def _cycle_table(request: Request, evidence: Evidence, has_time: Callable[[], bool]) -> Iterator[TradeOff]:
    if request.problem is not Problem.MOST_EFFICIENT or evidence.balance is None:
        return
    line = request.view
    for count, row in sorted(evidence.cycle_rows.items()):
        _require(count in evidence.cycle_bounds, f"it found a balance of {count}, and a proof that there is none")
        cycle, bound, balance = row.cycle_time, evidence.cycle_bounds[count], None
        if isinstance(row.balance, Balance):
            balance = row.balance
        elif count == max(evidence.balance.operator_count, request.stations[0]):
            balance = evidence.balance
        elif has_time():
            balance = row.balance()
        if balance is not None:
            _require(balance.operator_count <= count, f"its balance for {count} has {balance.operator_count}")
            cycle = exact_cycle_time(balance)
        yield TradeOff(
            stations=count,
            cycle_time=plain(cycle),
            lower_bound=plain(bound),
            efficiency=float(line.total_work / (count * cycle or 1)),
            optimal=balance is not None and _meets(cycle, bound, evidence.has_rounded_times),
        )


def _move_table(
    request: Request, evidence: Evidence, has_fewest_moves: bool, has_time: Callable[[], bool]
) -> Iterator[MoveTradeOff]:
    if request.problem is not Problem.FEWEST_STATIONS or evidence.balance is None or evidence.move_bound is None:
        return
    answer = evidence.balance
    yield MoveTradeOff(operators=answer.operator_count, moves=len(answer.moves), optimal=has_fewest_moves)
    for row in evidence.move_rows:
        moves, is_proven = row.moves, False
        if has_time():
            balance = row.check()
            _require(balance.operator_count <= row.operators, f"its balance for {row.operators} has more")
            moves = len(balance.moves)
            is_proven = _meets_count(moves, row.bound)
        yield MoveTradeOff(operators=row.operators, moves=min(moves, len(answer.moves)), optimal=is_proven)
