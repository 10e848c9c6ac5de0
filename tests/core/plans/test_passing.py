import json

import numpy as np
import pandas as pd
import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core import plans
from pwer_core.control import BONFERRONI_GRAPH, CRITERIA, STEP_DOWN_FWER
from pwer_core.model import strata
from pwer_core.model.design import model_of
from pwer_core.plans import (
    Edge,
    Node,
    Passing,
    Plan,
    Record,
    Result,
    Schedule,
    Size,
    amending,
    monitoring,
)

README = {"A": 0.5, "B": 0.2, "A&B": 0.3}
MARKERS = {"A": 3, "B": 2, "C": 2, "A&B": 1, "B&C": 1, "A&B&C": 1}
DOWN, B_FIRST = Passing("step down"), Passing("fixed order", ("B",))
GRAPH = Passing().with_graph({"A": 0.005, "B": 0.02}, {"A": {"B": 1}, "B": {"A": 0.5}})
TWO_LOOKS = Schedule((0.5, 1.0))


def plan_of(sizes=README, passing=DOWN, **options):
    names, values = strata.parse(sizes, None)
    plan = Plan.of(plans.StrataEntry.of(names, "shares", values), passing=passing, **options)
    return replace(plan, sizing=replace(plan.sizing, textbook=True))


def sized(plan):
    return plans.sizes_of(plan, plan.design())


def viewed(plan):
    return plans.overview_of(plan, plan.design())


def test_a_plan_in_one_step_is_held_against_the_step_down_fwer():
    sizes = sized(plan_of(passing=Passing()))
    assert [sizes.results[c].total for c in ("PWER-P", "FWER")] == [786, 831]
    assert (sizes.rivals[STEP_DOWN_FWER].total, sizes.counterpart.total) == (715, 709)
    ratio = sizes.rivals[STEP_DOWN_FWER].exact / sizes.results["Unadjusted"].exact
    assert viewed(sizes.plan).costs[STEP_DOWN_FWER].maximum == pytest.approx(ratio, abs=1e-6)


def test_the_smallest_trial_is_not_held_against_equal_shares():
    plan = plan_of(passing=Passing())
    sizes = sized(replace(plan, sizing=replace(plan.sizing, smallest=True)))
    assert sizes.rivals[STEP_DOWN_FWER].total < sizes.chosen.total < 715


def test_a_plan_that_steps_down_is_held_against_holm():
    sizes, view = sized(plan_of()), viewed(plan_of())
    assert [sizes.results[c].total for c in ("PWER-P", "FWER")] == [709, 715]
    assert sizes.counterpart.total == 786
    assert sizes.rivals[BONFERRONI_GRAPH].total > 715
    assert view.rivals[BONFERRONI_GRAPH].nominal_levels.iloc[0].tolist() == pytest.approx(
        [0.0125] * 2
    )
    for name, size in (sizes.results | sizes.rivals).items():
        ratio = size.exact / sizes.results["Unadjusted"].exact
        assert view.costs[name].maximum == pytest.approx(ratio, abs=1e-6)
    assert view.rates["PWER-P"].pwer_p == pytest.approx(0.025, abs=1e-7)


def test_past_the_limit_there_is_no_rival_and_steps_are_refused():
    seven = dict.fromkeys("ABCDEFG", 1)
    assert viewed(plan_of(seven, Passing())).rivals == {}
    for solve in viewed, sized:
        with pytest.raises(pw.InputError, match="up to 6 populations"):
            solve(plan_of(seven))


def test_what_the_steps_cost_if_one_population_benefits_alone():
    sizes = sized(plan_of())
    found, first = sizes.if_alone(), sizes.chosen.critical_values
    alone = pw.power(sizes.design, 0.3, 709, critical_values=first).marginal
    assert found.power.tolist() == pytest.approx(alone.tolist())
    assert (found.total.B, found.total_in_one_step.B) == (789, 786)
    waiting = sized(plan_of(passing=B_FIRST)).if_alone().loc["A"]
    assert waiting.power == 0
    assert np.isnan(waiting.total)


