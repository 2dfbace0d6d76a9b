"""The editor in Chromium: from the command to the first chart, and from a drop to the next frame that shows it."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from common import header, row
from playwright.sync_api import Page, sync_playwright

import alb_ext
from tests.editors import editor

WATCH = """() => { window.answered = new Promise((resolve) => addEventListener("pointerup", () => {
    const start = performance.now();
    const watch = new MutationObserver(() => {
        watch.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    });
    watch.observe(document.getElementById("chart"), { childList: true, subtree: true });
}, { once: true, capture: true })) }"""


def drop(page: Page, source: int) -> float:
    page.locator(".station").nth(source).locator(".task").first.hover()
    page.mouse.down()
    page.locator(".station").nth(source + 1).hover()
    page.wait_for_timeout(300)
    page.evaluate(WATCH)
    page.mouse.up()
    return float(page.evaluate("window.answered"))


if __name__ == "__main__":
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--no-sandbox"])
        header("Tasks", "Seconds to the first chart", "Milliseconds for a drop, median", "At worst")
        for tasks in (200, 1000):
            path, page = Path(folder, f"{tasks}.csv"), browser.new_page(viewport={"width": 1366, "height": 768})
            alb_ext.solve(alb_ext.generate(tasks, seed=1), "rpw").save(path)
            started = time.perf_counter()
            with editor(folder, path) as (address, _):
                page.goto(address)
                page.locator(".station").first.wait_for()
                first = time.perf_counter() - started
                drops = [drop(page, source) for source in range(15)]
            row(f"{tasks:,}", f"{first:.1f}", f"{statistics.median(drops):.0f}", f"{max(drops):.0f}")
