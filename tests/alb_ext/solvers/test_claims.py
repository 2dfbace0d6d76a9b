"""What a result claims: each case here was once claimed falsely, or not at all."""

import signal
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import alb_ext
from alb_ext import AllowedStations, Apart, Balance, InputError, Line, MaxOperators, Rebalance, VaryingTimes, solve
from tests.audit.claims import audit_long_line, audit_short_line
from tests.audit.model import TooLarge


def chain(times, cycle_time, rules, **more):
    return Line(times, pairwise(range(1, len(times) + 1)), cycle_time, rules=rules, **more)


def fine_line(seed, tasks, rules=()):
    """With the 17 digits that a formula leaves."""
    random, base = Random(seed), alb_ext.generate(tasks, 0.5, seed=seed)
    return Line(
        {task: time * random.uniform(0.9, 1) for task, time in base.times.items()}, base.precedence, 1000, rules=rules
    )


@pytest.mark.parametrize("first_seed", [0, 10])
def test_a_sample_of_the_audit(first_seed):
    checked = 0
    for seed in range(10**6 + first_seed, 10**6 + first_seed + 10):
        try:
            checked += bool(audit_short_line(seed))
        except TooLarge:
            continue
    assert checked >= 7
    assert audit_long_line(first_seed).status != "infeasible"


def test_stations_are_staffed_by_their_exact_times():
    line = Line(["10.1234567890123", "20.9876543210987"], [(1, 2)], rules=[MaxOperators(2)])
    result = solve(line, operators=3)
    assert (result.balance.operators, result.optimal) == ([1, 2], True)
    assert result.cycle_time == pytest.approx(20.9876543210987 / 2)


@pytest.mark.parametrize("deviation", [28.45, 28.46, 3.1])
def test_a_margin_at_the_edge_is_staffed_as_the_model_counts_it(deviation):
    line = Line([15, 40], [(1, 2)], rules=[MaxOperators(2), VaryingTimes(0.975, [0, deviation])])
    assert solve(line, operators=3).cycle_time == pytest.approx((40 + 1.959964 * deviation) / 2)


def test_a_margin_within_the_models_grace_is_not_called_infeasible():
    cycle = 1 + Fraction("1.959963984540054") * 10 * (1 - Fraction(5, 10**13))
    line = Line([1], [], cycle, rules=[VaryingTimes(0.975, [10])])
    assert solve(line).balance == Balance(line, [[1]])


def test_a_u_line_may_start_at_a_later_place_for_a_task_behind_a_pair():
    places = [AllowedStations("x", 2), AllowedStations("z", 3), AllowedStations("y", 4)]
    rules = [alb_ext.ULine(), alb_ext.Together("a", "b"), *places]
    result = solve(Line(dict.fromkeys("axbyz", 1), pairwise("axbyz"), 10, rules=rules))
    assert (result.station_count, result.optimal) == (3, True)


def test_a_rebalancing_of_thousands_of_stations_finds_its_one_move():
    today = {task: task for task in range(1, 5601)}
    result = solve(chain([4, 4] + [9] * 5598, 10, [Rebalance()], current_stations=today), work_limit=300)
    assert (result.station_count, result.moves, result.moves_optimal) == (5599, 1, True)


def test_a_few_tasks_show_the_clash_on_a_long_chain():
    result = solve(chain([6] * 4000, 10, [AllowedStations(4000, 3)]), work_limit=1)
    assert result.conflict == (
        "task '4000' is fixed at station 3",
        "task '3997' must come before task '3998'",
        "task '3998' must come before task '3999'",
        "task '3999' must come before task '4000'",
        "the 4 tasks take 24 in all, and a station has only the cycle time of 10",
    )


def test_two_rules_that_clash_are_found_among_thousands():
    rules = [*(Apart(task, task + 1) for task in range(1, 3000)), alb_ext.Together(2500, 2501)]
    assert len(solve(Line([1] * 3000, [], 10, rules=rules), work_limit=1).conflict) == 2


def test_a_conflict_that_is_cut_short_is_true_and_short(monkeypatch):
    from alb_ext.solvers.conflicts import search as conflict

    explain = conflict._ConflictSearch.run

    def interrupted(search):
        signal.raise_signal(signal.SIGINT)
        explain(search)

    monkeypatch.setattr(conflict._ConflictSearch, "run", interrupted)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    result = solve(chain([6] * 500, 10, [AllowedStations(500, 3), *(Apart(1, task) for task in range(2, 99))]))
    assert (result.status, result.stopped_by) == ("infeasible", "interrupt")
    assert result.conflict == (
        "task '500' is fixed at station 3",
        "the rules on tasks that stay apart must hold (97 of them are involved)",
        "the tasks must keep their precedence",
        "the 500 tasks take 3000 in all, and a station has only the cycle time of 10",
        "(there was not time to show that each of these is needed for the clash)",
    )


def test_a_wide_range_rates_a_balance_once_for_all_its_counts(monkeypatch):
    """It was once rated for each count, in fractions, which no time limit could stop."""
    comparisons, less = [0], Fraction.__gt__

    def counting(one, other):
        comparisons[0] += 1
        return less(one, other)

    line = chain([5] * 2000, None, [Apart(1, 2)])
    start = Balance(line, [[1], *(range(first, min(first + 5, 2001)) for first in range(2, 2001, 5))])
    monkeypatch.setattr(Fraction, "__gt__", counting)
    solve(line, stations=(401, 900), warm_start=start, time_limit=0)
    assert comparisons[0] < 50_000


