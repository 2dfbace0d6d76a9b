import math
import signal
import threading
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb_ext import InfeasibleError, InputError, Line, generate, solve
from alb_ext.kernel import assignments
from alb_ext.kernel._budget import Budget
from alb_ext.model.line import view
from alb_ext.solvers.exact import _branch
from alb_ext.solvers.exact._beam import Beam
from alb_ext.solvers.exact._bounds import Bounds, set_tails, weightings
from alb_ext.solvers.exact._loads import Loads
from alb_ext.solvers.exact._model import Model, both_ends
from alb_ext.solvers.exact._packing import PackingLP
from alb_ext.solvers.exact._smooth import Annealer
from alb_ext.solvers.exact.rankings import BACK, FRONT, RANKINGS
from tests import reference
from tests.strategies import lines

both_methods = pytest.mark.parametrize("method", ["auto", "exact"])
small_lines = lines(cycles=(1, 2, 6, 10, 12, 30, 100, 1000, 5000, 10**9))
HARD = generate(600, 0.8, "middle", seed=1)


def prepared(line):
    model = Model(*both_ends(view(line).graph), line.cycle_time)
    weights, capacities = weightings(model, PackingLP(model).price_all(Budget()))
    set_tails(model, weights, capacities)
    return model, weights, capacities


def bits(line, tasks):
    return np.array([sum(1 << view(line).index[task] for task in tasks)], np.uint64)


def plans_of(line, assignment):
    return [[line.tasks[at] for at in np.flatnonzero(assignment == k)] for k in range(assignment.max() + 1)]


def indices(line, tasks):
    return [view(line).index[task] for task in tasks]


def mirrored(line):
    return Line(line.times, [(b, a) for a, b in line.precedence], line.cycle_time)


@both_methods
@given(line=small_lines)
def test_fewest_stations(method, line):
    result = solve(line, method)
    reference.assert_feasible(line, result.stations, line.cycle_time)
    assert result.optimal
    assert result.station_count == result.lower_bound == reference.fewest_stations(line, line.cycle_time)


@both_methods
@given(line=small_lines.filter(lambda line: line.total_time), low=st.integers(1, 4), span=st.integers(0, 3))
def test_shortest_cycle_and_highest_efficiency(method, line, low, span):
    result = solve(line, method, stations=low, smooth=0.001)
    reference.assert_feasible(line, result.stations, result.cycle_time)
    assert (result.optimal, result.station_count) == (True, min(low, len(line)))
    assert result.cycle_time == result.lower_bound == reference.shortest_cycle(line, low)
    low = min(low, len(line))
    cycles = {count: reference.shortest_cycle(line, count) for count in range(low, min(low + span, len(line)) + 1)}
    result = solve(line, method, stations=(low, low + span), smooth=0)
    assert {row.stations: row.cycle_time for row in result.trade_off if row.optimal} == cycles
    assert result.optimal
    assert result.station_count * result.cycle_time == result.lower_bound == min(m * c for m, c in cycles.items())


@both_methods
@given(line=small_lines, stations=st.integers(1, 5), share=st.sampled_from([0.8, 1, 1.5]))
def test_feasibility(method, line, stations, share):
    cycle = math.ceil(line.cycle_time * share)
    result = solve(line, method, stations=stations, cycle_time=cycle, smooth=0)
    assert result.status == ("feasible" if reference.fewest_stations(line, cycle) <= stations else "infeasible")
    if result.status == "feasible":
        reference.assert_feasible(line, result.stations, cycle)
        assert result.station_count <= stations


@given(line=lines(7, cycles=(2, 6, 12, 30, 100, 5000)))
def test_raised_times_and_weightings_allow_every_load(line):
    model, weights, capacities = prepared(line)
    sets = reference.closed_sets(line)
    for load in {
        more - done for done in sets for more in sets if more > done and sets[more] - sets[done] <= model.cycle
    }:
        assert model.time_array()[indices(line, load)].sum() <= model.cycle
        assert (weights[indices(line, load)].sum(axis=0) <= capacities).all()


@given(line=lines(7), end=st.sampled_from([FRONT, BACK]))
def test_no_bound_or_dominance_rule_cuts_off_every_best_way_on(line, end):
    model, weights, capacities = prepared(line)
    bounds, loads = Bounds(model, weights, capacities), Loads(model, end, RANKINGS[0].weights(model, end))
    seen = line if end == FRONT else mirrored(line)
    fewest = reference.stations_to_finish(seen, line.cycle_time)
    assert bounds.lower_bound() <= fewest(frozenset())
    for done in (done for done in reference.closed_sets(seen) if len(done) < len(line)):
        left, stations = set(line.tasks) - done, fewest(done)
        assert model.tail_array()[end, indices(line, left)].max() <= stations
        assert bounds.allows(bits(line, left), end, stations, stations)
        slack = stations * model.cycle - model.time_array()[indices(line, left)].sum()
        ways = [
            done | {line.tasks[task] for task in load} for load in loads.all_loads(bits(line, left), stations, slack)
        ]
        assert min(map(fewest, ways)) == stations - 1


