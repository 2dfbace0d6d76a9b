"""What differs between operating systems and processors. `make windows` runs these under Wine too."""

import json
import os
import platform
import subprocess
import sys
import tomllib
import types
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from packaging.requirements import Requirement

import alb_ext
from alb_ext.formats import workbook
from alb_ext.formats.advice import as_flags
from alb_ext.model.staffed_families import FAMILIES
from alb_ext.swarms import kernels as swarm
from alb_ray.report.names import file_stems
from alb_ray.store.folder import Folder
from alb_ray.store.reader import is_locked
from tests.commands import ALB, alb
from tests.editors import editor

PINS = Path(__file__).with_name("stored") / "seeded-staffed.json"
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="it is about Windows")


def staffed_outcomes():
    limits = {"auto": {"work_limit": 3}} | {
        method: {"evaluations": 900} for method in ("fss-sar", "fss-guided", "ga", "aco")
    }
    found = {}
    for family in FAMILIES:
        for method, limit in limits.items():
            result = alb_ext.solve(alb_ext.generate(30, 0.5, rules=family), method, seed=1, **limit)
            found[f"{family} {method}"] = (
                result.status if result.status == "unknown" else " ".join(result.balance.sequence)
            )
    for family in ("tools", "crews-tools"):  # long enough to reach the annealer and the prices
        result = alb_ext.solve(alb_ext.generate(90, 0.3, "uniform", rules=family), seed=1, work_limit=40)
        found[f"{family} auto, at length"] = f"{result.lower_bound}: {' '.join(result.balance.sequence)}"
    return found


def test_people_and_schedules_give_their_pinned_results():
    assert staffed_outcomes() == json.loads(PINS.read_text())


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="it is about x86")
def test_avx2_is_found_where_numpy_finds_it():
    from numpy._core._multiarray_umath import __cpu_features__ as features

    assert ("avx2" in alb_ext.vector_paths()) == features["AVX2"]


@pytest.mark.skipif(len(alb_ext.vector_paths()) < 2, reason="there is only the baseline")
def test_a_vector_path_that_goes_wrong_gives_way(monkeypatch):
    fastest, slower = alb_ext.vector_paths()[:2]
    right = swarm.kernels(fastest)
    assert right.__name__.endswith(fastest)
    wrong = types.SimpleNamespace(**vars(right))
    wrong.ParticleSwarm = lambda objective, parameters, seed: right.ParticleSwarm(objective, parameters, seed + 1)
    monkeypatch.setitem(sys.modules, right.__name__, wrong)
    swarm._checked.cache_clear()
    try:
        with pytest.warns(UserWarning, match=f"so alb uses {slower}"):
            assert swarm.kernels().__name__.endswith(slower)
    finally:
        swarm._checked.cache_clear()


def test_every_format_is_written_under_a_name_in_any_script(tmp_path):
    paths = [tmp_path / f"línea 라인.{suffix}" for suffix in ("html", "xlsx", "csv", "json", "svg", "png", "pdf")]
    alb("solve", "example-team", *(word for path in paths for word in ("--out", path)), errors="replace")
    assert all(path.stat().st_size for path in paths)
    assert "keeps every rule" in alb("check", paths[1], paths[3], errors="replace").stdout


def test_a_console_that_lacks_a_letter_still_gets_the_answer(tmp_path):
    (path := tmp_path / "tasks.csv").write_text("Task,Time,Predecessors\n조립,3,\n검사,4,조립\n", encoding="utf-8")
    done = alb("solve", path, "--cycle-time", 7, env=os.environ | {"PYTHONIOENCODING": "cp437"}, encoding="cp437")
    assert "Proven optimal" in done.stdout


def test_a_generated_table_can_be_redirected(tmp_path):
    assert b"\r\r" not in subprocess.run([*ALB, "generate", "--rules", "sides"], capture_output=True, check=True).stdout


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS has no such limit")
@pytest.mark.skipif("WINEPREFIX" in os.environ, reason="Wine takes a job's limits, and does not enforce them")
def test_the_workbook_reader_has_a_cap_on_memory():
    code = "import runpy, sys; runpy.run_path(sys.argv[1])['cap_memory'](); bytearray(10**9)"
    script = Path(workbook.__file__).with_name("_workbook_process.py")
    assert b"MemoryError" in subprocess.run([sys.executable, "-c", code, script], capture_output=True).stderr


