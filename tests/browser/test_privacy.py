"""Nothing of a file is left in a real server, shown by searching its objects for a marker."""

import json
import sys
import time
from pathlib import Path
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks import harness
from pwer_core.analysis.example import synthetic_sepsis_trial
from tests.browser.steps import cell, choose, settle, upload

pytestmark = pytest.mark.slow

SESSION_SECONDS = 2


class Searched:
    """A server whose objects can be searched."""

    def __init__(self, server, folder):
        self.url, self.folder = server.url, folder

    def holders(self, marker):
        (self.folder / "question").write_text(marker.encode().hex())
        (self.folder / "question").rename(self.folder / "ask")
        found, deadline = self.folder / "found", time.monotonic() + 90
        while not found.exists():
            assert time.monotonic() < deadline, "the search did not answer"
            time.sleep(0.05)
        answer = json.loads(found.read_text())
        found.unlink()
        return [(kind, bytes.fromhex(start)) for kind, start in answer]

    def assert_forgets(self, marker, after=0):
        """Nobody touches a page meanwhile."""
        time.sleep(after)
        # A search holds every object while it runs, so each one waits until a collection is due.
        for _ in range(3):
            time.sleep(5)
            if not (held := self.holders(marker)):
                return
        pytest.fail(f"The server still holds {held[:10]}")


