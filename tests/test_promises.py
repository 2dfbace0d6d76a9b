"""What is released stays: the public names and flags, and the stored formats. Add to these lists; never take away."""

import inspect
import json
import pickle
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import fields
from pathlib import Path

import pytest

import alb_ext
import alb_ray
from alb_app.cli import alb
from alb_ext.formats import balances
from alb_ext.formats.declarations import declared_options
from alb_ext.model.rules import RULES
from alb_ext.solvers.methods import METHODS
from alb_ray.design import Budget, Generate
from alb_ray.store import schema
from tests.stored.make_pins import digest, edge_cases, outcome, ruled_cases, ruled_digest

STORED = Path(__file__).with_name("stored")


def arguments(function):
    parameters = inspect.signature(function).parameters.values()
    return [
        f"*{each.name}" if each.kind == each.KEYWORD_ONLY else each.name for each in parameters if each.name[0] != "_"
    ]


def members(kind):
    if hasattr(kind, "model_fields"):
        return list(kind.model_fields)
    own = [name for name in {**getattr(kind, "__annotations__", {}), **vars(kind)} if name[0] != "_"]
    return sorted(
        f"{name}({', '.join(arguments(member))})" if callable(member := getattr(kind, name, None)) else name
        for name in own
    )


def surface():
    found = {}
    for package in (alb_ext, alb_ray):
        for name in package.__all__:
            value = getattr(package, name)
            found[f"{package.__name__}.{name}"] = members(value) if inspect.isclass(value) else arguments(value)
    found |= {
        f"{name}()": arguments(getattr(alb_ext, name)) for name in ("Line", "Balance", "Decoder", "Model", *RULES)
    }
    found |= {f"design {kind.__name__.lower()}": members(kind) for kind in (Budget, Generate)}
    found["read options"] = sorted(declared_options())
    found |= {
        f"method {name}": sorted(field.name for field in fields(method.parameters)) for name, method in METHODS.items()
    }
    commands = alb.commands | {"data fetch": alb.commands["data"].commands["fetch"]}
    return found | {
        f"alb {name}": [flag for each in command.params for flag in each.opts] for name, command in commands.items()
    }


def test_the_public_surface_is_the_one_on_record():
    assert surface() == json.loads((STORED / "public-surface.json").read_text())


@pytest.mark.parametrize("release", ["released-surface.json", "released-surface-2.json"])
def test_nothing_that_was_released_has_gone_or_moved(release):
    now = surface()
    for name, released in json.loads((STORED / release).read_text()).items():
        for each in released:  # a method may have gained arguments after its own
            assert any(
                own == each or own.startswith(each.replace(")", ", ", 1) if each.endswith(")") else " ")
                for own in now[name]
            ), name
        if name.endswith("()") or (name.rpartition(".")[2].islower() and "." in name):
            positional = [each for each in released if each[0] != "*" and each not in ("options", "parameters")]
            assert now[name][: len(positional)] == positional


@pytest.mark.parametrize("path", alb_ext.vector_paths())
def test_every_method_gives_what_the_released_one_gave(monkeypatch, path):
    """A metaheuristic's results may never change. Those of `auto` and `exact` may, with a new version and new pins."""
    monkeypatch.setenv("ALB_VECTOR_PATH", path)
    cases = json.loads((STORED / "seeded-methods.json").read_text())
    cases += json.loads((STORED / "seeded-later-methods.json").read_text())
    assert {case["arguments"]["method"] for case in cases} == set(METHODS)
    cases = [case for case in cases if case["arguments"]["method"] not in ("auto", "exact")]
    cases += json.loads((STORED / f"seeded-solver-v{METHODS['auto'].version}.json").read_text())
    assert [case["arguments"] for case in cases if outcome(case["line"], case["arguments"]) != case["result"]] == []


@pytest.mark.parametrize("path", alb_ext.vector_paths())
def test_every_way_through_the_searches_gives_what_the_released_one_gave(monkeypatch, path):
    monkeypatch.setenv("ALB_VECTOR_PATH", path)
    released = (STORED / "seeded-edges.txt").read_text().split()
    assert [case for case, pinned in zip(edge_cases(), released, strict=True) if digest(*case) != pinned] == []


def test_the_decoders_for_lines_with_rules_give_what_the_released_ones_gave():
    released = (STORED / "seeded-ruled.txt").read_text().split()
    assert [case for case, pinned in zip(ruled_cases(), released, strict=True) if ruled_digest(*case) != pinned] == []


def test_pickles_with_rules_load():
    line, result, clash, decoder = pickle.loads((STORED / "objects-v2.pickle").read_bytes())
    assert line == alb_ext.generate(12, rules="all", seed=1) == result.balance.line
    assert alb_ext.solve(line).operator_count == result.operator_count
    assert "must be at the same station" in str(clash)
    assert decoder.evaluate(range(12)) == alb_ext.Decoder(line).evaluate(range(12))


