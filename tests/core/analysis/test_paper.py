"""Results as a paper has them, against R on real trials, and at the edges on synthetic ones."""

import numpy as np
import pandas as pd
import pytest

import pwer_core as pw
from tests.core.analysis.trials import POPULATIONS, binary, continuous, in_r, timed, trial


def real(shared, file, **rules):
    frame = pd.read_csv(shared / "trials" / file)
    return frame.assign(**{name: frame.eval(rule, engine="python") for name, rule in rules.items()})


@pytest.mark.slow
def test_survival_and_follow_up_of_a_real_trial(shared, survival):
    frame = real(shared, "gbsg.csv", A="er >= 10", B="pgr >= 10")
    paper = pw.analyze(
        frame, "rfstime", "hormon", 0, 1, POPULATIONS, status="status", event=1
    ).paper
    low, high = np.log(paper.effects.loc["A", ["low", "high"]].to_numpy(float))
    shares, medians, follow_up, cox = in_r(
        survival,
        frame,
        f"""library(survival); a <- d[d$A == 1, ];
        fit <- survfit(Surv(rfstime, status) ~ hormon, a, conf.type = "log-log");
        s <- summary(fit, times = c(365, 730, 1825));
        out(rbind(s$n.risk, s$surv, s$lower, s$upper));
        out(t(summary(fit)$table[, c(1, 4, 7:9)]));
        out(summary(survfit(Surv(rfstime, 1 - status) ~ hormon, a))$table[, "median"]);
        at <- function(b) coxph(Surv(rfstime, status) ~ hormon + strata(B), a, init = b);
        out(exp(coef(at(0))), at({low})$score, at({high})$score)""",
    )
    arms = paper.arms.loc["A"]
    assert paper.survival_at([365, 730, 1825]).loc["A"].to_numpy().ravel() == pytest.approx(shares)
    assert arms.iloc[:, :5].to_numpy().ravel() == pytest.approx(medians, nan_ok=True)
    assert arms.follow_up.to_numpy() == pytest.approx(follow_up)
    assert cox == pytest.approx([paper.effects.estimate["A"], 3.841459, 3.841459])


@pytest.mark.slow
def test_ratios_of_a_real_trial(shared, survival):
    frame = real(shared, "indo_rct.csv", A="sod == '1_yes'", B="recpanc == '1_yes'")
    asked = frame, "outcome", "rx", "0_placebo", "1_indomethacin", POPULATIONS
    stratified, pooled = (
        pw.analyze(*asked, event="1_yes", variance="score", estimator=each).paper
        for each in ("stratified", "pooled")
    )
    counts, odds, risk, crude_risk, crude_odds = in_r(
        survival,
        frame,
        """a <- d[d$A == 1, ]; a$y <- a$outcome == "1_yes"; x <- table(a$rx, a$y, a$B);
        out(rbind(table(a$rx), tapply(a$y, a$rx, sum)));
        m <- mantelhaen.test(x); out(m$estimate, m$conf.int);
        n0 <- colSums(x[1, , ]); n1 <- colSums(x[2, , ]); e0 <- x[1, 2, ]; e1 <- x[2, 2, ];
        n <- n0 + n1; R <- sum(e1 * n0 / n); S <- sum(e0 * n1 / n);
        v <- sum((n1 * n0 * (e0 + e1) - e0 * e1 * n) / n^2) / (R * S);
        out(R / S * exp(qnorm(c(0.5, 0.025, 0.975)) * sqrt(v)));
        for (link in c("log", "logit")) { g <- glm(y ~ rx, binomial(link), a, epsilon = 1e-14);
        out(exp(c(coef(g)[2], confint.default(g)[2, ]))) }""",
    )
    assert stratified.arms.loc["A"].iloc[:, :2].to_numpy().ravel().tolist() == counts.tolist()
    assert stratified.ratios.loc["A"].to_numpy() == pytest.approx(np.array([risk, odds]))
    assert pooled.ratios.loc["A"].to_numpy() == pytest.approx(np.array([crude_risk, crude_odds]))


@pytest.mark.slow
def test_means_of_a_real_trial(shared, rscript):
    frame = real(shared, "ACTG175.csv", A="cd40 < 250", B="cd40 < 250")
    paper = pw.analyze(frame, "cd420", "arms", 0, 3, {"A": "A"}, variance="separate").paper
    arms, effect = in_r(
        rscript,
        frame,
        """y <- with(d[d$A == 1, ], split(cd420, arms))[c("0", "3")];
        out(sapply(y, function(v) c(length(v), mean(v), sd(v))));
        w <- t.test(y[[2]], y[[1]]);
        out(-diff(w$estimate), w$conf.int, w$p.value / 2, w$p.value)""",
    )
    assert paper.arms.to_numpy().ravel() == pytest.approx(arms)
    assert paper.effects.loc["A"].to_numpy() == pytest.approx(effect)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        (continuous, {}),
        (continuous, {"direction": "lower", "margin": 0.7}),
        (continuous, {"permutations": 199}),
        (binary, {}),
        (timed, {}),
        (timed, {"variance": "corrected"}),
        (timed, {"covariates": ["age"], "margin": 1.1}),
    ],
)
def test_the_interval_agrees_with_the_raw_test(analysis, options):
    decisions = set()
    for seed in range(6):
        result = analysis(trial(160, seed), **options)
        rows, table, ratio = result.paper.effects, result.table, analysis is timed
        assert rows.p_raw.to_numpy() == pytest.approx(table.p_raw)
        assert rows.estimate.equals(np.exp(table.estimate) if ratio else table.estimate)
        assert ((rows.low < rows.estimate) & (rows.estimate < rows.high)).all()
        limit = options.get("margin", int(ratio))
        clear = rows.high < limit if ratio or "direction" in options else rows.low > limit
        assert clear.tolist() == (rows.p_raw <= 0.025).tolist()
        assert rows.p_two_sided.isna().all() == ("margin" in options)
        decisions |= set(clear)
    assert decisions == {True, False}


@pytest.mark.parametrize("options", [{}, {"covariates": ["age"]}])
def test_an_arm_without_events(options):
    frame = trial(120)
    frame.loc[frame.arm == "T", ["died", "cured"]] = 0
    paper = timed(frame, **options).paper
    assert paper.effects.loc["A"].tolist()[:2] == [0, 0] and 0 < paper.effects.high["A"] < 1
    assert np.isnan(paper.arms["median"]["A", "T"])
    assert paper.survival_at([0.5, 1000]).survival["A", "T"].tolist() == pytest.approx(
        [1, np.nan], nan_ok=True
    )
    paper = binary(frame).paper
    assert (paper.ratios.estimate == 0).all() and paper.ratios.low.isna().all()
    assert (paper.effects.low < paper.effects.estimate).all() and (paper.effects.high < 0).all()


def test_times_must_be_times():
    with pytest.raises(pw.InputError, match="A time"):
        timed(trial()).paper.survival_at([12, -1])
    with pytest.raises(pw.InputError, match="Name the status"):
        binary(trial()).paper.survival_at([12])
