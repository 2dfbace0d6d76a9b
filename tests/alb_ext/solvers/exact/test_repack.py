"""Repacking proves nothing, so what is tested is that its balances are feasible, and that it finds good ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb_ext import generate, solve
from alb_ext.kernel import assignments
from alb_ext.kernel._budget import Budget
from alb_ext.model.line import view
from alb_ext.solvers.exact import engine
from alb_ext.solvers.exact._repack import Repacker
from alb_ext.solvers.exact.tuning import RepackingTuning
from tests import reference
from tests.alb_ext.solvers.exact.test_exact import plans_of
from tests.strategies import lines


def fewest_found(line, start, seed, work):
    repacker, fewest = Repacker(view(line).graph, start, line.cycle_time, RepackingTuning(), seed), len(line) + 1
    while (found := repacker.run(fewest - 1, work, Budget())) is not None:
        reference.assert_feasible(line, plans_of(line, found), line.cycle_time)
        assert assignments.count(found) == len(np.unique(found)) < fewest
        fewest = assignments.count(found)
    return fewest


@given(line=lines(cycles=(1, 2, 6, 12, 100, 10**9)), seed=st.integers(0, 999), stations=st.integers(1, 12))
def test_every_balance_is_feasible_even_from_an_overfull_start(line, seed, stations):
    graph = view(line).graph
    start = assignments.cut(graph, graph.order_array(), stations)
    assert fewest_found(line, start, seed, 100_000) >= reference.fewest_stations(line, line.cycle_time)


def test_it_reaches_the_optimum_of_most_lines_from_a_task_to_a_station():
    gaps = []
    for seed in range(20):
        line = generate(40, 0.3 + seed / 40, "middle", cycle_time=1000, seed=seed)
        best = solve(line, "exact", smooth=0)
        assert best.optimal
        start = np.argsort(view(line).graph.order_array()).astype(np.intc)
        gaps.append(fewest_found(line, start, seed, 3_000_000) - best.station_count)
    assert set(gaps) <= {0, 1}
    assert gaps.count(0) >= 15


@pytest.mark.parametrize("threads", [1, 2])
def test_it_shortens_the_cycle_of_a_line_of_long_tasks(monkeypatch, threads):
    made, original = [], engine.new_repacker
    monkeypatch.setattr(engine, "new_repacker", lambda *arguments: made.append(1) or original(*arguments))
    line = generate(150, 0.4, "middle", cycle_time=1000, seed=1)
    first, second = (solve(line, stations=75, work_limit=120, threads=threads, smooth=0) for _ in range(2))
    reference.assert_feasible(line, first.stations, first.cycle_time)
    assert (first.station_count, first.stations) == (75, second.stations)
    assert made
