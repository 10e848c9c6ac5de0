from urllib.parse import urlparse

import pytest
from playwright.sync_api import expect

from benchmarks import harness

expect.set_options(timeout=90_000)


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def browser(require):
    require(harness.find_chromium(), "Chromium")
    with harness.chromium() as started:
        yield started


@pytest.fixture(scope="session")
def server(browser):
    with harness.serve() as started:
        yield started


@pytest.fixture(scope="session")
def context(browser):
    # Shared for its cache of Streamlit's scripts; a session belongs to a tab, not to a context.
    shared = browser.new_context(viewport={"width": 1366, "height": 768})
    shared.set_default_timeout(120_000)
    return shared


@pytest.fixture
def page(context):
    """Every browser test also proves that no script fails and no other host is contacted."""
    opened, addresses, failures = context.new_page(), [], []
    opened.on("request", lambda request: addresses.append(request.url))
    opened.on("websocket", lambda socket: addresses.append(socket.url))
    opened.on("pageerror", failures.append)
    # For a failed test's output: a widget whose code did not arrive shows only as a wait in vain.
    opened.on("requestfailed", lambda request: print(request.failure, request.url))
    yield opened
    opened.close()
    context.set_offline(False)
    assert {urlparse(address).hostname for address in addresses} <= {"localhost", None}
    assert not failures


@pytest.fixture
def visit(page, server):
    def open_page(path="", plan=None):
        page.goto(f"{server.url}/{path}" + (f"?{harness.query(plan)}" if plan else ""))
        expect(page.locator("h1")).to_be_visible()
        expect(page.locator("[data-test-script-state=notRunning]")).to_be_attached()
        return page

    return open_page
