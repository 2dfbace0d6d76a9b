"""`simulate`, against exact values and against SimPy."""

import json
from itertools import product
from threading import Event

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import alb_ext
from alb_ext import Balance, InputError, Line, Model, Person, simulate
from tests.flow_lines import exponential_line, one_task_a_station
from tests.flow_models import STATES, Job, markov_chain, with_simpy


def assert_agrees(found, steady, within):
    assert found.throughput == pytest.approx(steady.throughput, rel=within)
    assert found.work_in_process == pytest.approx(steady.work_in_process, rel=2 * within)
    assert found.lead_time == pytest.approx(steady.work_in_process / steady.throughput, rel=2 * within)
    for station, shares in zip(found.stations, steady.shares, strict=True):
        assert {state: getattr(station, state) for state in STATES} == pytest.approx(shares, abs=within)


def test_four_equal_stations_with_exponential_times_give_about_half():
    balance, chance = exponential_line([60] * 4)
    found = simulate(balance, **chance)
    assert found.throughput / found.promised_throughput == pytest.approx(0.5148, abs=0.001)
    assert found.throughput_interval[1] / found.throughput < 1.0025


@settings(max_examples=12)
@given(st.lists(st.tuples(st.integers(20, 90), st.integers(0, 3), st.booleans()), min_size=2, max_size=4))
def test_exponential_lines_reach_the_steady_state_of_their_markov_chain(stations):
    means, buffers, fails = zip(*stations, strict=True)
    failures = {at: (700, 150) for at in range(len(means)) if fails[at]}
    balance, chance = exponential_line(means, failures)
    assert_agrees(simulate(balance, buffer=buffers[1:], **chance), markov_chain(means, buffers[1:], failures), 0.005)


def test_a_line_stands_for_its_current_stations_even_if_they_are_overloaded():
    line = Line([30, 30, 40], [], 45, current_stations={1: 1, 2: 1, 3: 2})
    assert simulate(line).throughput == pytest.approx(1 / 60)


def test_fixed_times_give_the_pace_of_the_slowest_station():
    found = simulate(one_task_a_station([30, 50, 40]), buffer=2)
    assert found.throughput == pytest.approx(1 / 50)
    assert [each.blocked for each in found.stations] == pytest.approx([0.4, 0, 0], abs=1e-5)
    assert [each.starved for each in found.stations] == pytest.approx([0, 0, 0.2], abs=1e-5)
    assert found.buffer_contents == pytest.approx((2, 0), abs=1e-4)
    assert "Nothing on this line is random" in str(found)


@pytest.mark.parametrize(("distribution", "spread"), list(product(("gamma", "lognormal", "normal"), (0.05, 0.6, 1.7))))
def test_two_stations_move_at_the_longer_of_their_two_times(distribution, spread):
    sigma = np.sqrt(np.log1p(spread**2))
    law = {
        "gamma": stats.gamma(spread**-2, scale=spread**2),
        "lognormal": stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2)),
        "normal": stats.norm(1, spread),
    }[distribution]
    longer = sum(integrate.quad(lambda time: 1 - law.cdf(time) ** 2, *ends)[0] for ends in ((0, 2), (2, np.inf)))
    found = simulate(one_task_a_station([1, 1]), distribution=distribution, deviations={1: spread, 2: spread})
    assert 1 / found.throughput == pytest.approx(longer, rel=0.003)


def parallel_people():
    times = {"a": 30, "b": 70, "c": 28}
    paces = {"P1": 1, "P2": 1.25, "P3": 0.7, "P4": 0.8}
    people = [Person(name, {task: time / pace for task, time in times.items()}) for name, pace in paces.items()]
    line = Line(times, [("a", "b"), ("b", "c")], people=people, rules=[alb_ext.MaxOperators(2)])
    balance = Balance(line, [["a"], ["b"], ["c"]], operators=[1, 2, 1], staff=["P1", ["P2", "P3"], "P4"])
    model = [[[Job((30,), 12)]], [[Job((56,), 24)], [Job((100,), 30 / 0.7)]], [[Job((35,), 12.5)]]]
    return balance, {"deviations": {"a": 12, "b": 30, "c": 10}}, model, {}


def parallel_models():
    times = {"x": {"a": 20, "b": 130, "c": 45}, "y": {"a": 50, "b": 60, "c": 0}}
    line = Line([Model("x", times["x"], 3), Model("y", times["y"], 1)], [], rules=[alb_ext.MaxOperators(3)])
    balance = Balance(line, [["a"], ["b"], ["c"]], operators=[1, 3, 1])
    model = [[[Job((20, 50))]], [[Job((130, 60), 25)]] * 3, [[Job((45, 0), 15)]]]
    return balance, {"deviations": {"b": 25, "c": 15}}, model, {"shares": (3, 1)}


def models_in_an_order():
    balance, chance, model, _ = parallel_models()
    return balance, chance | {"order": ["x", "x", "y", "y", "y"]}, model, {"order": (0, 0, 1, 1, 1)}


