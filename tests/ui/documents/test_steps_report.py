"""The report of a plan that passes α on, read as a reviewer would."""

import html
import io
import re

import docx
import pytest
from msgspec.structs import replace

from pwer_ui.content.design import steps
from pwer_ui.documents.design_report import design_report
from pwer_ui.documents.formats import spreadsheets
from tests.ui.documents.stepping import DOWN, FALLBACK, LOOKS, ORDER, TWO, stepping
from tests.ui.reports import methods, solved

OURS = "is the calculator's own, and has not been peer-reviewed"
KINDS = {
    "step down": (DOWN, ["start with equal shares", OURS]),
    "fixed order": (ORDER, ["is fixed: B, then A.", "the usual fixed-sequence test"]),
    "graph": (FALLBACK, ["0.8 for A and 0.2 for B", "all of its share to B (assumed", OURS]),
}
CONTRADICTIONS = (
    "not passed on|same local level|[Cc]ommon (critical|boundaries)|∞|<1e-300|\\b(nan|inf)\\b"
)


def words_of(report):
    return html.unescape(re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", report.html()))


@pytest.mark.slow
@pytest.mark.parametrize("looks", [None, LOOKS])
@pytest.mark.parametrize("kind", KINDS)
def test_the_report_gives_the_rule_and_never_contradicts_it(kind, looks):
    passing, phrases = KINDS[kind]
    view, sizes = solved(replace(stepping(TWO, passing, looks), method="weighted"))
    report, paragraph = design_report(view, sizes), methods(view, sizes)
    assert all(phrase in paragraph for phrase in [*phrases, "(Bretz et al. 2009)"])
    words = words_of(report)
    assert not re.search(CONTRADICTIONS, words)
    for phrase in (
        "Bretz F, Maurer W",
        "How α is passed on",
        steps.sentence(view.bounds["PWER-P"]),
        "Bounds after each set of rejections",
        "If only one population benefits",
        "under the FWER with the same steps",
        f"{sizes.rivals['Bonferroni graph'].total:,}. In one step",
    ):
        assert phrase in words
    assert ("A dashed edge is our assumption" in words) == (kind == "graph")
    assert "Weight of" not in words


def test_under_the_fwer_the_rule_is_not_called_ours():
    paragraph = methods(*solved(replace(stepping(TWO, DOWN), criterion="FWER")))
    assert "parametric step-down test" in paragraph
    assert OURS not in paragraph


@pytest.mark.slow
def test_word_and_the_workbook_have_the_bounds_of_the_t_test():
    view, sizes = solved(stepping(TWO, FALLBACK, t_test=True, total=60))
    report, rule = design_report(view, sizes), sizes.intended.size.boundaries
    assert steps.sentence(rule) in methods(view, sizes)
    first = steps.table(rule, "PWER-P").grid().rows[1]
    tables = docx.Document(io.BytesIO(report.docx())).tables
    assert first in [[cell.text for cell in row.cells] for each in tables for row in each.rows]
    sheets = {table.title: table.data for table in report.tables}
    assert len(sheets) == len(report.tables)
    assert spreadsheets.to_xlsx(sheets).startswith(b"PK")
