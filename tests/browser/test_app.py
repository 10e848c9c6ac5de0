import json
import sys

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

import pwer_core as pw
from benchmarks import harness
from pwer_core.analysis.example import synthetic_sepsis_trial
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.examples.presets import PRESETS, plan_of
from pwer_ui.session.shell import PAGES
from tests.browser.accessibility import faults
from tests.browser.steps import cell, choose, download, enter, settle, upload, values
from tests.oracles import AWKWARD_NAMES

WORKED = replace(plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3}), sizing=Sizing(textbook=True))


def test_a_fresh_server_opens_a_sub_page_and_a_restart_loses_nothing(page, finish_loading):
    with harness.serve() as first:
        page.goto(f"{first.url}/sample_size?{harness.query(WORKED)}")
        expect(page.get_by_text("needs 786 patients")).to_be_visible()
        expect(page.get_by_role("link", name="Design", exact=True)).to_be_visible()
        page.get_by_role("link", name="Design", exact=True).click()
        page.get_by_role("button", name="Add population").click()
        expect(cell(page, "Name of population 3")).to_be_visible()
        finish_loading()
    expect(page.get_by_role("slider", name="Power")).to_be_disabled()
    with harness.serve(port=first.port):
        expect(page.get_by_role("slider", name="Power")).to_be_enabled(timeout=90_000)
        settle(page)
        page.get_by_text("Distinct").click()
        settle(page)
        page.get_by_role("link", name="Sample size").click()
        names = page.locator(".st-key-panel_size_by_population tbody th")
        expect(names).to_have_text(["A", "B", "C"])
        finish_loading()


def test_a_reload_keeps_the_design_on_every_page_and_edits_add_no_history(visit):
    page = visit()
    entries = page.evaluate("history.length")
    for name, share in (("A only", "0.5"), ("B only", "0.2"), ("A & B", "0.3")):
        enter(page, f"Share: {name}", share)
    expect(values(page)).to_contain_text("2.1318")
    assert page.evaluate("history.length") == entries
    for title in [*list(PAGES.values())[1:], "Design"]:
        page.get_by_role("link", name=title, exact=True).click()
        expect(page).to_have_title(f"{title} · PWER calculator")
        settle(page)
        page.reload()
        expect(page.locator("h1")).to_be_visible()
    expect(values(page)).to_contain_text("2.1318")


def test_save_and_open(visit):
    page = visit(plan=WORKED)
    page.get_by_role("button", name="Save or open").click()
    saved = download(page, "Save the design file")
    page = visit()
    page.get_by_role("button", name="Save or open").click()
    upload(page, "newer.json", json.dumps(json.loads(saved) | {"version": 9}).encode())
    expect(page.get_by_text("format version 9")).to_be_visible()
    expect(values(page)).to_contain_text("2.1058")
    upload(page, "design.json", saved)
    expect(values(page)).to_contain_text("2.1318")


def test_names_stay_text_in_pages_charts_and_the_offline_report(visit, tmp_path):
    names = (*AWKWARD_NAMES, ":smile: a->b", "www.a.org")
    page = visit(
        "sample_size", plan_of({names: 1, **{(name,): 1 for name in names}}, treatments="distinct")
    )
    for name in names:
        expect(page.get_by_role("rowheader", name=name, exact=True)).to_be_visible()
    page.get_by_role("link", name="Design", exact=True).click()
    expect(page.locator(".st-key-panel_populations .xtick")).to_have_text(list(names))
    page.get_by_role("tab", name="Your critical values").click()
    labels = page.locator("[class*=typed_critical_value] label")
    expect(labels).to_have_count(len(names))
    shown = [label.replace("\u2060", "") for label in labels.all_inner_texts()]
    assert shown == [f"Critical value of {name}" for name in names]
    assert labels.locator("a").count() == 0
    page.get_by_role("tab", name="Report and scripts").click()
    (tmp_path / "report.html").write_bytes(download(page, "Report (HTML)"))
    page.context.set_offline(True)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".js-plotly-plot").first.locator(".xtick")).to_have_text(list(names))
    assert page.locator("b").count() == 0


def test_charts_tables_and_the_diagram_download(visit):
    page = visit()
    assert b"33.3%" in download(page, "Download as SVG")
    assert download(page, "Download as PNG").startswith(b"\x89PNG")
    page.locator(".st-key-panel_populations").get_by_role("button", name="Download").click()
    menu = page.get_by_test_id("stPopoverBody")
    assert b"PWER-U" in download(page, "Download as SVG", menu)
    assert download(page, "Download as PNG", menu).startswith(b"\x89PNG")
    for kind in ("CSV", "Excel"):
        table = pw.read_table(download(page, kind, menu))
        assert table["PWER"][0] == pytest.approx(0.027714, abs=1e-6)


