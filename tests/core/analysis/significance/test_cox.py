import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.core.analysis.synthetic import outcomes
from tests.core.analysis.trials import in_r, said, timed, trial

COX = """
library(survival); d$t <- as.numeric(d$arm != "C"); terms <- matrix(0, nrow(d), 2);
for (i in 1:2) {
  rows <- d[[c("A", "B")[i]]] == 1 & d$arm %in% c("C", c("T", "U")[i]); p <- d[rows, ];
  model <- Surv(months, died) ~ t + age + crp + strata(A, B, site);
  at <- function(b) {
    p$b <- b * p$t;
    rest <- coxph(Surv(months, died) ~ offset(b) + age + crp + strata(A, B, site), p,
                  ties = "TIES", eps = 1e-11);
    coxph(model, p, ties = "TIES", init = c(b, coef(rest)), iter.max = 0, model = TRUE) };
  fit <- coxph(model, p, ties = "TIES", eps = 1e-11); null <- at(0);
  terms[rows, i] <- residuals(null, "score") %*% vcov(null)[, 1];
  out(coef(fit)[1], sqrt(c(vcov(fit)[1], null$score, at(log(1.3))$score, at(c(BOUNDS)[i])$score)))
};
out(cov2cor(crossprod(terms))[1, 2])"""


@pytest.mark.slow
@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_tied_times_in_strata_against_coxph(survival, ties):
    frame = trial(700, arms=("C", "T", "U")).assign(crp=lambda f: np.exp(f.y))
    options = {"treatments": {"A": "T", "B": "U"}, "covariates": ["age", "site", "crp"]}
    result = timed(frame, ties=ties, **options)
    table, margin = result.table, timed(frame, margin=1.3, ties=ties, **options).table
    code = COX.replace("BOUNDS", ",".join(map(str, table.bound))).replace("TIES", ties)
    *expected, correlation = in_r(survival, frame, code)
    found = [table.estimate, table.se, table.statistic.abs(), margin.statistic.abs()]
    found.append(table.critical_value)
    assert np.transpose(found) == pytest.approx(np.array(expected), abs=1e-6)
    assert result.design.correlation.loc["A", "B"] == pytest.approx(correlation[0], abs=1e-6)


@pytest.mark.parametrize(
    ("ties", "expected"),
    [("efron", [-0.5284884, -0.5136235]), ("breslow", [-0.5263390, -0.5138976])],
)
def test_the_estimates_that_r_gave(ties, expected):
    table = outcomes("trial.csv", covariates=["age"], ties=ties).table
    assert table.estimate.tolist() == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_a_covariate_that_the_strata_explain_changes_no_estimate(ties):
    frame = trial().assign(same=lambda f: f.A * 2.5 + f.B)
    result = timed(frame, covariates=["same"], continuous=["same"], ties=ties)
    columns = ["estimate", "se"]
    plain = timed(frame, ties=ties).table[columns].to_numpy()
    assert result.table[columns].to_numpy() == pytest.approx(plain)
    assert "“same” is left out" in said(result)


def test_a_few_numbers_stratify_unless_they_are_said_to_be_a_measurement():
    frame = trial().assign(grade=lambda f: f.index % 4)
    strata = timed(frame.assign(grade=frame.grade.map("abcd".__getitem__)), covariates=["grade"])
    assert timed(frame, covariates=["grade"]).table.equals(strata.table)
    assert not timed(frame, covariates=["grade"], continuous=["grade"]).table.equals(strata.table)


def test_a_missing_covariate_drops_nobody_even_if_none_of_those_has_the_event():
    frame = trial()
    gaps = frame.index[frame.died == 0][:4]
    result = timed(frame.assign(age=frame.age.mask(frame.index.isin(gaps))), covariates=["age"])
    assert result.account["analysed"] == len(frame)
    without = timed(frame.drop(gaps), covariates=["age"]).table
    assert result.table.statistic.tolist() == pytest.approx(without.statistic.tolist(), abs=1e-4)


@pytest.mark.slow
@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from([None, 1.25]), st.sampled_from([1, -1]))
def test_the_bound_agrees_with_the_decision(seed, margin, longer):
    options = {"direction": "higher" if longer > 0 else "lower", "margin": margin}
    table = timed(trial(80, seed), covariates=["age", "y"], **options).table
    assert (table.rejected == (longer * table.bound <= np.log(margin or 1))).all()
    assert (longer * table.bound > longer * table.estimate).all()


def test_an_arm_without_events_still_has_a_test_and_a_bound():
    frame = trial(100).assign(died=lambda f: f.died * (f.arm == "C"))
    table = timed(frame, covariates=["age"]).table
    assert (table.estimate == -np.inf).all()
    assert table.rejected.all()
    assert table.bound.between(-5, 0).all()
    assert (timed(frame, covariates=["age"], direction="lower").table.bound == -np.inf).all()
