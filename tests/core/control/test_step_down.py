"""Step-down bounds: against separate code, simulated patients, and their own properties."""

import json
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtri

import pwer_core as pw
from pwer_core.control import chains
from pwer_core.control.rule import decide
from tests import strategies

CASES = json.loads((Path(__file__).parents[2] / "data" / "step_down.json").read_text())
ONE = pw.Looks([1])
HALVES = pw.Looks([0.5, 1], "pocock")
TWO = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3})
CRITERIA = ("PWER", "PWER-P", "PWER-U", "FWER")


def stepped(design, looks=ONE, *arguments, **options):
    return pw.boundaries(design, looks, *arguments, method="step-down", **options)


def biomarkers(count, **options):
    chances = zip("ABCDEFG"[:count], (0.3, 0.5, 0.7, 0.2, 0.45, 0.6, 0.4), strict=False)
    return pw.Design.from_biomarkers(dict(chances), **options)


def subsets(names):
    return [each for size in range(len(names) + 1) for each in combinations(names, size)]


@pytest.mark.parametrize(
    ("case", "criterion"),
    [pytest.param(c, name, id=f"{c['name']}, {name}") for c in CASES for name in c["criteria"]],
)
def test_the_reference(case, criterion):
    design, expected = pw.Design(case["strata"], **case["options"]), case["criteria"][criterion]
    looks = pw.Looks(case["fractions"], case["spending"], case.get("parameter"))
    graph = {name: case.get(name) for name in ("weights", "transitions")}
    rule = stepped(design, looks, criterion, information=case.get("information"), **graph)
    tolerance = 1e-5 if rule.scores.size <= 4 else 3e-4
    for step in expected["steps"]:
        found = rule.after(step["rejected"])
        assert set(found) == set(step["bounds"])
        for name, bounds in step["bounds"].items():
            wanted = [np.inf if each is None else each for each in bounds]
            assert found[name].tolist() == pytest.approx(wanted, abs=tolerance)
    if powers := expected.get("power_at_0.3_sd_and_600"):
        power = pw.power(design, 0.3, 600, criterion, looks=looks, method="step-down", **graph)
        assert power.marginal.to_dict() == pytest.approx(powers, abs=0.001)


def false_rates(strata, looks, bounds_after, true, runs=1_000_000):
    """Each stratum's rate if the others' effects are huge, from the patients' summed outcomes."""
    names, random = sorted(set("".join(strata)) - {"&"}), np.random.default_rng(len(true))
    inside = np.array([[name in key for name in names] for key in strata], np.float32)
    patients = np.outer(np.diff([0, *looks.fractions]), list(strata.values())).astype(np.float32)
    sums = random.standard_normal((runs, *patients.shape), np.float32) * np.sqrt(patients)
    z = sums.cumsum(axis=1) @ inside / np.sqrt(patients.cumsum(axis=0) @ inside)
    z[..., [name not in true for name in names]] = 99
    z = z[(z > 1.6)[..., [name in true for name in names]].any(axis=(1, 2))]
    rejected = np.zeros((len(z), len(names)), bool)
    for look in range(1, len(patients) + 1):
        for gone in subsets(names)[:-1]:  # from small to large, so every step is taken
            here = (rejected == [name in gone for name in names]).all(axis=1)
            for name, limits in bounds_after(gone).items():
                at = names.index(name)
                rejected[here, at] = (z[here, :look, at] >= limits.to_numpy()[:look]).any(axis=1)
    rates = ((rejected & [name in true for name in names]) @ inside.T > 0).sum(axis=0) / runs
    weights = inside * np.array(list(strata.values()))[:, None]
    return {
        "PWER": rates @ list(strata.values()) / sum(strata.values()),
        "PWER-P": (rates @ weights / weights.sum(axis=0)).max(),
    }


THREE = {"A": 5, "B": 5, "C": 5, "A&B": 3, "A&C": 1, "B&C": 2, "A&B&C": 1}


@pytest.mark.slow
@pytest.mark.parametrize("criterion", ["PWER", "PWER-P"])
@pytest.mark.parametrize(
    ("looks", "graph"),
    [
        (ONE, {}),
        (pw.Looks([0.4, 1], "pocock"), {}),
        (ONE, {"weights": {"A": 3, "B": 1, "C": 0}, "transitions": {"A": {"B": 0.5, "C": 0.5}}}),
    ],
    ids=["Holm", "looks", "graph"],
)
def test_simulated_patients_keep_the_level_whichever_hypotheses_are_true(criterion, looks, graph):
    rule = stepped(pw.Design(THREE), looks, criterion, **graph)
    rates = [false_rates(THREE, looks, rule.after, true)[criterion] for true in subsets("ABC")[1:]]
    assert max(rates) < 0.025 + 3 * 0.00016
    assert rates[-1] == pytest.approx(rule.spent[criterion].iloc[-1], abs=3 * 0.00016)


