# A synthetic trial of 300 patients at 2 : 1, in the overlapping populations A and B, and its tests.
set.seed(20)
n <- 300
stratum <- sample(c("A", "B", "A&B"), n, TRUE, c(0.4, 0.25, 0.35))
treated <- rbinom(n, 1, 2 / 3)
age <- round(rnorm(n, 60, 10))
risk <- (age - 60) / 20 + 0.4 * (stratum == "B")
death <- rexp(n, exp(risk - 0.5 * treated) / 12)
leaving <- runif(n, 6, 36)
trial <- data.frame(
  A = +(stratum != "B"), B = +(stratum != "A"), treated, age,
  score = round(rnorm(n, risk + treated * (0.3 + 0.4 * (stratum == "A")), 1 + treated / 2), 2),
  response = rbinom(n, 1, plogis(risk - 1.2 + 0.8 * treated)),
  months = ceiling(pmin(death, leaving)), died = +(death < leaving),  # whole months, so with ties
  place = ave(age, stratum, treated, FUN = seq_along)  # in the patient's stratum and arm
)
write.csv(trial, file.path(folder, "synthetic_trial.csv"), row.names = FALSE)
trial$stratum <- stratum
a <- trial[trial$A == 1, ]
shares <- prop.table(table(a$stratum))
by_hand <- written("stats")

method <- "Tests of means"
fit <- lm(score ~ 0 + stratum + stratum:treated, trial)
gaps <- rbind(A = c(0, 0, 0, shares, 0),
              B = c(0, 0, 0, 0, prop.table(table(stratum[trial$B == 1]))))
tests <- glht(fit, gaps, alternative = "greater")
found <- summary(tests)$test
usual <- c("estimate", "standard error", "statistic")
record("t test, stratified", sapply(found[c("coefficients", "sigma", "tstat", "pvalues")], `[`, 1),
       package("multcomp", "glht"), figures = c(usual, "FWER-adjusted p"))
for (equal in c(TRUE, FALSE)) {
  found <- t.test(a$score[a$treated == 1], a$score[a$treated == 0], "greater", -0.2, var.equal = equal)
  record(paste(if (equal) "t test" else "Welch's test", "with a margin of 0.2"),
         c(found$statistic, found$parameter, found$p.value,
           -diff(found$estimate) - qt(1 - alpha, found$parameter) * found$stderr),
         package("stats", "t.test"), figures = c("statistic", "df", "p", "lower bound"))
}
record("Robust test, one stratum", c(found$stderr, found$parameter), package("stats", "t.test"),
       figures = c("standard error", "df"))
robust <- function(check, outcome, family) {
  fit <- glm(a[[outcome]] ~ stratum * treated + age, family, a, epsilon = 1e-13)
  under <- function(arm) predict(fit, transform(a, treated = arm), type = "response")
  gap <- under(1) - under(0)
  cell <- ave(gap, a$stratum, a$treated, FUN = length)
  own <- (2 * a$treated - 1) * residuals(fit, "response") *
    ave(gap, a$stratum, FUN = length) / sqrt(cell * (cell - 1))
  se <- sqrt(sum((own + gap - mean(gap))^2)) / nrow(a)
  record(check, c(estimate = mean(gap)), package("stats", "glm"))
  record(check, c(`standard error` = se, statistic = mean(gap) / se), by_hand)
}
robust("Robust test, adjusted for age", "score", gaussian)

method <- "Tests of rates"
robust("Robust logistic test, adjusted for age", "response", binomial)
counts <- table(-a$treated, -a$response)
wald <- prop.test(counts, correct = FALSE)
record("Wald test", c(estimate = -unname(diff(wald$estimate)), `lower bound` = wald$conf.int[1]),
       package("stats", "prop.test"))
even <- a[a$place <= 20, ]  # with equal arms there is no skewness, and it is Mantel and Haenszel's
found <- mantelhaen.test(even$treated, even$response, even$stratum, correct = FALSE)
record("Score test, equal arms", c(`squared statistic` = unname(found$statistic)),
       package("stats", "mantelhaen.test"))
unskewed <- function(z, skew) root(function(s) s + skew * (s^2 - 1) - z, z + c(-1, 1))
score_at <- function(delta) {  # Miettinen and Nurminen 1985; Laud 2017
  parts <- sapply(split(a, a$stratum), function(s) {
    size <- c(sum(s$treated), sum(1 - s$treated))
    x <- c(sum(s$response * s$treated), sum(s$response * (1 - s$treated)))
    slope <- function(q) sum((x - size * (p <- q + c(delta, 0))) / (p * (1 - p)))
    p <- root(slope, c(max(0, -delta), min(1, 1 - delta)) + c(1e-9, -1e-9)) + c(delta, 0)
    c(-diff(x / size), sum(p * (1 - p) / size) * nrow(s) / (nrow(s) - 1),
      -diff(p * (1 - p) * (1 - 2 * p) / size^2))
  })
  sums <- sapply(1:3, function(k) sum(shares^k * parts[k, ]))
  unskewed((sums[1] - delta) / sqrt(sums[2]), sums[3] / (6 * sums[2]^1.5))
}
lowest <- root(function(delta) score_at(delta) - qnorm(1 - alpha), c(-0.15, 0.2))
record("Score test at 2 : 1", c(statistic = score_at(0), `lower bound` = lowest), by_hand)
record("Score test with a margin of 0.1", c(statistic = score_at(-0.1)), by_hand)

