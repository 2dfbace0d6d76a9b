import pytest

import alb_ext
import alb_ray
from tests.commands import alb, delete_runs

pytestmark = pytest.mark.usefixtures("no_figures")
DESIGN = """
runs = 1
algorithms = [{ method = "ga", parameters = { evaluations = 400, objective = "packing" } }]
instances = [{ path = "lines" }]
[tuning]
trials = 6
batch = 3
held_out = [{ generate = { tasks = 40, seed = 99 } }]
ranges = { population = { low = 4, high = 60, log = true }, direction = ["forward", "both"] }
"""


def spread_out(line, seed, parameters):
    """The nearer `x` is to 7, the fewer stations."""
    size = max(8 - abs(parameters.get("x", 0) - 7), 1)
    return [line.tasks[at : at + size] for at in range(0, len(line), size)]


def design_for(function, **tuning):
    def line(tasks):
        return alb_ext.Line([1] * tasks, cycle_time=8, name=f"of-{tasks}")

    tuning = {"ranges": {"x": {"low": 0, "high": 12}}, "held_out": [line(80)], "trials": 32} | tuning
    return {
        "instances": [line(tasks) for tasks in range(40, 52)],
        "algorithms": [function],
        "runs": 1,
        "tuning": tuning,
    }


def tune(design, folder, workers=2):
    return alb_ray.tune(design, folder, executor="threads", workers=workers, progress=False)


def test_it_finds_the_best_value_and_tests_it_on_the_held_out_line(tmp_path):
    tuned = tune(design_for(spread_out), tmp_path)
    assert tuned.parameters == {"x": 7}
    assert dict(tuned.held_out.runs[["algorithm", "stations"]].to_numpy()) == {"defaults": 80, "tuned": 10}


def test_poor_settings_are_dropped_early(tmp_path):
    trials = tune(design_for(spread_out), tmp_path).trials
    assert trials["instances"].min() == 3
    assert set(trials.query("parameter_x == 7")["instances"]) == {12}


def test_it_repeats_whatever_the_workers_and_after_losing_runs(tmp_path):
    first = tune(design_for(spread_out), tmp_path / "a", workers=1).trials
    tune(design_for(spread_out, trials=8), tmp_path / "b", workers=3)
    delete_runs(tmp_path / "b/training", "instance % 2 = 0")
    assert tune(design_for(spread_out), tmp_path / "b", workers=3).trials.equals(first)


def test_the_defaults_win_a_tie(tmp_path):
    tuned = tune(design_for(spread_out, ranges={"unused": [1, 2]}, trials=2), tmp_path)
    assert tuned.parameters == {}


def test_a_held_out_line_that_is_a_training_line_under_another_name_is_refused(tmp_path):
    twin = alb_ext.Line([1] * 40, cycle_time=8, name="twin")
    with pytest.raises(alb_ext.InputError, match="training instances too: twin"):
        tune(design_for(spread_out, held_out=[twin]), tmp_path)


@pytest.mark.parametrize(
    ("ranges", "words"),
    [
        ({"populaton": [1, 2]}, "did you mean 'population'"),
        ({"crossover": {"low": 0.5, "high": 2.0}}, "tuning.ranges.crossover: .* from 0 to 1"),
        ({"crossover": {"low": 0.5, "high": 0.1}}, "low must be at most high"),
        ({"crossover": {"low": 0.5, "hihg": 1}}, "tuning.ranges.crossover: high: this key is required"),
    ],
)
def test_a_bad_range_is_named_before_any_run(tmp_path, ranges, words):
    with pytest.raises(alb_ext.InputError, match=words):
        tune(design_for("ga", ranges=ranges), tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.ray
def test_the_command_on_ray_gives_what_threads_give_and_a_design_that_runs(tmp_path):
    (tmp_path / "design.toml").write_text(DESIGN)
    (tmp_path / "lines").mkdir()
    for seed in range(3):
        alb("generate", "--tasks", 40, "--times", "middle", "--seed", seed, "--out", tmp_path / f"lines/{seed}.alb")
    alb("tune", tmp_path / "design.toml", "--out", tmp_path / "ray")
    tune(tmp_path / "design.toml", tmp_path / "threads")
    assert (tmp_path / "ray/trials.csv").read_text() == (tmp_path / "threads/trials.csv").read_text()
    assert alb_ray.run_study(tmp_path / "ray/winner.toml", tmp_path / "again", executor="threads").complete
    assert "alb tune" in alb("study", tmp_path / "design.toml", code=2).stderr


def test_a_large_batch_still_drops_poor_settings(tmp_path):
    trials = tune(design_for(spread_out, trials=64, batch=64), tmp_path).trials
    assert (trials["instances"] < 12).sum() > 16


def test_it_aims_at_smoothness(tmp_path):
    def cut(line, seed, parameters):
        return [line.tasks[: parameters.get("x", 1)], line.tasks[parameters.get("x", 1) :]]

    lines = [alb_ext.Line([1] * 10, cycle_time=cycle, name=f"c{cycle}") for cycle in range(9, 13)]
    tuning = {"ranges": {"x": list(range(1, 10))}, "held_out": lines[:1], "trials": 32, "criterion": "smoothness"}
    assert tune({"instances": lines[1:], "algorithms": [cut], "runs": 1, "tuning": tuning}, tmp_path).parameters == {
        "x": 5
    }


def test_it_fails_when_its_runs_crash_and_starts_afresh_with_redo(tmp_path):
    def crashing(line, seed, parameters):
        return [line.tasks[at : at + 1] for at in range(len(line) // ("x" not in parameters))]

    with pytest.raises(alb_ray.StudyError, match=r"(?s)crashed.*ZeroDivisionError.*--redo"):
        tune(design_for(crashing), tmp_path)
    with pytest.raises(alb_ext.InputError, match="--redo"):
        tune(design_for(spread_out), tmp_path)
    assert alb_ray.tune(design_for(spread_out), tmp_path, executor="threads", redo=True).parameters == {"x": 7}
    assert len(alb_ray.load(tmp_path / "training/set-aside/1").failures)


def test_proposals_are_rounded_and_a_resumed_tuning_keeps_them(tmp_path, monkeypatch):
    design = design_for(spread_out, ranges={"unused": {"low": 0.5, "high": 50.0, "log": True}}, trials=16)
    first = tune(design, tmp_path).trials
    assert all(value == float(f"{value:.3g}") for value in first["parameter_unused"][1:])
    monkeypatch.setattr("optuna.samplers.TPESampler", None)
    assert tune(design, tmp_path).trials.equals(first)


def test_a_swarms_class_is_tuned_by_a_parameter_of_its_own(tmp_path):
    class Idle(alb_ext.FishSchool):
        moves = 0

        def individual_move(self):
            if self.moves:
                self.positions = self.random.uniform(-9, 9, self.positions.shape)
            self.score()

    lines = [alb_ext.generate(40, times="middle", seed=seed) for seed in range(4)]
    tuning = {"ranges": {"moves": [0, 1]}, "held_out": lines[:1], "trials": 8, "criterion": "fitness"}
    assert tune({"instances": lines[1:], "algorithms": [Idle], "runs": 2, "tuning": tuning}, tmp_path).parameters == {
        "moves": 1
    }
