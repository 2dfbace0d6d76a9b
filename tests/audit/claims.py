"""Asks alb one question about one seeded line, and checks all that it says. A false claim raises AssertionError."""

import math
from dataclasses import replace
from fractions import Fraction
from random import Random

import alb_ext as alb
from tests.audit.balances import checked
from tests.audit.conflicts import check_conflict
from tests.audit.lines import disturbed, planted
from tests.audit.model import ExactModel
from tests.audit.to_alb import line_of

FLOAT_ERROR = Fraction(1, 10**15)  # results give times as floats
NINE_DIGITS = Fraction(1, 10**8)  # of a cycle time that is set by a margin, or by times finer than the solver's steps


def settings(random):
    method = random.choice(["auto"] * 6 + ["exact"] * 3 + ["ga", "rpw"])
    chosen = {"method": method, "seed": random.randrange(1000)}
    if method == "ga":
        return chosen | {"iterations": 9}
    if method == "rpw":
        return chosen
    work_limit = random.choice([0.5, 5, 200, 200, 200])
    return chosen | {"work_limit": work_limit, "smooth": random.choice([0, 0.002]), "threads": random.choice([1, 1, 2])}


def audit_short_line(seed):
    """Returns the result."""
    random = Random(seed)
    case, operators, _ = planted(random, random.randint(9, 25))
    case = disturbed(random, case)
    count = max(operators - random.choice([0, 0, 1, 2, 3]), 1)
    question = random.choice(["fewest", "fewest", "feasible", "cycle", "cycle", "range"])
    if question == "fewest":
        result = alb.solve(line_of(case), **settings(random))
        check_count(case, result, None)
    elif question == "feasible":
        result = alb.solve(line_of(case), operators=count, cycle_time=case.cycle, **settings(random))
        check_count(case, result, count)
    else:
        case = replace(case, cycle=None)
        counts = range(max(count - 2, 1), count + 1) if question == "range" else [count]
        result = alb.solve(line_of(case), operators=counts if question == "range" else count, **settings(random))
        check_cycle(case, result, counts)
    return result


def check_count(case, result, most):
    moves_by_count = ExactModel(case, case.cycle).fewest_moves_by_count()
    fewest = min(moves_by_count, default=math.inf)
    assert result.lower_bound <= fewest, f"the bound is {result.lower_bound}, and {fewest} will do"
    if result.status == "infeasible":
        assert fewest > (most or 10**9), f"called infeasible, and {fewest} will do"
        check_conflict(case, result.conflict, most)
    elif result.status != "unknown":
        operators, _, moves = checked(case, result.balance)
        assert operators == result.operator_count <= (most or operators), "more operators than were asked for"
        assert not result.optimal or operators == fewest, f"{operators} is called optimal, and {fewest} will do"
        check_moves(case, result, moves, moves_by_count, most or operators)


def check_moves(case, result, moves, moves_by_count, operators):
    def fewest_moves(most):
        return min((moves for count, moves in moves_by_count.items() if count <= most), default=math.inf)

    assert not case.rebalances or result.moves == moves, "the moves are miscounted"
    assert not result.moves_optimal or moves <= fewest_moves(operators), "fewer moves will do"
    for row in result.move_trade_off:
        assert case.confidence or row.moves >= fewest_moves(row.operators), "a row of moves has no balance"
        assert not row.optimal or row.moves <= fewest_moves(row.operators), "fewer moves will do in a row"


def has_balance(case, count, cycle):
    return any(operators <= count for operators in ExactModel(case, cycle).fewest_moves_by_count())


def check_cycle(case, result, counts):
    if result.status == "infeasible":
        assert not has_balance(case, counts[-1], None), "called infeasible, and there is a balance"
        check_conflict(case, result.conflict, counts[-1])
        return
    for count in counts:
        bound = Fraction(result.lower_bound) / (count if result.problem == "SALBP-E" else 1)
        check_cycle_bound(case, count, bound)
    for row in result.trade_off:
        check_cycle_bound(case, row.stations, Fraction(row.lower_bound))
        assert has_balance(case, row.stations, Fraction(row.cycle_time) * (1 + NINE_DIGITS)), "a row has no balance"
        assert not row.optimal or row.cycle_time <= row.lower_bound * (1 + NINE_DIGITS), "a row is above its bound"
    if result.status == "unknown":
        return
    operators, cycle, moves = checked(case, result.balance)
    assert operators <= counts[-1], "more operators than were asked for"
    assert math.isclose(result.cycle_time, cycle, rel_tol=5 * NINE_DIGITS), "the cycle time is not the balance's"
    score = cycle * max(operators, counts[0]) if result.problem == "SALBP-E" else cycle
    assert not result.optimal or score <= result.lower_bound * (1 + NINE_DIGITS), "called optimal, above its bound"
    if result.moves_optimal:
        check_moves(case, result, moves, ExactModel(case, cycle).fewest_moves_by_count(), max(operators, counts[0]))


def check_cycle_bound(case, count, bound):
    """No balance is faster. With varying times, cycle times are rounded up to nine digits."""
    below = bound * (1 - (5 * NINE_DIGITS if case.confidence else FLOAT_ERROR))
    assert not below or not has_balance(case, count, below), f"{count} operators beat the bound of {float(bound)}"


def audit_long_line(seed):
    """No bound may pass the planted balance. Returns the result."""
    random = Random(seed)
    case, operators, moves = planted(random, random.choice([40, 70, 150, 400, 1000, 3000, 10_000]))
    limits = {"method": random.choice(["auto", "auto", "exact"]), "work_limit": 100, "smooth": 0.002, "seed": seed}
    if random.random() < 0.6:
        result = alb.solve(line_of(case), **limits)
        assert result.lower_bound <= operators, f"the bound is {result.lower_bound}, and {operators} were planted"
        has_as_many = result.status in ("optimal", "feasible") and result.operator_count >= operators
        assert not (has_as_many and result.moves_optimal and result.moves > moves), "fewer moves were planted"
    else:
        cycle, case = case.cycle, replace(case, cycle=None)
        result = alb.solve(line_of(case), operators=operators, **limits)
        assert result.lower_bound <= cycle * (1 + 5 * NINE_DIGITS), "the bound is above the planted cycle"
    assert result.status != "infeasible", "called infeasible, and a balance was planted"
    if result.status != "unknown":
        assert checked(case, result.balance)[0] == result.operator_count
    return result