def sides_with_a_crew_and_tools():
    times, sides = {"a": 20, "b": 30, "c": 15, "d": 12, "e": 50}, dict(zip("abcde", "LRLBL", strict=True))
    rules = [alb_ext.TwoSided(sides), alb_ext.Setup("Tool", {"a": "drill", "c": "wrench"}, 6)]
    line = Line(times, [("b", "c"), ("c", "d"), ("d", "e")], 70, rules=rules)
    rows = [
        ("a", 1, "L", 0),
        ("b", 1, "R", 0),
        ("c", 1, "L", 30),
        ("d", 1, "L", 45),
        ("d", 1, "R", 45),
        ("e", 2, "L", 0),
    ]
    schedule = [dict(zip(("task", "station", "operator", "start"), row, strict=True)) for row in rows]
    first = [Job((20,), 10, setup=6), Job((30,), 12, crew="R"), Job((15,), 5, after=(1,), setup=6)]
    model = [[[*first, Job((12,), 4, crew="LR")]], [[Job((50,), 20)]]]
    chance = {"deviations": {"a": 10, "b": 12, "c": 5, "d": 4, "e": 20}}
    return Balance(line, [list("abcd"), ["e"]], schedule=schedule), chance, model, {}


def failing_machines_and_an_option():
    rules = [alb_ext.MachineTimes({"a": 35}), alb_ext.TakeRates({"d": 0.25})]
    line = Line({"a": 10, "b": 25, "c": 30, "d": 10}, [], rules=rules)  # d takes 40 on the units that have it
    chance = {"deviations": {"b": 15, "c": 6}, "mtbf": {"a": 300, "c": 200}, "mttr": {"a": 40, "c": 30}}
    first = [Job((10,), mtbf=300, mttr=40, machine=35), Job((25,), 15)]
    model = [[first], [[Job((30,), 6, 200, 30), Job((40,), take_rate=0.25)]]]
    return Balance(line, [["a", "b"], ["c", "d"]]), chance, model, {}


FLOORS = [parallel_people, parallel_models, models_in_an_order, sides_with_a_crew_and_tools]
FLOORS.append(failing_machines_and_an_option)


@pytest.mark.parametrize("places", [0, 2])
@pytest.mark.parametrize("floor", FLOORS)
def test_it_agrees_with_simpy(floor, places):
    balance, chance, model, more = floor()
    found = simulate(balance, buffer=places, **chance)
    assert_agrees(found, with_simpy(model, found.buffers, 15_000, **more), 0.015)


@pytest.mark.parametrize("floor", FLOORS)
def test_every_vector_path_gives_the_same_bits(floor, monkeypatch):
    balance, chance, _, _ = floor()
    found = []
    for path in alb_ext.vector_paths():
        monkeypatch.setenv("ALB_VECTOR_PATH", path)
        found.append(simulate(balance, buffer=1, seed=3, **chance))
    assert all(each == found[0] for each in found)
    assert simulate(balance, buffer=1, seed=4, **chance).throughput != found[0].throughput


def test_the_best_layout_of_buffers_is_found_and_its_gain_is_true():
    means, failures = (50, 62, 45, 58), {2: (600, 200)}
    layouts = [layout for layout in product(range(4), repeat=3) if sum(layout) == 3]
    exact = {layout: markov_chain(means, layout, failures).throughput for layout in [(0, 0, 0), *layouts]}
    balance, chance = exponential_line(means, failures)
    found = simulate(balance, place_buffers=3, **chance)
    assert [step.places for step in found.placements] == [0, 1, 2, 3]
    assert exact[found.buffers] > 0.997 * max(exact.values())
    assert found.placements[-1].gain == pytest.approx(exact[found.buffers] / exact[0, 0, 0] - 1, abs=0.002)


def test_a_limit_or_a_cancellation_is_owned_up_to():
    balance, chance = exponential_line([60] * 40)
    (cancel := Event()).set()
    for limit, reason in (({"time_limit": 0.05}, "time limit"), ({"cancel": cancel}, "cancelled")):
        found = simulate(balance, precision=1e-5, place_buffers=9, **chance, **limit)
        assert found.stopped_by == reason
        assert "not complete" in str(found)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ([alb_ext.Share(10)], "shared tasks"),
        ([alb_ext.Bundles(), alb_ext.Share(10)], "bundle"),
        ([alb_ext.ULine()], "U-line"),
    ],
)
def test_what_it_cannot_model_is_refused_by_name(rules, cause):
    result = alb_ext.solve(Line([3, 7, 4], [(1, 2), (2, 3)], rules=rules), operators=2)
    with pytest.raises(InputError, match=cause):
        simulate(result)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"buffer": -1}, "buffer"),
        ({"buffer": {3: 1}}, "no gap after station 3"),
        ({"buffer": [1]}, "each of the 2 gaps"),
        ({"mtbf": {1: 500}}, "no MTTR"),
        ({"deviations": {"9": 1}}, "unknown task"),
        ({"distribution": "uniform"}, "gamma"),
        ({"order": ["x"]}, "the line has none"),
    ],
)
def test_bad_arguments_are_named(keywords, message):
    with pytest.raises(InputError, match=message):
        simulate(one_task_a_station([3, 4, 5]), **keywords)


def test_every_format_is_written_and_can_be_replaced(tmp_path):
    balance, chance = exponential_line([50, 60])
    found = simulate(balance, place_buffers=1, **chance)
    for suffix in 2 * ("html", "json", "csv", "svg", "png", "pdf"):
        found.save(tmp_path / f"flow.{suffix}")
    assert json.loads((tmp_path / "flow.json").read_text())["throughput"] == found.throughput
    assert "Blocked" in (tmp_path / "flow.html").read_text(encoding="utf-8")
