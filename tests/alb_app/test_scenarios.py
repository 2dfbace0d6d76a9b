"""The editor's answers against the model and the command, without a browser."""

import base64
import itertools
import json
import random
import shutil
from pathlib import Path
from threading import Event

import openpyxl
import pytest
from pypdf import PdfReader

import alb_ext
from alb_app.editor import edits
from alb_app.editor.questions import Answers, Question
from alb_app.editor.sheets import Upload, read_upload
from alb_app.editor.work import Work, new_id
from alb_app.scenarios.posing import pose
from alb_app.scenarios.stations import keeps_every_rule, station_of_each
from alb_ext.scenario_toolkit import Project, ScreenStation, SwitchedOff
from alb_ext.toolkit import to_csv, view
from tests.commands import alb
from tests.ruled import spec

STORED = Path(__file__).parents[1] / "stored"


def scenario_from(text, cycle_time="", **options):
    upload = Upload(name="line.csv", data=base64.b64encode(text.encode()), cycle_time=cycle_time, options=options)
    return read_upload(upload)["project"].scenarios[0]


def solved(answers, scenario, repair=False):
    answer = answers.solve(Question(scenario=scenario, repair=repair), Event(), lambda _: None)
    scenario.stations = answer.get("stations", scenario.stations)
    return answer


def written(scenario, folder):
    (path := folder / "line.alb.json").write_text(Project(scenarios=[scenario]).model_dump_json())
    return path


@pytest.mark.parametrize("seed", range(40))
def test_a_scenario_is_the_line_that_the_command_reads(seed, tmp_path):
    line = spec(seed).line()
    (path := tmp_path / "line.csv").write_text(to_csv(line))
    posed = pose(read_upload(Upload.at(path))["project"].scenarios[0])
    assert view(posed.line).problem_posed() == view(alb_ext.read(path)).problem_posed()


@pytest.mark.parametrize(
    ("change", "words"), [({"format_version": 99}, "upgrade alb"), ({"active": 3}, "active"), ({}, "row 2")]
)
def test_a_bad_project_is_named(tmp_path, change, words):
    project = {"format": "alb project", "scenarios": [{"tasks": [{"id": "a", "time": "x"}]}]} | change
    (path := tmp_path / "line.json").write_text(json.dumps(project))
    with pytest.raises(alb_ext.InputError, match=f"line.json.*{words}"):
        alb_ext.read(path)


@pytest.mark.parametrize("name", ["project-v1.json", "project-v2.json"])
def test_a_stored_project_opens_whole(name):
    line = alb_ext.read(STORED / name)
    original = alb_ext.read(alb_ext.toolkit.EXAMPLES["example-sewing"], 0.5, max_operators=3, max_kinds={"Machine": 1})
    assert (line, line.descriptions) == (original, original.descriptions)
    assert "With 1 pinned task. Feasible" in alb("check", STORED / name).stdout