def test_an_absurd_deviation_is_an_input_error():
    with pytest.raises(InputError, match=r"task '2'.*standard deviation"):
        Line([15, 40], [], 100, rules=[VaryingTimes(0.95, [0, 1e29])])


@given(exponent=st.integers(0, 17), scale=st.integers(-12, 10), method=st.sampled_from(["auto", "rpw"]))
def test_no_size_of_deviation_overflows(exponent, scale, method):
    times = [Fraction("15.0000001") * Fraction(10) ** scale, 40 * Fraction(10) ** scale]
    line = Line(times, [], rules=[VaryingTimes(0.95, [0, Fraction(10) ** (exponent + scale + 1)])])
    expected = (40 + 1.644854 * 10 ** (exponent + 1)) * 10.0**scale
    assert expected * 0.999 <= solve(line, method, operators=2).cycle_time <= expected * 1.3


@pytest.mark.parametrize("number", [np.int8, np.uint8, np.int16, np.float16, np.float32])
def test_a_limit_may_be_any_numpy_number(kettle, number):
    limits = {"memory_limit": number(3), "work_limit": number(100), "smooth": number(0)}
    assert solve(kettle, **limits).optimal


@pytest.mark.parametrize("rules", [[], [Apart(1, 2)], [MaxOperators(2)]], ids=str)
@pytest.mark.parametrize("operators", [None, 5])
def test_times_of_seventeen_digits_are_proven(rules, operators):
    for seed in range(3):
        assert solve(fine_line(seed, 14, rules), operators=operators, work_limit=2000).optimal


@pytest.mark.parametrize("rules", [[], [alb_ext.MaxKinds("Side", {1: "L"}, 1)]], ids=str)
def test_times_that_fill_the_cycle_to_the_last_digit_fit(rules):
    result = solve(Line(["0.1234567890123456789", "0.8765432109876543211"], [], 1, rules=rules))
    assert (result.station_count, result.optimal) == (1, True)


@pytest.mark.parametrize("rules", [[], [alb_ext.MaxKinds("Side", {1: "L"}, 1)]], ids=str)
def test_where_rounding_hides_the_answer_nothing_is_claimed(rules):
    over = ["0.3234567890123456789", "0.3765432109876543212", "0.3"]
    result = solve(Line([*over, 1 - Fraction(1, 10**18) * 9], pairwise([1, 2, 3, 4]), 1, rules=rules))
    assert (result.station_count, result.lower_bound, result.stopped_by) == (3, 2, "rounding")


@pytest.mark.parametrize("rules", [[], [Rebalance()], [Rebalance(3), Apart(1, 300)]], ids=str)
def test_a_valid_current_line_is_a_first_balance(rules):
    base = alb_ext.generate(300, 0.3, "middle", seed=1)
    good = solve(base.with_rules([Apart(1, 300)]), work_limit=100).balance
    today = {task: number for number, tasks in enumerate(good.stations, 1) for task in tasks}
    result = solve(Line(base.times, base.precedence, 1000, current_stations=today, rules=rules), time_limit=0)
    assert (result.station_count, result.moves) == (good.station_count, 0)


def test_overfull_stations_bound_the_moves():
    base = alb_ext.generate(53, 0.2, "short", seed=4, rules="mixed")
    stations = solve(base.with_rules([alb_ext.ULine()]), "rpw").stations
    today = {task: number for number, tasks in enumerate(stations, 1) for task in tasks}
    rules = [alb_ext.ULine(), alb_ext.Peak(0.9), Rebalance(6)]
    line = Line(base.models, base.precedence, 1000, current_stations=today, rules=rules)
    assert solve(line, work_limit=20).status == "infeasible"


def test_a_bound_in_words_is_never_rounded_past_the_truth():
    assert "below 0.666666." in str(solve(Line([Fraction(2, 3)]), stations=1))
    assert "more than 83.34% efficient" in str(solve(Line([2, 3]), stations=(2, 2)))


def with_evidence(monkeypatch, **changes):
    from alb_ext.solvers import driver

    run = driver.run
    monkeypatch.setattr(driver, "run", lambda request, parameters: replace(run(request, parameters), **changes))


def test_a_bound_that_a_balance_beats_is_raised_as_a_bug(kettle, monkeypatch):
    with_evidence(monkeypatch, operator_bound=6)
    with pytest.raises(RuntimeError, match=r"a bug in alb.*5, which beats its bound of 6"):
        solve(kettle)


def test_a_balance_with_more_stations_than_were_asked_for_is_raised_as_a_bug(kettle, monkeypatch):
    from alb_ext.solvers import driver

    run = driver.run
    monkeypatch.setattr(
        driver, "run", lambda request, parameters: run(replace(request, stations=range(6, 7)), parameters)
    )
    with pytest.raises(RuntimeError, match="6 operators, and at most 5"):
        solve(kettle, stations=5)


def test_a_row_that_there_was_no_time_to_check_is_not_called_proven(kettle, monkeypatch):
    assert all(row.optimal for row in solve(kettle, stations=(3, 5)).trade_off)
    monkeypatch.setattr("alb_ext.solvers.claims._time_for_rows", lambda *_: lambda: False)
    assert sum(row.optimal for row in solve(kettle, stations=(3, 5)).trade_off) == 1
