"""People and schedules in the editor, in a real browser."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from alb_app.editor.faults import without_flags
from alb_app.editor.sheets import Upload, read_upload
from alb_app.scenarios.posing import pose
from alb_ext import InputError
from tests.alb_ext.formats.test_people_and_schedule_tables import SHAPES, TASKS, TIMES, times_of
from tests.commands import alb
from tests.editors import editor
from tests.pages import enter, is_accessible, press, saved, says


def people(page):
    return page.locator(".station .person").all_inner_texts()


def drag(page, source, target, **position):
    source.hover()
    page.mouse.down()
    target.hover(**position)
    page.mouse.up()


def test_an_absence_is_ticked_and_repaired(page, tmp_path):
    with editor(tmp_path, "example-team") as (address, _):
        page.goto(address)
        says(page, "keeps every rule")
        press(page, "People")
        page.get_by_label("P03", exact=True).uncheck()
        is_accessible(page)
        press(page, "Line")
        expect(page.locator("#breaches")).to_contain_text("'P03', who is absent")
        press(page, "Repair")
        expect(page.locator("#message")).to_contain_text("Tasks that change hands")
        says(page, "keeps every rule")
        assert "P03" not in people(page)
        is_accessible(page)
        assert "Feasible" in alb("check", saved(page, "Save project", tmp_path)).stdout


def test_people_are_dragged(page, tmp_path):
    with editor(tmp_path, "example-team") as (address, _):
        page.goto(address)
        says(page, "keeps every rule")
        first, *others, last = people(page)
        drag(page, page.locator(".station .person").first, page.locator(".station").last)
        expect(page.locator("#breaches")).to_contain_text("cannot do task")
        assert people(page) == [last, *others, first]


def test_a_shared_task_shows_its_units(page, tmp_path):
    with editor(tmp_path, "example-team", "--share", "20") as (address, _):
        page.goto(address)
        says(page, "keeps every rule")
        press(page, "Solve")
        says(page, "Proven optimal")
        page.locator(".task", has_text="of 20").first.click()
        enter(page, "Units here", "7")
        expect(page.locator(".task", has_text=", 7 of 20").first).to_be_attached()
        expect(page.locator("#verdict")).not_to_contain_text("Proven")


def test_the_skill_grid_changes_the_line(page, tmp_path):
    (tmp_path / "tasks.csv").write_text(TASKS)
    (tmp_path / "staff.csv").write_text(SHAPES["grid"][0])
    with editor(tmp_path, tmp_path / "tasks.csv", "--staff", tmp_path / "staff.csv", "--skill-column", "Machine") as (
        address,
        _,
    ):
        page.goto(address)
        says(page, "below 80")
        press(page, "People")
        enter(page, "Skill table, row 3, column 3", "200%")
        press(page, "Solve")
        says(page, "below 60")


def test_a_task_is_dragged_to_an_operator_and_the_starts_follow(page, tmp_path):
    with editor(tmp_path, "example-two-sided") as (address, _):
        page.goto(address)
        says(page, "Proven optimal")
        is_accessible(page)
        assert json.loads(saved(page, "Save project", tmp_path).read_text())["scenarios"][0]["stations"][0]["crews"]
        lane = page.locator(".station").first.locator('[data-operator="R"]')
        bottom = {"x": 10, "y": lane.bounding_box()["height"] - 3}
        drag(page, page.locator('[data-task="16"]'), lane, position=bottom)
        expect(lane.locator(".task").first).to_have_attribute("aria-label", "16 Fit left mirror: 22, at 0")
        expect(page.locator("#breaches")).to_contain_text("must be on the left")


@pytest.mark.parametrize("shape", SHAPES)
def test_a_project_keeps_each_shape_of_a_skill_table(tmp_path, shape):
    text, options = SHAPES[shape]
    (tmp_path / "tasks.csv").write_text(TASKS)
    (tmp_path / "staff.csv").write_text(text)
    upload = Upload.at(tmp_path / "tasks.csv")
    upload.options, upload.tables = options | {"skill_column": "Machine"}, {"staff": Upload.at(tmp_path / "staff.csv")}
    assert times_of(pose(read_upload(upload)["project"].scenarios[0]).line) == TIMES


def test_neither_the_page_nor_a_project_can_name_a_file(tmp_path):
    (tmp_path / "staff.csv").write_text("Name,1\nP1,100%\n")
    upload = Upload.example("example")
    scenario = read_upload(upload)["project"].scenarios[0]
    upload.options["staff"] = scenario.options["staff"] = str(tmp_path / "staff.csv")
    assert "has no sheet" in read_upload(upload)["problems"][0]["text"]
    with pytest.raises(InputError, match="takes no option 'staff'"):
        pose(scenario)


@pytest.mark.parametrize(("name", "words"), [("team", " of 10]"), ("schedule", "left: ")])
def test_projects_of_version_3_keep_opening(name, words):
    """The schedule let a task without a tool save the change, which no longer holds."""
    printed = alb("check", Path(__file__).parents[1] / f"stored/project-v3-{name}.json", code=name == "schedule").stdout
    assert ("station 3 needs 123" if name == "schedule" else "keeps every rule") in printed
    assert words in printed


def test_a_two_sided_line_with_people_and_models_is_solved_restaffed_and_repaired(page, tmp_path):
    (line := tmp_path / "line.csv").write_text("Task,Basic,Plus,Predecessors,Side\na,4,8,,L\nb,4,6,,R\nc,2,4,a,E\n")
    (team := tmp_path / "team.csv").write_text("Name,a,b,c\nP1,100%,,100%\nP2,,100%,100%\nP3,50%,,\n")
    options = ["--cycle-time", "9", "--staff", team, "--model", "Basic=1", "--model", "Plus=1"]
    with editor(tmp_path, line, *options) as (address, _):
        page.goto(address)
        says(page, "Proven optimal")
        assert people(page) == ["P1", "P2"]
        assert "NaN" not in page.content()
        page.get_by_label("Person at station 1, operator L").select_option("P2")
        expect(page.locator("#breaches")).to_contain_text("'P2', at station 1, cannot do task 'a'")
        press(page, "Repair")
        says(page, "keeps every rule")
        is_accessible(page)


def test_todays_people_stand_where_they_are_when_no_station_is_given(tmp_path):
    (path := tmp_path / "line.csv").write_text(
        "Task,P1,P2,Predecessors,Current operator\na,1,1,,P2\nb,1,1,a,P1\nc,9,9,b,P1\n"
    )
    scenario = read_upload(Upload.at(path).model_copy(update={"options": {"staff_times": "P1..P2"}}))[
        "project"
    ].scenarios[0]
    assert [(each.people, each.tasks) for each in scenario.stations] == [
        ({"1": "P2"}, ["a"]),
        ({"1": "P1"}, ["b", "c"]),
    ]


def test_a_flag_in_a_tasks_name_is_left_alone():
    assert (
        without_flags("task 'A--share' and '--share' need --share")
        == "task 'A--share' and '--share' need “Share tasks, in bundles of”"
    )
