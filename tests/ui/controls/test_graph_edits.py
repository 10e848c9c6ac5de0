"""The graph's editor and its drawing, without a browser."""

from xml.etree.ElementTree import fromstring

import pytest
from msgspec.structs import replace

from pwer_core import InputError
from pwer_core.plans import Edge, Node, Passing
from pwer_ui.content.diagram import graph
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.controls import graph_edits
from pwer_ui.controls.editor.actions import Action
from pwer_ui.documents.document import Document


def planned(names="ABC", **passing):
    plan = plan_of({(name,): 1 for name in names} | {tuple(names): 1})
    return replace(plan, passing=Passing(**passing))


def after(plan, kind, **fields):
    return replace(plan, passing=graph_edits.apply(plan, Action(1, kind, **fields)))


def test_the_first_graph_is_the_rule_before_it_and_a_later_one_is_kept():
    plan = after(planned(kind="fixed order"), "move", index=2, value=-1)
    plan = replace(plan, passing=graph_edits.with_kind(plan, "graph"))
    expected = {"A": 1, "B": 0, "C": 0}, {"A": {"C": 1}, "C": {"B": 1}}
    assert plan.passing.graph("ABC") == expected
    plan = replace(plan, passing=graph_edits.with_kind(plan, "step down"))
    assert graph_edits.with_kind(plan, "graph").graph("ABC") == expected


def test_a_dragged_edge_takes_what_is_left_or_the_others_make_room():
    plan = planned(kind="graph", nodes=(Node("A", 1),), edges=(Edge("A", "B", 0.7),))
    assert "A pass on only a part" in graph_edits.remarks(plan)
    assert after(plan, "connect", target=2).passing.graph("ABC")[1] == {"A": {"B": 0.7, "C": 0.3}}
    full = after(after(plan, "edge", target=1, text="100%"), "connect", target=2)
    assert full.passing.graph("ABC")[1] == {"A": {"B": 0.5, "C": 0.5}}
    with pytest.raises(InputError, match="edge to itself"):
        after(plan, "edge", text="1").check()


def test_levels_are_shown_as_they_are_used():
    plan = planned("AB", kind="graph", nodes=(Node("A", 9), Node("B", 16)))
    plan = after(plan, "unit", text="levels")
    assert plan.passing.graph("AB")[0] == pytest.approx({"A": 0.009, "B": 0.016})
    assert not graph_edits.remarks(plan)
    plan = replace(plan, alpha=0.05)
    assert "add up to 0.025, so they are scaled to α = 0.05" in graph_edits.remarks(plan)
    assert "A starts with 0.018" in graph.picture(plan)[0]


@pytest.mark.parametrize("count", range(1, 7))
def test_the_drawing_has_every_box_and_edge_and_names_stay_text(count):
    names = [f"<i>&'{at} with a very long name indeed" for at in range(count)]
    root = fromstring(graph.picture(planned(names, kind="step down"))[0])
    assert [node[0].text for node in root.iterfind("*[@class='node']")] == names
    edges = {each.get("data-field") for each in root.iterfind("*[@class='edge']")}
    assert len(edges) == count * (count - 1)


@pytest.mark.slow
def test_an_assumed_edge_is_dashed_and_explained_until_it_is_changed():
    plan = planned("AB", kind="graph", nodes=(Node("A", 1),), edges=(Edge("A", "B", 1, True),))
    svg, note = graph.picture(plan)
    assert "dasharray" in svg
    report = Document("A graph")
    report.graph(svg, note)
    assert "our assumption" in report.html()
    assert b"word/media/" in report.docx()
    assert "assumption" not in graph.picture(after(plan, "edge", target=1, text="0.5"))[1]


@pytest.mark.slow
def test_too_many_populations_are_refused_once_and_the_control_stays(app):
    page = app("design", planned("ABCDEFG")).set("selectbox", "Testing", "step down")
    assert page.text.count("served for up to 6 populations") == 1
    assert not page.set("selectbox", "Testing", "one step").at.error
