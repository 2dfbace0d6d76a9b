"""A rule that is defined in one place is read, solved, checked, stored, and offered by the command and the editor."""

import subprocess
import sys
from dataclasses import dataclass

import pytest

import alb_ext

DEFINITION = """
from dataclasses import dataclass
from alb_ext.base.options import Option, Takes
from alb_ext.model.constraints import SumLimit
from alb_ext.model.rules.base import Rule, registered

@registered
@dataclass(frozen=True)
class TaskLimit(Rule):
    limit: int
    _options = (Option("task_limit", Takes.WHOLE_NUMBER, label="Tasks per station", help="At most.", is_saved=True),)

    def __str__(self):
        return f"a station has at most {self.limit} tasks"

    def _constraints(self, line):
        return [SumLimit("tasks", line.in_ticks(dict.fromkeys(line.tasks, 1)), self.limit)]
"""
COMMAND = "from alb_app.__main__ import main\nmain()"


def run(folder, code, *arguments):
    """In a process of its own, so that the rule is not registered in this one."""
    (folder / "line.csv").write_text("Task,Time,After,Station\na,1,,1\nb,1,a,1\nc,1,b,1\n")
    words = [sys.executable, "-c", DEFINITION + code, *arguments]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=120)
    assert "Traceback" not in done.stderr, done.stderr
    return done.stdout


def test_the_command_solves_with_it_and_saves_it(tmp_path):
    solved = run(tmp_path, COMMAND, "solve", "line.csv", "--cycle-time", "9", "--task-limit", "2", "--out", "a.json")
    assert "fewer than 2 stations" in solved
    assert "at most 2 tasks" in run(tmp_path, COMMAND, "check", "line.csv", "a.json")


def test_the_command_checks_it(tmp_path):
    assert "Infeasible" in run(tmp_path, COMMAND, "check", "line.csv", "--cycle-time", "9", "--task-limit", "2")


def test_a_study_takes_it_and_stores_it(tmp_path):
    code = """
import alb_ray
design = {"instances": [{"path": "line.csv", "cycle_time": 9, "task_limit": 1}], "algorithms": ["ga"], "runs": 1}
study = alb_ray.run_study(design, "out", executor="threads")
print(study.runs["stations"][0], *study.line("line").rules)
"""
    assert run(tmp_path, code) == "3 a station has at most 1 tasks\n"


def test_the_editor_offers_it_and_reads_it(tmp_path):
    code = """
from pathlib import Path
from alb_app.editor.routes import form
from alb_app.editor.sheets import Upload, read_upload
from alb_app.scenarios.posing import pose
scenario = read_upload(Upload.at(Path("line.csv")))["project"].scenarios[0]
scenario.options["task_limit"] = "2"
print([each["label"] for each in form() if each["group"] == "rules"][-1], *pose(scenario).line.rules, sep=": ")
"""
    assert run(tmp_path, code) == "Tasks per station: a station has at most 2 tasks\n"


@pytest.mark.parametrize("method", ["auto", "ga", "rpw"])
def test_a_rule_that_compiles_to_no_constraint_is_refused_by_name(method):
    @dataclass(frozen=True)
    class NoNightWork(alb_ext.Rule):
        pass

    with pytest.raises(alb_ext.InputError, match="NoNightWork"):
        alb_ext.solve(alb_ext.example().with_rules([NoNightWork()]), method)


def test_a_station_listed_backwards_is_kept_in_working_order():
    line = alb_ext.Line({"a": 1, "b": 1, "c": 1}, [("a", "b")], 9)
    order = alb_ext.Balance(line, [["c", "b", "a"]]).stations[0]
    assert order == ["c", "a", "b"]
