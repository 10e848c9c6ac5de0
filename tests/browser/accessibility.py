"""Axe, on a whole page."""

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from tests.browser.steps import settle

# Streamlit's own markup, which no option changes: a drop zone with a label and no role.
_NOT_OURS = {"presentation-role-conflict": "stFileUploaderDropzone"}
# The rules that pass are only counted, since carrying them out of the browser is slow.
_RUN = """async () => {
  const { passes, violations } = await axe.run({ resultTypes: ["violations"] });
  return { passes: passes.length, violations };
}"""


def faults(page):
    """Each broken rule, with the element that breaks it."""
    settle(page)
    if not page.evaluate("'axe' in window"):
        page.add_script_tag(content=AXE_SCRIPT)
    found = page.evaluate(_RUN)
    assert found["passes"]
    return [
        (rule["id"], node["html"][:200], node["failureSummary"])
        for rule in found["violations"]
        for node in rule["nodes"]
        if not (rule["id"] in _NOT_OURS and _NOT_OURS[rule["id"]] in node["html"])
    ]


def faults_in_both_themes(page):
    """The page stays in the other theme, so that a path is walked partly in each."""
    found = faults(page)
    dark = page.evaluate("matchMedia('(prefers-color-scheme: dark)').matches")
    page.emulate_media(color_scheme=(other := "light" if dark else "dark"))
    expect(page.get_by_test_id("stApp")).to_have_css("color-scheme", other)
    return found + faults(page)
