"""A rule that does not bind costs nothing; and any search can be stopped anywhere.

That a conflict is a conflict is part of the audit, and that what is saved is what was found is tested with the formats.
"""

from dataclasses import replace
from functools import cache
from itertools import count
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb_ext import Apart, Balance, MaxKinds, MaxStations, MaxTotal, Share, Together, generate, solve
from alb_ext.solvers import clock
from tests.audit.combined import check, drawn, drawn_cycle, line_of
from tests.audit.station_rules import StationRules

LIMITS = {"work_limit": 30, "smooth": 0.002}


def rules_that_it_keeps(balance):
    stations, tasks = balance.stations, balance.line.tasks
    pair = next(station for station in stations if len(station) > 1)
    return {
        "stations": MaxStations(balance.station_count + 1),
        "as many stations": MaxStations(balance.station_count),
        "share 1": Share(1),
        "share 10": Share(10),
        "apart": Apart(stations[0][0], stations[1][0]),
        "together": Together(*pair[:2]),
        "total": MaxTotal("Parts", dict.fromkeys(tasks, 1), max(map(len, stations))),
        "kinds": MaxKinds("Zone", {task: at for at, own in enumerate(stations) for task in own}, 1),
    }


@pytest.mark.parametrize("seed", [0, 2])
def test_a_rule_that_does_not_bind_costs_a_long_line_nothing(seed):
    line = generate(350, 0.5, "middle", seed=seed)
    free = solve(line, **LIMITS)
    assert not free.optimal
    for name, rule in rules_that_it_keeps(free.balance).items():
        ruled = solve(line.with_rules([rule]), **LIMITS)
        assert ruled.operator_count <= free.operator_count, name
        assert ruled.lower_bound >= free.lower_bound or name == "share 10", name  # which really allows fewer


@given(st.integers(0, 10**9))
def test_a_rule_that_does_not_bind_costs_no_combination_anything(seed):
    random = Random(seed)
    floor = drawn(random)
    cycle, loose = drawn_cycle(random, floor), replace(floor, rules=StationRules(), most_stations=None, peak=None)
    free = solve(line_of(loose, cycle), work_limit=200)
    if free.status == "optimal":
        rules = [*free.balance.line.rules, MaxStations(free.station_count)]
        if len(free.stations) > 1 and not free.balance.shares:
            rules.append(Apart(free.stations[0][0], free.stations[1][0]))
        ruled = solve(free.balance.line.with_rules(rules), work_limit=200)
        assert (ruled.operator_count, ruled.lower_bound) == (free.operator_count, free.lower_bound)


class Stopper:
    """Ends a solve at its nth check, or so many steps into its nth job."""

    def __init__(self, monkeypatch):
        self.at, self.steps, self.calls = 0, None, 0
        check_clock, budget_class = clock.Clock.check, clock.Budget

        def check(own):
            if self.has_come(is_counted=self.steps is None):
                raise clock.Stop("time limit")
            check_clock(own)

        def budget(seconds, work, watcher):
            return budget_class(
                seconds, self.steps if self.has_come(is_counted=self.steps is not None) else work, watcher
            )

        monkeypatch.setattr(clock.Clock, "check", check)
        monkeypatch.setattr(clock, "Budget", budget)

    def has_come(self, is_counted):
        self.calls += is_counted
        return self.calls > self.at

    def results(self, run, most):
        """Until the search ends by itself."""
        for self.steps in (None, 1, 3000):
            for self.at in range(most):
                self.calls = 0
                yield run()
                if self.calls <= self.at:
                    break


@pytest.mark.parametrize("seed", range(40))
def test_a_small_line_has_a_true_answer_wherever_it_is_stopped(monkeypatch, seed):
    random = Random(seed)
    floor = drawn(random)
    question = random.choice([{"cycle_time": drawn_cycle(random, floor)}, {"operators": 2}, {"operators": (1, 2)}])
    line, outcomes = line_of(floor), cache(floor.outcomes)
    for result in Stopper(monkeypatch).results(lambda: solve(line, smooth=0.0002, **question), 12):
        check(floor, outcomes, question, result, is_complete=False)


@pytest.mark.parametrize("family", [None, "all", "rebalance", "team", "team-sharing", "crews", "sides-tools", "tools"])
@pytest.mark.parametrize("operators", [None, 9])
def test_every_engine_has_a_true_answer_wherever_it_is_stopped(monkeypatch, family, operators):
    line = generate(30, 0.4, "bimodal", rules=family, seed=3)
    question = {"operators": operators, "work_limit": 6, "smooth": 0.0005}
    best = solve(line, **question)
    value = "operator_count" if best.problem == "SALBP-1" else "cycle_time"
    for number, result in zip(count(), Stopper(monkeypatch).results(lambda: solve(line, **question), 20)):
        assert result.status != "infeasible" or best.status == "infeasible", number
        assert best.status in ("unknown", "infeasible") or result.lower_bound <= getattr(best, value), number
        if result.status in ("feasible", "optimal"):
            assert isinstance(result.balance, Balance)
            assert getattr(result, value) >= best.lower_bound, number


@pytest.mark.parametrize("question", [{}, {"operators": 120}])
def test_a_first_balance_is_reported_before_the_quicker_engines_have_had_their_turn(question):
    line, seen = generate(300, rules="sides-tools", seed=1), []
    result = solve(line, time_limit=60, progress=lambda each: seen.append(each) or True, **question)
    assert seen[0].seconds < 25  # their turn is half of the limit
    assert seen[0].lower_bound <= (result.cycle_time if question else result.operator_count) <= seen[0].best
