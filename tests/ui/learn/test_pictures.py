"""What the lessons' own diagrams print."""

from xml.etree import ElementTree

from pwer_ui.content.diagram import harm
from pwer_ui.content.diagram.picture import picture
from pwer_ui.content.diagram.rates import Rates
from pwer_ui.content.examples.presets import plan_of

STRATA = plan_of({"A": 0.35, "B": 0.35, "A&B": 0.3}).strata


def test_the_diagram_prints_rates_and_keeps_shares_for_the_tooltip():
    svg, _ = picture(Rates(STRATA, {1: 0.025, 2: 0.025, 3: 0.0458}))
    labels = ElementTree.fromstring(svg).findall("{*}text[@class='share']")
    assert {each.get("data-mask"): each.text for each in labels} == {
        "1": "0.025",
        "2": "0.025",
        "3": "0.046",
    }
    assert "30.0%, error rate 0.0458" in svg


def test_each_trial_fills_the_populations_that_it_harms():
    trials = ElementTree.fromstring(harm.picture(STRATA, [0, 1, 2, 3])).findall("{*}g")
    named = [[each.text for each in trial.findall("{*}text")] for trial in trials]
    assert named == [[], ["A"], ["B"], ["A", "B"]]
    for trial, names in zip(trials, named, strict=True):
        places = [each.get("transform") for each in trial.findall("{*}ellipse")]
        rims = dict(zip("AB", places[-2:], strict=True))
        assert places[:-2] == [rims[name] for name in names]
