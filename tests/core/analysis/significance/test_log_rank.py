import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import pwer_core as pw
from tests.core.analysis.trials import in_r, said, timed, trial

COX = """
library(survival); model <- Surv(months, died) ~ I(arm != "C") + strata(A, B, site);
terms <- matrix(0, nrow(d), 2); bounds <- c(BOUNDS);
for (i in 1:2) {
  rows <- d[[c("A", "B")[i]]] == 1 & d$arm %in% c("C", c("T", "U")[i]); p <- d[rows, ];
  fit <- coxph(model, p, eps = 1e-11);
  at <- function(b, ...) coxph(model, p, init = b, iter.max = 0, model = TRUE, ...);
  terms[rows, i] <- residuals(at(0, ties = "breslow"), "score");
  scores <- c(survdiff(model, p)$chisq, at(log(1.3))$score, at(bounds[i])$score);
  out(coef(fit), sqrt(c(vcov(fit), scores)))
};
out(cov2cor(crossprod(terms))[1, 2])"""


@pytest.mark.slow
def test_tied_times_in_strata_against_coxph(survival):
    frame = trial(700, arms=("C", "T", "U"))
    options = {"treatments": {"A": "T", "B": "U"}, "covariates": ["site"]}
    result = timed(frame, **options)
    table, margin = result.table, timed(frame, margin=1.3, **options).table
    code = COX.replace("BOUNDS", ",".join(map(str, table.bound)))
    *expected, correlation = in_r(survival, frame, code)
    found = [table.estimate, table.se, table.statistic, margin.statistic, table.critical_value]
    assert np.transpose(found) == pytest.approx(np.array(expected), abs=1e-7)
    assert result.design.correlation.loc["A", "B"] == pytest.approx(correlation[0], abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("patients", [28, 300])
def test_curves_and_medians_against_survfit(survival, patients):
    frame = trial(patients)
    code = """library(survival); for (a in c("C", "T")) {
      fit <- survfit(Surv(months, died) ~ 1, d[d$A == 1 & d$arm == a, ], conf.type = "log-log");
      out(fit$time, fit$n.risk, fit$n.event, fit$surv); out(unlist(quantile(fit, 0.5))) }"""
    expected, result = iter(in_r(survival, frame, code)), timed(frame)
    for arm in "CT":
        curve = result.curves.xs(("A", arm))[["time", "at_risk", "events", "survival"]]
        assert curve.to_numpy().T.ravel() == pytest.approx(next(expected))
        median = result.medians.loc[("A", arm), ["median", "lower", "upper"]]
        assert median.to_numpy() == pytest.approx(next(expected), nan_ok=True)


def test_the_pooled_test_is_scipys():
    frame = trial()
    arms = (frame[frame.A & (frame.arm == arm)] for arm in "CT")
    test = stats.logrank(*(stats.CensoredData.right_censored(f.months, f.died == 0) for f in arms))
    assert timed(frame, estimator="pooled").table.statistic["A"] == pytest.approx(test.statistic)


@pytest.mark.slow
@given(st.integers(0, 999), st.sampled_from([None, 1.25, 2]), st.sampled_from([1, -1]))
def test_the_bound_agrees_with_the_decision(seed, margin, longer):
    direction = "higher" if longer > 0 else "lower"
    table = timed(trial(120, seed), margin=margin, direction=direction).table
    assert (table.rejected == (longer * table.bound <= np.log(margin or 1))).all()
    assert (longer * table.bound > longer * table.estimate).all()


def test_a_good_event_turns_the_statistic_and_not_the_ratio():
    longer, sooner = (timed(trial(), direction=way).table for way in ("higher", "lower"))
    assert (longer.statistic == -sooner.statistic).all()
    assert (longer.estimate == sooner.estimate).all()
    assert (longer.estimate < 0).all()
    assert (longer.statistic > 0).all()


@pytest.mark.slow
def test_an_adtte_file_works_as_it_is():
    frame = trial()
    adtte = frame.assign(AVAL=frame.months, CNSR=(1 - frame.died) * (1 + frame.index % 3))
    result = pw.analyze(adtte, "AVAL", "arm", "C", "T", {"A": "A", "B": "B"}, status="CNSR")
    assert result.table.equals(timed(frame).table)
    assert said(result) == "In “CNSR”, each of “1”, “2”, “3” counts as a reason for censoring."
    turned = timed(frame.assign(CNSR=1 - frame.died), status="CNSR")
    assert "the event is 0, but “1” was taken" in said(turned)


def test_an_arm_without_events_still_has_a_test_and_a_bound():
    frame = trial(100)
    frame.loc[frame.arm == "T", "died"] = 0
    result = timed(frame)
    assert (result.table.estimate == -np.inf).all()
    assert result.table.rejected.all()
    assert result.table.bound.between(-5, 0).all()
    assert "0 or infinite" in said(result)
    assert (timed(frame, direction="lower").table.bound == -np.inf).all()


def test_few_events_bring_a_warning():
    assert "Few events in “A”" in said(timed(trial(70)))
    assert "unequal size" in said(timed(trial(200, shares=[0.25, 0.75])))
    assert not timed(trial()).notes


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"months": lambda f: f.months - 2}, {}, "negative times, such as -1"),
        ({"died": lambda f: f.index % 30}, {}, "has 29 values besides the event"),
        ({}, {"variance": "corrected", "margin": 1.3}, "takes no margin"),
        ({}, {"variance": "corrected", "covariates": ["age"]}, "no continuous covariate"),
        ({}, {"ties": "exact"}, "Choose from “efron”, “breslow”"),
        ({"died": 0}, {}, "There are no events"),
        ({}, {"margin": 0.8}, "above 1"),
        ({}, {"margin": -0.2}, "above 1"),
        ({}, {"event": None}, "which value of the status"),
        ({}, {"variance": "robust"}, "Leave the variance out"),
        ({}, {"status": "months"}, "both the time and the status"),
    ],
)
def test_refusals(change, options, message):
    with pytest.raises(pw.InputError, match=message):
        timed(trial().assign(**change), **options)