@pytest.mark.slow
def test_the_plain_step_down_rule_fails_that_check():
    strata = {"A": 1, "B": 1, "C": 1, "A&B&C": 6}

    def plain(gone):
        """Each step spends all of α on those still open, and forgets the steps to come."""
        rest = [name for name in "ABC" if name not in gone]
        left = {(name,): 1 for name in rest} | {tuple(rest): 6 + (len(rest) == 1)}
        own = pw.Design(strata).correlation.loc[rest, rest]
        return pw.boundaries(pw.Design(left, correlation=own), ONE, "PWER").critical_values

    ours = stepped(pw.Design(strata), ONE, "PWER").after
    rates = [false_rates(strata, ONE, each, "ABC", 4_000_000)["PWER"] for each in (plain, ours)]
    assert rates[1] < 0.025 + 3 * 0.00008 < rates[0]


@pytest.mark.slow
def test_six_populations_by_simulated_patients():
    strata = {**dict.fromkeys("ABCDEF", 2), "A&B": 3, "B&C&D": 4, "D&E": 2, "A&E&F": 3}
    rule = stepped(pw.Design(strata))
    assert false_rates(strata, ONE, rule.after, "ABCDEF")["PWER-P"] == pytest.approx(
        0.025, abs=5e-4
    )
    assert (rule.rule == stepped(pw.Design(strata)).rule).all()


@pytest.mark.slow
@pytest.mark.parametrize(("df", "alpha"), [(None, 0.025), (None, 1e-6), (8, 0.025)])
def test_fixed_points_give_the_exact_bounds(monkeypatch, df, alpha):
    exact = stepped(biomarkers(4, df=df), ONE, "PWER-P", alpha).rule
    monkeypatch.setattr(chains, "MOST_STATISTICS", 3)
    sampled = stepped(biomarkers(4, df=df), ONE, "PWER-P", alpha).rule
    assert 0 < np.abs(sampled[0] - exact[0]).max() < 3e-4


@pytest.mark.parametrize("df", [None, 6])
def test_the_fwer_steps_are_dunnetts(df):
    design = biomarkers(3, df=df)
    rule, rest = stepped(design, ONE, "FWER"), design.correlation.loc[["A", "C"], ["A", "C"]]
    pair = pw.Design({"A": 1, "C": 1}, df=df, correlation=rest)
    for found, same in (rule.critical_values, design), (rule.after(["B"]), pair):
        assert found.loc[1].tolist() == pytest.approx(pw.critical_values(same, "FWER").tolist())


@pytest.mark.parametrize("looks", [ONE, pw.Looks([0.3, 0.6, 1])])
def test_a_population_that_overlaps_no_other_is_tested_at_alpha(looks):
    """The others reach their caps first, and are then at their level whatever it gets."""
    rule = stepped(pw.Design({"A": 5, "B": 2, "A&B": 3, "C": 4}), looks).critical_values
    alone = pw.boundaries(pw.Design({"C": 1}), looks).critical_values
    expected = stepped(TWO, looks).critical_values.join(alone)
    assert rule.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-6)


def test_bonferronis_levels_are_the_graphs():
    graph = {
        "weights": {"A": 0.017, "B": 0.008, "C": 0},
        "transitions": {"A": {"B": 1}, "B": {"C": 1}},
    }
    rule = pw.boundaries(biomarkers(3), ONE, method="bonferroni", **graph)
    levels = [rule.after([*gone], levels=True).loc[1] for gone in ("", "A", "B", "AB")]
    assert np.concatenate(levels) == pytest.approx([0.017, 0.008, 0, 0.025, 0, 0.017, 0.008, 0.025])
    assert rule.error_rates().fwer < 0.025


@st.composite
def rules(draw, looks=(ONE, HALVES)):
    design = draw(strategies.designs(most=3))
    weights = {name: draw(st.sampled_from([1, 1, 0.2, 3])) for name in design.populations}
    order = draw(st.permutations(design.populations))
    edges = {a: {b: draw(st.sampled_from([1, 0.5]))} for a, b in pairwise(order)}
    graph = {"weights": weights, "transitions": draw(st.sampled_from([None, edges]))}
    return design, draw(st.sampled_from(looks)), draw(st.sampled_from(CRITERIA)), graph


@pytest.mark.slow
@given(rules())
def test_no_bound_rises_nobody_is_tested_above_alpha_and_the_level_is_kept(case):
    design, looks, criterion, graph = case
    rule = stepped(design, looks, criterion, **graph)
    for gone in subsets(design.tested):
        for more in set(design.tested) - set(gone):
            later = rule.after([*gone, more])
            assert (later <= rule.after(gone)[later.columns]).all(axis=None)
    assert rule.rule.min() >= -ndtri(0.025) - 1e-9
    assert rule.spent[criterion].iloc[-1] <= 0.025 * 1.001


