"""The editor, in a real browser."""

import json
import shutil

import httpx
import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

import alb_ext
from alb_ext.formats import EXAMPLES
from alb_ext.formats.alb import to_text
from alb_ext.formats.scenarios.reading import fill_from
from alb_ext.formats.scenarios.writing import scenario_of
from alb_ext.toolkit import Draft, view
from tests.clusters import wait_until
from tests.commands import alb
from tests.editors import editor
from tests.ruled import spec

expect.set_options(timeout=40_000)


@pytest.fixture
def page():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--no-sandbox"])
        page, errors = browser.new_page(viewport={"width": 1366, "height": 768}, has_touch=True), []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        browser.close()
        assert not errors


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).press("Tab")


def says(page, text):
    expect(page.locator("#verdict")).to_contain_text(text)


def stations(page):
    return page.locator(".station").evaluate_all(
        "all => all.map(s => [...s.querySelectorAll('b')].map(b => b.innerText))"
    )


def is_accessible(page):
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        found = Axe().run(page).response["violations"]
        assert not [
            (each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")
        ]


def saved(page, button, folder):
    with page.expect_download() as download:
        press(page, button)
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


@pytest.mark.parametrize("example", ["Bicycle line", "Sewing line", "Mixed-model U-line"])
def test_the_work_from_start_to_end(page, tmp_path, example):
    with editor(tmp_path) as (address, _):
        page.goto(address)
        press(page, example)
        says(page, "breach" if example == "Bicycle line" else "Proven optimal")
        press(page, "Tasks")
        enter(page, "Description, row 1", "<img src=x onerror=alert(1)>")
        enter(page, "Predecessors, row 2", "nothing such")
        expect(page.get_by_label("Predecessors, row 2", exact=True)).to_have_attribute("aria-invalid", "true")
        enter(page, "Predecessors, row 2", "1")
        enter(page, "Allowed stations, row 2", "1")
        enter(page, "Apart from, row 2", "1")
        enter(page, "Allowed stations, row 1", "1")
        press(page, "Solve")
        page.locator("#clash li", has_text="different stations").wait_for()
        press(page, "Tasks")
        expect(page.get_by_label("Apart from, row 2", exact=True)).to_have_attribute("aria-invalid", "true")
        is_accessible(page)
        page.locator("#clash li", has_text="task '2' is fixed").get_by_role("button").click()
        says(page, "Proven optimal")
        best = stations(page)

        page.locator(".station").last.locator(".task").first.hover()
        page.mouse.down()
        page.locator(".station").first.hover()
        expect(page.locator("#ghost")).to_contain_text("Not at station 1")
        page.mouse.up()
        says(page, "breach")
        assert best[-1][0] in stations(page)[0]
        is_accessible(page)
        press(page, "Repair")
        expect(page.locator("#message")).to_have_text("Repaired with 1 move.")
        expect(page.locator("#breaches li")).to_have_count(0)
        press(page, "Undo")
        says(page, "breach")
        press(page, "Undo")
        says(page, "Proven optimal")
        assert stations(page) == best

        press(page, "Copy")
        page.locator(f"[data-task='{best[2][0]}']").tap()
        press(page, "Pin here")
        expect(page.locator(".pinned")).to_have_count(1)
        press(page, "Solve")
        says(page, "With 1 pinned task. Proven")
        assert best[2][0] in stations(page)[2]
        pinned = stations(page)
        press(page, "Diagrams")
        expect(page.locator(".plan g.lit")).to_have_count(2 if "U" in example else 1)
        is_accessible(page)
        press(page, "Compare")
        expect(page.locator(".mini")).to_have_count(2)
        is_accessible(page)

        project = saved(page, "Save project", tmp_path)
        assert "Feasible" in alb("check", project).stdout
        assert "Proven optimal" in alb("solve", project).stdout
        for suffix in ("csv", "json", *["xlsx", "pdf", "html", "svg", "png"] * (example == "Bicycle line")):
            page.locator("#format").select_option(suffix)
            assert (path := saved(page, "Export", tmp_path)).stat().st_size > 300
            if suffix == "json":
                assert "Feasible" in alb("check", project, path).stdout
    with editor(tmp_path) as (address, _):  # the first was killed
        page.goto(address)
        says(page, "keeps every rule")
        assert stations(page) == pinned
        assert not page.locator("main img").count()


def test_a_pasted_sheet_is_mended_given_a_pace_and_rearranged_by_keys(page, tmp_path):
    paste = """text => { const clipboardData = new DataTransfer(); clipboardData.setData("text/plain", text);
        document.body.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true})) }"""
    with editor(tmp_path) as (address, _):
        page.goto(address)
        page.locator("#drop").wait_for()
        page.evaluate(paste, "Task\tTime (s)\tAfter\tRig\na\t30\t\tx\nb\t2o\ta\ty\nc\t25\ta\tx\nd\t10\tc\tx\n")
        enter(page, "Cell B3", "20")
        expect(page.get_by_label("Role of column B")).to_have_value("times")
        expect(page.get_by_role("button", name="Use this sheet")).to_be_enabled()
        page.get_by_label("Role of column D").select_option("kinds")
        expect(page.locator("#reading")).to_contain_text("1 kind of 'Rig'")
        is_accessible(page)
        press(page, "Use this sheet")
        page.get_by_label("Set by").select_option("demand")
        enter(page, "Units to make", "360")
        enter(page, "In so many hours", "7")
        press(page, "Solve")
        says(page, "cycle time of 70 s has fewer than 2")
        assert stations(page) == [["a", "c", "d"], ["b"]]
        press(page, "Add station")
        expect(page.locator(".station")).to_have_count(3)
        for _ in range(2):
            page.locator("[data-task=d]").press("ArrowRight")
        expect(page.locator("#message")).to_have_text("Station 3 can take it")
        page.keyboard.press("Enter")
        expect(page.locator(".station").last).to_contain_text("10")
        press(page, "Close station 3")
        expect(page.locator("#tray .task")).to_have_text("d")
        page.get_by_label("Set by").select_option("count")
        enter(page, "Operators", "3")
        press(page, "Solve")
        says(page, "cycle time below 35")


def test_stop_keeps_the_best_and_a_closed_tab_ends_the_solve(page, tmp_path):
    (path := tmp_path / "hard.alb").write_text(text := to_text(alb_ext.generate(1000, 0.6, "middle", seed=1)))
    with editor(tmp_path, path) as (address, process):
        page.goto(address)
        page.locator(".station").first.wait_for()
        says(page, "No line can do better than")
        press(page, "Stop")
        says(page, "Not proven optimal")
        page.locator("#seconds").select_option("600")
        press(page, "Solve")
        says(page, "No line can do better than")
        page.close()
        server = psutil.Process(process.pid)
        wait_until(lambda: server.cpu_percent(1) < 5, 30)
    assert path.read_text() == text


def test_only_the_users_own_page_gets_in(tmp_path):
    with editor(tmp_path, "example") as (address, process), httpx.Client(trust_env=False, timeout=60) as client:
        upload = client.post(address + "start").json()["reading"]["upload"]
        assert client.get(address.rsplit("/", 2)[0] + "/wrong/").status_code == 403
        for headers in ({"Host": "other.example"}, {"Origin": "http://other.example"}):
            assert client.post(address + "start", headers=headers).status_code == 403
        named = upload | {"options": {"arcs": str(EXAMPLES["example"])}}
        assert "cannot name a file" in client.post(address + "read", json=named).text
        assert client.post(address + "solve", json={"scenario": {}, "seconds": 1e6}).status_code == 422
        assert not any("/ray/" in each.path for each in psutil.Process(process.pid).memory_maps())


@pytest.mark.parametrize("seed", range(40))
def test_a_scenario_holds_the_whole_line(seed):
    line, draft = spec(seed).line().with_cycle_time(None), Draft("scenario")
    fill_from(draft, scenario_of(line, None))
    again = view(draft.build()).problem_posed()
    assert again | {"rules": set(again["rules"])} == view(line).problem_posed() | {"rules": set(line.rules)}


@pytest.mark.parametrize(
    ("change", "words"), [({"format_version": 2}, "upgrade alb"), ({"active": 3}, "active"), ({}, "row 1, time")]
)
def test_a_bad_project_is_named(tmp_path, change, words):
    project = {"format": "alb project", "scenarios": [{"tasks": [{"id": "a", "time": "x"}]}]} | change
    (path := tmp_path / "line.json").write_text(json.dumps(project))
    with pytest.raises(alb_ext.InputError, match=f"line.json.*{words}"):
        alb_ext.read(path)