def test_released_pickles_load_in_a_fresh_process():
    code = "import pickle, sys; sys.stdout.buffer.write(pickle.dumps(pickle.load(sys.stdin.buffer)))"
    stored = (STORED / "objects-v1.pickle").read_bytes()
    again = subprocess.run([sys.executable, "-c", code], input=stored, capture_output=True, check=True).stdout
    line, balance, result, decoder, error = pickle.loads(again)
    assert line == alb_ext.Line({"a": 0.4, "b": 0.25, "c": 0.3}, [("a", "b")], 0.7) == balance.line
    assert (line.name, line.time_unit, line.descriptions, line.current_stations["c"]) == (
        "pins",
        "min",
        {"a": "Cut"},
        "2",
    )
    assert (sorted(balance.loads), balance.cycle_time) == ([0.4, 0.55], 0.7)
    assert [row.cycle_time for row in result.trade_off] == [0.95, 0.55]
    assert "Proven optimal" in str(result)
    assert (decoder.decode([0, 1, 2]).station_count, error.problems) == (2, ("x", "y"))


def test_the_command_still_runs_from_its_released_home():
    done = subprocess.run([sys.executable, "-m", "alb_ray", "--version"], capture_output=True, text=True, check=True)
    assert done.stdout == f"alb {alb_ext.__version__}\n"


def test_an_older_study_is_read_unchanged_and_migrated_when_it_resumes(tmp_path, monkeypatch, no_figures):
    folder = Path(shutil.copytree(STORED / "study-v1", tmp_path / "study"))
    before, later = (folder / "study.db").read_bytes(), schema.FORMAT_VERSION + 1
    monkeypatch.setitem(schema.MIGRATIONS, later - 1, ("UPDATE instances SET file = 'migrated'",))
    monkeypatch.setattr(schema, "FORMAT_VERSION", later)
    assert set(alb_ray.load(folder).instances["file"]) == {"migrated"}
    assert (folder / "study.db").read_bytes() == before
    alb_ray.run_study(folder / "design.toml", folder, executor="threads", progress=False)
    with closing(sqlite3.connect(folder / "study.db")) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (later,)


def test_an_older_balance_goes_through_each_migration(kettle, monkeypatch):
    monkeypatch.setitem(balances.MIGRATIONS, balances.FORMAT_VERSION, lambda record: record | {"cycle_time": "95"})
    monkeypatch.setattr(balances, "FORMAT_VERSION", balances.FORMAT_VERSION + 1)
    assert alb_ext.read_balance(STORED / "balance-v1.json", kettle).cycle_time == 95


@pytest.mark.parametrize("version", range(1, schema.FORMAT_VERSION + 1))
def test_a_stored_study_opens_whole_and_resumes(tmp_path, version, request):
    folder = Path(shutil.copytree(STORED / f"study-v{version}", tmp_path / "study"))
    stored = (folder / "runs.csv").read_text()
    study = alb_ray.load(folder)
    study.export()
    assert (folder / "runs.csv").read_text() == stored
    for run in study.runs.itertuples():
        assert study.balance(run.instance, run.algorithm, run.replication).smoothness == run.smoothness
    request.getfixturevalue("no_figures")
    more = alb_ray.run_study(folder / "design.toml", folder, runs=3, executor="threads", progress=False)
    assert set(stored.splitlines()) < set((folder / "runs.csv").read_text().splitlines())
    assert more.complete


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_saved_balance_with_rules_opens(kettle, suffix):
    line = kettle.with_rules([alb_ext.MaxOperators(2), alb_ext.ULine(), alb_ext.AllowedStations("F", 4)])
    balance = alb_ext.read_balance(STORED / f"balance-v2.{suffix}", line)
    assert (balance.station_labels, balance.operators, balance.return_leg) == (["1", "2", "4"], [2, 2, 2], ["K", "L"])


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_saved_balance_opens(kettle, suffix):
    balance = alb_ext.read_balance(STORED / f"balance-v1.{suffix}", kettle.with_cycle_time(None))
    assert (balance.stations, balance.cycle_time) == ([list("ABI"), list("CDE"), list("FG"), list("HJL"), ["K"]], 90)


def test_a_balance_from_a_later_release_is_refused(kettle, tmp_path):
    (tmp_path / "later.json").write_text('{"format_version": 99, "stations": [["A"]]}')
    with pytest.raises(alb_ext.InputError, match="upgrade"):
        alb_ext.read_balance(tmp_path / "later.json", kettle)


def test_a_saved_project_opens():
    path = STORED / "project-v1.alb.json"
    line = alb_ext.read(path)
    balance = alb_ext.read_balance(path, line)
    assert (len(line), line.cycle_time, balance.operator_count, balance.station_count) == (20, 0.5, 30, 15)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a fingerprint changes with Python's minor version")
def test_a_study_of_the_second_release_goes_on_with_its_solver_and_its_function(tmp_path, no_figures, monkeypatch):
    """The folder was made by commit 537eb90."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    folder = Path(shutil.copytree(STORED / "study-v2-solver", tmp_path / "study"))
    before = alb_ray.load(folder).runs
    after = alb_ray.run_study(folder / "design.toml", folder, runs=3, executor="threads", progress=False).runs
    assert (len(after), len(after.merge(before))) == (6, 4)
