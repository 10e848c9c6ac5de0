# Running trials, and sizes: one population at a one-sided 0.025, as rpact has them.
last <- function(values) tail(values[!is.na(values)], 1)
log_ranks <- function(z, events) {
  getDataset(overallEvents = events, overallLogRanks = z, overallAllocationRatios = z * 0 + 1)
}
repeated <- function(design, data, ...) {
  capture.output({  # it reports its progress
    stages <- getStageResults(design, data, ...)
    p <- getRepeatedPValues(stages)
    interval <- getRepeatedConfidenceIntervals(design, data, ...)
  })
  list(z = last(stages$combInverseNormal), p = last(p), lower = last(interval[1, ]))
}

method <- "Estimates after stopping"
thirds <- plan(rates = 1:3 / 3)
for (z in list(c(1.6, 2.8), c(1.1, 1.9, 2.3))) {
  data <- log_ranks(z, 80 * seq_along(z))
  found <- suppressWarnings(suppressMessages(getFinalConfidenceInterval(thirds, data)))
  record(paste("Stopped at look", length(z), "of 3"),
         c(getFinalPValue(getStageResults(thirds, data))$pFinal,
           1 / c(found$medianUnbiased, rev(found$finalConfidenceInterval))),
         package("rpact", "getFinal"), 1e-5,
         c("stage-wise p", "median-unbiased hazard ratio", "lower end", "upper end"))
}
found <- repeated(plan(rates = c(0.5, 1)), log_ranks(3.1, 80))
record("Stopped at look 1 of 2", c(`repeated p` = found$p, `repeated bound` = 1 / found$lower),
       package("rpact", "getRepeated"), 1e-5)

method <- "Adaptive combination test"
stages <- getDesignInverseNormal(typeOfDesign = "asOF", informationRates = c(0.4, 1), alpha = alpha)
joined <- function(check, found, scale = identity) {
  record(check, c(found$z, last(stages$criticalValues), found$p, scale(found$lower)),
         package("rpact", "inverse normal"), 1e-5,
         c("combined statistic", "critical value", "repeated p", "repeated bound"))
}
means <- getDataset(n1 = c(40, 110), n2 = c(40, 110), means1 = c(0.25, 0.3), means2 = c(0, 0),
                    stDevs1 = c(1, 1.2), stDevs2 = c(1, 1.2))
joined("t test, 200 patients raised to 300", repeated(stages, means, normalApproximation = FALSE))
joined("Log-rank, 200 events raised to 300", repeated(stages, log_ranks(c(1.2, 2.4), c(80, 300))),
       function(ratio) -log(ratio))
record("A is dropped, and B goes on", c(`combined statistic` = sqrt(0.5) * (1.4 + 1.7),
       `critical value` = two_looks("PWER-P", halves)[[2]]), defined, 1e-5)

method <- "Sample size and power"
rp <- package("rpact", "getSampleSize")
fixed <- function(f, ...) f(alpha = alpha, beta = 0.2, ...)
for (normal in c(TRUE, FALSE)) {
  found <- fixed(getSampleSizeMeans, alternative = 0.3, normalApproximation = normal)
  record(paste("0.3 SD,", if (normal) "normal" else "t test"), c(patients = found$nFixed), rp, 1e-4)
}
record("Rates 0.45 and 0.30",
       c(patients = fixed(getSampleSizeRates, pi1 = 0.45, pi2 = 0.3)$nFixed), rp, 1e-4)
record("Rates 0.8, margin 0.1",
       c(patients = fixed(getSampleSizeRates, pi1 = 0.8, pi2 = 0.8, thetaH0 = -0.1)$nFixed), rp, 1e-4)
record("Hazard ratio 0.7", c(events = fixed(getSampleSizeSurvival, hazardRatio = 0.7)$eventsFixed),
       rp, 1e-4)
found <- fixed(getSampleSizeSurvival, hazardRatio = 0.7, lambda2 = log(2) / 12, followUpTime = 12,
               accrualTime = c(0, 24), dropoutRate1 = 0.05, dropoutRate2 = 0.05, dropoutTime = 12)
record("Hazard ratio 0.7, with a calendar", c(patients = found$nFixed), rp, 1e-3)
found <- getSampleSizeMeans(with_beta(futilityBounds = c(0, 0.5)), alternative = 0.3,
                            normalApproximation = TRUE)
record("0.3 SD, three looks with futility bounds", c(
  `at most` = found$maxNumberOfSubjects, expected = found$expectedNumberOfSubjectsH1,
  `expected under the null` = found$expectedNumberOfSubjectsH0
), rp, 1e-3)
means <- 0.3 * sqrt(c(0.8, 0.5) / 4)  # of the two populations' statistics, for one patient
size <- function(bound) ((bound + qnorm(0.8)) / means[2])^2
record("Two populations", size(sapply(criteria, common, d = two)), defined, 1e-3)
smallest <- root(function(total) {
  criterion(two, "PWER-P", crossing(means * sqrt(total) - qnorm(0.8), two$corr)) - alpha
}, c(600, 900))
record("Two populations, the smallest trial", c(patients = smallest), defined, 1e-3)
rule <- lapply(step_down(two, "PWER-P", holm(2)), `-`, means * sqrt(600))
rejects <- by_boxes(rule, c(TRUE, TRUE), two$corr)
record("Step-down power of 600 patients",
       c(A = rejects(c(TRUE, FALSE)), B = rejects(c(FALSE, TRUE))), defined, 1e-5)
