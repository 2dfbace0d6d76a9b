import json
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb_ext import InputError, generate, solve, vector_paths
from tests import reference
from tests.strategies import lines

swarms = pytest.mark.parametrize("method", ["fss", "fss-sar", "pso"])
both_profiles = pytest.mark.parametrize("profile", ["printed", "authors"])


def outcome(result):
    return result.stations, result.improvements, result.evaluations, result.found_at


@swarms
@both_profiles
@given(line=lines(30, cycles=(10, 1000, 10**9)), seed=st.integers(0, 2**64 - 1), population=st.integers(1, 40))
def test_every_path_gives_the_same_bits(method, profile, line, seed, population):
    options = {"seed": seed, "profile": profile, "population": population, "iterations": 15}
    first, *others = (solve(line, method, vector_path=path, **options) for path in vector_paths())
    assert all(outcome(other) == outcome(first) for other in others)
    reference.assert_feasible(line, first.stations, line.cycle_time)
    assert first.fitness == first.convergence[-1] == pytest.approx(reference.equation_7(line, first.stations))


@pytest.mark.parametrize("path", vector_paths())
def test_seeded_results_never_change(path):
    """A change that alters one of these must raise the method's version."""
    for case in json.loads((Path(__file__).parents[3] / "stored/seeded-results.json").read_text()):
        result = solve(generate(**case["line"]), vector_path=path, **case["arguments"])
        assert [result.fitness, result.iuc, result.evaluations, result.balance.loads] == case["result"]


@swarms
@both_profiles
@pytest.mark.parametrize("instance", ["instance_n=20_26", "instance_n=50_25", "instance_n=100_34"])
def test_means_agree_with_the_independent_model(shared, otto, method, profile, instance):
    table = pd.read_csv(shared / "paper/distributions.csv").set_index(["profile", "instance", "algorithm"])
    model, line = table.loc[profile, instance, method], otto(instance)
    results = [solve(line, method, seed=seed, profile=profile) for seed in range(60)]
    for criterion, name in (("stations", "station_count"), ("smoothness", "smoothness"), ("iuc", "iuc")):
        ours = np.array([getattr(result, name) for result in results])
        spread = max(model[f"{criterion}_sd"], ours.std(ddof=1))  # 60 runs may miss a rare extra station
        assert abs(ours.mean() - model[f"{criterion}_mean"]) <= 4.5 * spread * np.sqrt(1 / 60 + 1 / model["runs"])


@pytest.mark.parametrize(
    ("method", "profile", "evaluations"),
    [("fss", "printed", 60_060), ("fss-sar", "authors", 60_000), ("pso", "printed", 30_060)],
)
def test_the_result_of_a_default_run(method, profile, evaluations):
    result = solve(generate(40), method, profile=profile)
    curve = result.convergence
    assert (result.evaluations, len(curve)) == (evaluations, 500)
    assert (np.diff(curve) <= 0).all()
    assert curve[result.iuc - 1] == curve[-1] < curve[result.iuc - 2]


@pytest.mark.parametrize(
    ("method", "name", "value"),
    [
        ("fss", "step_individual", 9), ("fss", "step_volitive", 9), ("fss", "weight_scale", 1), ("fss", "bound", 9),
        ("fss", "population", 9), ("fss-sar", "alpha", 0.1), ("fss-sar", "alpha_decay", 0.5), ("pso", "c1", 3),
        ("pso", "c2", 3), ("pso", "seed", 9),
    ],
)  # fmt: skip
def test_every_parameter_acts(method, name, value):
    line = generate(60)
    assert solve(line, method, **{name: value}).improvements != solve(line, method).improvements


@pytest.mark.parametrize(
    "options",
    [
        {"population": 0}, {"population": 10**12}, {"iterations": -1}, {"iterations": 1.5}, {"seed": -1},
        {"step_individual": float("nan")}, {"bound": 0}, {"profile": "mine"}, {"stepsize": 1}, {"time_limit": "1"},
        {"progress": 3}, {"warm_start": [["A"]]}, {"vector_path": "../x"}, {"cancel": True},
    ],
)  # fmt: skip
def test_bad_arguments_are_named(kettle, options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(kettle, "fss", **options)


@swarms
@both_profiles
def test_a_warm_start_is_never_lost(method, profile):
    line = generate(80)
    good = solve(line, "pso", profile="authors")
    cold, warm = (solve(line, method, iterations=1, profile=profile, warm_start=start) for start in (None, good))
    assert warm.fitness <= good.fitness < cold.fitness


@swarms
def test_progress_time_limit_and_cancel(method, kettle):
    seen = []
    result = solve(kettle, method, progress=lambda progress: seen.append(progress) or progress.iteration == 7)
    assert [progress.fitness for progress in seen] == list(result.convergence)
    assert result.iterations == 7
    assert solve(kettle, method, time_limit=0.05).stopped_by == "time limit"
    assert solve(kettle, method, time_limit=0).station_count >= 5
    cancel = threading.Event()
    cancel.set()
    assert solve(kettle, method, iterations=10**12, cancel=cancel).stopped_by == "cancelled"
    with pytest.raises(ZeroDivisionError):
        solve(kettle, method, progress=lambda _: 1 / 0)


def test_ctrl_c_stops_a_search(kettle):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        solve(kettle, "fss", iterations=10**12)


def test_the_readers_and_searches_are_loaded_on_first_use():
    late = ("alb_ext.formats", "alb_ext.solvers.metaheuristics.parameters")
    loaded = f"print(*(name in sys.modules for name in {late}))"
    code = f"import sys, alb_ext; print('read' in dir(alb_ext)); {loaded}"
    code += f"; from alb_ext import *; solve(example(), 'rpw'); {loaded}"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True\nFalse False\nTrue True\n"


def test_importing_loads_nothing_heavy():
    code = "import sys, alb_ext, alb_app.cli; print({'ray', 'pandas', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
