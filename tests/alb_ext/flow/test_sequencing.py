"""`sequence`, against a plain recursion over every order."""

from collections import Counter
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import alb_ext
import alb_ray
from alb_ext import InputError, sequence
from tests.flow_lines import one_task_a_station, paced_line
from tests.flow_models import least_overload, overload_of


def random_loads(seed, stations, models):
    random = Random(seed)
    return {f"M{model}": [random.randint(45, 130) for _ in range(stations)] for model in range(models)}


def test_a_worked_example():
    loads = {"heavy": [12], "light": [8]}
    found = sequence(paced_line(loads), cycle_time=10, station_length=12, units=4)
    assert overload_of(["heavy", "heavy", "light", "light"], loads, 12, 10) == 2
    assert (found.overload, found.optimal) == (0, True)
    assert ("heavy", "heavy") not in zip(found.order, found.order[1:], strict=False)


@given(st.integers(0, 10**6), st.lists(st.integers(1, 3), min_size=2, max_size=4), st.integers(100, 150), st.data())
def test_small_cases_are_proven_and_right(seed, counts, length, data):
    loads = random_loads(seed, data.draw(st.integers(1, 18)), len(counts))
    scale, method = data.draw(st.sampled_from([1, Fraction(1, 7)])), data.draw(st.sampled_from(["auto", "exact"]))
    counts = dict(zip(loads, counts, strict=True))
    scaled = {model: [scale * load for load in own] for model, own in loads.items()}
    times = {"station_length": length * scale, "cycle_time": 90 * scale}
    found = sequence(paced_line(scaled), method, orders=list(Counter(counts).elements()), **times)
    assert Counter(found.order) == counts
    assert overload_of(found.order, loads, length, 90) == least_overload(counts, loads, length, 90)
    assert (
        found.overload == found.lower_bound == pytest.approx(float(scale * overload_of(found.order, loads, length, 90)))
    )
    assert found.optimal


def large_case():
    loads = random_loads(1, 21, 9)
    return loads, paced_line(loads), {"cycle_time": 90, "station_length": 118, "units": 90}


@pytest.mark.parametrize("method", ["fss", "fss-sar", "pso", "ga", "aco", "random", alb_ext.FishSchool])
def test_a_metaheuristic_reports_the_true_overload_of_its_order(method):
    loads, balance, keywords = large_case()
    found = sequence(balance, method, evaluations=600, **keywords)
    assert Counter(found.order) == dict.fromkeys(loads, 10)
    assert found.lower_bound < found.overload == overload_of(found.order, loads, 118, 90)
    assert 0 < found.evaluations <= 600
    assert not found.optimal


def test_a_work_limit_repeats_on_every_vector_path_and_beats_the_level_order(monkeypatch):
    (loads, balance, keywords), found = large_case(), []
    for path in alb_ext.vector_paths():
        monkeypatch.setenv("ALB_VECTOR_PATH", path)
        found.append(sequence(balance, work_limit=5, seed=2, **keywords))
    assert all(each == found[0] for each in found)
    assert found[0].level_overload > found[0].overload == overload_of(found[0].order, loads, 118, 90)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_search_that_is_cut_short_claims_nothing_false(method):
    loads = random_loads(5, 6, 4)
    least = least_overload(dict.fromkeys(loads, 3), loads, 115, 90)
    for steps in (0, 10, 100, 1000, 10_000, 100_000):
        found = sequence(paced_line(loads), method, cycle_time=90, station_length=115, units=12, work_limit=steps / 1e6)
        assert found.lower_bound <= least <= found.overload
        assert found.overload == least or not found.optimal


def test_bad_arguments_are_named():
    _, balance, _ = large_case()
    for keywords, message in (
        ({}, "either --units or --orders"),
        ({"orders": ["M0", "Z"]}, "'Z' is not one of the models"),
        ({"units": 10**6}, "100,?000"),
        ({"units": 5, "station_length": [100]}, "each of the 21 stations"),
    ):
        with pytest.raises(InputError, match=message):
            sequence(balance, **{"station_length": 118} | keywords)
    with pytest.raises(InputError, match="needs several models"):
        sequence(one_task_a_station([3, 4]), station_length=5, units=3)


@pytest.mark.ray
def test_the_built_in_design_gives_the_same_runs_on_ray(tmp_path, no_figures):
    on_ray, on_threads = (
        alb_ray.run_study("launch", tmp_path / executor, runs=2, executor=executor, progress=False)
        for executor in ("ray", "threads")
    )
    assert on_ray.failures.empty
    assert on_ray.details["own_overload"].equals(on_threads.details["own_overload"])
    assert on_ray.details["evaluations"].max() <= 6060
    assert set(on_ray.anova["criterion"]) == {"own_overload"}
