import re

import numpy as np
import pytest
from scipy import optimize, stats

from pwer_core.plans.entry import superset_sums
from pwer_ui.content.examples import wording
from pwer_ui.content.examples.presets import PRESETS, TWO_OVERLAPPING, plan_of
from pwer_ui.content.examples.trials import TRIALS

KEYNOTE, JAVELIN, CHECKMATE = (PRESETS[trial.title] for trial in TRIALS)


def sentence(plan):
    (words,) = wording.comparison(plan, plan.design())
    return words


def saving(level, other):
    ours, theirs = stats.norm.isf([level, other]) + stats.norm.ppf(0.8)
    return 100 * (1 - (ours / theirs) ** 2)


def crossing(level, correlation):
    limits = [stats.norm.isf(level)] * len(correlation)
    return 1 - stats.multivariate_normal(cov=correlation, seed=1, abseps=1e-6).cdf(limits)


def level_where(rate):
    return optimize.brentq(lambda level: rate(level) - 0.025, 0.008, 0.025, xtol=1e-7)


@pytest.mark.parametrize(
    ("plan", "published"),
    [
        (KEYNOTE, {1: 628, 2: 222, 4: 401, 6: 167}),
        (JAVELIN, {1: 830, 2: 580}),
        (CHECKMATE, {1: 1096, 2: 847}),
    ],
)
def test_the_strata_add_up_to_the_published_totals(plan, published):
    totals = superset_sums(plan.strata.exclusive, len(plan.strata.names))
    assert {mask: totals[mask] for mask in published} == published
    assert all(f"{total:,}" in wording.source(plan) for total in published.values())


@pytest.mark.slow
def test_the_sentence_for_two_overlapping_subgroups_agrees_with_scipy():
    shared = np.array([[628, 222, 401], [222, 222, 167], [401, 167, 401]])
    correlation = shared / np.sqrt(np.outer(shared.diagonal(), shared.diagonal()))
    family = level_where(lambda level: crossing(level, correlation))
    # The CPS subgroup binds: 167 of its 222 patients meet all three tests.
    ours = level_where(
        lambda p: (167 * crossing(p, correlation) + 55 * crossing(p, correlation[:2, :2])) / 222
    )
    levels = [float(each) for each in re.findall(r"p ≤ ([\d.]+)", sentence(KEYNOTE))]
    assert levels == pytest.approx(np.array([ours, family, 0.025 / 3]) - 5e-5, abs=5.2e-5)
    saved = [float(each) for each in re.findall(r"([\d.]+)% fewer", sentence(KEYNOTE))]
    assert saved == pytest.approx([saving(ours, family), saving(ours, 0.025 / 3)], abs=0.06)


@pytest.mark.parametrize(("plan", "share"), [(JAVELIN, 580 / 830), (CHECKMATE, 847 / 1096)])
def test_with_one_subgroup_the_sentence_promises_no_gain_over_the_fwer(plan, share):
    level = level_where(lambda p: crossing(p, [[1, share**0.5], [share**0.5, 1]]))
    assert (
        f"p ≤ {np.floor(level * 1e4) / 1e4:.4f}, just as the FWER does, and needs "
        f"{saving(level, 0.0125):.1f}% fewer patients than an equal Bonferroni split (p ≤ 0.0125)"
    ) in sentence(plan)


def test_a_changed_design_no_longer_passes_for_the_trial():
    changed = plan_of(TRIALS[1].patients | {"All": 251}, "counts")
    assert wording.comparison(changed, changed.design()) == []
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
    assert "KEYNOTE-181, from the Design page: All only (27.4%)" in app("sample_size", KEYNOTE).text