method <- "Tests of times to an event"
for (stratified in c(TRUE, FALSE)) {
  found <- survdiff(Surv(months, died) ~ treated + strata(stratified & B == 1), a)
  record(paste("Log-rank test,", if (stratified) "stratified" else "pooled"),
         c(statistic = sqrt(found$chisq)), package("survival", "survdiff"))
}
cox <- package("survival", "coxph")
fitted <- function(terms, ...) {
  coxph(reformulate(c(terms, "strata(stratum)"), "Surv(months, died)"), a, ...)
}
score_test <- function(terms, at, ties) {  # the other coefficients are fitted at this log ratio
  a$fixed <<- at * a$treated
  others <- if (length(terms) > 1) coef(fitted(c(terms[-1], "offset(fixed)"), ties = ties))
  sqrt(fitted(terms, ties = ties, init = c(at, others), iter.max = 0)$score)
}
for (ties in c("Efron", "Breslow")) for (terms in list("treated", c("treated", "age"))) {
  fit <- fitted(terms, ties = tolower(ties))
  test <- function(at) score_test(terms, at, tolower(ties))
  highest <- root(function(at) test(at) - qnorm(1 - alpha), coef(fit)[1] + c(0.1, 1))
  record(paste0("Cox, ", ties, "'s ties", if (length(terms) > 1) ", adjusted for age"),
         c(coef(fit)[1], sqrt(vcov(fit)[1]), test(log(1.2)), highest), cox,
         figures = c("log hazard ratio", "standard error", "score test, margin 1.2", "upper bound"))
}
record("Cox score test, adjusted for age", c(statistic = score_test(terms, 0, "efron")), cox)
contributions <- sapply(c("A", "B"), function(name) {
  inside <- trial[[name]] == 1
  # The log-rank statistic's numerator is the score with Breslow's ties.
  null <- coxph(Surv(months, died) ~ treated + strata(stratum), trial[inside, ],
                ties = "breslow", iter.max = 0)
  replace(numeric(n), inside, residuals(null, "score"))
})
record("Log-rank statistics of A and B", c(correlation = cov2cor(crossprod(contributions))[2]), cox)
sums <- rowSums(sapply(split(a, a$stratum), function(s) {
  scores <- residuals(coxph(Surv(months, died) ~ 1, s, ties = "breslow"))
  p <- mean(s$treated)
  c(-sum(scores * s$treated), p * (1 - p) * sum(scores^2) * nrow(s) / (nrow(s) - 1),
    -p * (1 - p) * (1 - 2 * p) * sum(scores^3))
}))
record("Corrected log-rank test",
       c(statistic = unskewed(sums[1] / sqrt(sums[2]), sums[3] / (6 * sums[2]^1.5))),
       written("survival"))

method <- "Permutation tests"
# Three patients in each arm of each stratum have 8,000 arrangements, which are all gone through.
few <- trial[trial$place <= 3, ]
arranged <- lapply(split(few, few$stratum), function(s) {
  y <- s$score[order(-s$treated)]
  combn(6, 3, function(i) c(mean(y[i]) - mean(y[-i]), 2 * (var(y[i]) + var(y[-i]))))
})
every <- expand.grid(A = 1:20, `A&B` = 1:20, B = 1:20)
part <- function(row) sapply(names(every), function(s) arranged[[s]][row, every[[s]]])
t_values <- part(1) %*% cbind(A = c(1, 1, 0), B = c(0, 1, 1)) / sqrt(rowSums(part(2)))
equal <- design(A = 1, B = 1, `A&B` = 1)
rate_at <- function(t) function(among) mean(rowSums(t_values[, among, drop = FALSE] >= t - 1e-9) > 0)
exact <- c(colMeans(sweep(t_values, 2, t_values[1, ] - 1e-9, ">=")),
           sapply(t_values[1, ], function(t) criterion(equal, "PWER-P", rate_at(t))))
# The calculator draws 50,000 at random, so the tolerance is four standard errors.
record("t test of 18 patients", exact, by_hand, signif(4 * sqrt(exact * (1 - exact) / 5e4), 2),
       c("p of A", "p of B", "adjusted p of A", "adjusted p of B"))
