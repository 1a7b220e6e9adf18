from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.browser import QUIET, sign_in_on
from tests.support.site import RunningDemo
from tests.support.waiting import program_or_skip

expect.set_options(timeout=20_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keeps these tests in one of xdist's processes, so that they share one demo."""
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.xdist_group("demo"))


@pytest.fixture(scope="package")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with RunningDemo(folder, "demo", "--vehicles=0", "--spare=40") as running:
        yield running


# Not for the session: Django refuses queries from a thread in which Playwright's loop is running.
@pytest.fixture(scope="module")
def browser():
    chromium = program_or_skip("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def new_page(browser):
    """A script error, a breach of the content policy or a foreign request fails the test."""
    contexts, faults = [], []

    def note_foreign(request):
        if not request.url.startswith(("http://127.0.0.1:", "https://127.0.0.1:")):
            faults.append(request.url)

    def note_breach(message):
        if "Content Security Policy" in message.text:
            faults.append(f"{message.page and message.page.url}: {message.text}")

    def open_page(script="", width=1500, **options):
        context = browser.new_context(viewport={"width": width, "height": 900}, **options)
        contexts.append(context)
        context.add_init_script(script)
        context.on("request", note_foreign)
        context.on("console", note_breach)
        context.on("weberror", lambda error: faults.append(error.error))
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def sign_in(new_page, demo):
    def open_as(role, script="", width=1500):
        page = new_page(script, width)
        sign_in_on(page, demo, role)
        return page

    return open_as


@pytest.fixture
def sandbox(browser, demo):
    """In a window of its own, since Chromium slows a tab that is behind another."""
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(demo.facts["sandbox"])
        yield page