@pytest.mark.slow
@given(rules(looks=[ONE]), st.lists(st.floats(1.2, 3), min_size=3, max_size=3), st.floats(0, 1))
def test_rejections_grow_with_the_statistics_and_with_alpha_as_the_p_values_say(case, z, rise):
    design, _, criterion, graph = case
    z = np.array(z[: len(design.tested)])
    given = design, dict(zip(design.tested, z, strict=True)), criterion
    p_values = pw.adjusted_p_values(*given, method="step-down", **graph).to_numpy()
    for alpha in 0.004, 0.02, 0.07:
        rule = stepped(design, ONE, criterion, alpha, **graph).rule
        rejected = decide(z[None], rule).rejected[0]
        assert ((rejected == (p_values <= alpha)) | np.isclose(p_values, alpha)).all()
        for risen in z + rise * np.eye(len(z)):
            assert (decide(risen[None], rule).rejected[0] >= rejected).all()


@pytest.mark.slow
@settings(max_examples=25)
@given(strategies.designs(df=(None, None, 12)))
def test_with_equal_weights_the_pwer_p_rejects_all_that_the_fwer_does(design):
    ours, theirs = (stepped(design, ONE, criterion).rule for criterion in ("PWER-P", "FWER"))
    assert (ours <= theirs + 1e-7).all()


@pytest.mark.parametrize("spending", [("wang-tsiatis", 0.25), ("kim-demets", 2)])
def test_a_last_population_has_its_own_looks(spending):
    looks = pw.Looks([0.3, 0.6, 1], *spending)
    alone = pw.boundaries(pw.Design({"B": 1}), looks).critical_values
    assert stepped(TWO, looks).after(["A"]).B.tolist() == pytest.approx(alone.B.tolist(), abs=1e-6)


def test_a_population_without_patients_hands_its_share_on():
    design = pw.Design({"A": 1, "A&C": 1}, populations=["A", "B", "C"])
    graph = {"weights": {"A": 1, "B": 0, "C": 0}, "transitions": {"A": {"B": 1}, "B": {"C": 1}}}
    assert stepped(design, **graph).after(["A"], levels=True).C[1] == pytest.approx(0.025)


def test_the_other_calls_take_the_rule():
    rule = stepped(TWO)
    assert pw.critical_values(TWO, method="step-down").equals(rule.after([]).loc[1])
    assert pw.error_rates(TWO, rule).pwer_p == pytest.approx(0.025)
    assert pw.error_rates(TWO, rule.critical_values.loc[1]).pwer_p < 0.0248
    assert pw.boundaries(TWO, ONE).after(["A"]).B[1] == pytest.approx(2.131701)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transitions": {"A": {"B": 1.2}}}, "from “A” add up to 1.2"),
        ({"transitions": {"A": {"A": 0.5}}}, "“A” has an edge to itself"),
        ({"transitions": {"A": {"Z": 1}}}, "names “Z”"),
        ({"transitions": {"Z": {}}}, "names “Z”"),
        ({"transitions": {"A": {"B": -1}}}, "from “A” to “B” is -1"),
        ({"transitions": [("A", "B")]}, "Give a mapping"),
        ({"weights": {"A": 0, "B": 0}}, "Every weight is zero"),
        ({"weights": {"A": 1, "Z": 1}}, "given for “Z”"),
        ({"weights": {"A": 1, "B": 0}}, "No α can reach “B”"),
        ({"weights": {"A": 1, "B": 0}, "transitions": {"B": {"A": 1}}}, "No α can reach “B”"),
        ({"method": "common", "transitions": {}}, "with method='step-down'"),
    ],
)
def test_a_bad_graph_is_refused_by_its_cause(options, message):
    with pytest.raises(pw.InputError, match=message):
        pw.boundaries(TWO, ONE, **{"method": "step-down"} | options)


@pytest.mark.parametrize(("count", "fractions"), [(7, [1]), (6, [0.3, 0.6, 1])])
def test_the_limit(count, fractions):
    with pytest.raises(pw.InputError, match="served for up to 6 populations"):
        stepped(biomarkers(count), pw.Looks(fractions))


@pytest.mark.parametrize("alpha", [1e-6, 0.025, 0.3])
@pytest.mark.parametrize(
    "sizes",
    [{"A": 5, "B": 2, "A&B": 3}, {"A&B": 1, "A&C": 2}, {"A&B&C": 2, "B&D": 1, "A&D": 3, "C": 1}],
    ids=["two", "singular", "four"],
)
def test_the_fwers_sets_solved_at_once_are_those_solved_in_turn(sizes, alpha):
    found = pw.boundaries(pw.Design(sizes), pw.Looks([1]), "FWER", alpha, method="step-down")
    in_turn = found.sequential.stepping(found.law)
    expected = [in_turn.after(rejected) for rejected in range(len(found.rule))]
    np.testing.assert_allclose(found.rule, expected, rtol=0, atol=1e-7)
