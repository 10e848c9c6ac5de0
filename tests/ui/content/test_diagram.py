import re
from xml.etree import ElementTree

import eunoia
import numpy as np
import pytest
from hypothesis import given
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from pwer_core.plans import StrataEntry
from pwer_ui.content.diagram import geometry, graph_layout
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.layout import layout_for
from pwer_ui.content.diagram.picture import picture
from pwer_ui.content.examples.presets import UNION_BINDS, plan_of
from tests import strategies
from tests.oracles import AWKWARD_NAMES


def test_areas_against_the_lens_formula():
    regions = geometry.regions(((200, 150, 80, 80, 0), (280, 150, 80, 80, 30)))
    assert regions[3].area == pytest.approx(80**2 * (2 * np.pi / 3 - np.sqrt(3) / 2), rel=1e-3)
    assert geometry.regions(((0, 0, 90, 20, 40),))[1].area == pytest.approx(np.pi * 1800, rel=1e-3)


def assert_true_areas(entry, layout):
    pixels = np.arange(geometry.WIDTH)[:, None] + 1j * np.arange(geometry.HEIGHT)
    masks = geometry.inside(layout.shapes, pixels) @ (1 << np.arange(len(layout.shapes)))
    counts = np.bincount(masks.ravel(), minlength=8)[1:]
    expected = [entry.shares.get(mask, 0) for mask in range(1, 8)]
    assert counts / counts.sum() == pytest.approx(expected, abs=0.006)


@pytest.mark.slow
@given(strategies.strata(3))
def test_no_stratum_vanishes_and_a_proportional_drawing_is_true(strata):
    entry = plan_of(strata).strata
    layout = layout_for(entry)
    assert set(entry.shares) <= set(layout.regions)
    if layout.proportional:
        assert_true_areas(entry, layout)


def test_two_overlapping_populations_are_drawn_in_proportion():
    entry = plan_of({"A": 5, "B": 2, "A&B": 3}).strata
    layout = layout_for(entry)
    assert layout.proportional
    assert_true_areas(entry, layout)


@pytest.mark.parametrize(
    "strata",
    [
        {"A": 1, "B": 3},
        {"A": 6, "A&B": 4},
        {"A&B": 1},
        {"A": 3, "A&B": 2, "A&B&C": 1},
        {"A": 1, "B": 1, "C": 2},
    ],
)
def test_disjoint_nested_and_identical_populations_look_so(strata):
    entry = plan_of(strata).strata
    layout = layout_for(entry)
    assert layout.proportional
    assert set(layout.regions) == set(entry.shares)


def test_the_papers_example_is_schematic_and_says_so():
    assert picture(Subject(UNION_BINDS.strata))[1].startswith("Schematic")


@pytest.mark.parametrize("count", [4, 5])
def test_a_schematic_venn_has_every_stratum(count):
    entry = plan_of(dict.fromkeys("ABCDE"[:count], 0.5), "biomarkers").strata
    assert len(layout_for(entry).regions) == 2**count - 1


@pytest.mark.parametrize("more", [(), ("F",)])
def test_names_stay_text(more):
    svg, _ = picture(Subject(plan_of({(*AWKWARD_NAMES, *more): 1}).strata, editable=True))
    assert set(AWKWARD_NAMES) <= set(ElementTree.fromstring(svg).itertext())


@pytest.mark.parametrize("counts", [(1, 1, 7), (1, 3, 5), (1, 9, 1), (3, 1, 5)])
def test_two_populations_need_no_second_fit(counts, monkeypatch):
    fit, kinds = eunoia.euler, []
    monkeypatch.setattr(eunoia, "euler", lambda *a, **k: kinds.append(k["shape"]) or fit(*a, **k))
    entry = plan_of(dict(zip(("A", "B", "A&B"), counts, strict=True))).strata
    assert_true_areas(entry, layout_for(entry))
    assert kinds == ["circle"]


@pytest.mark.parametrize(
    "name",
    [
        "Homologous rec",
        "WWWWWW MMMMMM WWWWWW",
        "Hormone receptor unknown or low",
        "患者" * 30,
        "Immunocompromised",
    ],
)
def test_a_name_stays_in_its_box_of_the_graph(name):
    size, lines = graph_layout.name_lines(name)
    bold = FontProperties(family="DejaVu Sans", weight="bold", size=size)
    for line in lines:
        wide = re.sub("[患者]", "—", line)  # an em each
        assert (
            TextToPath().get_text_width_height_descent(wide, bold, False)[0]
            < 2 * graph_layout.HALF.real - 4
        )
    assert name.startswith(lines[0]) and name.endswith(lines[-1].removeprefix("…"))


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("Intermediate or poor risk", ["Intermediate", "or poor risk"]),
        ("High microsatellite instability", ["High microsatellite", "instability"]),
        (
            "With homologous recombination deficiency",
            ["With homologous", "recombination deficiency"],
        ),
        ("No chemoradiotherapy yet", ["No chemoradiotherapy", "yet"]),
        ("Platinum-resistant-disease", ["Platinum-", "resistant-disease"]),
        ("Hepatocholangiocarcinoma", ["Hepatocholangiocarcinoma"]),
        (
            "Previously untreated and unresectable or metastatic squamous disease",
            ["Previously untreated and", "…squamous disease"],
        ),
    ],
)
def test_a_name_in_the_graph_breaks_between_words(name, lines):
    assert graph_layout.name_lines(name)[1] == lines


@pytest.mark.parametrize("sizes", [{1: 3, 3: 2}, {1: 1, 2: 1, 3: 1}, dict.fromkeys(range(1, 8), 1)])
def test_long_names_in_the_venn_diagram_are_whole_and_cover_nothing(sizes):
    names = [
        "All randomised patients",
        "Intermediate or poor risk",
        "Homologous recombination deficient",
    ]
    entry = StrataEntry.of(names[: max(sizes).bit_length()], "shares", sizes)
    groups = ElementTree.fromstring(picture(Subject(entry))[0]).findall("{*}g[@class='name']")
    assert [" ".join(t.text for t in g.findall("{*}text")) for g in groups] == list(entry.names)
    boxes = [
        [float(g.find("{*}rect").get(k)) for k in ("x", "y", "width", "height")] for g in groups
    ]
    for at, (x, y, width, height) in enumerate(boxes):
        assert 0 <= x <= geometry.WIDTH - width and 0 <= y <= geometry.HEIGHT - height
        outline = np.linspace(x, x + width, 9) + 1j * np.array([[y], [y + height]])
        assert not geometry.inside(layout_for(entry).shapes, outline).any()
        for left, top, across, down in boxes[:at]:
            assert not (-width < x - left < across and -height < y - top < down)
