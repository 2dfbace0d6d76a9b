"""What the manual shows keeps working, a seed gives what it gave, and stored data keeps opening."""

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
from alb_ray.store import migrations, schema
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


@pytest.mark.parametrize("rules", [None, "all", "sides", "team"])
def test_objects_pickle_through_another_process(rules):
    line = alb_ext.generate(12, rules=rules, seed=1)
    result, decoder = alb_ext.solve(line, work_limit=1), alb_ext.Decoder(line)
    sent = pickle.dumps((line, result, str(result), decoder, alb_ext.InputError(["x", "y"])))
    code = "import pickle, sys; sys.stdout.buffer.write(pickle.dumps(pickle.load(sys.stdin.buffer)))"
    again = pickle.loads(subprocess.run([sys.executable, "-c", code], input=sent, capture_output=True).stdout)
    assert (again[0], again[1].balance, str(again[1]), again[4].problems) == (
        line,
        result.balance,
        again[2],
        ("x", "y"),
    )
    assert again[3].evaluate(range(decoder.key_count)) == decoder.evaluate(range(decoder.key_count))


def test_an_older_study_is_read_unchanged_and_migrated_when_it_resumes(tmp_path, monkeypatch, no_figures):
    folder = Path(shutil.copytree(STORED / "study-v1", tmp_path / "study"))
    before, later = (folder / "study.db").read_bytes(), schema.FORMAT_VERSION + 1
    monkeypatch.setitem(migrations.STEPS, later - 1, lambda db: db.execute("UPDATE instances SET file = 'migrated'"))
    monkeypatch.setattr(schema, "FORMAT_VERSION", later)
    assert set(alb_ray.load(folder).instances["file"]) == {"migrated"}
    assert (folder / "study.db").read_bytes() == before
    alb_ray.run_study(folder / "design.toml", folder, executor="threads", progress=False)
    with closing(sqlite3.connect(folder / "study.db")) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (later,)


def test_an_older_balance_goes_through_each_migration(kettle, monkeypatch):
    monkeypatch.setitem(
        balances.MIGRATIONS, balances.FORMAT_VERSION, lambda record: record | {"given_cycle_time": "95"}
    )
    monkeypatch.setattr(balances, "FORMAT_VERSION", balances.FORMAT_VERSION + 1)
    assert alb_ext.read_balance(STORED / "balance-v1.json", kettle).cycle_time == 95


@pytest.mark.parametrize("version", [1, 2, 3, 4])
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


def test_a_study_of_the_second_release_goes_on_with_its_solver_and_its_function(tmp_path, no_figures, monkeypatch):
    """The folder was made by commit 537eb90."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    folder = Path(shutil.copytree(STORED / "study-v2-solver", tmp_path / "study"))
    before = alb_ray.load(folder).runs
    options = {"runs": 3, "executor": "threads", "progress": False}
    with pytest.raises(alb_ext.InputError, match="'auto': version was 4"):
        alb_ray.run_study(folder / "design.toml", folder, **options)
    assert len(alb_ray.run_study(folder / "design.toml", folder, redo=["auto"], **options).runs) == 6
    assert alb_ray.load(folder / "set-aside/1").runs.equals(before)


@pytest.mark.parametrize("commit", ["4d377ce", "537eb90", "e905a23"])
def test_a_released_report_is_replaced_and_a_file_beside_it_is_not(tmp_path, commit, no_figures):
    """Each archive is the whole folder that this commit's `alb study` wrote."""
    shutil.unpack_archive(STORED / f"folder-{commit}.zip", tmp_path)
    (tmp_path / "notes.csv").write_text("mine")
    before = alb_ray.load(tmp_path).runs
    after = alb_ray.run_study(tmp_path / "design.toml", tmp_path, runs=3, executor="threads", progress=False).runs
    assert (len(after), len(after.merge(before)), (tmp_path / "notes.csv").read_text()) == (6, 4, "mine")
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 7