@pytest.mark.parametrize("ends", [(FRONT,), (BACK,), (FRONT, BACK)])
def test_each_branch_and_bound_on_its_own(ends):
    """Without the greedy start and the root bounds, which settle most small lines before any branching."""
    for seed in range(150):
        line = generate(11, Random(seed).uniform(0.2, 0.7), "uniform", cycle_time=(12, 50, 1000)[seed % 3], seed=seed)
        (model, *rest), fewest = prepared(line), reference.fewest_stations(line, line.cycle_time)
        branch = _branch.Branch(model, Bounds(model, *rest), ends, RANKINGS[3].weights(model, ends[0]), 10**7)
        target = len(line)
        while target and (found := branch.run(target, 10**12, Budget())) is not None:
            stations = plans_of(line, found)
            reference.assert_feasible(line, stations, line.cycle_time)
            target = len(stations) - 1
        assert target == fewest - 1
        assert branch.exhausted


@given(line=lines(7), end=st.sampled_from([FRONT, BACK]))
def test_a_wide_beam_that_prunes_by_the_bounds_still_reaches_the_optimum(line, end):
    (model, *rest), fewest = prepared(line), reference.fewest_stations(line, line.cycle_time)
    beam = Beam(model, end, RANKINGS[0].weights(model, end), 128, 10**7, Bounds(model, *rest))
    assert beam.run(fewest, 10**6, Budget()).max() + 1 == fewest


@given(line=lines(7), heat=st.sampled_from([0.1, 3]))
def test_annealing_keeps_to_the_precedence_and_the_cycle_time(line, heat):
    start = assignments.packed(view(line).graph, line.cycle_time)
    found = Annealer(view(line).graph, start, line.cycle_time, 1).run(2000, heat, False, Budget())
    reference.assert_feasible(line, plans_of(line, found), line.cycle_time)
    assert set(found) == set(start)


def test_the_lp_sees_what_no_simple_bound_does():
    model, weights, capacities = prepared(Line([60] * 3 + [45] * 2 + [21] * 6, [], 100))
    assert -(-model.front.graph.total // 100) == 4
    assert weights[:, -2].sum() > 4 * capacities[-2]


def test_a_search_that_lost_a_state_or_was_cut_short_claims_nothing():
    model, *rest = prepared(HARD)
    weights, target = RANKINGS[0].weights(model, FRONT), Bounds(model, *rest).lower_bound() + 3
    for memory, budget in ((20_000, Budget()), (10**8, Budget(work=50_000))):
        branch = _branch.Branch(model, Bounds(model, *rest), (FRONT,), weights, memory)
        assert branch.run(target, 10**9, budget) is None
        assert not branch.exhausted


@both_methods
@pytest.mark.parametrize("stations", [None, 200, (200, 203)])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_work_limit_repeats(method, stations, threads):
    first, second = (solve(HARD, method, stations=stations, work_limit=8, threads=threads, smooth=0.005) for _ in "ab")
    assert (first.stations, first.lower_bound, first.trade_off) == (
        second.stations,
        second.lower_bound,
        second.trade_off,
    )
    assert (first.stopped_by, first.optimal) == ("work limit", False)


def test_limits_give_the_best_so_far():
    seen = []
    timed = solve(HARD, time_limit=0.3, progress=seen.append)
    assert (timed.stopped_by, seen[-1].best, seen[-1].lower_bound) == (
        "time limit",
        timed.station_count,
        timed.lower_bound,
    )
    assert solve(HARD, "exact", memory_limit=1, time_limit=100).stopped_by == "memory limit"
    assert solve(HARD, progress=lambda _: True).stopped_by == "cancelled"
    assert solve(HARD, time_limit=0, warm_start=timed).station_count == timed.station_count
    unknown = solve(HARD, stations=timed.lower_bound, cycle_time=1000, work_limit=1)
    assert unknown.status == "unknown"
    with pytest.raises(InfeasibleError, match="unknown"):
        unknown.to_frame()


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_gives_the_best_so_far(threads):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, lambda: signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)).start()
    result = solve(HARD, time_limit=200, threads=threads)
    assert (result.stopped_by, result.optimal) == ("interrupt", False)


def test_smoothing_finds_an_even_line():
    line = Line([7, 5, 3, 3, 2, 6, 4, 1, 5], [(1, 9)], 15)
    assert solve(line).balance.loads == [12, 12, 12] != solve(line, smooth=0).balance.loads


@pytest.mark.parametrize(
    "options",
    [{"stations": 0}, {"stations": "5..3"}, {"stations": 2.5}, {"stations": (1, 2, 3)}, {"stations": (20, 30)},
     {"stations": "2..4", "cycle_time": 90}, {"threads": 0}, {"memory_limit": 0}, {"profile": "authors"}],
)  # fmt: skip
def test_bad_arguments_are_named(kettle, options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(kettle, **options)


@pytest.mark.parametrize(
    ("name", "stations", "smoothness"), [("20_26", 12, 728.5), ("50_25", 6, 37.8), ("100_34", 15, 133)]
)
def test_the_papers_instances(otto, name, stations, smoothness):
    result = solve(otto(f"instance_n={name}"))
    assert (result.station_count, result.optimal) == (stations, True)
    assert result.smoothness <= smoothness