def test_work_that_the_last_release_kept_is_listed_and_stays_whole(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    (tmp_path / "alb").mkdir()
    old = Path(shutil.copy(STORED / "project-v1.json", tmp_path / "alb/e3b0c44298fc1c14.json"))
    (entry,) = Work().recent()
    kept = Work().load(entry["id"])
    Work().keep(entry["id"], kept["revision"], kept["project"].model_copy(update={"name": "later"}))
    assert [state["name"] for state in Work().history(entry["id"])] == ["later", "shirt"]
    assert (old.parent / "projects" / old.stem / "0.json").read_bytes() == (STORED / "project-v1.json").read_bytes()


RUNNING = "Task,Time,After,Station\na,30,,1\nb,40,a,1\nc,20,b,2\nd,25,c,3\ne,10,,3\n"


def test_the_command_repairs_todays_line(tmp_path):
    (path := tmp_path / "line.csv").write_text(RUNNING)
    text = alb("solve", path, "--cycle-time", "60", "--repair").stdout
    assert "Move task b from station 1 to station 2.\nRepaired with 1 move.\n" in text


def test_the_command_holds_a_project_to_its_head_count(tmp_path):
    scenario = scenario_from(RUNNING).model_copy(update={"pace": "count", "count": "2"})
    assert "the head count is 2" in alb("check", written(scenario, tmp_path), code=1).stdout


def test_the_command_keeps_a_projects_pins(tmp_path):
    scenario = scenario_from(RUNNING, "200").model_copy(update={"pins": ["a", "e"]})
    answer = json.loads(alb("solve", written(scenario, tmp_path), "--json").stdout)
    assert (answer["station_labels"], answer["cautions"][0][:7]) == (["1", "3"], "Pinned:")


@pytest.mark.parametrize("suffix", ["html", "xlsx", "csv", "json", "svg", "pdf"])
def test_every_export_tells_what_is_switched_off_or_pinned(suffix, tmp_path):
    scenario, answers = scenario_from(RUNNING, "70"), Answers()
    scenario.name, scenario.pins, scenario.off = "Trial", ["e"], [SwitchedOff(rule="arc", names=["a", "b"])]
    solved(answers, scenario)
    (path := tmp_path / f"a.{suffix}").write_bytes(answers.export(Question(scenario=scenario, suffix=suffix)))
    if suffix == "pdf":
        text = PdfReader(path).pages[0].extract_text()
    elif suffix == "xlsx":
        text = str(list(openpyxl.load_workbook(path)["Summary"].values))
    else:
        text = path.read_text()
    assert [words for words in ("Switched off: task", "Pinned: task", "Trial, 20") if words not in text] == []


@pytest.mark.parametrize(("column", "text", "is_kept"), [(1, "Other words", True), (2, "11", False), (4, "x", False)])
def test_a_proof_lasts_only_while_the_problem_is_the_same(column, text, is_kept):
    sheet = "Task,Description,Time,After,Rig\na,Cut,10,,x\nb,Weld,10,a,y\n"
    scenario, answers = scenario_from(sheet, "60", max_kinds={"Rig": 1}), Answers()
    solved(answers, scenario)
    scenario.rows[1][column] = text
    assert bool(answers.assess(Question(scenario=scenario))["verdict"]) == is_kept


def test_kinds_that_differ_in_spelling_are_one_as_in_a_file():
    scenario = scenario_from("Task,Time,After,Rig\na,10,,Press\nb,10,a,Press\n", "60", max_kinds={"Rig": 1})
    scenario.rows[1][3] = "press."
    assert len(solved(Answers(), scenario)["stations"]) == 1


def test_a_name_that_a_table_would_put_elsewhere_in_the_line_is_refused():
    with pytest.raises(alb_ext.InputError, match="order of the line"):
        edits.rename_station(scenario_from(RUNNING), 0, "7")


def long_line():
    line = alb_ext.generate(300, 0.6, "middle", seed=1)
    scenario = scenario_from(to_csv(line), "1000")
    balance = alb_ext.solve(line, work_limit=20).balance
    scenario.stations = [ScreenStation(label=str(at), tasks=tasks) for at, tasks in enumerate(balance.stations, 1)]
    return scenario


def test_one_drag_on_a_long_line_is_repaired_with_one_move():
    scenario = long_line()
    scenario = moved(scenario, scenario.stations[3].tasks[0], 90)
    assert solved(Answers(), scenario, repair=True)["message"] == "Repaired with 1 move."


def test_a_solve_that_is_stopped_at_once_is_no_worse():
    scenario, stop = long_line(), Event()
    stop.set()
    assert len(Answers().solve(Question(scenario=scenario), stop, lambda _: None)["stations"]) <= used(scenario)


def what_is_read(reader, path):
    try:
        line = reader(path)
    except alb_ext.InputError:
        return None
    return line, dict(line.descriptions), dict(line.current_stations), line.time_unit, len(view(line).origin.cautions)


def read_in_the_editor(path):
    if (project := read_upload(Upload.at(path)).get("project")) is None:
        raise alb_ext.InputError("it is refused")
    return pose(project.scenarios[project.active]).line


def test_the_editor_reads_every_sample_as_the_command_does(shared):
    suffixes = (".csv", ".xlsx", ".xls", ".ods", ".txt", ".json", ".tsv")
    paths = [path for name in ("inputs", "sheets", "faults") for path in (shared / name).rglob("*")]
    samples = [path for path in paths if path.suffix in suffixes and path.stat().st_size < 150_000]
    assert samples
    for path in samples:
        assert what_is_read(read_in_the_editor, path) == what_is_read(alb_ext.read, path), path


def test_the_workbooks_measures_are_numbers(tmp_path):
    alb_ext.solve(alb_ext.example()).save(tmp_path / "a.xlsx")
    facts = dict(openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"].values)
    assert (facts["Cycle time"], facts["Output per hour"]) == (90, 40)


PLACES = {"1": [1], "2": [2], "2-3": [2, 3]}


def random_scenario(rng):
    rows = ["Task,Time,After,Allowed stations,Apart from"]
    for task in range(6):
        before = "; ".join(f"t{other}" for other in range(task) if rng.random() < 0.25)
        allowed = rng.choice(list(PLACES)) if rng.random() < 0.08 else ""
        apart = f"t{rng.randrange(task)}" if task and rng.random() < 0.1 else ""
        rows.append(f"t{task},{rng.randint(1, 9)},{before},{allowed},{apart}")
    scenario = scenario_from("\n".join(rows), "14", predecessor_column="After")
    scenario.stations = [ScreenStation(label=label) for label in rng.choice(["123", "ABC", ("10", "20", "30")])]
    for task in range(6):
        scenario.stations[task // 2].tasks.append(f"t{task}")
    return scenario


def is_valid(scenario):
    """By plain arithmetic on the line, for the rules that `random_scenario` makes."""
    line = pose(scenario).line
    at = {task: number for number, station in enumerate(scenario.stations) for task in station.tasks}
    if len(at) < len(line) or any(at[before] > at[after] for before, after in line.precedence):
        return False
    labels = [station.label for station in scenario.stations]
    places = list(map(int, labels)) if all(map(str.isdecimal, labels)) else range(1, len(labels) + 1)
    for rule in line.rules:
        if isinstance(rule, alb_ext.AllowedStations) and places[at[rule.task]] not in PLACES[str(*rule.stations)]:
            return False
        if isinstance(rule, alb_ext.Apart) and at[rule.first] == at[rule.second]:
            return False
    return all(sum(line.times[task] for task in each.tasks) <= line.cycle_time for each in scenario.stations)


def moved(scenario, task, to):
    copy = scenario.model_copy(deep=True)
    for station in copy.stations:
        station.tasks = [each for each in station.tasks if each != task]
    copy.stations[to].tasks.append(task)
    return copy


def used(scenario):
    return sum(bool(station.tasks) for station in scenario.stations)


def check_repair(answers, scenario):
    before, start = station_of_each(scenario.stations), scenario.model_copy(deep=True)
    answer = solved(answers, scenario, repair=True)
    if "stations" not in answer:
        return
    after = station_of_each(scenario.stations)
    moves = sum(before.get(task) != label for task, label in after.items())
    assert is_valid(scenario)
    expected = "The line keeps every rule" if is_valid(start) else f"Repaired with {moves} move"
    assert answer["message"].startswith(expected)
    assert all(after[task] == before[task] for task in scenario.pins)
    if moves > 1 and "not proven" not in answer["message"]:
        single_moves = itertools.product(after, range(len(start.stations)))
        assert not any(is_valid(moved(start, *move)) for move in single_moves if move[0] not in start.pins)


def check_solve(answers, scenario):
    before, most = station_of_each(scenario.stations), used(scenario) if is_valid(scenario) else 99
    if "stations" in solved(answers, scenario):
        assert is_valid(scenario)
        assert used(scenario) <= most
        assert all(station_of_each(scenario.stations)[task] == before[task] for task in scenario.pins)


@pytest.mark.parametrize("seed", range(30))
def test_every_verdict_of_a_random_session_is_true(seed, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    rng = random.Random(seed)
    scenario, answers, past, kept = random_scenario(rng), Answers(), [], {"id": new_id(), "revision": 0}
    for _ in range(25):
        past.append(scenario.model_copy(deep=True))
        step = rng.choice(["move", "move", "time", "pin", "solve", "repair", "repair", "undo", "restart", "rename"])
        row = rng.randrange(6)
        if step == "move":
            scenario = moved(scenario, scenario.rows[row][0], rng.randrange(len(scenario.stations)))
        elif step == "time":
            scenario.rows[row][1] = str(rng.randint(1, 12))
        elif step == "pin":
            scenario.pins = [scenario.rows[row][0]]
        elif step == "rename":
            edits.rename_task(scenario, row, f"r{len(past)}-{rng.randrange(10**6)}")
        elif step == "solve":
            check_solve(answers, scenario)
        elif step == "repair":
            check_repair(answers, scenario)
        elif step == "undo":
            scenario = rng.choice(past).model_copy(deep=True)
        else:
            kept = Work().keep(kept["id"], kept["revision"], Project(scenarios=[scenario]))
            scenario, answers = Work().load(kept["id"])["project"].scenarios[0], Answers()
            assert scenario == past[-1]
        shown = answers.assess(Question(scenario=scenario))
        scenario.stations = shown["stations"]
        assert (shown["breachCount"] == 0) == is_valid(scenario) == keeps_every_rule(pose(scenario), scenario.stations)
        if shown["verdict"] and shown["verdict"]["isProven"] and not scenario.pins:
            assert used(scenario) == alb_ext.solve(pose(scenario).line).station_count
