"""The Word report has the HTML report's content, as real headings, tables and pictures."""

import gc
import html
import io
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import docx
import numpy as np
import pandas as pd
import pytest
from matplotlib import font_manager
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image, ImageFont

from pwer_ui.content import charts
from pwer_ui.content.analysis import curves
from pwer_ui.content.analysis.forest import forest
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import figures
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.geometry import WIDTH
from pwer_ui.content.diagram.layout import layout_for
from pwer_ui.content.diagram.picture import picture
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.content.tables import Table
from pwer_ui.documents.document import Document
from pwer_ui.documents.formats import word
from pwer_ui.documents.pictures import canvas, chart, diagram
from tests.ui.reports import analysed, of_analysis, solved

pytestmark = pytest.mark.slow

NAMES = ("肺がん $x^$ <b>&amp;", "אבג דה")
ARMS = ("_Placebo</w:t>", "Drug\x07\u202e $\\a$")


def opened(report):
    return docx.Document(io.BytesIO(report.docx()))


def words(element):
    return "".join(
        x if isinstance(x, str) else "-"
        for x in element.xpath(".//w:t/text() | .//w:noBreakHyphen")
    )


def drawn(made):
    figure = Figure()
    chart.draw(made, figure)
    return figure.axes[0]


def test_both_formats_say_the_same_and_names_stay_text():
    report = of_analysis("timed", names=NAMES, arms=ARMS, margin=1.3)
    file, page = opened(report), report.html().partition("<main>")[2]
    page = re.sub(r"<(svg|script).*?</\1>", "", page, flags=re.DOTALL)
    page = re.sub(r"<span class='number'>(.*?)</span>", r"\1", page)
    in_html = [html.unescape(each) for each in re.findall(r">([^<]*[^<\s][^<]*)<", page)]
    # Only Word's figures are drawn with this computer's fonts.
    said = (words(each).removesuffix(word.NO_FONT) for each in file.element.body.xpath(".//w:p"))
    in_word = [each.strip() for each in said if each]
    assert in_word == in_html
    assert {NAMES[0], f"{NAMES[1]}\u200e", ARMS[0], "Drug\ufffd\ufffd $\\a$"} <= set(in_word)
    assert words(file.element.body.xpath(".//w:r[w:rPr/w:rtl]")[0]) == NAMES[1]
    styled = [(each.style.name, words(each._p)) for each in file.paragraphs]  # noqa: SLF001
    assert {("Heading 1", "Results"), ("Caption", "Table 4. Median times")} <= set(styled)
    assert sum(style == "Bibliography" for style, _ in styled) == 6
    assert (len(file.tables), len(file.inline_shapes)) == (len(report.tables), 4)


def test_a_table_stays_on_a_page_and_within_its_width():
    report, wide = Document("Tables"), pd.DataFrame(np.full((3, 20), 0.12345))
    report.table(Table("Wide", wide))
    report.table(Table("Long", pd.DataFrame({"n": range(503)})))
    file = opened(report)
    *blocks, long = file.tables
    assert [cell.text for each in blocks for cell in each.rows[0].cells[1:]] == [*map(str, wide)]
    assert len(blocks) == 2
    assert all(sum(column.width.mm for column in each.columns) <= 166.1 for each in file.tables)
    kept = [row.cells[0].paragraphs[0].paragraph_format.keep_with_next for row in blocks[0].rows]
    assert kept == [True, True, True, None]
    assert len(long.rows) == 501
    assert file.paragraphs[-1].text.startswith("3 more rows")
    assert report.html().count("<section class='whole") == 2


@pytest.mark.parametrize("font", ["DejaVu Sans:bold", "DejaVu Serif:bold", "DejaVu Sans Mono"])
@pytest.mark.parametrize("columns", [2, 9, 14])
def test_every_number_fits_its_cell_in_a_wide_font(font, columns):
    numbers = ["−0.0227", "-1.25e-05", "<1e-300", ">99.9%", "1,000,000", "2.3398 (0.00965)"]
    data = pd.DataFrame([(numbers * 3)[:columns]], ["A population with a long name of many words"])
    report = Document("Numbers")
    report.table(Table("Wide", data))
    face = ImageFont.truetype(str(font_manager.findfont(font)), 1000)
    for table in opened(report).tables:
        assert sum(column.width.mm for column in table.columns) <= 166.1
        for cell in table.rows[1].cells[1:]:
            (run,) = cell.paragraphs[0].runs
            points = run.font.size.pt if run.font.size else 9
            widest = max(map(face.getlength, cell.text.split())) / 1000 * points
            assert points >= 6 and widest <= cell.width.pt - 7
            assert "-" not in "".join(run.element.xpath("w:t/text()"))


