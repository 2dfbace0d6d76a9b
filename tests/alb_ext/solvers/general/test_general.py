import signal
import threading
from collections import Counter
from itertools import product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb_ext import (
    AllowedStations,
    Apart,
    InputError,
    Line,
    MaxOperators,
    MaxTotal,
    Rebalance,
    Together,
    ULine,
    VaryingTimes,
    example,
    generate,
    solve,
)
from alb_ext.kernel._budget import Budget
from alb_ext.model.families import FAMILIES
from alb_ext.model.line import view
from alb_ext.solvers.general import sweeps
from alb_ext.solvers.general.bounds import ONE, first_bounds, stronger_bounds, with_tails
from alb_ext.solvers.general.covering import Covering
from alb_ext.solvers.general.subproblem import Formulations, Subproblem
from tests import ruled

seeds = st.integers(0, 10**9)
HARD = generate(200, 0.3, "middle", rules="all", seed=2)


def assert_fewest_operators(spec, method="auto"):
    result, best = solve(spec.line(), method, smooth=0.001), spec.fewest_operators()
    if best is None:
        assert (result.status, bool(result.conflict)) == ("infeasible", True)
    else:
        assert (result.operator_count, result.lower_bound, result.optimal) == (best[0], best[0], True)
        assert not spec.today or (result.moves, result.moves_optimal) == (best[1], True)
    return result.status


