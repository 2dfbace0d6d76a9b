import shutil

import pytest
from playwright.sync_api import sync_playwright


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