def test_a_forest_plot_keeps_its_log_axis_and_its_margin():
    found, _, _, trial = analysed("timed", margin=1.3)
    axes = drawn(forest(found))
    low, high = axes.get_xlim()
    assert axes.get_xscale() == "log"
    assert low < found.shown("PWER").estimate.min() and found.shown("FWER").bound.max() < high < 3
    assert axes.texts[0].xy[0] == pytest.approx(1.3)
    assert axes.yaxis_inverted()
    axes = drawn(curves.chart(trial.kaplan_meier[0], "A", "months"))
    assert axes.lines[0].get_drawstyle() == "steps-post"
    at_start = [
        int(each.get_text()) for each in axes.texts if each.get_text().isdigit() and each.xy[0] == 0
    ]
    assert at_start == trial.kaplan_meier[1].xs("A").patients.tolist()


def test_bars_and_error_bars_are_where_their_numbers_say():
    view, _ = solved(plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3}))
    made = figures.by_population(view)
    bars = sorted(drawn(made).patches, key=lambda bar: bar.get_x())
    assert [bar.get_height() for bar in bars] == made.data.to_numpy().ravel().tolist()
    assert [bar.get_x() for bar in bars[:5]] == pytest.approx([-0.4, -0.2, 0, 0.2, 0.6])
    errors = {"array": [2, -1e-16], "arrayminus": [1, 1]}
    point = {"x": [1, 3], "y": [5, 5], "mode": "markers", "error_y": errors}
    axes = drawn(Chart("", [point], charts.layout("x", "y"), pd.DataFrame()))
    assert axes.collections[0].get_segments()[0].tolist() == [[1, 4], [1, 7]]
    assert axes.dataLim.intervaly.tolist() == [4, 7]


@pytest.mark.parametrize("count", [2, 3, 5])
def test_each_region_of_a_venn_diagram_has_its_own_colour(count):
    entry = plan_of(dict.fromkeys("ABCDE"[:count], 0.4), "biomarkers").strata
    subject = Subject(entry, {mask: 0.01 * 5 ** (mask / 2**count) for mask in entry.shares})
    unlabelled = re.sub("<text.*?</text>", "", picture(subject)[0])
    image = Image.open(io.BytesIO(diagram.picture(unlabelled).png))
    scale = image.width / WIDTH
    roomy = {mask: at for mask, at in layout_for(entry).regions.items() if at.room > 3}
    assert len(roomy) > count
    for mask, at in roomy.items():
        expected = [round(255 * channel) for channel in to_rgb(subject.fill(mask))]
        assert list(image.getpixel((at.x * scale, at.y * scale))[:3]) == expected


def test_threads_draw_alike_and_a_missing_font_is_said_not_logged(recwarn):
    svg, note = picture(
        Subject(plan_of(dict.fromkeys("ABCDE\U00013000", 0.4), "biomarkers").strata)
    )
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(diagram.picture, [svg] * 2)
    assert first == second
    report = Document("UpSet")
    report.diagram(svg, note)
    assert "has no font for" in opened(report).paragraphs[-1].text
    assert not recwarn


def test_a_font_for_asian_names_is_used_though_it_came_after_matplotlib(require, monkeypatch):
    require(any("wqy-microhei" in path for path in font_manager.findSystemFonts()), "A CJK font")
    manager = font_manager.fontManager
    own = [font for font in manager.ttflist if font.name == "DejaVu Sans"]
    monkeypatch.setattr(manager, "ttflist", own)
    for cached in (canvas._families, canvas._known):  # noqa: SLF001
        cached.cache_clear()
    svg, _ = picture(Subject(plan_of({"肺がん": 0.5, "폐암": 0.5}).strata))
    assert "肺がん" in svg
    assert diagram.picture(svg).complete


def test_nothing_of_a_report_is_kept():
    def write(label):
        report, frame = Document("Private"), pd.DataFrame({label: [1.0, 2.0]})
        report.table(Table(label, frame))
        traces = charts.lines(frame, criteria=False)
        report.chart(Chart(label, traces, charts.layout(label, label), frame))
        report.docx()

    marker = "quokka".upper()  # so that this file's own text does not hold it
    write(f"{marker} arm")
    probe = [f"{marker} probe"]
    held = gc.get_referents(*gc.get_objects())
    held += gc.get_referents(*(each for each in held if type(each) is tuple))
    assert {each for each in held if type(each) is str and marker in each} - {marker} == {*probe}


def test_no_page_waits_for_the_word_libraries():
    code = "import sys, pwer_ui.controls.reports; print({'docx', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
