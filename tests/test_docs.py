"""Runs the docs' examples. Blocks marked `console` need a download, a cloud or minutes, and are not run."""

import inspect
import os
import re
import runpy
import subprocess
import sys
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path

import pytest

import alb_ext
import alb_ray

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


FILE_NAMES = {"toml": "design.toml", "csv": "line.csv"}


def blocks(page):
    """(language, title, code). A block with a file's name for its title is that file."""
    found = re.findall(r'(?ms)^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', page.read_text(encoding="utf-8"))
    return [block for block in found if block[0] in ("sh", "python", *FILE_NAMES) or block[1] == "Output"]


def follow(page, folder):
    """Does what the page says. Yields each output that it shows, with what was really printed."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    variables, printed = os.environ | {"PATH": path, "MPLBACKEND": "agg", "COLUMNS": "100"}, ""
    for language, title, code in blocks(page):
        if title == "Output":
            yield code, printed
        elif title or language in FILE_NAMES:
            (folder / (title or FILE_NAMES[language])).write_text(code, encoding="utf-8")
        else:
            command = ["bash", "-e", "-c", code] if language == "sh" else [sys.executable, "-c", code]
            done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, encoding="utf-8")
            assert done.returncode == 0, f"{code}\n{done.stderr}"
            printed = done.stdout


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path):
    if page.name in ("README.md", "studies.md") and find_spec("ray") is None:
        pytest.skip("its examples run on Ray, which is not installed")
    for shown, printed in follow(page, tmp_path):
        assert set(shown.splitlines()) <= {"", *map(str.rstrip, printed.splitlines())}, printed


@pytest.mark.parametrize("script", ["make_reference.py", "make_combinations.py"])
def test_a_generated_page_is_current(script):
    generator = runpy.run_path(str(ROOT / "docs" / script))
    assert generator["PAGE"].read_text(encoding="utf-8") == generator["text"](), "run make docs"


def test_every_public_name_and_member_has_a_docstring():
    lacking = []
    for value in (getattr(package, name) for package in (alb_ext, alb_ray) for name in package.__all__):
        members = [each for name, each in vars(value).items() if name[0] != "_"] if inspect.isclass(value) else []
        members = [each for each in members if inspect.isfunction(each) or isinstance(each, property | cached_property)]
        lacking += [each for each in (value, *members) if not each.__doc__]
    assert lacking == []


def test_the_python_examples_pass_mypy(tmp_path):
    """With a mistake beside them, which shows that mypy sees alb's types."""
    for page in PAGES:
        for number, (language, _, code) in enumerate(blocks(page)):
            if language == "python":
                (tmp_path / f"{page.stem.replace('-', '_')}_{number}.py").write_text(code)
    (tmp_path / "mistake.py").write_text("import alb_ray\nalb_ray.Design(instances=[], algorithms=[], runs='many')")
    options = ["--follow-imports=silent", "--ignore-missing-imports", "--no-error-summary", "--check-untyped-defs"]
    command = [sys.executable, "-m", "mypy", *options, "."]
    found = subprocess.run(command, cwd=tmp_path, env=os.environ | {"MYPYPATH": str(ROOT)}, stdout=subprocess.PIPE)
    assert [line.split(b":")[0] for line in found.stdout.splitlines()] == [b"mistake.py"], found.stdout.decode()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
