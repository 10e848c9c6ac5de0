import re

import pytest
from msgspec.structs import replace
from scipy import stats

import pwer_core as pw
from pwer_core.control import BONFERRONI_GRAPH
from pwer_core.plans import Passing, overview_of
from pwer_core.plans.entry import superset_sums
from pwer_ui.content.examples import wording
from pwer_ui.content.examples.presets import PRESETS, TWO_OVERLAPPING, loaded, plan_of
from pwer_ui.content.examples.trials import TRIALS

KEYNOTE, NESTED, JAVELIN, CHECKMATE = (PRESETS[trial.title] for trial in TRIALS)


def sentence(plan):
    (words,) = wording.comparison(plan)
    return words


def patients(plan):
    found = re.findall(r"(?:needs|FWER's) ([\d,]*\d)", sentence(plan))
    return [int(each.replace(",", "")) for each in found]


def unadjusted(share):
    return 4 * ((stats.norm.isf(0.025) + stats.norm.ppf(0.8)) / 0.3) ** 2 / share


@pytest.mark.parametrize(
    ("plan", "published"),
    [
        (KEYNOTE, {1: 628, 2: 222, 4: 401, 6: 167}),
        (NESTED, {1: 622, 2: 405, 4: 194}),
        (JAVELIN, {1: 830, 2: 580}),
        (CHECKMATE, {1: 1096, 2: 847}),
    ],
)
def test_the_strata_add_up_to_the_published_totals(plan, published):
    totals = superset_sums(plan.strata.exclusive, len(plan.strata.names))
    assert {mask: totals[mask] for mask in published} == published
    assert all(f"{total:,}" in wording.source(plan) for total in published.values())


def test_the_sentence_compares_in_one_step_and_stepping_down():
    sizes, design = patients(KEYNOTE), KEYNOTE.design()
    effects = dict.fromkeys(design.tested, pw.Continuous(0.3, test="robust"))
    assert sizes == [
        pw.sample_size(design, effects, criterion, method=method).total
        for method in ("common", "step-down")
        for criterion in ("PWER-P", "FWER")
    ]
    assert f"{sizes[3] - sizes[2]} fewer than the FWER's {sizes[3]:,}" in sentence(KEYNOTE)


@pytest.mark.parametrize(("plan", "times"), [(NESTED, 1), (JAVELIN, 1), (CHECKMATE, 2)])
def test_with_nested_subgroups_the_sentence_promises_no_gain_over_the_fwer(plan, times):
    assert sentence(plan).count("just as the FWER does") == times


def test_keynote_119_has_its_published_levels_and_owns_up_to_the_other_edges():
    published = overview_of(NESTED, NESTED.design()).rivals[BONFERRONI_GRAPH]
    assert published.nominal_levels.iloc[0].tolist() == pytest.approx([0, 0.008, 0.017])
    assert published.after(["CPS ≥ 1"], levels=True)["All"].item() == pytest.approx(0.008)
    given = [(edge.source, edge.target) for edge in NESTED.passing.edges if not edge.assumed]
    assert given == [("CPS ≥ 1", "All")]
    assert "our assumption" in wording.source(NESTED)
    assert "is your own" in wording.source(replace(NESTED, passing=Passing("step down")))


def test_a_fixed_order_needs_at_least_what_its_first_population_does():
    least = unadjusted(580 / 830)
    assert least <= patients(JAVELIN)[0] < 1.06 * least


def test_an_example_brings_its_own_graph_and_takes_a_former_one_away():
    assert loaded(JAVELIN, NESTED).passing == JAVELIN.passing
    assert loaded(TWO_OVERLAPPING, NESTED) == TWO_OVERLAPPING
    down = replace(NESTED, passing=replace(NESTED.passing, kind="step down"))
    assert loaded(KEYNOTE, down).passing == Passing("step down")


def test_a_changed_design_no_longer_passes_for_the_trial():
    changed = plan_of(TRIALS[2].patients | {"All": 251}, "counts")
    assert wording.comparison(changed) == []
    assert wording.source(changed) == ""


def test_strata_in_words():
    assert wording.strata_in_words(TWO_OVERLAPPING) == (
        "Sizing the strata of the Design page: A only (33.3%), B only (33.3%) and A & B (33.3%)."
    )
    many = plan_of(dict.fromkeys("ABCD", 0.9), "biomarkers")
    assert wording.strata_in_words(many).endswith("A & B & C & D (65.6%) and 8 more.")


@pytest.mark.slow
def test_a_trial_shows_its_sentence_and_source_and_is_named_where_it_is_sized(app):
    page = app("design", KEYNOTE)
    assert sentence(KEYNOTE) in page.text
    assert "Kojima et al." in page.text
    assert (
        "KEYNOTE-181, from the Design page: All without CPS ≥ 10 or Squamous (27.4%)"
        in app("sample_size", KEYNOTE).text
    )