@on_windows
def test_a_file_that_another_program_has_open_is_left_whole(tmp_path):
    alb_ext.solve(alb_ext.example(), "rpw").save(path := tmp_path / "line.csv")
    before = path.read_bytes()
    with path.open(), pytest.raises(alb_ext.InputError, match="open in another program"):
        alb_ext.solve(alb_ext.example()).save(path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


@pytest.mark.parametrize(
    ("name", "plain"), [("a:b?", "a-b-"), ("CON", "CON-"), ("aux.1", "aux-.1"), ("conveyor", "conveyor")]
)
def test_a_report_names_its_files_as_windows_allows(name, plain):
    assert file_stems([name]) == {name: plain}


def test_a_running_study_is_seen_by_its_lock(tmp_path):
    with Folder(tmp_path).held():
        assert is_locked(tmp_path)
    assert not is_locked(tmp_path)


def test_a_study_runs_on_threads(tmp_path):
    alb("study", "demo", "--runs", 2, "--executor", "threads", "--out", tmp_path, errors="replace")
    assert "finished" in alb("status", tmp_path).stdout


@on_windows
def test_a_study_runs_on_ray_or_names_the_option_that_works(tmp_path):
    done = subprocess.run([*ALB, "study", "demo", "--runs", "2", "--out", tmp_path], capture_output=True, timeout=280)
    if done.returncode == 0:
        assert (tmp_path / "report.html").exists()
    else:
        assert "--executor threads" in done.stderr.decode(errors="replace")


def test_the_editor_solves_and_keeps_its_work(tmp_path):
    def ask(route, **body):
        opener = build_opener(ProxyHandler({}))
        request = Request(address + route, json.dumps(body).encode(), {"Content-Type": "application/json"})
        return json.loads(opener.open(request, timeout=60).read().splitlines()[-1])

    with editor(tmp_path, "example-two-sided") as (address, _):
        script = build_opener(ProxyHandler({})).open(address + "main.js", timeout=60)
        assert "javascript" in script.headers["Content-Type"]
        project = ask("start")["reading"]["project"]
        assert len(ask("solve", scenario=project["scenarios"][0], solve="a")["stations"]) == 4
        ask("keep", id="0" * 16, project=project)
        assert ask("load", id="0" * 16)["project"] == project


def test_the_template_is_written_and_solved(tmp_path):
    alb("template", path := tmp_path / "line.xlsx")
    assert "Proven optimal" in alb("solve", path, "--cycle-time", 70, errors="replace").stdout


@pytest.mark.parametrize(
    ("system", "machine", "python", "has_ray", "has_typst"),
    [
        ("linux", "x86_64", "3.11", True, True),
        ("linux", "aarch64", "3.14", True, True),
        ("darwin", "arm64", "3.13", True, True),
        ("win32", "AMD64", "3.12", True, True),
        ("linux", "x86_64", "3.15", False, True),
        ("linux", "ppc64le", "3.12", False, True),
        ("darwin", "x86_64", "3.12", False, True),
        ("win32", "ARM64", "3.12", False, False),
    ],
)
def test_a_package_is_required_only_where_it_has_a_wheel(system, machine, python, has_ray, has_typst):
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    there = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    needs = map(Requirement, project["dependencies"] + project["optional-dependencies"]["test"])
    names = {each.name for each in needs if each.marker is None or each.marker.evaluate(there)}
    assert ("ray" in names, "typst" in names) == (has_ray, has_typst)


def without(package, *arguments):
    code = f"import sys; sys.modules[{package!r}] = None; from alb_app.__main__ import main; main()"
    return subprocess.run([sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True)


def test_without_ray_a_study_names_the_option_that_works(tmp_path):
    refused = without("ray", "study", "demo", "--runs", 2, "--out", tmp_path / "out")
    assert (refused.returncode, "--executor threads" in refused.stderr) == (2, True), refused.stderr
    assert not (tmp_path / "out").exists()


def test_a_study_on_threads_needs_neither_ray_nor_a_window_toolkit(tmp_path):
    code = (
        "import sys; sys.modules['ray'] = None; import alb_ray;"
        "alb_ray.run_study('demo', sys.argv[1], runs=2, executor='threads', progress=False);"
        "print(sorted({'matplotlib.pyplot', 'tkinter'} & set(sys.modules)))"
    )
    variables = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path], env=variables, text=True).strip() == "[]"
    assert (tmp_path / "report.html").stat().st_size


def test_without_typst_a_pdf_names_the_page(tmp_path):
    refused = without("typst", "solve", "example-team", "--out", tmp_path / "line.pdf")
    assert (refused.returncode, ".html" in refused.stderr) == (2, True), refused.stderr


@pytest.mark.parametrize(("text", "word"), [("B", "B"), ("Time A=5", '"Time A=5"'), ("$(cost)", "'$(cost)'")])
def test_advice_is_quoted_so_that_cmd_takes_it_and_no_shell_runs_it(text, word):
    assert as_flags({"model": text}) == f"--model {word}"
