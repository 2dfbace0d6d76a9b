"""What is saved is what was found, and tomorrow can start from today's file."""

import json
from random import Random
from threading import Event

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from alb_app.editor import edits
from alb_app.editor.questions import Answers, Question
from alb_app.editor.sheets import Upload, read_upload
from alb_app.scenarios.posing import pose
from alb_app.scenarios.stations import as_balance
from alb_ext import read, read_balance, solve
from alb_ext.formats import EXAMPLES
from alb_ext.model.balance import from_plan, plan_in
from alb_ext.model.line import view
from alb_ext.model.plan import without_starts
from alb_ext.model.settling import settled_today
from tests.audit.combined import drawn, drawn_cycle, line_of
from tests.commands import alb
from tests.tables import write_csv


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
@settings(max_examples=40)
@given(seed=st.integers(0, 10**9))
def test_every_balance_opens_as_the_same_plan(tmp_path_factory, suffix, seed):
    random = Random(seed)
    floor = drawn(random)
    line = line_of(floor, drawn_cycle(random, floor))
    result = solve(line, operators=random.choice([None, 3]), smooth=0)
    if result.status != "optimal":
        return
    result.save(path := tmp_path_factory.mktemp("saved") / f"plan.{suffix}")
    plan = plan_in(result.balance)
    assert plan_in(read_balance(path, line)) == plan
    if suffix == "json":
        return
    tomorrow = read(path)
    assert plan_in(from_plan(tomorrow, settled_today(view(tomorrow)))) == plan
    scenario = read_upload(Upload.at(path))["project"].scenarios[0]
    shown = Answers().assess(Question(scenario=scenario))
    assert (shown["breaches"], shown["moves"] or []) == ([], [])
    on_screen = as_balance(pose(scenario).line, shown["stations"])
    assert work_in(plan_in(on_screen)) == work_in(plan)


def work_in(plan):
    """The editor has each task start as early as it can."""
    return [(station.label, set(station.work), station.operators) for station in without_starts(plan)]


def test_an_absence_is_rebalanced_from_yesterdays_file(tmp_path):
    first = solve(read(EXAMPLES["example-team"], absent="P05"))
    first.save(path := tmp_path / "monday.csv")
    tuesday = read(path, absent="P03", rebalance=True)
    assert tuesday.cycle_time is None
    assert [person.name for person in tuesday.people if not person.present] == ["P03"]
    assert solve(tuesday).cycle_time == solve(read(EXAMPLES["example-team"], absent="P03")).cycle_time


SKILLED = "Task,Time (s),Predecessors,Machine,Zone\na,30,,press,north\nb,40,a,lathe,south\n"


def test_a_saved_table_keeps_the_skills_and_the_other_columns(tmp_path):
    (team := tmp_path / "team.csv").write_text("Name,press,lathe\nP1,85%,\nP2,70%,110%\n")
    line = read(write_csv(tmp_path, SKILLED), staff=team, skill_column="Machine")
    solve(line).save(path := tmp_path / "plan.csv")
    assert {"Machine", "Zone"} <= set(path.read_text("utf-8-sig").splitlines()[0].split(","))
    assert [person.efficiencies for person in read(path).people] == [person.efficiencies for person in line.people]


def test_a_rebalanced_table_starts_from_its_own_stations(tmp_path):
    text = "Task,P1,P2,P3,Predecessors,Current station,Current operator\n"
    text += "hem,30,30,30,,1,P1\njoin,30,30,30,hem,2,P2\npress,20,20,20,join,3,P3\n"
    result = solve(read(write_csv(tmp_path, text), staff_times="P1..P3", absent="P3", rebalance=True))
    result.save(path := tmp_path / "plan.csv")
    assert (result.moves, solve(read(path, absent="P3")).moves) == (1, 0)
    assert "Feasible" in alb("check", path).stdout


@pytest.mark.parametrize("again", [[], ["--efficiency", "80%"]])
@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_an_efficiency_is_saved_and_counts_once(tmp_path, suffix, again):
    line = write_csv(tmp_path, "Task,Time (s),Predecessors,Tool\na,30,,x\nb,30,a,y\n")
    alb(
        "solve",
        line,
        "--cycle-time",
        85,
        "--setup",
        "Tool=4s",
        "--efficiency",
        "80%",
        "--out",
        tmp_path / f"p.{suffix}",
    )
    shown = alb("check", line, tmp_path / f"p.{suffix}", *again).stdout
    assert "Bottleneck (station 1, with waiting and set-ups): 85 s" in shown


@pytest.mark.parametrize("option", [["--efficiency", "60%"], ["--allowance", "60%"]])
def test_a_task_that_is_moved_by_hand_is_checked_at_the_times_that_were_solved(tmp_path, option):
    line = write_csv(tmp_path, "Task,Time (s),Predecessors\na,25,\nb,25,a\n")
    alb("solve", line, "--cycle-time", 60, *option, "--out", plan := tmp_path / "p.csv")
    (moved := tmp_path / "moved.csv").write_text(plan.read_text().replace("\n2,b", "\n1,b"))
    for files in ([line, moved], [moved]):
        assert "over the cycle time of 60" in alb("check", *files, code=1).stdout


def test_the_efficiency_of_an_older_table_is_found_from_its_times(tmp_path):
    line = write_csv(tmp_path, "Task,Time (s),Predecessors\na,25,\nb,25,a\n")
    rows = (
        "station,task,time (s),cycle time (s),format "
        "version\n1,a,41.666666666666664,60,1\n1,b,41.666666666666664,60,1\n"
    )
    (old := tmp_path / "old.csv").write_text(rows)
    assert "a load of 83.3" in alb("check", line, old, code=1).stdout


def test_the_lines_own_pace_holds_once_it_has_changed(tmp_path):
    table = "Takt time,{} s\nTask,Time (s),Predecessors\na,25,\nb,25,a\n"
    line, plan = write_csv(tmp_path, table.format(45)), tmp_path / "p.json"
    alb("solve", line, "--cycle-time", 60, "--out", plan)
    assert "as saved with the balance" in alb("check", line, plan).stdout
    line.write_text(table.format(40))
    assert "over the cycle time of 40" in alb("check", line, plan, code=1).stdout


def test_a_repair_tells_its_moves_and_its_proof(tmp_path):
    line = write_csv(tmp_path, "Task,Time (s),Predecessors,Side,Current station\na,6,,L,1L\nb,6,a,R,1R\nc,2,b,E,2L\n")
    found = json.loads(alb("solve", line, "--cycle-time", 10, "--repair", "--json").stdout)
    assert (found["moves"], found["moves_optimal"], len(found["move_list"])) == (1, True, 1)


def test_a_line_with_shares_that_is_made_todays_has_no_move(tmp_path):
    path = write_csv(tmp_path, "Task,Time (s),Predecessors\na,10,\nb,10,a\nc,10,b\n")
    scenario = read_upload(Upload.at(path).model_copy(update={"cycle_time": "15", "options": {"share": 10}}))[
        "project"
    ].scenarios[0]
    scenario.stations = Answers().solve(Question(scenario=scenario), Event(), lambda _: None)["stations"]
    edits.make_today(scenario)
    assert [station.shares for station in scenario.stations] == [{"b": 5}, {"b": 5}]
    assert Answers().assess(Question(scenario=scenario))["moves"] == []
