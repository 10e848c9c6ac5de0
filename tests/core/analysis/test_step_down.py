"""Analysis and monitoring where α is passed on."""

import json

import numpy as np
import pytest

import pwer_core as pw
from tests.core.analysis.trials import continuous, in_r, said, timed, trial

TWO, LOOKS = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3}), pw.Looks([0.5, 1], "pocock")
HALF, ALL = {"A": 100, "B": 40, "A&B": 60}, {"A": 200, "B": 80, "A&B": 120}
STEPS = {"method": "step-down"}
MULTCOMP = """
suppressMessages(library(multcomp)); set.seed(1); fit <- lm(y ~ 0 + cell, d); K <- NULL;
for (name in NAMES) { rows <- d[d[[name]] == 1, ]; k <- coef(fit) * 0;
  for (s in unique(rows$stratum)) { w <- rows$weight[rows$stratum == s][1];
    k[paste0("cell", s, c(" T", " C"))] <- c(w, -w) };
  K <- rbind(K, k) }; rownames(K) <- NAMES;
tests <- glht(fit, K, alternative = "greater");
out(summary(tests, adjusted("free", algorithm = GenzBretz(2e6, 1e-6)))$test$pvalues)"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "outcome", "arm", "arms", "populations"),
    [
        ("ACTG175.csv", "cd420", "arms", (0, 3), ("cd40 < 250", "symptom == 1", "drugs == 1")),
        ("gbsg.csv", "rfstime", "hormon", (0, 1), ("er > 100", "grade == 2", "meno == 1")),
    ],
)
def test_real_trials_against_multcomp(shared, multcomp, file, outcome, arm, arms, populations):
    frame = pw.read_table(shared / "trials" / file)
    flags = {
        n: frame.eval(rule, engine="python") for n, rule in zip("ABC", populations, strict=True)
    }
    table = pw.analyze(frame, outcome, arm, *arms, flags, "FWER", **STEPS).table
    rows = (
        frame.assign(**flags)
        .astype(dict.fromkeys("ABC", int))
        .eval("stratum = A + 2 * B + 4 * C", engine="python")
    )
    rows = rows.assign(weight=rows.groupby("stratum").A.transform("size"), y=rows[outcome])
    rows = rows[(rows.stratum > 0) & rows[arm].isin(arms)]
    rows["cell"] = rows.stratum.astype(str) + np.where(rows[arm] == arms[0], " C", " T")
    code = MULTCOMP.replace("NAMES", f"c({json.dumps(list('ABC'))[1:-1]})")
    (expected,) = in_r(multcomp, rows[[*"ABC", "stratum", "weight", "y", "cell"]], code)
    assert table.p_adjusted.tolist() == pytest.approx(expected, abs=2e-5)


def test_a_later_step_rejects_and_the_bound_stays_the_first_steps():
    frame = trial()
    one = continuous(frame, variance="common").table
    alpha = float(np.sqrt(one.p_raw.max() * one.p_adjusted.max()))
    result = continuous(frame, variance="common", alpha=alpha, **STEPS)
    assert not continuous(frame, variance="common", alpha=alpha).table.rejected.all()
    assert result.table.rejected.all()
    (first, _), (second, step) = result.steps.iterrows()
    assert (step.step, step.after, step.share) == (2, (first,), 1)
    assert result.table.p_adjusted[second] == pytest.approx(one.p_raw[second], rel=1e-5)
    assert result.table.bound[second] < 0
    assert f"“{second}” fell in a later step" in said(result)


@pytest.mark.parametrize("options", [{}, {"covariates": ["age"]}])
def test_a_closed_gate_keeps_the_rest_untested(options):
    frame = trial().assign(died=lambda f: f.died * ~f.B)
    graph = {"weights": {"A": 0, "B": 1}, "transitions": {"B": {"A": 1}}}
    a = timed(frame, **graph, **options).table.loc["A"]
    assert (a.critical_value, a.p_adjusted, a.bound, a.rejected) == (np.inf, 1, np.inf, False)


def test_permutations_are_refused():
    with pytest.raises(pw.InputError, match="Permutations"):
        continuous(trial(), permutations=999, **STEPS)


def test_an_earlier_statistic_counts_again_when_alpha_arrives():
    rule = pw.boundaries(TWO, LOOKS, **STEPS)
    between = (rule.critical_values.B[1] + rule.after(["A"]).B[1]) / 2
    looks = [pw.HeldLook({"A": 2, "B": between}, HALF), pw.HeldLook({"A": 2.6, "B": 1.5}, ALL)]
    first, found = (pw.monitor(TWO, LOOKS, each, **STEPS) for each in (looks[:1], looks))
    assert first.table.decision.tolist() == ["continue", "continue"]
    b = found.table.loc["B"]
    assert (b.decision, b.look, b.statistic) == ("reject", 2, between)
    assert b.critical_value == pytest.approx(rule.after(["A"]).B[1])
    assert found.path.critical_value[1].equals(first.path.critical_value[1])
    assert "on its statistic of look 1" in " ".join(found.notes)
    assert pw.monitor(TWO, LOOKS, looks).table.decision["B"] == "retain"
    for name, p_value in found.table.p_adjusted.items():
        near = (pw.monitor(TWO, LOOKS, looks, alpha=p_value * k, **STEPS) for k in (0.999, 1.001))
        assert [each.table.decision[name] for each in near] == ["retain", "reject"]


def test_conditional_power_counts_the_alpha_that_may_arrive():
    z, rule = np.array([2.0, 1.3]), pw.boundaries(TWO, LOOKS, **STEPS)
    found = pw.monitor(TWO, LOOKS, [pw.HeldLook(dict(zip("AB", z, strict=True)), HALF)], **STEPS)
    second = np.random.default_rng(1).multivariate_normal(z, TWO.correlation, 400_000)
    final = (z + second) / np.sqrt(2)
    first = final >= rule.critical_values.loc[2].to_numpy()
    rejected = first | (first[:, ::-1] & (final >= rule.after(["A"]).B[2]))
    assert found.table.conditional_power.tolist() == pytest.approx(rejected.mean(axis=0), abs=3e-3)
