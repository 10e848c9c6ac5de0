"""One synthetic trial from its first look to its last, as a committee's statistician runs it."""

import json
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pandas as pd
from msgspec.structs import replace
from playwright.sync_api import expect

import pwer_core as pw
from benchmarks import harness
from pwer_core.plans import Passing, Population
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.examples.presets import plan_of
from tests.browser.steps import cell, choose, download, enter, settle, upload

PLAN = replace(
    plan_of({"All": 0.6, "All&Sub": 0.4}),
    populations=(Population(hazard_ratio=0.7), Population(hazard_ratio=0.6)),
    sizing=Sizing("time to event"),
    looks=Schedule((0.4, 0.7, 1.0)),
    passing=Passing("step down"),
)


def data_at(month):
    random, size = np.random.default_rng(71), 600
    treated, marked = np.arange(size) % 2 == 1, random.random(size) < 0.4
    times = random.exponential(18 / np.where(treated, np.where(marked, 0.55, 0.95), 1))
    followed = month - random.uniform(0, 18, size)
    columns = {
        "arm": np.where(treated, "Drug", "Placebo"),
        "marker": np.where(marked, "Y", "N"),
        "region": random.choice(["East", "West"], size),
        "AVAL": np.minimum(times, followed).round(3),
        "CNSR": (times > followed).astype(int),
    }
    return pd.DataFrame(columns)[followed > 0.1]


def give(page, frame, cutoff=None):
    if cutoff:
        enter(page, "Cut-off date", cutoff)
    settle(page)
    upload(page, "synthetic.csv", frame.to_csv(index=False).encode())


def click(page, name):
    settle(page)
    page.get_by_role("button", name=name).click()


def save(page):
    expect(page.get_by_text("Looks not saved")).to_be_visible()
    content = download(page, "Save the file")
    expect(page.get_by_text("Looks not saved")).to_have_count(0)
    return content


def row(page, table, heading):
    cells = page.locator(
        f".st-key-panel_{table} tr", has=page.get_by_role("rowheader", name=heading, exact=True)
    )
    return cells.locator("td")


@contextmanager
def session(page, address, design=None):
    """It starts with nothing but the design file, and must end without a question."""
    asked = []

    def stay(dialog):
        asked.append(dialog.type)
        dialog.dismiss()

    page.goto(address)
    if design:
        expect(page.get_by_text("Save or open").first).to_be_visible()
        expect(page.get_by_text("recorded")).to_have_count(0)
        click(page, "Save or open")
        page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(
            {"name": "design.json", "mimeType": "application/json", "buffer": design}
        )
        expect(page.get_by_text("recorded.", exact=False).first).to_be_visible()
        page.keyboard.press("Escape")
    expect(page.locator("h1")).to_have_text("Monitor a trial")
    page.on("dialog", stay)
    try:
        yield asked
        page.evaluate("sessionStorage.clear()")
        page.goto("about:blank")
        assert not asked
    finally:
        page.remove_listener("dialog", stay)


def test_three_looks_in_three_sessions_give_the_scripts_verdicts(page, server, tmp_path):
    with session(page, f"{server.url}/analyze?{harness.query(PLAN)}") as asked:
        give(page, data_at(13), "2031-01-31")
        for label, option in ("Outcome", "AVAL"), ("Arm", "arm"), ("Control", "Placebo"):
            choose(page, label, option)
        expect(page.get_by_text("Still missing: Column for Sub")).to_be_visible()
        choose(page, "Column", "marker")
        click(page, "Record look 1")
        expect(page.get_by_text("Looks not saved")).to_be_visible()
        with page.expect_event("dialog"):
            page.evaluate("setTimeout(() => location.reload())")
        assert asked.pop() == "beforeunload"
        design = save(page)

    with session(page, f"{server.url}/analyze", design):
        second = data_at(19)
        give(page, second.assign(CNSR=second.CNSR.mask(second.index < 30, 1)), "2031-07-31")
        click(page, "Record look 2")
        click(page, "Correct look 2")
        give(page, second)
        cell(page, "Reason for the correction").fill("One site's deaths came late")
        click(page, "Replace look 2")
        expect(page.locator(".st-key-panel_revisions")).to_contain_text("deaths came late")
        design = save(page)

    with session(page, f"{server.url}/monitor", design):
        give(page, last := data_at(28), "2032-04-30")
        page.get_by_text("Test, covariates and margin").click()
        choose(page, "Adjust for", "region")
        page.keyboard.press("Escape")
        cell(page, "Reason for the departure").fill("The agency asked for it")
        click(page, "Record look 3")
        design = save(page)
        expect(page.locator(".st-key-panel_revisions tbody tr")).to_contain_text(
            ["deaths came late", "covariates, from none to “region”.The agency asked for it"]
        )
        expect(row(page, "timeline", "Cut-off date")).to_have_text(
            ["2031-01-31", "2031-07-31", "2032-04-30"]
        )
        shown = [
            row(page, "look_results", each).all_inner_texts()
            for each in ("Decision", "At look", "Statistic")
        ]
        page.get_by_role("tab", name="Report").click()
        script = download(page, "Python script").decode()

    last.to_csv(path := tmp_path / "last.csv", index=False)
    script += "print(result.table.to_json())"
    output = subprocess.check_output([sys.executable, "-c", script, path], encoding="utf-8")
    found = pd.DataFrame(json.loads(output.splitlines()[-1]))
    assert shown == [
        found.decision.str.capitalize().tolist(),
        found.look.astype(str).tolist(),
        [f"{each:.3f}" for each in found.statistic],
    ]
    # Sub falls at look 2, and All only at the bound that Sub's α has lowered.
    assert shown[:2] == [["Reject", "Reject"], ["3", "2"]]
    assert found.statistic["All"] < pw.load(design).monitor().boundaries.critical_values.All[3]
