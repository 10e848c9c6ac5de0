from contextlib import contextmanager
from urllib.parse import urlparse

import pytest
from playwright.sync_api import expect

from benchmarks import harness
from tests.browser.steps import settle

expect.set_options(timeout=90_000)

SCREEN = {"width": 1366, "height": 768}
# A page lives for seconds here, too short for optimising or frequent collections to pay.
SHORT_VISITS = (
    "--js-flags=--no-maglev --no-turbofan --no-flush-bytecode"
    " --min-semi-space-size=64 --initial-old-space-size=512"
)


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def browser(require):
    require(harness.find_chromium(), "Chromium")
    with harness.chromium(SHORT_VISITS) as started:
        yield started


@pytest.fixture(scope="session")
def server(browser):
    with harness.serve() as started:
        yield started


@pytest.fixture(scope="session")
def context(browser):
    # Shared for its cache of Streamlit's scripts; a session ends with its page, not its context.
    shared = browser.new_context(viewport=SCREEN)
    shared.set_default_timeout(120_000)
    return shared


@pytest.fixture(scope="session")
def tab(context):
    """One for all tests: a new tab would compile Streamlit and plotly again, for seconds."""
    return context.new_page()


@pytest.fixture
def page(tab):
    """Every browser test also proves that no script fails and no other host is contacted."""
    addresses, failures = [], []
    listeners = {
        "request": lambda request: addresses.append(request.url),
        "websocket": lambda socket: addresses.append(socket.url),
        "pageerror": lambda error: failures.append(error),
        # For a failed test's output: a widget whose code did not arrive shows as a wait in vain.
        "requestfailed": lambda request: print(request.failure, request.url),
    }
    with listening(tab, listeners):
        yield tab
    clear(tab)
    assert {urlparse(address).hostname for address in addresses} <= {"localhost", None}
    assert not failures


def clear(tab):
    """End the visit, and undo what a test may have set."""
    tab.mouse.up()
    tab.mouse.move(0, 0)
    if tab.url.startswith("http:"):
        tab.evaluate("sessionStorage.clear()")
    tab.goto("about:blank")
    tab.context.set_offline(False)
    tab.emulate_media(color_scheme="light")
    tab.set_viewport_size(SCREEN)
    # The history holds 50 entries at most, and a full one would hide that an edit adds to it.
    tools = tab.context.new_cdp_session(tab)
    tools.send("Page.resetNavigationHistory")
    tools.detach()


@pytest.fixture
def finish_loading(page):
    """Call it before a server stops: a widget's code is fetched after the page has run."""
    under_way = set()
    listeners = {
        "request": lambda request: under_way.add(request),
        "requestfinished": lambda request: under_way.discard(request),
        "requestfailed": lambda request: under_way.discard(request),
    }

    def wait():
        # Code that arrives may ask for more, so one whole pause has to pass without a request.
        for _ in range(200):
            quiet = not under_way
            settle(page)
            if quiet and not under_way and not page.get_by_test_id("stSkeleton").count():
                return
        pytest.fail(f"The page is still loading {under_way}")

    with listening(page, listeners):
        yield wait


@contextmanager
def listening(page, listeners):
    for event, listener in listeners.items():
        page.on(event, listener)
    yield
    for event, listener in listeners.items():
        page.remove_listener(event, listener)


@pytest.fixture
def visit(page, server):
    def open_page(path="", plan=None):
        page.goto(f"{server.url}/{path}" + (f"?{harness.query(plan)}" if plan else ""))
        expect(page.locator("h1")).to_be_visible()
        expect(page.locator("[data-test-script-state=notRunning]")).to_be_attached()
        return page

    return open_page