@pytest.fixture(scope="module")
def searched(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    command = (sys.executable, str(Path(__file__).with_name("search.py")), str(folder))
    options = ("run", "app.py", "--server.disconnectedSessionTTL", str(SESSION_SECONDS))
    with harness.serve((*command, *options)) as server:
        yield Searched(server, folder)


def marked_trial(marker):
    """The marker is in a column's name, in the arms' names and in a cell of every row."""
    frame = synthetic_sepsis_trial(200).rename(columns={"sofa": f"{marker}_y"})
    return frame.assign(arm=marker + frame.arm, note=marker).to_csv(index=False).encode()


def open_tab(page, name):
    # A run that is still under way would put the page back on the tab that it knows.
    expect(page.get_by_role("tab", name=name)).to_be_visible()
    settle(page)
    page.get_by_role("tab", name=name).click()
    settle(page)


def analyse(page, marker):
    """Upload a file, analyse it and download the report; returns the report's address."""
    upload(page, f"{marker}.csv", marked_trial(marker))
    menus = {"Outcome": f"{marker}_y", "Arm": "arm", "Control": f"{marker}monotherapy"}
    for label, option in menus.items():
        choose(page, label, option)
    for index, (column, limit) in enumerate((("lactate", "2"), ("crp", "128"))):
        choose(page, "Column", column, index)
        settle(page)
        cell(page, "Value").nth(index).fill(limit)
        page.keyboard.press("Enter")
    open_tab(page, "Report")
    with page.expect_download(timeout=120_000) as started:
        page.get_by_role("button", name="Report (Word)").click()
    assert marker.encode() in ZipFile(started.value.path()).read("word/document.xml")
    with page.expect_download() as started:
        page.get_by_role("button", name="Report (HTML)").click()
    assert marker.encode() in started.value.path().read_bytes()
    return started.value.url


def test_the_first_visitors_data_goes_when_they_have_left(searched, context):
    page = context.new_page()
    page.goto(f"{searched.url}/analyze")
    report = analyse(page, "Quokka")
    assert context.request.get(report).ok
    page.close()
    searched.assert_forgets("Quokka", after=SESSION_SECONDS)
    assert context.request.get(report).status == 404


def test_removed_data_is_gone_and_so_is_the_next_file_of_a_later_visitor(searched, context):
    page = context.new_page()
    page.goto(f"{searched.url}/analyze")
    report = analyse(page, "Wombat")
    open_tab(page, "Bootstrap")
    page.get_by_role("button", name="Run the bootstrap").click()
    expect(page.get_by_text("Summary: N = 500")).to_be_visible(timeout=120_000)
    page.get_by_role("button", name="Remove the data").click()
    expect(page.get_by_role("button", name="Try a synthetic")).to_be_visible()
    assert context.request.get(report).status == 404
    searched.assert_forgets("Wombat")
    upload(page, "next.csv", marked_trial("Numbat"))
    expect(page.get_by_text("200 rows")).to_be_visible()
    assert searched.holders("Numbat")
    page.close()
    searched.assert_forgets("Numbat", after=SESSION_SECONDS)


def test_removed_data_is_gone_though_the_page_is_redrawn_late(searched, context):
    """Until a browser hears that a run has ended, each of its messages has the old menus in it."""
    page, late, withheld = context.new_page(), [], []

    def relay(browser_side):
        def from_server(message):
            if late and (withheld or ForwardMsg.FromString(message).HasField("script_finished")):
                withheld.append(lambda: browser_side.send(message))
            else:
                browser_side.send(message)

        browser_side.connect_to_server().on_message(from_server)

    page.route_web_socket("**/stream", relay)
    page.goto(f"{searched.url}/analyze")
    analyse(page, "Echidna")
    settle(page)
    late.append(True)
    page.get_by_role("button", name="Remove the data").click()
    page.wait_for_timeout(2000)
    assert withheld
    while withheld:
        withheld[0]()
        withheld.pop(0)
    late.clear()
    expect(page.get_by_role("button", name="Try a synthetic")).to_be_visible()
    page.wait_for_timeout(2000)  # the relay works only while Playwright is called
    searched.assert_forgets("Echidna")
    page.close()


def test_a_second_file_goes_when_it_is_replaced_and_with_the_first(searched, page):
    frame = synthetic_sepsis_trial(200).assign(USUBJID=[f"P{n}" for n in range(200)])
    page.goto(f"{searched.url}/analyze")
    upload(page, "first.csv", frame.drop(columns="sofa").to_csv(index=False).encode())
    page.get_by_text("Join a second file").click()
    # The form's choices belong to the first file, so a chosen column's name stays until that goes.
    for marker, button in (("Dingo", "Remove the second file"), ("Possum", "Remove the data")):
        expect(page.get_by_text("A second file, to join")).to_be_visible()
        second = frame[["USUBJID"]].assign(Possum_y=frame.sofa, **{f"{marker}_note": marker})
        upload(page, f"{marker}.csv", second.to_csv(index=False).encode())
        expect(page.get_by_text("200 patients are in both files")).to_be_visible()
        if marker == "Dingo":
            choose(page, "Outcome", "Possum_y")
            choose(page, "Arm", "arm")
        settle(page)
        page.get_by_role("button", name=button).click()
        expect(page.get_by_role("button", name=button)).to_have_count(0)
        searched.assert_forgets(marker)


def test_no_upload_field_keeps_a_file_that_it_refused_or_has_read(searched, page):
    page.goto(f"{searched.url}/analyze")
    upload(page, "cut.xlsx", b"PK\x03\x04 Bilby")
    expect(page.get_by_role("alert").filter(has_text="was not used")).to_be_visible()
    page.get_by_role("link", name="Design", exact=True).click()
    page.get_by_text("Advanced options").click()
    expect(page.get_by_text("Upload a strata table")).to_be_visible()
    upload(page, "patients.csv", marked_trial("Bilby"))
    expect(page.get_by_role("alert").filter(has_text="was not used")).to_be_visible()
    upload(page, "Bilby.csv", b"stratum,Bilby count\nX,1\nY,2\n")
    expect(cell(page, "Name of population 1")).to_have_value("X")
    page.get_by_role("button", name="Save or open").click()
    expect(page.get_by_text("Open a design file")).to_be_visible()
    upload(page, "patients.json", b'["Bilby"]')
    expect(page.get_by_role("alert").filter(has_text="was not used")).to_be_visible()
    searched.assert_forgets("Bilby")
