# Critical values, bounds and adjusted p-values. A design is its strata's shares and members.
design <- function(...) {
  shares <- c(...)
  members <- strsplit(names(shares), "&")
  inside <- sapply(sort(unique(unlist(members))), function(p) sapply(members, `%in%`, x = p))
  list(shares = shares / sum(shares), inside = inside,
       corr = cov2cor(crossprod(inside * sqrt(shares))))
}
two <- design(A = 0.5, B = 0.2, `A&B` = 0.3)
three <- design(A = 1, B = 42, C = 1, `A&B` = 22, `A&C` = 22, `B&C` = 11, `A&B&C` = 1)
criteria <- c("PWER", "PWER-P", "PWER-U", "FWER")

below <- function(upper, corr, df = 0) {
  keep <- upper < Inf
  if (sum(keep) < 2) return(prod(if (df) pt(upper, df) else pnorm(upper)))
  how <- if (sum(keep) < 4) TVPACK(1e-12) else Miwa(256)
  if (df) pmvt(upper = upper[keep], corr = corr[keep, keep], df = df, algorithm = how)[1] else
    pmvnorm(upper = upper[keep], corr = corr[keep, keep], algorithm = how)[1]
}
# `rate` gives the chance of a false rejection among some populations.
averages <- function(d, rate, sets) {
  weights <- (d$inside %*% t(sets) > 0) * d$shares
  colSums(weights * apply(d$inside, 1, rate)) / colSums(weights)
}
criterion <- function(d, name, rate) {
  m <- ncol(d$inside)
  if (name == "FWER") return(rate(rep(TRUE, m)))
  unions <- as.matrix(expand.grid(rep(list(0:1), m)))[-1, ]
  max(averages(d, rate, switch(name, PWER = t(rep(1, m)), `PWER-P` = diag(m), unions)))
}
crossing <- function(upper, corr, df = 0) function(among) {
  1 - below(replace(upper, !rep_len(among, length(upper)), Inf), corr, df)
}
common <- function(d, name, df = 0) {
  rate <- function(x) criterion(d, name, crossing(rep(x, ncol(d$inside)), d$corr, df))
  root(function(x) qnorm(rate(x)) - qnorm(alpha), c(2, 3))  # nearly a line, so it takes few steps
}
defined <- written("mvtnorm")

method <- "Critical values"
record("Three populations", sapply(criteria, common, d = three), defined)
record("Three populations, t with 12 df", sapply(criteria, common, d = three, df = 12), defined)
distinct <- two
distinct$corr[c(2, 3)] <- 0.5 * 0.3 * 3 / sqrt((0.5 * 2 + 0.3 * 3) * (0.2 * 2 + 0.3 * 3))
record("Distinct treatments", sapply(criteria, common, d = distinct), defined)
at <- function(x) qnorm(pnorm(-x) * c(A = 1, B = 3), lower.tail = FALSE)
record("Weighted 1 : 3, PWER-P",
       at(root(function(x) criterion(two, "PWER-P", crossing(at(x), two$corr)) - alpha)), defined)
record("Blockwise PWER-P, with C apart", c(A = common(two, "PWER-P"), C = qnorm(1 - alpha)), defined)
excess <- function(a, b) averages(two, crossing(c(a, b), two$corr), diag(2)) - alpha
a_at <- function(b) root(function(a) excess(a, b)[1])
b <- root(function(b) excess(a_at(b), b)[2], c(2, 3))
record("Exhaustive PWER-P", c(A = a_at(b), B = b), defined)
for (m in 5:6) {  # independent biomarkers with the probabilities 0.2, 0.3, ...
  inside <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), m)))[-1, ]
  shares <- apply(inside, 1, function(own) prod(abs(1 - own - (1:m + 1) / 10)))
  many <- list(shares = shares, inside = inside, corr = cov2cor(crossprod(inside * sqrt(shares))))
  record(paste(m, "biomarkers"), sapply(c("PWER-P", "FWER"), common, d = many), defined,
         if (m == 5) 1e-6 else 1e-4)
}

