from urllib.parse import urlparse

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from benchmarks import harness
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.examples.presets import plan_of
from tests.browser.steps import settle, values

LINK = harness.query(
    replace(plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3}), sizing=Sizing(textbook=True))
)


@pytest.mark.parametrize("base", ["", "/pwer"])
def test_design_opens_the_start_page_with_its_link(page, finish_loading, base):
    with harness.serve(base=base) as server:
        # A fresh server finds its pages in another way than one that has had a visitor.
        for _ in range(2):
            page.goto(f"{server.url}{base}/design?{LINK}")
            expect(values(page)).to_contain_text("2.1318")
            settle(page)
            expect(page.get_by_text("Page not found")).to_have_count(0)
            address = urlparse(page.url)
            assert (address.path.rstrip("/"), address.query) == (base, LINK)
        page.get_by_role("link", name="Sample size").click()
        expect(page.get_by_text("needs 786 patients")).to_be_visible()
        page.goto(f"{server.url}{base}/desing")
        expect(page.get_by_text("Page not found")).to_be_visible()
        finish_loading()