@pytest.mark.parametrize("looks", [Schedule(), TWO_LOOKS])
@pytest.mark.parametrize("passing", [DOWN, B_FIRST, GRAPH], ids=lambda each: each.kind)
def test_a_file_gives_its_rule_to_every_result(passing, looks):
    plan = plan_of(passing=passing, looks=looks)
    saved = pw.load(plans.to_file(plans.Setup(plan)))
    rule = {"method": saved.method, "weights": saved.weights, "transitions": saved.transitions}
    assert (saved.method, saved.weights is None) == ("step-down", passing is DOWN)
    direct = pw.sample_size(saved.design, saved.effects, looks=saved.looks, **rule)
    sizes = sized(plan)
    assert saved.sample_size().total == sizes.chosen.total == direct.total
    assert viewed(plan).bounds["PWER-P"].rule == pytest.approx(direct.boundaries.rule)
    assert sizes.powers()["PWER-P"].marginal.tolist() == pytest.approx(direct.power.tolist())
    by_effect = plans.power_by_effect(sizes).each
    assert by_effect.loc[1.0].tolist() == pytest.approx(direct.power.tolist(), abs=1e-6)
    assert plans.power_by_total(sizes, 1000).each.iloc[-1].min() > 0.85
    rates, powers = plans.under_wrong_share(sizes, ("A", "B"))
    assert powers.loc[0.3].tolist() == pytest.approx(direct.power.tolist(), abs=1e-6)
    assert rates["PWER-P"][0.3] == pytest.approx(0.025, abs=2e-4)
    planned = plans.simulations_of(plan, saved.design, direct.total)[
        "As planned"
    ].protocol.procedure
    assert (planned.method, planned.weights is None) == ("step-down", passing is DOWN)
    assert planned.graph(model_of(saved.design)).shares == pytest.approx(
        plans.graph_of(plan, saved.design).shares
    )


@pytest.mark.parametrize("t_test", [False, True])
def test_a_total_that_is_set_keeps_the_steps(t_test):
    plan = plan_of()
    sizes = sized(replace(plan, sizing=replace(plan.sizing, total=600, t_test=t_test)))
    direct = pw.power(sizes.design, 0.3, 600, method="step-down", t_test=t_test).marginal
    assert sizes.intended.size.power.tolist() == pytest.approx(direct.tolist(), abs=1e-4)
    assert isinstance(sizes.intended.size.critical_values, pd.Series)


def test_the_search_writes_its_shares_into_the_plan():
    plan = plans.with_smallest_shares(plan_of(), plan_of().design())
    direct = pw.sample_size(plan.design(), 0.3, method="step-down", weights="smallest")
    assert (plan.passing.kind, sized(plan).chosen.total) == ("graph", direct.total)
    assert direct.total < 709


def test_the_graph_follows_its_populations():
    plan = plan_of(passing=replace(GRAPH, order=("B", "A")))
    renamed = plan.with_strata(plan_of({"A": 1, "X": 1}).strata).passing
    assert renamed.graph("AX") == ({"A": 0.005, "X": 0.02}, {"A": {"X": 1}, "X": {"A": 0.5}})
    assert renamed.order == ("X", "A")
    assert plan.with_strata(plan_of({"B": 1}).strata).passing.graph("B") == ({"B": 0.02}, {})
    with pytest.raises(pw.InputError, match="No α can reach “C”"):
        viewed(plan.with_strata(plan_of(MARKERS).strata))


def test_an_edge_is_assumed_until_it_is_changed():
    marked = replace(GRAPH, edges=tuple(replace(each, assumed=True) for each in GRAPH.edges))
    edited = marked.with_graph({"A": 1, "B": 1}, {"A": {"B": 1}, "B": {"A": 1}})
    assert [each.assumed for each in edited.edges] == [True, False]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"order": ["X"]}, "“X”, which is no population"),
        ({"order": ["A", "A"]}, "twice"),
        ({"nodes": []}, "no first shares"),
        ({"nodes": [{"population": "A", "weight": -1}]}, "Give 0 or more"),
        ({"edges": [{"source": "A", "target": "A", "share": 1}]}, "edge to itself"),
    ],
)
def test_a_damaged_graph_does_not_open(changes, message):
    file = json.loads(plans.to_file(plans.Setup(plan_of(passing=GRAPH))))
    file["setup"]["plan"]["passing"] |= changes
    with pytest.raises(pw.InputError, match=message):
        pw.load(file)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"edges": (Edge("A", "B", 1.2),)}, "add up to 1.2"),
        ({"nodes": (Node("A", 0), Node("B", 0))}, "Every weight is zero"),
    ],
)
def test_a_half_edited_graph_opens_and_gives_no_number(changes, message):
    plan = plans.from_file(
        plans.to_file(plans.Setup(plan_of(passing=replace(GRAPH, **changes))))
    ).plan
    for solve in viewed, sized:
        with pytest.raises(pw.InputError, match=message):
            solve(plan)


def findings(plan, statistics, method="planned"):
    design = pw.Design(dict.fromkeys(statistics, 1) | {"&".join(statistics): 1})
    estimates = plans.typed_estimates(design, "z", [statistics], "higher", None, None)
    return plans.findings_of(estimates, plan, plan.design(), method)


