"""Runs the docs' examples. Blocks marked `console` need a download, a cloud or minutes, and are not run."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(sh|python|toml|csv)\n(.*?)^```", page.read_text())


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    variables = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "MPLBACKEND": "agg",
    }
    for language, code in blocks(page):
        if language in ("toml", "csv"):
            (tmp_path / {"toml": "design.toml", "csv": "line.csv"}[language]).write_text(code)
            continue
        command = ["bash", "-e", "-c", code] if language == "sh" else [sys.executable, "-c", code]
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, f"{code}\n{done.stderr}"


def test_the_python_examples_pass_mypy(tmp_path):
    """With a mistake beside them, which shows that mypy sees alb's types."""
    for page in PAGES:
        for number, (language, code) in enumerate(blocks(page)):
            if language == "python":
                (tmp_path / f"{page.stem}_{number}.py").write_text(code)
    (tmp_path / "mistake.py").write_text("import alb_ray\nalb_ray.Design(instances=[], algorithms=[], runs='many')")
    options = ["--follow-imports=silent", "--ignore-missing-imports", "--no-error-summary", "--check-untyped-defs"]
    command = [sys.executable, "-m", "mypy", *options, "."]
    found = subprocess.run(command, cwd=tmp_path, env=os.environ | {"MYPYPATH": str(ROOT)}, stdout=subprocess.PIPE)
    assert [line.split(b":")[0] for line in found.stdout.splitlines()] == [b"mistake.py"], found.stdout.decode()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