method <- "Bounds at interim looks"
times <- c(0.3, 0.7, 1)
rp <- package("rpact", "getDesignGroupSequential")
plan <- function(type = "asOF", rates = times, ...) {
  getDesignGroupSequential(typeOfDesign = type, informationRates = rates, alpha = alpha, ...)
}
record("O'Brien-Fleming spending", by_look(plan()$criticalValues), rp, 1e-5)
record("Pocock spending", by_look(plan("asP")$criticalValues), rp, 1e-5)
record("Hwang-Shih-DeCani, gamma -4", by_look(plan("asHSD", gammaA = -4)$criticalValues), rp, 1e-5)
record("Kim-DeMets, rho 2", by_look(plan("asKD", gammaA = 2)$criticalValues), rp, 1e-5)
record("Wang-Tsiatis, delta 0.25", by_look(plan("WT", deltaWT = 0.25)$criticalValues), rp, 1e-5)
spent <- function(t, level = alpha) 2 * pnorm(qnorm(level / 2) / sqrt(t))
late <- plan("asUser", userAlphaSpending = c(0, spent(0.7), alpha))
record("First look for futility only", by_look(late$criticalValues)[-1], rp, 1e-5)
seen <- plan("asUser", c(70, 230, 290) / 290, userAlphaSpending = c(spent(times[-3]), alpha))
record("Observed 70, 230 and 290 events", by_look(seen$criticalValues), rp, 1e-5)

# Of the statistics, look after look, from each look's cumulative counts by stratum.
over_looks <- function(d, first, second) {
  early <- crossprod(d$inside * sqrt(first))
  cov2cor(rbind(cbind(early, early), cbind(early, crossprod(d$inside * sqrt(second)))))
}
two_looks <- function(name, corr) {
  rate <- function(x, y) criterion(two, name, crossing(rep(c(x, y), each = 2), corr))
  first <- root(function(x) rate(x, Inf) - spent(0.5))
  by_look(c(first, root(function(y) rate(first, y) - alpha)))
}
halves <- over_looks(two, two$shares, 2 * two$shares)
for (name in criteria) record(paste("Two populations,", name), two_looks(name, halves), defined, 1e-5)
record("Two populations, observed events by stratum",
       two_looks("PWER-P", over_looks(two, c(55, 31, 76), c(170, 68, 122))), defined, 1e-5)

method <- "Futility bounds"
with_beta <- function(...) plan(beta = 0.2, bindingFutility = FALSE, ...)
record("O'Brien-Fleming spending of beta",
       by_look(with_beta(typeBetaSpending = "bsOF")$futilityBounds), rp, 1e-5)
record("Kim-DeMets spending of beta",
       by_look(with_beta(typeBetaSpending = "bsKD", gammaB = 2)$futilityBounds), rp, 1e-5)
upper <- plan()$criticalValues
at_trend <- function(z, k) {
  later <- times[-(1:k)]
  gained <- later - times[k]
  needed <- (upper[-(1:k)] * sqrt(later) - z / sqrt(times[k]) * later) / sqrt(gained)
  1 - below(needed, cov2cor(outer(gained, gained, pmin)))
}
record("At a conditional power of 0.2",
       by_look(sapply(1:2, function(k) root(function(z) at_trend(z, k) - 0.2, c(-3, 3)))), defined, 1e-5)

method <- "Passing alpha on"
without <- function(graph, j) {  # Bretz et al. 2009, Algorithm 1
  g <- graph$edges
  edges <- (g + g[, j] %o% g[j, ]) / pmax(1 - g[, j] * g[j, ], 1e-300)
  edges[j, ] <- edges[, j] <- diag(edges) <- 0
  list(shares = replace(graph$shares + graph$shares[j] * g[j, ], j, 0), edges = edges,
       open = replace(graph$open, j, FALSE))
}
holm <- function(m) list(shares = rep(1 / m, m), edges = (1 - diag(m)) / (m - 1), open = !logical(m))
graph <- list(shares = c(0.5, 0.3, 0.2), open = !logical(3),
              edges = rbind(c(0, 0.25, 0.75), c(1, 0, 0), c(0.5, 0.5, 0)))
