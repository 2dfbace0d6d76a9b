"""Simulation in the editor, in a real browser."""

from playwright.sync_api import expect

from tests.editors import editor
from tests.pages import enter, is_accessible, press, says

TABLE = "Task,Time (s),Predecessors,Standard deviation,Current station\na,60,,60,1\nb,60,a,60,2\n"


def test_one_button_simulates_and_scenarios_are_compared_by_it(page, tmp_path):
    """Two equal stations with exponential times give (N + 2) / (N + 3) of their pace, with N places between them."""
    (path := tmp_path / "line.csv").write_text(TABLE)
    with editor(tmp_path, path, "--cycle-time", "60") as (address, _):
        page.goto(address)
        says(page, "keeps every rule")
        press(page, "Simulate")
        expect(page.locator("#flow")).to_contain_text("66.7%")
        is_accessible(page)
        enter(page, "Buffer places after every station", "2")
        expect(page.locator("#flow")).to_contain_text("80.0%")
        press(page, "Compare")
        press(page, "Compare by simulation")
        expect(page.get_by_role("row", name="Simulated: share of that")).to_contain_text("80.0%")


def test_a_line_that_cannot_be_simulated_says_why(page, tmp_path):
    with editor(tmp_path, "example-team", "--layout", "bundles", "--share", "20") as (address, _):
        page.goto(address)
        press(page, "Simulate")
        expect(page.locator("#flow")).to_contain_text("bundle line")
