"""What the page says is what the command says, in a real browser."""

import json

from playwright.sync_api import expect

import alb_ext
from tests.commands import alb
from tests.editors import editor
from tests.pages import enter, names, press, saved, says

FIVE = "Task,Time,After,Station\na,10,,10\nb,10,a,20\nc,10,b,30\nd,10,c,40\ne,10,d,50\n"


def written(folder, text):
    (path := folder / "line.csv").write_text(text)
    return path


def test_one_drag_is_repaired_with_one_move_and_a_stopped_solve_is_no_worse(page, tmp_path):
    result = alb_ext.solve(alb_ext.generate(300, 0.6, "middle", seed=1), work_limit=20)
    result.save(path := tmp_path / "long.csv")
    with editor(tmp_path, path) as (address, _):
        page.goto(address)
        page.locator(".station").nth(3).locator(".task").first.click()
        page.get_by_label("Station of the chosen task").select_option("90")
        says(page, "breach")
        press(page, "Repair")
        expect(page.locator("#message")).to_have_text("Repaired with 1 move.")
        press(page, "Solve")
        page.locator("#stop").dispatch_event("click")
        says(page, "optimal")
        assert len(names(page)) <= result.station_count


def test_todays_names_cost_no_move(page, tmp_path):
    with editor(tmp_path, written(tmp_path, FIVE), "--cycle-time", "10") as (address, _):
        page.goto(address)
        page.get_by_label("Stay near today's line").check()
        press(page, "Solve")
        says(page, "No task has to move")
        assert names(page) == ["10", "20", "30", "40", "50"]


def test_a_pinned_task_is_exported_at_its_station(page, tmp_path):
    with editor(tmp_path, written(tmp_path, FIVE), "--cycle-time", "30") as (address, _):
        page.goto(address)
        page.locator("[data-task=e]").click()
        press(page, "Pin here")
        press(page, "Solve")
        says(page, "With 1 pinned task. Proven")
        page.locator("#format").select_option("json")
        exported = json.loads(saved(page, "Export", tmp_path).read_text())
    assert (exported["station_labels"][-1], exported["stations"][-1][-1]) == ("50", "e")


def test_a_head_count_that_is_broken_on_screen_is_broken_for_the_command(page, tmp_path):
    with editor(tmp_path, written(tmp_path, FIVE), "--operators", "3") as (address, _):
        page.goto(address)
        says(page, "1 breach")
        assert "the head count is 3" in alb("check", saved(page, "Save project", tmp_path), code=1).stdout


def test_a_kind_that_is_typed_another_way_is_the_same_kind(page, tmp_path):
    path = written(tmp_path, "Task,Time,After,Rig\na,10,,Press\nb,10,a,Saw\n")
    with editor(tmp_path, path, "--cycle-time", "60", "--max-kinds", "Rig=1") as (address, _):
        page.goto(address)
        says(page, "fewer than 2 stations")
        press(page, "Tasks")
        enter(page, "Rig, row 2", "press.")
        press(page, "Solve")
        says(page, "fewer than 1 station")
