"""The annealer for schedules."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb_ext import generate, solve
from alb_ext.kernel._budget import Budget
from alb_ext.model.balance import checked, plan_in
from alb_ext.model.line import view
from alb_ext.solvers.engine import Probe
from alb_ext.solvers.schedules.annealing import gather, squeeze
from alb_ext.solvers.schedules.data import ScheduleData, operators_in
from tests.audit.schedules import Shop


@pytest.mark.parametrize("anneal", [gather, squeeze])
@pytest.mark.parametrize("draw", [Shop.drawn, Shop.drawn_with_walks])
@given(st.integers(0, 10**9))
def test_what_it_returns_keeps_every_rule(anneal, draw, seed):
    random = Random(seed)
    shop = draw(random)
    shop.rules.allowed = {}  # such lines are not annealed
    shop.tools = {task: shop.tools.get(task, "p") for task in shop.times}  # with blanks, it solves only a relaxation
    line = shop.line().with_cycle_time(max(shop.times.values()) + random.randint(4, 16))
    start = solve(line, "rpw")
    if start.status in ("infeasible", "unknown"):
        return
    data = ScheduleData(view(line))
    probe = Probe(data.ticks(view(line).cycle_time), start.operator_count - seed % 2, 0, shop.most_stations)
    if stations := anneal(data, data.stations_of(plan_in(start.balance)), probe, 200_000, seed, Budget()):
        assert shop.checked(checked(line, data.plan_of(stations)))[0] == sum(map(operators_in, stations))


@pytest.mark.parametrize("family", ["sides-tools", "crews-tools"])
class TestFromAGreedyLine:
    @pytest.fixture
    def start(self, family):
        line = generate(80, 0.3, rules=family)
        data, balance = ScheduleData(view(line)), solve(line, "rpw").balance
        return (
            data,
            data.stations_of(plan_in(balance)),
            Probe(data.ticks(view(line).cycle_time), balance.operator_count - 1, 0),
        )

    @pytest.mark.parametrize("anneal", [gather, squeeze])
    def test_one_of_a_few_runs_saves_an_operator(self, start, anneal):
        data, stations, probe = start
        found = filter(None, (anneal(data, stations, probe, 10**7, seed, Budget()) for seed in range(8)))
        assert any(sum(map(operators_in, line)) <= probe.operators for line in found)

    def test_it_stops_with_its_budget(self, start):
        budget = Budget(work=100_000)
        gather(*start, 10**12, 1, budget)
        assert budget.work < 200_000
