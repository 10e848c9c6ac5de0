"""Size and power where α is passed on."""

import numpy as np
import pytest

import pwer_core as pw

TWO = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3})
STEPS = {"method": "step-down"}
ORDER = STEPS | {"weights": {"A": 1, "B": 0}, "transitions": {"A": {"B": 1}}}
KEYNOTE = {"All": 171, "All&CPS": 55, "All&Squamous": 235, "All&CPS&Squamous": 167}


@pytest.mark.parametrize(
    ("design", "sizes"),
    [
        (TWO, (715, 708)),
        (pw.Design({"A": 1, "B": 1, "A&B": 1}), (561, 544)),
        (pw.Design({"A": 0.45, "B": 0.45, "A&B": 0.1}), (675, 643)),
        (pw.Design({"A": 1, "A&B": 1}), (702, 702)),
        (pw.Design(KEYNOTE), (1002, 998)),
        (pw.Design.from_biomarkers({"A": 0.3, "B": 0.5, "C": 0.7}), (1068, 1055)),
        (pw.Design.from_biomarkers(dict.fromkeys("ABC", 0.2)), (951, 875)),
    ],
)
def test_the_sizes_that_separate_code_gave(design, sizes):
    found = [pw.sample_size(design, 0.3, each, **STEPS) for each in ("FWER", "PWER-P")]
    assert [each.exact for each in found] == pytest.approx(sizes, abs=1)
    assert all(0.8 <= each.power.min() < 0.801 for each in found)
    plain = pw.sample_size(design, 0.3, "unadjusted").exact
    assert found[1].boundaries.inflation().maximum.iloc[0] * plain == pytest.approx(found[1].exact)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("effects", "options"),
    [
        (0.9, STEPS | {"t_test": True}),
        (pw.Continuous(0.4, test="robust"), ORDER | {"dropout": 0.1}),
        (pw.Binary(0.5, 0.3, test="score"), STEPS | {"weights": {"A": 3, "B": 1}}),
        (pw.TimeToEvent(0.6, 0.7, test="log-rank"), STEPS | {"looks": pw.Looks([0.5, 1])}),
        (0.4, STEPS | {"looks": pw.Looks([0.3, 0.6, 1], "pocock", futility=[0, 0.5])}),
    ],
    ids=["t", "robust, in order", "binary", "time", "futility"],
)
def test_simulated_patients_deliver_the_power_and_keep_the_level(effects, options):
    size = pw.sample_size(TWO, effects, **options)
    assert size.power.min() == pytest.approx(0.8, abs=0.006)
    options = options | {"runs": 6000} | ({"variance": "common"} if size.df else {})
    trials = pw.simulate_trials(TWO, effects, size.total, **options)
    assert trials.rejected.tolist() == pytest.approx(size.power.tolist(), abs=0.02)
    assert trials.figures.formula["rejected"].tolist() == pytest.approx(
        size.power.tolist(), abs=1e-3
    )
    average = trials.figures.loc["average", "patients"]
    assert average.simulated == pytest.approx(average.formula, rel=0.02)
    null = 0 if isinstance(effects, float) else effects.scaled(0)
    assert pw.simulate_trials(TWO, null, size.total, **options).pwer_p < 0.025 + 3 * 0.002


def test_a_fixed_order_by_its_closed_form():
    power = pw.power(pw.Design({"A": 1, "B": 1}), {"A": 0.3, "B": 0.2}, 600, **ORDER)
    alone = pw.power(pw.Design({"A": 1, "B": 1}), {"A": 0.3, "B": 0.2}, 600, "unadjusted").marginal
    assert power.marginal.tolist() == pytest.approx(np.cumprod(alone).tolist())
    assert (power.all, power.at_least_one) == pytest.approx(power.marginal.tolist()[::-1])


def test_a_gate_without_an_effect_is_named():
    design = pw.Design({"A": 1, "B": 1})
    with pytest.raises(pw.InputError, match="No size gives “B” its power"):
        pw.sample_size(design, {"A": 0, "B": 0.3}, power={"A": None, "B": 0.8}, **ORDER)
    weak = pw.sample_size(design, {"A": 0.01, "B": 0.5}, power={"A": None, "B": 0.8}, **ORDER)
    assert weak.exact == pytest.approx(pw.sample_size(design, 0.01, "unadjusted").exact)


def test_the_search_for_the_first_shares_beats_a_grid():
    effects = {"A": 0.3, "B": 0.4}
    best = pw.sample_size(TWO, effects, weights="smallest", **STEPS)
    grid = [
        pw.sample_size(TWO, effects, weights={"A": share, "B": 1 - share}, **STEPS).exact
        for share in np.linspace(0.05, 0.95, 10)
    ]
    assert best.exact < min(grid) + 0.1 < max(grid)
    again = pw.sample_size(TWO, effects, weights=best.boundaries.weights, **STEPS)
    assert again.exact == pytest.approx(best.exact)