# The step-down test by brute force: cut every axis at the bounds, run the test in each box, and
# add up the boxes' probabilities. `rule` has the bounds for each open set, look after look.
key <- function(open) paste0("open", paste(which(open), collapse = ""))
by_boxes <- function(rule, open, corr) {
  m <- length(open)
  cuts <- lapply(seq_len(nrow(corr)), function(i) sort(unique(c(sapply(rule, `[`, i), Inf))))
  chance <- array(apply(expand.grid(cuts), 1, below, corr = corr), lengths(cuts))
  for (cut in cuts) {
    chance <- matrix(chance, length(cut))
    chance <- t(chance - rbind(0, chance[-length(cut), , drop = FALSE]))
  }
  fallen <- apply(expand.grid(lapply(cuts, function(x) c(-Inf, head(x, -1)))), 1, function(z) {
    left <- open
    while (any(left) && any(hit <- rowSums(matrix(z >= rule[[key(left)]], m)) > 0)) left <- left & !hit
    open & !left
  })
  function(among) sum(c(chance)[colSums(fallen & among) > 0])
}
step_down <- function(d, name, graph, corr = d$corr, fractions = 1) {
  open <- graph$open
  m <- length(open)
  rule <- list()
  if (sum(open) > 1) for (j in which(open)) {
    rule <- modifyList(rule, step_down(d, name, without(graph, j), corr, fractions))
  }
  caps <- Reduce(pmax, lapply(rule, function(x) ifelse(x < Inf, x, -Inf)), rep(-Inf, nrow(corr)))
  rule[[key(open)]] <- rep(Inf, nrow(corr))
  for (k in seq_along(fractions)) {
    look <- (k - 1) * m + 1:m
    with_level <- function(x) {
      rule[[key(open)]][look] <- pmax(-qnorm(pnorm(-x) * graph$shares), caps[look])
      rule
    }
    rule <- with_level(root(function(x) {
      rate <- by_boxes(lapply(with_level(x), head, k * m), open, corr[1:(k * m), 1:(k * m)])
      criterion(d, if (sum(open) > 1) name else "FWER", rate) -
        spent(fractions[k], alpha * sum(graph$shares))
    }, c(1.3, 3.2)))
  }
  rule
}
steps <- c("first step, A", "first step, B", "first step, C", "after A, B", "after A, C")
shown <- function(rule) c(rule$open123, rule$open23[-1])
for (name in c("PWER", "PWER-U")) {
  record(paste("Step-down,", name), step_down(two, name, holm(2))$open12[1], defined, 1e-5, "first step")
}
record("Step-down PWER-P with a graph", shown(step_down(three, "PWER-P", graph)), defined, 1e-5, steps)
rule <- step_down(two, "PWER-P", holm(2), halves, c(0.5, 1))
record("Step-down PWER-P, two looks", c(rule$open12[c(1, 3)], rule$open2[c(2, 4)]), defined, 1e-5,
       paste0(rep(c("first step", "after A"), each = 2), ", look ", 1:2))
record("Fixed order, B after A", by_look(plan()$criticalValues), rp, 1e-5)
record("Bonferroni graph", -qnorm(alpha * c(graph$shares, without(graph, 1)$shares[-1])),
       written("stats"), figures = steps)
share <- getDesignGroupSequential(typeOfDesign = "asOF", informationRates = times, alpha = alpha / 4)
record("Bonferroni graph, a quarter of alpha", by_look(share$criticalValues), rp, 1e-5)

method <- "Adjusted p-values"
z <- c(A = 2.4, B = 1.7, C = 2.1)
for (name in criteria[1:3]) {
  record(paste("One step,", name),
         sapply(z, function(x) criterion(three, name, crossing(rep(x, 3), three$corr))), defined)
}
set.seed(1)
tests <- glht(parm(z, three$corr), diag(3), alternative = "greater")
for (type in c("single-step", "free")) {  # multcomp integrates by sampling
  found <- summary(tests, test = adjusted(type, abseps = 2e-6, maxpts = 1e6))$test$pvalues
  record(if (type == "free") "Step-down, FWER" else "One step, FWER", c(found),
         package("multcomp", type), 2e-5, names(z))
}
record("Holm", p.adjust(pnorm(-z), "holm"), package("stats", "p.adjust"))
record("Fixed order", cummax(pnorm(-z)), written("stats"))
level <- root(function(x) {
  first <- root(function(y) {
    rule <- list(open12 = c(y, y), open1 = c(x, Inf), open2 = c(Inf, x))
    criterion(two, "PWER-P", by_boxes(rule, c(TRUE, TRUE), two$corr)) - pnorm(-x)
  }, c(x, 5))
  first - z[["A"]]
}, c(2, 2.4))
record("Step-down, PWER-P", cummax(c(A = pnorm(-level), B = pnorm(-z[["B"]]))), defined)