def test_an_upload_is_analysed_survives_a_page_change_and_is_nobody_elses(visit, server, browser):
    frame = synthetic_sepsis_trial(2_000)
    populations = {"A": frame.lactate > 2, "B": frame.crp > 128}
    expected = pw.analyze(
        frame, "sofa", "arm", "monotherapy", "combination", populations, variance="robust"
    )
    page = visit("analyze")
    address = page.url
    upload(page, "secret.csv", frame.to_csv(sep=";", decimal=",", index=False).encode("utf-16"))
    for label, option in (("Outcome", "sofa"), ("Arm", "arm"), ("Control", "monotherapy")):
        choose(page, label, option)
    for index, (column, limit) in enumerate((("lactate", "2"), ("crp", "128"))):
        choose(page, "Column", column, index)
        settle(page)
        cell(page, "Value").nth(index).fill(limit)
        page.keyboard.press("Enter")
    results = page.locator(".st-key-panel_results")
    expect(results).to_contain_text(f"{expected.table.statistic['B']:.3f}")
    page.get_by_role("link", name="Learn").click()
    expect(page.get_by_role("tab", name="Glossary")).to_be_visible()
    page.get_by_role("link", name="Analyze a trial").click()
    expect(results).to_contain_text(f"{expected.table.statistic['B']:.3f}")
    assert page.url == address
    page.get_by_role("tab", name="Report").click()
    assert f"{expected.account['analysed']:,}".encode() in download(page, "Report (HTML)")
    other = browser.new_page()
    other.goto(address)
    expect(other.get_by_role("button", name="Try a synthetic")).to_be_visible()
    other.close()


def test_an_upload_never_reaches_the_disk_or_the_log(page, finish_loading, tmp_path):
    # Python announces every file that it opens, even one without a name, to an audit hook.
    watched = """
import os, sys, tempfile
from streamlit.web.cli import main

def report(event, given):
    if event == "open" and given[2] & (os.O_WRONLY | os.O_RDWR):
        if not isinstance(given[0], int) and given[0] != os.devnull:
            print("WRITTEN", given[0], flush=True)

tempfile.gettempdir()
sys.addaudithook(report)
tempfile.TemporaryFile().close()
main()
"""
    command = (sys.executable, "-B", "-c", watched, "run", "app.py")
    with (tmp_path / "log").open("wb") as log, harness.serve(command, log=log) as server:
        page.goto(f"{server.url}/analyze")
        expect(page.get_by_role("button", name="Try a synthetic")).to_be_visible()
        before = len(start := (tmp_path / "log").read_bytes())
        assert b"WRITTEN" in start, "the hook does not report to this log"
        upload(page, "large.csv", b"name,age\n" + b"Confidential,50\n" * 300_000)
        expect(page.get_by_text("300,000 rows and 2 columns")).to_be_visible()
        finish_loading()
    written = (tmp_path / "log").read_bytes()[before:]
    assert b"WRITTEN" not in written
    assert b"Confidential" not in written


def test_a_simulation_can_be_cancelled_and_the_bootstrap_runs(visit):
    page = visit("simulations")
    page.get_by_text("Maximal strata-wise FWER (Table 2)").click()
    settle(page)
    page.get_by_role("button", name="Run with the published settings").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The simulation was cancelled")).to_be_visible()
    page.get_by_role("link", name="Analyze a trial").click()
    page.get_by_role("button", name="Try a synthetic").click()
    page.get_by_role("tab", name="Bootstrap").click()
    page.get_by_role("button", name="Run the bootstrap").click()
    expect(page.get_by_text("Summary: N = 500")).to_be_visible(timeout=120_000)
    assert len(pw.read_table(download(page, "Every run"))) == 3 * 1000 * 4


@pytest.mark.parametrize(("scheme", "width"), [("light", 1366), ("dark", 390)])
def test_every_page_is_accessible_and_fits_the_screen(visit, page, scheme, width):
    """test_paths.py checks the pages with looks, a calendar, a simulation and an uploaded file."""
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 768})
    umbrella = next(plan for name, plan in PRESETS.items() if "Umbrella" in name)
    by_stratum = replace(WORKED, sizing=Sizing(by_stratum=True))
    drawn = ".canvas svg, .js-plotly-plot .trace"
    for path, plan, button, result in (
        ("", WORKED, None, drawn),
        ("", umbrella, None, drawn),
        ("", plan_of(dict.fromkeys("ABCDEF", 1)), None, drawn),
        ("sample_size", by_stratum, None, drawn),
        ("analyze", None, "Try a synthetic", drawn),
        ("simulations", None, None, "[data-tag]"),
        ("learn", None, None, drawn),
        ("validation", None, "Run the checks", ".pwer-table"),
    ):
        if plan:
            visit(path, plan)
        else:  # as Back does, which spares loading plotly again
            page.evaluate("path => history.pushState(null, '', path)", f"/{path}")
            page.evaluate("dispatchEvent(new PopStateEvent('popstate'))")
            expect(page).to_have_title(f"{PAGES[path]} · PWER calculator")
            settle(page)
        if button:
            page.get_by_role("button", name=button).click()
        expect(page.locator(result).first).to_be_attached(timeout=90_000)
        assert faults(page) == [], path
        assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= width


def test_a_click_on_a_stratum_goes_to_its_effect(visit):
    page = visit("sample_size", replace(WORKED, sizing=Sizing(by_stratum=True)))
    page.locator(".canvas .share[data-mask='2']").click()
    expect(page.get_by_role("textbox", name="B only:")).to_be_focused()


def test_a_visitor_is_told_when_a_widgets_code_does_not_arrive(context, server):
    with context.new_page() as page:
        page.route("**/Checkbox.*.js", lambda route: route.abort("connectionreset"), times=1)
        page.goto(f"{server.url}/analyze")
        page.get_by_role("button", name="Try a synthetic").click()
        expect(page.get_by_role("alert").filter(has_text="did not arrive")).to_be_visible()
        page.reload()
        page.get_by_role("button", name="Try a synthetic").click()
        expect(page.get_by_text("Join a second file")).to_be_visible()
        expect(page.get_by_text("did not arrive")).to_have_count(0)