@pytest.mark.parametrize("half", [0, 1])
def test_every_combination_of_rules(half):
    outcomes = Counter()
    for seed, chosen in list(enumerate(product((False, True), repeat=len(ruled.FEATURES))))[half::2]:
        features = [name for name, has in zip(ruled.FEATURES, chosen, strict=True) if has]
        outcomes[assert_fewest_operators(ruled.spec(seed, features, 5), ("auto", "exact")[seed // 2 % 2])] += 1
    assert min(outcomes["optimal"], outcomes["infeasible"]) > 80


@given(seed=seeds)
def test_evening_the_loads_out_opens_no_gap_in_the_line(seed):
    line = generate(14, 0.3, seed=seed)
    start = solve(line, "rpw").balance
    middle = start.station_count // 2
    pinned = line.with_rules([AllowedStations(start.stations[middle][0], [middle + 1])])
    result = solve(pinned, warm_start=start, smooth=0.005, seed=seed)
    if result.station_count == start.station_count:
        assert result.balance.station_labels == start.station_labels


@given(seed=seeds)
def test_fewest_operators(seed):
    assert_fewest_operators(ruled.spec(seed))


@given(seed=seeds, count=st.integers(1, 6))
def test_feasibility(seed, count):
    spec = ruled.spec(seed, most=5)
    result, best = solve(spec.line(), operators=count, cycle_time=spec.cycle, smooth=0), spec.fewest_operators()
    assert result.status == ("feasible" if best and best[0] <= count else "infeasible")
    if result.status == "infeasible":
        assert result.conflict
    else:
        assert result.operator_count <= count


@given(seed=seeds, low=st.integers(1, 3), span=st.integers(0, 2))
def test_shortest_cycle_and_highest_efficiency(seed, low, span):
    spec = ruled.without_cycle(ruled.spec(seed, most=5))
    counts = range(low, min(low + span, len(spec.tasks)) + 1)
    cycles = spec.shortest_cycles(counts)
    result = solve(spec.line(), operators=low, smooth=0.001)
    if low in cycles:
        assert (result.cycle_time, result.optimal) == (pytest.approx(cycles[low][0]), True)
        assert result.operator_count <= low
        assert not spec.today or (result.moves, result.moves_optimal) == (cycles[low][1], True)
    else:
        assert (result.status, bool(result.conflict)) == ("infeasible", True)
    result = solve(spec.line(), operators=counts, smooth=0)
    assert {row.stations: row.cycle_time for row in result.trade_off} == pytest.approx(
        {n: c for n, (c, _) in cycles.items()}
    )
    assert not cycles or result.lower_bound == pytest.approx(min(n * cycle for n, (cycle, _) in cycles.items()))


def test_the_bounds_and_the_branch_and_bound_on_their_own():
    """Without the annealing runs and beams, which settle most small lines before any proof is needed."""
    reached = Counter()
    for seed in range(400):
        spec = ruled.spec(seed)
        formulations, best = Formulations(view(spec.line())), spec.fewest_operators()
        problem = Subproblem(formulations, formulations.with_moves, formulations.line.cycle_time)
        if problem.is_impossible:
            assert best is None
            continue
        covering, bounds = Covering(problem), stronger_bounds(problem, first_bounds(problem), Budget())
        covering.run(best[0] if best else 99, 10**12, Budget())
        bounds = with_tails(problem, bounds.with_weighting(covering.prices))
        assert best is None or bounds.lower <= best[0]
        reached["the LP beats the total time"] += (
            covering.prices.sum() / ONE > 1.05 * formulations.line.total_time / spec.cycle
        )

        def branch(target, bounds=bounds, problem=problem, formulations=formulations, **settings):
            settings = sweeps.Settings(0, 2, 10**8, **settings)
            return sweeps.sweep_job(
                problem, bounds, sweeps.RANKINGS[0], settings, target, formulations.most_moves, Random(0)
            )(Budget())

        found, too_few = branch(30, counts_moves=spec.max_moves is not None)
        if best:
            assert (found.operators, too_few) == (best[0], best[0] - 1)
        else:
            assert found is None
            assert too_few >= 30
        reached["a balance" if best else "none"] += 1
        if best and spec.today:
            assert branch(best[0], counts_moves=True, minimises_moves=True).found.moves == best[1]
            reached["moves"] += 1
    assert min(reached.values()) >= 15


def test_a_sweep_that_dropped_a_state_claims_nothing():
    formulations = Formulations(view(generate(60, rules="varying", times="middle", seed=2)))
    problem = Subproblem(formulations, formulations.whole, formulations.line.cycle_time)
    for settings in (
        sweeps.Settings(2, 10**6, 10**8),
        sweeps.Settings(10**6, 3, 10**8),
        sweeps.Settings(0, 10**6, 9000),
    ):
        job = sweeps.sweep_job(problem, first_bounds(problem), sweeps.RANKINGS[0], settings, 45, 0, Random(0))
        assert job(Budget(work=10**8)).too_few is None


@pytest.mark.parametrize("rule", [Apart(1, 2), MaxTotal("Space", {}, 1)], ids=str)
def test_the_general_engine_agrees_with_the_simple_one_beyond_one_word_of_tasks(rule, monkeypatch):
    monkeypatch.setattr("alb_ext.solvers.general.relaxation.Relaxation.applies_to", lambda _: False)
    for seed in range(4):
        base = generate(70, 0.85, "middle", seed=seed)
        line = Line({**base.times, "1": 600, "2": 600}, base.precedence, 1000)
        result = solve(line.with_rules([rule]), work_limit=2000, smooth=0)
        assert (result.station_count, result.optimal) == (solve(line).station_count, True)


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_has_a_balance_on_a_long_line(family):
    line = generate(400, 0.5, rules=family, seed=3)
    result = solve(line, work_limit=250, smooth=0.01)
    assert result.lower_bound <= result.operator_count < 1.25 * result.lower_bound


def test_the_first_and_the_last_task_of_a_long_u_can_share_a_station():
    result = solve(generate(300, 0.98, seed=1, times="short").with_rules([ULine(), Together(1, 300)]), work_limit=20)
    assert {"1", "300"} <= set(result.stations[0])
    assert "300" in result.balance.return_leg


def test_ties_go_to_more_stations_and_even_loads():
    balance = solve(Line([7, 5, 3, 3, 2, 6, 4, 1, 5], [(1, 9)], 15, rules=[MaxOperators(3)])).balance
    assert (balance.operators, balance.loads) == ([1, 1, 1], [12, 12, 12])


def test_the_table_of_moves():
    line = example().with_rules([Rebalance()])
    rows = solve(line).move_trade_off
    assert [(row.operators, row.moves, row.optimal) for row in rows] == [(6, 6, True), (7, 3, True), (8, 1, True)]
    assert [solve(line.with_rules([Rebalance(moves)])).station_count for moves in (6, 5, 2)] == [6, 7, 8]


@pytest.mark.parametrize("operators", [None, 110, (110, 112)])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_work_limit_repeats(operators, threads):
    first, second = (solve(HARD, operators=operators, work_limit=40, threads=threads, smooth=0.005) for _ in "ab")
    assert (first.balance, first.lower_bound, first.trade_off) == (second.balance, second.lower_bound, second.trade_off)
    assert (first.stopped_by, first.optimal) == ("work limit", False)


def test_limits_give_the_best_so_far():
    seen = []
    worked = solve(HARD, work_limit=160, progress=seen.append)
    assert seen[0].best > seen[-1].best >= worked.operator_count
    timed = solve(HARD, time_limit=0.5, warm_start=worked, progress=seen.append)
    assert (timed.stopped_by, seen[-1].lower_bound) == ("time limit", timed.lower_bound)
    assert timed.operator_count <= min(worked.operator_count, seen[-1].best)
    assert solve(HARD, progress=lambda _: True).stopped_by == "cancelled"
    assert solve(HARD, time_limit=0, warm_start=timed).operator_count == timed.operator_count
    assert solve(HARD, "exact", memory_limit=1, warm_start=timed, time_limit=100).stopped_by == "memory limit"
    unknown = solve(HARD, time_limit=0)
    assert (unknown.status, unknown.conflict) == ("unknown", ())
    assert "Unknown" in str(unknown)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_gives_the_best_so_far(threads):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    start = solve(HARD, work_limit=20)
    threading.Timer(0.7, lambda: signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)).start()
    result = solve(HARD, time_limit=200, threads=threads, warm_start=start)
    assert (result.stopped_by, result.operator_count <= start.operator_count) == ("interrupt", True)


def test_a_conflict_is_small_and_in_the_users_terms():
    base = generate(300, 0.1, "short", cycle_time=70, seed=1)
    arcs = [("a", "b"), *base.precedence]
    rules = [Apart(5, 6), AllowedStations(7, "2..40"), AllowedStations("b", 1, source="cell E5"), Together(9, 10)]
    assert solve(Line({**base.times, "a": 45, "b": 50}, arcs, 70, rules=rules)).conflict == (
        "task 'b' is fixed at station 1 (cell E5)",
        "task 'a' must come before task 'b'",
        "together they take 95, over the cycle time of 70",
    )
    (alone,) = solve(Line([5, 9], [], 10, rules=[VaryingTimes(0.95, [0, 2])])).conflict
    assert alone.startswith("task '2' alone has a load of 9 and needs a margin of 3.29")


def test_no_rule_of_a_conflict_can_be_left_out():
    checked = 0
    for seed in range(150):
        line = ruled.spec(seed, ["allowed", "together", "apart", "kinds", *["u"] * (seed % 2)]).line()
        if conflict := solve(line, smooth=0).conflict:
            rules = [rule for rule in line.rules if rule == ULine() or any(str(rule) in text for text in conflict)]
            arcs = [(a, b) for a, b in line.precedence if f"task '{a}' must come before task '{b}'" in conflict]
            cycle = line.cycle_time if "cycle time" in conflict[-1] else 1000
            parts = [(rules[:at] + rules[at + 1 :], arcs) for at, rule in enumerate(rules) if rule != ULine()]
            parts += [(rules, arcs[:at] + arcs[at + 1 :]) for at in range(len(arcs))]
            statuses = [solve(Line(line.times, a, cycle, rules=r), smooth=0).status for r, a in [(rules, arcs), *parts]]
            assert statuses == ["infeasible"] + ["optimal"] * len(parts)
            checked += 1
    assert checked > 40


def test_questions_that_do_not_suit_the_line_are_refused():
    line = Line([5, 9], [], 10, rules=[MaxOperators(2), ULine()])
    with pytest.raises(InputError, match=r"--stations is ambiguous.*--operators"):
        solve(line, stations=2)
    with pytest.raises(InputError, match="not both"):
        solve(line, stations=2, operators=2)