def test_an_analysis_takes_the_planned_steps():
    found = findings(plan_of(passing=B_FIRST), {"A": 2.0, "B": 1.97})
    assert found.stepped["PWER-P"].steps.index.tolist() == ["B", "A"]
    assert not findings(plan_of(passing=B_FIRST), {"A": 5, "B": 1.9}).tables["PWER"].rejected.any()
    close = findings(plan_of(), {"A": 2.2, "B": 2.0})
    assert close.tables["PWER-P"].rejected.all()
    assert not close.stepped[BONFERRONI_GRAPH].table.rejected.any()
    assert "later step" in close.notes("PWER-P")[-1]


def test_a_graph_is_not_run_on_other_populations():
    with pytest.raises(pw.InputError, match="Name the populations as planned"):
        findings(plan_of(passing=GRAPH), {"A": 2.0, "X": 2.0})
    assert findings(plan_of(), {"A": 2.0, "X": 3.0}).tables["FWER"].rejected.all()


def test_looks_in_a_fixed_order_survive_the_file():
    log = plans.TrialLog(plan_of(passing=B_FIRST, looks=TWO_LOOKS))
    for look, (a, b) in enumerate([(3.5, 1.0), (1.5, 2.1)], 1):
        counts = tuple(Size(key, 400 * look * x) for key, x in log.plan.strata.by_members().items())
        record = Record((Result("A", a), Result("B", b)), counts)
        verdict = monitoring.verdict(monitoring.with_look(log, record, look, look == 2), None)
        log = plans.from_file(
            plans.to_file(plans.Setup(log.plan, monitoring=verdict.log))
        ).monitoring
        assert log == verdict.log
        assert set(verdict.found.table.decision) == {"continue" if look == 1 else "reject"}
    assert not amending.may_amend(log, replace(log.plan, passing=DOWN))


@pytest.mark.parametrize("against", ["alpha", "power", ("A", "B")])
@pytest.mark.parametrize("sizes", [README, MARKERS, MARKERS | {"D": 2, "A&D": 1}], ids=len)
def test_the_step_down_fwers_curve_is_that_of_its_sample_sizes(sizes, against):
    view = viewed(plan_of(sizes, Passing()))
    curve = view.curves(against).maximum[STEP_DOWN_FWER]
    for at, height in curve.iloc[1 : -1 : len(curve) // 4].items():
        shares, settings = sizes, {against: at}
        if against not in ("alpha", "power"):
            rest = {key: x for key, x in sizes.items() if key != "A&B"}
            shares, settings = rest | {"A&B": sum(rest.values()) * at / (1 - at)}, {}
        steps, plain = (
            pw.sample_size(pw.Design(shares), 0.3, c, method=method, **settings).exact
            for c, method in (("FWER", "step-down"), ("unadjusted", "common"))
        )
        assert height == pytest.approx(steps / plain, abs=3e-3)


def test_the_public_curve_steps_down_on_request():
    design = pw.Design(README)
    assert list(pw.inflation_curve(design, "alpha")) == list(CRITERIA)
    curve = pw.inflation_curve(design, "alpha", method="step-down")
    plain = pw.sample_size(design, 0.3, "unadjusted").exact
    assert np.ceil(curve.loc[0.025, ["PWER-P", "FWER"]] * plain).tolist() == [709, 715]


def test_the_regions_are_the_rule():
    regions = plans.regions_of(viewed(plan_of()).bounds["PWER-P"])
    assert regions.edges == pytest.approx([1.959964, 2.1370], abs=1e-4)
    assert regions.rejected.tolist() == [[0, 0, 2], [0, 0, 3], [1, 3, 3]]


def test_the_best_rule_of_a_plan():
    plan = plan_of({"A": 1, "B": 1, "A&B": 1})
    _, powers = plans.best_regions(plan, plan.design(), 500)
    assert list(powers.values()) == pytest.approx([0.7366, 0.7641, 0.7778], abs=5e-4)


@pytest.mark.parametrize("passing", [DOWN, B_FIRST], ids=lambda each: each.kind)
@pytest.mark.parametrize(
    "futility", [{"beta": 0.2}, {"futility": (0.3,), "futility_scale": "conditional power"}]
)
def test_a_population_that_benefits_alone_meets_the_plans_futility_bounds(passing, futility):
    sizes = sized(plan_of(passing=passing, looks=Schedule((0.5, 1.0), **futility)))
    rule = sizes.intended.course.boundaries
    (early, late), least = rule.critical_values.B, rule.futility[0, 1]
    first, second = np.random.default_rng(1).normal(0.3 * (sizes.total / 16) ** 0.5, 1, (2, 10**6))
    rejected = (first >= early) | ((first >= least) & ((first + second) / 2**0.5 >= late))
    assert pytest.approx(rejected.mean(), abs=0.0015) == sizes.if_alone().power.B
