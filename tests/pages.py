"""Using the editor's page as a user does."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

expect.set_options(timeout=25_000)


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


def paste(page, text, selector="body"):
    script = """(element, text) => {
        const clipboardData = new DataTransfer(); clipboardData.setData("text/plain", text);
        element.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true})) }"""
    page.locator(selector).evaluate(script, text)


def names(page):
    return page.locator(".station .name").evaluate_all("all => all.map(input => input.value)")
