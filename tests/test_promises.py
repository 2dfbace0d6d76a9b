"""What is released stays: the public names and flags, and the stored formats. Add to these lists; never take away."""

import inspect
import json
import re
import shutil
from dataclasses import fields
from pathlib import Path

import pytest

import alb_ext
import alb_ray
from alb_ext.formats.options import ReadOptions
from alb_ext.output import records
from alb_ext.solve import METHODS
from alb_ray.cli import alb
from alb_ray.design import Budget, Generate
from alb_ray.store import schema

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
    found |= {f"{name}()": arguments(getattr(alb_ext, name)) for name in ("Line", "Balance", "Decoder")}
    found |= {f"design {kind.__name__.lower()}": members(kind) for kind in (Budget, Generate)}
    found["read options"] = [field.name for field in fields(ReadOptions)]
    found |= {
        f"method {name}": sorted(field.name for field in fields(method.parameters)) for name, method in METHODS.items()
    }
    commands = alb.commands | {"data fetch": alb.commands["data"].commands["fetch"]}
    return found | {
        f"alb {name}": [flag for each in command.params for flag in each.opts] for name, command in commands.items()
    }


def test_the_public_surface_is_the_one_on_record():
    assert surface() == json.loads((STORED / "public-surface.json").read_text())


def test_imports_run_one_way():
    sources = Path(alb_ext.__file__).parent.rglob("*.p[yx]*")
    assert not [path for path in sources if path.suffix != ".pyc" and re.search(r"\balb_ray\b", path.read_text())]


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
@pytest.mark.parametrize("version", range(1, records.FORMAT_VERSION + 1))
def test_a_saved_balance_opens(kettle, version, suffix):
    balance = alb_ext.read_balance(STORED / f"balance-v{version}.{suffix}", kettle.with_cycle_time(None))
    assert (balance.stations, balance.cycle_time) == ([list("ABI"), list("CDE"), list("FG"), list("HJL"), ["K"]], 90)


def test_a_balance_from_a_later_release_is_refused(kettle, tmp_path):
    (tmp_path / "later.json").write_text('{"format_version": 99, "stations": [["A"]]}')
    with pytest.raises(alb_ext.InputError, match="upgrade"):
        alb_ext.read_balance(tmp_path / "later.json", kettle)
